"""The method in float64 and in mpmath floats."""

import json
import pickle

import mpmath
import numpy as np
import pytest

from mpsl import CertificationError, InputError, Problem, approx_galerkin, solve_galerkin
from mpsl.galerkin.approx import approx_rows
from mpsl.galerkin.assembly import Assembly
from mpsl.galerkin.model import model_of
from mpsl.galerkin.number_kinds import Float64
from mpsl.galerkin.pencil.float64 import Float64Solver
from tests.reference import GALERKIN


def worst_error(rows, proved, name="lambda_N"):
    """Return the largest error, relative to max(|λ|, 100)."""
    pairs = [(getattr(row, name), getattr(proved[k], name).to_mpmath()) for k, row in rows.items()]
    return max(abs(x - true) / max(abs(true), 100) for x, true in pairs)


@pytest.mark.slow
@pytest.mark.parametrize("entry", GALERKIN, ids=lambda entry: f"{entry['name']}-{entry['N']}")
def test_float64_against_the_reference(entry):
    rows = approx_galerkin(Problem(**entry["problem"]), entry["N"], [1, 5, 20])
    for k, values in entry["values"].items():
        for name, printed in values.items():
            assert getattr(rows[int(k)], name) == pytest.approx(float(printed), rel=2e-14, abs=2e-12)


@pytest.mark.slow
def test_inverting_the_pencil_keeps_the_digits_at_a_large_size():
    proved = solve_galerkin("paper-intro", 799, "1-20", 16)
    assert worst_error(approx_galerkin("paper-intro", 799, "1-20"), proved) < 1e-13
    assert worst_error(approx_galerkin("paper-intro", 799, "1-20"), proved, "mu_N") < 1e-13
    assert 1e-11 < worst_error(approx_galerkin("paper-intro", 799, "1-20", inverted=False), proved) < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("bits", [24, 53, 130])
@pytest.mark.parametrize("name", ["paper-q2-rr", "paper-q3-a"])
def test_mpmath_floats_are_as_good_as_their_bits_and_no_better(name, bits):
    proved = solve_galerkin(name, 30, "1-8", 50)
    for inverted, lost in ((True, 8), (False, 14)):
        rows = approx_galerkin(name, 30, "1-8", bits=bits, inverted=inverted)
        assert 2.0 ** -(bits + 3) < worst_error(rows, proved, "mu_N") < 2.0 ** (lost - bits)
        assert isinstance(rows[1].mu_N, mpmath.mpf) and rows[1].mu_N.man.bit_length() <= bits
    assert mpmath.mp.prec == 53


@pytest.mark.slow
@pytest.mark.parametrize("bits", [None, 60])
@pytest.mark.parametrize(
    "options, N",
    [
        ({"q": "1/sqrt(1-x^2)", "left": "3,1", "right": "3,-1"}, 12),
        ({"q": "x", "left": "8.000000001,1"}, 12),
        ({"q": "-3/(1+x)^0.95", "left": "neumann"}, 26),
        ({"q": "1/(x^2+1/400)", "interval": "-1,2"}, 5),
        ({"q": "-64-pi^2/4"}, 25),
        ({}, 1),
    ],
)
def test_every_index_of_an_awkward_problem(options, N, bits):
    problem, indices = Problem(**options), range(1, N + 1)
    rows = approx_galerkin(problem, N, indices, bits=bits)
    assert worst_error(rows, solve_galerkin(problem, N, indices), "mu_N") < 1e-12


def test_the_iteration_misses_no_eigenvalue_that_hides_in_the_trailing_block():
    mass = np.diag(1.0 / np.arange(1, 301) ** 2)
    mass[-1, -1] = 0.5
    values, _ = Float64Solver().estimated_lowest(np.eye(300) * 1000, mass, 3, inverted=True)
    assert values == pytest.approx([1000, 2000, 4000])


@pytest.mark.parametrize("bits", [None, 100])
def test_floats_are_never_shown_as_proved(bits):
    rows = approx_galerkin("paper-intro", 10, 0, bits=bits, index_base=0)
    assert pickle.loads(pickle.dumps(rows)) == rows
    (row,) = json.loads(rows.render("json"))["eigenvalues"]
    assert row["lambda_N"]["rad"] is None and row["mu_N"]["rad"] is None
    with mpmath.workprec(bits or 53):
        assert mpmath.mpf(row["lambda_N"]["mid"]) == rows[0].lambda_N
    for format in ("text", "csv", "latex", "json"):
        assert "proved" not in rows.render(format) and "certified" not in rows.render(format)


def test_overflow_and_bad_bits_are_clear_errors():
    with pytest.raises(CertificationError, match="breaks down"):
        approx_galerkin(Problem(q="10^400*x"), 5)
    with pytest.raises(InputError, match="bits"):
        approx_galerkin("paper-intro", 5, bits=1)
    with pytest.raises(CertificationError, match="range"):
        approx_rows(Assembly(model_of(Problem(q="(1+x)^200.5")), 5, Float64()), [1], inverted=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options, N",
    [
        ({"q": "exp(x)", "interval": "0,30"}, 40),
        ({"q": "10^14*x^20"}, 100),
        ({"q": "exp(30*x)*(1-x)^30.5"}, 20),
        ({"q": "-1/(1-x)^0.99999999999", "bc": "neumann"}, 30),
    ],
)
def test_float64_refuses_what_rounding_swamps(options, N):
    problem = Problem(**options)
    with pytest.raises(CertificationError, match="rounding swamps"):
        approx_galerkin(problem, N, 2)
    assert worst_error(approx_galerkin(problem, N, 2, bits=130), solve_galerkin(problem, N, 2)) < 1e-14


@pytest.mark.parametrize("q", ["10^18+1/sqrt(1-x)", "-10^14+x", "10^14*x"])
def test_float64_keeps_a_large_potential_with_large_eigenvalues(q):
    problem = Problem(q=q, bc="neumann")
    assert worst_error(approx_galerkin(problem, 20), solve_galerkin(problem, 20), "mu_N") < 1e-13


def test_a_tiny_g_under_a_huge_weight_is_not_neglected():
    problem = Problem(q="10^-39*cos(x/10^9)*x^(7/3)", interval="0,10^9")
    true = solve_galerkin(problem, 10, 1)[1].lambda_N
    assert approx_galerkin(problem, 10, 1)[1].lambda_N == pytest.approx(float(true), rel=1e-13, abs=0)
