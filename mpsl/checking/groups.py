"""A table in long format, whose rows are told apart by the name of a code or of a problem."""

from mpsl.checking.entries import Choice
from mpsl.checking.index_labels import index_position
from mpsl.checking.layouts.remarks import holds_a_decimal
from mpsl.checking.layouts.vocabulary import CODE, RUN, names_bookkeeping
from mpsl.errors import InputError
from mpsl.number_files.grid import Field, Grid, estimated_values, skip_advice
from mpsl.number_files.numerals import Blank, Numeral


def by_code(grid: Grid, chosen_index: Choice | None) -> list[tuple[str, Grid]]:
    """Return the name and rows of each code, or of each of its runs, or the whole table without a name."""
    names, index = grid.all_names, index_position(grid)
    groups = _by_label(grid, names, index)
    if index is not None and (
        chosen_index is None or str(chosen_index).casefold() in (names[index].casefold(), str(index + 1))
    ):
        groups = [
            (f"{code} {run}".strip(), rows)
            for code, own in groups
            for run, rows in _by_run(own, names, index)
        ]
    return groups


def _by_label(grid: Grid, names: list[str], index: int | None) -> list[tuple[str, Grid]]:
    labels = [i for i in range(grid.width) if all(isinstance(cell, str) for cell in grid.column(i))]
    labels = [i for i in labels if len(set(grid.column(i))) > 1 and not names_bookkeeping(names[i])]
    for i in labels:
        if len(set(grid.column(i))) == len(grid.rows) and all(
            holds_a_decimal(str(c)) for c in grid.column(i)
        ):
            continue  # values in a form that cannot be read
        own = grid.column(i + 1 if index is None else index)
        are_indices = index is not None or all(isinstance(cell, Numeral) and cell.is_integer for cell in own)
        if CODE.occur_in(names[i]) or (are_indices and _tells_apart(grid.column(i), own)):
            return _grouped(grid, i)
    return [("", grid)]


def _by_run(grid: Grid, names: list[str], index: int) -> list[tuple[str, Grid]]:
    """Split the rows by a setting such as N, if the same indices come again for each of its values."""
    for i, name in enumerate(names):
        settings = grid.column(i)
        if not RUN.make_up(name) or not all(isinstance(cell, Numeral) for cell in settings):
            continue
        if _tells_apart(settings, grid.column(index)):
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
