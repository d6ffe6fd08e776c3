"""Values that float64 misses although the formula has them: past an overflow, and at a removable 0/0."""

import math
import operator
from collections.abc import Callable
from functools import reduce

import numpy as np
from flint import arb

from mpsl.arithmetic.precision import working_precision
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import is_constant
from mpsl.formulas.expression import ANALYTIC_FUNCTIONS, Call, Expr, Power, Product, Sum, X, children, whole
from mpsl.problem.float64.functions import Function

_BITS, _BITS_FOR_LIMITS = 192, 1024
_LEAST_ACCURACY = 50
_STEP_IN_FLOATS, _STEP_IN_BALLS = 2.0**-10, 2.0**-100
_BALL_FUNCTIONS = {name: getattr(arb, name) for name in (*ANALYTIC_FUNCTIONS, "floor")}
_BALL_FUNCTIONS |= {"abs": abs, "sign": arb.sgn}


def recovered(formula: Expr, in_floats: Function, x: np.ndarray) -> np.ndarray:
    """Return the values at points where the fast form gave none. Balls are slow, so they come last."""
    values = np.full(x.shape, in_floats(x))
    if _overflows(in_floats, x):
        lost = np.isfinite(x) & ~np.isfinite(values)
        with working_precision(_BITS):
            found = np.array([_as_float(ball) for ball in map(_in_balls(formula), map(arb, x[lost]))])
        values[lost] = np.where(np.isnan(found), values[lost], found)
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


def _as_float(ball: arb) -> float:
    return float(ball) if ball.is_finite() and ball.rel_accuracy_bits() > _LEAST_ACCURACY else math.nan


def _limit(formula: Expr, x: float) -> float:
    """Return the value that the formula settles on from both sides, or NaN."""
    with working_precision(_BITS_FOR_LIMITS):
        function = _in_balls(formula)
        values = np.array([_as_float(function(arb(x) + side * _STEP_IN_BALLS)) for side in (1, -1, 2)])
    if abs(values).max() < math.sqrt(_STEP_IN_BALLS) and abs(values[0]) < abs(values[2]):
        return 0.0
    return values[0] if np.allclose(values, values[0], rtol=1e-15, atol=0) else math.nan


def _in_balls(node: Expr) -> Callable[[arb], arb]:
    """Unlike `value_at`, this takes abs, sign and floor. It gives NaN for special and tabulated functions."""
    if is_constant(node):
        value = constant(node)
        return lambda _: value
    parts = list(map(_in_balls, children(node)))
    match node:
        case X():
            return lambda x: x
        case Sum() | Product():
            combine = operator.add if isinstance(node, Sum) else operator.mul
            return lambda x: reduce(combine, [part(x) for part in parts])
        case Power(_, exponent):
            power = whole(exponent) or constant(exponent)
            return lambda x: parts[0](x) ** power
        case Call(name, _) if type(name) is str and name in _BALL_FUNCTIONS:
            return lambda x: _BALL_FUNCTIONS[name](parts[0](x))
    return lambda _: arb.nan()
