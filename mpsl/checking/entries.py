"""The values to judge, and what the user said about where they stand."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from mpsl.errors import InputError
from mpsl.number_files.grid import Grid
from mpsl.number_files.numerals import Blank, Numeral

# A column's name, or its position counted from 1.
Choice = str | int


@dataclass(frozen=True)
class Entry:
    """One value to judge. `k` counts from 1, and is 0 where a file counted from 0 unannounced."""

    k: int
    value: Numeral | Blank
    claimed_error: Fraction | None
    place: str


@dataclass(frozen=True)
class Column:
    name: str
    entries: list[Entry]
    has_indices: bool


@dataclass(frozen=True)
class Choices:
    """What the user said about the columns. `k` is in the user's order and counts from 1."""

    values: Sequence[Choice] = ()
    index: Choice | None = None
    errors: Sequence[Choice] = ()
    k: Sequence[int] | None = None
    index_base: int = 1


def position_of(choice: Choice, grid: Grid) -> int:
    text = str(choice).strip()
    titles = [name or f"column {i + 1}" for i, name in enumerate(grid.all_names)]
    for spell in (str, str.casefold):
        found = [i for i, title in enumerate(titles) if spell(title) == spell(text)]
        if len(found) == 1 and isinstance(choice, str):
            return found[0]
    if text in map(str, range(1, len(titles) + 1)):
        return int(text) - 1
    listed = ", ".join(f"{i + 1} {title!r:.30}" for i, title in enumerate(titles[:20]))
    raise InputError(f"no single column is called {text!r:.40}; give a name or a number from: {listed}")


def position_of_index(choice: Choice, grid: Grid) -> int | None:
    return None if str(choice).casefold() == "none" else position_of(choice, grid)


def unsettled(what: str, example: Choice) -> InputError:
    return InputError(
        f"{what} could hold a code's values, but is not read as such; name each column to check, "
        f"as with --column {shlex.quote(str(example)[:100])}"
    )
