"""Exact points at which a formula may vanish.

These only propose break points. A needless one is harmless, and a zero that is missed makes the
proof on its piece fail, so nothing here has to be complete.
"""

import math
from contextlib import suppress
from fractions import Fraction

from flint import fmpq, fmpq_poly

from mpsl.arithmetic.bounds import Undecided, to_fraction
from mpsl.arithmetic.precision import working_precision
from mpsl.equation.pieces.span import Span
from mpsl.equation.pieces.steer_roots import is_clear_of_zero, isolated_roots
from mpsl.errors import InputError
from mpsl.formulas.decisions import compare, loose_ball, sign, simplify
from mpsl.formulas.enclosures.evaluate import constant, value_at
from mpsl.formulas.exact.algebra import (
    HALF,
    MINUS_ONE,
    add,
    is_constant,
    multiply,
    negate,
    number,
    rational_line,
    subtract,
)
from mpsl.formulas.exact.identities import as_tree, normal
from mpsl.formulas.exact.polynomials import coefficients_of
from mpsl.formulas.exact.special import Special
from mpsl.formulas.expression import ONE, ZERO, Call, Expr, Number, Pi, Power, Product, Sum, X, whole
from mpsl.formulas.functions.elementary import OF_ONE, call, divide, power

MAX_BREAK_POINTS = 2_000

_UNSOLVED = X()  # stands for further zeros, which have no closed form

_INVERSES = {"exp": "log", "log": "exp", "atan": "tan", "sinh": "asinh", "cosh": "acosh", "tanh": "atanh"}
# Tried for a formula that cannot be solved for x, such as x - sin(x).
_LIKELY_POINTS = [
    *(number(Fraction(n, 2)) for n in range(-4, 5)),
    *(multiply(number(Fraction(n, 4)), Pi()) for n in range(-8, 9) if n),
]


def proposed_zeros(expr: Expr, span: Span) -> list[Expr]:
    """Return points proved to lie strictly inside the span, in no order and perhaps repeated."""
    if not (is_constant(expr) or rational_line(expr)) and is_clear_of_zero(expr, span):
        return []
    solutions = _solutions(expr, ZERO, span)
    inside = [point for point in solutions if point is not _UNSOLVED and _is_inside(point, span)]
    if rational_line(expr):
        return inside
    exact = [point for point in inside if _may_vanish(expr, point)]
    return (
        exact + isolated_roots(expr, span, exact) if any(point is _UNSOLVED for point in solutions) else exact
    )


def proposed_levels(expr: Expr, span: Span) -> list[Expr]:
    """Return the whole numbers in about the formula's range."""
    values = _estimated_values(expr, span, 32) or [0.0]
    check_break_count(max(values) - min(values))
    return [number(n) for n in range(math.floor(min(values)), math.ceil(max(values)) + 1)]


def proposed_floor(expr: Expr, span: Span) -> int:
    return math.floor(proposed_value(expr, span) + Fraction(1, 2**64))


def proposed_value(expr: Expr, span: Span) -> Fraction:
    if isinstance(expr, Number):
        return expr.value
    with suppress(Undecided), working_precision(128):
        return to_fraction(value_at(expr, constant(span.a) * 0.4375 + constant(span.b) * 0.5625))
    return Fraction(0)


def _estimated_values(expr: Expr, span: Span, steps: int) -> list[float]:
    values = []
    with working_precision(128):
        for step in range(steps + 1):
            with suppress(Undecided):
                x = constant(span.a) + (constant(span.b) - constant(span.a)) * step / steps
                values.append(float(value_at(expr, x)))
    return values


def check_break_count(count: float, of_data: int = 0) -> None:
    if not count <= MAX_BREAK_POINTS + of_data:
        raise InputError(f"too many break points or singular points: the limit is {MAX_BREAK_POINTS:,}")


def _is_inside(point: Expr, span: Span) -> bool:
    return compare(span.a, point) == -1 and compare(point, span.b) == -1


def _solutions(expr: Expr, target: Expr, span: Span) -> list[Expr]:
    """Solve expr = target for x by undoing one operation at a time."""
    if isinstance(target, Number) and (line := rational_line(expr)):
        return [number((target.value - line[1]) / line[0])]
    if is_constant(expr):
        return []
    if isinstance(expr, X):
        return [simplify(target)]
    if isinstance(expr, Product) and target is ZERO:
        return [point for factor in expr.factors for point in proposed_zeros(factor, span)]
    if isinstance(expr, Power) and target is ZERO:
        return proposed_zeros(expr.base, span)
    if isinstance(expr, Call) and expr.name in ("sin", "cos"):
        inner, values = expr.argument, _angles(expr, target, span)
    else:
        try:
            undone = _undone(expr, target)
        except InputError:  # the target lies outside the function's range
            return []
        if undone is None:
            return _solutions_of_mixture(subtract(expr, target), span)
        if isinstance(expr, Call) and (
            isinstance(expr.name, Special) or (expr.name == "erf" and target is not ZERO)
        ):
            return [*_solutions(expr.argument, ZERO, span), _UNSOLVED]
        inner, values = undone
    if any(value is _UNSOLVED for value in values):
        return [_UNSOLVED]
    return [point for value in values for point in _solutions(inner, simplify(value), span)]


