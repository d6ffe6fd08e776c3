"""The runs behind the paper's figures and claims."""

from collections.abc import Sequence
from dataclasses import dataclass

from mpsl.output.progress import track
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem
from mpsl.request import DEFAULT_DIGITS
from mpsl.studies.comparison import Comparison
from mpsl.studies.rows import CorrectionRow
from mpsl.studies.yardstick import Yardstick

FIGURE_INDEX = 15

# For each figure, its two problems with the titles of their panels.
FIGURES = {
    1: {"paper-q2-nd": "$y'(-1)=y(1)=0$", "paper-q2-rr": r"$y'(\pm 1)=y(\pm 1)$"},
    2: {"paper-q3-a": r"$\beta=1/2$", "paper-q3-b": r"$\beta=3/4$"},
    3: {"paper-q4-a": r"$\beta=2/5$", "paper-q4-b": r"$\beta=4/5$"},
}


@dataclass(frozen=True)
class Scope:
    """The sizes and indices of every run.

    The paper fixes those of the tables and of figure 1, but for the step in N. It gives none for
    figures 2 and 3: they follow figure 1 with odd N, and go on to a k where Richardson fails.
    """

    table_sizes: Sequence[int] = (49, 99, 199, 399)
    correction_sizes: Sequence[int] = (50, 75, 100, 125, 150, 200, 250, 300, 350, 400)
    correction_N: int = 100
    correction_count: int = 25
    richardson_sizes: Sequence[int] = (49, 59, 75, 99, 151, 199, 303, 399)
    richardson_N: int = 99
    richardson_count: int = 40
    scan_sizes: Sequence[int] = range(3, 100, 2)
    scan_count: int = 20


@stable_pickle
@dataclass(frozen=True)
class Experiment:
    """The errors for one problem: against N at k = 15, and against k at one N.

    `extra` holds what only a claim needs. For figure 1 those are the rows at twice each N, and for
    the others a scan of small N and k.
    """

    problem: str
    figure: int
    by_size: tuple[CorrectionRow, ...]
    by_index: tuple[CorrectionRow, ...]
    extra: tuple[CorrectionRow, ...]


def run_experiment(problem: str, figure: int, scope: Scope) -> Experiment:
    subject, richardson = Problem.load(problem), figure != 1

    def rows(sizes: Sequence[int], comparison: Comparison) -> tuple[CorrectionRow, ...]:
        return tuple(row for N in track(sizes, problem) for row in comparison.rows(N, richardson))

    def lowest(count: int) -> Comparison:
        return Comparison(Yardstick(subject, list(range(1, count + 1)), DEFAULT_DIGITS))

    single = Comparison(Yardstick(subject, [FIGURE_INDEX], DEFAULT_DIGITS))
    if richardson:
        by_size = rows(scope.richardson_sizes, single)
        by_index = rows([scope.richardson_N], lowest(scope.richardson_count))
        extra = rows(scope.scan_sizes, lowest(scope.scan_count))
    else:
        by_size = rows(scope.correction_sizes, single)
        by_index = rows([scope.correction_N], lowest(scope.correction_count))
        extra = rows([2 * N for N in scope.correction_sizes], single)
    return Experiment(problem, figure, by_size, by_index, extra)
