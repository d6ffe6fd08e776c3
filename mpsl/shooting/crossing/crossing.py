"""The matrices of a whole mesh, for any λ of its window."""

from collections.abc import Iterator, Sequence

from flint import arb, ctx

from mpsl.equation.equation import Section
from mpsl.output.progress import track
from mpsl.shooting.cells.cell import Cell
from mpsl.shooting.cells.joint import Joint
from mpsl.shooting.crossing.mesh import build_mesh
from mpsl.shooting.crossing.purpose import MeshPurpose
from mpsl.shooting.crossing.transfer import Transfer
from mpsl.shooting.matrices import Matrix, whole_product
from mpsl.shooting.step import Step, StepSize
from mpsl.shooting.window import Window


class Crossing:
    """`steps` are polynomials in λ. The other cells are solved anew for each λ."""

    def __init__(
        self, sections: Sequence[Section | Joint], window: Window, bits: int, purpose: MeshPurpose
    ) -> None:
        self.window = window
        self.steps: list[Step] = []
        self._others: list[tuple[int, Cell]] = []  # each after so many steps
        self._transfers: dict[int, Transfer] = {}  # by precision
        for cell in track(build_mesh(sections, window, bits, purpose), "series"):
            if cell.has_steps:
                self.steps += cell.steps()
            else:
                self._others.append((len(self.steps), cell))
        if self.steps:
            self._transfers[ctx.prec] = Transfer(self.steps, window)

    @property
    def is_polynomial(self) -> bool:
        return not self._others

    def sizes(self) -> list[StepSize]:
        """Return the size of each matrix of `at`, as a count needs it."""
        sizes = [step.size for step in self.steps]
        for place, cell in reversed(self._others):
            sizes[place:place] = cell.passage_sizes()
        return sizes

    def at(self, lambdas: Sequence[arb]) -> Iterator[tuple[list[Matrix], int]]:
        """Yield for each λ the matrices in turn, and the even number of zeros that they do not show."""
        for lam, matrices in zip(lambdas, self._of_steps(lambdas), strict=True):
            zeros = 0
            for place, cell in track(self._others[::-1], "cells") if self._others else ():
                matrices[place:place], more = cell.passage_at(lam)
                zeros += more
            yield matrices, zeros

    def whole_at(self, lam: arb) -> Matrix:
        return whole_product(next(self.at([lam]))[0])

    def _of_steps(self, lambdas: Sequence[arb]) -> Iterator[list[Matrix]]:
        if not self.steps:
            return ([] for _ in lambdas)
        if ctx.prec not in self._transfers:
            self._transfers[ctx.prec] = Transfer([step.shortened() for step in self.steps], self.window)
        return self._transfers[ctx.prec].at(lambdas)
