"""The range of λ that one expansion serves."""

from flint import arb

from mpsl.arithmetic.bounds import to_fraction
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.identities import normal
from mpsl.formulas.exact.normal_form import Form, rational_form
from mpsl.formulas.expression import Expr


class Window:
    """λ = centre + radius · ε, where |ε| <= 1 covers [lower, upper]. All four numbers are exact."""

    def __init__(self, lower: arb, upper: arb) -> None:
        if not (lower.is_exact() and upper.is_exact() and lower <= upper):
            raise AssertionError("the edges of a window must be exact and in order")
        self.lower, self.upper = lower, upper
        self.centre = ((lower + upper) / 2).mid()
        self.radius = (upper - self.centre).max(self.centre - lower).upper()

    @property
    def top(self) -> Form:
        """The highest λ that it serves."""
        return rational_form(to_fraction(self.upper))

    @property
    def size(self) -> arb:
        """A bound on |λ|."""
        return (abs(self.centre) + self.radius).upper()

    def epsilon(self, lam: arb) -> arb:
        if not self.lower <= lam <= self.upper:
            raise AssertionError("λ lies outside the window for which the bounds hold")
        return arb(0) if self.radius.is_zero() else (lam - self.centre) / self.radius


class PointWindow(Window):
    """A window that serves one exact constant alone, of which `ball` is the enclosure."""

    def __init__(self, point: Expr) -> None:
        self._point, self.ball = point, constant(point)
        super().__init__(self.ball.lower(), self.ball.upper())

    @property
    def top(self) -> Form:
        return normal(self._point)

    def epsilon(self, lam: arb) -> arb:
        if lam is not self.ball:
            raise AssertionError("λ is not the point for which the bounds hold")
        return super().epsilon(lam)
