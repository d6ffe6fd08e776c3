"""The parts of the interval that a count has to cross, and the conditions at their ends.

An even equation needs only its left half. And a barrier, where q - λ w > 0, can be cut out: by
min-max, n(λ) lies between the total counts of the remaining parts with Dirichlet and with Neumann
conditions at the cuts. The two agree when enough of the barrier is left for solutions to decay.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby

from flint import arb

from mpsl.arithmetic.bounds import approx_log2
from mpsl.problem.equation import Equation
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
    pieces = equation.pieces
    left, right = satisfying(equation.left, 1), satisfying(equation.right, -1)
    decay = 0.35 * bits + 4  # an error at a cut fades like exp(-2 · decay)
    first, last = (0, Fraction(0)), (len(pieces) - 1, Fraction(1))
    # An end may go with its barrier only if its condition adds no negative energy.
    removable = [
        end for end, energy in ((first, left[0] * left[1]), (last, -right[0] * right[1])) if energy >= 0
    ]
    gaps = list(_gaps(survey(equation, window), decay, removable)) if approx_decay > 3 * decay else []
    if not gaps and equation.even and len(pieces) == 1:
        return [Part([Span(pieces[0], stop=Fraction(1, 2))], left, right, mirrored=True)]
    edges = [first, *(place for gap in gaps for place in gap), last]
    parts = []
    for start, stop in zip(edges[::2], edges[1::2], strict=True):
        spans = [
            Span(
                pieces[i],
                start[1] if i == start[0] else Fraction(0),
                stop[1] if i == stop[0] else Fraction(1),
            )
            for i in range(start[0], stop[0] + 1)
        ]
        if spans := [span for span in spans if span.start < span.stop]:
            parts.append(Part(spans, left if start == first else None, right if stop == last else None))
    return parts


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


def _depth(barrier: list[Stretch], way: int, decay: float) -> Place | None:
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
