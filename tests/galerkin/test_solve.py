"""Proved λ^(N) and μ^(N), against outside values, an independent pencil and the laws they obey."""

import json
import math
import pickle
import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import arb, ctx

from mpsl import CertificationError, InputError, Problem, UnsupportedError, solve, solve_galerkin
from mpsl.arithmetic.precision import working_precision
from mpsl.galerkin.pencil import certified
from tests.galerkin.oracle import PolynomialProblem, random_problem
from tests.reference import (
    GALERKIN,
    TRUE_EIGENVALUES,
    assert_encloses,
    assert_promise,
    assert_rounds_to,
    exact,
)

TRUE = {entry["name"]: entry for entry in TRUE_EIGENVALUES}
HALF = Fraction(1, 2)


def overlap(one, other, scale=1, shift=0):
    gap = abs(exact(one.mid) * scale + shift - exact(other.mid))
    return gap <= exact(one.rad) * scale + exact(other.rad)


def assert_same_rows(one, other, scale=1, shift=0):
    for k, row in one.items():
        assert overlap(row.lambda_N, other[k].lambda_N, scale, shift)
        assert overlap(row.mu_N, other[k].mu_N, scale, shift)


def assert_matches_oracle(case, N, digits=30):
    rows = solve_galerkin(case.problem, N, range(1, N + 1), digits)
    for k, value in enumerate(case.eigenvalues(N), 1):
        assert_encloses(rows[k].lambda_N, value, digits)


@pytest.mark.slow
@pytest.mark.parametrize("entry", GALERKIN, ids=lambda entry: f"{entry['name']}-{entry['N']}")
def test_reference_values_to_their_last_digit(entry):
    rows = solve_galerkin(Problem(**entry["problem"]), entry["N"], map(int, entry["values"]), 45)
    for k, values in entry["values"].items():
        for name, printed in values.items():
            assert_promise(getattr(rows[int(k)], name), 45)
            assert_rounds_to(getattr(rows[int(k)], name), printed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_every_eigenvalue_of_a_random_problem(seed):
    rng = random.Random(seed)
    assert_matches_oracle(random_problem(rng), N=rng.randint(2, 9), digits=rng.randint(1, 60))


@pytest.mark.slow
@pytest.mark.parametrize("nudge", [0, Fraction(1, 10**3), Fraction(1, 10**30)])
@pytest.mark.parametrize(
    "left, right",
    [((3, 1), (3, -1)), ((1, 1), (1, -1)), ((10, 1), (10, -1)), ((8, 1), (1, 0)), ((HALF, 1), (1, 0))],
)
def test_conditions_whose_basis_in_the_paper_is_dependent(left, right, nudge):
    assert_matches_oracle(PolynomialProblem([([1], HALF, HALF)], (left[0] + nudge, left[1]), right), N=8)


@pytest.mark.parametrize("N", [1, 2, 3, 8])
def test_a_symmetric_problem_of_any_size(N):
    assert_matches_oracle(PolynomialProblem([([5], HALF, HALF)], (2, 1), (2, -1)), N)


@pytest.mark.slow
@pytest.mark.parametrize(
    "g, exponent", [([0, 10**40], 0), ([10**30, 10**29], 0), ([-1], 1 - Fraction(1, 10**25))]
)
def test_a_potential_too_large_for_float64(g, exponent):
    assert_matches_oracle(PolynomialProblem([(g, 0, exponent)], (0, 1), (1, 0)), N=7)


@pytest.mark.slow
@pytest.mark.parametrize("constant", [10**12, -(10**40)])
def test_a_large_constant_needs_no_dense_fallback(constant, monkeypatch):
    monkeypatch.setattr(certified, "MAX_DENSE_SIZE", 5)
    plain, moved = (solve_galerkin(Problem(q=f"{c}+1/sqrt(1-x)"), 80, "1-3", 70) for c in (0, constant))
    assert_same_rows(plain, moved, shift=constant)


@pytest.mark.slow
def test_a_g_that_cancels_to_hundreds_of_digits():
    cancelling = Problem(q="x+10^300*(atan(2+x)+atan(1/(2+x))-pi/2)")
    assert_same_rows(solve_galerkin(cancelling, 3, 1, 10), solve_galerkin(Problem(q="x"), 3, 1, 10))


def test_the_dense_fallback_has_a_limit(monkeypatch):
    monkeypatch.setattr(certified, "MAX_DENSE_SIZE", 5)
    with pytest.raises(CertificationError, match="Lower N"):
        solve_galerkin(Problem(q="exp(x)", interval="0,100"), 40)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, entry in TRUE.items() if entry["group"] != "general"])
