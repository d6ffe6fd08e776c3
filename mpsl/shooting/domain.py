"""The parts of the interval that a solution has to cross, and the conditions at their ends.

An even equation needs only its left half. And a barrier, where q - λ w > 0, can be cut out: by
min-max, n(λ) lies between the total counts of the remaining parts with Dirichlet and with Neumann
conditions at the cuts. The two agree when enough of the barrier is left for solutions to decay.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby, takewhile

from flint import arb

from mpsl.arithmetic.bounds import approx_log2, to_arb, to_fraction
from mpsl.problem.equation import Equation
from mpsl.problem.evaluate import constant
from mpsl.problem.expression import Expr
from mpsl.shooting.barriers import Stretch, survey
from mpsl.shooting.ends import satisfying
from mpsl.shooting.mesh import Span
from mpsl.shooting.sweep import Vector
from mpsl.shooting.window import Window

# A piece's number, and a fraction of its length from its left end.
Place = tuple[int, Fraction]


@dataclass(frozen=True)
class Part:
    """Adjoining spans from left to right, followed by their mirror image if `mirrored`.

    `left` and `right` are the (y, f) of the problem's own conditions, or None at a cut.
    """

    spans: list[Span]
    left: Vector | None
    right: Vector | None
    mirrored: bool = False


def choose_parts(equation: Equation, window: Window, bits: int, approx_decay: arb) -> list[Part]:
    """`approx_decay` is about the log of all the decay in the interval; cuts pay only if it is large."""
    decay, (first, last) = _decay_for(bits), _ends(equation)
    gaps = []
    if approx_decay > 3 * decay:
        gaps = list(_gaps(survey(equation, window), decay, _removable(equation)))
    if not gaps and equation.even and len(equation.pieces) == 1:
        return [_left_half(equation, first)]
    edges = [first, *(place for gap in gaps for place in gap), last]
    parts = [_part(equation, start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]
    return [part for part in parts if part.spans]


def part_around(equation: Equation, window: Window, bits: int, approx_decay: arb, points: list[Expr]) -> Part:
    """Return the interval without the barriers that run from well beyond the points to an end."""
    decay, (first, last) = _decay_for(bits), _ends(equation)
    start = stop = None
    if approx_decay > 6 * decay:
        stretches, removable = survey(equation, window), _removable(equation)
        positions = [_approx_position(equation, point) for point in points]
        if equation.symmetric:
            positions += [len(equation.pieces) - position for position in positions]
        start = _tail(stretches, -1, min(positions), decay) if first in removable else None
        stop = _tail(stretches, 1, max(positions), decay) if last in removable else None
    if equation.symmetric:
        return _left_half(equation, start or first)
    return _part(equation, start or first, stop or last)


def _decay_for(bits: int) -> float:
    return 0.35 * bits + 4  # an error at a cut fades like exp(-2 · decay)


def _ends(equation: Equation) -> tuple[Place, Place]:
    return (0, Fraction(0)), (len(equation.pieces) - 1, Fraction(1))


def _removable(equation: Equation) -> list[Place]:
    """Return the ends that may go with their barrier, because their conditions add no negative energy."""
    (y, f), (Y, F) = satisfying(equation.left, 1), satisfying(equation.right, -1)
    return [end for end, energy in zip(_ends(equation), (y * f, -Y * F), strict=True) if energy >= 0]


def _part(equation: Equation, start: Place, stop: Place) -> Part:
    spans = [
        Span(
            equation.pieces[i],
            start[1] if i == start[0] else Fraction(0),
            stop[1] if i == stop[0] else Fraction(1),
        )
        for i in range(start[0], stop[0] + 1)
    ]
    first, last = _ends(equation)
    return Part(
        [span for span in spans if span.start < span.stop],
        satisfying(equation.left, 1) if start == first else None,
        satisfying(equation.right, -1) if stop == last else None,
    )


def _left_half(equation: Equation, start: Place) -> Part:
    whole, odd = divmod(len(equation.pieces), 2)
    half = _part(equation, start, (whole, Fraction(odd, 2)))
    return replace(half, right=satisfying(equation.right, -1), mirrored=True)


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
    # The margin lets later points go a good way further before the mesh is made again.
    return _depth(barrier, way, 1.5 * (passed + decay))


def _gaps(stretches: list[Stretch], decay: float, removable: list[Place]) -> Iterator[tuple[Place, Place]]:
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
