"""Raising the bits until each integral has its digits, however small it is, or is as good as zero."""

from collections.abc import Callable, Hashable, Mapping
from typing import NamedTuple, TypeVar

from flint import arb

from mpsl.arithmetic.ball import GUARD_DIGITS, Ball, certified_ball
from mpsl.arithmetic.precision import bits_for_digits
from mpsl.shooting.integrals.steer_accuracy import FIRST_SPARE_BITS, missing_bits, next_bits
from mpsl.shooting.retry import precision_for, with_enough_bits

Key = TypeVar("Key", bound=Hashable)


class Enclosure(NamedTuple):
    """`estimated_size` is about what the value would be if nothing in it cancelled."""

    value: arb
    estimated_size: arb

    def times(self, factor: arb) -> "Enclosure":
        return Enclosure(self.value * factor, self.estimated_size * abs(factor))


def certified(
    attempt: Callable[[list[Key], int], Mapping[Key, Enclosure]], keys: list[Key], digits: int
) -> dict[Key, Ball]:
    """Call `attempt` with the keys that are still open and more and more bits, and return all their balls."""
    first = bits = bits_for_digits(digits + GUARD_DIGITS) + FIRST_SPARE_BITS
    found: dict[Key, arb] = {}
    pending = keys
    while pending:
        enclosures = with_enough_bits(lambda bits, own=pending: attempt(own, bits), bits)  # type: ignore[misc]
        found |= {key: enclosures[key].value for key in pending}
        with precision_for(bits):
            missing = {key: missing_bits(*enclosures[key], digits, bits) for key in pending}
        pending = [key for key in pending if missing[key] > 0]
        if (following := next_bits(bits, first, max(missing.values()))) is None:
            break
        bits = following
    with precision_for(bits):
        return {key: certified_ball(found[key], digits) for key in keys}
