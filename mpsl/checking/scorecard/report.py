"""A solver's results on many problems, as data and in every format."""

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import groupby
from typing import TYPE_CHECKING, Any, Literal

from mpsl.checking.diagnosis import Diagnosis
from mpsl.checking.plot import plot_heat_map
from mpsl.checking.rows import CheckedRow
from mpsl.output.files import write_atomically
from mpsl.output.result import FORMAT_VERSION, Result
from mpsl.output.sheet import Item, Sheet
from mpsl.pickles import stable_pickle

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Status = Literal["passed", "failed", "error", "timeout", "undecided", "declined", "empty"]
FAULTS = ("failed", "error", "timeout", "undecided")

_MOST_LISTED = 6
_MOST_REASONS = 3


@stable_pickle
@dataclass(frozen=True)
class Score:
    """One code on one problem, whose ends are of that `kind`.

    The `status` is "error" if the solver raised, crashed or returned no list, "timeout" if it ran too long,
    "undecided" if mpsl could not prove a verdict, and "empty" if none of the indices has an eigenvalue.
    `note` then says more. The `fingerprint` tells apart problems of one name.
    """

    problem: str
    kind: str
    status: Status
    rows: tuple[CheckedRow, ...] = ()
    diagnoses: tuple[Diagnosis, ...] = ()
    seconds: float | None = None
    note: str | None = None
    code: str | None = None
    fingerprint: str | None = None

    @property
    def label(self) -> str:
        return " ".join(filter(None, (self.problem, self.code)))

    def to_dict(self) -> dict[str, Any]:
        document: dict[str, Any] = {"problem": self.problem, "kind": self.kind, "status": self.status}
        optional = {
            "code": self.code,
            "seconds": self.seconds,
            "note": self.note,
            "fingerprint": self.fingerprint,
        }
        document |= {key: value for key, value in optional.items() if value is not None}
        document["rows"] = [row.to_dict() for row in self.rows]
        return document | {"diagnoses": [asdict(found) | {"k": list(found.k)} for found in self.diagnoses]}


@stable_pickle
@dataclass(frozen=True, repr=False)
class Scorecard(Result):
    """The scores, grouped by kind. It is true if something passed and nothing is at fault.

    A card that was compared with a baseline is instead true if it has no `regressions`. Those are
    pairs of a problem and the way in which it did worse.
    """

    scores: tuple[Score, ...]
    rtol: str
    atol: str
    notes: tuple[str, ...] = ()
    k: tuple[int, ...] | None = None
    regressions: tuple[tuple[str, str], ...] | None = None

    @property
    def ok(self) -> bool:
        if self.regressions is not None:
            return not self.regressions
        statuses = {score.status for score in self.scores}
        return "passed" in statuses and statuses.isdisjoint(FAULTS)

    def __bool__(self) -> bool:
        return self.ok

    def save(self, path: str | os.PathLike[str]) -> None:
        """Store the card as JSON, for the `baseline` of a later run."""
        write_atomically(path, self.render("json"))

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the correct digits as a heat map, with a row for each problem and a column for each index."""
        shown, declined = self._taken_and_declined()
        labels = [score.label for score in shown]
        cells = [(score.kind, score.status, score.rows) for score in shown]
        if declined:
            labels.append(f"{len(declined)} problems" if declined[1:] else declined[0].label)
            cells.append(("", "declined", ()))
        return plot_heat_map(labels, cells, path)

    def to_dict(self) -> dict[str, Any]:
        document: dict[str, Any] = {"format": FORMAT_VERSION, "rtol": self.rtol, "atol": self.atol}
        if self.k is not None:
            document["k"] = list(self.k)
        document["ok"] = self.ok
        if self.regressions is not None:
            document["regressions"] = [{"problem": name, "reason": why} for name, why in self.regressions]
        return document | {"scores": [score.to_dict() for score in self.scores], "notes": list(self.notes)}

    def summary(self) -> list[str]:
        """Return how many problems of each kind passed, and which did worse than in the baseline."""
        limits = " or ".join(
            f"{name} {x}" for name, x in (("rtol", self.rtol), ("atol", self.atol)) if x != "0"
        )
        lines = [*self.notes, f"Problems within {limits}:"]
        for kind, group in groupby(self.scores, key=lambda score: score.kind):
            statuses = [score.status for score in group]
            others = [f"{statuses.count(s)} {s}" for s in dict.fromkeys(statuses) if s != "passed"]
            passed = f"  {kind}: {statuses.count('passed')} of {len(statuses)}"
            lines.append(f"{passed} ({', '.join(others)})" if others else passed)
        if self.regressions is not None:
            lines.append(
                "Worse than the baseline:" if self.regressions else "Nothing is worse than the baseline."
            )
            lines += [f"  {name}: {reason}" for name, reason in self.regressions]
        return lines

    def _sheet(self) -> Sheet:
        # CSV has no lines below its table, so the declined problems keep their rows there.
        return _sheet(self.scores, [])

    def _sheets(self) -> list[Sheet]:
        shown, declined = self._taken_and_declined()
        return [_sheet(shown, [_folded(declined), *self.summary()] if declined else self.summary())]

    def _taken_and_declined(self) -> tuple[list[Score], list[Score]]:
        taken = [score for score in self.scores if score.status != "declined"]
        return taken, [score for score in self.scores if score.status == "declined"]


def some_of(items: Sequence[object], most: int = _MOST_LISTED, separator: str = ", ") -> str:
    """List the first few items, and count the rest."""
    shown = separator.join(map(str, items[:most]))
    return f"{shown} and {len(items) - most} more" if len(items) > most else shown


def _folded(declined: list[Score]) -> str:
    reasons = list(dict.fromkeys(score.note for score in declined if score.note))
    why = f" ({some_of(reasons, _MOST_REASONS, '; ')})" if reasons else ""
    return f"{len(declined)} declined: {some_of([score.label for score in declined])}{why}."


def _sheet(scores: Sequence[Score], below: list[str]) -> Sheet:
    table = [cells for score in scores for cells in _cells(score)]
    if not table:
        return Sheet(["kind", "problem", "verdict"], [], below=below)
    header = [name for name in table[0] if any(row[name] is not None for row in table)]
    return Sheet(header, [[row[name] for name in header] for row in table], below=below)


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
