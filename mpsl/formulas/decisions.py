"""Decisions about exact constants. A ball proves a sign; only an identity proves a zero."""

import math
from contextlib import suppress

from flint import arb

from mpsl.arithmetic.bounds import Undecided, estimated_log2, to_fraction
from mpsl.arithmetic.precision import working_precision
from mpsl.errors import UnsupportedError
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import number, subtract
from mpsl.formulas.exact.identities import as_tree, normal
from mpsl.formulas.exact.normal_form import PI, Form
from mpsl.formulas.expression import Expr, Number, Pi
from mpsl.formulas.size_limits import check_magnitude, height

_PRECISIONS = (64, 256, 2048, 40_000)


def sign(expr: Expr) -> int | None:
    """Return the proved sign of a constant, or None if it stays undecided."""
    if isinstance(expr, Number):
        return (expr.value.numerator > 0) - (expr.value.numerator < 0)
    if found := _sign_of_ball(expr, _PRECISIONS[:1]):
        return found
    with suppress(Undecided):
        return form_sign(normal(expr))
    return _sign_of_ball(expr, _PRECISIONS[1:])


def form_sign(form: Form) -> int | None:
    """Return the proved sign of a form without x, or None if it stays undecided."""
    value = form.rational()
    if value is not None:
        return (value > 0) - (value < 0)
    with suppress(Undecided):
        if form.is_zero():
            return 0
    return _sign_of_ball(as_tree(form), _PRECISIONS)


def compare(x: Expr, y: Expr) -> int | None:
    """Return the proved sign of x - y, or None if it stays undecided."""
    if x is y:
        return 0
    if isinstance(x, Number) and isinstance(y, Number):
        return 1 if x.value > y.value else -1 if x.value < y.value else 0
    return sign(subtract(x, y))


def decided(outcome: int | None, question: str) -> int:
    """Return the outcome of `sign` or `compare`, or refuse the input if there is none."""
    if outcome is None:
        raise UnsupportedError(f"cannot decide exactly whether {question}; write the constants more simply")
    return outcome


def floor_of(expr: Expr) -> int:
    """Return the largest integer that is not above the constant, or refuse the input."""
    if isinstance(expr, Number):
        return math.floor(expr.value)
    with working_precision(_PRECISIONS[-1]):
        ball = constant(expr)
        nearest = round(to_fraction(ball)) if ball.is_finite() and ball.rad() < 0.25 else None
    side = None if nearest is None else compare(expr, number(nearest))
    return (nearest or 0) - (decided(side, "the argument of floor is a whole number") < 0)


def simplify(expr: Expr) -> Expr:
    """Return the constant as a Number if it is found to be rational, and unchanged otherwise."""
    if isinstance(expr, Number | Pi):
        return expr
    with suppress(Undecided):
        value = normal(expr).rational()
        if value is not None:
            return number(value)
    return expr


def checked_constant(expr: Expr) -> Expr:
    """Return the constant simplified, or refuse it if it is too large."""
    expr = simplify(expr)
    if isinstance(expr, Number):
        check_magnitude(expr.value.numerator.bit_length() - expr.value.denominator.bit_length())
    elif not isinstance(expr, Pi):
        check_magnitude(max(0, estimated_log2(loose_ball(expr))))
    return expr


def loose_ball(expr: Expr, good_bits: int = 40) -> arb:
    """Enclose a constant, to that many bits if that is within reach. The ball may not be finite."""
    ball = arb.nan()
    for bits in _PRECISIONS:
        with suppress(Undecided), working_precision(bits):
            ball = constant(expr)
            if ball.rel_accuracy_bits() >= good_bits:
                break
    return ball


def show(expr: Expr) -> str:
    """Write a constant for a message: exactly if it is a short rational or multiple of pi."""
    if isinstance(expr, Number) and height(expr.value) < 32:
        return str(expr.value)
    with suppress(Undecided):
        form = normal(expr)
        turn = form.coefficient(PI.terms[0][0])
        if turn and form == PI.scaled(turn) and abs(turn.numerator) + turn.denominator < 1000:
            top = {1: "pi", -1: "-pi"}.get(turn.numerator, f"{turn.numerator}*pi")
            return top if turn.denominator == 1 else f"{top}/{turn.denominator}"
    return short_text(loose_ball(expr))


def short_text(ball: arb) -> str:
    digits, mark, exponent = ball.mid().str(10, radius=False).partition("e")
    return (digits.rstrip("0").rstrip(".") if "." in digits else digits) + mark + exponent


def _sign_of_ball(expr: Expr, precisions: tuple[int, ...]) -> int | None:
    for bits in precisions:
        with suppress(Undecided), working_precision(bits):
            ball = constant(expr)
            if ball > 0 or ball < 0:
                return 1 if ball > 0 else -1
    return None
