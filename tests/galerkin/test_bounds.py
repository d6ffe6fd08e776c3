"""With too little precision, degree or accuracy, a ball gets wide or the call refuses. It never misses."""

import random
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, fmpq, fmpz

from mpsl import CertificationError, Problem, solve_galerkin
from mpsl.arithmetic.bounds import Undecided, to_fraction
from mpsl.arithmetic.precision import working_precision
from mpsl.galerkin import chebyshev, moments, solve
from mpsl.galerkin.fixed_matrix import FixedMatrix
from mpsl.galerkin.legendre import fixed_legendre_matrix, legendre_matrix
from mpsl.galerkin.model import model_of
from mpsl.galerkin.number_kinds import Balls
from mpsl.galerkin.pencil import certified
from mpsl.galerkin.pencil.certified import CertifiedPencil
from mpsl.galerkin.pencil.float64 import Float64Solver
from mpsl.galerkin.pencil.inertia import Congruence, counts_below, inverse_norm_bound
from mpsl.galerkin.pencil.trial import Trial
from tests.reference import GALERKIN, exact

CASES = [entry for entry in GALERKIN if entry["N"] == 49]


def attempt(entry, bits):
    """Return the widest radius and the largest true error of one attempt, whose balls must all hold."""
    with working_precision(bits + 64):
        found = solve.values_at(model_of(Problem(**entry["problem"])), 49, [1, 5, 20], bits)
    radii, errors = [], []
    for k, pair in found.items():
        for ball, name in zip(pair, ("lambda_N", "mu_N"), strict=True):
            assert ball.is_finite()
            radii.append(to_fraction(ball.rad()))
            errors.append(abs(to_fraction(ball) - exact(entry["values"][str(k)][name])))
            assert errors[-1] <= radii[-1]
    return max(radii), max(errors)


@pytest.mark.slow
@pytest.mark.parametrize("entry", CASES, ids=lambda entry: entry["name"])
@pytest.mark.parametrize("bits", [8, 30])
def test_far_too_few_bits(entry, bits):
    radius, error = attempt(entry, bits)
    assert 1e-25 < error <= radius < 1


def low_degree(model, g, points):
    with working_precision(200):
        return chebyshev.interpolate(model, g, chebyshev.analytic_ellipse(model, g, 3, 2 * points), points)


@pytest.mark.slow
@pytest.mark.parametrize("q", ["exp(3*x)", "1/(x^2+1/4)", "log(3/2+x)/sqrt(1-x)", "sin(4+4*x)/(1+x)^(3/4)"])
@pytest.mark.parametrize("points", [1, 4, 15])
def test_the_truncation_of_g_reaches_the_moments(q, points):
    model = model_of(Problem(q=q))
    (term,) = model.piece.q
    rough = moments.term_moments(model, [(term, low_degree(model, term.g, points))], 20, Balls(200))
    true = moments.potential_moments(model, 20, Balls(200))
    with working_precision(200):
        assert all(wide.is_finite() and wide.contains(x) for wide, x in zip(rough, true, strict=True))
        assert any(abs(wide.mid() - x) > 1e-12 for wide, x in zip(rough, true, strict=True))


def test_the_truncation_of_g_reaches_the_eigenvalues(monkeypatch):
    monkeypatch.setattr(moments, "expand", lambda model, g, *_: low_degree(model, g, 20))
    entry = next(entry for entry in CASES if entry["name"] == "paper-q1-nd")
    with pytest.raises(CertificationError, match="too wide"):
        solve_galerkin(Problem(**entry["problem"]), 49)
    radius, error = attempt(entry, 20)
    assert 1e-30 < error <= radius < 1


def test_an_ellipse_stays_clear_of_a_pole_and_of_a_branch_point():
    for q, reach in (("1/(x^2+1/100)", np.arcsinh(0.1)), ("log(1.01+x)", np.arccosh(1.01))):
        model = model_of(Problem(q=q))
        with working_precision(100):
            assert reach / 3 < chebyshev.analytic_ellipse(model, model.piece.q[0].g, 0, 100).width < reach


