"""How many more bits an integral needs. `certified_ball` checks the radius in the end."""

import math

from flint import arb

from mpsl.arithmetic.ball import GUARD_DIGITS
from mpsl.arithmetic.bounds import estimated_log2
from mpsl.arithmetic.precision import bits_for_digits

FIRST_SPARE_BITS = 24

_SPARE_BITS = 12
_LEAST_CANCELLATION = 30  # digits that must cancel, beyond those asked for, before a ball is left around zero
_MOST_EXTRA_BITS = 2000
_UNRESOLVED_BITS = 16


def missing_bits(value: arb, size: arb, digits: int, bits: int) -> float:
    """Return the bits by which the radius should fall, or 0. The value was computed with that many bits."""
    if not (value.is_finite() and size.is_finite()):
        return bits / 2
    if value.is_exact():
        return 0
    radius = estimated_log2(value.rad())
    if not value.contains(0):
        return max(0, radius - estimated_log2(value.abs_lower()) + bits_for_digits(digits + GUARD_DIGITS))
    if not estimated_log2(size) > radius + _UNRESOLVED_BITS:  # all of it lies where a function has faded
        return bits
    deep = estimated_log2(size) - bits_for_digits(digits + max(digits, _LEAST_CANCELLATION))
    return max(0, radius - min(deep, -bits_for_digits(2 * digits) - 2))


def next_bits(bits: int, first: int, missing: float) -> int | None:
    """Return the bits of the next attempt, or None to stop."""
    most = 2 * first + _MOST_EXTRA_BITS
    if not (missing > 0 and bits < most):
        return None
    return min(most, bits + math.ceil(min(missing, 2 * bits)) + _SPARE_BITS + (bits - first) // 4)
