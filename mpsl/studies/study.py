"""What the results of the studies share: rows, a summary below them, and a plot."""

import math
from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from mpsl.arithmetic.ball import Ball
from mpsl.output.files import PathLike
from mpsl.output.plot import check_plot_target, plain_text, save_figure
from mpsl.output.result import FORMAT_VERSION, Result
from mpsl.output.sheet import Sheet
from mpsl.problem.problem import Problem
from mpsl.studies.measurement import is_bound

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Row = TypeVar("Row")


@dataclass(frozen=True, repr=False)
class Study(Result, Generic[Row]):
    """Measurements on one problem. `predicted_order` is infinite if q is analytic at both ends."""

    problem: Problem
    predicted_order: float
    index_base: int
    rows: tuple[Row, ...]

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Return the study's figure, and save it at any `path`. This needs matplotlib."""
        check_plot_target(path)
        figure = self._figure()
        figure.suptitle(plain_text(self.problem.name or str(self.problem)), fontsize="medium")
        return save_figure(figure, path)

    @abstractmethod
    def _figure(self) -> "Figure": ...

    def _sheet(self) -> Sheet:
        first, *summaries = self._sheets()
        return _joined(first, *summaries) if summaries else first

    def _document(self, name: str) -> dict[str, Any]:
        return {
            "format": FORMAT_VERSION,
            "study": name,
            "problem": self.problem.to_dict(),
            "index_base": self.index_base,
            "predicted_order": self.predicted_order if math.isfinite(self.predicted_order) else None,
            "rows": records(self.rows),
        }

    def _heading(self) -> list[str]:
        if math.isfinite(self.predicted_order):
            theory = f"The theorem predicts the order p = {self.predicted_order:.12g}."
        else:
            theory = "q is smooth: the error falls faster than any power of N, and mu_N = lambda_N."
        return [str(self.problem), theory]


def records(rows: Iterable[Any]) -> list[dict[str, Any]]:
    """Return dataclasses as JSON objects, with a key for each field."""
    return [
        {name: value.to_dict() if isinstance(value, Ball) else value for name, value in _items(row)}
        for row in rows
    ]


def bound_note(errors: Iterable[Ball | None]) -> list[str]:
    """Return the line that explains entries like <1e-120, if there are any."""
    note = "An entry with < is a proved bound: the error is zero, or too small for the reference digits."
    return [note] if any(map(is_bound, errors)) else []


def absolute_note(indices: Iterable[int]) -> list[str]:
    """Return a line for each index whose errors could not be made relative."""
    return [f"The eigenvalue k = {k} cannot be told from zero, so its errors are absolute." for k in indices]


def error_kind(absolute: bool) -> str:
    return "absolute" if absolute else "relative"


def _items(row: Any) -> list[tuple[str, Any]]:
    return [(field.name, getattr(row, field.name)) for field in fields(row)]


def _joined(table: Sheet, summary: Sheet) -> Sheet:
    """Append to each row the summary's row that agrees with it in the summary's leading columns."""
    keys = [table.header.index(name) for name in summary.header if name in table.header]
    extra = {tuple(row[: len(keys)]): row[len(keys) :] for row in summary.rows}
    rows = [[*row, *extra[tuple(row[i] for i in keys)]] for row in table.rows]
    return Sheet([*table.header, *summary.header[len(keys) :]], rows)
