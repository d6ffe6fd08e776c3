"""The outcome of a check, as data and in every format."""

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from mpsl.checking.plot import plot_digits
from mpsl.checking.rows import CheckedColumn, CheckedRow
from mpsl.output.result import FORMAT_VERSION, Result
from mpsl.output.sheet import Item, Sheet
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem, equation_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_FAULTS = 20


@stable_pickle
@dataclass(frozen=True, repr=False)
class CheckReport(Result):
    """The verdicts on one or more codes. It is true only if nothing is at fault."""

    problem: Problem
    columns: tuple[CheckedColumn, ...]
    rtol: str
    atol: str
    index_base: int
    notes: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return all(column.ok for column in self.columns)

    def __bool__(self) -> bool:
        return self.ok

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the correct digits of each code against k."""
        return plot_digits(self.columns, self.rtol, str(self.problem), path)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT_VERSION,
            "problem": self.problem.to_dict(),
            "rtol": self.rtol,
            "atol": self.atol,
            "index_base": self.index_base,
            "ok": self.ok,
            "columns": [column.to_dict() for column in self.columns],
            "notes": list(self.notes),
        }

    def _remarks(self) -> list[str]:
        """Return the lines below the table: how the file was read, and each code's score and diagnoses."""
        limits = [f"{name} {x}" for name, x in (("rtol", self.rtol), ("atol", self.atol)) if x != "0"]
        lines = list(self.notes)
        for column in self.columns:
            passed = sum(row.ok for row in column.rows)
            lines.append(f"{column.name}: {passed} of {len(column.rows)} within {' or '.join(limits)}.")
            lines += [f"  {found.message}" for found in column.diagnoses]
        return ["".join(c if c.isprintable() else " " for c in line) for line in lines]

    def _faults(self) -> str:
        """Return the text of the report with only its first failing rows."""
        failing = [(column, row) for column in self.columns for row in column.rows if not row.ok]
        return _sheet(self, failing[:_MOST_FAULTS]).text() if failing else "\n".join(self._remarks())

    def _sheet(self) -> Sheet:
        return _sheet(self, [(column, row) for column in self.columns for row in column.rows])


def _sheet(report: CheckReport, rows: list[tuple[CheckedColumn, CheckedRow]]) -> Sheet:
    table = [_cells(column, row) for column, row in rows]
    optional = ("claimed_error", "note")
    header = [name for name in table[0] if name not in optional or any(row[name] for row in table)]
    eigenvalue = equation_of(report.problem).eigenvalue
    titles = (
        {"k": eigenvalue.index_name, "lambda": eigenvalue.name}
        if eigenvalue.name not in set(header) - {"k"}
        else {}
    )
    return Sheet(
        [titles.get(name, name) for name in header],
        [[row[name] for name in header] for row in table],
        [str(report.problem)],
        report._remarks(),
    )


def _cells(column: CheckedColumn, row: CheckedRow) -> dict[str, Item]:
    digits = None if row.correct_digits is None else f"{'>' * row.at_least}{row.correct_digits:.1f}"
    return {
        "column": column.name,
        "k": row.k,
        "value": row.value,
        "lambda": row.eigenvalue,
        "error": row.error,
        "claimed_error": row.claimed_error,
        "correct_digits": digits,
        "verdict": "ok" if row.ok else "FAIL",
        "note": row.note,
    }
