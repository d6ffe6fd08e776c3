"""From an equation and a window to the parts that a count must cross. `steer_partition` only proposes."""

from functools import partial

from mpsl.equation.equation import Equation
from mpsl.shooting.counting.partition import Partition
from mpsl.shooting.crossing.purpose import MAX_CELLS
from mpsl.shooting.ends.domain import Part, domain_of, is_even_chain
from mpsl.shooting.search.steer_partition import choose_cuts, decay_for, gaps_in_barriers, is_worth_a_survey
from mpsl.shooting.search.steer_phase import WkbPhase
from mpsl.shooting.window import Window


def partition_of(
    equation: Equation, phase: WkbPhase, window: Window, bits: int, most_cells: int = MAX_CELLS
) -> Partition:
    """Cut off the tails and leave out the barriers, where that changes no eigenvalue by 2^-bits."""
    cuts, estimated_decay = choose_cuts(phase, window, bits, most_cells=most_cells)
    domain = domain_of(equation, window, cuts, halved=equation.symmetric)
    if (
        is_worth_a_survey(estimated_decay, bits)
        and not (partition := without_barriers(domain, bits)).is_whole
    ):
        return partition
    if is_even_chain(equation) and not domain.mirrored:
        return Partition(domain_of(equation, window, halved=True))
    return Partition(domain)


def without_barriers(domain: Part, bits: int) -> Partition:
    return Partition(domain, partial(gaps_in_barriers, decay_for(bits)))
