"""The interval with its open ends cut off, or the left half of that."""

from dataclasses import dataclass, replace
from fractions import Fraction

from flint import arb

from mpsl.arithmetic.bounds import to_fraction
from mpsl.equation.equation import Equation, Section
from mpsl.shooting.cells.window import Window
from mpsl.shooting.ends.boundary import Boundary, satisfying
from mpsl.shooting.ends.cuts import cut_at

# The u at which each end is cut, if it is open.
Cuts = tuple[arb | None, arb | None]


@dataclass(frozen=True)
class Part:
    """Adjoining sections from left to right, between boundaries that hold for this `window`.

    If `mirrored`, the mirror image of the sections follows them, and `right` stands at the end of that.
    Its count enters n(λ) `copies` times.
    """

    sections: list[Section]
    left: Boundary
    right: Boundary
    window: Window
    mirrored: bool = False
    copies: int = 1

    def require(self, window: Window) -> None:
        if window is not self.window:
            raise AssertionError("the part was cut for another window")


def domain_of(equation: Equation, window: Window, cuts: Cuts = (None, None), halved: bool = False) -> Part:
    """Return the one part whose count is n(λ). A halved one needs no cut at the right."""
    if halved and not (equation.symmetric or (equation.even and not any(equation.open_ends))):
        raise AssertionError("only a symmetric problem can be halved")
    sections = [Section(piece) for piece in equation.pieces]
    if halved:
        whole, odd = divmod(len(sections), 2)
        sections[whole:] = [replace(sections[whole], stop=Fraction(1, 2))] * odd
    boundaries = [satisfying(equation.left, 1), satisfying(equation.right, -1)]
    for side, (end, u) in enumerate(zip(equation.open_ends, cuts, strict=True)):
        if halved and side and equation.symmetric:
            boundaries[1] = boundaries[0]
            continue
        if end is None:
            continue
        if u is None:
            raise AssertionError("an open end has no cut")
        boundaries[side] = cut_at(end.tail, boundaries[side], u, window)
        if end.outskirts:
            outskirts = end.outskirts(to_fraction(u))
            sections = sections + outskirts if side else outskirts + sections
        elif side:
            sections[-1] = replace(sections[-1], stop=1 - 1 / to_fraction(u))
        else:
            sections[0] = replace(sections[0], start=1 / to_fraction(u))
    if not all(0 <= section.start < section.stop <= 1 for section in sections):
        raise AssertionError("the cuts leave nothing of a piece")
    return Part(sections, boundaries[0], boundaries[1], window, mirrored=halved)
