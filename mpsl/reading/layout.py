"""Lines of text to a Grid: which of them are data, and which is the header."""

import re
from collections import Counter

from mpsl.errors import InputError
from mpsl.reading.column_names import index_rank, names_values
from mpsl.reading.grid import MAX_CELLS, MAX_ROWS, Grid, check_size, counts_up, read_cells
from mpsl.reading.lines import SPACES, Line, find_delimiter, unquoted, without_r_positions
from mpsl.reading.numerals import decimal_marks, is_blank, read_number

_HEADER_REACH = 4  # lines above the data

_INDEX_LABEL = re.compile(
    r"(?:e|ev|eig[a-z]*|lambda|lam|λ|mu|k|n|mode)[_\[({#]{0,2}([0-9]+)[\])}]?|\[([0-9]+)\]|([0-9]+)\)", re.I
)
# A number with a stray character or word, which must not pass for a title or a footer.
_DAMAGED = re.compile(r"\W{0,2}[0-9]+[.,][0-9]\S*(?: \S+)?|[^\s=:]{1,8} ?-?[0-9]+[.,][0-9]{2}\S*")
_DATE = re.compile(r"\b[0-9]{1,2}\.[0-9]{1,2}\.(?:19|20)[0-9]{2}\b")
_BEGINS_WITH_NUMBER = re.compile(r"\s*[+-]?\.?[0-9]")
_COUNT = re.compile(r"\s*([0-9]{1,9})\s*")
_DECIMAL = re.compile(r"\.[0-9]")


def read_grid(lines: list[Line], mark: str | None) -> Grid:
    """Find the table among the lines. `mark` is the decimal mark, if the user stated it."""
    lines = without_r_positions(lines)
    numeric = [line for line in lines if not line.is_comment and _BEGINS_WITH_NUMBER.match(line.text)]
    check_size(len(numeric) - _HEADER_REACH, MAX_ROWS, "rows")  # before the slow work on each cell
    notes = []
    if count_line := _count_line(numeric):
        lines.remove(count_line)
        notes.append(f"Line {count_line.number} is read as a count; if it is an eigenvalue, add .0 to it.")
    delimiter, mark = find_delimiter(lines, mark)
    plain, rows, count = [], [], 0
    for line in lines:
        cells = [] if line.is_comment else line.cells(delimiter)
        count += len(cells)
        check_size(count, MAX_CELLS, "cells")
        if any(cells) or cells == [""]:
            plain.append(line)
            rows.append(cells)
    start, stop = _data_range(plain, rows)
    data, data_lines = rows[start:stop], plain[start:stop]
    names = _header([line for line in lines if line.number < plain[start].number], data, delimiter)
    unrepeated = [i for i, cells in enumerate(data) if cells != names]  # joined files repeat the header
    data, data_lines = [data[i] for i in unrepeated], [data_lines[i] for i in unrepeated]
    _check_widths(data, data_lines, names, delimiter)
    names = _take_names_from_rows(names, data)
    grid = Grid(names, [list(cells) for cells in data], [f"line {line.number}" for line in data_lines])
    grid.notes = notes + [
        f"Line {line.number}, below the table, was not read: {line.text.strip():.60}"
        for line in plain[stop:][:5]
        if re.search(r"[0-9][.,][0-9]", line.text)
    ]
    read_cells(grid, mark, semicolons=delimiter == ";")
    return grid


def _count_line(numeric: list[Line]) -> Line | None:
    """Return the first line if it is a lone number that counts the decimals below it, or their lines."""
    if not numeric or not (count := _COUNT.fullmatch(numeric[0].text)):
        return None
    decimals = [len(_DECIMAL.findall(line.text)) for line in numeric[1:]]
    return numeric[0] if all(decimals) and int(count[1]) in {len(decimals), sum(decimals)} - {0, 1} else None


def _shape(cells: list[str]) -> str:
    """Return "n" for each number or index, "t" for text and "-" for a blank, without trailing blanks."""
    kinds = (
        "n" if decimal_marks(cell) or _INDEX_LABEL.fullmatch(cell) else "-" if is_blank(cell) else "t"
        for cell in cells
    )
    return "".join(kinds).rstrip("-")


def _data_range(lines: list[Line], rows: list[list[str]]) -> tuple[int, int]:
    """Return the rows from the first to the last of the usual shape, and their like on each side."""
    shapes = list(map(_shape, rows))
    weights: Counter[str] = Counter()
    for cells, shape in zip(rows, shapes, strict=True):
        # Eigenvalues are long and a grid's rows begin with a number; "N = 100" is neither.
        length = sum(len(cell) + 2 for cell in cells if decimal_marks(cell))
        weights[shape] += length * (4 if shape.startswith("n") else 1)
    usual = max(weights, key=weights.__getitem__, default="")
    if not weights[usual]:
        if "" not in shapes:
            raise InputError("there are no numbers in it")
        usual = ""
    lead = max(usual.find("n"), 0)

    def is_data(i: int) -> bool:
        cells, shape = rows[i], shapes[i]
        if _is_pandas_header(cells):
            return False
        if "t" not in shape:
            return True
        if shape[: lead + 1] == usual[: lead + 1] and len(shape) <= len(usual):
            return not _is_counting_title(cells, rows[i + 1 : i + 2])
        if shape[lead + 1 :] == usual[lead + 1 :] != "" and re.search(r"(?<![^\W\d])[0-9]", cells[lead]):
            return True  # only its index is damaged
        first = lines[i].text if len(usual) == 1 else "".join(cells[lead : lead + 1])
        return _DAMAGED.fullmatch(unquoted(first)[:200]) is not None and not _DATE.search(first)

    start, stop = shapes.index(usual), len(shapes) - shapes[::-1].index(usual)
    while start > 0 and is_data(start - 1):
        start -= 1
    while stop < len(rows) and is_data(stop):
        stop += 1
    if start and rows[start] == ["-"]:  # the unit of a single column
        start = min(start + 1, stop - 1)
    # A row further down that begins with a number belongs to the table, and so does all in between.
    below = [i + 1 for i in range(stop, len(rows)) if shapes[i].startswith("n") and is_data(i)]
    return start, max(below, default=stop)


