"""Sums of expansions of which only the leading size matters."""

from collections.abc import Iterable

from mpsl.asymptotics.expansion import Expansion, bounded, summed


def leading_sum(parts: Iterable[Expansion]) -> Expansion:
    """Add them as bounded multiples of their leads, with the largest first.

    The smaller scales are then compared only with the largest. Two of them may be equal for just one value
    of a parameter, and could not be ordered.
    """
    return summed(bounded(part.over_lead, part.lead) for part in parts if not part.is_zero)
