"""Which lines of a text are the points of a table, and which name its columns.

The points are one run of lines, but for comments. A line outside the run is left unread only if it could
not be a damaged point.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, takewhile, zip_longest
from typing import NamedTuple

from mpsl.errors import InputError
from mpsl.number_files.grid import MAX_COLUMNS, MAX_ROWS, check_size
from mpsl.number_files.lines import SPACES, Line, find_delimiter, unquoted
from mpsl.number_files.numerals import decimal_marks, is_blank, read_number
from mpsl.problem.data.columns import Columns, Wanted, counts_up, is_sure_header

_HEADER_REACH = 4  # lines above the points
_LONGEST_HEADER = 5000
_MOST_OTHER_LINES = 1000
_BEGINS_LIKE_A_NUMBER = re.compile(r"\W{0,3}[0-9]+(?![^\W\d]{2}|[DdSsPp]\b)")  # but not "1D" or "2nd"
_SPACED_NAME = re.compile(r'"[^"]*"|[^\s(\[]+(?: ?[(\[][^)\]]*[)\]])*(?: / \S+)?')  # with its unit
_INTRODUCTION = re.compile(r"^[^\W\d][\w ]{0,30}: ")  # "columns: x V"


class _Row(NamedTuple):
    line: Line
    cells: list[str]
    numbers: list[int]  # the positions of the cells that hold one, or a NaN


class TextTable(NamedTuple):
    columns: Columns
    lines: str  # the first and the last, as text
    has_semicolons: bool


def read_text(lines: list[Line], wanted: Wanted, unchosen: list[Line] | None) -> TextTable:
    """Find the table in the lines. If the user chose them, the `unchosen` ones may still hold its header."""
    check_size(sum(not line.is_comment for line in lines) - _MOST_OTHER_LINES, MAX_ROWS, "rows")
    delimiter = _delimiter(lines)
    rows = [row for line in lines if not line.is_comment and any((row := _row(line, delimiter)).cells)]
    leads = Counter(row.numbers[0] for row in rows if len(row.numbers) > 1 and not _is_pandas_header(row))
    if not leads:
        raise InputError("it must have two columns, x and the value, but no line holds two numbers")
    [(lead, _)] = leads.most_common(1)
    found = [i for i, row in enumerate(rows) if len(row.numbers) > 1 and row.numbers[0] == lead]
    first, last = found[0], found[-1]
    before = [line for line in (*lines, *(unchosen or ())) if line.number < rows[first].line.number]
    width = Counter(len(rows[i].cells) for i in found).most_common(1)[0][0]
    are_numbered = counts_up([rows[i].cells[0] for i in found])
    headers = list(_headers(sorted(before, key=lambda line: line.number), delimiter, width, are_numbered))
    points = [row for row in rows[first : last + 1] if row.cells not in headers]  # joined files repeat it
    option = f"--data-lines {wanted.function}="
    if unchosen is None and not any(is_sure_header(names, wanted) for names in headers):
        points = _without_false_first(points, delimiter, option)
    span = f"{points[0].line.number}-{points[-1].line.number}"
    _check_points(points, lead, delimiter, width, option)
    _check_others(rows[:first], rows[last + 1 :], points, headers, option + span)
    cells = list(zip_longest(*(row.cells for row in points), fillvalue=""))
    check_size(len(cells), MAX_COLUMNS, "columns")
    headers = [(names + [""] * len(cells))[: len(cells)] for names in headers]
    if lead and all(re.search("[=:]", row.line.text) for row in points):
        cells, headers = _without_labels(cells)
    has_index = any(re.fullmatch("|Unnamed: 0", names[0]) for names in headers) and not lead
    places = [f"line {row.line.number}" for row in points]
    return TextTable(Columns(cells, places, headers, 0 if has_index else None), span, delimiter == ";")


def _delimiter(lines: list[Line]) -> str:
    """A bar between blanks is no column, even where a title makes blanks fit better."""
    delimiter = find_delimiter(lines, None)
    barred = sum(bool(re.search(r"[0-9.] +\| +\W?[0-9]", line.text)) for line in lines if not line.is_comment)
    return "|" if delimiter == SPACES and barred > 1 else delimiter


def _row(line: Line, delimiter: str) -> _Row:
    cells = line.cells(delimiter)
    if delimiter == SPACES:  # in "V=1.286, r=2" the comma is no decimal mark
        cells = [cell.removesuffix(",") for cell in cells]
    numbers = [i for i, cell in enumerate(cells) if decimal_marks(cell)]
    blanks = [i for i, cell in enumerate(cells) if cell and is_blank(cell)] if numbers else []
    return _Row(line, cells, sorted(numbers + blanks))


def _is_pandas_header(row: _Row) -> bool:
    """It numbers the columns from 0, after the name of the index."""
    return 0 not in row.numbers and _numbers_columns(row.cells[1:])


def _numbers_columns(cells: Sequence[str]) -> bool:
    return bool(cells) and all(cell == str(i) for i, cell in enumerate(cells))


def _headers(above: list[Line], delimiter: str, width: int, are_numbered: bool) -> Iterator[list[str]]:
    """Yield the names of the columns from each of the nearest lines that has one for each."""
    worded = (line for line in reversed(above) if _may_be_header(line, delimiter))
    for line in islice(worded, _HEADER_REACH):
        ways = [list(map(unquoted, names)) for names in _splittings(line, delimiter)]
        if are_numbered and width > 2 and not line.is_comment:  # R and pandas leave row numbers unnamed
            ways.append(["", *ways[-1]])
        yield from islice((names for names in ways if len(names) >= width and not any(names[width:])), 1)


def _may_be_header(line: Line, delimiter: str) -> bool:
    """It has no number, or only in brackets as in "V (at 300 K)", or only those that pandas writes."""
    if len(line.text) > _LONGEST_HEADER:
        return False
    bare = Line(line.number, re.sub(r"(?<=\w) ?[(\[][^)\]]*[)\]]", "", line.text))
    return not (row := _row(bare, delimiter)).numbers or _is_pandas_header(row)


def _splittings(line: Line, delimiter: str) -> Iterator[list[str]]:
    """A name may hold blanks, and a comment may have another delimiter than the points."""
    text = _INTRODUCTION.sub("", line.text.strip()) if line.is_comment else line.text
    if delimiter != SPACES:
        yield Line(line.number, text).cells(delimiter)
    if delimiter == SPACES or line.is_comment:
        yield re.split(r"\s{2,}|\t", text.strip())
        yield re.split("[,;|]", text.strip())
        yield _SPACED_NAME.findall(text)


def _without_labels(columns: list[tuple[str, ...]]) -> tuple[list[tuple[str, ...]], list[list[str]]]:
    """Return the columns of rows like "r=0.5 V=1.2", and the labels as their header."""
    labels = [cells[0] if len(set(cells)) == 1 and not decimal_marks(cells[0]) else "" for cells in columns]
    kept = [i for i, label in enumerate(labels) if not label]
    return [columns[i] for i in kept], [[labels[i - 1] if i else "" for i in kept]]


def _without_false_first(points: list[_Row], delimiter: str, option: str) -> list[_Row]:
    """A first line "0,1" may be pandas' header, and "40 2" the size of the table."""
    first, *rest = points
    cells = [cell for cell in first.cells if cell]
    is_size = cells == [str(len(rest)), "2"]
    if len(rest) < 2 or not (is_size or _numbers_columns(cells)):
        return points
    if not is_size and delimiter == SPACES and not _has_one_form(rest):
        return points
    near, far = (read_number(next(filter(None, row.cells))) for row in (rest[0], rest[-1]))
    if not is_size and near and far and not near.is_integer and far.exact > near.exact <= 0:
        return rest  # as a point it would be repeated, or out of order
    start, stop = first.line.number, rest[-1].line.number
    other = "the table's size" if is_size else "a header that numbers the columns"
    raise InputError(
        f"line {start} could be a point or {other}; give {option}{start}-{stop} or "
        f"{option}{rest[0].line.number}-{stop}"
    )


