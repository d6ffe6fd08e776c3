"""How many bits each step of the search should aim at, and how far apart its trial points should lie."""

import math

from flint import arb

from mpsl.arithmetic.ball import target_radius
from mpsl.arithmetic.bounds import estimated_log2
from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.retry import precision_for
from mpsl.shooting.search.steer_phase import CLOSEST_BITS, ROUGH_BITS, WkbPhase
from mpsl.shooting.search.steer_plan import FAR, is_long_list
from mpsl.shooting.search.steer_search import SLACK, Tolerance
from mpsl.shooting.window import Window

CHEAP_DECAY = 100
_DIRECT_BITS = 160  # up to here a second stage costs more than it saves
_BITS_PER_SHARED_EIGENVALUE = 64  # a wide window costs as much as bits/64 narrow ones
_MAX_WINDOW_BYTES = 5e8
_GAIN_PER_STAGE, _LAST_STAGE_STRETCH = 4, 1.25
_WRAPPING_BITS = 5
_BITS_PER_PRODUCT = 4  # what each doubling of a block adds to its error bound
_MARGINS_IN_A_WINDOW = 997  # a prime, so that the spare edges miss round numbers


class PrecisionPlan:
    """`least_bits` tell eigenvalues apart, and `steering_bits` tell them from the threshold too."""

    def __init__(self, phase: WkbPhase) -> None:
        self.phase = phase
        self.least_bits = phase.offset_bits + ROUGH_BITS // 2
        self.steering_bits = self.least_bits + (0 if phase.threshold is None else CLOSEST_BITS)

    def tolerance(self, digits: int) -> Tolerance:
        """Aim at the promise, in smaller units than 1 if the whole spectrum is small."""
        unit = self.phase.spacing.min(arb(1)).mid()
        return lambda lam: target_radius(lam / unit, digits) * unit

    def bits_to_search(self, indices: list[int], upper: arb, needed: int) -> int:
        """Return the bits for a window that ends at `upper`, if its eigenvalues need that many in the end."""
        bits = max(needed if _is_direct(indices, needed) else _stage(needed, ROUGH_BITS), self.least_bits)
        bits += _WRAPPING_BITS + self._log_cells(indices[-1], upper) + self.phase.closeness(upper)
        return bits + _BITS_PER_PRODUCT * indices[-1].bit_length() * is_long_list(indices)

    def bits_to_narrow(self, bracket: Bracket, tolerance: Tolerance) -> int:
        """Return the bits of the next stage, or 0 if the bracket is narrow enough."""
        with precision_for(ROUGH_BITS):
            target = tolerance(bracket.ball)
            if bracket.width < SLACK * target:
                return 0
            scale = estimated_log2(bracket.ball.abs_upper() + self.phase.spacing)
            needed, known = (math.ceil(scale - estimated_log2(size)) for size in (target, bracket.width))
        goal = _stage(needed, _GAIN_PER_STAGE * max(known, ROUGH_BITS // 2))
        # Inside a cluster of m eigenvalues a new bit costs what the earlier ones did, up to m.
        cost = min(bracket.n_inside, max(1, bracket.bits / max(known, 1)))
        return max(goal + _WRAPPING_BITS, bracket.bits + math.ceil(cost * (goal - known)) + 4)

    def bits_to_count(self, lam: arb) -> int:
        return self.least_bits + self.phase.closeness(lam) + self._density(lam) + ROUGH_BITS // 2

    def bits_of_decay(self, window: Window, bits: int) -> int:
        """Close to the threshold, the leading bits of λ are no part of the decay in a tail."""
        return bits - min(self.phase.closeness(window.upper), bits // 2)

    def points_beside(self, lam: arb, side: int, extra_bits: int) -> tuple[list[arb], int]:
        """Return points to that side of λ, which come closer with more bits, and the bits of their mesh."""
        density, bits = self._density(lam), ROUGH_BITS // 2 + extra_bits
        gap = self.phase.height(lam) * arb(2) ** -(density + bits // 2) + lam.rad()
        return [
            (lam.mid() + side * gap * factor).mid() for factor in (2, 3, 5)
        ], self.least_bits + density + bits

    def edges_with_spares(self, lower: arb, upper: arb, last_index: int) -> tuple[list[arb], list[arb]]:
        """Offer other edges further out, in case an eigenvalue or a zero of y sits on the first."""
        margin = upper - lower + (self.phase.spacing if last_index < FAR else 0)
        if self.phase.threshold is not None:
            margin = margin.min(self.phase.threshold - upper)
        margin /= _MARGINS_IN_A_WINDOW
        return [(lower - margin * i).mid() for i in range(3)], [(upper + margin * i).mid() for i in range(3)]

    def _density(self, lam: arb) -> int:
        """Return the bits by which the gaps near a far λ are small beside its height."""
        with precision_for(self.steering_bits):
            return math.ceil(min(max(0, estimated_log2(self.phase.at(lam.mid()) / FAR)), ROUGH_BITS))

    def _log_cells(self, k: int, lam: arb) -> int:
        """Errors add up over the cells, which the zeros, the barriers and the break points call for."""
        with precision_for(self.least_bits):
            decay = int(float(self.phase.decay(lam).min(arb(CHEAP_DECAY))))
        return (k + 4 * decay + 4 * (len(self.phase.equation.pieces) - 1)).bit_length()


def _is_direct(indices: list[int], bits: int) -> bool:
    """Say whether one wide window at full precision is the cheaper way, and fits in memory."""
    estimated_bytes = (indices[-1] + 10) * bits * bits / 3
    shared = len(indices) > bits / _BITS_PER_SHARED_EIGENVALUE and estimated_bytes < _MAX_WINDOW_BYTES
    return bits <= _DIRECT_BITS or shared


def _stage(needed: int, affordable: int) -> int:
    """Return the bits to aim at next, on a ladder that ends exactly at `needed`."""
    while needed > affordable * _LAST_STAGE_STRETCH:
        needed = needed // _GAIN_PER_STAGE + 4
    return needed
