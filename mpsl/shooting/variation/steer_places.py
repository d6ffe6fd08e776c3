"""Guessing where a singular point lies as a function of the parameter. `persistence` checks the guess."""

from collections.abc import Iterator
from contextlib import suppress

from mpsl.arithmetic.bounds import Undecided
from mpsl.equation.pieces.span import Span
from mpsl.equation.pieces.steer_zeros import proposed_zeros
from mpsl.errors import InputError
from mpsl.formulas.decisions import compare
from mpsl.formulas.exact.algebra import HALF, is_constant, multiply, negate, number, subtract
from mpsl.formulas.expression import ZERO, Expr
from mpsl.formulas.functions.elementary import divide, power
from mpsl.formulas.functions.variation import at_point, at_value, by_variable, varies
from mpsl.shooting.variation.steps import steps_in


def proposed_places(factors: list[Expr], x: Expr, neighbours: list[Expr]) -> Iterator[Expr]:
    """Yield zeros of the factors that hold the parameter, and lie at x for its value."""
    b, a = neighbours[0], neighbours[-1]
    for u in filter(varies, factors):
        with suppress(InputError, Undecided):
            zeros = _of_low_degree(u) or ([] if steps_in(u) else proposed_zeros(u, Span(a, b, (a, b))))
            yield from [zero for zero in zeros if varies(zero) and compare(at_value(zero), x) == 0]


def _of_low_degree(u: Expr) -> list[Expr]:
    """Return the zeros of a line or a parabola."""
    slope = by_variable(u)
    if not is_constant(bend := by_variable(slope)):
        return []
    c, b = at_point(u, ZERO), at_point(slope, ZERO)
    if bend is ZERO:
        return [negate(divide(c, b))]
    root = power(subtract(multiply(b, b), multiply(number(2), bend, c)), HALF)
    return [divide(subtract(own, b), bend) for own in (root, negate(root))]
