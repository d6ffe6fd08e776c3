"""An interval between two exact points, and the words that locate a fault in it."""

from dataclasses import dataclass

from mpsl.formulas.decisions import show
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

    def where(self, end: End) -> str:
        if self.is_outer(end):
            return f"at the {'left' if end.direction > 0 else 'right'} end x = {show(end.point)}"
        return f"at x = {show(end.point)}, inside the interval"

    def beside(self, end: End) -> str:
        return f"just {'right' if end.direction > 0 else 'left'} of x = {show(end.point)}"

    def __str__(self) -> str:
        return f"between x = {show(self.a)} and x = {show(self.b)}"