def test_lambda_N_falls_towards_the_true_eigenvalue(name):
    truths = {int(k): exact(value) for k, value in TRUE[name]["values"].items() if int(k) <= 10} or {1: 0}
    coarse, fine = (solve_galerkin(Problem(**TRUE[name]["problem"]), N, truths, 20) for N in (12, 17))
    for k, truth in truths.items():
        assert truth < fine[k].lambda_N.lower < coarse[k].lambda_N.lower


@pytest.mark.slow
@pytest.mark.parametrize("name, N", [("coffey-evans-30", 190), ("paine-1", 80), ("robin-near-zero", 150)])
def test_a_smooth_problem_converges_to_all_its_digits(name, N):
    truths = {int(k): exact(value) for k, value in TRUE[name]["values"].items() if int(k) <= 10}
    rows = solve_galerkin(Problem(**TRUE[name]["problem"]), N, truths, 45)
    assert rows.order == math.inf
    for k, truth in truths.items():
        assert abs(exact(rows[k].lambda_N.mid) - truth) < Fraction(1, 10**40)
        assert rows[k].mu_N.mid[:40] == rows[k].lambda_N.mid[:40]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["near-pole", "long-exponents", "dependent-basis", "bounded-rough"])
def test_the_correction_removes_most_of_the_error(name):
    truth = exact(TRUE[name]["values"]["2"])
    row = solve_galerkin(Problem(**TRUE[name]["problem"]), 150, 2)[2]
    assert abs(exact(row.mu_N.mid) - truth) * 200 < exact(row.lambda_N.mid) - truth


def test_a_cluster_within_one_pencil():
    well = "10^5*(x^2-1/4)^2"
    tilted, level = (solve_galerkin(Problem(q=q), 100, "1-4", 50) for q in (well + "+10^-70*x", well))
    assert 0 < level[2].lambda_N.lower - level[1].lambda_N.upper < 1e-10
    assert_same_rows(tilted, level)


def test_an_even_and_an_odd_eigenvalue_that_coincide():
    # At N = 2 both eigenvalues are linear in the strength of q = x², so one strength makes them equal.
    plain = PolynomialProblem([], (3, 1), (3, -1)).eigenvalues(2)
    moved = PolynomialProblem([([1, -2, 1], 0, 0)], (3, 1), (3, -1)).eigenvalues(2)
    with working_precision(600):
        even, odd = (after - before for before, after in zip(plain, moved, strict=True))
        strength = (plain[1] - plain[0]) / (even - odd)
        strength = Fraction(strength.str(60, radius=False)).limit_denominator(10**6)
        common = plain[0] + even * strength.numerator / strength.denominator
    rows = solve_galerkin(Problem(q=f"({strength})*x^2", left="3,1", right="3,-1"), 2)
    for k in (1, 2):
        assert_encloses(rows[k].lambda_N, common, 30)


def test_a_zero_eigenvalue_has_twice_the_digits():
    assert_encloses(solve_galerkin(Problem(bc="neumann"), 6, 1, 40)[1].lambda_N, 0, 40)


@pytest.mark.slow
def test_thousands_of_digits_with_irrational_data():
    # At N = 1 the only function is x (π - x).
    row = solve_galerkin(Problem(q="sqrt(2)*sin(x)", interval="0,pi"), 1, 1, 2000)[1]
    with working_precision(7000):
        pi = arb.pi()
        assert_encloses(row.lambda_N, 10 / pi**2 + arb(2).sqrt() * 30 * (48 - 4 * pi**2) / pi**5, 2000)


