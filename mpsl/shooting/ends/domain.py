"""The interval with its open ends cut off, or the left half of that."""

from dataclasses import dataclass, replace
from fractions import Fraction

from flint import arb

from mpsl.arithmetic.bounds import to_fraction
from mpsl.equation.equation import Equation, OpenEnd, Section
from mpsl.formulas.expression import Expr
from mpsl.shooting.cells.joint import Joint, across_jump, across_link
from mpsl.shooting.cells.sliver import short_step, tail_integrals
from mpsl.shooting.ends.boundary import Boundary, satisfying
from mpsl.shooting.ends.cuts import cut_at
from mpsl.shooting.window import Window

# The u at which each end is cut, if it is open.
Cuts = tuple[arb | None, arb | None]


@dataclass(frozen=True)
class Part:
    """Adjoining sections from left to right, between boundaries that hold for this `window`.

    If `mirrored`, the mirror image of the sections follows them, and `right` stands at the end of that.
    Its count enters n(λ) `copies` times. If it has the `cosine` of a coupling, it is a ring, and its
    boundaries are Dirichlet's.
    """

    sections: list[Section | Joint]
    left: Boundary
    right: Boundary
    window: Window
    mirrored: bool = False
    copies: int = 1
    cosine: Expr | None = None


def domain_of(equation: Equation, window: Window, cuts: Cuts = (None, None), halved: bool = False) -> Part:
    """Return the one part whose count is n(λ). A halved one needs no cut at the right."""
    if halved and not (equation.symmetric or is_even_chain(equation)):
        raise AssertionError("only a symmetric problem can be halved")
    sections = _sections(equation, window, halved)
    boundaries = [satisfying(equation.left, 1), satisfying(equation.right, -1)]
    for side, (end, u) in enumerate(zip(equation.open_ends, cuts, strict=True)):
        if halved and side and equation.symmetric:
            boundaries[1] = boundaries[0]
        elif end:
            if u is None or not (u.is_exact() and u > 0):
                raise AssertionError("an open end has no cut at an exact point")
            sections = _up_to_cut(sections, end, side, to_fraction(u))
            if equation.coupling:  # a ring has to cross the tail, which is regular
                tail = Joint(
                    end.tail.approach.end.point, short_step(*tail_integrals(end.tail, u, window)), window
                )
                sections.insert(len(sections) * side, tail)
            else:
                boundaries[side] = cut_at(end.tail, boundaries[side], u, window)
    if not all(0 <= section.start < section.stop <= 1 for section in sections):
        raise AssertionError("the cuts leave nothing of a piece")
    if equation.coupling and not equation.coupling.is_plain:
        sections.append(across_link(equation.coupling, equation.pieces[-1].b, window))
    cosine = equation.coupling.cosine if equation.coupling else None
    return Part(sections, boundaries[0], boundaries[1], window, halved, cosine=cosine)


def is_even_chain(equation: Equation) -> bool:
    """Say whether the steps of the right half mirror those of the left, whatever the conditions are."""
    has_link = equation.coupling is not None and not equation.coupling.is_plain
    return equation.even and not (has_link or any(equation.open_ends))


def _sections(equation: Equation, window: Window, halved: bool) -> list[Section | Joint]:
    """Return the pieces and jumps in order. Half of what lies on the midpoint belongs to the left half."""
    sections: list[Section | Joint] = []
    count = len(equation.pieces)
    for i in range(count // 2 + 1 if halved else count + 1):
        if i in equation.jumps:
            sections.append(across_jump(equation.jumps[i], window, 0.5 if halved and 2 * i == count else 1))
        if i < count and not (halved and 2 * i == count):
            sections.append(
                Section(equation.pieces[i], stop=Fraction(1, 2 if halved and 2 * i + 1 == count else 1))
            )
    return sections


def _up_to_cut(
    sections: list[Section | Joint], end: OpenEnd, side: int, u: Fraction
) -> list[Section | Joint]:
    if end.sections_out_to:
        return [*sections, *end.sections_out_to(u)] if side else [*end.sections_out_to(u), *sections]
    if side:
        return [*sections[:-1], replace(sections[-1], stop=1 - 1 / u)]
    return [replace(sections[0], start=1 / u), *sections[1:]]
