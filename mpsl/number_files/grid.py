"""The one shape that every source is brought into: named columns of cells, not yet given roles."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from mpsl.errors import InputError
from mpsl.number_files.numerals import COMMA, POINT, Blank, Numeral, decimal_marks, is_blank, read_number
from mpsl.request import MAX_INDICES

MAX_ROWS = MAX_INDICES
MAX_COLUMNS = 100
MAX_CELLS = 200_000

# Text is a `str`. None is an index that a code with its own indices does not list.
Field = Numeral | Blank | str | None


@dataclass
class Grid:
    """`places` says where each row is, for messages. `names` is empty if there is no header.

    `notes` account for what was left unread. `doubts` name entries that could be a code's values, and
    are errors unless the user picks the columns. `may_start_with_header` marks a first row "0".
    `promised` holds each number of values that the source announces, and where it does so, and
    `mentioned` each index that it states outside the table.
    """

    names: list[str]
    rows: list[list[Field]]
    places: list[str]
    index_base: int | None = None
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    may_start_with_header: bool = False
    is_text: bool = False
    promised: list[tuple[int, str]] = field(default_factory=list)
    mentioned: list[tuple[int, str]] = field(default_factory=list)

    def with_rows(self, names: list[str], rows: list[list[Field]], places: list[str]) -> "Grid":
        return replace(self, names=names, rows=rows, places=places)

    @property
    def width(self) -> int:
        return max(len(self.names), *map(len, self.rows))

    @property
    def all_names(self) -> list[str]:
        return [*self.names, *[""] * (self.width - len(self.names))]

    def column(self, position: int) -> list[Field]:
        return [row[position] if position < len(row) else Blank() for row in self.rows]


def skip_advice(place: str, condition: str = "it is no row") -> str:
    """Return the end of a message that offers to skip the place, if it is a line."""
    return f", or give --skip {place.removeprefix('line ')} if {condition}" * place.startswith("line ")


def check_size(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"there are more than {limit} {what}, which is the limit")


def read_cells(grid: Grid, mark: str | None, *, semicolons: bool = False) -> None:
    """Turn the text that spells a number or a blank into one. `mark` is the user's decimal mark.

    Without it, "1,234" and "1.234" are decimals unless another cell uses the other mark.
    """
    texts = {cell for row in grid.rows for cell in row if isinstance(cell, str)}
    marks = {text: decimal_marks(text) for text in texts}
    seen = {found[0] for found in marks.values() if len(found) == 1}

    def read(text: str) -> Field:
        if not marks[text]:
            return Blank(text) if is_blank(text) else text
        if mark and mark not in marks[text]:
            raise InputError(
                f"{text!r:.40} does not have the decimal mark that --decimal states; leave that out"
            )
        own = COMMA if COMMA in text else POINT
        if mark or len(marks[text]) == 1 or own not in text:
            return read_number(text, mark or marks[text][0])
        if seen == {own} or (not seen and (own == POINT or semicolons)):
            return read_number(text, own)
        raise InputError(
            f"in {text!r:.40} the {own!r} may be a decimal mark or group thousands; "
            "give --decimal comma or --decimal point"
        )

    for row, place in zip(grid.rows, grid.places, strict=True):
        try:
            row[:] = [read(cell) if isinstance(cell, str) else cell for cell in row]
        except InputError as error:
            raise InputError(f"{place}: {error}") from None


def estimated_values(cells: Sequence[Field]) -> list[float]:
    return [cell.as_float for cell in cells if isinstance(cell, Numeral)]


def are_whole(cells: Sequence[Field]) -> bool:
    return bool(cells) and all(isinstance(cell, Numeral) and cell.is_whole for cell in cells)


def are_integers(cells: Sequence[Field]) -> bool:
    return all(isinstance(cell, Numeral) and cell.is_integer for cell in cells)


def rises(numbers: Sequence[float]) -> bool:
    return all(a < b for a, b in pairwise(numbers))


def counts_up(cells: Sequence[Field] | Sequence[int]) -> bool:
    """Say whether the cells are 0, 1, 2, … or 1, 2, 3, …"""
    values = [cell.value if isinstance(cell, Numeral) and cell.is_whole else cell for cell in cells]
    return bool(values) and any(values == list(range(base, base + len(values))) for base in (0, 1))