def _undone(expr: Expr, target: Expr) -> tuple[Expr, list[Expr]] | None:
    """Return the only operand that holds x, and its values for which expr = target."""
    match expr:
        case Sum(operands) | Product(operands):
            varying = [operand for operand in operands if not is_constant(operand)]
            if len(varying) > 1:
                return None
            fixed = [operand for operand in operands if operand is not varying[0]]
            if isinstance(expr, Sum):
                return varying[0], [subtract(target, add(*fixed))]
            return varying[0], [divide(target, multiply(*fixed))]
        case Power(base, exponent):
            n, side = whole(exponent), sign(target)
            if side is None or (side < 0 and (n or 0) % 2 == 0):
                return base, []
            root = power(call("abs", target), power(exponent, MINUS_ONE))
            return base, [root, negate(root)] if n and n % 2 == 0 else [multiply(number(side), root)]
        case Call(name, argument) if name in _INVERSES:
            value = OF_ONE[_INVERSES[name]](target)
            return argument, [value, negate(value)] if name == "cosh" else [value]
        case Call(_, argument):
            return argument, [ZERO] if target is ZERO else []
    return None


def _angles(wave: Call, target: Expr, span: Span) -> list[Expr]:
    """Return the angles in about the argument's range at which sin or cos equals the target."""
    angle = _arcsine_in_twelfths(target)
    # Other arcsines are long constants, which would multiply if further functions had to be undone.
    if angle is None and coefficients_of(wave.argument):
        with suppress(InputError):  # the target lies outside [-1, 1]
            angle = OF_ONE["asin"](target)
    if angle is None:
        return [_UNSOLVED]
    angles = [angle] if compare(multiply(target, target), ONE) == 0 else [angle, subtract(Pi(), angle)]
    if wave.name == "cos":
        angles = [subtract(angle, multiply(HALF, Pi())) for angle in angles]
    estimated_turns = [value / math.tau for value in _estimated_values(wave.argument, span, 8)]
    if not estimated_turns:
        return []
    check_break_count((max(estimated_turns) - min(estimated_turns)) * len(angles))
    turns = range(math.floor(min(estimated_turns)) - 1, math.ceil(max(estimated_turns)) + 2)
    return [add(angle, multiply(number(2 * turn), Pi())) for turn in turns for angle in angles]


def _arcsine_in_twelfths(height: Expr) -> Expr | None:
    """Return the arcsine if it is a multiple of π/12."""
    estimated_height = float(loose_ball(height))
    for n in range(-6, 7):
        if abs(math.sin(n * math.pi / 12) - estimated_height) < 1e-14:
            angle = multiply(number(Fraction(n, 12)), Pi())
            if compare(call("sin", angle), height) == 0:
                return angle
    return None


def _solutions_of_mixture(expr: Expr, span: Span) -> list[Expr]:
    """Return zeros of a formula in which x appears more than once."""
    coefficients = coefficients_of(expr)
    if coefficients is not None:
        rationals = [value for c in coefficients if (value := c.rational()) is not None]
        if len(rationals) == len(coefficients):
            _, factors = fmpq_poly([fmpq(c.numerator, c.denominator) for c in rationals]).factor()
            return [
                root
                for factor, _ in factors
                for root in _roots([number(Fraction(int(c.p), int(c.q))) for c in factor.coeffs()])
            ]
        if len(coefficients) <= 3:
            return _roots(list(map(as_tree, coefficients)))
    return [point for point in _LIKELY_POINTS if _is_inside(point, span) and _vanishes_at(expr, point)] + [
        _UNSOLVED
    ]


def _roots(coefficients: list[Expr]) -> list[Expr]:
    """Return the real roots of a polynomial of degree 1 or 2."""
    with suppress(InputError):  # complex roots, or a leading coefficient that may be zero
        match coefficients:
            case [c, b]:
                return [simplify(negate(divide(c, b)))]
            case [c, b, a] if c is ZERO:
                return [ZERO, *_roots([b, a])]
            case [c, b, a]:
                middle = multiply(HALF, negate(divide(b, a)))
                gap = power(subtract(multiply(middle, middle), divide(c, a)), HALF)
                return [simplify(subtract(middle, gap)), simplify(add(middle, gap))]
            case [_, _, _, _, *_]:
                return [_UNSOLVED]
    return []


def _may_vanish(expr: Expr, point: Expr) -> bool:
    with suppress(Undecided), working_precision(64):
        return value_at(expr, constant(point)).contains(0)
    return True


def _vanishes_at(expr: Expr, point: Expr) -> bool:
    with suppress(Undecided):
        return _may_vanish(expr, point) and normal(expr, normal(point)).is_zero()
    return False
