"""Which lines are rows of the table. Every other line gets a reason, or stops the reading.

A line that begins as the rows do is a row, whatever follows. Any other that holds a number is left out
only if its words explain that number, and one after the last row only if it is plainly a footer.
"""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from mpsl.errors import InputError
from mpsl.number_files import column_names
from mpsl.number_files.lines import Line
from mpsl.number_files.numerals import decimal_marks, is_blank
from mpsl.number_files.remarks import COUNTING_TITLE, DATE_OR_TIME, LONGEST_LINE, could_be_a_row, is_footer

INDEX_LABEL = re.compile(
    r"(?:e|ev|eig[a-z]*|lambda|lam|λ|mu|k|n|mode)[_\[({#]{0,2}([0-9]+)[\])}]?"
    r"|\[([0-9]+)(?:/[0-9]+)?\]|([0-9]+)\)",
    re.IGNORECASE,
)

_LIKE_A_NUMBER = re.compile(r"\W{0,3}[0-9]")
_MARK = re.compile(r"^\s*[^\w\s]{1,3}\s+(?=\S)")
_MOST_LISTED = 8


def shape(cells: list[str]) -> str:
    """Return "n" for each number or index, "t" for text and "-" for a blank, without trailing blanks."""
    kinds = (
        "n" if decimal_marks(cell) or INDEX_LABEL.fullmatch(cell) else "-" if is_blank(cell) else "t"
        for cell in cells
    )
    return "".join(kinds).rstrip("-")


@dataclass(frozen=True)
class RowForm:
    """How the rows begin: with `lead` cells of text, which are the `prefix` if they never change."""

    lead: int
    prefix: list[str] | None
    shape: str

    @classmethod
    def of(cls, rows: list[list[str]]) -> "RowForm":
        weights: Counter[str] = Counter()
        shapes = list(map(shape, rows))
        for cells, own in zip(rows, shapes, strict=True):
            # Eigenvalues are long and a grid's rows begin with a number; "N = 100" is neither.
            length = sum(len(cell) + 2 for cell in cells if decimal_marks(cell))
            weights[own] += length * (4 if own.startswith("n") else 1)
        usual = max(weights, key=weights.__getitem__, default="")
        if not weights[usual]:
            if "" not in shapes:
                raise InputError("there are no numbers in it")
            usual = ""
        lead = max(usual.find("n"), 0)
        prefixes = Counter(
            tuple(cells[:lead]) for cells, own in zip(rows, shapes, strict=True) if own == usual
        )
        is_fixed = lead and len(prefixes) == 1 and all(next(iter(prefixes)))
        return cls(lead, list(next(iter(prefixes))) if is_fixed else None, usual)

    def begins(self, line: Line, cells: list[str]) -> bool:
        """Say whether the line begins as a row does."""
        own = shape(cells)
        if _is_pandas_header(cells) or COUNTING_TITLE.fullmatch(line.text[:LONGEST_LINE]):
            return False
        if self.prefix and cells[: self.lead] != self.prefix:
            # Another label before an index and a value is a row of another code.
            is_empty = own == self.shape[: self.lead + 1] and len(cells) == len(self.shape) and not cells[-1]
            is_empty = is_empty and not column_names.has_role(cells[0])
            return (is_empty or own[: len(self.shape)] == self.shape) and self.shape.count("n") > 1
        if "t" not in own:
            return True
        first = "".join(cells[self.lead : self.lead + 1])
        if self.prefix:
            rest = self.shape[self.lead + 1 :]
            return not column_names.has_role(first) or ("n" in rest and own[self.lead + 1 :] == rest)
        if DATE_OR_TIME.fullmatch(first) or "n" in own[: self.lead]:
            return False
        return own[self.lead : self.lead + 1] == "n" or _LIKE_A_NUMBER.match(first) is not None


