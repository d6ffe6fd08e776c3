"""The moments, against the paper's four formulas and against quadrature."""

from fractions import Fraction

import mpmath
import pytest
from flint import arb, arb_mat

from mpsl import Problem, galerkin_matrices
from mpsl.arithmetic.bounds import to_arb
from mpsl.galerkin.chebyshev import expand
from mpsl.galerkin.model import model_of
from mpsl.galerkin.moments import Weight, by_clenshaw, by_convolution
from mpsl.galerkin.number_kinds import Balls

pytestmark = pytest.mark.bits(400)

COUNT = 23


def assert_weight_moments(beta, gamma, formula):
    stages = galerkin_matrices(Problem(q=f"1/((1-x)^({beta})*(1+x)^({gamma}))"), N=10, digits=50)
    beta, gamma = to_arb(Fraction(beta)), to_arb(Fraction(gamma))
    assert stages.exponents.overlaps(arb_mat([[beta, gamma]]))
    for m in range(COUNT):
        expected = formula(m, beta, gamma)
        for found in (stages.weight_moments[m, 0], stages.moments[m, 0]):
            assert found.rad() < 1e-50 and expected.rad() < 1e-80
            assert found.overlaps(expected)


def integral(beta, gamma):
    return 2 ** (1 - beta - gamma) * (1 - beta).gamma() * (1 - gamma).gamma() / (2 - beta - gamma).gamma()


def one_sided(m, exponent):
    return 2 ** (1 - exponent) * exponent.rising(m) / (1 - exponent).rising(m + 1)


def test_no_weight():
    assert_weight_moments(0, 0, lambda m, beta, gamma: arb(0 if m else 2))


@pytest.mark.parametrize("exponent", ["3/4", "-5/2", "0.999999"])
def test_a_weight_at_one_end(exponent):
    assert_weight_moments(0, exponent, lambda m, beta, gamma: (-1) ** m * one_sided(m, gamma))
    assert_weight_moments(exponent, 0, lambda m, beta, gamma: one_sided(m, beta))


@pytest.mark.parametrize("exponents", [("3/4", "1/4"), ("7/8", "-1/4"), ("0.123456789", "0.7071")])
def test_the_hypergeometric_sum(exponents):
    def formula(m, beta, gamma):
        def term(j):
            above = arb(-m).rising(j) * arb(1 + m).rising(j) * (1 - beta).rising(j)
            return above / (arb.fac_ui(j) ** 2 * (2 - beta - gamma).rising(j))

        return integral(beta, gamma) * sum(map(term, range(m + 1)))

    assert_weight_moments(*exponents, formula)


@pytest.mark.parametrize("exponent", ["3/4", "-1/3"])
def test_whipples_sum_for_equal_exponents(exponent):
    def formula(m, beta, gamma):
        below = (3 - 2 * gamma + m, 2 - 2 * gamma - m, arb(2 + m), arb(1 - m))
        value = arb.pi() * (1 - gamma).gamma() ** 2
        for twice in below:
            value *= (twice / 2).rgamma()
        return value

    assert_weight_moments(exponent, exponent, formula)


@pytest.mark.parametrize("exponents", [("3/4", "1/4"), ("3/5", "4/5"), ("-1/2", "0.7071")])
def test_the_toeplitz_hankel_product(exponents):
    def formula(m, beta, gamma):
        def toeplitz(r):
            return arb(1 + r).rgamma() * (1 - gamma - r).rgamma()

        def hankel(r):
            return arb.fac_ui(r) / (r + 2 - gamma).gamma()

        def nu(j):
            ratio = (j + 1 - gamma).gamma() / arb.fac_ui(j)
            return (2 * j + 1 - gamma) * ratio**2 * beta.rising(j) / (2 - beta - gamma).rising(j)

        return integral(beta, gamma) * sum(toeplitz(m - j) * hankel(m + j) * nu(j) for j in range(m + 1))

    assert_weight_moments(*exponents, formula)


@pytest.mark.slow
def test_a_pole_near_the_interval_against_quadrature():
    moments = galerkin_matrices(Problem(q="1/((x^2+1/100)*sqrt(1-x))"), N=3, digits=25).moments
    with mpmath.workdps(30):
        for m in (0, 7):

            def integrand(u, m=m):
                return 2 * mpmath.legendre(m, 1 - u * u) / ((1 - u * u) ** 2 + mpmath.mpf(1) / 100)

            expected = mpmath.quad(integrand, [0, 0.75, 0.9375, 1, 1.0625, mpmath.sqrt(2)])
            assert abs(moments[m, 0] - arb(expected)) < 1e-24


def test_the_two_ways_to_apply_g_agree():
    model = model_of(Problem(q="exp(x)*cos(3*x)/((2-x)^(2/3)*x^(1/5))", interval="0,2"))
    (term,) = model.piece.q
    g, weight = expand(model, term.g, 100), Weight.of(model, term)
    for one, other in zip(
        by_clenshaw(g, weight, 30, Balls(400)), by_convolution([(g, weight)], 30), strict=True
    ):
        assert one.overlaps(other) and one.rad() + other.rad() < 1e-80
