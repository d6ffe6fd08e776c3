"""The matrices of a whole mesh, for any λ of its window."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import arb, ctx

from mpsl.equation.equation import Section
from mpsl.output.progress import track
from mpsl.shooting.cells.joint import Joint
from mpsl.shooting.cells.long_cell import LongCell
from mpsl.shooting.cells.phase_cell import STEPS_IN_A_PHASE_CELL, PhaseCell
from mpsl.shooting.cells.step import Step
from mpsl.shooting.crossing.mesh import build_mesh
from mpsl.shooting.crossing.steer_mesh import Use
from mpsl.shooting.crossing.transfer import Transfer, steps_across
from mpsl.shooting.matrices import Matrix, whole_product
from mpsl.shooting.window import Window


class Turn(NamedTuple):
    """Stands for a step of a phase cell. P = K = 2 keeps Lyapunov's inequality from reaching across."""

    P: arb = arb(2)
    K: arb = arb(2)
    moves_y: bool = True


class Crossing:
    """`steps` are polynomials in λ. The other cells are solved anew for each λ."""

    def __init__(self, sections: Sequence[Section | Joint], window: Window, bits: int, use: Use) -> None:
        self.window = window
        self.steps: list[Step] = []
        self._others: list[tuple[int, PhaseCell | LongCell]] = []  # each after so many steps
        self._transfers: dict[int, Transfer] = {}  # by precision
        cells = [cell for cells in build_mesh(sections, window, bits, use) for cell in cells]
        for cell in track(cells, "series"):
            if isinstance(cell, PhaseCell | LongCell):
                self._others.append((len(self.steps), cell))
            else:
                self.steps += steps_across(cell, window)
        if self.steps:
            self._transfers[ctx.prec] = Transfer(self.steps, window)

    @property
    def is_polynomial(self) -> bool:
        return not self._others

    def outline(self) -> list[Step | Turn]:
        """Return what stands for each matrix of `at` in a count."""
        outline: list[Step | Turn] = [*self.steps]
        for place, cell in reversed(self._others):
            if not isinstance(cell, PhaseCell):
                raise AssertionError("a long cell gives no count")
            outline[place:place] = [Turn()] * STEPS_IN_A_PHASE_CELL
        return outline

    def at(self, lambdas: Sequence[arb]) -> Iterator[tuple[list[Matrix], int]]:
        """Yield for each λ the matrices in turn, and the even number of zeros that they do not show."""
        for lam, matrices in zip(lambdas, self._of_steps(lambdas), strict=True):
            zeros = 0
            for place, cell in track(self._others[::-1], "cells") if self._others else ():
                if isinstance(cell, PhaseCell):
                    matrices[place:place], more = cell.rotation_at(lam)
                    zeros += more
                else:
                    matrices.insert(place, cell.matrix_at(lam))
            yield matrices, zeros

    def whole_at(self, lam: arb) -> Matrix:
        return whole_product(next(self.at([lam]))[0])

    def _of_steps(self, lambdas: Sequence[arb]) -> Iterator[list[Matrix]]:
        if not self.steps:
            return ([] for _ in lambdas)
        if ctx.prec not in self._transfers:
            self._transfers[ctx.prec] = Transfer([step.shortened() for step in self.steps], self.window)
        return self._transfers[ctx.prec].at(lambdas)