def find_rows(lines: list[Line], cells: list[list[str]]) -> tuple[RowForm, list[int]]:
    """Return the form of the rows and their positions. Plain rows keep whatever lies between them."""
    form = RowForm.of(cells)
    found = [i for i, (line, own) in enumerate(zip(lines, cells, strict=True)) if form.begins(line, own)]
    if not found:
        raise InputError("there are no numbers in it")
    usual = [i for i in found if shape(cells[i]) == form.shape] or found
    # Above a header, a blank or a lone "-" is a unit or a rule.
    while found[0] < usual[0] and not shape(cells[found[0]]) and _is_cut_off(cells, found):
        found.pop(0)
    found = sorted({*found, *_rows_without_values(lines, cells, form, found[0])})
    if form.prefix:
        return form, found
    _refuse_second_table(lines, cells, form, found)
    return form, list(range(found[0], found[-1] + 1))


def account_for(
    others: list[Line], rows: list[Line], indices: list[int], form: RowForm, delimiter: str, end: Line
) -> list[str]:
    """Return a note on the lines that are no rows, or raise InputError if one of them could be.

    Words after the line `end` must make a footer.
    """
    beside = {min(indices) - 1, max(indices) + 1} if indices else set()
    for line in others:
        unmarked = Line(line.number, _MARK.sub("", line.text))
        is_marked_row = unmarked != line and form.begins(unmarked, unmarked.cells(delimiter) or [""])
        is_after = line.number > rows[-1].number
        span = f"{line.number}-{others[-1].number}" if is_after and line is not others[-1] else line.number
        if is_marked_row or could_be_a_row(line.text, beside, line.number > rows[0].number):
            cause = "could be a row of the table, but cannot be read as one"
        elif (is_after or (line.number > end.number and line.text[:1].isalpha())) and not is_footer(
            line.text
        ):
            cause = "is no row and no plain footer, so it may stand for a missing value"
        else:
            continue
        cause = "reports a failed run" if column_names.reports_crash(line.text) else cause
        raise InputError(
            f"line {line.number} {cause} ({line.text.strip()!r:.60}); "
            f"correct it, or give --skip {span} if it is no row"
        )
    if not others:
        return []
    return [f"Not read, as a title, a setting or a remark: {listed([line.number for line in others])}."]


def listed(numbers: list[int]) -> str:
    """Write increasing line numbers as runs."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] == number - 1:
            runs[-1][1:] = [number]
        else:
            runs.append([number])
    shown = ", ".join("-".join(map(str, run)) for run in runs[:_MOST_LISTED])
    return f"line{'s' * (len(numbers) > 1)} {shown}{' and more' * (len(runs) > _MOST_LISTED)}"


def _rows_without_values(lines: list[Line], cells: list[list[str]], form: RowForm, first: int) -> list[int]:
    """Under a header like "method,k,lambda", find the rows that have a label and at most an index."""
    lead = form.lead
    headers = [
        i
        for i, own in enumerate(cells[:first])
        if len(own) >= len(form.shape) > lead > 0
        and "n" not in shape(own)
        and (column_names.index_rank(own[lead]) is not None or column_names.names_codes(own[0]))
        and any(column_names.has_role(name) for name in own[lead:])
    ]
    return [
        i
        for i in range(headers[-1] + 1 if headers else len(cells), len(cells))
        if len(cells[i]) > lead
        and shape(cells[i][:lead]) == "t" * lead
        and (cells[i][lead].isdigit() or not shape(cells[i][lead:]))
        and not (is_footer(lines[i].text) and (cells[i][lead + 1 :][:1] != [""] or not cells[i][lead]))
    ]


def _refuse_second_table(lines: list[Line], cells: list[list[str]], form: RowForm, found: list[int]) -> None:
    """Refuse a heading between the rows after which they start afresh."""
    for before, after in pairwise(found):
        between = [i for i in range(before + 1, after) if cells[i] not in cells[: found[0]][-1:]]
        starts = ("".join(cells[i][form.lead :][:1])[:3] for i in (found[0], after))
        if between and not form.lead and len(set(starts)) == 1:
            start = lines[before + 1].number
            raise InputError(
                f"line {start} begins a second table ({lines[before + 1].text.strip()!r:.60}); check one at "
                f"a time, with --skip {start}-{lines[-1].number} and then with --skip 1-{start - 1}"
            )


def _is_cut_off(cells: list[list[str]], found: list[int]) -> bool:
    return found[1] != found[0] + 1 or (found[0] > 0 and cells[found[0]] == ["-"])


def _is_pandas_header(cells: list[str]) -> bool:
    return len(cells) > 1 and cells == ["", *map(str, range(len(cells) - 1))]
