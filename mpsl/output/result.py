"""What every result of mpsl can do: turn into JSON, text, CSV, LaTeX and a notebook table."""

import json
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from mpsl.errors import InputError
from mpsl.output.sheet import Sheet

FORMAT_VERSION = 1

Entry = TypeVar("Entry")
Columns = str | Iterable[str]


class Result(ABC):
    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document as plain Python values."""

    @abstractmethod
    def _sheet(self) -> Sheet:
        """Return the one table that CSV holds."""

    def _sheets(self) -> list[Sheet]:
        """Return the tables that text, LaTeX and HTML show."""
        return [self._sheet()]

    def render(self, format: str = "text", *, columns: Columns | None = None) -> str:
        """Return what the command line prints for "text", "json", "csv" or "latex".

        `columns` names those to show, in their order, as a list or as text like "k,mu_N".
        """
        if format not in ("text", "json", "csv", "latex"):
            raise InputError(f"unknown format {format!r:.40}; choose text, json, csv or latex")
        if columns is not None:
            sheets = [self._chosen(column_names(columns, format), format)]
        elif format == "json":
            return json.dumps(self.to_dict(), indent=2, allow_nan=False) + "\n"
        else:
            sheets = [self._sheet()] if format == "csv" else self._sheets()
        gap = "\n\\medskip\n\n" if format == "latex" else "\n"
        return gap.join(getattr(sheet, format)() for sheet in sheets)

    def _chosen(self, names: list[str], format: str) -> Sheet:
        """Take the columns from the first table that has them all.

        A table without a heading continues the first, whose heading and notes it needs to stand alone.
        """
        sheets = [self._sheet(), *self._sheets()] if format == "csv" else [*self._sheets(), self._sheet()]
        for sheet in sheets:
            if all(name in sheet.header for name in names):
                first = sheet if sheet.above else sheets[0]
                notes = list(dict.fromkeys([*first.below, *sheet.below]))
                return replace(sheet.with_columns(names), above=first.above, below=notes)
        known = dict.fromkeys(name for sheet in sheets for name in sheet.header)
        for name in names:
            if name not in known:
                raise InputError(f"there is no column {name!r:.40}; choose from {', '.join(known)}")
        raise InputError(f"the columns {', '.join(names)} belong to different tables; choose those of one")

    def __repr__(self) -> str:
        return self.render().rstrip()

    def _repr_html_(self) -> str:
        return "".join(sheet.html() for sheet in self._sheets())


def column_names(columns: Columns, format: str) -> list[str]:
    """Read a choice of columns. This needs no result, so it can come before the work."""
    if format == "json":
        raise InputError("JSON always holds everything; choose columns for text, csv or latex only")
    entries = columns.split(",") if isinstance(columns, str) else columns
    names = list(entries) if isinstance(entries, Iterable) else []
    if not names or not all(isinstance(name, str) and name.strip() for name in names):
        raise InputError(f"cannot read {columns!r:.40} as columns; list their names, as in k,lambda")
    return list(dict.fromkeys(name.strip() for name in names))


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
