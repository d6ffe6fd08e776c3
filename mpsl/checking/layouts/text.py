"""Lines of text to a Grid, with every line accounted for."""

import re
from collections import Counter
from dataclasses import replace

from mpsl.checking.layouts.commas import commas_are_decimal
from mpsl.checking.layouts.header import HEADER_REACH, find_header, names_from_rows, width_of
from mpsl.checking.layouts.labelled import as_rows, is_labelled_list
from mpsl.checking.layouts.labels import index_in
from mpsl.checking.layouts.remarks import note_remark
from mpsl.checking.layouts.rows import find_rows, refuse_doubtful, shape
from mpsl.checking.layouts.vocabulary import reports_fault
from mpsl.errors import InputError
from mpsl.number_files.grid import MAX_CELLS, MAX_ROWS, Grid, check_size, read_cells, skip_advice
from mpsl.number_files.lines import SPACES, STARTS_WITH_NUMBER, Line, find_delimiter, listed
from mpsl.number_files.numerals import COMMA, read_number

_PROGRESS = re.compile(r"\s*\[[0-9]+/([0-9]{1,9})\]")
_DECIMAL = re.compile(r"\.[0-9]")


def read_grid(lines: list[Line], mark: str | None) -> Grid:
    """Find the table among the lines. `mark` is the decimal mark, if the user stated it."""
    lines, grid = as_rows(lines), Grid([], [], [])
    numeric = [line for line in lines if not line.is_comment and STARTS_WITH_NUMBER.match(line.text)]
    check_size(len(numeric) - HEADER_REACH, MAX_ROWS, "rows")  # before the slow work on each cell
    if numeric and _is_count(numeric[0], numeric[1:]):
        lines.remove(count := numeric.pop(0))
        grid.notes.append(f"Line {count.number} is read as a count; if it is an eigenvalue, add .0 to it.")
    delimiter = find_delimiter(lines, mark)
    if delimiter == "," and mark is None and numeric and commas_are_decimal(lines, numeric):
        delimiter, mark = SPACES, COMMA

    cells = _cells(lines, delimiter)
    form, found = find_rows(list(cells), list(cells.values()))
    above = [line for line in lines if line.number < found[0].number]
    header, names = find_header(above, found[0], [cells[line] for line in found], form, delimiter)
    taken = {header, *found}
    beside = [line for line in lines if line not in taken]
    rows = [line for line in found if cells[line] != names]  # joined files repeat the header
    data = [cells[line] for line in rows]
    _check_widths(data, rows, names, delimiter)
    if not names and len(data) == 1 and _is_one_list(rows[0], data[0], form.lead):
        names, data = [" ".join(data[0][: form.lead])], [[cell] for cell in data[0][form.lead :]]
        form, rows = replace(form, shape="n", lead=0), rows * len(data)

    # A comment is never judged, but it may report a failure among the rows.
    unread = [
        line
        for line in beside
        if line in cells or (line.number > rows[0].number and reports_fault(line.text))
    ]
    refuse_doubtful(unread, rows, form.indices(data), form, delimiter, header)
    _note_remarks(grid, unread, [*beside, *filter(None, [header])], rows)

    grid.names, grid.places = names or names_from_rows(data), [f"line {line.number}" for line in rows]
    grid.may_start_with_header = not grid.names and len(data) > 1 and data[0] == ["0"] and rows[0].number == 1
    grid.rows = [list(row) for row in data]
    if any(index_in(line.remark) is not None for line in rows):  # as in "22.2  # k=3"
        _add_remarks(grid, rows, set(lines) - set(rows))
    read_cells(grid, mark, semicolons=delimiter == ";")
    return grid


def _note_remarks(grid: Grid, unread: list[Line], beside: list[Line], rows: list[Line]) -> None:
    """List the lines that are no rows, and keep what they say of the rows."""
    comments = [line for line in beside if line.is_comment and _DECIMAL.search(line.text)]
    for reason, own in (("a title, a setting or a remark", unread), ("a comment", comments)):
        grid.notes += [f"Not read, as {reason}: {listed([line.number for line in own])}."] if own else []
    for line in beside:
        if line.text.replace(" ", "") != f"k={len(rows)}":  # after `eigs(A, k)`, many call the count k
            note_remark(grid, line.text, f"line {line.number}")
    if progress := _PROGRESS.match(rows[-1].text):
        grid.promised.append((int(progress[1]), f"the counter on line {rows[-1].number}"))


def _add_remarks(grid: Grid, rows: list[Line], others: set[Line]) -> None:
    """Make a column of the comments that give the indices. One that ends no row marks a missing value."""
    if lone := [line.number for line in others if index_in(re.split("[#%!]", line.text)[-1]) is not None]:
        place = f"line {min(lone)}"
        raise InputError(f"{place} has an index but no value; write NaN{skip_advice(place)}")
    width = grid.width
    for row, line in zip(grid.rows, rows, strict=True):
        row += [*[""] * (width - len(row)), line.remark]


def _cells(lines: list[Line], delimiter: str) -> dict[Line, list[str]]:
    """Return the cells of each line that holds something."""
    found, count = {}, 0
    for line in lines:
        cells = [] if line.is_comment else line.cells(delimiter)
        check_size(count := count + len(cells), MAX_CELLS, "cells")
        if any(cells) or cells == [""]:
            found[line] = cells
    return found


def _is_count(first: Line, rest: list[Line]) -> bool:
    """Say whether the first line is a lone number that counts the decimals below it, or their lines."""
    decimals = [len(_DECIMAL.findall(line.text)) for line in rest]
    return all(decimals) and first.text.strip() in {str(len(decimals)), str(sum(decimals))} - {"0", "1"}


def _is_one_list(line: Line, cells: list[str], lead: int) -> bool:
    """Say whether a lone row is a label and successive values, with no index or error among them."""
    values = cells[lead:]
    if not lead or len(values) < 2 or any(index_in(cell) is not None for cell in values):
        return False
    if "t" in shape(values) or is_labelled_list(line):
        return is_labelled_list(line) and shape(values).startswith("nn" if "t" in shape(values) else "n")
    first, second = map(read_number, values[:2])
    has_error = first and second and len(values) == 2 and abs(second.as_float) < 0.01 * abs(first.as_float)
    return not (values[0].isdigit() or has_error or "," in cells[lead - 1])


def _check_widths(data: list[list[str]], lines: list[Line], names: list[str], delimiter: str) -> None:
    """Refuse a row whose cells cannot be matched to the columns."""
    width = len(names) or Counter(map(len, data)).most_common(1)[0][0]
    filled = max(shape(cells[:width]).rfind("n") for cells in data) + 1  # remarks may follow in some rows
    for cells, line in zip(data, lines, strict=True):
        # A lone index lacks all its values, and the last line of a wrapped list is short by nature.
        has_gap = delimiter == SPACES and 1 < len(cells) < filled and (bool(names) or line != lines[-1])
        if has_gap or width_of(cells) > width:
            remedy = "write NaN where a value is missing, or " * has_gap
            remedy += f"give --skip {line.number} if it is no row"
            if delimiter == ",":
                remedy += ", and quote any number that holds a comma"
            raise InputError(
                f"line {line.number} has {len(cells)} cells where the table has {width} "
                f"({line.text.strip()!r:.60}); {remedy}"
            )
