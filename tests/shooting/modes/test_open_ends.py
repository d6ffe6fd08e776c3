"""Eigenfunctions with a singular or infinite end, or with other wells beyond a barrier."""

from fractions import Fraction

import pytest
from flint import arb

import mpsl
from mpsl import Problem
from mpsl.formulas.expression import ONE
from mpsl.problem.problem import equation_of
from mpsl.shooting.ends.domain import domain_of
from mpsl.shooting.modes.mode import Mode
from mpsl.shooting.window import Window
from tests.reference import assert_encloses

pytestmark = [pytest.mark.slow, pytest.mark.bits(400)]


def test_hydrogen_from_the_origin_to_far_out():
    y = mpsl.eigenfunctions("hydrogen", 2, 20, at=[])[2]
    for x in ("1e-40", "1", "300"):
        t = arb(x)
        assert_encloses(y(x), t * (1 - t / 2) * (-t / 2).exp() / arb(2).sqrt(), 18)
    assert_encloses(y(0), 0, 20)
    assert_encloses(y.flux(0), arb(2).rsqrt(), 20)


def test_the_ends_of_legendres_polynomials():
    for name, options in (("legendre", {}), ("legendre", {"q": "1e-90*x"})):  # with symmetry and without
        y = mpsl.eigenfunctions(Problem.load(name, **options), 4, 15, at=[])[4]
        for x, value in ((-1, 1), ("1/2", Fraction(7, 16)), (1, -1)):
            assert_encloses(y(x), arb(3.5).sqrt() * float(value), 14)
        assert_encloses(y.flux(1), 0, 15)


def test_the_flux_at_a_singular_right_end():
    y = mpsl.eigenfunctions(Problem(q="2/x", interval="-inf,0"), 1, 15, at=[])[1]
    assert_encloses(y.flux(0), -2, 15)


@pytest.mark.parametrize(
    ("options", "k", "x", "truth"),
    [
        ({"q": "x^2"}, 2, 20, lambda: -20 * arb(2).sqrt() * arb(-200).exp() / arb.pi().root(4)),
        ({"p": "exp(-x^2)", "w": "exp(-x^2)"}, 2, 3, lambda: -3 * arb(2).sqrt() / arb.pi().root(4)),
        ({"p": "1+x^2", "w": "1/(1+x^2)"}, 1, 10**9, lambda: (2 / arb.pi() / (1 + 10**18)).sqrt()),
        ({"q": "x^2", "interval": "-1000,1000", "right": "y'=y"}, 1, 0, lambda: 1 / arb.pi().root(4)),
    ],
)
def test_the_norm_is_taken_over_the_whole_interval(options, k, x, truth):
    modes = mpsl.eigenfunctions(Problem(**{"interval": "-inf,inf"} | options), k, 20, at=[x])
    assert_encloses(modes.points[k][0][1], truth(), 18)


@pytest.mark.parametrize(("k", "sign"), [(1, 1), (2, 1), (4, -1)])
def test_the_zeros_in_another_well_fix_the_sign(k, sign):
    # The wells have the lengths 0.4 and 1.5, so λ_1 to λ_3 belong to the second, and λ_4 to the first.
    wells = Problem(q="1e12*heaviside(1/2-abs(x))", interval="-0.9,2")
    y = mpsl.eigenfunctions(wells, k + (k == 4), 10, at=["0.6"]).points[k + (k == 4)][0][1]
    assert abs(float(y) - sign * (2 / 1.5) ** 0.5 * float((k * arb.pi() / 15).sin())) < 1e-4


def test_a_cut_that_is_too_close_leaves_the_mass_beyond_it_in_the_norm():
    # The window is so narrow that the slopes at the cut agree closely, and only the mass is in doubt.
    equation = equation_of(Problem(p="x", w="x", interval="0,2", right="neumann"))
    window = Window(arb(-(2**-60)), arb(2**-60))
    y, _ = Mode(equation, domain_of(equation, window, (arb(16), None)), 0, arb(0), 200).at(ONE)
    assert y.contains(arb(2).rsqrt()) and y.rad() < 0.1


@pytest.mark.parametrize(
    ("name", "k", "first", "last"),
    [
        ("hydrogen", 3, (0, 0), (30, 80)),
        ("harmonic", 1, (-6, -3), (3, 6)),
        ("pryce-8", 1, (1, 3.2), (38, 39)),
    ],
)
def test_the_default_grid_covers_what_is_visible(name, k, first, last):
    xs = [float(x) for x, _, _ in mpsl.eigenfunctions(name, k, 5).points[k]]
    assert first[0] <= xs[0] <= first[1] and last[0] <= xs[-1] <= last[1] and 12 < len(xs) < 35


def test_the_default_grid_ends_where_the_weight_has_faded():
    xs = [float(x) for x, _, _ in mpsl.eigenfunctions(Problem(w="exp(-x)", interval="0,inf"), 1, 5).points[1]]
    assert xs[0] == 0 and 5 < xs[-1] < 20


def test_a_point_far_too_deep_in_a_barrier_is_named():
    with pytest.raises(mpsl.CertificationError, match="x = 1000 lies too deep"):
        mpsl.eigenfunctions("harmonic", at=[1, 1000])


def test_an_end_without_limits_is_no_point():
    assert mpsl.eigenfunctions("pryce-43", 1, 5).points[1][0][0] == "0.05"
    with pytest.raises(mpsl.UnsupportedError, match="not proved to have a limit"):
        mpsl.eigenfunctions("pryce-43", at=[0])


def test_indices_past_the_last_are_left_out_of_the_plot(tmp_path):
    modes = mpsl.eigenfunctions("morse", "3-5", 5)
    modes.plot(tmp_path / "morse.png")
    assert list(modes) == [3] and modes.to_dict()["continuum"]["count"] == 3
    assert (tmp_path / "morse.png").stat().st_size > 10_000
