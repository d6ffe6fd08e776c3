"""Each function that a tree may call, in float64."""

import math
from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from mpsl.arithmetic.bounds import Undecided, to_arb
from mpsl.arithmetic.precision import working_precision
from mpsl.formulas.decisions import loose_ball
from mpsl.formulas.enclosures.evaluate import taylor, value_at
from mpsl.formulas.exact.algebra import VARIABLE
from mpsl.formulas.exact.special import Special
from mpsl.formulas.expression import Call, Expr
from mpsl.formulas.functions.bessel import Airy, Confluent, SecondKind
from mpsl.formulas.functions.elliptic import Jacobi
from mpsl.formulas.functions.gamma import InverseGamma
from mpsl.formulas.functions.interpolants import Interpolant

Function = Callable[[Any], Any]

_NUMPY_NAMES = {"atan": "arctan", "asinh": "arcsinh", "atanh": "arctanh"}
_BITS = 128
_LARGEST = float(np.finfo(float).max)
_HIGHEST_SCIPY_ORDER = 50  # beyond it, scipy's hyp0f1 loses digits
_HIGHEST_SCIPY_M = 0.999999  # nearer to 1, scipy's ellipj does


class Kernels(NamedTuple):
    """Where there is no value, the first raises an error as `math` does, and the second gives NaN."""

    for_floats: Function
    for_arrays: Function


def to_float(constant: Expr) -> float:
    return float(loose_ball(constant, 60))


def kernels_of(name: str) -> Kernels:
    if isinstance(name, Interpolant):
        return _piecewise_cubic(name)
    if isinstance(name, Special):
        return _special(name)
    for_floats = abs if name == "abs" else getattr(math, name, None)
    if for_floats and name in ("erf", "erfc"):
        return Kernels(for_floats, getattr(_scipy_special(), name, np.vectorize(for_floats, otypes=[float])))
    for_arrays = getattr(np, _NUMPY_NAMES.get(name, name))
    return Kernels(for_floats or for_arrays, for_arrays)


def _piecewise_cubic(table: Interpolant) -> Kernels:
    """Each stretch has a row: its origin, and the coefficients of the powers of the distance from it."""
    rows = []
    with working_precision(_BITS):
        for i in table.stretches:
            origin = table.xs[max(i, 0)]
            series = taylor(table.branch(i, VARIABLE), to_arb(origin), arb(1), 4)
            rows.append((float(origin), *map(float, series)))
    joints = [row[0] for row in rows[1:]]
    lowest, highest = (-_LARGEST, _LARGEST) if table.rule.beyond else (rows[0][0], float(table.xs[-1]))
    columns, joint_array = np.array(rows).T.copy(), np.array(joints)

    def for_floats(u: float) -> float:
        if not lowest <= u <= highest:
            raise ValueError
        origin, a, b, c, d = rows[bisect_right(joints, u)]
        t = u - origin
        return a + t * (b + t * (c + t * d))

    def for_arrays(u: Any) -> Any:
        if table.rule.beyond:
            u = np.clip(u, lowest, highest)  # since 0 · inf would spoil a constant
        origin, a, b, c, d = columns.take(joint_array.searchsorted(u, "right"), axis=1)
        t = u - origin
        return np.where((lowest <= u) & (u <= highest), a + t * (b + t * (c + t * d)), math.nan)

    return Kernels(for_floats, for_arrays)


def _special(function: Special) -> Kernels:
    """Use scipy where it is installed and accurate, and otherwise the middle of a ball, which is slow."""

    def from_a_ball(u: float) -> float:
        with suppress(Undecided), working_precision(_BITS):
            return float(value_at(Call(function, VARIABLE), arb(u)))
        return math.nan

    from_scipy = _from_scipy(function)
    evaluate = from_scipy or from_a_ball

    def for_floats(u: float) -> float:
        if math.isnan(value := float(evaluate(u))):
            raise ValueError
        return value

    return Kernels(for_floats, from_scipy or np.vectorize(from_a_ball, otypes=[float]))


def _from_scipy(function: Special) -> Function | None:
    if (special := _scipy_special()) is None:
        return None
    match function, function.parameters:
        case InverseGamma(), _:
            return special.rgamma
        case Confluent(), (b,) if to_float(b) <= _HIGHEST_SCIPY_ORDER:
            return partial(special.hyp0f1, to_float(b))
        case SecondKind(), (order, side):
            return partial(special.yv if side > 0 else special.kv, to_float(order))
        case Airy(), (which,):
            return lambda u: special.airy(u)[2 * which]
        case Jacobi(), (which, parameter) if (m := to_float(parameter)) <= _HIGHEST_SCIPY_M:
            return lambda u: special.ellipj(u, m)[which]
    return None


def _scipy_special() -> Any:
    try:
        from scipy import special
    except ImportError:
        return None
    return special
