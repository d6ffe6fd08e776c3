"""Where to look for an eigenvalue, by the WKB phase ∫√((λw - q)⁺/p). Nothing here is proved."""

import math
from fractions import Fraction

from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.disc import NotAnalytic
from mpsl.problem.chart import Chart
from mpsl.problem.equation import Equation
from mpsl.shooting.ends import is_smooth
from mpsl.shooting.segment import Segment, difference, scaled

_SAMPLES = 24
_GRADING = 3


class ApproxPhase:
    """The phase in half turns, which is within about 1 of k at λ_k."""

    def __init__(self, equation: Equation) -> None:
        self._samples: list[tuple[arb, arb]] = []  # q/w, and the weight of √(λ - q/w)
        count = max(2, _SAMPLES // (2 * len(equation.pieces)))
        for piece in equation.pieces:
            half = scaled(difference(piece.b, piece.a), Fraction(1, 2))
            for end in (piece.left, piece.right):
                self._sample(
                    Segment(piece, Chart(end, half, 1 if is_smooth(piece, end) else _GRADING)), count
                )
        if not self._samples:
            raise Undecided("the coefficients cannot be evaluated")
        self._samples.sort(key=lambda sample: sample[0])
        self.spacing = (sum((weight for _, weight in self._samples), arb(0)) ** -2).mid()

    def _sample(self, segment: Segment, count: int) -> None:
        step = 1 / arb(count)
        for i in range(count):
            try:
                P, Q, W = (disc.centre.real for disc in segment.enclose((i + 0.5) * step, step, arb(0)))
            except NotAnalytic:
                continue
            if P > 0 and W > 0:
                self._samples.append(((Q / W).mid(), ((P * W).sqrt() / math.pi).mid()))

    def at(self, lam: arb) -> arb:
        total = arb(0)
        for level, weight in self._samples:
            if not level < lam:
                break
            total += weight * (lam - level).sqrt()
        return total.mid()

    def inverse(self, phase: float) -> arb:
        """Return a λ with about this phase, and one below the bottom if the phase is not positive."""
        if phase <= 0:
            return (self.inverse(0.25) - self.spacing).mid()
        low = self._samples[0][0]
        reach = self.spacing * phase**2
        while self.at(low + reach) < phase:
            low, reach = (low + reach).mid(), reach * 4
        for _ in range(200):
            reach /= 2
            middle = (low + reach).mid()
            found = self.at(middle)
            if abs(found - phase) < 0.05:
                return middle
            if found < phase:
                low = middle
        return low
