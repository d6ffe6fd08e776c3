"""What the results of the studies share: rows, a summary below them, and a plot."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from mpsl.arithmetic.ball import Ball
from mpsl.output.files import PathLike
from mpsl.output.plot import check_plot_target, plain_text, save_figure
from mpsl.output.result import FORMAT_VERSION, Result
from mpsl.output.sheet import Item, Sheet
from mpsl.problem.problem import Problem
from mpsl.studies.measurement import is_bound, with_sign
from mpsl.studies.rows import ON_REQUEST

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Row = TypeVar("Row")


@dataclass(frozen=True, repr=False)
class Study(Result, Generic[Row]):
    """Measurements on one problem. `predicted_order` is infinite if q is analytic at both ends.

    `enrich` is the M of the enriched value, if that was asked for.
    """

    problem: Problem
    predicted_order: float
    index_base: int
    rows: tuple[Row, ...]
    enrich: int | None = field(default=None, kw_only=True)

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Return the study's figure, and save it at any `path`. This needs matplotlib."""
        check_plot_target(path)
        figure = self._figure()
        figure.suptitle(plain_text(self.problem.name or str(self.problem)), fontsize="medium")
        return save_figure(figure, path)

    @abstractmethod
    def _figure(self) -> "Figure": ...

    @abstractmethod
    def _sheets(self) -> list[Sheet]:
        """Return the table of the rows, and then those whose leading columns are among its own."""

    def _sheet(self) -> Sheet:
        table, *others = self._sheets()
        for other in others:
            table = _joined(table, other)
        return table

    def _document(self, name: str) -> dict[str, Any]:
        return {
            "format": FORMAT_VERSION,
            "study": name,
            "problem": self.problem.to_dict(),
            "index_base": self.index_base,
            "predicted_order": self.predicted_order if math.isfinite(self.predicted_order) else None,
            **({} if self.enrich is None else {"enrich": self.enrich}),
            "rows": records(self.rows, self._requested()),
        }

    def _requested(self) -> list[str]:
        """Return the groups of ON_REQUEST that were measured."""
        return ["enriched"] * (self.enrich is not None)

    def _heading(self) -> list[str]:
        if math.isfinite(self.predicted_order):
            theory = f"The theorem predicts the order p = {self.predicted_order:.12g}."
        else:
            theory = "q is smooth: the error falls faster than any power of N, and mu_N = lambda_N."
        return [str(self.problem), theory]

    def _enrichment_note(self) -> list[str]:
        if self.enrich is None:
            return []
        if not math.isfinite(self.predicted_order):
            return ["q is analytic at both ends, so enrichment adds nothing: the enriched value is lambda_N."]
        functions = "function" if self.enrich == 1 else "functions"
        return [f"The enriched value adds M = {self.enrich} singular {functions} for each singular end."]

    def _signed_sheets(self, keys: Sequence[str], errors: Sequence[str], digits: int = 3) -> list[Sheet]:
        """Return the table of the signed errors. A study that an earlier release pickled has none."""
        names = [f"{name}_signed" for name in errors]
        if not any(getattr(row, name) for row in self.rows for name in names):
            return []
        rows: list[list[Item]] = [
            [*(getattr(row, key) for key in keys), *(with_sign(getattr(row, name), digits) for name in names)]
            for row in self.rows
        ]
        return [
            Sheet([*keys, *names], rows, below=["A signed error is positive where the value is too high."])
        ]


def records(rows: Sequence[Any], requested: Sequence[str] = ()) -> list[dict[str, Any]]:
    """Return dataclasses as JSON objects, with a key for each field that was measured.

    That leaves out what was not asked for, and what the release that pickled a row did not know.
    """
    absent = tuple(f"{group}_" for group in ON_REQUEST if group not in requested)
    names = [
        each.name
        for each in (fields(rows[0]) if rows else ())
        if each.name in vars(rows[0]) and not each.name.startswith(absent)
    ]
    return [{name: _plain(getattr(row, name)) for name in names} for row in rows]


def bound_note(errors: Iterable[Ball | None]) -> list[str]:
    """Return the line that explains entries like <1e-120, if there are any."""
    note = "An entry with < is a proved bound: the error is zero, or too small for the reference digits."
    return [note] if any(map(is_bound, errors)) else []


def absolute_note(indices: Iterable[int]) -> list[str]:
    """Return a line for each index whose errors could not be made relative."""
    return [f"The eigenvalue k = {k} cannot be told from zero, so its errors are absolute." for k in indices]


def error_kind(absolute: bool) -> str:
    return "absolute" if absolute else "relative"


def _plain(value: Any) -> Any:
    return value.to_dict() if isinstance(value, Ball) else value


def _joined(table: Sheet, other: Sheet) -> Sheet:
    """Append to each row the other table's row that agrees with it in that table's leading columns."""
    keys = [table.header.index(name) for name in other.header if name in table.header]
    extra = {tuple(row[: len(keys)]): row[len(keys) :] for row in other.rows}
    rows = [[*row, *extra[tuple(row[i] for i in keys)]] for row in table.rows]
    return Sheet([*table.header, *other.header[len(keys) :]], rows, table.above, [*table.below, *other.below])
