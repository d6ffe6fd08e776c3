"""A mesh: the cells that `approx_mesh` proposes, checked to cover each section exactly once."""

from dataclasses import dataclass
from fractions import Fraction

from mpsl.equation.equation import Piece
from mpsl.shooting.cells.approx_mesh import Mesher, Run
from mpsl.shooting.cells.cell import Cell
from mpsl.shooting.cells.sliver import Sliver, sliver_below
from mpsl.shooting.cells.window import Window


@dataclass(frozen=True)
class Section:
    """The part of a piece between two fractions of its length, measured from its left end."""

    piece: Piece
    start: Fraction = Fraction(0)
    stop: Fraction = Fraction(1)


def build_mesh(sections: list[Section], window: Window, bits: int) -> list[list[Cell | Sliver]]:
    """Cover each section from left to right, aiming at relative errors of 2^-bits."""
    mesher = Mesher(window, bits)
    return [_joined(mesher.cover(s.piece, s.start, s.stop), s, window) for s in sections]


def _joined(runs: list[Run], section: Section, window: Window) -> list[Cell | Sliver]:
    mesh: list[Cell | Sliver] = []
    reached = section.start
    for segment, cells, with_sliver in runs:
        near = far = cells[0].patch.limits[1]
        for patch in (cell.patch for cell in cells):
            _require(patch.segment is segment and patch.window is window and patch.limits[1] == near)
            near = patch.limits[0]
        inwards: list[Cell | Sliver] = [*cells]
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
