"""A function given by a table, as one polynomial between each two points."""

import hashlib
from bisect import bisect_left
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import pairwise
from math import perm
from typing import Any, NamedTuple, TypeVar

from flint import arb, ctx

from mpsl.arithmetic.bounds import to_arb
from mpsl.arithmetic.disc import Disc, NotAnalytic
from mpsl.arithmetic.precision import working_precision
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import compare, decided, show
from mpsl.formulas.exact.algebra import add, multiply, number
from mpsl.formulas.exact.special import Computed, Special
from mpsl.formulas.expression import ZERO, Expr

KINDS = {"linear": "straight lines", "spline": "a not-a-knot cubic spline", "step": "steps"}
EXTRAPOLATIONS = {"polynomial": "the end pieces go on", "constant": "the end values hold"}

_CONTINUOUS_DERIVATIVES = {"step": -1, "linear": 0, "spline": 2}
_MOST_EXACT_POINTS = 12  # the exact slopes of a spline grow by some digits with each point
_SPARE_BITS = 64

Value = TypeVar("Value", Fraction, arb)


class Rule(NamedTuple):
    """What holds between the points, one of KINDS, and beyond them, one of EXTRAPOLATIONS or nothing."""

    between: str
    beyond: str | None = None


class Interpolant(Special):
    """The parameters are its name, its Rule, the increasing xs, the ys, and the places of the two ends.

    Each prime after the name takes one derivative. It has no value of its own: `branch` gives the
    polynomial that stands for it on a stretch. Stretch i lies between the points i and i + 1, so the
    stretches beyond the data are -1 and len(xs) - 1.
    """

    label = "a tabulated function"

    @staticmethod
    def identity(parameters: tuple[Any, ...]) -> str:
        values = [(hex(x.numerator), hex(x.denominator)) for column in parameters[2:4] for x in column]
        return hashlib.sha256(repr((parameters[:2], values)).encode()).hexdigest()

    @property
    def name(self) -> str:
        return self.parameters[0].rstrip("'")

    @property
    def order(self) -> int:
        return self.parameters[0].count("'")

    @property
    def rule(self) -> Rule:
        return self.parameters[1]

    @property
    def xs(self) -> list[Fraction]:
        return self.parameters[2]

    @property
    def ys(self) -> list[Fraction]:
        return self.parameters[3]

    @property
    def stretches(self) -> range:
        return range(-1, len(self.xs)) if self.rule.beyond else range(len(self.xs) - 1)

    def on_disc(self, z: Disc) -> Disc:
        raise NotAnalytic("a tabulated function has no value outside its data")

    def slope(self) -> "Interpolant":
        """Return the derivative, unless this function may jump: then that would hold deltas."""
        if self.order > _CONTINUOUS_DERIVATIVES[self.rule.between]:
            cause = f"interpolated as {KINDS[self.rule.between]}"
        elif self.order and self.rule.beyond == "constant":
            cause = "held constant beyond the data"
        else:
            return Interpolant(self.parameters[0] + "'", *self.parameters[1:])
        raise UnsupportedError(
            f"{self.parameters[0]:.40} has jumps, since {self.name:.40} is {cause}, so it has no derivative"
        )

    def branch(self, i: int, u: Expr) -> Expr:
        """Return the value at u, for u on stretch i."""
        inner = min(max(i, 0), len(self.xs) - 2)
        if i != inner and self.rule.beyond == "constant":
            return ZERO if self.order else number(self.ys[max(i, 0)])
        total: Expr = ZERO
        for n, c in reversed(list(enumerate(self._coefficients(inner)))[self.order :]):
            total = multiply(total, add(u, number(-self.xs[inner])))
            total = add(total, multiply(number(perm(n, self.order)), c))
        return total

    def at_point(self, j: int) -> Expr:
        """Return the value at point j. A step begins at its point, but a slope that jumps there has none."""
        return self.value_at(number(self.xs[j])) if self.order else number(self.ys[j])

    def value_at(self, u: Expr) -> Expr:
        """Return the value at a constant, unless the function jumps there."""
        xs = self.xs

        def side(x: Fraction) -> int:
            return decided(compare(number(x), u), f"{show(u)} is a point of the data of {self.name:.40}")

        j = bisect_left(xs, 0, key=side)
        is_a_point = j < len(xs) and not side(xs[j])
        values = [self.branch(i, u) for i in (j - 1, j)[: 1 + is_a_point] if i in self.stretches]
        if is_a_point and not self.order:
            values.append(number(self.ys[j]))
        if not values:
            raise self.is_left(f"at {show(u)}")
        is_continuous = self.order <= _CONTINUOUS_DERIVATIVES[self.rule.between] and not (
            self.order and self.rule.beyond == "constant" and j in (0, len(xs) - 1)
        )
        if not is_continuous and compare(values[0], values[-1]) != 0:
            raise InputError(f"{self.parameters[0]:.40} jumps at {show(u)}, where either side could be meant")
        return values[-1]

    def is_left(self, where: str) -> InputError:
        """Return the error for an argument that leaves the data."""
        (first, last), xs = self.parameters[4], self.xs
        return InputError(
            f"the interval leaves the data of {self.name} {where}: they run from {show(number(xs[0]))} "
            f"({first}) to {show(number(xs[-1]))} ({last}). To go on beyond them, give --extrapolate "
            "constant or polynomial"
        )

    def _coefficients(self, i: int) -> list[Expr]:
        """Return those of the powers of u - xs[i] on stretch i, before any derivative."""
        xs, ys = self.xs, self.ys
        if self.rule.between == "step":
            return [number(ys[i])]
        if self.rule.between == "linear":
            return [number(ys[i]), number((ys[i + 1] - ys[i]) / (xs[i + 1] - xs[i]))]
        if self._exact_cubics:
            return [number(c) for c in (ys[i], *self._exact_cubics[i])]
        return [number(ys[i]), *(_Coefficient(self, i, n).expr for n in range(3))]

    @cached_property
    def _exact_cubics(self) -> list[tuple[Fraction, Fraction, Fraction]] | None:
        """A ball cannot prove a coefficient zero, which decides how an end piece grows."""
        if len(self.xs) <= _MOST_EXACT_POINTS:
            return cubics([b - a for a, b in pairwise(self.xs)], _secants(self))
        return _one_cubic(self.xs, self.ys)


def _one_cubic(xs: list[Fraction], ys: list[Fraction]) -> list[tuple[Fraction, Fraction, Fraction]] | None:
    """If all the points lie on the cubic through the first four, that is their spline."""
    h = [b - a for a, b in pairwise(xs[:4])]
    b, c, d = cubics(h, [(ys[i + 1] - ys[i]) / h[i] for i in range(3)])[0]
    found = []
    for x, y in zip(xs, ys, strict=True):
        t = x - xs[0]
        if y != ys[0] + t * (b + t * (c + t * d)):
            return None
        found.append((b + t * (2 * c + 3 * t * d), c + 3 * t * d, d))
    return found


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
