"""Break points: a formula as one branch without abs, sign or floor between each two neighbouring points."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import cmp_to_key, partial
from itertools import pairwise
from typing import NamedTuple

from mpsl.equation.pieces.cover import Unproved, prove_sign
from mpsl.equation.pieces.span import Span
from mpsl.equation.pieces.split import Splitter
from mpsl.equation.pieces.steer_zeros import (
    check_break_count,
    proposed_floor,
    proposed_levels,
    proposed_value,
    proposed_zeros,
)
from mpsl.errors import UnsupportedError
from mpsl.formulas.decisions import compare, decided, sign
from mpsl.formulas.exact.algebra import add, is_constant, multiply, number, rational_line, subtract
from mpsl.formulas.exact.factoring import factored, split_exponential
from mpsl.formulas.expression import Call, Expr, Number, Power, Product, Sum, children, whole
from mpsl.formulas.functions.elementary import call, power
from mpsl.formulas.functions.interpolants import Interpolant
from mpsl.formulas.vanishing import is_wild
from mpsl.messages import about

_MOST_BREAKS_OF_DATA = 60_000


class Piecewise(NamedTuple):
    """Points in increasing order, both ends included, and the formula that holds between each two."""

    points: list[Expr]
    branches: list[Expr]

    def pieces(self) -> Iterator[tuple[Span, Expr]]:
        outer = self.points[0], self.points[-1]
        for (a, b), branch in zip(pairwise(self.points), self.branches, strict=True):
            yield Span(a, b, outer), branch


def piecewise(expr: Expr, a: Expr, b: Expr) -> Piecewise:
    """Cut (a, b) where an argument of abs or sign, a divisor or the base of a root is found to vanish."""
    formula = _Cutter(a, b).cut(expr)
    if tables_in(expr):
        for span, branch in formula.pieces():
            for table in tables_in(branch):
                raise table.is_left(str(span))
    return formula


def tables_in(expr: Expr) -> set[Interpolant]:
    own = {expr.name} if isinstance(expr, Call) and isinstance(expr.name, Interpolant) else set()
    return own.union(*map(tables_in, children(expr)))


def is_zero_free(expr: Expr, a: Expr, b: Expr) -> bool:
    """Say whether a formula that is continuous inside (a, b) is proved to have no zero there."""
    for span, branch in cut_at_zeros(piecewise(expr, a, b)).pieces():
        part, signs = Splitter(span).leading(split_exponential(factored(branch))[1])
        inner = [(end, n) for end, n in zip(span.ends, part.orders, strict=True) if not span.is_outer(end)]
        if 0 in signs or any(sign(n) != 0 or is_wild(part.g, end) for end, n in inner):
            return False
        try:
            prove_sign(part.g, span, signs[0])
        except Unproved:
            return False
    return True


def cut_at_zeros(formula: Piecewise) -> Piecewise:
    return _cut_at(formula, proposed_zeros)


def cut_at_points(formula: Piecewise, points: list[Expr]) -> Piecewise:
    """Cut the formula at these increasing points inside it too."""
    ends = [formula.points[0], *points, formula.points[-1]]
    return overlay(formula, Piecewise(ends, ends[1:]))[0]


def _cut_at(formula: Piecewise, propose: Callable[..., list[Expr]], of_data: int = 0) -> Piecewise:
    points, branches = formula.points[:1], []
    for span, branch in formula.pieces():
        zeros = sorted(propose(branch, span), key=cmp_to_key(order))
        if zeros and not order(span.a, zeros[0]) == order(zeros[-1], span.b) == -1:
            raise AssertionError("a break point lies outside its span")
        for point in (*zeros, span.b):
            if point is span.b or order(points[-1], point):
                points.append(point)
                branches.append(branch)
        check_break_count(len(points) - len(formula.points), of_data)
    return Piecewise(points, branches)


def overlay(first: Piecewise, second: Piecewise) -> tuple[Piecewise, Piecewise]:
    """Return the two formulas, each cut at the points of both."""
    points, mine, theirs = first.points[:1], [], []
    i = j = 0
    while i < len(first.branches):
        mine.append(first.branches[i])
        theirs.append(second.branches[j])
        side = order(first.points[i + 1], second.points[j + 1])
        points.append(first.points[i + 1] if side <= 0 else second.points[j + 1])
        i, j = i + (side <= 0), j + (side >= 0)
    check_break_count(len(points) - 2, _MOST_BREAKS_OF_DATA)
    return Piecewise(points, mine), Piecewise(points, theirs)


def order(x: Expr, y: Expr) -> int:
    return decided(compare(x, y), "two break points are the same")


class _Cutter:
    def __init__(self, a: Expr, b: Expr) -> None:
        self._ends = [a, b]
        self._known: dict[int, Piecewise] = {}  # the formula outlives this, which keeps the ids unique

    def cut(self, expr: Expr) -> Piecewise:
        if id(expr) not in self._known:
            self._known[id(expr)] = self._compute(expr)
        return self._known[id(expr)]

    def _compute(self, expr: Expr) -> Piecewise:
        inner = list(map(self.cut, children(expr)))
        match expr:
            case Call(name, _) if name in ("abs", "sign"):
                argument = cut_at_zeros(inner[0])
                return Piecewise(argument.points, [_resolved(name, u, span) for span, u in argument.pieces()])
            case Call(Interpolant() as table, _):
                return _tabulated(table, inner[0])
            case Call("floor", _):
                return _steps(inner[0])
            case Call("log", _):
                inner = [cut_at_zeros(inner[0])]
            case Power(_, exponent) if (whole(exponent) or 0) <= 0:
                inner = [cut_at_zeros(inner[0])]
        pairs = zip(inner, children(expr), strict=True)
        if all(len(formula.branches) == 1 and formula.branches[0] is child for formula, child in pairs):
            return Piecewise(self._ends, [expr])
        match expr:
            case Call(name, _):
                return _mapped(partial(call, name), inner[0])
            case Power(_, exponent):
                return _mapped(partial(power, exponent=exponent), inner[0])
        assert isinstance(expr, Sum | Product)
        return _combined(add if isinstance(expr, Sum) else multiply, inner)


def _mapped(function: Callable[[Expr], Expr], formula: Piecewise) -> Piecewise:
    branches = []
    for span, branch in formula.pieces():
        with about(span):
            branches.append(function(branch))
    return Piecewise(formula.points, branches)


def _combined(operation: Callable[[Expr, Expr], Expr], operands: list[Piecewise]) -> Piecewise:
    """Combine by halves, so that a sum of n steps costs n log n."""
    if len(operands) == 1:
        return operands[0]
    half = len(operands) // 2
    first, second = overlay(_combined(operation, operands[:half]), _combined(operation, operands[half:]))
    return Piecewise(first.points, list(map(operation, first.branches, second.branches)))


def _steps(argument: Piecewise) -> Piecewise:
    """Return the floor of the argument, with each step proved to lie between two whole numbers."""
    points, branches = argument.points[:1], list[Expr]()
    for span, u in argument.pieces():
        crossings = [
            point for level in proposed_levels(u, span) for point in proposed_zeros(subtract(u, level), span)
        ]
        for step, _ in _cut_at(Piecewise([span.a, span.b], [u]), lambda *_, found=crossings: found).pieces():
            points.append(step.b)
            branches.append(call("floor", u) if is_constant(u) else _level(u, step))
        check_break_count(len(points) - 2)
    return Piecewise(points, branches)


def _tabulated(table: Interpolant, argument: Piecewise) -> Piecewise:
    """Cut where the argument passes a point of the table. Outside the data the call stays, and may cancel."""
    points, branches = argument.points[:1], list[Expr]()
    for span, u in argument.pieces():
        xs = table.xs
        crossings = [x for knot in xs for x in proposed_zeros(subtract(u, number(knot)), span)]
        for step, _ in _cut_at(
            Piecewise([span.a, span.b], [u]), lambda *_, found=crossings: found, len(xs)
        ).pieces():
            points.append(step.b)
            branches.append(_between_points(table, u, step))
    return Piecewise(points, branches)


def _between_points(table: Interpolant, u: Expr, span: Span) -> Expr:
    xs = table.xs
    i = bisect_right(xs, proposed_value(u, span)) - 1
    sides = {j: _sign_inside(subtract(u, number(xs[j])), span) for j in (i, i + 1) if 0 <= j < len(xs)}
    for j, side in sides.items():
        if not side:  # u rests on a point
            return table.at_point(j)
    is_on_stretch = all(side == (1 if j == i else -1) for j, side in sides.items())
    return table.branch(i, u) if is_on_stretch and i in table.stretches else Call(table, u)


def _level(u: Expr, span: Span) -> Expr:
    level = proposed_floor(u, span)
    if [_sign_inside(subtract(u, number(n)), span) for n in (level, level + 1)] not in ([1, -1], [0, -1]):
        raise UnsupportedError(f"the steps of floor cannot be located exactly {span}")
    return number(level)


def _resolved(name: str, u: Expr, span: Span) -> Expr:
    """Return abs(u) or sign(u) on a span where u is proved to keep one sign."""
    if is_constant(u):
        return call(name, u)
    side = number(_sign_inside(u, span))
    return multiply(side, u) if name == "abs" else side


def _sign_inside(u: Expr, span: Span) -> int:
    if isinstance(span.a, Number) and isinstance(span.b, Number) and (line := rational_line(u)):
        at_ends = [line[0] * point + line[1] for point in (span.a.value, span.b.value)]
        if min(at_ends) >= 0 or max(at_ends) <= 0:
            return 1 if max(at_ends) > 0 else -1
    part, signs = Splitter(span).leading(u)
    try:
        prove_sign(part.g, span, signs[0])
    except Unproved as failure:
        raise UnsupportedError(
            f"the break point near {failure.place} cannot be located exactly: an argument of abs, sign, "
            "heaviside, floor, min or max may vanish there. Write the point itself, as in abs(x - 1/3)"
        ) from None
    return signs[0]
