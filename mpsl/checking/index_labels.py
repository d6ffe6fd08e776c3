"""Indices inside the labels of rows. A number in a label gives the index, agrees with it, or is refused."""

from dataclasses import replace

from mpsl.checking.entries import Choices, position_of_index
from mpsl.checking.layouts import vocabulary
from mpsl.checking.layouts.labels import SLOT, form_of, index_in, is_name, numbers_in, series
from mpsl.checking.layouts.remarks import NO_QUANTITY
from mpsl.checking.resemblance import are_alike
from mpsl.errors import InputError
from mpsl.number_files.grid import Field, Grid, are_whole, counts_up, estimated_values, rises
from mpsl.number_files.numerals import Numeral


def index_position(grid: Grid) -> int | None:
    """Return the column of numbers that has the surest name of an index."""
    ranks = [(vocabulary.index_rank(name), i) for i, name in enumerate(grid.names)]
    named = [(rank, i) for rank, i in ranks if rank is not None and estimated_values(grid.column(i))]
    return min(named)[1] if named else None


def with_stated_indices(grid: Grid, choices: Choices) -> tuple[Grid, Choices]:
    """Turn a column of labels like "λ₅" into the column of indices, if there is no other."""
    if choices.index is not None:
        i = position_of_index(choices.index, grid)
        if i is not None and (numbers := _stated(grid.column(i)) or _series(grid.column(i))):
            return _numbered(grid, i, numbers), replace(choices, index=i + 1)
        return grid, choices
    index = index_position(grid)
    if index is not None and grid.names[index] not in ("N", "id"):
        return grid, choices
    columns = [grid.column(i) for i in range(grid.width)]
    for i, cells in enumerate(columns):
        is_named = vocabulary.is_sure_index(grid.all_names[i]) or grid.all_names[i] == "variable"
        if not (numbers := _stated(cells) or (_series(cells) if is_named else [])):
            continue
        only_counts = i == grid.width - 1 and counts_up(numbers)  # as in "1  2.5  # E0"
        is_given = any(estimated_values(c) == numbers or (only_counts and counts_up(c)) for c in columns)
        are_codes = len(set(cells)) < len(cells) and i + 2 < grid.width and are_whole(columns[i + 1])
        if not (is_given or are_codes):
            return _numbered(grid, i, numbers), choices
    return grid, choices


def _stated(cells: list[Field]) -> list[int]:
    found = [index_in(cell) if isinstance(cell, str) else None for cell in cells]
    return [] if None in found else [k for k in found if k is not None]


def _series(cells: list[Field]) -> list[int]:
    if not all(isinstance(cell, str) for cell in cells):
        return []
    labels = [NO_QUANTITY.sub("", str(cell)) for cell in cells]
    return series(labels) or series([label.replace("²", "2") for label in labels]) or []


def _numbered(grid: Grid, position: int, numbers: list[int]) -> Grid:
    """Labels of several forms, such as "lambda_1" and "mu_1", also give a column of codes."""
    names, rows = grid.all_names, []
    forms = [form_of(str(cell)).replace(SLOT, "k") for cell in grid.column(position)]
    has_codes = len(set(numbers)) < len(numbers) == len(set(zip(forms, numbers, strict=True)))
    for row, k, form in zip(grid.rows, numbers, forms, strict=True):
        rows.append([*row[:position], Numeral.of(k), *row[position + 1 :]])
        rows[-1] += [*[None] * (len(names) - len(row)), form] * has_codes
    names[position] = "k"
    return grid.with_rows(names + ["code"] * has_codes, rows, grid.places)


def indices_from_labels(grid: Grid, first_value: int, has_k: bool) -> list[int] | None:
    """Return the numbers in labels like "root5", in a table without indices. Refuse any that has no use."""
    found = None
    for i, name in enumerate(grid.all_names):
        cells = grid.column(i)
        texts = [NO_QUANTITY.sub("", cell) if isinstance(cell, str) else "" for cell in cells]
        labels = list(filter(numbers_in, texts))
        if not labels or estimated_values(cells) or _is_explained(name, labels, i > first_value):
            continue
        numbers = _series(cells)
        is_repeated = len(set(cells)) == 1 and bool(cells[1:] or vocabulary.words(labels[0]))
        if (is_repeated and is_name(labels[0])) or (counts_up(numbers) and (has_k or numbers[0] == 0)):
            continue
        is_aside = i > first_value and form_of(labels[0]) == f"({SLOT})"  # "4.89 (3)" may state an error
        are_indices = counts_up(numbers) or (numbers and not (is_repeated or is_aside))
        if not are_indices or found not in (None, numbers):
            raise InputError(
                f"{grid.places[texts.index(labels[0])]}: a number in {labels[0]!r:.40} may be an index; "
                + _remedy(i, bool(numbers), None)
            )
        found = numbers
    return found


def _remedy(i: int, could_serve: bool, index: int | None) -> str:
    chosen = f"give --index-column {i + 1} if those are the indices, or " * could_serve
    return f"{chosen}give --index-column {'none' if index is None else index + 1} to pass them over"


def _is_explained(name: str, texts: list[str], follows_values: bool) -> bool:
    """Say whether the column's name, or else the words in each cell, say what its numbers are."""
    if vocabulary.names_bookkeeping(name):
        return not (vocabulary.is_index(name) or vocabulary.COUNTER.occur_in(name))
    is_run = all(vocabulary.RUN.make_up(text) and index_in(text) is None for text in texts)
    return is_run or (follows_values and all(vocabulary.QUANTITY.occur_in(text) for text in texts))


def refuse_other_indices(
    grid: Grid, shown: list[int], index: int | None, first_value: int, has_k: bool
) -> None:
    """Refuse a label that contradicts the `shown` indices, or a column that may be the true ones."""
    title, only_counts = "" if index is None else grid.all_names[index], counts_up(shown)
    for i, name in enumerate(grid.all_names):
        cells = grid.column(i)
        numbers = _stated(cells) or (_series(cells) if i < first_value else [])
        is_code = index is not None and vocabulary.CODE.occur_in(name)
        if i == index or is_code or (only_counts and (counts_up(numbers) or counts_up(cells))):
            continue
        remedy = _remedy(i, bool(numbers) or are_whole(cells), index)
        for cell, k, place in zip(cells, shown, grid.places, strict=True):
            if isinstance(cell, str) and index_in(cell) not in (None, k):
                raise InputError(
                    f"{place}: the row has the index {k}, but its label is {cell!r:.40}; {remedy}"
                )
        # Rows that are merely counted, by anything but k, may have their indices in a column that rises.
        if numbers:
            may_count = not _is_explained(name, list(map(str, cells)), False)
        elif vocabulary.names_bookkeeping(name):
            is_named = vocabulary.is_index(name) or (vocabulary.COUNTER.occur_in(name) and not title)
            may_count = is_named and name != "N" and are_whole(cells)
        else:  # a column that --column left out
            is_left = index is None and not has_k and i < first_value
            may_count = is_left and are_whole(cells) and not are_alike(cells, grid.column(first_value))
        is_rival = may_count and rises(numbers or estimated_values(cells)) and (index is None or cells[1:])
        if only_counts and title not in ("k", "K") and is_rival:
            raise InputError(f"the numbers in {name or f'column {i + 1}'!r:.40} may be the indices; {remedy}")
