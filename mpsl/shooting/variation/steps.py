"""The functions that have steps or kinks, and whether an argument lies on one."""

from contextlib import suppress

from mpsl.equation.pieces.breaks import order
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import floor_of
from mpsl.formulas.exact.algebra import is_constant, number
from mpsl.formulas.expression import ZERO, Call, Expr, Number
from mpsl.formulas.functions.interpolants import Interpolant
from mpsl.formulas.functions.variation import at_point, at_value, subtrees, varies
from mpsl.shooting.integrals.layers import index_of


def steps_in(*trees: Expr) -> list[Call]:
    """Return the calls, in x, of functions that have steps or kinks."""
    calls = (part for tree in trees for part in subtrees(tree) if isinstance(part, Call))
    return list(dict.fromkeys(own for own in calls if _has_breaks(own.name) and not is_constant(own)))


def is_continuous(name: str) -> bool:
    if isinstance(name, Interpolant):
        with suppress(UnsupportedError):
            return bool(name.slope())
    return name == "abs"


def is_on_step(name: str, value: Expr) -> bool:
    if isinstance(name, Interpolant):
        knots: list[Expr] = [Number(x) for x in name.xs]
        return (i := index_of(value, knots)) < len(knots) and not order(value, knots[i])
    return not order(value, number(floor_of(value)) if name == "floor" else ZERO)


def crosses_a_step(tree: Expr, x: Expr) -> bool:
    """Say whether the parameter may carry a step or a kink of the formula across x, which may move too."""
    for step in steps_in(tree):
        if (varies(step) or varies(x)) and varies(u := at_point(step.argument, x)):
            value = at_value(u)
            if is_on_step(step.name, value) and not _has_a_slope(step.name, value):
                return True
    return False


def _has_breaks(name: str) -> bool:
    return name in ("abs", "sign", "floor") or isinstance(name, Interpolant)


def _has_a_slope(name: str, value: Expr) -> bool:
    """A spline has one at its points."""
    with suppress(InputError):
        return isinstance(name, Interpolant) and bool(name.slope().value_at(value))
    return False
