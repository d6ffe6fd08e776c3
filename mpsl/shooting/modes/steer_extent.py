"""The stretch of x on which an eigenfunction is worth showing. Nothing here is proved."""

import math
from itertools import islice
from typing import NamedTuple

from flint import arb

from mpsl.formulas.enclosures.evaluate import constant
from mpsl.shooting.ends.steer_tail_cuts import TailProfile
from mpsl.shooting.search.steer_phase import WkbPhase

_VISIBLE_DECAY = 5
_TOO_STEEP = 40  # a finite end is shown unless this much decay lies before the last step to it
_LAST_STEP = 1000
_FAINT = 0.02  # the share of the phase that may lie beyond the stretch
_MOST_SAMPLES = 400


class _Spot(NamedTuple):
    x: arb
    turns: arb  # of the phase, or minus the decay in a barrier
    dwell: arb  # its share of ∫w y², before any decay


def extent(phase: WkbPhase, lam: arb) -> tuple[arb | None, arb | None]:
    """Return where to stop at the left and at the right, or None for a finite end that can be shown."""
    equation, spots = phase.equation, [_spot(s.x, s.weight, lam - s.level) for s in phase.samples]
    for tail in filter(None, phase.tails):
        spots += _in_tail(tail, lam)
    for jump in equation.jumps.values():
        if constant(jump.q) < lam * constant(jump.w):  # it is a well of no width
            spots.append(_Spot(constant(jump.x).mid(), arb(0.5), arb(0)))
    density = sum((spot.dwell for spot in spots if spot.turns > 0), arb(0))
    spots.sort(key=lambda spot: spot.x)
    found: list[arb | None] = []
    for side, outwards in enumerate((spots[::-1], spots)):
        end, edge = equation.end_point(side), None
        if equation.open_ends[side]:
            beyond = outwards[_last_in_a_well(outwards) :]
            if end is None or sum((spot.turns for spot in beyond if spot.turns < 0), arb(0)) < -_TOO_STEEP:
                edge = _last_visible(beyond, density)
        found.append(edge)
    left, right = found
    if left is not None and right is not None and not left < right:
        return spots[0].x, spots[-1].x
    return left, right


def _spot(x: arb, weight: arb, energy: arb) -> _Spot:
    turns = weight * abs(energy.mid()).sqrt()
    return _Spot(
        x.mid(), (turns if energy > 0 else -math.pi * turns).mid(), weight / abs(energy.mid()).sqrt()
    )


def _in_tail(tail: TailProfile, lam: arb) -> list[_Spot]:
    spots, decay = [], arb(0)
    for sample in islice(tail.samples(tail.led), _MOST_SAMPLES):
        spots.append(_spot(tail.x_at(sample.far), sample.weight, lam - tail.base - sample.height))
        decay = decay - spots[-1].turns if spots[-1].turns < 0 else arb(0)
        if decay > _TOO_STEEP or (tail.tail.approach.length is not None and sample.far > _LAST_STEP):
            break
    return spots


def _last_in_a_well(outwards: list[_Spot]) -> int:
    total = sum((spot.turns for spot in outwards if spot.turns > 0), arb(0))
    left = _FAINT * total.min(arb(1))
    for i in reversed(range(len(outwards))):
        if outwards[i].turns > 0 and (left := left - outwards[i].turns) < 0:
            return i
    return 0


def _last_visible(outwards: list[_Spot], whole: arb) -> arb:
    """Return where the density has faded, by the decay of y or by that of w."""
    decay, before = arb(0), outwards[0]
    for spot in outwards[1:]:
        step = max(-spot.turns, arb(0))
        if decay + step > _VISIBLE_DECAY:
            return (before.x + (spot.x - before.x) * (0.5 + (_VISIBLE_DECAY - decay) / step / 2)).mid()
        decay, before = decay + step, spot
        if spot.dwell < whole * (2 * (decay - _VISIBLE_DECAY)).exp():
            break
    return before.x
