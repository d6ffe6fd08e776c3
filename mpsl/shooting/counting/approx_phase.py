"""Where to look for an eigenvalue, by the WKB phase ∫√((λw - q)⁺/p). Nothing here is proved."""

import math
from dataclasses import dataclass
from fractions import Fraction
from operator import attrgetter

from flint import arb

from mpsl.arithmetic.bounds import Undecided, approx_log2
from mpsl.arithmetic.disc import NotAnalytic
from mpsl.equation.equation import Equation
from mpsl.shooting.cells.segment import Segment, is_smooth

_SAMPLES = 16
_GRADING = 3
_SAMPLES_IN_A_WELL = 4
_MAX_REFINEMENTS = 60
_CLOSE_ENOUGH = 0.06  # half turns


@dataclass(frozen=True)
class _Sample:
    """A stretch of s that adds weight · √(λ - level) to the phase."""

    level: arb
    weight: arb
    segment: Segment
    centre: arb
    width: arb


class ApproxPhase:
    """The phase in half turns, which is within about 1 of k at λ_k.

    `spacing` is the unit of λ on this interval: λ_k is near spacing · k² for large k.
    """

    def __init__(self, equation: Equation) -> None:
        self._samples: list[_Sample] = []
        count = max(2, _SAMPLES // (2 * len(equation.pieces)))
        for piece in equation.pieces:
            for end in (piece.left, piece.right):
                segment = Segment(piece, end, Fraction(1, 2), 1 if is_smooth(piece, end) else _GRADING)
                self._add(segment, arb(0.5), arb(1), count)
        if not self._samples:
            raise Undecided("the coefficients cannot be evaluated")
        self._samples.sort(key=attrgetter("level"))
        self.spacing = (sum((sample.weight for sample in self._samples), arb(0)) ** -2).mid()

    @property
    def offset_bits(self) -> int:
        """The bits that the height of the potential takes up before eigenvalues can be told apart."""
        return math.ceil(max(0, approx_log2(self._samples[0].level / self.spacing)))

    def height(self, lam: arb) -> arb:
        """Return about how far λ may move before the solution changes its shape."""
        return (abs(lam - self._samples[0].level) + self.spacing).mid()

    def at(self, lam: arb) -> arb:
        total = arb(0)
        for sample in self._samples:
            if not sample.level < lam:
                break
            total += sample.weight * (lam - sample.level).sqrt()
        return total.mid()

    def decay(self, lam: arb) -> arb:
        """Return ∫√((q - λw)⁺/p), the log of the factor by which a solution can decay."""
        above = (sample for sample in self._samples if sample.level > lam)
        return math.pi * sum((sample.weight * (sample.level - lam).sqrt() for sample in above), arb(0))

    def inverse(self, phase: float) -> arb:
        """Return a λ with about this phase, and one below the bottom if the phase is not positive."""
        if phase <= 0:
            return (2 * self.inverse(0.25) - self.inverse(0.75)).mid()
        for _ in range(_MAX_REFINEMENTS):
            lam = self._bisect(phase)
            if self._samples[min(len(self._samples), _SAMPLES_IN_A_WELL) - 1].level < lam:
                break
            coarse, self._samples = self._samples[:_SAMPLES_IN_A_WELL], self._samples[_SAMPLES_IN_A_WELL:]
            for sample in coarse:
                self._add(sample.segment, sample.centre, sample.width, 3)
            self._samples = sorted(self._samples or coarse, key=attrgetter("level"))
        return lam

    def _add(self, segment: Segment, centre: arb, width: arb, count: int) -> None:
        part = (width / count).mid()
        for i in range(count):
            middle = (centre + (i - (count - 1) / 2) * part).mid()
            try:
                P, Q, W = (disc.centre.real for disc in segment.enclose(middle, part, arb(0)))
            except NotAnalytic:
                continue
            if P > 0 and W > 0:
                weight = ((P * W).sqrt() / math.pi).mid()
                self._samples.append(_Sample((Q / W).mid(), weight, segment, middle, part))

    def _bisect(self, phase: float) -> arb:
        low, reach = self._samples[0].level, self.spacing * phase**2
        while self.at((low + reach).mid()) < phase:
            reach *= 4
        for _ in range(100):
            found = self.at(middle := (low + reach).mid())
            if abs(found - phase) < _CLOSE_ENOUGH:
                break
            low, reach = middle if found < phase else low, reach / 2
        return middle
