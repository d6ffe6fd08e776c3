"""A formula as a quotient of two polynomials in z, where x = centre + step · z."""

from dataclasses import dataclass
from functools import reduce
from operator import add, mul

from flint import arb_poly

from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact import algebra
from mpsl.formulas.expression import Distance, Expr, Number, Polynomial, Power, Product, Sum, X, whole

MAX_DEGREE = 24


class NotRational(Exception):
    """The formula is not written as a rational function of a low degree."""


@dataclass(frozen=True)
class Ratio:
    """top/bottom, not in lowest terms. A fraction keeps its denominator, so that short numbers stay short."""

    top: arb_poly
    bottom: arb_poly

    @staticmethod
    def of(number: Expr) -> "Ratio":
        if isinstance(number, Number):
            return Ratio(arb_poly([number.value.numerator]), arb_poly([number.value.denominator]))
        return Ratio(arb_poly([constant(number)]), arb_poly([1]))

    @property
    def degree(self) -> int:
        return max(self.top.degree(), self.bottom.degree())

    def __add__(self, other: "Ratio") -> "Ratio":
        return Ratio(self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom)

    def __mul__(self, other: "Ratio") -> "Ratio":
        return Ratio(self.top * other.top, self.bottom * other.bottom)

    def __pow__(self, n: int) -> "Ratio":
        if abs(n) > MAX_DEGREE:
            raise NotRational
        top, bottom = (self.top, self.bottom) if n >= 0 else (self.bottom, self.top)
        return Ratio(top ** abs(n), bottom ** abs(n))


class AsRatio:
    """Evaluates formulas about one constant centre, with one constant step."""

    def __init__(self, centre: Expr, step: Expr) -> None:
        self._centre = centre
        self._offset = Ratio.of(step) * Ratio(arb_poly([0, 1]), arb_poly([1]))
        self._known: dict[int, tuple[Expr, Ratio]] = {}  # holding the node keeps its id unique

    def __call__(self, expr: Expr) -> Ratio:
        if id(expr) not in self._known:
            self._known[id(expr)] = expr, self._compute(expr)
        ratio = self._known[id(expr)][1]
        if ratio.degree > MAX_DEGREE:
            raise NotRational
        return ratio

    def _compute(self, expr: Expr) -> Ratio:
        if algebra.is_constant(expr):
            return Ratio.of(expr)
        match expr:
            case X():
                return Ratio.of(self._centre) + self._offset
            case Sum(terms):
                return reduce(add, map(self, terms))
            case Product(factors):
                return reduce(mul, map(self, factors))
            case Power(base, exponent) if (n := whole(exponent)) is not None:
                return self(base) ** n
            case Polynomial(coefficients):
                x = self(algebra.VARIABLE)
                return reduce(lambda total, c: total * x + c, map(Ratio.of, reversed(coefficients)))
            case Distance(end, exponent) if (n := whole(exponent)) is not None:
                beyond = Ratio.of(algebra.subtract(self._centre, end.point)) + self._offset
                return (Ratio.of(algebra.number(end.direction)) * beyond) ** n
        raise NotRational
