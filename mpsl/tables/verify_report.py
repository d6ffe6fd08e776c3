"""What `verify` found."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from mpsl.output.result import FORMAT_VERSION, Result
from mpsl.output.sheet import Item, Sheet
from mpsl.pickles import stable_pickle


@stable_pickle
class Finding(NamedTuple):
    """Row `k` is proved wrong, or could be proved neither right nor wrong. None means the whole table."""

    k: int | None
    verdict: Literal["wrong", "undecided"]
    reason: str


@stable_pickle
class TableVerdict(NamedTuple):
    """With no findings, all `rows` of the table are proved."""

    name: str
    rows: int
    findings: tuple[Finding, ...]


@stable_pickle
@dataclass(frozen=True, repr=False)
class Verification(Result):
    """One verdict for each table. It is true only if every row of every table is proved."""

    tables: tuple[TableVerdict, ...]

    @property
    def findings(self) -> list[Finding]:
        return [finding for table in self.tables for finding in table.findings]

    @property
    def ok(self) -> bool:
        return not self.findings

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        tables = [
            {"name": name, "rows": rows, "ok": not findings, "findings": [f._asdict() for f in findings]}
            for name, rows, findings in self.tables
        ]
        return {"format": FORMAT_VERSION, "ok": self.ok, "tables": tables}

    def _sheet(self) -> Sheet:
        lines: list[tuple[Item, ...]] = []
        for name, rows, findings in self.tables:
            lines += [(name, "all" if k is None else f"k = {k}", *rest) for k, *rest in findings]
            if not findings:
                reason = "each ball contains the eigenvalue of its index" if rows else "its claims hold"
                lines.append((name, f"all {rows}", "proved", reason))
        proved = sum(not table.findings for table in self.tables)
        total = f"Tables proved: {proved} of {len(self.tables)}."
        return Sheet(("table", "rows", "verdict", "reason"), lines, below=[total])
