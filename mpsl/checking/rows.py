"""What is known about each value of a check, and about each code."""

from dataclasses import asdict, dataclass
from typing import Any

from mpsl.arithmetic.ball import Ball
from mpsl.checking.diagnosis import Diagnosis
from mpsl.pickles import stable_pickle


@stable_pickle
@dataclass(frozen=True)
class CheckedRow:
    """One value and what is proved about it. Numbers that a float could spoil are decimal strings.

    `correct_digits` is −log10 of the relative error, to one decimal, or a lower bound on it if
    `at_least`. `error` is an upper bound on |value − λ|. A row without a value has only a `note`.
    """

    k: int
    ok: bool
    value: str | None = None
    correct_digits: float | None = None
    at_least: bool = False
    error: str | None = None
    claimed_error: str | None = None
    eigenvalue: Ball | None = None
    note: str | None = None

    def to_dict(self) -> dict[str, Any]:
        document: dict[str, Any] = {"k": self.k, "correct_digits": self.correct_digits, "ok": self.ok}
        optional = {
            "at_least": self.at_least or None,
            "value": self.value,
            "lambda": self.eigenvalue and self.eigenvalue.to_dict(),
            "error": self.error,
            "claimed_error": self.claimed_error,
            "note": self.note,
        }
        return document | {key: value for key, value in optional.items() if value is not None}


@stable_pickle
@dataclass(frozen=True)
class CheckedColumn:
    name: str
    rows: tuple[CheckedRow, ...]
    diagnoses: tuple[Diagnosis, ...]

    @property
    def ok(self) -> bool:
        return not self.diagnoses and all(row.ok for row in self.rows)

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "ok": self.ok,
            "rows": [row.to_dict() for row in self.rows],
            "diagnoses": [asdict(found) | {"k": list(found.k)} for found in self.diagnoses],
        }
