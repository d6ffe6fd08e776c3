"""A function given by a table, as one polynomial between each two points."""

import hashlib
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any, TypeVar

from flint import arb, ctx

from mpsl.arithmetic.bounds import to_arb
from mpsl.arithmetic.disc import Disc, NotAnalytic
from mpsl.arithmetic.precision import working_precision
from mpsl.formulas.exact.algebra import add, multiply, number
from mpsl.formulas.exact.special import Computed, Special
from mpsl.formulas.expression import ZERO, Expr

KINDS = {"linear": "straight lines", "spline": "a not-a-knot cubic spline", "step": "steps"}

_MOST_EXACT_POINTS = 12  # the exact slopes of a spline grow by some digits with each point
_SPARE_BITS = 64

Value = TypeVar("Value", Fraction, arb)


class Interpolant(Special):
    """The parameters are its name, its kind, the increasing xs, the ys, and the places of the two ends.

    It has no value of its own: `branch` gives the polynomial that stands for it.
    """

    label = "a tabulated function"

    @staticmethod
    def identity(parameters: tuple[Any, ...]) -> str:
        values = [(hex(x.numerator), hex(x.denominator)) for column in parameters[2:4] for x in column]
        return hashlib.sha256(repr((parameters[:2], values)).encode()).hexdigest()

    @property
    def xs(self) -> list[Fraction]:
        return self.parameters[2]

    @property
    def ys(self) -> list[Fraction]:
        return self.parameters[3]

    def on_disc(self, z: Disc) -> Disc:
        raise NotAnalytic("a tabulated function has no value outside its data")

    def branch(self, i: int, u: Expr) -> Expr:
        """Return the value at u, for u between the points i and i + 1."""
        _, kind, xs, ys, _ = self.parameters
        coefficients: list[Expr] = [number(ys[i])]
        if kind == "linear":
            coefficients.append(number((ys[i + 1] - ys[i]) / (xs[i + 1] - xs[i])))
        elif kind == "spline" and len(xs) <= _MOST_EXACT_POINTS:
            coefficients += map(number, self._exact_cubics[i])
        elif kind == "spline":
            coefficients += (_Coefficient(self, i, n).expr for n in range(3))
        total: Expr = ZERO
        for c in reversed(coefficients):
            total = add(multiply(total, add(u, number(-xs[i]))), c)
        return total

    @cached_property
    def _exact_cubics(self) -> list[tuple[Fraction, Fraction, Fraction]]:
        return cubics([b - a for a, b in pairwise(self.xs)], _secants(self))


class _Coefficient(Computed):
    def ball(self) -> arb:
        spline, i, n = self.parameters
        return _cubics_as_balls(spline, ctx.prec)[i][n]


@lru_cache(maxsize=16)
def _cubics_as_balls(spline: Interpolant, bits: int) -> list[tuple[arb, arb, arb]]:
    with working_precision(bits + _SPARE_BITS):
        return cubics([to_arb(b - a) for a, b in pairwise(spline.xs)], list(map(to_arb, _secants(spline))))


def _secants(table: Interpolant) -> list[Fraction]:
    xs, ys = table.xs, table.ys
    return [(ys[i + 1] - ys[i]) / (xs[i + 1] - xs[i]) for i in range(len(xs) - 1)]


def cubics(h: list[Value], d: list[Value]) -> list[tuple[Value, Value, Value]]:
    """Return the coefficients of t, t² and t³ on each stretch, given the lengths h and the secants d."""
    s = _slopes(h, d)
    return [
        (s[i], (3 * d[i] - 2 * s[i] - s[i + 1]) / h[i], (s[i] + s[i + 1] - 2 * d[i]) / (h[i] * h[i]))
        for i in range(len(h))
    ]


def _slopes(h: list[Value], d: list[Value]) -> list[Value]:
    """Solve for the slopes at the points. Two points give a line, and three a parabola."""
    if len(h) < 3:
        bend: Value = (d[-1] - d[0]) / (h[0] + h[-1])
        ends = [d[0] - bend * h[0], d[-1] + bend * h[-1]]
        return ends if len(h) == 1 else [ends[0], d[0] + bend * h[0], ends[1]]

    def at_an_end(h0: Value, h1: Value, d0: Value, d1: Value) -> Value:
        """With one cubic across the second point, h1 s0 + (h0 + h1) s1 has this value."""
        return ((3 * h0 + 2 * h1) * h1 * d0 + h0 * h0 * d1) / (h0 + h1)

    first, last = at_an_end(h[0], h[1], d[0], d[1]), at_an_end(h[-1], h[-2], d[-1], d[-2])
    # At each inner point y'' is continuous. With the two outer slopes eliminated, the diagonal dominates.
    diagonal = [2 * (a + b) for a, b in pairwise(h)]
    right = [3 * (h[i + 1] * d[i] + h[i] * d[i + 1]) for i in range(len(h) - 1)]
    for i, known in ((0, first), (-1, last)):
        diagonal[i], right[i] = diagonal[i] / 2, right[i] - known
    for i in range(1, len(diagonal)):
        factor = h[i + 1] / diagonal[i - 1]
        diagonal[i], right[i] = diagonal[i] - factor * h[i - 1], right[i] - factor * right[i - 1]
    s: list[Value] = [right[-1] / diagonal[-1]]
    for i in reversed(range(len(diagonal) - 1)):
        s.append((right[i] - h[i] * s[-1]) / diagonal[i])
    s.append((first - (h[0] + h[1]) * s[-1]) / h[1])
    s.reverse()
    s.append((last - (h[-1] + h[-2]) * s[-1]) / h[-2])
    return s
