"""The parts of the interval that a solution has to cross, and the conditions at their ends.

An even equation needs only its left half. And a barrier, where q - λ w > 0, can be cut out: by
min-max, n(λ) lies between the total counts of the remaining parts with Dirichlet and with Neumann
conditions at the cuts. The two agree when enough of the barrier is left for solutions to decay.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import arb

from mpsl.arithmetic.bounds import certified_sign
from mpsl.equation.equation import Condition, Equation
from mpsl.formulas.evaluate import constant
from mpsl.formulas.expression import ZERO
from mpsl.shooting.cells.mesh import Section
from mpsl.shooting.cells.products import Vector
from mpsl.shooting.cells.window import Window
from mpsl.shooting.counting.barriers import Stretch, survey

# A piece's number, and a fraction of its length from its left end.
Place = tuple[int, Fraction]
Gap = tuple[Place, Place]


@dataclass(frozen=True)
class Part:
    """Adjoining sections from left to right, followed by their mirror image if `mirrored`.

    `left` and `right` are the (y, f) of the problem's own conditions, or None at a cut. The cuts
    hold for this `window`. `is_whole` says that there is no other part.
    """

    sections: list[Section]
    left: Vector | None
    right: Vector | None
    window: Window
    mirrored: bool = False
    is_whole: bool = True

    def require(self, window: Window) -> None:
        if window is not self.window:
            raise AssertionError("the part was cut for another window")


# Picks what to cut out, given the stretches of the interval and the ends that may go with their barrier.
GapChooser = Callable[[list[Stretch], list[Place]], Iterable[Gap]]


def parts_without(equation: Equation, window: Window, choose: GapChooser | None) -> list[Part]:
    """Return parts whose counts add up to n(λ), for every λ of the window."""
    gaps, (first, last) = _checked_gaps(equation, window, choose), outer_places(equation)
    if not gaps and equation.even and len(equation.pieces) == 1:
        return [_left_half(equation, window, first)]
    edges = [first, *(place for gap in gaps for place in gap), last]
    pairs = zip(edges[::2], edges[1::2], strict=True)
    parts = [part for pair in pairs if (part := _part(equation, window, *pair)).sections]
    return [replace(part, is_whole=len(parts) == 1) for part in parts]


def part_without_tails(equation: Equation, window: Window, choose: GapChooser | None) -> Part:
    """Return the interval without the chosen gaps, each of which must reach an end."""
    gaps, (first, last) = _checked_gaps(equation, window, choose), outer_places(equation)
    if not all(gap[0] == first or gap[1] == last for gap in gaps):
        raise AssertionError("a gap inside the interval would part the eigenfunction")
    start = next((stop for begin, stop in gaps if begin == first), first)
    if equation.symmetric:
        return _left_half(equation, window, start)
    return _part(equation, window, start, next((begin for begin, stop in gaps if stop == last), last))


def outer_places(equation: Equation) -> tuple[Place, Place]:
    return (0, Fraction(0)), (len(equation.pieces) - 1, Fraction(1))


def satisfying(condition: Condition, direction: int) -> Vector:
    """Return a (y, f) that meets the condition and is positive just inside its end."""
    if condition.beta == ZERO:
        return arb(0), arb(direction)
    ratio = constant(condition.alpha) / constant(condition.beta)
    certified_sign(ratio)
    return arb(1), -ratio


def _checked_gaps(equation: Equation, window: Window, choose: GapChooser | None) -> list[Gap]:
    if choose is None:
        return []
    stretches, removable = survey(equation, window), _removable(equation)
    gaps = list(choose(stretches, removable))
    places = [place for gap in gaps for place in gap]
    kept = [end for end in outer_places(equation) if end not in removable]
    wells = [((s.piece, s.start), (s.piece, s.stop)) for s in stretches if not s.is_barrier]
    overlaps = any(start < well[1] and well[0] < stop for start, stop in gaps for well in wells)
    if overlaps or places != sorted(places) or any(end in places for end in kept):
        raise AssertionError("a gap is not proved to hold only positive energy")
    return gaps


def _removable(equation: Equation) -> list[Place]:
    """Return the ends that may go with their barrier, because their conditions add no negative energy."""
    (y, f), (Y, F) = satisfying(equation.left, 1), satisfying(equation.right, -1)
    return [end for end, energy in zip(outer_places(equation), (y * f, -Y * F), strict=True) if energy >= 0]


def _part(equation: Equation, window: Window, start: Place, stop: Place) -> Part:
    sections = [
        Section(
            equation.pieces[i],
            start[1] if i == start[0] else Fraction(0),
            stop[1] if i == stop[0] else Fraction(1),
        )
        for i in range(start[0], stop[0] + 1)
    ]
    first, last = outer_places(equation)
    return Part(
        [section for section in sections if section.start < section.stop],
        satisfying(equation.left, 1) if start == first else None,
        satisfying(equation.right, -1) if stop == last else None,
        window,
    )


def _left_half(equation: Equation, window: Window, start: Place) -> Part:
    whole, odd = divmod(len(equation.pieces), 2)
    half = _part(equation, window, start, (whole, Fraction(odd, 2)))
    return replace(half, right=satisfying(equation.right, -1), mirrored=True)
