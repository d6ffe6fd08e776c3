"""Ritz values of the enriched space, proved and in floats, and the method at several N."""

import json
import pickle
import random
from fractions import Fraction

import pytest

from mpsl import CertificationError, InputError, Problem, approx_galerkin, solve_galerkin
from mpsl.formulas.decisions import loose_ball
from mpsl.galerkin.enrichment.exponents import singular_exponents
from mpsl.galerkin.model import model_of
from tests.commands import run
from tests.galerkin.enriched_oracle import least_exponents, ritz_values
from tests.galerkin.oracle import PolynomialProblem, random_problem
from tests.reference import DATA, assert_encloses, assert_rounds_to, exact

pytestmark = pytest.mark.slow

ENRICHED = json.loads((DATA / "enriched.json").read_text())
HALF, TINY = Fraction(1, 2), Fraction(1, 10**12)
NEUMANN, DIRICHLET = (0, 1), (1, 0)


@pytest.mark.parametrize("entry", ENRICHED, ids=lambda e: f"{e['problem']}-{e['N']}-{e['enrich']}")
def test_outside_values(entry):
    request = entry["problem"], entry["N"], [1, 5, 20]
    proved = solve_galerkin(*request, 32, enrich=entry["enrich"])
    double = approx_galerkin(*request, enrich=entry["enrich"])
    for k, text in entry["values"].items():
        assert_rounds_to(proved[int(k)].lambda_enriched, text)
        assert double[int(k)].lambda_enriched == pytest.approx(float(text), rel=1e-13)


def assert_matches_oracle(case, N, M):
    terms = model_of(case.problem).piece.q
    left = least_exponents([term.gamma.value for term in terms], case.left[1] == 0, M)
    right = least_exponents([term.beta.value for term in terms], case.right[1] == 0, M)
    rows = solve_galerkin(case.problem, N, range(1, N + 1), 25, enrich=M)
    for row, truth in zip(rows.values(), ritz_values(case, N, left, right), strict=False):
        assert_encloses(row.lambda_enriched, truth, 25)


@pytest.mark.parametrize("seed", range(8))
def test_random_problems(seed):
    rng = random.Random(seed)
    assert_matches_oracle(random_problem(rng), rng.randint(1, 5), rng.randint(1, 3))


@pytest.mark.parametrize(
    ("terms", "left", "right", "N"),
    [
        ([([3], HALF, HALF)], NEUMANN, NEUMANN, 4),  # an even and an odd block
        ([([3], HALF, HALF)], DIRICHLET, DIRICHLET, 1),  # no odd polynomial
        ([([3], HALF, HALF)], (3, 1), (-3, 1), 4),  # the paper's basis is dependent
        ([([1], 0, HALF), ([2], 0, Fraction(3, 4))], NEUMANN, (1, 1), 3),  # 2 · 5/4 = 3/2 + 1
        ([([1], 0, HALF), ([2], 0, HALF + TINY)], NEUMANN, DIRICHLET, 3),
        ([([1], TINY, 1 - TINY)], (2, 1), NEUMANN, 3),  # powers that are nearly whole
        ([([10**30], 0, HALF)], DIRICHLET, DIRICHLET, 3),
    ],
)
def test_hard_spaces(terms, left, right, N):
    assert_matches_oracle(PolynomialProblem(terms, left, right), N, 4)


def test_irrational_exponents_that_coincide_are_taken_once():
    # With θ = 2 - 1/√2, the second term gives 2θ - 1.
    model = model_of(Problem(q="x^(-1/sqrt(2))+x^(1-sqrt(2))", interval="0,1", left="neumann"))
    left, right = singular_exponents(model, 6)
    found = sorted(float(loose_ball(s)) for ladder in left for s in ladder.exponents())
    theta = 2 - 0.5**0.5
    expected = [theta, 2 * theta - 1, theta + 1, 2 * theta, 3 * theta - 1, 4 * theta - 2]
    assert found == pytest.approx(expected, rel=1e-10) and not right


@pytest.mark.parametrize("q", ["70*(1+x)^(-1/4)", "-(1+x)^(-0.99)", "(1+x)^(-1e-9)"])
@pytest.mark.parametrize("left", ["neumann", "dirichlet"])
def test_float64_keeps_its_digits_where_the_new_part_is_below_rounding(q, left):
    problem = Problem(q=q, left=left)
    proved, double = solve_galerkin(problem, 50, 1, 16, enrich=1), approx_galerkin(problem, 50, 1, enrich=1)
    assert double[1].lambda_enriched == pytest.approx(float(proved[1].lambda_enriched), rel=1e-12)


