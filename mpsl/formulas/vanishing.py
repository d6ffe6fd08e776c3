"""The order to which a formula vanishes at an end, and what is left when that zero is divided out."""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.precision import working_precision
from mpsl.formulas.decisions import form_sign, sign
from mpsl.formulas.enclosures.evaluate import enclose_near_end
from mpsl.formulas.exact.algebra import is_constant, multiply, raised, rational_line
from mpsl.formulas.exact.identities import normal
from mpsl.formulas.exact.polynomials import coefficients_of, divide_by_distance, polynomial_tree
from mpsl.formulas.exact.symbolic_series import symbolic_series
from mpsl.formulas.expression import (
    ONE,
    ZERO,
    Call,
    Distance,
    End,
    Expr,
    Number,
    Power,
    Product,
    Quotient,
    children,
    whole,
)
from mpsl.formulas.functions.roots import root_at

_SERIES_LENGTHS = (1, 2, 4, 8, 16, 32)
_MAX_ROOT = 30


class Factored(NamedTuple):
    """The formula equals t^order · rest, and `rest` is as smooth at the end as the formula.

    `sign` is that of `rest` at the end: 0 if it is zero everywhere, None if it may still vanish there.
    """

    rest: Expr
    order: Fraction | int
    sign: int | None


def divide_out_zero(g: Expr, end: End) -> Factored:
    """Factor g, an analytic function of x and of positive powers of the distance from the end.

    A wild factor is left as it is, with no sign.
    """
    if is_constant(g):
        side = sign(g)
        return Factored(ZERO if side == 0 else g, 0, side)
    match g:
        case Product(factors):
            parts = [divide_out_zero(factor, end) for factor in factors]
            signs = [part.sign for part in parts if part.sign is not None]
            if 0 in signs:
                return Factored(ZERO, 0, 0)
            order = sum(part.order for part in parts)
            rest = multiply(*(part.rest for part in parts)) if order else g
            return Factored(rest, order, math.prod(signs) if len(signs) == len(parts) else None)
        case Power(base, exponent) if (n := whole(exponent) or 0) > 0:
            rest, order, side = divide_out_zero(base, end)
            return Factored(g if rest is base else raised(rest, exponent), n * order, side and side**n)
        case Distance(origin, Number(exponent)) if origin == end:
            return Factored(ONE, exponent, 1)
    if is_wild(g, end):
        return Factored(g, 0, None)
    if side := _evident_sign(g, end):
        return Factored(g, 0, side)
    if (root := root_at(end.point)) and root.solves(g):
        quotient = Quotient(g, end, 1)
        return Factored(quotient, 1, _evident_sign(quotient, end) or None)
    with suppress(Undecided):
        return _divide_polynomial(g, end) or _divide_series(g, end)
    return Factored(g, 0, None)


def is_rough(g: Expr, end: End) -> bool:
    """Tell whether g holds a fractional power of the distance from this end."""
    return any(whole(exponent) is None for exponent in distance_exponents(g, end))


def is_wild(g: Expr, end: End) -> bool:
    """Tell whether g holds the logarithm or a negative power of the distance from this end."""
    match g:
        case Call("log", Distance(origin, _)) if origin == end:
            return True
        case Distance(origin, exponent):
            return origin == end and sign(exponent) != 1
    return any(is_wild(child, end) for child in children(g))


def distance_exponents(g: Expr, end: End) -> Iterator[Expr]:
    """Yield the exponent of each power of the distance from this end that g holds."""
    nodes = [g]
    while nodes:
        node = nodes.pop()
        nodes.extend(children(node))
        if isinstance(node, Distance) and node.end == end:
            yield node.exponent


def _evident_sign(g: Expr, end: End) -> int:
    """Return the sign of g at the end if a quick evaluation proves it, and 0 if not."""
    if isinstance(end.point, Number) and (line := rational_line(g)):
        exact = line[0] * end.point.value + line[1]
        return (exact > 0) - (exact < 0)
    with suppress(Undecided), working_precision(64):
        value = enclose_near_end(g, end, arb(0)).real()
        return (value > 0) - (value < 0)
    return 0


def _divide_polynomial(g: Expr, end: End) -> Factored | None:
    coefficients, order = coefficients_of(g), 0
    if coefficients is None:
        return None
    while coefficients:
        quotient, remainder = divide_by_distance(coefficients, end)
        side = form_sign(remainder)
        if side != 0:
            return Factored(polynomial_tree(coefficients) if order else g, order, side)
        coefficients, order = quotient, order + 1
    return Factored(ZERO, 0, 0)


def _divide_series(g: Expr, end: End) -> Factored:
    """Count the leading zeros of g's series in t^(1/root), the largest power of t in which it has one."""
    exponents = list(distance_exponents(g, end))
    denominators = [e.value.denominator for e in exponents if isinstance(e, Number)]
    root = math.lcm(*denominators)
    if len(denominators) < len(exponents) or root > _MAX_ROOT:
        return Factored(g, 0, form_sign(symbolic_series(g, end, 1)[0]) or None)
    order, side = 0, None
    with suppress(Undecided):
        for length in _SERIES_LENGTHS:
            series = symbolic_series(g, end, length, root)
            while order < length and (side := form_sign(series[order])) == 0:
                order += 1
            if order < length:
                break
            if length == 4 and _is_zero_everywhere(g):
                return Factored(ZERO, 0, 0)
    return Factored(Quotient(g, end, order, root) if order else g, Fraction(order, root), side or None)


def _is_zero_everywhere(g: Expr) -> bool:
    with suppress(Undecided):
        return normal(g).is_zero()
    return False
