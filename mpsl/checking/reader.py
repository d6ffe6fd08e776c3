"""From the user's values to each code's column, with the refusals that concern the source as a whole."""

import os
from dataclasses import dataclass, replace
from typing import Any

from mpsl.checking.columns import find_columns
from mpsl.checking.entries import Choices, Column
from mpsl.checking.groups import by_problem
from mpsl.checking.layouts.pattern import offering_a_pattern
from mpsl.checking.layouts.source import read_source
from mpsl.checking.layouts.vocabulary import has_role, names_values
from mpsl.errors import InputError
from mpsl.messages import about
from mpsl.number_files.grid import MAX_CELLS, Grid, counts_up, skip_advice
from mpsl.number_files.lines import spans
from mpsl.number_files.numerals import COMMA, POINT, Numeral
from mpsl.number_files.sources import values_name
from mpsl.problem.named_problems import catalogue_name
from mpsl.request import Indices, parse_indices

_DECIMAL_MARKS = {None: None, "point": POINT, "comma": COMMA}


@dataclass(frozen=True)
class Reader:
    """What the user said about the file: its decimal mark, lines to skip, its sheet and a row's pattern."""

    mark: str | None = None
    skipped: frozenset[int] = frozenset()
    sheet: str | None = None
    pattern: str | None = None

    @classmethod
    def of(
        cls, decimal: str | None, skip: Indices | None, sheet: str | None, pattern: str | None
    ) -> "Reader":
        if decimal not in tuple(_DECIMAL_MARKS):
            raise InputError(f"decimal must be 'point' or 'comma', not {decimal!r:.40}")
        try:
            skipped = frozenset(() if skip is None else parse_indices(skip, 1, MAX_CELLS))
        except InputError:
            raise InputError(f"skip takes line numbers from 1, such as 1-3,20, not {skip!r:.40}") from None
        return cls(_DECIMAL_MARKS[decimal], skipped, sheet, pattern)

    def grid(self, values: Any, choices: Choices) -> Grid:
        named = [str(choice) for choice in (*choices.values, *choices.errors, choices.index)]
        return read_source(values, self.mark, self.skipped, self.sheet, self.pattern, named)

    def columns(self, values: Any, grid: Grid, choices: Choices, name: str = "lambda") -> list[Column]:
        """`name` is that of the eigenvalue. Decimals under it are values, even if it is k."""
        alias = f"eigenvalue {name}"
        if has_role(name) and not names_values(name) and name in grid.names and _has_decimals(grid, name):
            grid.names = [alias if own == name else own for own in grid.names]
            choices = replace(choices, values=[alias if own == name else own for own in choices.values])
        with about(values_name(values)), offering_a_pattern(grid.is_text):
            if len({catalogue_name(name) for name, _ in by_problem(grid)} - {None}) > 1:
                raise InputError(
                    "its rows name several problems; leave the problem out to judge each by its own"
                )
            columns = find_columns(grid, choices)
            if choices.k is None:
                longest = max(len(column.entries) for column in columns)
                refuse_shortfall(grid, max(longest, len(grid.rows)))
                if not any(column.has_indices for column in columns) and choices.index is None:
                    _refuse_mentioned_index(grid, longest, choices.index_base)
        return [replace(column, name=name) if column.name == alias else column for column in columns]

    def columns_and_notes(self, values: Any, choices: Choices) -> tuple[list[Column], list[str]]:
        reader = self if isinstance(values, str | os.PathLike) else Reader(self.mark)
        grid = reader.grid(values, choices)
        return reader.columns(values, grid, choices), grid.notes


def columns_of(values: Any, k: list[int]) -> list[Column]:
    """Read what a solver returned for these indices."""
    return Reader().columns_and_notes(values, Choices(k=k))[0]


def _has_decimals(grid: Grid, name: str) -> bool:
    return any(
        isinstance(cell, Numeral) and not cell.is_integer for cell in grid.column(grid.names.index(name))
    )


def refuse_shortfall(grid: Grid, found: int) -> None:
    for count, place in grid.promised:
        if count > found:
            raise InputError(
                f"{place} announces {count} values, but there are {found}; name the indices to "
                f"check with -k{skip_advice(place, 'none is missing')}"
            )


def _refuse_mentioned_index(grid: Grid, count: int, index_base: int) -> None:
    """Values without indices are numbered from the lowest, unless something beside them says otherwise."""
    stated = [k for k, _ in grid.mentioned]
    has_one_each = len(stated) == count
    if not counts_up(stated) if has_one_each else max(stated, default=0) > 1:
        k, place = next((mention for mention in grid.mentioned if mention[0] > 1), grid.mentioned[0])
        meant = stated if has_one_each else range(k, k + count)
        raise InputError(
            f"the {k} in {place} may be an index; give -k {','.join(spans(meant))} if it is, "
            f"or -k {spans(range(index_base, index_base + count))[0]} if not"
        )