def test_poor_eigenvectors_widen_the_balls(monkeypatch):
    def spoiled(pencil, values, vectors, clusters, bits):
        noisy = vectors + 1e-10 * np.random.default_rng(0).standard_normal(vectors.shape)
        integers = np.frompyfunc(lambda x: fmpz(int(x * 2**80)), 1, 1)(noisy)
        return [Trial(pencil, integers[:, cluster]) for cluster in clusters]

    monkeypatch.setattr(certified, "estimated_refined", spoiled)
    radius, error = attempt(CASES[0], 120)
    assert 1e-14 < error <= radius < 1


def test_the_wrong_eigenvector_is_refused(monkeypatch):
    refine = certified.estimated_refined

    def off_by_one(pencil, values, vectors, clusters, bits):
        return refine(pencil, values, vectors, [range(c.start + 1, c.stop + 1) for c in clusters], bits)

    monkeypatch.setattr(certified, "estimated_refined", off_by_one)
    with pytest.raises(Undecided):
        attempt(CASES[1], 60)


@pytest.mark.parametrize("scale", [0, 20])
def test_the_bound_for_the_recurrence_in_fixed_point(scale):
    rng = random.Random(scale)
    values = np.array([fmpq(rng.randint(-(10**6), 10**6), 999) for _ in range(79)])
    true = legendre_matrix(values, np.array([fmpz(m) for m in range(79)]), np.true_divide)
    with working_precision(100):
        found = fixed_legendre_matrix(np.array([arb(x) for x in values]), scale)
    errors = np.abs(found.integers - true * 2**scale)
    assert 1 < errors.max() <= found.radius < 2 * 40**3


def test_a_count_is_proved_only_away_from_the_eigenvalues():
    size = 30
    K, B = 2 * np.eye(size) - np.eye(size, k=1) - np.eye(size, k=-1), np.eye(size)
    true = 4 * np.sin(np.arange(1, size + 1) * np.pi / (2 * size + 2)) ** 2
    _, vectors = Float64Solver().estimated_lowest(K, B, size, inverted=True)

    def counts(points, vectors=vectors, error=0.0):
        return counts_below(Congruence((K, error), vectors), Congruence((B, 0.0), vectors), points).tolist()

    assert counts(true + 1e-6) == list(range(1, size + 1))
    assert counts(true) == counts(true + 1e-6, error=1e-6) == counts(true + 1e-6, np.eye(size)) == [-1] * size
    vectors[:, 3] = vectors[:, 4]
    assert counts(true + 1e-6, vectors) == [-1] * size


def test_the_bound_on_the_inverse_of_B():
    B = np.diag([1.0, 1 / 1024])
    assert 1024 < inverse_norm_bound((B, 0.0), np.diag([1.0, 32.0])) < 5000
    with pytest.raises(Undecided):
        inverse_norm_bound((B, 1 / 1024), np.diag([1.0, 32.0]))


def test_the_radius_of_a_matrix_reaches_its_eigenvalues():
    def matrix(rows, radius):
        return FixedMatrix(np.array([[fmpz(x) << 40 for x in row] for row in rows]), 40, radius)

    # Raising every entry of K by 2^-20 raises the eigenvalue 3 by 2^-19.
    value = (
        CertifiedPencil(matrix([[2, 1], [1, 2]], 2**20), matrix([[1, 0], [0, 1]], 0), 60)
        .eigenpairs([2])[2]
        .value
    )
    assert Fraction(1, 2**19) <= to_fraction(value.rad()) - abs(to_fraction(value) - 3) < 1e-4
    with pytest.raises(Undecided, match="not separated"):
        CertifiedPencil(matrix([[2, 0], [0, 2]], 1), matrix([[1, 0], [0, 1]], 0), 60).eigenpairs([1])