def test_irrational_conditions():
    # y = exp(√2 x) satisfies both conditions, and polynomials of degree 41 match it to 50 digits.
    assert_encloses(solve_galerkin(Problem(bc="y'=sqrt(2)*y"), 40, 1, 40)[1].lambda_N, -2, 40)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_reflection_shift_scaling_and_digits(seed):
    rng = random.Random(seed)
    beta, gamma = (Fraction(rng.randint(-9, 9), 10) for _ in range(2))
    c, left, right, N = rng.randint(1, 5), rng.randint(-4, 4), rng.randint(0, 1), rng.randint(10, 25)
    q = f"cos({c}*X+1)/((1-X)^({beta})*(1+X)^({gamma}))-{c}/(1+X)^(1/3)"

    def rows(q, x, left, right, digits=30, **options):
        return solve_galerkin(
            Problem(q=q.replace("X", x), left=left, right=right, **options), N, "1-6", digits
        )

    base = rows(q, "x", (left, 1), (1, right))
    assert_same_rows(base, rows(q, "x", (left, 1), (1, right), digits=rng.randint(1, 90)))
    assert_same_rows(base, rows(q, "(-x)", (1, -right), (left, -1)))
    assert_same_rows(base, rows(q + "+7/3", "x", (left, 1), (1, right)), shift=Fraction(7, 3))
    narrow = rows(f"9*({q})", "(3*x-6)", (3 * left, 1), (3, right), interval="5/3,7/3")
    assert_same_rows(base, narrow, scale=9)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options, order",
    [
        (TRUE["paper-q1-nd"]["problem"], 5),
        (TRUE["paper-q1-dn"]["problem"], 3),
        (TRUE["paper-q2-nd"]["problem"], 4),
        (TRUE["paper-q2-rr"]["problem"], 2.5),
        ({"q": "sqrt(1-x^2)"}, 12),
        ({"q": "sin(1+x)/sqrt(1+x)", "bc": "neumann"}, 8),
        ({"q": "x^2"}, math.inf),
    ],
)
def test_the_predicted_order(options, order):
    assert solve_galerkin(Problem(**options), 3, 1, 5).order == order


@pytest.mark.parametrize("q", ["(1+x)^(3/2)", "(1+x)^2/sqrt(1+x)"])
def test_an_exponent_below_minus_one_is_corrected(q):
    # At N = 1, z = 1/√2 and λ is the mean of q. With γ = -3/2, p = 12 and ω = 7 · 2^(5/2) Γ(5/2) / Γ(-3/2).
    row = solve_galerkin(Problem(q=q, bc="neumann"), 1)[1]
    with working_precision(200):
        mean, omega = arb(32).sqrt() / 5, 7 * arb(32).sqrt() * 9 / 16
        assert_encloses(row.mu_N, mean - omega**2 / 2 / 12 / 2**12, 30)


def test_the_correction_of_a_high_order_term_helps():
    problem = Problem(q="(1+x)^(3/2)", bc="neumann")
    truth, row = exact(solve(problem, 1)[1].mid), solve_galerkin(problem, 40, 1)[1]
    assert abs(exact(row.mu_N.mid) - truth) * 20 < exact(row.lambda_N.mid) - truth


def test_the_result_as_a_mapping_and_a_document():
    rows = solve_galerkin("paper-intro", 4, digits=10, index_base=0)
    assert list(rows) == [0, 1, 2, 3]
    assert rows[0] == solve_galerkin("paper-intro", 4, digits=10)[1]
    assert pickle.loads(pickle.dumps(rows)) == rows
    assert np.asarray(rows)[2].tolist() == [float(x) for x in rows.to_mpmath()[2]]
    document = json.loads(rows.render("json"))
    assert (document["N"], document["order"], Problem(**document["problem"])) == (4, 3, rows.problem)
    assert document["eigenvalues"][1] == {
        "k": 1,
        "lambda_N": rows[1].lambda_N.to_dict(),
        "mu_N": rows[1].mu_N.to_dict(),
    }
    with pytest.raises(KeyError, match="counted from 0"):
        rows[4]


def test_global_precision_is_neither_read_nor_changed():
    expected = solve_galerkin("paper-q2-rr", 12, "1-3")
    with working_precision(10, 2), mpmath.workprec(10):
        assert solve_galerkin("paper-q2-rr", 12, "1-3") == expected
        assert (ctx.prec, ctx.cap, mpmath.mp.prec) == (10, 2, 10)


@pytest.mark.parametrize(
    "arguments, message",
    [
        ((0,), "N must be between"),
        ((10**9,), "N must be between"),
        ((2.5,), "whole number"),
        ((10, 11), "k = 11 needs N of at least 11"),
        ((10, 1, 10**6), "digits"),
        ((2000, 1, 5000), "at most 700"),
    ],
)
def test_requests_past_a_limit(arguments, message):
    with pytest.raises(InputError, match=message):
        solve_galerkin("paper-intro", *arguments)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"w": "1+x^2"}, {"q": "abs(x)"}, {"q": "1/(x^2+10^-14)"}])
def test_problems_out_of_reach_point_to_solve(options):
    with pytest.raises(UnsupportedError, match="solve"):
        solve_galerkin(Problem(**options), 10)
