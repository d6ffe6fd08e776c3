"""The points at which an eigenfunction is evaluated, each as its text and its exact value."""

import math
from decimal import Decimal
from fractions import Fraction

from flint import arb

from mpsl.arithmetic.ball import EXACT
from mpsl.arithmetic.bounds import estimated_log2, to_fraction
from mpsl.arithmetic.precision import working_precision
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import compare, loose_ball
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import subtract
from mpsl.formulas.expression import Expr, Number
from mpsl.notation.constants import as_text, parse_constant, parse_constants
from mpsl.problem.problem import Problem, equation_of, parameters_of
from mpsl.shooting.modes.end_values import has_limits


def parse_points(at: object, problem: Problem) -> list[tuple[str, Expr]]:
    """Return the points, each proved to lie in the closed interval."""
    points = parse_constants(at, "the point x", parameters_of(problem))
    return [(text, _checked(text, point, problem)) for text, point in points]


def parse_point(x: object, problem: Problem) -> Expr:
    """Do the same for one point, whose text cannot be a list or a range."""
    text = as_text(x, "the point x")
    return _checked(text, parse_constant(text, "the point x", parameters_of(problem)), problem)


def _checked(text: str, point: Expr, problem: Problem) -> Expr:
    equation = equation_of(problem)
    a, b = equation.end_point(0), equation.end_point(1)
    sides = 1 if a is None else compare(point, a), 1 if b is None else compare(b, point)
    if -1 in sides:
        raise InputError(
            f"the point x = {text:.40} lies outside the interval {','.join(problem.interval):.80}"
        )
    if None in sides:
        raise InputError(f"cannot tell the point x = {text:.40} from an end; write it as the end is written")
    if not has_limits(equation, point):
        raise UnsupportedError(
            f"the end x = {text:.40} is singular, and y or p y' is not proved to have a limit there; "
            "take a point beside it"
        )
    return point


def grid(problem: Problem, steps: int, extent: tuple[arb | None, arb | None]) -> list[tuple[str, Expr]]:
    """Return evenly spaced short decimals over the extent, or up to an end where that is None."""
    equation = equation_of(problem)
    ends = [
        equation.end_point(side) if x is None else Number(to_fraction(x)) for side, x in enumerate(extent)
    ]
    a, b = ends
    assert a is not None and b is not None
    log_length = estimated_log2(loose_ball(subtract(b, a)))
    place = math.floor(log_length * math.log10(2) - math.log10(steps)) - 3
    with working_precision(64 + math.ceil(max(0, estimated_log2(loose_ball(a)) - log_length))):
        start, length = to_fraction(constant(a)), to_fraction(loose_ball(subtract(b, a)))
    step, numbers = length / steps, range(1, steps)
    if any(x is not None for x in extent):
        step = _round_step(step)
        first, last = math.floor(start / step), math.ceil((start + length) / step)
        start, numbers = Fraction(0), range(first, last + 1)
    units = (round((start + step * i) / Fraction(10) ** place) for i in numbers)
    decimals = [EXACT.normalize(EXACT.scaleb(Decimal(unit), place)) for unit in units]
    points: list[tuple[str, Expr]] = [
        (format(x, "f" if abs(place) < 12 else "e"), Number(Fraction(x))) for x in decimals
    ]
    for side, way in enumerate((1, -1)):
        if (end := equation.end_point(side)) is not None:
            points = [point for point in points if compare(point[1], end) == way]
            if extent[side] is None and has_limits(equation, end):
                points.insert(len(points) * side, (problem.interval[side], end))
    return points


def _round_step(step: Fraction) -> Fraction:
    unit = Fraction(10) ** math.floor(math.log10(step.numerator) - math.log10(step.denominator))
    return min((unit * factor for factor in (1, 2, Fraction(5, 2), 5, 10)), key=lambda size: abs(size - step))
