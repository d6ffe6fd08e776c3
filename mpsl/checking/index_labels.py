"""Indices inside the labels of rows. A number in a label gives the index, agrees with it, or is refused."""

from dataclasses import replace
from itertools import pairwise

from mpsl.checking.entries import Choices, position_of
from mpsl.checking.layouts import vocabulary
from mpsl.checking.layouts.labels import SLOT, form_of, index_in, is_name, numbers_in, series
from mpsl.checking.layouts.remarks import NO_QUANTITY
from mpsl.errors import InputError
from mpsl.number_files.grid import Field, Grid, are_whole, counts_up, estimated_values
from mpsl.number_files.numerals import Numeral


def index_position(grid: Grid) -> int | None:
    """Return the column of numbers that has the surest name of an index."""
    ranks = [(vocabulary.index_rank(name), i) for i, name in enumerate(grid.names)]
    named = [(rank, i) for rank, i in ranks if rank is not None and estimated_values(grid.column(i))]
    return min(named)[1] if named else None


def with_stated_indices(grid: Grid, choices: Choices) -> tuple[Grid, Choices]:
    """Turn a column of labels like "λ₅" into the column of indices, if there is no other."""
    if choices.index is not None:
        if str(choices.index).casefold() == "none":
            return grid, choices
        i = position_of(choices.index, grid)
        numbers = _stated(grid.column(i)) or _series(grid.column(i))
        return (_numbered(grid, i, numbers), replace(choices, index=i + 1)) if numbers else (grid, choices)
    index = index_position(grid)
    if index is not None and grid.names[index] not in ("N", "id"):
        return grid, choices
    columns = [grid.column(i) for i in range(grid.width)]
    for i, cells in enumerate(columns):
        is_named = vocabulary.is_sure_index(grid.all_names[i]) or grid.all_names[i] == "variable"
        if not (numbers := _stated(cells) or (_series(cells) if is_named else [])):
            continue
        is_given = any(are_whole(other) and estimated_values(other) == numbers for other in columns)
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
        labels = [
            (NO_QUANTITY.sub("", c), place)
            for c, place in zip(cells, grid.places, strict=True)
            if isinstance(c, str)
        ]
        labels = [(text, place) for text, place in labels if numbers_in(text)]
        if (
            not labels
            or estimated_values(cells)
            or _is_explained(name, [text for text, _ in labels], i > first_value)
        ):
            continue
        numbers = _series(cells)
        if len(cells) > 1 and len(set(cells)) == 1 and is_name(labels[0][0]):
            continue
        if numbers and counts_up(list(map(Numeral.of, numbers))) and (has_k or numbers[0] == 0):
            continue
        if numbers and found in (None, numbers):
            found = numbers
        elif not all(set(numbers_in(text)) == {"1"} for text, _ in labels) or len(cells) > 1:
            text, place = labels[0]
            raise InputError(
                f"{place}: a number in {text!r:.40} may be an index, but the rows are not labelled alike; "
                "give --index-column none to take the values in their order"
            )
    return found


def _is_explained(name: str, texts: list[str], follows_values: bool) -> bool:
    """Say whether the column's name, or else the words in each cell, say what its numbers are."""
    if vocabulary.names_bookkeeping(name):
        return not (vocabulary.is_index(name) or vocabulary.COUNTER.occur_in(name))
    is_run = all(vocabulary.RUN.make_up(text) and index_in(text) is None for text in texts)
    return is_run or (follows_values and all(vocabulary.QUANTITY.occur_in(text) for text in texts))


def refuse_other_indices(grid: Grid, shown: list[int], index: int | None, first_value: int) -> None:
    """Refuse a label that contradicts the `shown` indices, or a column with a better claim to be them."""
    only_counts = counts_up(list(map(Numeral.of, shown)))
    is_sure = index is not None and grid.all_names[index].casefold() == "k"
    for i, name in enumerate(grid.all_names):
        cells = grid.column(i)
        if i == index or (index is not None and vocabulary.CODE.occur_in(name)):
            continue
        numbers = _stated(cells) or (_series(cells) if i < first_value and only_counts else [])
        if only_counts and numbers and counts_up(list(map(Numeral.of, numbers))):
            continue
        remedy = f"give --index-column {i + 1} if those are the indices, or " * bool(
            numbers or are_whole(cells)
        )
        remedy += f"give --index-column {'none' if index is None else index + 1} to pass them over"
        for cell, k, place in zip(cells, shown, grid.places, strict=True):
            if isinstance(cell, str) and index_in(cell) not in (None, k):
                raise InputError(
                    f"{place}: the row has the index {k}, but its label is {cell!r:.40}; {remedy}"
                )
        may_count = (vocabulary.is_index(name) and name != "N") or vocabulary.COUNTER.occur_in(name)
        if numbers and not _is_explained(name, list(map(str, cells)), False):
            others = list(map(float, numbers))
        else:
            others = (
                estimated_values(cells) if may_count and are_whole(cells) and not counts_up(cells) else []
            )
        if (
            only_counts
            and not is_sure
            and len(others) > (index is not None)
            and all(a < b for a, b in pairwise(others))
        ):
            raise InputError(f"the numbers in {name or f'column {i + 1}'!r:.40} may be the indices; {remedy}")
