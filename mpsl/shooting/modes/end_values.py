"""What an eigenfunction tends to at a finite singular end."""

from mpsl.equation.ends.principal import is_flat, vanishing
from mpsl.equation.ends.tail import Tail
from mpsl.equation.equation import Equation
from mpsl.formulas.decisions import compare
from mpsl.formulas.expression import Expr


def singular_tail_at(equation: Equation, point: Expr) -> Tail | None:
    """Return the tail if the point is a singular end."""
    for side, end in enumerate(equation.open_ends):
        x = equation.end_point(side)
        if end and x is not None and compare(point, x) == 0:
            return end.tail
    return None


def is_zero_at_end(equation: Equation, point: Expr) -> bool:
    """Say whether the point is a singular end at which y and p y' both tend to zero."""
    tail = singular_tail_at(equation, point)
    return tail is not None and (zero := vanishing(tail)).y and zero.flux


def has_limits(equation: Equation, point: Expr) -> bool:
    """Say whether y and p y' can be enclosed at this point of the closed interval."""
    tail = singular_tail_at(equation, point)
    return tail is None or is_flat(tail) or is_zero_at_end(equation, point)
