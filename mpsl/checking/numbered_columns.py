"""Indices across the columns, as in "N,lambda_1,lambda_2". Each row is then one run of a code."""

from collections import defaultdict
from itertools import pairwise
from statistics import median

from mpsl.checking.entries import Choices, position_of, unsettled
from mpsl.checking.index_labels import index_position
from mpsl.checking.layouts import vocabulary
from mpsl.checking.layouts.labels import SLOT, form_of, index_in, is_name, numbers_in, series
from mpsl.checking.layouts.remarks import holds_a_decimal, stated_indices
from mpsl.checking.resemblance import are_alike
from mpsl.errors import InputError
from mpsl.number_files.grid import MAX_COLUMNS, Field, Grid, are_integers, check_size, estimated_values
from mpsl.number_files.numerals import Blank, Numeral


def by_numbered_columns(grid: Grid, choices: Choices) -> list[tuple[str, Grid]]:
    """Return the name and the table of each run, or nothing if the numbers belong to the names of codes."""
    if choices.index is not None:
        return []
    names, index = grid.all_names, index_position(grid)
    chosen = [position_of(choice, grid) for choice in choices.values]
    numbered = [i for i in chosen or range(grid.width) if numbers_in(names[i])]
    stated = {i: k for i in numbered if (k := _stated_index(names[i], names[0])) is not None}
    codes = [i for i in numbered if i in stated or _may_be_a_code(names[i], grid.column(i))]
    if not codes:
        return []
    columns = [grid.column(i) for i in codes]
    are_lists = _are_lists(columns)
    if index is not None and (vocabulary.is_sure_index(names[index]) or are_lists):
        if stated:
            grid.notes.append(
                f"The indices are in {names[index]!r:.40}, so {names[min(stated)]!r:.40} is only a name."
            )
        return []
    if stated and are_lists:
        if all(vocabulary.RUN.make_up(names[i]) for i in stated):  # n=100, n=200
            return []
        raise _ambiguous(names[min(stated)], "--index-column none")
    indices = _series_among(numbered, names) | stated
    is_one_row = len(grid.rows) == 1
    pairs = pairwise(columns) if is_one_row else ((column[:-1], column[1:]) for column in columns)
    are_runs = all(are_alike(*pair) for pair in pairs) != is_one_row  # runs agree, and eigenvalues do not
    if stated or (are_runs and set(codes) <= set(indices)):
        return _runs(grid, indices, bool(chosen))
    if index is None and choices.k is None:
        for name in (names[i] for i in codes):
            is_code = is_name(name) or numbers_in(name) in (["0"], ["1"]) or vocabulary.RUN.make_up(name)
            may_be_index = is_one_row or form_of(name) == f"[{SLOT}]"  # as R numbers the lines of a vector
            if (may_be_index and not is_code) or max(stated_indices(name), default=0) > 1:
                raise _ambiguous(name, "-k with the indices of the rows, or --index-column none")
    return []


def _ambiguous(name: str, remedy: str) -> InputError:
    return InputError(
        f"the number in {name!r:.40} may be an index or part of a name; if it is no index, give {remedy}"
    )


def _stated_index(name: str, first: str) -> int | None:
    """A bare number is an index in a header like "k,5,10"."""
    return int(name) if name.isdecimal() and len(name) < 20 and vocabulary.is_index(first) else index_in(name)


def _may_be_a_code(name: str, cells: list[Field]) -> bool:
    is_text = all(isinstance(cell, str) or cell is None for cell in cells)
    is_bookkeeping = vocabulary.names_bookkeeping(name) and not vocabulary.RUN.make_up(name)
    return not (is_text or is_bookkeeping or vocabulary.names_errors(name))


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
        if len(members) > 1 and not (vocabulary.RUN.make_up(form) and index_in(names[members[0]]) is None):
            found |= zip(members, series([names[i] for i in members]) or (), strict=False)
    return found


def _runs(grid: Grid, indices: dict[int, int], are_chosen: bool) -> list[tuple[str, Grid]]:
    """Make a table of each row. Columns like "err_1" and "err_2" become one, as those of the values do."""
    names, columns = grid.all_names, [grid.column(i) for i in range(grid.width)]
    cell_of = {(k, _title(names[i])): columns[i] for i, k in indices.items()}
    if len(cell_of) < len(indices):
        raise InputError("two columns have the same name and index; pick columns by position with --column")
    others = [i for i in range(grid.width) if i not in indices and (names[i] or set(columns[i]) != {Blank()})]
    settings = [i for i in others if _is_setting(names[i], columns[i])]
    for i in sorted(set(others) - set(settings)):
        if not (are_chosen or vocabulary.names_bookkeeping(names[i]) or vocabulary.names_errors(names[i])):
            raise unsettled(f"the column {names[i] or i + 1!r:.40}", names[min(indices)])
        grid.notes.append(f"The column {names[i] or i + 1!r:.40} is not checked.")
    ks, titles = (list(dict.fromkeys(keys)) for keys in zip(*cell_of, strict=True))
    check_size(max(len(titles), len(grid.rows)), MAX_COLUMNS, "codes or runs")
    runs = []
    for row, place in enumerate(grid.places):
        table = [
            [Numeral.of(k), *(cell_of[k, title][row] if (k, title) in cell_of else None for title in titles)]
            for k in sorted(ks)
        ]
        label = " ".join(_shown(names[i], columns[i][row]) for i in settings).strip()
        run = grid.with_rows(["k", *titles], table, [place] * len(table))
        runs.append((label or place * (len(grid.rows) > 1), run))
    return runs


def _shown(name: str, setting: Field) -> str:
    if isinstance(setting, Numeral):
        return f"{name}={setting}" if name else str(setting)
    return setting if isinstance(setting, str) else ""


def _is_setting(name: str, cells: list[Field]) -> bool:
    """Say whether the column tells which run a row is."""
    if vocabulary.names_values(name) or vocabulary.MEASURE.occur_in(name) or vocabulary.EFFORT.occur_in(name):
        return False
    if texts := [cell for cell in cells if isinstance(cell, str)]:
        return not any(holds_a_decimal(text) or vocabulary.reports_fault(text) for text in texts)
    return (
        are_integers(cells)
        or vocabulary.RUN.make_up(name)
        or (len(name) == 1 and bool(estimated_values(cells)))
    )


def _title(name: str) -> str:
    """Return the name without its number."""
    title = " ".join(form_of(name).replace(SLOT, " ").split()).strip("_[](){}$\\=# ")
    return "lambda" if not title or vocabulary.is_index(title) else title
