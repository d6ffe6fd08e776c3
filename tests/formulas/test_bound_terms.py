"""Each term of a bound on a formula, on an input where a smaller one would claim too much."""

from fractions import Fraction

import pytest
from flint import acb, arb

from mpsl.arithmetic.disc import Disc
from mpsl.arithmetic.interval import Interval
from mpsl.equation.eigenvalue import Eigenvalue
from mpsl.equation.pieces.cover import prove_analytic
from mpsl.equation.pieces.span import Span
from mpsl.errors import UnsupportedError
from mpsl.formulas.enclosures.chart import PLAIN, Chart
from mpsl.formulas.enclosures.evaluate import enclose, taylor
from mpsl.formulas.enclosures.taylor_model import enclose_by_series
from mpsl.formulas.exact.algebra import VARIABLE, number
from mpsl.formulas.expression import ONE, ZERO, End, Polynomial, Quotient
from mpsl.formulas.functions import calculus, roots
from mpsl.formulas.functions.calculus import Primitive
from mpsl.formulas.functions.gamma import InverseGamma
from tests.formulas.helpers import MP, parsed

pytestmark = pytest.mark.bits(96)


def assert_reaches(disc, truth, widest):
    """The disc holds the value, and its radius with that of its centre is below `widest`."""
    reach = disc.radius + disc.centre.rad()
    assert abs(disc.centre.mid() - truth) <= reach < widest


def test_an_interval_with_zero_keeps_its_far_end():
    for ends, widened in (((2, 3), (0, 3)), ((-3, -2), (-3, 0))):
        found = Interval(*ends).with_zero()
        assert (found.lower, found.upper) == widened


@pytest.mark.slow
@pytest.mark.parametrize("pole", ["1/100", "99/100"])
def test_the_discs_of_a_cover_reach_the_ends(pole):
    with pytest.raises(UnsupportedError, match="pole"):
        prove_analytic(parsed(f"1/(x-{pole})"), Span(ZERO, ONE, (ZERO, ONE)))


def test_a_polynomial_on_a_disc():
    assert_reaches(enclose(Polynomial((ZERO, ONE, ONE)), Disc(acb(0), arb(2))), 6, 6.01)


def test_a_taylor_model_counts_cauchys_remainder():
    # Two terms of x² are both zero.
    assert_reaches(enclose_by_series(parsed("x^2"), Disc(acb(0), arb(1)), PLAIN, arb(100)), 1, 1.34)


def test_a_taylor_model_counts_its_terms():
    assert_reaches(enclose_by_series(parsed("x+x^2"), Disc(acb(0), arb(1)), PLAIN, arb(1e-9)), 2, 2.01)


def test_a_series_beside_an_end_counts_the_terms_that_it_leaves_out():
    # The first ten terms of 1 + 2^48 t^10 see only the 1.
    end, t = End(ZERO, 1), arb(2) ** -20
    quotient = Quotient(Polynomial((ZERO, ONE, *[ZERO] * 9, number(2**48))), end, 1)
    slope, truth = taylor(quotient, t, t, 2, Chart(end))[1], 10 * 2**48 * t**10
    assert slope.contains(truth) and slope.rad() < 1.01 * truth


def test_a_solution_of_an_equation_grows_across_the_ball_of_its_argument():
    assert_reaches(
        enclose(parsed("airybi(x)"), Disc(acb(arb(25, 3)))), arb(28).airy_bi(), 100 * arb(28).airy_bi()
    )


@pytest.mark.parametrize(("centre", "m"), [(acb(0.8), 0.25), (acb(0, 0.7), 0.001)], ids=["dn", "cn"])
def test_an_elliptic_function_is_bounded_by_the_largest_of_the_three(centre, m):
    step = 2**-10
    truth = MP.ellipfun("sn", complex(centre) + step, m)
    assert_reaches(
        enclose(parsed(f"sn(x,{m})"), Disc(centre, arb(step))), acb(truth.real, truth.imag), 2 * step
    )


def test_the_inverse_of_gamma_counts_the_slope_of_digamma():
    centre, radius = arb(1.5), arb(0.375)
    rate = abs(centre.digamma()) + radius * arb(2).zeta(centre - radius)
    least = centre.rgamma() * (radius * rate).expm1()
    assert least < InverseGamma().on_disc(Disc(acb(centre), radius)).radius < 1.3 * least


@pytest.mark.parametrize("disc", [(0, 8), (arb(0, 8), 0)], ids=["radius", "ball of the centre"])
@pytest.mark.parametrize(("integrand", "truth", "widest"), [("1", 8, 8.01), ("exp(x)", 2979, 24_000)])
def test_a_primitive_changes_by_its_largest_slope(disc, integrand, truth, widest):
    assert_reaches(
        Primitive(parsed(integrand), ZERO).on_disc(Disc(acb(disc[0]), arb(disc[1]))), truth, widest
    )


def test_quadrature_sees_all_values_on_its_box(monkeypatch):
    class OneBox(acb):
        integral = staticmethod(lambda value, *_: value(acb(arb(0, 1)), True))

    monkeypatch.setattr(calculus, "acb", OneBox)
    seen = calculus._integral.__wrapped__(Primitive(VARIABLE, ZERO), arb(1), 96)
    assert seen.contains(arb(0, 1)) and seen.rad() < 1.5


def test_a_slope_is_proved_analytic_on_the_whole_ball(monkeypatch):
    discs = []
    monkeypatch.setattr(roots, "enclose", lambda _, disc: discs.append(disc))
    assert roots.slope_on(parsed("3*x"), arb(1, 2)) == 3 and discs[0].real().contains(arb(1, 2))


def test_the_root_of_a_ball_around_zero():
    root = Eigenvalue("beta", Fraction(2)).root(arb(0, 9))
    assert root.contains(3) and root.rad() < 3.01
