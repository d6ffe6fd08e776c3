"""Guessing a window of λ that holds the eigenvalues wanted, and the next one if it missed some."""

import math
from collections.abc import Callable
from functools import partial

from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.errors import CertificationError
from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.counting.counter import Counter
from mpsl.shooting.counting.probe import Baseline, Probe
from mpsl.shooting.crossing.purpose import MeshPurpose
from mpsl.shooting.retry import precision_for, with_enough_bits
from mpsl.shooting.search.parts_to_cross import partition_of
from mpsl.shooting.search.steer_far_index import FarIndexGuesser
from mpsl.shooting.search.steer_phase import CLOSEST_BITS, ROUGH_BITS
from mpsl.shooting.search.steer_plan import FAR, is_long_list
from mpsl.shooting.search.steer_precision import CHEAP_DECAY, PrecisionPlan
from mpsl.shooting.window import Window

_SHORTEST_LEAP, _LONGEST_LEAP = 2**3, 2**16
_RATIO_OF_GAPS = 16  # to the threshold: the upper edge sets the length of a tail, and the lower its cells
_PHASE_ERROR, _TURNS_BELOW, _TURNS_ABOVE = 0.01, 1.75, 0.5  # how far the phase at λ_k may be from k


class WindowChooser:
    """Each public method returns the lower and the upper edge of a window."""

    def __init__(
        self, plan: PrecisionPlan, baseline: Baseline, count_near: Callable[[arb, int], Probe]
    ) -> None:
        self.phase, self.baseline, self.count_near = plan.phase, baseline, count_near
        self._bits = plan.steering_bits

    def first(self, indices: list[int]) -> tuple[arb, arb]:
        with precision_for(self._bits + indices[-1].bit_length()):
            if indices[0] > FAR and not is_long_list(indices):
                guesser = FarIndexGuesser(self.phase, partial(self._count_about, indices[-1]))
                lower, upper = guesser.beside(indices[0], -1), guesser.beside(indices[-1], 1)
                if lower < upper:
                    return lower, upper
            upper = self.phase.inverse((1 + _PHASE_ERROR) * indices[-1] + _TURNS_ABOVE)
            if self.baseline.from_zero and not upper > 0:
                upper = (self.phase.height(arb(0)) / 2).mid()
            lower = self.phase.inverse((1 - _PHASE_ERROR) * indices[0] - _TURNS_BELOW)
            return self._affordable(lower, upper), upper

    def below(self, searched: Bracket, lowest: int, bits: int) -> tuple[arb, arb]:
        """Reach down to the index `lowest` from a window that was searched with these bits."""
        with precision_for(max(bits, self._bits)):
            upper = searched.lower if searched.n_inside else self._skip_down(searched)
            lower = self._beyond(upper, lowest - searched.below - 2)
            return self._affordable(lower.min(upper - 8 * (searched.upper - upper)).mid(), upper), upper

    def above(self, searched: Bracket, highest: int, bits: int, may_leap: bool) -> tuple[arb, arb]:
        """Reach up to the index `highest`."""
        with precision_for(max(bits, self._bits)):
            lower, threshold = searched.upper, self.phase.threshold
            reach = (2 if searched.n_inside else 8) * searched.width
            upper = self._beyond(lower, highest - searched.above + 1)
            if threshold is None or (searched.above > FAR and upper.max(lower + 2 * reach) < threshold):
                return lower, upper.max(lower + reach).mid()
            if may_leap and not searched.n_inside:
                lower = self._skip_up(searched, threshold)
            gap = threshold - lower
            wished = min(threshold - upper, gap / 2 if upper > lower else gap / _RATIO_OF_GAPS, key=arb.mid)
            return lower, (threshold - max(wished.mid(), (gap / _RATIO_OF_GAPS).mid())).mid()

    def _count_about(self, estimated_count: int, lam: arb) -> int:
        """Return the count at λ, or at a point that is far less than a gap away."""

        def attempt(bits: int) -> int:
            near = (lam - self.phase.height(lam) / (bits * estimated_count)).mid()
            window = Window(near, near)
            partition = partition_of(self.phase.equation, self.phase, window, bits - least + ROUGH_BITS // 4)
            (probe,) = Counter(partition, bits, self.baseline, MeshPurpose(1)).probe([near])
            if probe.count is None:
                raise Undecided("the number of zeros of the solution is undecided")
            return probe.count

        least = (
            self.phase.offset_bits
            + self.phase.closeness(lam)
            + estimated_count.bit_length()
            + ROUGH_BITS // 4
        )
        return with_enough_bits(attempt, least)

    def _skip_down(self, empty: Bracket) -> arb:
        """Leap towards the next eigenvalue below an empty window; a Robin end can put it far down."""
        edge, factor = empty.lower, _SHORTEST_LEAP
        while True:
            lam = (empty.upper - factor * (empty.upper - edge)).mid()
            probe = None if self.baseline.from_zero and lam < 0 else self.count_near(lam, -1)
            if probe and probe.count == empty.below:
                edge, factor = probe.lam, min(factor * factor, _LONGEST_LEAP)
            elif factor > _SHORTEST_LEAP:
                factor = _SHORTEST_LEAP
            else:
                return edge

    def _skip_up(self, empty: Bracket, threshold: arb) -> arb:
        """Leap towards the next eigenvalue above an empty window; it may be very weakly bound."""
        edge, gap = empty.upper, threshold - empty.upper
        # the gap shrinks by the ratio so many times without an eigenvalue, and with one
        passed, past = 0, None
        while past is None or past > passed + 1:
            times = 2 * passed + 1 if past is None else (passed + past) // 2
            lam = (threshold - gap / arb(_RATIO_OF_GAPS) ** times).mid()
            if self.phase.closeness(lam) > CLOSEST_BITS:
                raise CertificationError(f"eigenvalue {empty.above + 1} lies too close to the continuum")
            probe = self.count_near(lam, -1)
            edge, passed, past = (
                (probe.lam, times, past) if probe.count == empty.above else (edge, passed, times)
            )
        return edge

    def _beyond(self, lam: arb, turns: int) -> arb:
        """Return a λ about that many eigenvalues away."""
        return self.phase.inverse(float(self.phase.at(lam)) + turns)

    def _affordable(self, lower: arb, upper: arb) -> arb:
        """Raise a lower edge that would need a much finer mesh than the upper one does."""
        if (threshold := self.phase.threshold) is not None:
            lowest = (threshold - _RATIO_OF_GAPS * (threshold - upper)).mid()
            lower = lower if lowest < lower < upper else lowest
        elif not lower < upper:
            lower = (upper - self.phase.height(upper)).mid()
        limit = 4 * (self.phase.decay(upper) + math.pi * self.phase.at(upper)) + CHEAP_DECAY
        while self.phase.decay(lower) > limit:
            lower = (upper - (upper - lower) / 4).mid()
        return max(lower, min(upper, arb(0))) if self.baseline.from_zero else lower
