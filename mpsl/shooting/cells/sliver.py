"""The last sliver at an end, which is bounded and not expanded."""

from collections.abc import Sequence
from fractions import Fraction

from flint import arb

from mpsl.arithmetic.bounds import Undecided, plus_minus
from mpsl.asymptotics.expansion import Beyond
from mpsl.equation.ends.tail import Tail
from mpsl.equation.equation import Piece
from mpsl.formulas.enclosures.evaluate import constant, enclose_near_end
from mpsl.formulas.exact.algebra import subtract
from mpsl.formulas.expression import ONE, End
from mpsl.shooting.cells.cell import ChartCell, Solution
from mpsl.shooting.charts.cell_coefficients import CellCoefficients
from mpsl.shooting.charts.system import ChartSystem, exponent_at, terms_of, times_power
from mpsl.shooting.matrices import Vector, apply
from mpsl.shooting.step import Step
from mpsl.shooting.window import Window


class Sliver(ChartCell):
    """The cell from the end of a chart up to s = `far`, over which ∫1/p <= P and ∫|q - λ w| <= K."""

    has_steps = True

    def __init__(self, system: ChartSystem, far: Fraction, window: Window) -> None:
        self.coefficients = CellCoefficients(system, Fraction(0), far, window)
        self.P, self.K = sliver_integrals(system.shifted, system.chart.end, system.distance(far), window)

    def steps(self) -> list[Step]:
        return [short_step(self.P, self.K)]

    def solution(self, nodes: Sequence[Vector], epsilon: arb) -> Solution:
        y, f = nodes[0]
        change = apply([plus_minus(error) for error in short_step(self.P, self.K).errors], (y, f))
        return lambda _: (y + change[0], f + change[1])


def short_step(P: arb, K: arb) -> Step:
    """Return the step, given bounds on its integrals. Its errors hold over any part of it, either way."""
    # Each pair of Picard steps multiplies the bound by at most P K.
    product = P * K
    if not product < 1:
        raise Undecided("the sliver at an end is too long")
    total = 1 / (1 - product)
    return Step(
        [(arb(1), arb(0), arb(0), arb(1))], (product * total, P * total, K * total, product * total), P, K
    )


def sliver_integrals(piece: Piece, end: End, reach: arb, window: Window) -> tuple[arb, arb]:
    """Bound ∫1/p and ∫|q - λ w| within `reach` of an end, for a piece shifted to the window's centre."""
    if tail := piece.tail_at(end):
        u = (constant(subtract(piece.b, piece.a)) / reach).lower()
        return tail_integrals(tail, u, window)
    integrals = []
    for terms in terms_of(piece):
        total = arb(0)
        for term in terms:
            exponent = exponent_at(term, end)
            size = enclose_near_end(times_power((term,), piece, end, exponent), end, reach).bound()
            rise = constant(subtract(ONE, exponent))
            if not rise > 0:
                raise Undecided("an exponent is not separated from 1")
            total += size * reach**rise / rise
        integrals.append(total)
    P, V, W = integrals
    return P.upper(), (V + window.radius * W).upper()


def tail_integrals(tail: Tail, u: arb, window: Window) -> tuple[arb, arb]:
    """Bound ∫1/p and ∫|q - λ w| from u on, at a regular end."""
    if not u > 0:
        raise Undecided("the start of a tail is not proved positive")
    P, Q, W = tail.integrals(Beyond(u))
    return P, (Q + window.size * W).upper()
