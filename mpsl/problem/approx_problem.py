"""A problem in float64, for handing to another solver. Nothing here is proved."""

import math
from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.precision import working_precision
from mpsl.equation.equation import Equation
from mpsl.equation.pieces.deltas import split_deltas
from mpsl.formulas.decisions import loose_ball
from mpsl.formulas.enclosures.evaluate import value_at
from mpsl.formulas.exact.algebra import VARIABLE, is_constant, negate
from mpsl.formulas.exact.special import Special
from mpsl.formulas.expression import Call, Expr, Power, Product, Sum, X
from mpsl.formulas.functions.interpolants import Interpolant

Function = Callable[[Any], Any]

_FUNCTIONS: dict[str, Function] = {"atan": np.arctan, "erf": np.vectorize(math.erf, otypes=[float])}


@dataclass(frozen=True)
class ApproxProblem:
    """p, q and w take a float or an array. `left` and `right` are (α, β) for α y + β p y' = 0.

    A condition is None at a singular end, and with a `coupling`, which is the matrix that takes
    (y, p y') from a to b; it is complex for a Bloch condition. `deltas` holds (x, size in q, mass in w).
    """

    name: str | None
    p: Function
    q: Function
    w: Function
    a: float
    b: float
    breaks: tuple[float, ...]
    left: tuple[float, float] | None
    right: tuple[float, float] | None
    deltas: tuple[tuple[float, float, float], ...]
    coupling: np.ndarray | None


def approx_problem(name: str | None, equation: Equation) -> ApproxProblem:
    p, q, w = (_vectorised(split_deltas(equation.formulas[name])[0]) for name in "pqw")
    if equation.lambda_sign < 0:
        w = _vectorised(negate(split_deltas(equation.formulas["w"])[0]))
    a, b = (
        way * math.inf if (x := equation.end_point(side)) is None else _float(x)
        for side, way in enumerate((-1, 1))
    )
    left, right = (
        None if equation.coupling or equation.is_singular(side) else (_float(c.alpha), _float(c.beta))
        for side, c in enumerate((equation.left, equation.right))
    )
    breaks = tuple(_float(piece.a) for piece in equation.pieces[1:])
    deltas = tuple((_float(j.x), _float(j.q), _float(j.w)) for _, j in sorted(equation.jumps.items()))
    return ApproxProblem(name, p, q, w, a, b, breaks, left, right, deltas, _matrix(equation))


def _matrix(equation: Equation) -> np.ndarray | None:
    if equation.coupling is None:
        return None
    (a, b, c, d), cosine = map(_float, equation.coupling.link), _float(equation.coupling.cosine)
    factor = cosine if abs(cosine) == 1 else complex(cosine, math.sqrt(1 - cosine**2))
    return factor * np.array([[d, -b], [-c, a]])


def _float(expr: Expr) -> float:
    return float(loose_ball(expr, 60))


def _vectorised(expr: Expr) -> Function:
    function = _compiled(expr)

    def evaluate(x: Any) -> Any:
        x = np.asarray(x, dtype=float)
        with np.errstate(all="ignore"):
            return (function(x) + np.zeros(x.shape))[()]

    return evaluate


def _compiled(expr: Expr) -> Function:
    if is_constant(expr):
        value = _float(expr)
        return lambda _: value
    match expr:
        case X():
            return lambda x: x
        case Sum(parts) | Product(parts):
            inner, join = list(map(_compiled, parts)), np.add if isinstance(expr, Sum) else _times
            return lambda x: reduce(join, (part(x) for part in inner))
        case Power(base, exponent):
            of_base, e = _compiled(base), _float(exponent)
            return lambda x: np.power(of_base(x), e)
    assert isinstance(expr, Call)
    outer, argument = _function(expr.name), _compiled(expr.argument)
    return lambda x: outer(argument(x))


def _times(u: Any, v: Any) -> Any:
    """A step that is zero hides a factor that has no value there."""
    return np.where(((u == 0) & np.isnan(v)) | ((v == 0) & np.isnan(u)), 0, u * v)


def _function(name: str) -> Function:
    if not isinstance(name, Special):
        return _FUNCTIONS.get(name) or getattr(np, name)

    def value(u: float) -> float:
        formula: Expr = Call(name, VARIABLE)
        if isinstance(name, Interpolant) and float(name.xs[0]) <= u <= float(name.xs[-1]):
            formula = name.branch(
                min(max(bisect_right(name.xs, u, key=float) - 1, 0), len(name.xs) - 2), VARIABLE
            )
        with suppress(Undecided), working_precision(128):
            return float(value_at(formula, arb(u)))
        return math.nan

    return np.vectorize(value, otypes=[float])
