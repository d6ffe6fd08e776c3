"""Each term of a bound alone, on an input where it is the whole error. Leaving it out fails a test."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb, fmpz

from mpsl import Problem
from mpsl.arithmetic.bounds import Undecided, to_fraction
from mpsl.arithmetic.precision import working_precision
from mpsl.galerkin import chebyshev, eigenpairs
from mpsl.galerkin.basis import Basis
from mpsl.galerkin.ellipse import Ellipse, _by_many_discs
from mpsl.galerkin.fixed_matrix import FixedMatrix
from mpsl.galerkin.legendre import fixed_legendre_matrix
from mpsl.galerkin.model import model_of
from mpsl.galerkin.moments import term_moments
from mpsl.galerkin.number_kinds import Balls
from mpsl.galerkin.pencil.certified import CertifiedPencil, Pair, _Cluster
from mpsl.galerkin.pencil.inertia import Congruence, inverse_norm_bound
from mpsl.galerkin.pencil.trial import Trial

pytestmark = pytest.mark.bits(200)

SCALE = 60


def fixed(rows, radius=0):
    integers = np.array([[fmpz(int(x * 2**SCALE)) for x in row] for row in rows])
    return FixedMatrix(integers, SCALE, int(radius * 2**SCALE))


def assert_holds(ball, truth, widest):
    assert ball.is_finite() and ball.contains(truth) and ball.rad() < widest


def proved_pair(K, B, z):
    """Return the lowest pair from the trial vector z, given that the other eigenvalues lie above 2."""
    pencil, Z = CertifiedPencil(K, B, SCALE), np.array([[fmpz(x)] for x in z])
    pencil._prove(_Cluster(range(1), arb.neg_inf(), arb(2)), Trial((K, B), Z))
    return pencil.eigenpairs([1])[1]


def test_the_rounding_of_the_chebyshev_coefficients():
    model = model_of(Problem(q="1/3"))
    with working_precision(20):
        g = chebyshev.interpolate(model, model.piece.q[0].g, Ellipse(100.0, arb(1)), 1)
    assert_holds(arb(g.coefficients[0], g.error), arb(1) / 3, 1e-4)


def test_dropped_chebyshev_coefficients():
    g = chebyshev.ChebyshevSeries([arb(1), arb(0.125), arb(-0.0625)], arb(0.25)).shortened(arb(0.25))
    assert (g.coefficients, g.error) == ([1], 0.4375)


@pytest.mark.parametrize("side", [1, -1])
def test_the_bound_on_an_ellipse_covers_both_ends(side):
    ellipse = _by_many_discs(lambda t: (t if side > 0 else t - t - t).exp(), 0.125, modest=-10)
    assert arb(0.125).cosh().exp() < ellipse.bound < 5


@pytest.mark.parametrize("ball", [arb(1, 0.25), arb(0.75 + 2.0**-20)], ids=["radius", "rounding"])
def test_balls_in_fixed_point_and_their_sums(ball):
    matrix, zero = (FixedMatrix.from_balls(np.array([[x]]), 10) for x in (ball, arb(0)))
    for found in (matrix, zero + matrix, matrix + zero):
        assert_holds(found.balls()[0, 0], ball, 0.26)


def test_the_radius_of_a_matrix_reaches_its_floats():
    floats, error = fixed([[1]], radius=0.25).floats
    assert floats[0, 0] == 1 and 0.25 <= error < 1


def test_the_radii_of_the_moments_reach_q_hat():
    # For f = 2 + e, with |e| <= 1/4, the entry <P_1, f P_1> is 2/3 (2 + e).
    found = fixed_legendre_matrix(np.array([arb(4, 0.5), arb(0), arb(0)]), SCALE).balls()
    assert_holds(found[1, 1], arb(1.5), 2)


@pytest.mark.parametrize("wide", ["matrix", "basis"])
def test_the_errors_of_both_factors_reach_a_projection(wide):
    radius = 2.0**-20
    coefficient = arb(1 - radius, radius if wide == "basis" else 0)
    basis = Basis(np.array([[0, 1, 2]]), np.array([[coefficient] * 3]), 3)
    found = basis.project_fixed(fixed([[1 - radius] * 3] * 3, radius if wide == "matrix" else 0))
    assert_holds(found.balls()[0, 0], 9 * arb(1 - radius) ** (1 if wide == "basis" else 2), 1e-4)


def test_the_rounding_of_a_congruence():
    # The product cancels to 10^-8 of its terms, so its error is far more than four units of itself.
    M, v = np.array([[1, 1 / 3], [1 / 3, 1 / 9 + 1e-9]]), np.array([[0.1, 0], [-0.3, 1]])
    exactly = np.frompyfunc(Fraction, 1, 1)
    found = Congruence((M, 0.0), v)
    error = abs((exactly(v).T @ exactly(M) @ exactly(v))[0, 0] - Fraction(found.diagonal[0]))
    assert 1e-22 < error <= found.slack[0, 0] < 1e-15


def test_the_radius_of_B_reaches_an_eigenvalue_and_its_vector():
    pair = proved_pair(fixed([[1]]), fixed([[1]], radius=2.0**-10), [1])
    assert_holds(pair.value, 1 / arb(1 - 2.0**-10), 0.01)
    assert_holds(pair.vector[0], arb(1 - 2.0**-10).rsqrt(), 0.01)


def test_a_residual_is_measured_in_the_inverse_of_B():
    pair = proved_pair(fixed([[2.0**-20]], radius=2.0**-30), fixed([[2.0**-20]]), [1])
    assert_holds(pair.value, arb(1 + 2.0**-10), 0.01)


def test_the_error_of_an_eigenvector():
    pair = proved_pair(fixed([[1, 0], [0, 3]]), fixed([[1, 0], [0, 1]]), [1000, 1])
    assert_holds(pair.vector[1] + arb(0, pair.error), arb(0), 0.02)


def test_the_error_of_an_eigenvector_reaches_each_legendre_coefficient():
    # The function √(j + 1/2) P_j has norm 1.
    basis = Basis(np.array([[0, 2]]), np.array([[arb(1), arb(-1)]]), 3)
    found = eigenpairs._eigenpair(Pair(arb(0), np.array([arb(0)]), arb(1)), basis, eigenpairs._lengths(3))
    assert_holds(found.legendre[2], arb(2.5).sqrt(), 1.6)


def test_an_even_and_an_odd_pair_that_overlap_share_both_indices():
    # λ = 5/2 + s/7 and 21/2 + s/3 at N = 2. Just past s = -42 the odd one is the lower.
    strength = Fraction(-42) - Fraction(1, 10**60)
    found = eigenpairs.eigenpairs_at(model_of(Problem(q=f"({strength})*x^2")), 2, [1, 2], 60)
    for pair in found.values():
        assert abs(to_fraction(pair.value) + Fraction(7, 2)) <= to_fraction(pair.value.rad()) < 1e-15
        assert all(x.contains(0) and x.rad() > 0.25 for x in pair.legendre)


def test_a_vector_lost_in_the_errors_of_B_is_refused():
    with pytest.raises(Undecided, match="lost"):
        proved_pair(fixed([[1]]), fixed([[1]], radius=2), [1])


def test_the_error_of_interpolation_is_twice_the_sum_of_the_coefficients_left_out():
    ellipse, rho = Ellipse(0.5, arb(3)), arb(0.5).exp()
    assert ellipse.interpolation_error(7).overlaps(2 * (2 * 3 * rho**-7) / (1 - 1 / rho))


def test_the_error_of_g_reaches_the_moments():
    model = model_of(Problem(q="1"))
    terms = [(model.piece.q[0], chebyshev.ChebyshevSeries([arb(1)], arb(0.25)))]
    assert_holds(term_moments(model, terms, 1, Balls(200))[0], arb(2.5), 0.51)


def test_the_errors_of_the_recurrence_have_the_norm_of_their_theorem():
    moments = np.array([arb(0, 1)] * 9)
    first = FixedMatrix.from_balls(moments, 10).radius
    assert fixed_legendre_matrix(moments, 10).radius == 9 * (first + 1 + 2 + 3 + 4)


def test_a_projection_counts_the_product_of_the_errors_of_the_basis():
    basis = Basis(np.array([[0, 1, 2]]), np.array([[arb(0, 1)] * 3]), 3)
    assert_holds(basis.project_fixed(fixed([[0.5] * 3] * 3)).balls()[0, 0], arb(27), 27.01)


def test_a_projection_counts_a_unit_for_each_shift():
    basis = Basis(np.array([[0, 1, 2]]), np.array([[arb(1)] * 3]), 3)
    rounding = FixedMatrix.from_balls(basis.coefficients, SCALE).radius
    assert basis.project_fixed(fixed([[0] * 3] * 3)).radius == 9 * (2 * rounding + 1) + 1


def test_a_residual_counts_whole():
    # K u - θ u is ±1/√2 in each entry, and both eigenvalues are at a distance of 1 from θ = 2.
    pencil = CertifiedPencil(K := fixed([[1, 0], [0, 3]]), B := fixed([[1, 0], [0, 1]]), SCALE)
    pencil.residual_factor, z = arb(2).sqrt(), np.array([[fmpz(1)], [fmpz(1)]])
    theta, rho, _ = pencil._near_eigenvalue(z[:, 0], *(x[:, 0] for x in Trial((K, B), z).products((K, B))))
    assert theta == 2 and 1 <= rho < 1.01


def test_the_error_of_an_eigenvector_is_the_chord_of_its_angle(monkeypatch):
    monkeypatch.setattr(
        CertifiedPencil, "_near_eigenvalue", lambda *_: (arb(1), arb(0.125), np.array([arb(1)]))
    )
    assert proved_pair(fixed([[1]]), fixed([[1]]), [1]).error.overlaps(arb(2).sqrt() / 8)


def test_the_inverse_of_B_is_bounded_with_the_factors_of_its_theorem():
    # B⁻¹ <= 2 V Vᵀ, and another 2 covers the rounding of the sum.
    assert inverse_norm_bound((np.eye(3) / 4, 0.0), 2 * np.eye(3)) == 2 * 2 * 12


def test_a_congruence_doubles_its_bound_and_counts_underflow():
    assert Congruence((np.zeros((1, 1)), 1.0), np.ones((1, 1))).slack[0, 0] >= 2
    assert Congruence((np.full((1, 1), 2.0**-700), 0.0), np.full((1, 1), 2.0**-300)).slack[0, 0] > 0


def test_a_congruence_must_be_square_and_a_trial_must_have_its_own_pencil():
    with pytest.raises(AssertionError, match="as many vectors"):
        Congruence((np.eye(2), 0.0), np.ones((2, 1)))
    one, other = fixed([[1]]), fixed([[2]])
    with pytest.raises(AssertionError, match="another pencil"):
        Trial((one, one), np.array([[fmpz(1)]])).products((one, other))
