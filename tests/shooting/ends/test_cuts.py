"""Each term and hypothesis of the three cuts, in a case where leaving it out would claim too much."""

from fractions import Fraction

import pytest
from flint import arb

import mpsl
from mpsl.arithmetic.bounds import Undecided
from mpsl.asymptotics.expander import Approach
from mpsl.equation.ends.tail import tail_of
from mpsl.formulas.exact.algebra import MINUS_ONE
from mpsl.formulas.expression import ZERO, End
from mpsl.notation.constants import Parameters
from mpsl.notation.parser import Parser
from mpsl.problem.problem import equation_of
from mpsl.shooting.cells.sliver import sliver_integrals
from mpsl.shooting.ends import cuts
from mpsl.shooting.ends.boundary import DIRICHLET, NEUMANN, Boundary
from mpsl.shooting.ends.cuts import funnel_cut, regular_cut, riccati_cut
from mpsl.shooting.ends.domain import domain_of
from mpsl.shooting.window import PointWindow, Window

pytestmark = pytest.mark.bits(200)


def tail(side, **options):
    return equation_of(mpsl.Problem(**options)).open_ends[side].tail


def at_infinity(p="1", q="0", w="1"):
    """Return the tail in u = x."""
    trees = (Parser(text, Parameters(None), with_x=True).formula() for text in (f"1/({p})", q, w))
    return tail_of(Approach(End(ZERO, 1)), *trees, "at infinity")


def window(lower, upper):
    return Window(arb(lower), arb(upper))


def assert_slope(cut, truth, width):
    (y, g), (Y, G) = cut.vectors
    assert truth > G / Y and truth * y < g
    assert y.is_zero() or g / y - G / Y < width


def test_a_funnel_counts_how_far_q_is_from_its_limit():
    # y = exp(-1/(8x)) at λ = 0.
    end = at_infinity(q="-1/(4*x^3)+1/(64*x^4)")
    assert_slope(funnel_cut(end, arb(8), PointWindow(ZERO)), -arb(1) / 512, 0.02)


def test_a_funnel_counts_how_far_p_is_from_its_limit():
    # b is exactly 2, and r = -1 + 1/(8x).
    end = at_infinity(p="(1-1/(8*x))^2/(1+1/(4*x))", q="2/x^2")
    assert_slope(funnel_cut(end, arb(8), PointWindow(ZERO)), arb(63) / 512, 0.02)


@pytest.mark.parametrize(("lower", "upper", "lam"), [(0, 1, 1), (-1, 0, -1)])
def test_a_funnel_holds_for_the_whole_window(lower, upper, lam):
    cut, x = funnel_cut(tail(0, p="x", w="x", interval="0,1"), arb(8), window(lower, upper)), arb(1) / 8
    y, slope = (x.bessel_j(0), -x.bessel_j(1)) if lam > 0 else (x.bessel_i(0), x.bessel_i(1))
    assert_slope(cut, x * slope / y, 0.1)
    assert cut.at_end[0].contains(1 / y) and cut.at_end[0].rad() < 0.04 and cut.at_end[1].is_zero()


def test_a_funnel_has_the_width_and_the_drift_of_its_theorem():
    # σ = μ = -1, ν = δ = 1/2, H = t, a = 1 + t and b = t/4.
    end = tail(0, p="1/(1+x)", q="1/(4*x)", interval="0,1")
    cut, A, B = funnel_cut(end, arb(16), window(0, 0)), arb(1) / 16, arb(1) / 64
    Z = 2 * (B + A) / (1.5 - 2 * A)
    (_, upper), (_, lower) = cut.vectors
    assert abs(upper - 16 * (1 + Z)) < 1e-6 and abs(lower - 16 * (1 - Z)) < 1e-6
    most = 16 * (2 * (A + (1 + A) * Z)).exp()
    assert cut.at_end[0].is_zero() and most <= cut.at_end[1].upper() < 1.3 * most


@pytest.mark.parametrize(
    ("options", "u"),
    [
        ({"q": "-10/x"}, 16),
        ({"p": "1/(1+x)", "q": "1/(4*x)"}, 4.75),  # 4 (1 + A) E is above k² only with all their terms
    ],
)
def test_a_funnel_needs_an_equation_that_has_settled(options, u):
    with pytest.raises(Undecided, match="not settled"):
        funnel_cut(tail(0, interval="0,1", **options), arb(u), window(0, 0))


@pytest.mark.parametrize("w", ["1", "1/x^2"])
def test_a_funnel_needs_one_limit_for_the_whole_window(w):
    end = tail(1, w=w, interval="1,inf")
    for unfit in (window(-1, 0), PointWindow(MINUS_ONE)):
        with pytest.raises(Undecided, match="settle fast"):
            funnel_cut(end, arb(64), unfit)


