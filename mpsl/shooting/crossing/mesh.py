"""A mesh: the cells that `steer_mesh` proposes, checked to cover each section exactly once."""

from collections.abc import Sequence
from itertools import pairwise

from mpsl.equation.equation import Section
from mpsl.errors import CertificationError
from mpsl.output.progress import tally
from mpsl.shooting.cells.cell import Cell, ChartCell
from mpsl.shooting.cells.joint import Joint
from mpsl.shooting.charts.cell_coefficients import CellCoefficients
from mpsl.shooting.crossing.purpose import FOR_ANY_LAMBDA, MAX_CELLS, MeshPurpose, TooManyCells
from mpsl.shooting.crossing.steer_mesh import Mesher
from mpsl.shooting.window import Window


def build_mesh(
    sections: Sequence[Section | Joint], window: Window, bits: int, purpose: MeshPurpose = FOR_ANY_LAMBDA
) -> list[Cell]:
    """Cover the sections from left to right, aiming at relative errors of 2^-bits.

    A caller that lowers the limit on the cells must catch TooManyCells.
    """
    mesh: list[Cell] = []
    try:
        with tally("mesh") as tick:
            mesher = Mesher(window, bits, purpose, tick)
            for section in sections:
                mesh += [section] if isinstance(section, Joint) else _covering(mesher.cover(section), section)
    except TooManyCells:
        if purpose.most_cells < MAX_CELLS:
            raise
        raise CertificationError(
            f"the solution or a coefficient oscillates or decays too fast to follow with {MAX_CELLS} cells; "
            "a lower index or a shorter interval needs fewer"
        ) from None
    if not all(cell.serves(window) for cell in mesh):
        raise AssertionError("a cell was made for another window")
    return mesh


def _covering(cells: list[ChartCell], section: Section) -> list[ChartCell]:
    extents = [cell.coefficients for cell in cells]
    if not (
        extents
        and all(extent.system.piece is section.piece for extent in extents)
        and extents[0].place_at(-1) == section.start
        and all(_adjoin(*pair) for pair in pairwise(extents))
        and extents[-1].place_at(1) == section.stop
    ):
        raise AssertionError("the cells do not cover their section exactly once")
    return cells


def _adjoin(left: CellCoefficients, right: CellCoefficients) -> bool:
    if left.system is right.system:  # s^power may have millions of digits
        return left.s_at(1) == right.s_at(-1)
    return left.place_at(1) == right.place_at(-1)
