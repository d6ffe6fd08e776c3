"""The names of the columns, from a line above the rows or from the rows' own labels."""

import re
from collections import Counter

from mpsl.errors import InputError
from mpsl.number_files.column_names import has_role, index_rank, names_bookkeeping, names_values, words
from mpsl.number_files.grid import counts_up
from mpsl.number_files.lines import SPACES, Line, unquoted
from mpsl.number_files.numerals import decimal_marks, read_number
from mpsl.number_files.remarks import states_a_value
from mpsl.number_files.rows import INDEX_LABEL, RowForm, shape

HEADER_REACH = 4  # lines above the data

_PHRASE = re.compile(r"\S+(?: \S+)*")
_UNIT = re.compile(r"[(\[].*?[)\]]")
_FILLERS = {
    "computed",
    "approximate",
    "numerical",
    "estimate",
    "estimated",
    "value",
    "of",
    "the",
    "in",
    "and",
}


def width_of(cells: list[str]) -> int:
    return max((i + 1 for i, cell in enumerate(cells) if cell), default=1)


def find_header(
    above: list[Line], first_row: Line, data: list[list[str]], form: RowForm, delimiter: str
) -> tuple[Line | None, list[str]]:
    """Return the nearest line that fits the data, preferring one with a familiar name, and its names."""
    widths = Counter(map(width_of, data))
    usual, widest = widths.most_common(1)[0][0], max(widths)
    fitting = []
    for line in reversed(above[-HEADER_REACH:]):
        names = line.cells(delimiter)
        indexed = any(index_rank(name) is not None for name in names)
        if delimiter == SPACES:
            names = _spaced_names(line, widest, indexed)
            if indexed and len(names) > widest:
                names = _aligned(line, first_row) or names
            # A title may have as many words as there are columns, but it does not name the index.
            unnamed_index = widest > 1 and not indexed and counts_up([read_number(row[0]) for row in data])
            fits = len(names) == widest and not (unnamed_index and "  " not in line.text.strip())
            if states_a_value(line.text) and not any(index_rank(name) in (0, 1) for name in names):
                continue
            if not fits and line is above[-1]:
                _refuse_spare_names(line, widest)
        else:
            fits = (indexed and width_of(names) > 1) or (len(names) >= usual and all(names[1:usual]))
        has_value = any(decimal_marks(name) and not name.isdigit() for name in names)
        needs_familiar = line.is_comment or has_value or (form.prefix and delimiter == SPACES)
        if fits and names != ["-"] and (not needs_familiar or any(map(_is_familiar, names))):
            fitting.append((line, names))
    familiar = (entry for entry in fitting if any(map(_is_familiar, entry[1])))
    return next(familiar, fitting[0] if fitting else (None, []))


def names_from_rows(names: list[str], data: list[list[str]]) -> list[str]:
    """Return the names, helped by rows like "E[3] 22.2", "k=3 lambda=22.2" or "K,EIG = 3 22.2"."""
    width = min(map(len, data))
    found = list(names) or [""] * max(map(len, data))
    for position in range(min(width, len(found))):
        column = [row[position] for row in data]
        labels = [label for label in map(INDEX_LABEL.fullmatch, column) if label]
        if len(labels) == len(data):
            found[position] = "k"
            for row, label in zip(data, labels, strict=True):
                row[position] = label[label.lastindex or 0]
        elif position + 1 < width and len(set(column)) == 1 and shape(column[:1]) == "t" and not names:
            listed = column[0].split(",")
            if 1 < len(listed) == width - position - 1:
                found[position + 1 : width] = listed
            else:
                if index_rank(column[0]) in (0, 1):  # it outranks a counter such as [1/4]
                    found[:position] = ["row" if name == "k" else name for name in found[:position]]
                found[position + 1] = _name_after(position, data, "k" in found)
    return found if any(found) else []


def _name_after(position: int, data: list[list[str]], has_index: bool) -> str:
    """Name the column that follows a label: "k", the label, or the unit in "after 12 iterations"."""
    label, following = data[0][position], {"".join(row[position + 2 :][:1]) for row in data}
    is_whole = all(row[position + 1].isdigit() for row in data)
    after_value = any(decimal_marks(cell) and not cell.isdigit() for cell in data[0][:position])
    if label.casefold() in ("in", "after") and all(map(names_bookkeeping, following)):
        return min(following).strip("(),.")
    is_index = index_rank(label) is not None or not (after_value or names_bookkeeping(label))
    return "k" if is_whole and is_index and all(following) and not has_index else label


def _is_familiar(name: str) -> bool:
    is_named = index_rank(name) is not None or (names_values(name) and len(name.split()) < 3)
    return is_named and not decimal_marks(name)  # the e of 1e5 is no energy


def _spaced_names(line: Line, width: int, indexed: bool) -> list[str]:
    cells = line.cells(SPACES)
    if width == 1:
        return [unquoted(line.text)] if len(cells) == 1 or _is_familiar(line.text) else []
    if len(cells) == width:
        return cells
    phrases = [unquoted(name) for name in re.split(r"\s{2,}|\t", line.text.strip())]
    if len(phrases) != width and indexed and len(cells) == width - 1 > 1:
        return ["", *cells]  # R and pandas print row numbers without a name
    return phrases


def _aligned(header: Line, row: Line) -> list[str]:
    """Give each cell of a fixed-width row the phrase above it, if those left over are no code's."""
    phrases = list(_PHRASE.finditer(header.text))
    above = [
        min(phrases, key=lambda phrase: max(phrase.start() - cell.end(), cell.start() - phrase.end()))
        for cell in re.finditer(r"\S+", row.text)
    ]
    spare = [phrase[0] for phrase in phrases if phrase not in above]
    is_clear = len(set(above)) == len(above) and not any(
        names_values(name) or not has_role(name) for name in spare
    )
    return [phrase[0] for phrase in above] if is_clear else []


def _refuse_spare_names(line: Line, width: int) -> None:
    """A code whose column is empty all the way must not turn the header into a title."""
    names = [name for name in _UNIT.sub("", line.text).split() if name.casefold() not in _FILLERS]
    codes = [name for name in names if words(name) and (names_values(name) or not has_role(name))]
    is_header = names and _is_familiar(names[0]) and not (line.is_comment or any(map(str.isdigit, names)))
    if is_header and len(codes) + (index_rank(names[0]) is not None) > width:
        raise InputError(
            f"line {line.number} names {len(names)} columns, but the rows have {width}; write NaN where a "
            f"value is missing, or give --skip {line.number} if the line is a title"
        )
