"""Raising the bits until each integral has its digits, however small it is, or is as good as zero."""

from collections.abc import Callable, Hashable, Mapping
from typing import NamedTuple, TypeVar

from flint import arb

from mpsl.arithmetic.ball import Ball, certified_ball
from mpsl.shooting.integrals.steer_accuracy import Effort, EffortPlanner
from mpsl.shooting.retry import precision_for, with_enough_bits

Key = TypeVar("Key", bound=Hashable)


class Enclosure(NamedTuple):
    """`estimated_size` is about what the value would be if nothing in it cancelled."""

    value: arb
    estimated_size: arb

    def times(self, factor: arb) -> "Enclosure":
        return Enclosure(self.value * factor, self.estimated_size * abs(factor))


def certified(
    attempt: Callable[[list[Key], Effort], Mapping[Key, Enclosure]], keys: list[Key], digits: int
) -> dict[Key, Ball]:
    """Call `attempt` with the keys that are still open and ever more effort, and return all the balls."""
    planner, pending = EffortPlanner(digits, len(keys)), keys
    found: dict[Key, Enclosure] = {}

    def with_bits(bits: int) -> Mapping[Key, Enclosure]:
        return attempt(pending, Effort(bits, planner.effort.depth + bits - planner.effort.bits))

    while pending:
        found |= with_enough_bits(with_bits, planner.effort.bits)
        with precision_for(planner.effort.bits):
            pending = [key for key in pending if planner.missing_bits(*found[key]) > 0]
            if pending and not planner.try_harder([found[key] for key in pending]):
                break
    with precision_for(planner.effort.bits):
        return {key: certified_ball(found[key].value, digits) for key in keys}
