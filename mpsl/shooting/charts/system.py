"""The equation in the coordinate of a chart.

With the flux f = p y', the equation is the system dy = (1/p) f dx, df = (q - λ w) y dx. A change of
coordinate only multiplies 1/p, q and w by its derivative; y and f stay as they are.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property

from flint import acb, arb, arb_poly, ctx

from mpsl.arithmetic.bounds import to_arb, to_fraction
from mpsl.arithmetic.disc import Disc, NotAnalytic
from mpsl.arithmetic.precision import working_precision
from mpsl.equation.equation import Piece, Term
from mpsl.formulas.enclosures.chart import Chart
from mpsl.formulas.enclosures.evaluate import AsSeries, OnDiscs, constant
from mpsl.formulas.enclosures.rational import AsRatio, NotRational, Ratio
from mpsl.formulas.enclosures.taylor_model import enclose_by_series
from mpsl.formulas.exact.algebra import add, multiply, negate, subtract
from mpsl.formulas.expression import ONE, ZERO, Distance, End, Expr, Number, Product, Sum
from mpsl.formulas.vanishing import distance_exponents
from mpsl.shooting.charts.steer_sharpening import SharpeningSchedule

_SWAMPED = 4
_BLUR = arb((1, -8))  # a share of 1/P that V may be unknown by, at no cost in cells


def terms_of(piece: Piece) -> tuple[tuple[Term, ...], ...]:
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


def is_smooth(piece: Piece, end: End) -> bool:
    return all(exponent == ZERO for exponent in exponents(piece, end))


def exponents(piece: Piece, end: End) -> Iterator[Expr]:
    """Yield the exponents at this end of the terms, and of the powers of the distance inside them."""
    for terms in terms_of(piece):
        for term in terms:
            yield exponent_at(term, end)
            yield from distance_exponents(term.g, end) if term.rough else ()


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


class ChartSystem:
    """The coefficients |dx/ds| · (1/p, q - shift · w, w) of one piece, in the s of one chart.

    0 <= s <= 1 covers that `share` of the piece, from this end, where the distance goes like s^power.
    """

    def __init__(
        self, piece: Piece, end: End, share: Fraction = Fraction(1), power: int = 1, shift: arb | None = None
    ) -> None:
        if not (end in (piece.left, piece.right) and share > 0 and isinstance(power, int) and power > 0):
            raise AssertionError("the chart does not run from an end into its piece")
        self.piece, self.share, self.shift = piece, share, shift
        self.shifted = piece if shift is None else shifted(piece, shift)
        self.chart = chart = Chart(end, multiply(Number(share), subtract(piece.b, piece.a)), power)
        # t = length · s^m gives dt/ds = m · length^(1/m) · t^(1 - 1/m).
        root = Fraction(1, chart.power)
        self._factor = chart.power * constant(chart.length) ** constant(Number(root))
        formula = cache(lambda terms: times_power(terms, piece, chart.end, Number(1 - root)))
        self._formulas = [formula(terms) for terms in terms_of(self.shifted)]
        self._schedule = SharpeningSchedule()
        self._on_disc = OnDiscs(self._formulas, chart)

    def place(self, s: Fraction) -> Fraction:
        """Return the fraction of the piece that lies to the left of s."""
        distance = self.share * s**self.chart.power
        return distance if self.chart.end.direction > 0 else 1 - distance

    def distance(self, s: Fraction) -> arb:
        """Return the distance of s from the chart's end."""
        return constant(self.chart.length) * to_arb(s) ** self.chart.power

    def enclose(self, centre: arb, step: arb, rho: arb) -> list[Disc]:
        """Prove the coefficients analytic in z for s = centre + step · z, |z| <= rho, and enclose them."""
        s = Disc(acb(centre), step * rho)
        factor = Disc(acb(self._factor * step))
        P, V, W = (disc * factor for disc in self._on_disc(s))
        if (
            V.radius > _SWAMPED * V.centre.abs_upper()
            and V.radius * P.bound() > 1
            and self._schedule.is_due(rho)
        ):
            V = self._sharpened(V, s, factor, _BLUR / P.bound(), rho)
        return [P, V, W]

    def _sharpened(self, V: Disc, s: Disc, factor: Disc, slack: arb, rho: arb) -> Disc:
        """Return a smaller disc if this one is wide only because terms that cancel were bounded apart."""
        sharper = V
        with suppress(NotAnalytic):
            sharper = enclose_by_series(self._formulas[1], s, self.chart, slack / factor.bound()) * factor
        self._schedule.learn(rho, bool(_SWAMPED * sharper.radius < V.radius))
        return sharper if sharper.radius < V.radius else V

    def expand(self, centre: arb, step: arb, terms: int) -> list[arb_poly]:
        """Return their Taylor polynomials in a z that grows with x: s = centre ± step · z."""
        with working_precision(ctx.prec, terms):
            evaluate = AsSeries(self.chart, centre, step * self.chart.end.direction)
            series = [evaluate(formula).coeffs() for formula in self._formulas]
        if not all(c.is_finite() for one in series for c in one):
            raise NotAnalytic("a Taylor coefficient is not finite")
        return [arb_poly(one) * (self._factor * step) for one in series]

    def ratios(self, near: Fraction, far: Fraction) -> list[Ratio]:
        """Return them as rational functions of that z, for s from `near` to `far`, or raise NotRational."""
        if self.chart.power != 1:
            raise NotRational
        end, length = self.chart.end, self.chart.length
        centre = add(end.point, multiply(Number(end.direction * (near + far) / 2), length))
        step = multiply(Number((far - near) / 2), length)
        evaluate = AsRatio(centre, step)
        return [evaluate(formula) * Ratio.of(step) for formula in self._formulas]

    @cached_property
    def is_rational(self) -> bool:
        with suppress(NotRational):
            return bool(self.ratios(Fraction(0), Fraction(1)))
        return False
