"""Lines of text to a Grid, with every line accounted for."""

import re
from collections import Counter
from dataclasses import replace

from mpsl.errors import InputError
from mpsl.number_files.column_names import reports_fault
from mpsl.number_files.grid import MAX_CELLS, MAX_ROWS, Grid, check_size, read_cells
from mpsl.number_files.header import HEADER_REACH, find_header, names_from_rows, width_of
from mpsl.number_files.labelled import as_rows, is_labelled_list
from mpsl.number_files.labels import index_in
from mpsl.number_files.lines import (
    SPACES,
    STARTS_WITH_NUMBER,
    Line,
    find_delimiter,
    listed,
    without_r_positions,
)
from mpsl.number_files.numerals import read_number
from mpsl.number_files.remarks import stated_count, stated_index
from mpsl.number_files.rows import account_for, find_rows, shape

_PROGRESS = re.compile(r"\s*\[[0-9]+/([0-9]{1,9})\]")
_DECIMAL = re.compile(r"\.[0-9]")


def read_grid(lines: list[Line], mark: str | None) -> Grid:
    """Find the table among the lines. `mark` is the decimal mark, if the user stated it."""
    lines = as_rows(without_r_positions(lines))
    numeric = [line for line in lines if not line.is_comment and STARTS_WITH_NUMBER.match(line.text)]
    check_size(len(numeric) - HEADER_REACH, MAX_ROWS, "rows")  # before the slow work on each cell
    notes = []
    if count_line := _count_line(numeric):
        lines.remove(count_line)
        notes.append(f"Line {count_line.number} is read as a count; if it is an eigenvalue, add .0 to it.")
    delimiter, mark = find_delimiter(lines, mark, has_columns=False)
    plain, cells = _split(lines, delimiter)
    form, found = find_rows(plain, cells)
    above = [line for line in lines if line.number < plain[found[0]].number]
    header, names = find_header(above, plain[found[0]], [cells[i] for i in found], form, delimiter)
    taken = set(found)
    others = [line for i, line in enumerate(plain) if i not in taken and line is not header]
    found = [i for i in found if cells[i] != names]  # joined files repeat the header
    data, data_lines = [cells[i] for i in found], [plain[i] for i in found]
    _check_widths(data, data_lines, names, delimiter)
    if not names and len(data) == 1 and _is_one_list(data_lines[0], data[0], form.lead):
        names = [" ".join(data[0][: form.lead])]
        data = [[cell] for cell in data[0][form.lead :]]
        data_lines *= len(data)
        form = replace(form, shape="n", lead=0)
    indices = _indices(data, form.lead, form.shape.count("n") > 1)
    names = names or names_from_rows(data)
    others = sorted(others + _failures(lines, data_lines[0]), key=lambda line: line.number)
    # Under the header of a table with labels, a lone word may be a label without its values.
    end = header if header and form.lead else data_lines[-1]
    notes += account_for(others, data_lines, indices, form, delimiter, end)
    if comments := [
        line.number for line in lines if line.is_comment and line is not header and _DECIMAL.search(line.text)
    ]:
        notes.append(f"Not read, as a comment: {listed(comments)}.")
    if any(index_in(line.remark) is not None for line in data_lines):  # as in "22.2  # k=3"
        width = max(len(names), *map(len, data))
        data = [
            [*row, *[""] * (width - len(row)), line.remark]
            for row, line in zip(data, data_lines, strict=True)
        ]
    grid = Grid(
        names, [list(row) for row in data], [f"line {line.number}" for line in data_lines], notes=notes
    )
    grid.may_start_with_header = (
        not names and len(data) > 1 and data[0] == ["0"] and data_lines[0].number == 1
    )
    rows = set(data_lines)
    beside = [line for line in lines if line not in rows]
    grid.promised = _promises(beside, data_lines[-1])
    titles = ((stated_index(line.text), line) for line in beside if line is not header)
    grid.mentioned = [(k, f"line {line.number}") for k, line in titles if k is not None]
    read_cells(grid, mark, semicolons=delimiter == ";")
    return grid


def _split(lines: list[Line], delimiter: str) -> tuple[list[Line], list[list[str]]]:
    """Return the lines that hold something, and their cells."""
    plain, rows, count = [], [], 0
    for line in lines:
        cells = [] if line.is_comment else line.cells(delimiter)
        count += len(cells)
        check_size(count, MAX_CELLS, "cells")
        if any(cells) or cells == [""]:
            plain.append(line)
            rows.append(cells)
    return plain, rows


def _indices(data: list[list[str]], lead: int, is_followed: bool) -> list[int]:
    """Return what may be the indices: those in the rows' labels, or their first numbers if others follow."""
    labelled = [k for row in data for k in map(index_in, row[:lead]) if k is not None]
    first = ["".join(row[lead : lead + 1]) for row in data if is_followed]
    return labelled or [int(cell) for cell in first if cell.isdecimal() and len(cell) < 10]


def _failures(lines: list[Line], first_row: Line) -> list[Line]:
    """Return the comments among or below the rows that report a failure."""
    return [
        line
        for line in lines
        if line.is_comment and line.number > first_row.number and reports_fault(line.text)
    ]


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


def _promises(beside: list[Line], last_row: Line) -> list[tuple[int, str]]:
    """Return the counts that titles and footers state, and the 4 of a row that begins with "[1/4]"."""
    found = [(count, f"line {line.number}") for line in beside if (count := stated_count(line.text))]
    progress = _PROGRESS.match(last_row.text)
    return [*found, (int(progress[1]), f"the counter on line {last_row.number}")] if progress else found


def _count_line(numeric: list[Line]) -> Line | None:
    """Return the first line if it is a lone number that counts the decimals below it, or their lines."""
    if not numeric or not (count := numeric[0].text.strip()).isdecimal():
        return None
    decimals = [len(_DECIMAL.findall(line.text)) for line in numeric[1:]]
    return (
        numeric[0]
        if all(decimals) and count in {str(len(decimals)), str(sum(decimals))} - {"0", "1"}
        else None
    )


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