def test_riccatis_inequality_must_hold_on_the_whole_tail_for_the_highest_lambda():
    hydrogen = tail(1, q="-2/x", interval="0,inf")
    cut = riccati_cut(hydrogen, arb(9), window(-1, -0.25), Fraction(0))
    assert_slope(cut, 1 - arb(1) / 9, None)
    assert cut.is_removable
    far_well = at_infinity(q="x^2-1e9*exp(-(x-1000)^2)")
    for end, u in ((hydrogen, 7), (far_well, 8)):
        with pytest.raises(Undecided):
            riccati_cut(end, arb(u), window(-1, -0.25), Fraction(0))


def test_hardys_inequality_allows_a_negative_slope():
    hermite = tail(1, p="exp(-x^2)", w="exp(-x^2)", interval="-inf,inf")
    cut = riccati_cut(hermite, arb(3), window(1, 2), Fraction(1, 2))
    assert_slope(cut, -arb(-9).exp() / 3, None)  # y = x
    assert not cut.is_removable and abs(cut.vectors[1][1] + 3 * arb(-9).exp()) < 1e-30
    for kappa, highest in ((0, 2), (Fraction(1, 2), 10)):
        with pytest.raises(Undecided, match="may still oscillate"):
            riccati_cut(hermite, arb(3), window(1, highest), Fraction(kappa))


@pytest.mark.parametrize("g", [None, 0, 1, -1])
@pytest.mark.parametrize("lam", [-4, 0, 4])
def test_a_regular_tail_carries_its_condition_to_the_cut(g, lam):
    # In θ = 1/x the coefficients are constant.
    end = at_infinity(p="x^2", w="1/x^2")
    start, theta = DIRICHLET if g is None else (arb(1), arb(g)), arb(1) / 16
    sin, cos = (2 * theta).sin_cos() if lam > 0 else (2 * theta).sinh_cosh() if lam else (2 * theta, arb(1))
    y, flux = cos * start[0] + sin / 2 * start[1], -lam * sin / 2 * start[0] + cos * start[1]
    cut = regular_cut(end, Boundary((start,)), arb(16), window(min(lam, 0), max(lam, 0)))
    least = cut.vectors[1][1]
    if lam:
        assert_slope(cut, flux / y, 1)
    else:
        assert least <= flux / y + 1e-50 and (g is None or cut.vectors[0][1] >= flux / y - 1e-50)
    assert flux / y - least < 1


@pytest.mark.parametrize(("g", "lam", "cause"), [(0, 200, "too long"), (-17, 0, "may have a zero")])
def test_a_regular_tail_must_hold_no_zero(g, lam, cause):
    end = at_infinity(p="x^2", w="1/x^2")
    with pytest.raises(Undecided, match=cause):
        regular_cut(end, Boundary(((arb(1), arb(g)),)), arb(16), window(0, lam))


def test_a_sliver_with_a_logarithm_holds_its_integrals():
    (piece,) = equation_of(mpsl.Problem(q="log(x)", w="3", p="1/2", interval="0,4")).pieces
    t = arb(2) ** -20
    P, K = sliver_integrals(piece, piece.left, t, window(-8, 2))
    assert 2 * t <= P < 2.01 * t
    assert t * (1 - t.log() + 24) <= K < 1.1 * t * (1 - t.log() + 24)


def test_a_domain_checks_its_cuts():
    hydrogen, lopsided = (equation_of(mpsl.Problem.load(name)) for name in ("hydrogen", "morse"))
    with pytest.raises(AssertionError, match="no cut"):
        domain_of(hydrogen, window(-2, -1))
    with pytest.raises(AssertionError, match="inside the pieces"):
        domain_of(equation_of(mpsl.Problem.load("harmonic")), window(-9, -8), (arb(2**-9), arb(2**-9)))
    with pytest.raises(AssertionError, match="only a symmetric"):
        domain_of(lopsided, window(-2, -1), halved=True)
    with pytest.raises(AssertionError, match="not the point"):
        PointWindow(ZERO).epsilon(arb(0))


def test_a_regular_cut_has_the_width_of_its_theorem(monkeypatch):
    # With P K = 1/4 the diagonal is 3/4 ± 1/4, so y = 3/4 ± 1/4, and the flux is ±K.
    monkeypatch.setattr(cuts, "tail_integrals", lambda *_: (arb(0.25), arb(1)))
    cut = regular_cut(at_infinity(p="x^2", w="1/x^2"), Boundary((NEUMANN,)), arb(16), window(0, 1))
    assert 2 <= cut.vectors[0][1] < 2.01 and -2.01 < cut.vectors[1][1] <= -2
