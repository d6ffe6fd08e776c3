"""The equation in the coordinate of a chart.

With the flux f = p y', the equation is the system dy = (1/p) f dx, df = (q - λ w) y dx. A change of
coordinate only multiplies 1/p, q and w by its derivative; y and f stay as they are.
"""

from dataclasses import replace
from fractions import Fraction
from functools import cache

from flint import acb, arb, arb_poly, ctx

from mpsl.arithmetic.bounds import to_fraction
from mpsl.arithmetic.disc import Disc, NotAnalytic
from mpsl.arithmetic.precision import working_precision
from mpsl.problem.algebra import multiply, negate, subtract
from mpsl.problem.chart import Chart
from mpsl.problem.equation import Piece, Term
from mpsl.problem.evaluate import AsSeries, OnDisc, constant
from mpsl.problem.expression import ONE, ZERO, Distance, End, Expr, Number, Product, Sum


def coefficients(piece: Piece) -> tuple[tuple[Term, ...], ...]:
    return piece.inverse_p, piece.q, piece.w


def shifted(piece: Piece, lam: arb) -> Piece:
    """Return the piece with q - λ w for q, for an exact λ. Like powers are joined, so that they cancel."""
    factor = Number(-to_fraction(lam))
    terms = {(term.beta, term.gamma, i): term for i, term in enumerate(piece.q)}
    for i, term in enumerate(piece.w, len(terms)):
        key = next((key for key in terms if key[:2] == (term.beta, term.gamma)), (term.beta, term.gamma, i))
        g = factor if term.g == ONE else Product((factor, term.g))
        if like := terms.get(key):
            terms[key] = replace(like, g=Sum((like.g, g)), rough=like.rough or term.rough)
        else:
            terms[key] = replace(term, g=g)
    return replace(piece, q=tuple(terms.values()))


def exponent_at(term: Term, end: End) -> Expr:
    return term.gamma if end.direction > 0 else term.beta


def times_power(terms: tuple[Term, ...], piece: Piece, end: End, exponent: Expr) -> Expr:
    """Return the sum of the terms times t^exponent, for the distance t from `end`."""
    other = piece.right if end.direction > 0 else piece.left
    parts: list[Expr] = []
    for term in terms:
        own = exponent_at(term, end)
        powers = (
            (end, ZERO if own == exponent else subtract(exponent, own)),
            (other, negate(exponent_at(term, other))),
        )
        factors = [term.g] * (term.g != ONE) + [Distance(*power) for power in powers if power[1] != ZERO]
        parts.append(Product(tuple(factors)) if len(factors) > 1 else factors[0] if factors else ONE)
    return Sum(tuple(parts)) if len(parts) > 1 else parts[0] if parts else ZERO


def chart_over(piece: Piece, end: End, share: Fraction = Fraction(1), power: int = 1) -> Chart:
    """Return the chart in which 0 <= s <= 1 covers that share of the piece, from this end."""
    return Chart(end, multiply(Number(share), subtract(piece.b, piece.a)), power)


class Segment:
    """The coefficients |dx/ds| · (1/p, q, w) of one piece, in the s of one chart."""

    def __init__(self, piece: Piece, chart: Chart) -> None:
        self.piece, self.chart = piece, chart
        # t = length · s^m gives dt/ds = m · length^(1/m) · t^(1 - 1/m).
        root = Fraction(1, chart.power)
        self._factor = chart.power * constant(chart.length) ** constant(Number(root))
        formula = cache(lambda terms: times_power(terms, piece, chart.end, Number(1 - root)))
        self._formulas = [formula(terms) for terms in coefficients(piece)]

    def enclose(self, centre: arb, step: arb, rho: arb) -> list[Disc]:
        """Prove the coefficients analytic in z for s = centre + step · z, |z| <= rho, and enclose them."""
        evaluate = OnDisc(self.chart, Disc(acb(centre), step * rho))
        factor = Disc(acb(self._factor * step))
        return [evaluate(formula) * factor for formula in self._formulas]

    def expand(self, centre: arb, step: arb, terms: int) -> list[arb_poly]:
        """Return their Taylor polynomials in a z that grows with x: s = centre ± step · z."""
        with working_precision(ctx.prec, terms):
            evaluate = AsSeries(self.chart, centre, step * self.chart.end.direction)
            series = [evaluate(formula).coeffs() for formula in self._formulas]
        if not all(c.is_finite() for one in series for c in one):
            raise NotAnalytic("a Taylor coefficient is not finite")
        return [arb_poly(one) * (self._factor * step) for one in series]
