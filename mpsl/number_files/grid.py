"""The one shape that every source is brought into: named columns of cells, not yet given roles."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from statistics import median

from mpsl.errors import InputError
from mpsl.number_files.column_names import index_rank
from mpsl.number_files.numerals import (
    COMMA,
    POINT,
    Blank,
    Numeral,
    decimal_marks,
    is_blank,
    read_number,
)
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
    `promised` holds each number of values that the source announces, and where it does so.
    """

    names: list[str]
    rows: list[list[Field]]
    places: list[str]
    index_base: int | None = None
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    may_start_with_header: bool = False
    promised: list[tuple[int, str]] = field(default_factory=list)

    def with_rows(self, names: list[str], rows: list[list[Field]], places: list[str]) -> "Grid":
        return replace(self, names=names, rows=rows, places=places)

    @property
    def width(self) -> int:
        return max(len(self.names), *map(len, self.rows))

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
            raise InputError(f"{text!r:.40} does not have the decimal mark that --decimal states")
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


def upright(grid: Grid) -> Grid:
    """Return the table with one eigenvalue a row, if it ran along the rows instead."""
    head, first = grid.names, grid.rows[0]
    filled = [
        i for i in range(min(grid.width, MAX_COLUMNS + 1)) if any(cell != Blank() for cell in grid.column(i))
    ]
    if len(filled) == 1 and not head:  # a separator before or after each value
        return grid.with_rows([], [[cell] for cell in grid.column(filled[0])], grid.places)
    if head and index_rank(head[0]) is not None and all(isinstance(row[0], str) for row in grid.rows):
        indices: list[Field] = [read_number(name) or name for name in head[1:]]
        if _whole(indices):
            return _transposed([head[0], *(str(row[0]) for row in grid.rows)], indices, grid, 1)
    if head:
        return grid
    if all(isinstance(row[0], str) for row in grid.rows) and len(first) > 2 and _runs_along(first[1:]):
        return _transposed([str(row[0]) for row in grid.rows], None, grid, 1)
    if 1 < len(grid.rows) < len(first) and (counts_up(first) or _are_alike(*grid.rows[:2])):
        return _transposed([], None, grid, 0)
    if _is_one_list(grid.rows):
        if len(grid.rows) > 1:
            grid.notes.append("The lines are read as one list that runs on from each to the next.")
        cells = [(cell, place) for row, place in zip(grid.rows, grid.places, strict=True) for cell in row]
        return grid.with_rows([], [[cell] for cell, _ in cells], [place for _, place in cells])
    return grid


def _transposed(names: list[str], indices: list[Field] | None, grid: Grid, skip: int) -> Grid:
    rows = [grid.column(position) for position in range(skip, grid.width)]
    if indices is not None:
        rows = [[index, *row] for index, row in zip(indices, rows, strict=False)]
    return grid.with_rows(names, rows, [f"column {skip + i + 1}" for i in range(len(rows))])


def _is_one_list(rows: list[list[Field]]) -> bool:
    """Say whether this is a list on one line or wrapped over several, and not codes side by side."""
    cells = [cell for row in rows for cell in row]
    if len(rows[0]) < 2 or any(isinstance(cell, str) for cell in cells):
        return False
    if len(rows) == 1:
        indexed = _whole(cells[:1]) and len(cells) == 2
        return not indexed and _runs_along(cells)
    if _whole([row[0] for row in rows]) and not (_whole(cells) and len(rows[0]) > 2):
        return False
    lines = [values for values in map(estimated_values, rows) if values]
    along = [b - a for values in lines for a, b in pairwise(values)]
    across = [after[0] - before[-1] for before, after in pairwise(lines)]
    # Codes side by side differ by far less than their rows do, whereas in a list all steps are alike.
    return (
        bool(along and across)
        and min(along + across) >= 0
        and median(across) / 2 < median(along) < 3 * median(across)
    )


def _are_alike(first: Sequence[Field], second: Sequence[Field]) -> bool:
    """Say whether two rows are two codes' values for the same run of eigenvalues."""
    pairs = list(zip(estimated_values(first), estimated_values(second), strict=False))
    return (
        _runs_along(first)
        and 2 * sum(abs(a - b) <= 0.01 * abs(a) for a, b in pairs) > len(pairs) + 1
        and not _whole([first[0], second[0]])
    )


def _runs_along(cells: Sequence[Field]) -> bool:
    """Say whether the cells of one row are successive eigenvalues, and not guesses at the same one."""
    values = estimated_values(cells)
    if len(values) > 6:
        return True
    if len(values) < 2:
        return False
    after_index = values[1:] if _whole(cells[:1]) and len(values) > 2 else values
    apart = max(after_index) - min(after_index) > 0.01 * max(map(abs, after_index))
    ends_in_error = 0 < values[-1] < 0.01 * abs(values[-2])
    return apart and not ends_in_error


def estimated_values(cells: Sequence[Field]) -> list[float]:
    return [cell.as_float for cell in cells if isinstance(cell, Numeral)]


def _whole(cells: Sequence[Field]) -> bool:
    return bool(cells) and all(isinstance(cell, Numeral) and cell.is_whole for cell in cells)


def counts_up(cells: Sequence[Field]) -> bool:
    """Say whether the cells are 0, 1, 2, … or 1, 2, 3, …"""
    values = estimated_values(cells)
    return _whole(cells) and values[0] in (0, 1) and all(b == a + 1 for a, b in pairwise(values))
