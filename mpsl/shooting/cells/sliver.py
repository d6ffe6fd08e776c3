"""The last sliver at an end, which is bounded and not expanded."""

from dataclasses import dataclass
from fractions import Fraction

from flint import arb

from mpsl.arithmetic.bounds import Undecided, to_arb
from mpsl.asymptotics.expansion import Beyond
from mpsl.equation.ends.tail import Tail
from mpsl.equation.equation import Piece
from mpsl.formulas.enclosures.evaluate import constant, enclose_near_end
from mpsl.formulas.exact.algebra import subtract
from mpsl.formulas.expression import ONE, End
from mpsl.shooting.cells.step import Step
from mpsl.shooting.charts.system import Segment, coefficients, exponent_at, times_power
from mpsl.shooting.matrices import Matrix
from mpsl.shooting.window import Window


@dataclass(frozen=True)
class Sliver:
    """The stretch within `reach` of an end, over which ∫1/p <= P and ∫|q - λ w| <= K."""

    end: End
    reach: arb
    P: arb
    K: arb

    @property
    def errors(self) -> Matrix:
        """Bound the difference from I of the transfer matrix over any part of it, either way."""
        return self.step.errors

    @property
    def step(self) -> Step:
        return short_step(self.P, self.K)


def short_step(P: arb, K: arb) -> Step:
    """Return the step across a stretch with these bounds on its integrals."""
    # Each pair of Picard steps multiplies the bound by at most P K.
    product = P * K
    if not product < 1:
        raise Undecided("the sliver at an end is too long")
    total = 1 / (1 - product)
    return Step(
        [(arb(1), arb(0), arb(0), arb(1))], (product * total, P * total, K * total, product * total), P, K
    )


def bound_sliver(piece: Piece, end: End, reach: arb, window: Window) -> Sliver:
    """Bound the integrals for a piece that is shifted to the centre of the window."""
    if tail := piece.tail_at(end):
        u = (constant(subtract(piece.b, piece.a)) / reach).lower()
        return Sliver(end, reach, *tail_integrals(tail, u, window))
    integrals = []
    for terms in coefficients(piece):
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
    return Sliver(end, reach, P.upper(), (V + window.radius * W).upper())


def tail_integrals(tail: Tail, u: arb, window: Window) -> tuple[arb, arb]:
    """Bound ∫1/p and ∫|q - λ w| from u on, at a regular end."""
    if not u > 0:
        raise Undecided("the start of a tail is not proved positive")
    P, Q, W = tail.integrals(Beyond(u))
    return P, (Q + window.size * W).upper()


def sliver_below(segment: Segment, s: Fraction, window: Window) -> Sliver:
    """Return the sliver from the end of the segment's chart up to s."""
    if segment.shift is None or not segment.shift == window.centre:
        raise AssertionError("the segment is not shifted to the centre of the window")
    chart = segment.chart
    return bound_sliver(segment.shifted, chart.end, constant(chart.length) * to_arb(s) ** chart.power, window)
