"""An eigenfunction as polynomials in floating point, for many points at once. Nothing here is proved."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache

import numpy
from flint import arb
from numpy.polynomial import Polynomial, chebyshev

from mpsl.equation.equation import Equation
from mpsl.errors import InputError
from mpsl.formulas.decisions import loose_ball
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.expression import Expr, Number
from mpsl.shooting.modes.end_values import has_limits
from mpsl.shooting.modes.mode import Mode

_NODES = 28  # of the Chebyshev series on a span
_PARTS, _TERMS = 32, 8  # each span is then cut into equal parts with short polynomials
_TOLERANCE, _FADED = 1e-14, 1e-17
_SHORTEST_SPAN = 2.0**-50  # beside its own place
_MOST_HALVINGS = 220
_LARGEST = numpy.finfo(float).max
_CHUNK = 8192  # points that stay in the cache


def approx_values(
    x: object,
    equation: Equation,
    known: "ApproxFunction | None",
    build: "Callable[[list[Expr]], ApproxFunction]",
) -> numpy.ndarray:
    """Evaluate at any array. `build` makes a function that reaches some points, if the known one does not."""
    try:
        points = numpy.asarray(x)
        if points.dtype.kind in "cUS":
            raise TypeError
        flat = points.astype(float, copy=False).reshape(-1)
    except (TypeError, ValueError):
        raise InputError("the points must be real numbers, or an array of them") from None
    ends = equation.end_point(0), equation.end_point(1)
    a, b = (
        way * _LARGEST if end is None else float(loose_ball(end))
        for way, end in zip((-1, 1), ends, strict=True)
    )
    values = numpy.where(numpy.isnan(flat), numpy.nan, 0.0)
    inside = (a <= flat) & (flat <= b)
    for end, place in zip(ends, (a, b), strict=True):
        if end is not None and not has_limits(equation, end):
            values[flat == place], inside[flat == place] = numpy.nan, False
    own = flat[inside]
    if len(own):
        known = known or build([])
        between = own[(a < own) & (own < b)]
        if len(between) and (missed := known.misses(between)):
            known = build([Number(Fraction(point)) for point in missed])
        values[inside] = known(own)
    return values.reshape(points.shape)[()]


class ApproxFunction:
    """One component of a mode, times a factor. Use the constructor at the mode's precision."""

    def __init__(self, mode: Mode, component: int, factor: arb) -> None:
        spans: list[tuple[float, float, numpy.ndarray]] = []
        for (end, left), (_, right), solution in mode.cells():

            def value(offset: arb, solution: Callable[[arb], tuple[arb, arb]] = solution) -> float:
                return float((solution(offset)[component] * factor).mid())

            spans += _fitted(value, constant(end.point), left.mid(), right.mid())
        starts, stops, series = map(numpy.array, zip(*spans, strict=True))
        self._starts, self._scales = starts, _PARTS / (stops - starts)
        self._terms = numpy.einsum("sn,npt->tsp", series, _to_parts()).reshape(_TERMS, -1).copy()
        self._mirror = (float(mode.both_ends), mode.parity * (1 - 2 * component)) if mode.parity else None
        self._reach = starts[0], stops[-1]
        # Beyond a cut at which it has faded, the function is taken to be zero.
        sizes = numpy.abs(series).sum(axis=1)
        self._covers = [
            not is_cut or sizes[-side] < _FADED * sizes.max() for side, is_cut in enumerate(mode.is_cut)
        ]

    def misses(self, x: numpy.ndarray) -> list[float]:
        """Return the outermost of these points that lie beyond the mesh, and matter."""
        low, high = self._reach
        if self._mirror:
            high = self._mirror[0] - low
        covers = self._covers[0], self._covers[0 if self._mirror else 1]
        return [x.min()] * bool(not covers[0] and x.min() < low) + [x.max()] * bool(
            not covers[1] and x.max() > high
        )

    def __call__(self, x: numpy.ndarray) -> numpy.ndarray:
        """Take a flat array of finite points in the closed interval."""
        return numpy.concatenate([self._at(x[i : i + _CHUNK]) for i in range(0, len(x), _CHUNK)])

    def _at(self, x: numpy.ndarray) -> numpy.ndarray:
        if self._mirror:
            image = self._mirror[0] - x
            is_image, x = image <= x, numpy.minimum(x, image)
        x = x.clip(*self._reach)
        span = self._starts[1:].searchsorted(x, side="right")
        t = (x - self._starts.take(span)) * self._scales.take(span)
        part = numpy.minimum(t.astype(numpy.intp), _PARTS - 1)
        t -= part
        part += span * _PARTS
        total = self._terms[-1].take(part)
        for terms in self._terms[-2::-1]:
            total *= t
            total += terms.take(part)
        if self._mirror and self._mirror[1] < 0:
            total *= 1 - 2 * is_image
        return total


def _fitted(
    value: Callable[[arb], float], origin: arb, left: arb, right: arb
) -> Iterator[tuple[float, float, numpy.ndarray]]:
    """Yield from left to right the spans of a cell, each with a Chebyshev series that has converged."""
    nodes, transform = _interpolation()
    pending, size = [(left, right, 0)], 0.0
    while pending:
        a, b, depth = pending.pop()
        start, stop = float((origin + a).mid()), float((origin + b).mid())
        if not stop - start > 1e-300:
            continue
        middle, half = ((a + b) / 2).mid(), ((b - a) / 2).mid()
        series = transform @ numpy.array([value(middle + half * node) for node in nodes])
        size = max(size, abs(series).max())
        is_short = depth >= _MOST_HALVINGS or stop - start < _SHORTEST_SPAN * abs(start)
        if is_short or abs(series[-3:]).max() <= _TOLERANCE * size:
            yield start, stop, series
        else:
            pending += [(middle, b, depth + 1), (a, middle, depth + 1)]


@cache
def _interpolation() -> tuple[list[float], numpy.ndarray]:
    nodes = chebyshev.chebpts1(_NODES)
    return nodes.tolist(), numpy.linalg.inv(chebyshev.chebvander(nodes, _NODES - 1))


@cache
def _to_parts() -> numpy.ndarray:
    """Entry (n, p, t) is the coefficient of s^t in T_n on part p, where s runs from 0 to 1."""
    nodes, transform = _interpolation()
    x = (2 * numpy.arange(_PARTS)[:, None] + 1 + numpy.array(nodes)) / _PARTS - 1
    local = numpy.einsum("mi,pin->npm", transform[:_TERMS], chebyshev.chebvander(x, _NODES - 1))
    shifted = [chebyshev.Chebyshev.basis(m, [0, 1]).convert(kind=Polynomial).coef for m in range(_TERMS)]
    return local @ numpy.array([numpy.pad(powers, (0, _TERMS - len(powers))) for powers in shifted])
