"""The names of the columns, from a line above the rows or from the rows' own labels."""

import re
from collections import Counter

from mpsl.checking.layouts.labels import index_in, is_name, numbers_in
from mpsl.checking.layouts.remarks import states_a_value
from mpsl.checking.layouts.rows import RowForm, shape
from mpsl.checking.layouts.vocabulary import (
    EFFORT,
    FILLER,
    has_role,
    index_rank,
    is_index,
    is_sure_index,
    names_bookkeeping,
    names_values,
    reports_fault,
    words,
)
from mpsl.errors import InputError
from mpsl.number_files.grid import counts_up
from mpsl.number_files.lines import SPACES, Line, unquoted
from mpsl.number_files.numerals import decimal_marks, read_number

HEADER_REACH = 4  # lines above the data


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
        indexed = any(map(is_index, names))
        if delimiter == SPACES:
            names = _spaced_names(line, widest, indexed)
            if indexed and len(names) > widest:
                names = _aligned(line, first_row) or names
            # A title may have as many words as there are columns, but it does not name the index.
            unnamed_index = widest > 1 and not indexed and counts_up([read_number(row[0]) for row in data])
            fits = len(names) == widest and not (unnamed_index and "  " not in line.text.strip())
            if _is_remark(line.text) and not any(index_rank(name) in (0, 1) for name in names):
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


def names_from_rows(data: list[list[str]]) -> list[str]:
    """Return the names that rows like "k=3 lambda=22.2" or "K,EIG = 3 22.2" give, and empty their cells."""
    columns = list(zip(*data, strict=False))
    labels = _constant_labels(columns)
    found = [""] * max(map(len, data))
    may_count = not any(is_sure_index(cell) or index_in(cell) is not None for cell in data[0])
    for i, cells in enumerate(columns[1:], 1):
        label, unit = labels[i - 1], "".join(labels[i + 1 : i + 2]).strip("(),.")
        may_count &= all(cell.isdigit() or not decimal_marks(cell) for cell in columns[i - 1])
        if labels[i] and not (names_values(label) and (i + 1 == len(columns) or reports_fault(labels[i]))):
            continue
        if 1 < len(label.split(",")) == len(columns) - i:
            found[i : len(columns)] = label.split(",")
        elif names_bookkeeping(unit) if label.casefold() in ("in", "after") else not label and unit in EFFORT:
            found[i] = unit
        elif label:
            # A whole number between a word and the value is the index, as in "Eigenvalue 3: 22.2".
            is_whole = all(map(str.isdigit, cells)) and all(any(row[i + 1 :]) for row in data)
            is_count = is_whole and may_count and not names_bookkeeping(label)
            found[i] = "k" if is_count and "k" not in found else label
        for row in data if found[i] == label != "" else ():
            row[i - 1] = ""
    return found if any(found) else []


def _constant_labels(columns: list[tuple[str, ...]]) -> list[str]:
    """Return for each column the text that all its cells have, if it can name the next column, or else ""."""
    labels = [cells[0] if len(set(cells)) == 1 and shape([cells[0]]) == "t" else "" for cells in columns]
    numbered = [i for i, label in enumerate(labels) if not is_name(label)]
    if len(numbered) == 1:  # "E[3]" labels its row, unless it follows a number in each of several
        follows_number = "n" in shape([cells[0] for cells in columns[: numbered[0]]])
        if not follows_number or len(columns[0]) == 1:
            labels[numbered[0]] = ""
    return labels


def _is_remark(text: str) -> bool:
    is_setting = "=" in text and text.rpartition("=")[2].strip().isdigit()
    return is_setting or states_a_value(text) or (reports_fault(text) and bool(numbers_in(text)))


def _is_familiar(name: str) -> bool:
    is_named = is_index(name) or (names_values(name) and len(name.split()) < 3)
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
    phrases = list(re.finditer(r"\S+(?: \S+)*", header.text))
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
    names = [
        name for name in re.sub(r"[(\[].*?[)\]]", "", line.text).split() if name.casefold() not in FILLER
    ]
    codes = [name for name in names if words(name) and (names_values(name) or not has_role(name))]
    is_header = names and _is_familiar(names[0]) and not (line.is_comment or any(map(str.isdigit, names)))
    if is_header and len(codes) + is_index(names[0]) > width:
        raise InputError(
            f"line {line.number} names {len(names)} columns, but the rows have {width}; write NaN where a "
            f"value is missing, or give --skip {line.number} if the line is a title"
        )
