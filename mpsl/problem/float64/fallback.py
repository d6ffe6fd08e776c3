"""Values that float64 misses although the formula has them: past an overflow, and at a removable 0/0."""

import math
from functools import cache

import numpy as np
from flint import arb

from mpsl.arithmetic.precision import working_precision
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import is_constant
from mpsl.formulas.expression import ANALYTIC_FUNCTIONS, Call, Expr, Power, Product, Sum, X, whole
from mpsl.problem.float64.functions import Function

_BITS = 1024
_LEAST_ACCURACY = 50
_STEP_IN_FLOATS, _STEP_IN_BALLS = 2.0**-10, 2.0**-100
_BALL_FUNCTIONS = {name: getattr(arb, name) for name in (*ANALYTIC_FUNCTIONS, "floor")}
_BALL_FUNCTIONS |= {"abs": abs, "sign": arb.sgn}


def recovered(formula: Expr, in_floats: Function, x: np.ndarray) -> np.ndarray:
    """Return the values at points where the fast form gave none. Balls are slow, so they come last."""
    values = np.full(x.shape, in_floats(x))
    if _overflows(in_floats, x):
        for i in np.flatnonzero(np.isfinite(x) & ~np.isfinite(values)):
            if (value := _value(formula, x[i])) is not None:
                values[i] = value
    if np.isnan(values).any():
        step = _STEP_IN_FLOATS * (1 + abs(x))
        is_isolated = np.isnan(values) & np.isfinite(in_floats(x - step) + in_floats(x + step))
        values[is_isolated] = [_limit(formula, point) for point in x[is_isolated]]
    return values


def _overflows(in_floats: Function, x: np.ndarray) -> bool:
    try:
        with np.errstate(over="raise"):
            in_floats(x)
    except FloatingPointError:
        return True
    return False


def _value(formula: Expr, x: float, step: float = 0) -> float | None:
    with working_precision(_BITS):
        ball = _in_balls(formula, arb(x) + step)
    return float(ball) if ball.is_finite() and ball.rel_accuracy_bits() > _LEAST_ACCURACY else None


def _limit(formula: Expr, x: float) -> float:
    """Return the value that the formula settles on from both sides, or NaN."""
    near = [_value(formula, x, side * _STEP_IN_BALLS) for side in (1, -1, 2)]
    values = np.array(near, dtype=float)
    if abs(values).max() < math.sqrt(_STEP_IN_BALLS) and abs(values[0]) < abs(values[2]):
        return 0.0
    return values[0] if np.allclose(values, values[0], rtol=1e-15, atol=0) else math.nan


def _in_balls(formula: Expr, x: arb) -> arb:
    """Unlike `value_at`, this takes abs, sign and floor. It gives NaN for special and tabulated functions."""

    @cache
    def value(node: Expr) -> arb:
        match node:
            case _ if is_constant(node):
                return constant(node)
            case X():
                return x
            case Sum(terms):
                return sum(map(value, terms), arb(0))
            case Product(factors):
                return math.prod(map(value, factors), start=arb(1))
            case Power(base, exponent):
                return value(base) ** (whole(exponent) or constant(exponent))
            case Call(name, argument) if type(name) is str and name in _BALL_FUNCTIONS:
                return _BALL_FUNCTIONS[name](value(argument))
        return arb.nan()

    return value(formula)
