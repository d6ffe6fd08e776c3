"""A mesh: the cells that `steer_mesh` proposes, checked to cover each section exactly once."""

from collections.abc import Sequence
from fractions import Fraction
from typing import overload

from mpsl.equation.equation import Section
from mpsl.errors import CertificationError
from mpsl.output.progress import tally
from mpsl.shooting.cells.cell import Cell
from mpsl.shooting.cells.joint import Joint
from mpsl.shooting.cells.sliver import Sliver, sliver_below
from mpsl.shooting.crossing.steer_mesh import EXPANDED, MAX_CELLS, AnyCell, Mesher, Run, TooManyCells, Use
from mpsl.shooting.window import Window


@overload
def build_mesh(
    sections: Sequence[Section | Joint], window: Window, bits: int
) -> Sequence[Sequence[Cell | Sliver | Joint]]: ...
@overload
def build_mesh(
    sections: Sequence[Section | Joint], window: Window, bits: int, use: Use
) -> Sequence[Sequence[AnyCell | Sliver | Joint]]: ...
def build_mesh(
    sections: Sequence[Section | Joint], window: Window, bits: int, use: Use = EXPANDED
) -> Sequence[Sequence[AnyCell | Sliver | Joint]]:
    """Cover each section from left to right, aiming at relative errors of 2^-bits.

    A caller that lowers the limit on the cells must catch TooManyCells.
    """
    try:
        with tally("mesh") as tick:
            mesher = Mesher(window, bits, use, tick)
            return [
                [s] if isinstance(s, Joint) else _joined(mesher.cover(s.piece, s.start, s.stop), s, window)
                for s in sections
            ]
    except TooManyCells:
        if use.most_cells < MAX_CELLS:
            raise
        raise CertificationError(
            f"the solution or a coefficient oscillates or decays too fast to follow with {MAX_CELLS} cells; "
            "a lower index or a shorter interval needs fewer"
        ) from None


def _joined(runs: list[Run], section: Section, window: Window) -> list[AnyCell | Sliver]:
    mesh: list[AnyCell | Sliver] = []
    reached = section.start
    for segment, cells, with_sliver in runs:
        near = far = cells[0].patch.limits[1]
        for patch in (cell.patch for cell in cells):
            _require(patch.segment is segment and patch.window is window and patch.limits[1] == near)
            near = patch.limits[0]
        inwards: list[AnyCell | Sliver] = [*cells]
        if with_sliver:
            inwards.append(sliver_below(segment, near, window))
            near = Fraction(0)
        start, stop = sorted(map(segment.place, (near, far)))
        _require(segment.piece is section.piece and near >= 0 and start == reached)
        mesh += inwards[:: -segment.chart.end.direction]
        reached = stop
    _require(reached == section.stop)
    return mesh


def _require(fits: bool) -> None:
    if not fits:
        raise AssertionError("the cells do not cover their section exactly once")
