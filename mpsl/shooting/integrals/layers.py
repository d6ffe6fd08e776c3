"""What lives on the common mesh: the eigenfunctions of one equation, and the kernels that multiply them."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cmp_to_key
from typing import NamedTuple

from flint import arb

from mpsl.arithmetic.bounds import estimated_log2
from mpsl.asymptotics.expander import Approach
from mpsl.equation.conditions.linear import Ends
from mpsl.equation.equation import Equation, Piece, first_u
from mpsl.equation.pieces.breaks import order
from mpsl.formulas.decisions import loose_ball, simplify
from mpsl.formulas.exact.algebra import HALF, add, multiply, number, subtract
from mpsl.formulas.expression import Expr
from mpsl.shooting.window import Window


class Extent(NamedTuple):
    """The formulas of the piece hold from a to b."""

    a: Expr
    b: Expr
    piece: Piece


class Layer(ABC):
    """Formulas on an interval. `points` are its finite ends and every other point that the mesh must have."""

    ends: Ends
    points: list[Expr]

    @abstractmethod
    def extents(self, cuts: Ends) -> list[Extent]:
        """Cover the interval from left to right, and each infinite end at least as far as its cut."""


@dataclass(frozen=True, eq=False)
class State:
    """An eigenfunction, up to a positive factor, whose eigenvalue lies in the ball `lam`.

    `equation` holds the conditions that it meets, and `parity` is as for a Mode. A complex
    eigenfunction is two states: its real part, and its imaginary part.
    """

    equation: Equation
    parity: int
    lam: arb
    is_imaginary: bool = False


class Family(Layer):
    """Some eigenfunctions of one equation."""

    def __init__(self, equation: Equation, states: Sequence[State]) -> None:
        self.equation, self.states = equation, tuple(states)
        self.ends = ends_of(equation)
        self.points = [equation.pieces[0].a, *(piece.b for piece in equation.pieces)]
        self.middle = None
        if any(state.parity for state in states):
            self.middle = multiply(HALF, add(self.points[0], self.points[-1]))
            self.points = in_order([*self.points, self.middle])
        self._windows: dict[tuple[State, ...], Window] = {}

    def window(self, states: tuple[State, ...]) -> Window:
        """Return the least window that serves these states."""
        if states not in self._windows:
            lower, upper = min(s.lam.lower() for s in states), max(s.lam.upper() for s in states)
            self._windows[states] = Window(lower, upper)
        return self._windows[states]

    def extents(self, cuts: Ends) -> list[Extent]:
        own = [Extent(piece.a, piece.b, piece) for piece in self.equation.pieces]
        return [*self._far_extents(0, cuts[0]), *own, *self._far_extents(1, cuts[1])]

    def _far_extents(self, side: int, cut: Expr | None) -> Iterable[Extent]:
        end = self.equation.open_ends[side]
        if not (end and end.sections_out_to and cut is not None):
            return
        near = first_u(end.octave)
        octaves = math.floor(octaves_to(end.tail.approach, cut) - math.log2(near) + 1.01)
        for section in end.sections_out_to(near * 2 ** max(1, octaves)):
            piece = section.piece
            yield Extent(_inside(piece, section.start), _inside(piece, section.stop), piece)


def ends_of(equation: Equation) -> Ends:
    return equation.end_point(0), equation.end_point(1)


def in_order(points: Iterable[Expr]) -> list[Expr]:
    """Sort the points, and keep the first of those that are equal."""
    found: list[Expr] = []
    for point in sorted(points, key=cmp_to_key(order)):
        if not found or order(found[-1], point):
            found.append(point)
    return found


def index_of(x: Expr, points: list[Expr]) -> int:
    """Return the number of the sorted points that lie below x."""
    key = cmp_to_key(order)
    return bisect_left(points, key(x), key=key)


def point_at(approach: Approach, u: Fraction) -> Expr:
    """Return the x that has this u, on the way to an infinite end."""
    return add(approach.end.point, number(approach.end.direction * u))


def octaves_to(approach: Approach, x: Expr) -> float:
    """Return about log2 of the u of a point on the way to an infinite end, and -inf before its origin."""
    u = approach.end.direction * loose_ball(subtract(x, approach.end.point))
    return estimated_log2(u) if u > 0 else -math.inf


def _inside(piece: Piece, share: Fraction) -> Expr:
    if share in (0, 1):
        return piece.b if share else piece.a
    return simplify(add(piece.a, multiply(number(share), subtract(piece.b, piece.a))))
