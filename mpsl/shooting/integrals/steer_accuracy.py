"""How much more effort the integrals need. `certified_ball` checks the radii in the end."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import arb

from mpsl.arithmetic.ball import GUARD_DIGITS
from mpsl.arithmetic.bounds import estimated_log2
from mpsl.arithmetic.precision import bits_for_digits

_FIRST_SPARE_BITS, _SPARE_BITS = 20, 12
_LEAST_CANCELLATION = 30  # digits that must cancel, beyond those asked for, before a ball is left around zero
_MOST_EXTRA_BITS, _MOST_DEPTH = 2000, 20_000
_FEW = 30
_UNRESOLVED_BITS, _ORDINARY_LOSS = 16, 40


class Effort(NamedTuple):
    """Series aim at relative errors of 2^-bits. A function is followed until it has faded by `depth` bits."""

    bits: int
    depth: int


class EffortPlanner:
    """A radius far above the errors of the series is due to the cuts, as a rule, and needs only depth."""

    def __init__(self, digits: int, count: int) -> None:
        self._digits, self._first = digits, bits_for_digits(digits + GUARD_DIGITS) + _FIRST_SPARE_BITS
        self._first += 3 * count.bit_length() * (count > _FEW)  # a large matrix has small entries
        self.effort = Effort(self._first, self._first)
        self._radius_before_deepening = math.inf

    def missing_bits(self, value: arb, size: arb) -> float:
        """Return the bits by which the radius should fall, or 0. `size` is the value without cancellation."""
        if not (value.is_finite() and size.is_finite()):
            return self.effort.bits / 2
        if value.is_exact():
            return 0
        radius, digits = estimated_log2(value.rad()), self._digits
        if not value.contains(0):
            return max(0, radius - estimated_log2(value.abs_lower()) + bits_for_digits(digits + GUARD_DIGITS))
        if not estimated_log2(size) > radius + _UNRESOLVED_BITS:  # all of it lies where a function has faded
            return self.effort.depth
        deep = estimated_log2(size) - bits_for_digits(digits + max(digits, _LEAST_CANCELLATION))
        return max(0, radius - min(deep, -bits_for_digits(2 * digits) - 2))

    def try_harder(self, open_ones: Sequence[tuple[arb, arb]]) -> bool:
        """Raise the effort for these values and sizes, unless it is at its limit."""
        bits, depth = self.effort
        missing = math.ceil(min(max(self.missing_bits(*one) for one in open_ones), 2 * depth)) + _SPARE_BITS
        radius = max(estimated_log2(value.rad()) for value, _ in open_ones)
        loss = max(estimated_log2(value.rad()) - estimated_log2(size) + bits for value, size in open_ones)
        if loss > _ORDINARY_LOSS and radius < self._radius_before_deepening - _SPARE_BITS:
            self._radius_before_deepening = radius
            self.effort = Effort(bits, depth + missing + (depth - bits) // 2)
            return depth < _MOST_DEPTH + self._first
        self._radius_before_deepening = math.inf
        more, most = min(missing, 2 * bits) + (bits - self._first) // 4, 2 * self._first + _MOST_EXTRA_BITS
        self.effort = Effort(min(most, bits + more), depth + more)
        return bits < most
