"""What every kind of cell offers to the count and to an eigenfunction.

A kind either `has_steps`, which are polynomials in λ and are found once, or is solved anew for each λ
by `passage_at`. Its constructor checks its hypotheses, so the steering code may make any cell it likes.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import ClassVar, NamedTuple

from flint import arb

from mpsl.formulas.expression import End
from mpsl.shooting.charts.cell_coefficients import CellCoefficients
from mpsl.shooting.matrices import Matrix, Vector
from mpsl.shooting.step import Step, StepSize
from mpsl.shooting.window import Window

# A point, as an end of a piece and x minus that end. Unlike x itself, it stays sharp beside the end.
Edge = tuple[End, arb]

# Encloses (y, f) at a point of a cell, given as x minus the end from which its edges are measured.
Solution = Callable[[arb], Vector]


class Passage(NamedTuple):
    """Matrices that cross a cell in turn, and the even number of `zeros` that their signs do not show."""

    matrices: list[Matrix]
    zeros: int = 0


class Cell(ABC):
    """A way to carry (y, f) across a short part of the interval, for the λ of one window."""

    has_steps: ClassVar[bool] = False

    @abstractmethod
    def serves(self, window: Window) -> bool:
        """Say whether its bounds were made for this window."""

    @abstractmethod
    def edge(self, side: int) -> Edge:
        """Return the left edge for side -1, and the right one for 1."""

    def steps(self) -> list[Step]:
        """Return its steps from left to right."""
        raise self._unable("is no polynomial in λ")

    def passage_at(self, lam: arb) -> Passage:
        """Solve a cell that has no steps."""
        raise self._unable("is not solved for a single λ")

    def passage_sizes(self) -> Sequence[StepSize]:
        """Return the size of each matrix of a passage. No solution may show two zeros across one."""
        raise self._unable("gives no count")

    def solution(self, nodes: Sequence[Vector], epsilon: arb) -> Solution:
        """Return the solution that has these values before, between and after the steps."""
        raise self._unable("gives no values inside it")

    def _unable(self, what: str) -> AssertionError:
        return AssertionError(f"a {type(self).__name__} {what}")


class ChartCell(Cell):
    """A cell that lies where its `coefficients` do. A mesh is made of these."""

    coefficients: CellCoefficients

    def serves(self, window: Window) -> bool:
        return self.coefficients.window is window

    def edge(self, side: int) -> Edge:
        system = self.coefficients.system
        end = system.chart.end
        return end, end.direction * system.distance(self.coefficients.s_at(side))
