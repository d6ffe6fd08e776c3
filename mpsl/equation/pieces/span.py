"""An interval between two exact points, and the words that locate a fault in it."""

from dataclasses import dataclass

from mpsl.arithmetic.bounds import Undecided
from mpsl.asymptotics.expander import Approach, Expander, expanded
from mpsl.asymptotics.expansion import Expansion
from mpsl.errors import UnsupportedError
from mpsl.formulas.decisions import show
from mpsl.formulas.exact.algebra import subtract
from mpsl.formulas.expression import End, Expr


@dataclass(frozen=True)
class Span:
    """A part (a, b) of the problem's interval, with a < b proved."""

    a: Expr
    b: Expr
    outer: tuple[Expr, Expr]  # the ends of the whole interval

    @property
    def ends(self) -> tuple[End, End]:
        return End(self.a, 1), End(self.b, -1)

    def is_outer(self, end: End) -> bool:
        return end.point is self.outer[end.direction < 0]

    def approach(self, end: End) -> Approach:
        return Approach(end, subtract(self.b, self.a))

    def expanded(self, expr: Expr, end: End, with_sign: bool) -> tuple[Expander, Expansion]:
        """Expand a formula at one of the ends, or refuse it."""
        try:
            return expanded(expr, self.approach(end), with_sign)
        except Undecided as cause:
            raise UnsupportedError(f"the formula cannot be bounded {self.where(end)}: {cause}") from None

    def where(self, end: End) -> str:
        if self.is_outer(end):
            return f"at the {'left' if end.direction > 0 else 'right'} end x = {show(end.point)}"
        return f"at x = {show(end.point)}, inside the interval"

    def beside(self, end: End) -> str:
        return f"just {'right' if end.direction > 0 else 'left'} of x = {show(end.point)}"

    def __str__(self) -> str:
        return f"between x = {show(self.a)} and x = {show(self.b)}"
