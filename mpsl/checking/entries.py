"""The values to judge, and what the user said about where they stand."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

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
