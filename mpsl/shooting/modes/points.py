"""The points at which an eigenfunction is evaluated, each as its text and its exact value."""

import math
from decimal import Decimal
from fractions import Fraction

from mpsl.arithmetic.ball import EXACT
from mpsl.arithmetic.bounds import approx_log2, to_fraction
from mpsl.arithmetic.precision import working_precision
from mpsl.equation.conditions import ProblemParameters
from mpsl.errors import InputError
from mpsl.formulas.algebra import subtract
from mpsl.formulas.decisions import approx_ball, compare
from mpsl.formulas.evaluate import constant
from mpsl.formulas.expression import Expr, Number
from mpsl.parsing.constants import parse_constants
from mpsl.problem.problem import Problem, equation_of


def parse_points(at: object, problem: Problem) -> list[tuple[str, Expr]]:
    """Return the points, each proved to lie in the closed interval."""
    a, b = _ends(problem)
    points = parse_constants(at, "the point x", ProblemParameters(problem.set))
    for text, point in points:
        sides = compare(point, a), compare(b, point)
        if -1 in sides:
            raise InputError(
                f"the point x = {text:.40} lies outside the interval {','.join(problem.interval):.80}"
            )
        if None in sides:
            raise InputError(
                f"cannot tell the point x = {text:.40} from an end; write it as the end is written"
            )
    return points


def grid(problem: Problem, steps: int) -> list[tuple[str, Expr]]:
    """Return the ends, and between them evenly spaced points rounded to short decimals."""
    a, b = _ends(problem)
    log_length = approx_log2(approx_ball(subtract(b, a)))
    place = math.floor(log_length * math.log10(2) - math.log10(steps)) - 3
    with working_precision(64 + math.ceil(max(0, approx_log2(approx_ball(a)) - log_length))):
        start, length = to_fraction(constant(a)), to_fraction(approx_ball(subtract(b, a)))
    units = (round((start + length * i / steps) / Fraction(10) ** place) for i in range(1, steps))
    decimals = [EXACT.normalize(EXACT.scaleb(Decimal(unit), place)) for unit in units]
    inner: list[tuple[str, Expr]] = [
        (format(x, "f" if abs(place) < 12 else "e"), Number(Fraction(x))) for x in decimals
    ]
    return [(problem.interval[0], a), *inner, (problem.interval[1], b)]


def _ends(problem: Problem) -> tuple[Expr, Expr]:
    pieces = equation_of(problem).pieces
    return pieces[0].a, pieces[-1].b
