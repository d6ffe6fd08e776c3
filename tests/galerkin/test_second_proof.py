"""The true eigenvalues from the enriched space, against values that mpsl did not make."""

import subprocess
import sys
from fractions import Fraction

import pytest
from flint import arb

from mpsl import CertificationError, InputError, Problem, solve, solve_galerkin
from mpsl.galerkin.enclosure import steer_sizes, to_digits
from mpsl.galerkin.enclosure.lehmann import Encloser
from mpsl.galerkin.model import model_of
from tests.reference import TRUE_EIGENVALUES, assert_encloses, assert_promise, exact

pytestmark = pytest.mark.slow


def outside_values(name):
    return next(entry for entry in TRUE_EIGENVALUES if entry["name"] == name)["values"]


def manufactured(left, right, ends="-1,1", scale=1):
    """y = exp(u) is the ground state, with λ = 0, for q = u'' + u'² and these powers in u."""
    a, b = ends.split(",")
    s, t = f"(x-({a}))", f"({b}-x)"
    slope = f"({scale}*(({left})*{s}^(({left})-1)-({right})*{t}^(({right})-1)))"
    bend = f"{scale}*(({left})*(({left})-1)*{s}^(({left})-2)+({right})*(({right})-1)*{t}^(({right})-2))"
    length = f"({b}-({a}))"
    conditions = {
        "left": f"y'=-({scale})*({right})*{length}^(({right})-1)*y",
        "right": f"y'=({scale})*({left})*{length}^(({left})-1)*y",
    }
    return Problem(q=f"{bend}+{slope}^2+7", interval=ends, **conditions)


@pytest.mark.parametrize("name", ["paper-intro", "paper-q2-nd"])
def test_the_papers_problems(name):
    values = outside_values(name)
    for k, row in solve_galerkin(name, k=[1, 5], digits=14, enclose=True).items():
        assert_encloses(row.enclosure, exact(values[str(k)]), 14)


@pytest.mark.parametrize(
    "problem",
    [
        manufactured("sqrt(2)", "pi/2"),
        manufactured("3/2", "3/2"),
        manufactured("1.01", "5/2", "2,5/2", -3),
    ],
    ids=["irrational", "symmetric", "nearly a delta"],
)
def test_a_known_ground_state(problem):
    assert_encloses(solve_galerkin(problem, k=0, digits=15, enclose=True, index_base=0)[0].enclosure, 7, 15)


def test_an_eigenvalue_at_zero_gets_twice_the_digits():
    # y = exp(x^(3/2))
    problem = Problem(q="3/4*x^(-1/2)+9/4*x", interval="0,1", left="neumann", right="y'=3/2*y")
    assert_encloses(solve_galerkin(problem, k=1, digits=16, enclose=True)[1].enclosure, 0, 16)


def test_an_analytic_potential_with_an_eigenvalue_at_zero():
    rows = solve_galerkin(Problem(interval="0,pi", bc="neumann"), k=[1, 2, 9], digits=30, enclose=True)
    assert rows.enrich == 0 and "true eigenvalues" in rows.render()
    for k, row in rows.items():
        assert_encloses(row.enclosure, (k - 1) ** 2, 30)


@pytest.mark.bits(300)
@pytest.mark.parametrize("pull", ["40", "40+1e-9"], ids=["symmetric", "a cluster"])
def test_two_ends_that_each_bind_a_state(pull):
    # Each state is exp(-κ d) to within exp(-80).
    rows = solve_galerkin(Problem(left="y'=-40y", right=f"y'=({pull})y"), k="1-2", digits=18, enclose=True)
    first = 40 + Fraction(pull != "40", 10**9)
    for row, kappa in zip(rows.values(), (first, 40), strict=True):
        assert_promise(row.enclosure, 18)
        assert abs(exact(row.enclosure.mid) + kappa**2) <= exact(row.enclosure.rad) + Fraction(1, 10**30)


@pytest.mark.bits(200)
@pytest.mark.parametrize(("N", "M"), [(8, 1), (14, 3), (24, 0), (24, 8)])
def test_a_small_space_gives_wide_bounds_that_hold(N, M):
    values = outside_values("paper-q2-rr")
    bracket = Encloser(model_of(Problem(**_problem("paper-q2-rr"))), [1], 30).brackets(N, M)[1]
    assert arb(values["1"]) < bracket.upper and (N == 8 or bracket.lower is not None)
    assert bracket.lower is None or bracket.lower < arb(values["1"])


def _problem(name):
    return next(entry for entry in TRUE_EIGENVALUES if entry["name"] == name)["problem"]


def test_at_a_given_size_enrichment_narrows_the_enclosure():
    truth = exact(outside_values("paper-intro")["1"])
    plain, few, many = (solve_galerkin("paper-intro", 30, 1, enclose=True, enrich=M)[1] for M in (0, 1, 8))
    for row in (plain, few, many):
        assert row.enclosure.lower <= truth <= row.lambda_enriched.upper
    assert exact(many.enclosure.rad) < 1e-15 and exact(few.enclosure.rad) < exact(plain.enclosure.rad)


def test_a_space_that_is_too_small_grows(monkeypatch):
    monkeypatch.setattr(to_digits, "estimated_first_size", lambda *_: (6, 3))
    rows = solve_galerkin("paper-intro", k=5, digits=10, enclose=True)
    assert rows.N > 6
    assert_encloses(rows[5].enclosure, exact(outside_values("paper-intro")["5"]), 10)


def test_growth_ends_at_the_limits(monkeypatch):
    monkeypatch.setattr(to_digits, "estimated_first_size", lambda *_: (10, 1))
    monkeypatch.setattr(to_digits, "MAX_SIZE", 20)
    with pytest.raises(CertificationError, match="digits short at N = 20"):
        solve_galerkin("paper-intro", k=1, digits=30, enclose=True)


def test_a_gap_that_steering_only_claims_proves_nothing(monkeypatch):
    monkeypatch.setattr(steer_sizes, "_LEAST_GAP", 0)
    model = model_of(Problem(left="y'=-40y", right="y'=(40+1e-20)y"))
    assert Encloser(model, [1], 10).brackets(24, 0)[1].lower is None


def test_it_imports_nothing_from_shooting():
    script = (
        "import sys; from mpsl.cli.main import main;"
        "assert main('galerkin paper-intro -k 1 --digits 3 --enclose'.split()) == 0;"
        "assert not [name for name in sys.modules if name.startswith('mpsl.shooting')]"
    )
    assert (
        "13.6"
        in subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, text=True).stdout
    )


def test_a_layer_too_thin_is_refused_at_once_but_not_the_levels_above_it():
    problem = Problem(q="-30*(1+x)^(-0.9999)", bc="neumann")
    with pytest.raises(InputError, match="beyond its limits"):
        solve_galerkin(problem, k=1, digits=6, enclose=True)
    ball = solve_galerkin(problem, k=2, digits=6, enclose=True)[2].enclosure
    true = solve(problem, 2, 20)[2]
    assert ball.lower <= true.lower and true.upper <= ball.upper and float(ball.rad) < 1e-4
