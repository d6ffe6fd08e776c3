"""A table in long format, whose rows are told apart by the name of a code or of a problem."""

from mpsl.errors import InputError
from mpsl.reading.column_names import index_rank, names_bookkeeping, names_codes
from mpsl.reading.grid import MAX_COLUMNS, Grid, check_size


def by_code(grid: Grid) -> list[tuple[str, Grid]]:
    """Return each code's name and rows, or the whole table without a name."""
    names = [*grid.names, *[""] * grid.width][: grid.width]
    labels = [i for i in range(grid.width) if all(isinstance(cell, str) for cell in grid.column(i))]
    labels = [i for i in labels if len(set(grid.column(i))) > 1 and not names_bookkeeping(names[i])]
    index = next((i for i, name in enumerate(names) if index_rank(name) is not None), None)
    for i in labels:
        own = grid.column(i + 1 if index is None else index)
        repeats = len(set(own)) < len(own) == len(set(zip(grid.column(i), own, strict=True)))
        if names_codes(names[i]) or repeats:
            groups = _grouped(grid, i)
            check_size(len(groups), MAX_COLUMNS, "codes")
            return groups
    return [("", grid)]


def by_problem(grid: Grid) -> list[tuple[str, Grid]]:
    """Return each problem's name and rows; nothing without a column of names that is called "problem"."""
    names = [name.casefold() for name in grid.names]
    if "problem" not in names or not any(
        isinstance(cell, str) for cell in grid.column(names.index("problem"))
    ):
        return []
    for cell, place in zip(grid.column(names.index("problem")), grid.places, strict=True):
        if not isinstance(cell, str):
            raise InputError(f"{place}: the name of the problem is missing")
    return _grouped(grid, names.index("problem"))


def _grouped(grid: Grid, position: int) -> list[tuple[str, Grid]]:
    groups: dict[str, Grid] = {}
    for row, place in zip(grid.rows, grid.places, strict=True):
        group = groups.setdefault(str(row[position]), grid.with_rows(grid.names, [], []))
        # The column stays, emptied, so that the others keep their numbers.
        group.rows.append([*row[:position], None, *row[position + 1 :]])
        group.places.append(place)
    return list(groups.items())