@pytest.mark.parametrize("q", ["-(1+x)^(-0.9999)", "(1+x)^(-0.999999999)", "1e6*(1+x)^(9/2)"])
@pytest.mark.parametrize("bc", ["neumann", "dirichlet"])
def test_one_function_has_twelve_digits_where_float64_would_lose_them(q, bc):
    problem = Problem(q=q, bc=bc, interval="-1,2")
    double = pickle.loads(pickle.dumps(approx_galerkin(problem, 10, enrich=1)))
    for k, row in solve_galerkin(problem, 10, None, 16, enrich=1).items():
        assert double[k].lambda_enriched == pytest.approx(float(row.lambda_enriched), rel=1e-12)
    assert double[2].from_balls and "rounded from the proved value" in double.render("text")


def test_each_size_says_what_it_took_from_balls():
    assert not approx_galerkin("paper-q2-rr", 30, "1-30", enrich=1).remarks
    series = approx_galerkin(Problem(q="-(1+x)^(-0.9999)"), [6, 8], 1, enrich=1)
    assert "At N = 6" in series.render("text") and "At N = 8" in series.render("text")
    with pytest.raises(CertificationError, match="rounding would spoil"):
        approx_galerkin(series[6].problem, 6, 1, enrich=2)


def test_float64_keeps_the_levels_above_a_deep_one():
    problem = Problem(q="(1-x^2)^(-1/2)", left="y'=-1000y", right="y'=1000y")
    proved, double = solve_galerkin(problem, 30, 3, 16, enrich=6), approx_galerkin(problem, 30, 3, enrich=6)
    assert double[3].lambda_enriched == pytest.approx(float(proved[3].lambda_enriched), rel=1e-12)


def test_float64_refuses_more_functions_than_rounding_leaves_room_for():
    problem = Problem(q="1e6*(1+x)^(9/2)")
    assert approx_galerkin(problem, 30, 1, enrich=1) and approx_galerkin(problem, 12, 1, bits=53, enrich=2)
    with pytest.raises(CertificationError, match="rounding would spoil what 2 singular"):
        approx_galerkin(problem, 30, 1, enrich=2)


def test_any_number_of_bits():
    proved = solve_galerkin("paper-q2-rr", 8, 2, 60, enrich=3)[2].lambda_enriched
    rows = pickle.loads(pickle.dumps(approx_galerkin("paper-q2-rr", 8, 2, bits=150, enrich=3)))
    error = exact(rows.to_dict()["eigenvalues"][0]["lambda_enriched"]["mid"]) - exact(proved.mid)
    assert 1e-55 < abs(error) < 1e-40


@pytest.mark.parametrize("precision", [["--digits", "12"], ["--float64"]])
def test_an_analytic_q_gains_nothing_and_is_told_so(precision):
    arguments = ["galerkin", "paine-1", "-N", "8", "-k", "1", "--enrich", "2", *precision]
    document = json.loads(run(*arguments, "--format", "json")[1])
    (row,) = document["eigenvalues"]
    assert row["lambda_enriched"] == row["lambda_N"] and "adds nothing" in document["remarks"][0]
    assert "adds nothing" in run(*arguments)[1] and "adds nothing" in run(*arguments, "--format", "csv")[2]


def test_the_document_names_the_powers():
    document = solve_galerkin("paper-q1-nd", 4, 1, 5, enrich=2).to_dict()
    assert document["enrich"] == 2 and document["powers"] == {"left": [1.75, 2.75], "right": [2.25, 3.25]}


@pytest.mark.parametrize("method", [solve_galerkin, approx_galerkin])
def test_several_sizes_give_what_each_gives_alone(method):
    series = pickle.loads(pickle.dumps(method("paper-intro", "6,2-4:2", enrich=1)))
    assert list(series) == [2, 4, 6] and [len(rows) for rows in series.values()] == [2, 4, 6]
    assert series.to_dict()["runs"][1] == method("paper-intro", 4, enrich=1).to_dict()
    assert series.render("csv").startswith("N,k,") and series.render("csv").count("\n") == 13
    assert list(method("paper-intro", [3], 1)) == [3]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-k 1", "give the size N"),
        ("--float64", "needs the size"),
        ("--enclose --enrich 2", "chooses the enrichment"),
        ("-N 9 --enrich -1", "enrich must be between"),
        ("-N 9 --enrich 1000", "enrich must be between"),
        ("-N 4000 --enrich 12", "too much memory"),
        ("-N 4000 --enrich 12 --float64", "too much memory"),
        ("-N 9,5000", "N must be between"),
        ("-N 4,9 -k 5", "needs N of at least 5"),
        ("-N 4,9 --matrices out.npz", "one size"),
        ("-N 9,", "cannot read"),
        ("--enclose --digits 1000", "beyond its limits"),
        ("--enclose -k 1e9", "beyond its limits"),
    ],
)
def test_requests_that_are_refused(arguments, cause):
    status, _, message = run("galerkin", "paper-intro", *arguments.split())
    assert status == 2 and cause in message


@pytest.mark.parametrize("M", [True, 1.0, "2"])
def test_enrich_is_a_whole_number(M):
    with pytest.raises(InputError, match="whole number"):
        solve_galerkin("paper-intro", 4, enrich=M)
