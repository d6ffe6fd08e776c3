"""Cells that need no mesh: a delta, and the link that joins the two ends."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import arb

from mpsl.equation.equation import Coupling, Jump
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.expression import End, Expr
from mpsl.shooting.cells.cell import Cell, Edge, Solution
from mpsl.shooting.matrices import Vector, union
from mpsl.shooting.step import Step
from mpsl.shooting.window import Window

_EXACT = (arb(0),) * 4


@dataclass(frozen=True)
class Joint(Cell):
    """A step at x that stands between sections. `is_barrier` says that it adds no negative energy."""

    has_steps = True

    x: Expr
    step: Step
    window: Window
    is_barrier: bool = False
    start: Fraction = Fraction(0)
    stop: Fraction = Fraction(1)

    def __post_init__(self) -> None:
        if not (self.start in (0, 1) and self.stop in (0, 1)):
            raise AssertionError("a joint cannot be cut")

    def serves(self, window: Window) -> bool:
        return self.window is window

    def edge(self, side: int) -> Edge:
        return End(self.x, 1), arb(0)

    def steps(self) -> list[Step]:
        return [self.step]

    def solution(self, nodes: Sequence[Vector], epsilon: arb) -> Solution:
        return lambda _: union(*nodes)


def across_jump(jump: Jump, window: Window, share: float = 1) -> Joint:
    q, w = share * constant(jump.q), share * constant(jump.w)
    V, G, zero, one = q - window.centre * w, -window.radius * w, arb(0), arb(1)
    step = Step([(one, zero, V, one), (zero, zero, G, zero)], _EXACT, zero, (abs(V) + abs(G)).upper())
    return Joint(jump.x, step, window, q >= window.upper * w)


def across_link(coupling: Coupling, x: Expr, window: Window) -> Joint:
    """The link is a change of scale, or a stretch with q = w = 0 between two deltas.

    So it holds at most one zero. Lyapunov's inequality does not see the scale, and P = K = 2 keeps it
    from reaching across.
    """
    return Joint(x, Step([list(map(constant, coupling.link))], _EXACT, arb(2), arb(2)), window)
