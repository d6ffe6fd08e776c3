"""Choosing where to cut tails and barriers, from estimates of the decay. `partition` checks each choice."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from flint import arb

from mpsl.arithmetic.bounds import estimated_log2
from mpsl.shooting.counting.barriers import Place, Stretch
from mpsl.shooting.crossing.purpose import MAX_CELLS, TooManyCells
from mpsl.shooting.ends.boundary import satisfying
from mpsl.shooting.ends.domain import Cuts
from mpsl.shooting.search.steer_phase import WkbPhase
from mpsl.shooting.window import Window

# An error at a cut fades like exp(-2 · decay), so a bit takes log(2)/2 of decay.
_DECAY_PER_BIT, _SPARE_DECAY = 0.35, 4
# A survey pays only where the interval holds this many times the decay that one cut keeps.
_WORTH_A_SURVEY = 3
_SHARE_FOR_A_TAIL = 16  # of the cells that a cheap count may have


def choose_cuts(
    phase: WkbPhase,
    window: Window,
    bits: int,
    past: tuple[arb, arb] = (arb(0), arb(0)),
    most_cells: int = MAX_CELLS,
) -> tuple[Cuts, arb]:
    """Return cuts that lie well past these u, and about the log of all the decay between them."""
    equation, cuts, decay = phase.equation, [], phase.decay(window.upper)
    conditions = satisfying(equation.left, 1), satisfying(equation.right, -1)
    for side, tail in enumerate(phase.tails):
        u = None
        if tail and not (equation.symmetric and side):
            u, more = tail.cut(conditions[side], window, bits, past[side])
            if most_cells < MAX_CELLS and tail.least_cells(u) > most_cells / _SHARE_FOR_A_TAIL:
                raise TooManyCells
            decay += 2 * more if equation.symmetric else more
        cuts.append(u)
    return (cuts[0], cuts[1]), decay


def decay_for(bits: int) -> float:
    return _DECAY_PER_BIT * bits + _SPARE_DECAY


def is_worth_a_survey(whole_decay: arb, bits: int, times: int = _WORTH_A_SURVEY) -> bool:
    return whole_decay > times * decay_for(bits)


def gaps_in_barriers(
    decay: float, stretches: Sequence[Stretch], removable: Sequence[Place]
) -> Iterator[Stretch]:
    """Yield what can be left out of each barrier, keeping that much decay on its open sides."""
    for is_barrier, run in groupby(stretches, key=lambda stretch: stretch.is_barrier):
        barrier = list(run)
        if not is_barrier:
            continue
        start: Place | None = barrier[0].start
        stop: Place | None = barrier[-1].stop
        if start not in removable:
            start = _depth(barrier, 1, decay)
        # Something must remain even if the barrier is the whole interval.
        if stop not in removable or start in removable:
            stop = _depth(barrier, -1, decay)
        if start and stop and start < stop:
            yield Stretch(start, stop)


def _depth(barrier: list[Stretch], way: int, decay: float | arb) -> Place | None:
    """Return a place by which a solution that enters the barrier this way has decayed that much."""
    missing, last = arb(decay), barrier[-1 if way > 0 else 0]
    for stretch in barrier[::way]:
        (section, start), (_, stop) = stretch.start, stretch.stop
        if stretch.estimated_decay > 2 * missing:
            length = (stop - start) / 2 ** int(estimated_log2(stretch.estimated_decay / missing))
            return section, start + length if way > 0 else stop - length
        missing -= stretch.estimated_decay
        edge = stop if way > 0 else start
        if missing < 0 and 0 < edge < 1 and stretch is not last:
            return section, edge
        missing = missing.max(arb(1))
    return None
