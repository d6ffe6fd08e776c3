"""A problem in float64, for handing to another solver. Nothing here is proved."""

import math
from dataclasses import dataclass

import numpy as np

from mpsl.equation.equation import Equation
from mpsl.equation.pieces.deltas import split_deltas
from mpsl.formulas.exact.algebra import negate
from mpsl.problem.float64.functions import Function, to_float
from mpsl.problem.float64.translate import to_function


@dataclass(frozen=True)
class ApproxProblem:
    """p, q and w take a float or an array. `left` and `right` are (α, β) for α y + β p y' = 0.

    A condition is None at a singular end, and with a `coupling`, which is the matrix that takes
    (y, p y') from a to b; it is complex for a Bloch condition. `deltas` holds (x, size in q, mass in w).
    The eigenvalue that the problem asks for is the root μ of λ = μ^`power`.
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
    power: float = 1.0


def approx_problem(name: str | None, equation: Equation) -> ApproxProblem:
    formulas = {letter: split_deltas(equation.formulas[letter])[0] for letter in "pqw"}
    if equation.eigenvalue.sign < 0:
        formulas["w"] = negate(formulas["w"])
    p, q, w = map(to_function, formulas.values())
    a, b = (
        way * math.inf if (x := equation.end_point(side)) is None else to_float(x)
        for side, way in enumerate((-1, 1))
    )
    left, right = (
        None if equation.coupling or equation.is_singular(side) else (to_float(c.alpha), to_float(c.beta))
        for side, c in enumerate((equation.left, equation.right))
    )
    breaks = tuple(to_float(piece.a) for piece in equation.pieces[1:])
    deltas = tuple((to_float(j.x), to_float(j.q), to_float(j.w)) for _, j in sorted(equation.jumps.items()))
    power = float(equation.eigenvalue.power)
    return ApproxProblem(name, p, q, w, a, b, breaks, left, right, deltas, _matrix(equation), power)


def _matrix(equation: Equation) -> np.ndarray | None:
    if equation.coupling is None:
        return None
    (a, b, c, d), cosine = map(to_float, equation.coupling.link), to_float(equation.coupling.cosine)
    factor = cosine if abs(cosine) == 1 else complex(cosine, math.sqrt(1 - cosine**2))
    return factor * np.array([[d, -b], [-c, a]])
