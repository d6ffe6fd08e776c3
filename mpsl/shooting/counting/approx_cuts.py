"""Choosing where to cut a barrier, from estimates of the decay in it. `parts` checks every choice."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import groupby, takewhile

from flint import arb

from mpsl.arithmetic.bounds import approx_log2, to_arb, to_fraction
from mpsl.equation.equation import Equation
from mpsl.formulas.evaluate import constant
from mpsl.formulas.expression import Expr
from mpsl.shooting.cells.window import Window
from mpsl.shooting.counting.barriers import Stretch
from mpsl.shooting.counting.parts import Gap, Part, Place, outer_places, part_without_tails, parts_without

# An error at a cut fades like exp(-2 · decay), so a bit takes log(2)/2 of decay.
_DECAY_PER_BIT, _SPARE_DECAY = 0.35, 4
# A survey pays only where the interval holds this many times the decay that one cut keeps.
_WORTH_A_SURVEY, _WORTH_A_SURVEY_FOR_A_MODE = 3, 6
_ROOM_FOR_LATER_POINTS = 1.5


def choose_parts(equation: Equation, window: Window, bits: int, approx_decay: arb) -> list[Part]:
    """`approx_decay` is about the log of all the decay in the interval; cuts pay only if it is large."""
    decay = _decay_for(bits)
    worthwhile = approx_decay > _WORTH_A_SURVEY * decay
    return parts_without(equation, window, partial(_gaps, decay) if worthwhile else None)


def part_around(equation: Equation, window: Window, bits: int, approx_decay: arb, points: list[Expr]) -> Part:
    """Return the interval without the barriers that run from well beyond the points to an end."""
    decay, (first, last) = _decay_for(bits), outer_places(equation)

    def tails(stretches: list[Stretch], removable: list[Place]) -> Iterator[Gap]:
        positions = [_approx_position(equation, point) for point in points]
        if equation.symmetric:
            positions += [len(equation.pieces) - position for position in positions]
        if first in removable and (start := _tail(stretches, -1, min(positions), decay)):
            yield first, start
        if last in removable and (stop := _tail(stretches, 1, max(positions), decay)):
            yield stop, last

    worthwhile = approx_decay > _WORTH_A_SURVEY_FOR_A_MODE * decay
    return part_without_tails(equation, window, tails if worthwhile else None)


def _decay_for(bits: int) -> float:
    return _DECAY_PER_BIT * bits + _SPARE_DECAY


def _approx_position(equation: Equation, point: Expr) -> Fraction:
    """Return about how many pieces lie to the left of the point."""
    x, total = constant(point), Fraction(0)
    for piece in equation.pieces:
        a, b = constant(piece.a), constant(piece.b)
        share = ((x - a) / (b - a)).mid()
        total += 1 if share >= 1 else to_fraction(share) if share > 0 else 0
    return total


def _tail(stretches: list[Stretch], way: int, position: Fraction, decay: float) -> Place | None:
    """Return a cut in the barrier that reaches the end this way, if there is room past the position."""
    barrier = list(takewhile(lambda stretch: stretch.is_barrier, stretches[::-way]))[::-way]
    passed = arb(0)
    for stretch in barrier:
        place = min(max(position - stretch.piece, stretch.start), stretch.stop)
        length = place - stretch.start if way > 0 else stretch.stop - place
        passed += stretch.approx_decay * to_arb(length / (stretch.stop - stretch.start))
    return _depth(barrier, way, _ROOM_FOR_LATER_POINTS * (passed + decay))


def _gaps(decay: float, stretches: list[Stretch], removable: list[Place]) -> Iterator[Gap]:
    """Yield what can be cut out of each barrier, keeping that much decay on its open sides."""
    for is_barrier, run in groupby(stretches, key=lambda stretch: stretch.is_barrier):
        barrier = list(run)
        if not is_barrier:
            continue
        start: Place | None = (barrier[0].piece, barrier[0].start)
        stop: Place | None = (barrier[-1].piece, barrier[-1].stop)
        if start not in removable:
            start = _depth(barrier, 1, decay)
        # Something must remain even if the barrier is the whole interval.
        if stop not in removable or start in removable:
            stop = _depth(barrier, -1, decay)
        if start and stop and start < stop:
            yield start, stop


def _depth(barrier: list[Stretch], way: int, decay: float | arb) -> Place | None:
    """Return a place by which a solution that enters the barrier this way has decayed that much."""
    missing = arb(decay)
    for stretch in barrier[::way]:
        if stretch.approx_decay > 2 * missing:
            length = (stretch.stop - stretch.start) / 2 ** int(approx_log2(stretch.approx_decay / missing))
            return stretch.piece, stretch.start + length if way > 0 else stretch.stop - length
        missing -= stretch.approx_decay
        edge = stretch.stop if way > 0 else stretch.start
        if missing < 0 and 0 < edge < 1:
            return stretch.piece, edge
        missing = missing.max(arb(1))
    return None
