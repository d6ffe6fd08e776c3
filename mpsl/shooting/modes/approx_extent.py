"""The stretch of x on which an eigenfunction is worth showing. Nothing here is proved."""

import math
from itertools import islice
from typing import NamedTuple

from flint import arb

from mpsl.shooting.counting.approx_phase import ApproxPhase
from mpsl.shooting.ends.approx_tail import ApproxTail

_VISIBLE_DECAY = 5
_TOO_STEEP = 40  # a finite end is shown unless this much decay lies before the last step to it
_LAST_STEP = 1000
_FAINT = 0.02  # the share of the phase that may lie beyond the stretch
_MOST_STRIPS = 400


class _Spot(NamedTuple):
    x: arb
    turns: arb  # of the phase, or minus the decay in a barrier


def extent(phase: ApproxPhase, lam: arb) -> tuple[arb | None, arb | None]:
    """Return where to stop at the left and at the right, or None for a finite end that can be shown."""
    equation, spots = phase.equation, [_spot(s.x, s.weight, lam - s.level) for s in phase.samples]
    for tail in filter(None, phase.tails):
        spots += _in_tail(tail, lam)
    spots.sort(key=lambda spot: spot.x)
    found: list[arb | None] = []
    for side, outwards in enumerate((spots[::-1], spots)):
        end, edge = equation.end_point(side), None
        if equation.open_ends[side]:
            beyond = outwards[_last_in_a_well(outwards) :]
            edge = _after_decay(beyond, _VISIBLE_DECAY) or beyond[0].x
            if end is not None and not _after_decay(beyond, _TOO_STEEP):
                edge = None
        found.append(edge)
    return found[0], found[1]


def _spot(x: arb, weight: arb, energy: arb) -> _Spot:
    turns = weight * abs(energy.mid()).sqrt()
    return _Spot(x.mid(), (turns if energy > 0 else -math.pi * turns).mid())


def _in_tail(tail: ApproxTail, lam: arb) -> list[_Spot]:
    spots, decay = [], arb(0)
    for strip in islice(tail.strips(tail.led), _MOST_STRIPS):
        spots.append(_spot(tail.x_at(strip.far), strip.weight, lam - tail.base - strip.height))
        decay = decay - spots[-1].turns if spots[-1].turns < 0 else arb(0)
        if decay > _TOO_STEEP or (tail.tail.approach.length is not None and strip.far > _LAST_STEP):
            break
    return spots


def _last_in_a_well(outwards: list[_Spot]) -> int:
    total = sum((spot.turns for spot in outwards if spot.turns > 0), arb(0))
    left = _FAINT * total.min(arb(1))
    for i in reversed(range(len(outwards))):
        if outwards[i].turns > 0 and (left := left - outwards[i].turns) < 0:
            return i
    return 0


def _after_decay(outwards: list[_Spot], decay: float) -> arb | None:
    left, before = arb(decay), outwards[0]
    for spot in outwards:
        if spot.turns < 0 and (left := left + spot.turns) < 0:
            return (spot.x + (before.x - spot.x) * left / spot.turns / 2).mid()
        before = spot
    return None
