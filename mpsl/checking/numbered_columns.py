"""Indices across the columns, as in "N,lambda_1,lambda_2". Each row is then one run of a code."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from statistics import median

from mpsl.checking.entries import Choices, position_of, unsettled
from mpsl.checking.index_labels import index_position
from mpsl.checking.resemblance import are_alike
from mpsl.errors import InputError
from mpsl.number_files import column_names
from mpsl.number_files.grid import Field, Grid, are_whole, estimated_values
from mpsl.number_files.labels import SLOT, form_of, index_in, numbers_in, series
from mpsl.number_files.numerals import Blank, Numeral
from mpsl.number_files.remarks import holds_a_decimal, stated_index


def by_numbered_columns(grid: Grid, choices: Choices) -> list[tuple[str, Grid]]:
    """Return the name and the table of each run, or nothing if the numbers belong to the names of codes."""
    if choices.index is not None:
        return []
    names, index = grid.all_names, index_position(grid)
    chosen = [position_of(choice, grid) for choice in choices.values]
    numbered = [i for i in chosen or range(grid.width) if numbers_in(names[i]) and _holds_values(grid, i)]
    stated = {i: k for i in numbered if (k := _stated_index(names[i], names[0])) is not None}
    codes = [i for i in numbered if not column_names.names_errors(names[i]) and not _is_bookkeeping(names[i])]
    if not codes:
        return []
    is_one_row, are_lists = len(grid.rows) == 1, _are_lists([grid.column(i) for i in codes])
    if index is not None and (column_names.is_sure_index(names[index]) or are_lists):
        if stated:
            grid.notes.append(
                f"The indices are in {names[index]!r:.40}, so {names[min(stated)]!r:.40} is only a name."
            )
        return []
    if stated and are_lists:
        raise _ambiguous(names[min(stated)], "--index-column none")
    indices = _series_among(numbered, names) | stated
    columns = [grid.column(i) for i in codes]
    are_runs = not _agree(columns) if is_one_row else all(are_alike(c[:-1], c[1:]) for c in columns)
    if stated or (are_runs and set(codes) <= set(indices)):
        return _runs(grid, indices, bool(chosen))
    if index is None and choices.k is None:
        for name in (names[i] for i in codes):
            is_first = numbers_in(name) in (["0"], ["1"]) or column_names.RUN.make_up(name)
            if (is_one_row and not is_first) or stated_index(name) not in (None, 0, 1):
                raise _ambiguous(name, "-k with the indices of the rows, or --index-column none")
    return []


def _ambiguous(name: str, remedy: str) -> InputError:
    return InputError(
        f"the number in {name!r:.40} may be an index or part of a name; if it is no index, give {remedy}"
    )


def _stated_index(name: str, first: str) -> int | None:
    """A bare number is an index in a header like "k,5,10"."""
    return (
        int(name) if name.isdecimal() and len(name) < 20 and column_names.is_index(first) else index_in(name)
    )


def _holds_values(grid: Grid, i: int) -> bool:
    is_text = all(isinstance(cell, str) or cell is None for cell in grid.column(i))
    return not is_text or index_in(grid.names[i]) is not None


def _is_bookkeeping(name: str) -> bool:
    return column_names.names_bookkeeping(name) and not column_names.RUN.make_up(name)


def _agree(columns: list[list[Field]]) -> bool:
    return all(are_alike(first, second) for first, second in pairwise(columns))


def _are_lists(columns: list[list[Field]]) -> bool:
    """Say whether the values change more from row to row than from column to column."""
    down = [abs(b - a) for column in columns for a, b in pairwise(estimated_values(column))]
    if len(columns) == 1 or not down:
        return bool(down) and not are_alike(columns[0][:-1], columns[0][1:])
    across = [abs(b - a) for row in zip(*columns, strict=True) for a, b in pairwise(estimated_values(row))]
    return median(down) > median(across or [0])


def _series_among(positions: list[int], names: list[str]) -> dict[int, int]:
    """Return the numbers of those columns whose names differ only in one, like "omega_1" and "omega_2"."""
    forms = defaultdict(list)
    for i in positions:
        forms[form_of(names[i])].append(i)
    found: dict[int, int] = {}
    for form, members in forms.items():
        if len(members) > 1 and not (column_names.RUN.make_up(form) and index_in(names[members[0]]) is None):
            found |= zip(members, series([names[i] for i in members]) or (), strict=False)
    return found


def _runs(grid: Grid, indices: dict[int, int], are_chosen: bool) -> list[tuple[str, Grid]]:
    names = grid.all_names
    others = [
        i
        for i in range(grid.width)
        if i not in indices and (names[i] or set(grid.column(i)) - {None, Blank()})
    ]
    settings = [i for i in others if _is_setting(names[i], grid.column(i))]
    for i in sorted(set(others) - set(settings)):
        if not (
            are_chosen or column_names.names_bookkeeping(names[i]) or column_names.names_errors(names[i])
        ):
            raise unsettled(f"the column {names[i] or i + 1!r:.40}", names[min(indices)])
        grid.notes.append(f"The column {names[i] or i + 1!r:.40} is not checked.")
    titles = {i: _title(names[i]) for i in indices}
    header = list(dict.fromkeys(titles.values()))
    runs = []
    for own, place in zip(grid.rows, grid.places, strict=True):
        row = [*own, *[Blank()] * (len(names) - len(own))]
        table: list[dict[str, Field]] = []
        by_index: dict[int, dict[str, Field]] = {}
        for i, k in indices.items():
            if k not in by_index or titles[i] in by_index[k]:
                table.append(by_index.setdefault(k, {}) if k not in by_index else {})
                by_index[k] = table[-1]
            by_index[k] |= {"": Numeral.of(k), titles[i]: row[i]}
        label = " ".join(
            f"{names[i]}={row[i]}".lstrip("=") if isinstance(row[i], Numeral) else str(row[i])
            for i in settings
            if isinstance(row[i], Numeral | str)
        )
        rows = [[record[""], *map(record.get, header)] for record in table]
        run = replace(grid, names=["k", *header], rows=rows, places=[place] * len(rows))
        runs.append((label or place * (len(grid.rows) > 1), run))
    return runs


def _is_setting(name: str, cells: list[Field]) -> bool:
    """Say whether the column tells which run a row is."""
    if (
        column_names.names_values(name)
        or column_names.MEASURE.occur_in(name)
        or column_names.EFFORT.occur_in(name)
    ):
        return False
    if any(isinstance(cell, str) for cell in cells):
        return not any(isinstance(cell, str) and holds_a_decimal(cell) for cell in cells)
    is_count = are_whole(cells) and all(isinstance(cell, Numeral) and cell.is_integer for cell in cells)
    return is_count or column_names.RUN.make_up(name) or (len(name) == 1 and bool(estimated_values(cells)))


def _title(name: str) -> str:
    """Return the name without its number."""
    title = " ".join(form_of(name).replace(SLOT, " ").split()).strip("_[](){}$\\=# ")
    return "lambda" if not title or column_names.is_index(title) else title
