"""Where q - λ w is proved positive for a whole window of λ."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from mpsl.arithmetic.bounds import to_arb
from mpsl.arithmetic.disc import NotAnalytic
from mpsl.equation.equation import Piece, Section
from mpsl.formulas.enclosures.evaluate import constant, enclose_near_end
from mpsl.formulas.expression import End
from mpsl.shooting.cells.joint import Joint
from mpsl.shooting.charts.system import ChartSystem, exponent_at, is_smooth, times_power
from mpsl.shooting.window import Window

_MAX_STEPS = 12_000
_SHORTEST_AT_END = Fraction(1, 2**40)

# The number of a section, and a fraction of its piece's length from the left end.
Place = tuple[int, Fraction]


class Stretch(NamedTuple):
    """What lies between two places. `is_barrier` is proved if it comes from `survey`.

    `estimated_decay` is about the log of the factor by which solutions decay across a barrier.
    """

    start: Place
    stop: Place
    is_barrier: bool = False
    estimated_decay: arb = arb(0)


def survey(sections: Sequence[Section | Joint], window: Window) -> list[Stretch]:
    """Cover the sections from left to right, with stretches that each lie in one of them."""
    stretches = []
    for index, section in enumerate(sections):
        if isinstance(section, Joint):
            stretches.append(Stretch((index, section.start), (index, section.stop), section.is_barrier))
            continue
        piece, turn = section.piece, min(max(Fraction(1, 2), section.start), section.stop)
        worst = window.lower if piece.w_sign < 0 else window.upper
        left, right = (ChartSystem(piece, end, shift=worst) for end in (piece.left, piece.right))
        for near, far, is_barrier, decay in reversed(list(_towards_end(left, section.start, turn))):
            stretches.append(Stretch((index, near), (index, far), is_barrier, decay))
        for near, far, is_barrier, decay in _towards_end(right, 1 - section.stop, 1 - turn):
            stretches.append(Stretch((index, 1 - far), (index, 1 - near), is_barrier, decay))
    return stretches


def _towards_end(
    system: ChartSystem, near: Fraction, far: Fraction
) -> Iterator[tuple[Fraction, Fraction, bool, arb]]:
    """Cover these distances from the system's end, starting with the far side."""
    smooth = is_smooth(system.shifted, system.chart.end)
    pending, steps = [(near, far)] if near < far else [], 0
    while pending:
        near, far = pending.pop()
        middle, steps = (near + far) / 2, steps + 1
        if near or smooth:
            verdict = _judge(system, to_arb(middle), to_arb(far - middle))
        elif far < _SHORTEST_AT_END:
            verdict = _judge_end(system, far)
        else:
            verdict = None
        if verdict or steps > _MAX_STEPS:
            yield near, far, *(verdict or (False, arb(0)))
        else:
            pending += [(near, middle), (middle, far)]


def _judge(system: ChartSystem, centre: arb, step: arb) -> tuple[bool, arb] | None:
    """Say whether this is a barrier, and how strong; None if halves would tell more."""
    try:
        P, V, _ = system.enclose(centre, step, arb(1))
    except NotAnalytic:
        return None
    if V.real() > 0 and 4 * V.real() > V.centre.real:
        return True, 2 * (P.centre.real * V.real().lower()).abs_lower().sqrt()
    return (False, arb(0)) if V.real() < 0 or P.bound() * V.bound() < 1 else None


def _judge_end(system: ChartSystem, far: Fraction) -> tuple[bool, arb] | None:
    """The same for the last stretch at a singular end, where a well may be narrower still."""
    if _is_positive_near(system.shifted, system.chart.end, system.distance(far)):
        return True, arb(0)
    outer_half = _judge(system, to_arb(3 * far / 4), to_arb(far / 4))
    return None if outer_half and outer_half[1] > 1 else (False, arb(0))


def _is_positive_near(piece: Piece, end: End, reach: arb) -> bool:
    if not piece.q:
        return False
    strongest = max((exponent_at(term, end) for term in piece.q), key=lambda e: constant(e).mid())
    try:
        return enclose_near_end(times_power(piece.q, piece, end, strongest), end, reach).real() > 0
    except NotAnalytic:
        return False
