"""A solver's results on many problems, as data and in every format."""

import os
from dataclasses import asdict, dataclass
from itertools import groupby
from typing import Any, Literal

from mpsl.checking.diagnosis import Diagnosis
from mpsl.checking.plot import plot_heat_map
from mpsl.checking.rows import CheckedRow
from mpsl.output.result import FORMAT_VERSION, Result
from mpsl.output.sheet import Item, Sheet
from mpsl.pickles import stable_pickle

Status = Literal["passed", "failed", "error", "undecided", "declined", "empty"]


@stable_pickle
@dataclass(frozen=True)
class Score:
    """One code on one problem, whose ends are of that `kind`.

    The `status` is "error" if the solver raised or returned no list, "undecided" if mpsl could not prove
    a verdict, and "empty" if none of the indices has an eigenvalue. `note` then says more.
    """

    problem: str
    kind: str
    status: Status
    rows: tuple[CheckedRow, ...] = ()
    diagnoses: tuple[Diagnosis, ...] = ()
    seconds: float | None = None
    note: str | None = None
    code: str | None = None

    def to_dict(self) -> dict[str, Any]:
        document: dict[str, Any] = {"problem": self.problem, "kind": self.kind, "status": self.status}
        optional = {"code": self.code, "seconds": self.seconds, "note": self.note}
        document |= {key: value for key, value in optional.items() if value is not None}
        document["rows"] = [row.to_dict() for row in self.rows]
        return document | {"diagnoses": [asdict(found) | {"k": list(found.k)} for found in self.diagnoses]}


@stable_pickle
@dataclass(frozen=True, repr=False)
class Scorecard(Result):
    """The scores, grouped by kind. It is true if something passed and nothing is at fault."""

    scores: tuple[Score, ...]
    rtol: str
    atol: str
    notes: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        statuses = {score.status for score in self.scores}
        return "passed" in statuses and statuses <= {"passed", "declined", "empty"}

    def __bool__(self) -> bool:
        return self.ok

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the correct digits as a heat map, with a row for each problem and a column for each index."""
        labels = [" ".join(filter(None, (score.problem, score.code))) for score in self.scores]
        plot_heat_map(labels, [(score.kind, score.status, score.rows) for score in self.scores], path)

    def to_dict(self) -> dict[str, Any]:
        head = {"format": FORMAT_VERSION, "rtol": self.rtol, "atol": self.atol, "ok": self.ok}
        return head | {"scores": [score.to_dict() for score in self.scores], "notes": list(self.notes)}

    def summary(self) -> list[str]:
        """Return how many problems of each kind passed."""
        limits = " or ".join(
            f"{name} {x}" for name, x in (("rtol", self.rtol), ("atol", self.atol)) if x != "0"
        )
        lines = [*self.notes, f"Problems within {limits}:"]
        for kind, group in groupby(self.scores, key=lambda score: score.kind):
            statuses = [score.status for score in group]
            others = [f"{statuses.count(s)} {s}" for s in dict.fromkeys(statuses) if s != "passed"]
            passed = f"  {kind}: {statuses.count('passed')} of {len(statuses)}"
            lines.append(f"{passed} ({', '.join(others)})" if others else passed)
        return lines

    def _sheet(self) -> Sheet:
        table = [cells for score in self.scores for cells in _cells(score)]
        header = [name for name in table[0] if any(row[name] is not None for row in table)]
        return Sheet(header, [[row[name] for name in header] for row in table], below=self.summary())


def _cells(score: Score) -> list[dict[str, Item]]:
    table: list[dict[str, Item]] = []
    for row in score.rows or [None]:
        digits = (
            None
            if row is None or row.correct_digits is None
            else f"{'>' * row.at_least}{row.correct_digits:.1f}"
        )
        remarks = [] if table else [score.note, *(found.message for found in score.diagnoses)]
        table.append(
            {
                "kind": score.kind,
                "problem": score.problem,
                "code": score.code,
                "k": row.k if row else None,
                "correct_digits": digits,
                "verdict": score.status if row is None else "ok" if row.ok else "FAIL",
                "seconds": None if table or score.seconds is None else f"{score.seconds:.3g}",
                "diagnosis": " ".join(filter(None, [*remarks, row.note if row else None])) or None,
            }
        )
    return table
