"""Which way the eigenvalues run in a table: down its rows, along them, or on its diagonal."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from mpsl.number_files.grid import MAX_COLUMNS, Field, Grid, are_whole, counts_up, estimated_values, rises
from mpsl.number_files.numerals import Blank, Numeral


def upright(grid: Grid) -> Grid:
    """Return the table with one eigenvalue a row, if it ran along the rows instead."""
    head, first = grid.names, grid.rows[0]
    filled = [
        i for i in range(min(grid.width, MAX_COLUMNS + 1)) if any(cell != Blank() for cell in grid.column(i))
    ]
    if len(filled) == 1 and not head:  # a separator before or after each value
        return grid.with_rows([], [[cell] for cell in grid.column(filled[0])], grid.places)
    if head:
        return grid
    if _is_diagonal(grid.rows):
        grid.notes.append("The matrix is diagonal, so its diagonal is read.")
        return grid.with_rows([], [[row[i]] for i, row in enumerate(grid.rows)], grid.places)
    if all(isinstance(row[0], str) for row in grid.rows) and len(first) > 2 and _runs_along(first[1:]):
        return _transposed([str(row[0]) for row in grid.rows], grid, 1)
    if 1 < len(grid.rows) < len(first) and (_are_indices(*grid.rows[:2]) or _are_alike(*grid.rows[:2])):
        return _transposed([], grid, 0)
    if _is_one_list(grid.rows):
        if len(grid.rows) > 1:
            grid.notes.append("The lines are read as one list that runs on from each to the next.")
        cells = [(cell, place) for row, place in zip(grid.rows, grid.places, strict=True) for cell in row]
        return grid.with_rows([], [[cell] for cell, _ in cells], [place for _, place in cells])
    return grid


def _transposed(names: list[str], grid: Grid, skip: int) -> Grid:
    rows = [grid.column(position) for position in range(skip, grid.width)]
    return grid.with_rows(names, rows, [f"column {skip + i + 1}" for i in range(len(rows))])


def _is_diagonal(rows: list[list[Field]]) -> bool:
    off = (cell for i, row in enumerate(rows) for j, cell in enumerate(row) if i != j)
    is_square = len(rows) > 1 and all(len(row) == len(rows) for row in rows)
    return is_square and all(isinstance(cell, Numeral) and not cell.value for cell in off)


def _are_indices(first: Sequence[Field], second: Sequence[Field]) -> bool:
    return counts_up(first) or (
        are_whole(first) and rises(estimated_values(first)) and not are_whole(second[:1])
    )


def _is_one_list(rows: list[list[Field]]) -> bool:
    """Say whether this is a list on one line or wrapped over several, and not codes side by side."""
    cells = [cell for row in rows for cell in row]
    if len(rows[0]) < 2 or any(isinstance(cell, str) for cell in cells):
        return False
    if len(rows) == 1:
        indexed = are_whole(cells[:1]) and len(cells) == 2
        return not indexed and _runs_along(cells)
    if are_whole([row[0] for row in rows]) and not (are_whole(cells) and len(rows[0]) > 2):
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
        and not are_whole([first[0], second[0]])
    )


def _runs_along(cells: Sequence[Field]) -> bool:
    """Say whether the cells of one row are successive eigenvalues, and not guesses at the same one."""
    values = estimated_values(cells)
    if len(values) > 6:
        return True
    if len(values) < 2:
        return False
    after_index = values[1:] if are_whole(cells[:1]) and len(values) > 2 else values
    apart = max(after_index) - min(after_index) > 0.01 * max(map(abs, after_index))
    ends_in_error = 0 < values[-1] < 0.01 * abs(values[-2])
    return apart and not ends_in_error
