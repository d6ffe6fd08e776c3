"""How hard to try for a count at the threshold, and where to count if there is none."""

import math
from decimal import Decimal
from fractions import Fraction

from flint import arb

from mpsl.arithmetic.ball import EXACT
from mpsl.arithmetic.bounds import estimated_log2, to_fraction
from mpsl.shooting.crossing.purpose import MAX_CELLS
from mpsl.shooting.retry import precision_for
from mpsl.shooting.search.steer_phase import CLOSEST_BITS, WkbPhase

FIRST_BITS, LAST_BITS, BITS_ON_A_RUNG = (12, 40), (120,), (12, 64, 160)
FAR_TAIL_BITS = 128

_DECADES_BELOW = (30, 12, 6, 3, 1)
_CHEAP_COUNT = 300
_CHEAP_CELLS, _CELLS_PER_ZERO, _CELLS_PER_PIECE = 1200, 12, 4
_DECADES_OF_A_UNIT_SCALE = 6


def affordable_cells(phase: WkbPhase, needed: int) -> int:
    zeros = min(_turns(phase), _CHEAP_COUNT + 2 * needed) if is_worth_counting(phase, needed) else 2 * needed
    return min(
        int(_CHEAP_CELLS + _CELLS_PER_ZERO * zeros + _CELLS_PER_PIECE * len(phase.equation.pieces)), MAX_CELLS
    )


def is_worth_counting(phase: WkbPhase, needed: int) -> bool:
    return _turns(phase) < _CHEAP_COUNT + 2 * needed


def rungs(phase: WkbPhase, needed: int) -> tuple[Decimal, list[Decimal], list[Decimal]]:
    """Return a short decimal above the levels needed, some closer to the threshold, and some further."""
    assert phase.threshold is not None
    with precision_for(phase.offset_bits + CLOSEST_BITS):
        first = _decades(phase.threshold - phase.inverse(1.1 * needed + 2))
        unit = _decades(phase.spacing)
    unit = 0 if unit > -_DECADES_OF_A_UNIT_SCALE else unit
    threshold = to_fraction(phase.threshold)

    def below(place: int) -> Decimal:
        return EXACT.scaleb(Decimal(round(threshold / Fraction(10) ** place) - 1), place)

    closer = [below(unit - decades) for decades in _DECADES_BELOW if unit - decades < first]
    places = {first + 1, *(min(unit, first) + (max(unit - first, 0) * i) // 4 + 1 for i in range(1, 5))}
    return below(first), closer, [below(place) for place in sorted(places) if place > first]


def _turns(phase: WkbPhase) -> float:
    assert phase.threshold is not None
    with precision_for(phase.offset_bits + CLOSEST_BITS):
        return float(phase.at(phase.threshold).min(arb(MAX_CELLS)))


def _decades(x: arb) -> int:
    return math.floor(estimated_log2(x) * math.log10(2))
