"""The equation in the coordinate of a chart.

With the flux f = p y', the equation is the system dy = (1/p) f dx, df = (q - λ w) y dx. A change of
coordinate only multiplies 1/p, q and w by its derivative; y and f stay as they are.
"""

from fractions import Fraction

from flint import acb, arb, arb_poly, ctx

from mpsl.arithmetic.disc import Disc, NotAnalytic
from mpsl.arithmetic.precision import working_precision
from mpsl.problem.chart import Chart
from mpsl.problem.equation import Piece, Term
from mpsl.problem.evaluate import AsSeries, OnDisc, constant
from mpsl.problem.expression import ONE, ZERO, Distance, End, Expr, Number, Product, Sum


def coefficients(piece: Piece) -> tuple[tuple[Term, ...], ...]:
    return piece.inverse_p, piece.q, piece.w


def difference(x: Expr, y: Expr) -> Expr:
    if isinstance(x, Number) and isinstance(y, Number):
        return Number(x.value - y.value)
    return x if y == ZERO else Sum((x, Product((Number(Fraction(-1)), y))))


def scaled(x: Expr, factor: Fraction) -> Expr:
    return Number(x.value * factor) if isinstance(x, Number) else Product((x, Number(factor)))


def exponent_at(term: Term, end: End) -> Expr:
    return term.gamma if end.direction > 0 else term.beta


def times_power(term: Term, piece: Piece, end: End, exponent: Expr) -> Expr:
    """Return the term times t^exponent, for the distance t from `end`."""
    other = piece.right if end.direction > 0 else piece.left
    powers = (
        (end, difference(exponent, exponent_at(term, end))),
        (other, difference(ZERO, exponent_at(term, other))),
    )
    factors = [term.g] * (term.g != ONE) + [Distance(*power) for power in powers if power[1] != ZERO]
    return Product(tuple(factors)) if len(factors) > 1 else factors[0] if factors else ONE


class Segment:
    """The coefficients (P, Q, W) = |dx/ds| · (1/p, q, w) of one piece, in the s of one chart."""

    def __init__(self, piece: Piece, chart: Chart) -> None:
        self.piece, self.chart = piece, chart
        # t = length · s^m gives dt/ds = m · length^(1/m) · t^(1 - 1/m).
        root = Fraction(1, chart.power)
        self._factor = chart.power * constant(chart.length) ** constant(Number(root))
        sums: dict[tuple[Term, ...], Expr] = {}
        for terms in coefficients(piece):
            parts = tuple(times_power(term, piece, chart.end, Number(1 - root)) for term in terms)
            sums.setdefault(terms, Sum(parts) if len(parts) > 1 else parts[0] if parts else ZERO)
        self._formulas = [sums[terms] for terms in coefficients(piece)]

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
