"""Guessing where a singular point lies as a function of the parameter. `persistence` checks the guess."""

from collections.abc import Iterator
from contextlib import suppress

from mpsl.arithmetic.bounds import Undecided
from mpsl.equation.pieces.span import Span
from mpsl.equation.pieces.steer_zeros import proposed_zeros
from mpsl.errors import InputError
from mpsl.formulas.decisions import compare
from mpsl.formulas.exact.algebra import is_constant, negate
from mpsl.formulas.expression import ZERO, Expr
from mpsl.formulas.functions.elementary import divide
from mpsl.formulas.functions.variation import at_point, at_value, by_variable, varies


def proposed_places(factors: list[Expr], x: Expr, neighbours: list[Expr]) -> Iterator[Expr]:
    """Yield zeros of the factors that hold the parameter, and lie at x for its value."""
    b, a = neighbours[0], neighbours[-1]
    for u in filter(varies, factors):
        with suppress(InputError, Undecided):
            slope = by_variable(u)
            zeros = (
                [negate(divide(at_point(u, ZERO), slope))]
                if is_constant(slope)
                else proposed_zeros(u, Span(a, b, (a, b)))
            )
            yield from [zero for zero in zeros if varies(zero) and compare(at_value(zero), x) == 0]
