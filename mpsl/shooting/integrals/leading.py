"""Sums of expansions of which only the leading size matters."""

from collections.abc import Sequence
from contextlib import suppress

from mpsl.arithmetic.bounds import Undecided
from mpsl.asymptotics.expansion import Expansion, bounded, summed


def leading_sum(parts: Sequence[Expansion]) -> Expansion:
    """Add them up, with the largest first.

    Two of the smaller scales may be equal for just one value of a parameter, and cannot be ordered. Each part
    is then taken as a bounded multiple of its lead, which has to be compared only with the largest.
    """
    with suppress(Undecided):
        return summed(parts)
    return summed(bounded(part.over_lead, part.lead) for part in parts if not part.is_zero)
