"""Plans, errors as balls, fits and crossovers, against values made by hand."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb

from mpsl import Ball, InputError, Problem
from mpsl.galerkin.size_limits import parse_sizes
from mpsl.studies.crossover import Crossover, find_crossover
from mpsl.studies.losses import digits_lost
from mpsl.studies.measurement import estimated_power_law, is_bound, scientific
from mpsl.studies.plan import Defaults, make_plan
from mpsl.studies.yardstick import Yardstick, computed
from tests.reference import assert_encloses

DEFAULTS = Defaults(indices=(1, 5, 20), sizes=(49, 99), smooth_sizes=(11, 23))


def exactly(value):
    return Ball(f"{value:.15e}", "0")


@pytest.mark.parametrize(
    ("given", "sizes"),
    [
        (7, [7]),
        (np.int64(7), [7]),
        ("99, 49,99", [49, 99]),
        ("50-200:50,7", [7, 50, 100, 150, 200]),
        ("3-5", [3, 4, 5]),
        (np.array([9, 4]), [4, 9]),
    ],
)
def test_sizes_are_read(given, sizes):
    assert parse_sizes(given, 1000) == sizes


@pytest.mark.parametrize(
    "given", ["", "49,", "x", "9-3", "3-9:0", "0", "1001", "1-999999999999", "1-900", 2.5, True, [], ["9"]]
)
def test_bad_sizes_are_refused(given):
    with pytest.raises(InputError, match="N"):
        parse_sizes(given, 1000)


def test_defaults_give_way_to_what_was_asked():
    def plan(problem, N, k):
        made = make_plan(problem, N, k, 1, DEFAULTS, 1000)
        return made.sizes, made.indices

    assert plan("paper-intro", None, None) == ([49, 99], [1, 5, 20])
    assert plan("paper-intro", "10,40", None) == ([10, 40], [1, 5])
    assert plan("paper-intro", 1, None) == ([1], [1])
    assert plan("paper-intro", None, 60) == ([149, 299], [60])
    assert plan(Problem(q="x"), None, None) == ([11, 23], [1, 5])


@pytest.mark.parametrize(
    ("ball", "text"),
    [
        (Ball("0.00123456", "1e-9"), "1.23e-03"),
        (Ball("9.9996e-500", "1e-510"), "1.00e-499"),
        (Ball("2e-40", "3.1e-40"), "<5.1e-40"),
        (Ball("2.01e-40", "1e-41"), "<2.2e-40"),
        (Ball("0", "0"), "0"),
    ],
)
def test_an_error_shows_proved_digits_or_a_bound(ball, text):
    assert scientific(ball) == text


def test_references_gain_digits_until_the_error_is_known():
    # On (0, π) with q = 0 the third eigenvalue is 9.
    yardstick = Yardstick(Problem(interval=(0, "pi")), [3], 10)
    error = yardstick.relative_error(lambda digits: 9 + arb(9) / 10**70, N=10, k=3)
    assert_encloses(error, Fraction(1, 10**70), 8)


def test_an_error_of_zero_is_only_bounded():
    error = Yardstick(Problem(interval=(0, "pi")), [3], 30).relative_error(computed(9.0), N=10, k=3)
    assert is_bound(error)
    assert error.lower <= 0 < error.upper < 1e-120


def test_fit_ignores_bounds_and_sizes_that_do_not_resolve_the_index():
    errors = {N: exactly(3 * (N + 1) ** -4.5) for N in (20, 40, 80)}
    errors |= {12: exactly(1), 160: Ball("0", "1e-3"), 320: None}
    assert estimated_power_law(errors, 10).order == pytest.approx(4.5)
    assert estimated_power_law(errors, 40) is None


def test_digits_lost_count_from_one_rounding():
    assert digits_lost(arb(1000) / 2**53, 53) == 3.0
    assert digits_lost(arb(0), 53) == 0.0
    assert digits_lost(arb.nan(), 53) is None


def test_crossover_is_where_rounding_stays_ahead():
    small, large = exactly(1e-9), exactly(1e-3)
    errors = {10: (large, small), 20: (small, large), 40: (large, small), 80: (None, small)}
    assert find_crossover(errors, 1, extrapolate=True) == Crossover(40, False)


def test_crossover_is_extrapolated_only_where_allowed():
    # 1e-15 (N+1)² meets (N+1)^-3 at N + 1 = 1000.
    errors = {N: (exactly(1e-15 * (N + 1) ** 2), exactly((N + 1) ** -3)) for N in (24, 49, 99)}
    assert find_crossover(errors, 1, extrapolate=True) == Crossover(1000, True)
    assert find_crossover(errors, 1, extrapolate=False) == Crossover(None, False)
