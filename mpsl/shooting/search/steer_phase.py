"""Where to look for an eigenvalue, by the WKB phase ∫√((λw - q)⁺/p). Nothing here is proved."""

import math
from collections.abc import Iterator
from operator import attrgetter

from flint import arb, ctx

from mpsl.arithmetic.bounds import Undecided, estimated_log2
from mpsl.arithmetic.precision import working_precision
from mpsl.equation.equation import Equation
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.shooting.ends.steer_tail_cuts import TailProfile, TailSample
from mpsl.shooting.retry import with_enough_bits
from mpsl.shooting.search.steer_samples import Sample, samples_of, walls_of

# How much closer to the threshold than its size λ may come.
CLOSEST_BITS = 512
ROUGH_BITS = 64

_SAMPLES_IN_A_WELL = 4
_MAX_REFINEMENTS = 60
_CLOSE_ENOUGH = 0.06  # half turns
_NEGLIGIBLE_TURNS = 0.001
_STEPS_TO_THE_THRESHOLD = 60


class WkbPhase:
    """The phase in half turns, which is within about 1 of k at λ_k.

    `spacing` is the unit of λ. Between regular ends λ_k is near spacing · k² for large k.
    """

    def __init__(self, equation: Equation) -> None:
        self.equation = equation
        self.samples: list[Sample | TailSample] = list(samples_of(equation))
        if not self.samples:
            raise Undecided("the coefficients cannot be evaluated")
        self.spacing = (sum((sample.weight for sample in self.samples), arb(0)) ** -2).mid()
        self._walls = walls_of(equation)
        self.threshold: arb | None = None
        with working_precision(ctx.prec + CLOSEST_BITS):
            self.tails = [TailProfile(end) if end else None for end in equation.open_ends]
            if equation.threshold is not None:
                self.threshold = constant(equation.threshold).mid()
        self.samples += [sample for tail in self.tails if tail for sample in tail.wells()]
        self.samples.sort(key=attrgetter("level"))
        if any(self.tails) and self.offset_bits < ctx.prec:
            gap = (self.inverse(1.5) - self.inverse(0.5)).mid()
            self.spacing = gap if 0 < gap < self.spacing else self.spacing

    @property
    def offset_bits(self) -> int:
        """The bits that the height of the potential takes up before eigenvalues can be told apart."""
        return math.ceil(max(0, estimated_log2(self.samples[0].level / self.spacing)))

    def height(self, lam: arb) -> arb:
        """Return about how far λ may move before the solution changes its shape."""
        height = (abs(lam - self.samples[0].level) + self.spacing).mid()
        return height if self.threshold is None else min(height, abs(self.threshold - lam).mid())

    def closeness(self, lam: arb) -> int:
        """Return the bits that it takes to tell λ from the threshold."""
        if self.threshold is None:
            return 0
        ratio = (abs(self.threshold) + self.spacing) / (self.threshold - lam.mid())
        return math.ceil(min(max(0, estimated_log2(ratio)), 4 * CLOSEST_BITS))

    def at(self, lam: arb) -> arb:
        total = sum((turns for tail in self.tails if tail for turns in _turns(tail, lam)), arb(0))
        for sample in self.samples:
            if not sample.level < lam:
                break
            total += sample.weight * (lam - sample.level).sqrt()
        return total.mid()

    def decay(self, lam: arb) -> arb:
        """Return ∫√((q - λw)⁺/p) over the samples, the log of the factor by which a solution can decay."""
        above = (sample for sample in self.samples if sample.level > lam)
        in_walls = sum(
            ((P * (Q - lam * W)).sqrt() for P, Q, W in self._walls if P * (Q - lam * W) > 0), arb(0)
        )
        return sum((math.pi * sample.weight * (sample.level - lam).sqrt() for sample in above), in_walls)

    def inverse(self, phase: float) -> arb:
        """Return a λ with about this phase, and one below the bottom if the phase is not positive.

        It stays clear of the threshold, if the phase is not reached below that.
        """
        if phase <= 0:
            return (2 * self.inverse(0.25) - self.inverse(0.75)).mid()
        for _ in range(_MAX_REFINEMENTS):
            lam = self._bisect(phase) if self.threshold is None else self._below(self.threshold, phase)
            if self.samples[min(len(self.samples), _SAMPLES_IN_A_WELL) - 1].level < lam:
                break
            if any(self.tails) and not self._is_coarse(lam):
                break
            coarse, self.samples = self.samples[:_SAMPLES_IN_A_WELL], self.samples[_SAMPLES_IN_A_WELL:]
            self.samples += [part for sample in coarse for part in sample.split()]
            self.samples = sorted(self.samples or coarse, key=attrgetter("level"))
        return lam

    def _is_coarse(self, lam: arb) -> bool:
        """Say whether the few samples below λ, or the walls beside them, hold much of the phase."""
        lowest = self.samples[:_SAMPLES_IN_A_WELL]
        return lowest[0].level < lam and any(
            s.weight * abs(lam - s.level).sqrt() > _CLOSE_ENOUGH for s in lowest
        )

    def _bisect(self, phase: float) -> arb:
        low, reach = self.samples[0].level, self.spacing * phase**2
        while self.at((low + reach).mid()) < phase:
            reach *= 4
        return self._between(low, reach, phase)

    def _below(self, threshold: arb, phase: float) -> arb:
        gaps = [(threshold - self.samples[0].level).mid()]
        if not gaps[0] > 0:
            return (threshold - self.spacing).mid()
        found = [arb(0)]
        for _ in range(_STEPS_TO_THE_THRESHOLD):
            gaps.append(gaps[-1] / 4)
            found.append(self.at((threshold - gaps[-1]).mid()))
            if found[-1] > phase:
                return self._between((threshold - gaps[-2]).mid(), gaps[-2] - gaps[-1], phase)
            if found[-1] - found[-2] < _NEGLIGIBLE_TURNS and len(found) > _SAMPLES_IN_A_WELL:
                break
        last = next(gap for gap, turns in zip(gaps[1:], found[1:], strict=True) if turns > found[-1] - 0.25)
        return (threshold - last).mid()

    def _between(self, low: arb, reach: arb, phase: float) -> arb:
        for _ in range(200):
            found = self.at(middle := (low + reach).mid())
            if abs(found - phase) < _CLOSE_ENOUGH:
                break
            low, reach = middle if found < phase else low, reach / 2
        return middle


def surveyed_phase(equation: Equation) -> WkbPhase:
    """Return the phase, sampled with enough bits to tell eigenvalues apart."""

    def attempt(bits: int) -> WkbPhase:
        phase = WkbPhase(equation)
        if phase.offset_bits > bits:
            raise Undecided("q is too large beside the spacing of the eigenvalues")
        return phase

    return with_enough_bits(attempt, ROUGH_BITS)


def _turns(tail: TailProfile, lam: arb) -> Iterator[arb]:
    offset, before = lam - tail.base, arb(0)
    for sample in tail.samples(tail.led):
        turns = (sample.weight * (offset - sample.height).sqrt()).mid() if sample.height < offset else arb(0)
        yield turns
        if turns <= before and turns < _NEGLIGIBLE_TURNS:
            return
        before = turns
