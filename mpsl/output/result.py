"""What every result of mpsl can do: turn into JSON, text, CSV, LaTeX and a notebook table."""

import json
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from mpsl.errors import InputError
from mpsl.output.sheet import Sheet

FORMAT_VERSION = 1

Entry = TypeVar("Entry")


class Result(ABC):
    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document as plain Python values."""

    @abstractmethod
    def _sheet(self) -> Sheet:
        """Return the table that every other format shows."""

    def render(self, format: str = "text") -> str:
        """Return what the command line prints for "text", "json", "csv" or "latex"."""
        if format == "json":
            return json.dumps(self.to_dict(), indent=2, allow_nan=False) + "\n"
        if format not in ("text", "csv", "latex"):
            raise InputError(f"unknown format {format!r:.40}; choose text, json, csv or latex")
        return getattr(self._sheet(), format)()

    def __repr__(self) -> str:
        return self.render().rstrip()

    def _repr_html_(self) -> str:
        return self._sheet().html()


class ByIndex(Result, Mapping[int, Entry]):
    """A result that maps each index k, counted from `index_base`, to an entry."""

    _entries: dict[int, Entry]
    index_base: int

    def __getitem__(self, k: int) -> Entry:
        if k not in self._entries:
            raise KeyError(
                f"k = {k!r} was not computed or does not exist; indices are counted from {self.index_base}"
            )
        return self._entries[k]

    def __iter__(self) -> Iterator[int]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)
