"""A table in long format, whose rows are told apart by the name of a code or of a problem."""

from mpsl.checking.entries import Choice, position_of_index
from mpsl.checking.index_labels import index_position
from mpsl.checking.layouts.remarks import holds_a_decimal
from mpsl.checking.layouts.vocabulary import CODE, RUN, names_bookkeeping
from mpsl.errors import InputError
from mpsl.number_files.grid import Field, Grid, are_integers, estimated_values, skip_advice
from mpsl.number_files.numerals import Blank, Numeral


def by_code(grid: Grid, chosen_index: Choice | None) -> list[tuple[str, Grid]]:
    """Return the name and rows of each code, or of each of its runs, or the whole table without a name."""
    index = index_position(grid)
    label = next((i for i in range(grid.width) if _names_codes(grid, i, index)), None)
    groups = [("", grid)] if label is None else _grouped(grid, label)
    if index is None or (chosen_index is not None and position_of_index(chosen_index, grid) != index):
        return groups
    return [(f"{code} {run}".strip(), rows) for code, own in groups for run, rows in _by_run(own, index)]


def _names_codes(grid: Grid, i: int, index: int | None) -> bool:
    name, cells = grid.all_names[i], grid.column(i)
    labels = {cell for cell in cells if isinstance(cell, str)}
    if len(labels) < 2 or labels != set(cells) or names_bookkeeping(name):
        return False
    if CODE.occur_in(name):  # unless these are values in a form that cannot be read
        return len(labels) < len(cells) or not all(map(holds_a_decimal, labels))
    indices = grid.column(i + 1 if index is None else index)
    return (index is not None or are_integers(indices)) and _tells_apart(cells, indices)


def _by_run(grid: Grid, index: int) -> list[tuple[str, Grid]]:
    """Split the rows by a setting such as N, if the same indices come again for each of its values."""
    for i, name in enumerate(grid.names):
        settings = grid.column(i)
        is_setting = RUN.make_up(name) and all(isinstance(cell, Numeral) for cell in settings)
        if is_setting and _tells_apart(settings, grid.column(index)):
            groups = _grouped(grid, i)
            if len({rows.column(index)[0] for _, rows in groups}) == 1:
                return [(f"{name}={setting}", rows) for setting, rows in groups]
    return [("", grid)]


def _tells_apart(labels: list[Field], indices: list[Field]) -> bool:
    """Say whether the indices repeat, but never under one label."""
    return len(set(indices)) < len(indices) == len(set(zip(labels, indices, strict=True)))


def by_problem(grid: Grid) -> list[tuple[str, Grid]]:
    """Return each problem's name and rows; nothing without a column of names that is called "problem"."""
    names = [name.casefold() for name in grid.names]
    if "problem" not in names or not any(
        isinstance(cell, str) for cell in grid.column(names.index("problem"))
    ):
        return []
    for cell, place in zip(grid.column(names.index("problem")), grid.places, strict=True):
        if not isinstance(cell, str):
            raise InputError(f"{place}: the name of the problem is missing; add it{skip_advice(place)}")
    return _grouped(grid, names.index("problem"))


def _grouped(grid: Grid, position: int) -> list[tuple[str, Grid]]:
    groups: dict[str, Grid] = {}
    # Without a header, a group would otherwise lose the column in which it has only gaps.
    filled = {i for i in range(grid.width) if not grid.names and estimated_values(grid.column(i))}
    for own, place in zip(grid.rows, grid.places, strict=True):
        row = [
            Blank("an empty cell") if i in filled and cell == Blank() else cell for i, cell in enumerate(own)
        ]
        group = groups.setdefault(str(row[position]), grid.with_rows(grid.names, [], []))
        # The column stays, emptied, so that the others keep their numbers.
        group.rows.append([*row[:position], None, *row[position + 1 :]])
        group.places.append(place)
    return list(groups.items())
