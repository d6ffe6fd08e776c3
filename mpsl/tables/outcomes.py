"""What became of each member of a sweep."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from mpsl.errors import MpslError
from mpsl.output.result import FORMAT_VERSION, Result
from mpsl.output.sheet import Sheet
from mpsl.pickles import stable_pickle

Status = Literal["written", "kept", "failed"]


@stable_pickle
class Outcome(NamedTuple):
    """The table at `path` was written, was there already and kept, or failed with `error`.

    `export` is the CSV or LaTeX file beside it, if one was asked for and is there.
    """

    path: Path
    status: Status
    error: MpslError | None
    export: Path | None


@stable_pickle
@dataclass(frozen=True, repr=False)
class SweepReport(Result):
    """One outcome for each member, in the order of the sweep. It is true if none failed."""

    outcomes: tuple[Outcome, ...]

    @property
    def paths(self) -> list[Path]:
        """The tables that are finished, by this run or an earlier one."""
        return [outcome.path for outcome in self.outcomes if outcome.error is None]

    @property
    def failures(self) -> dict[Path, MpslError]:
        return {outcome.path: outcome.error for outcome in self.outcomes if outcome.error is not None}

    @property
    def ok(self) -> bool:
        return not self.failures

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        tables = [
            {key: str(value) for key, value in outcome._asdict().items() if value is not None}
            for outcome in self.outcomes
        ]
        return {"format": FORMAT_VERSION, "ok": self.ok, "tables": tables}

    def _sheet(self) -> Sheet:
        tables = self.to_dict()["tables"]
        header = [key for key in ("path", "export", "status", "error") if any(key in row for row in tables)]
        statuses = [outcome.status for outcome in self.outcomes]
        totals = ", ".join(f"{statuses.count(status)} {status}" for status in ("written", "kept", "failed"))
        return Sheet(header, [[row.get(key) for key in header] for row in tables], below=[f"{totals}."])