def _is_counting_title(cells: list[str], below: list[list[str]]) -> bool:
    """Say whether this is a line like "10 eigenvalues" above a first row with a lower index."""
    numbers = [int(row[0]) for row in (cells, *below) if re.fullmatch("[0-9]{1,9}", row[0])]
    return len(numbers) == 2 and numbers[0] > numbers[1] and "n" not in _shape(cells[1:])


def _is_pandas_header(cells: list[str]) -> bool:
    return len(cells) > 1 and cells == ["", *map(str, range(len(cells) - 1))]


def _width(cells: list[str]) -> int:
    return max((i + 1 for i, cell in enumerate(cells) if cell), default=1)


def _is_familiar(name: str) -> bool:
    return index_rank(name) is not None or (names_values(name) and len(name.split()) < 3)


def _header(above: list[Line], data: list[list[str]], delimiter: str) -> list[str]:
    """Return the names in the nearest line that fits the data, preferring one with a familiar name."""
    widths = Counter(map(_width, data))
    usual, widest = widths.most_common(1)[0][0], max(widths)
    fitting = []
    for line in reversed(above[-_HEADER_REACH:]):
        names = line.cells(delimiter)
        indexed = any(index_rank(name) is not None for name in names)
        if delimiter == SPACES:
            names = _spaced_names(line, widest, indexed)
            # A title may have as many words as there are columns, but it does not name the index.
            unnamed_index = widest > 1 and not indexed and counts_up([read_number(row[0]) for row in data])
            fits = len(names) == widest and not (unnamed_index and "  " not in line.text.strip())
        else:
            fits = (indexed and _width(names) > 1) or (len(names) >= usual and all(names[1:usual]))
        if fits and names != ["-"] and (not line.is_comment or any(map(_is_familiar, names))):
            fitting.append(names)
    return next((names for names in fitting if any(map(_is_familiar, names))), fitting[0] if fitting else [])


def _spaced_names(line: Line, width: int, indexed: bool) -> list[str]:
    words = line.cells(SPACES)
    if width == 1:
        return [unquoted(line.text)] if len(words) == 1 or _is_familiar(line.text) else []
    if len(words) == width:
        return words
    phrases = [unquoted(name) for name in re.split(r"\s{2,}|\t", line.text.strip())]
    if len(phrases) != width and indexed and len(words) == width - 1 > 1:
        return ["", *words]  # R and pandas print row numbers without a name
    return phrases


def _check_widths(data: list[list[str]], lines: list[Line], names: list[str], delimiter: str) -> None:
    """Refuse a row whose cells cannot be matched to the columns."""
    width = len(names) or Counter(map(len, data)).most_common(1)[0][0]
    filled = max(_shape(cells[:width]).rfind("n") for cells in data) + 1  # remarks may follow in some rows
    for cells, line in zip(data, lines, strict=True):
        # A lone index lacks all its values, and the last line of a wrapped list is short by nature.
        has_gap = delimiter == SPACES and 1 < len(cells) < filled and (bool(names) or line != lines[-1])
        if has_gap or _width(cells) > width:
            remedy = (
                "write NaN where a value is missing" if has_gap else "put # before a line that is no data"
            )
            if delimiter == ",":
                remedy += ", and quote any number that holds a comma"
            raise InputError(
                f"line {line.number} has {len(cells)} cells where the table has {width} "
                f"({line.text.strip()!r:.60}); {remedy}"
            )


def _take_names_from_rows(names: list[str], data: list[list[str]]) -> list[str]:
    """Return the names, helped by rows like "E[3] 22.2" or "k=3 lambda=22.2". "E[3]" becomes "3"."""
    width = min(map(len, data))
    found = list(names) or [""] * max(map(len, data))
    for position in range(min(width, len(found))):
        column = [row[position] for row in data]
        labels = [label for label in map(_INDEX_LABEL.fullmatch, column) if label]
        if len(labels) == len(data):
            found[position] = "k"
            for row, label in zip(data, labels, strict=True):
                row[position] = label[label.lastindex or 0]
        elif position + 1 < width and len(set(column)) == 1 and _shape(column[:1]) == "t" and not names:
            counts = position + 2 < width and all(row[position + 1].isdigit() for row in data)
            found[position + 1] = "k" if counts and "k" not in found else column[0]
    return found if any(found) else []