def _has_one_form(rows: list[_Row]) -> bool:
    """Say whether each column has a point in all of its numbers or in none, as pandas writes them."""
    columns = zip(*(row.cells for row in rows), strict=False)
    return all(len({cell.lstrip("-").isdecimal() for cell in column}) == 1 for column in columns)


def _check_points(points: list[_Row], lead: int, delimiter: str, width: int, option: str) -> None:
    """Refuse a line among the points that is none, or whose cells cannot be matched to the columns."""
    [(usual, _)] = Counter(map(_filled, points)).most_common(1)
    [(numbers, _)] = Counter(frozenset(row.numbers) for row in points).most_common(1)
    for row in points:
        if lead not in row.numbers and not re.search("[0-9]", "".join(row.cells[lead : lead + 1])):
            cause, remedy = "is no point", f"correct it, or choose one table by {option}FIRST-LAST"
        elif _filled(row) != usual if delimiter == SPACES else _filled(row) > width:
            cause = f"has {_filled(row)} cells where the others have {usual}"
            remedy = f"correct it, or leave it out by {option}LINES"
        elif delimiter == SPACES and not numbers.issuperset(row.numbers):
            cause, remedy = "has a number where the others have none", f"correct it, or give {option}LINES"
        else:
            continue
        raise InputError(f"line {row.line.number} {cause} ({row.line.text.strip()!r:.60}); {remedy}")


def _filled(row: _Row) -> int:
    """Count the cells but for a remark without digits at the end."""
    filled = (i for i, cell in enumerate(row.cells) if i in row.numbers or re.search("[0-9]", cell))
    return max(filled, default=-1) + 1


def _check_others(
    above: list[_Row], below: list[_Row], points: list[_Row], headers: list[list[str]], remedy: str
) -> None:
    """Refuse a line around the points that has a number where they do, unless a header sets it apart."""
    positions, width = set(points[0].numbers), len(points[0].cells)

    def is_header(row: _Row) -> bool:
        return _is_pandas_header(row) or (not row.numbers and len(row.cells) >= width - 1 and bool(headers))

    near = [
        row
        for row in takewhile(lambda row: not is_header(row), above[::-1])
        if len(row.cells) <= width or len(row.numbers) >= len(positions)  # a longer line is a title
    ]
    for row in (*near, *below):
        is_count = [cell for cell in row.cells if cell] == [str(len(points))]
        is_alike = (
            positions & set(row.numbers)
            or len(row.numbers) > 1
            or _BEGINS_LIKE_A_NUMBER.match(row.line.text.strip())
        )
        if is_alike and not is_count:
            raise InputError(
                f"line {row.line.number} could be a point, but cannot be read as one "
                f"({row.line.text.strip()!r:.60}); correct it, or give {remedy}"
            )
