"""Which lines are rows of the table. Every other line gets a reason, or stops the reading.

A line that begins as the rows do is a row, whatever follows. Any other that holds a number is left out
only if its words explain that number, and one after the last row only if it is plainly a footer.
"""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from mpsl.checking.layouts import vocabulary
from mpsl.checking.layouts.labels import SLOT, form_of, index_in
from mpsl.checking.layouts.remarks import COUNTING_TITLE, LONGEST_LINE, NO_QUANTITY, could_be_a_row, is_footer
from mpsl.errors import InputError
from mpsl.number_files.lines import STARTS_WITH_NUMBER, Line, spans
from mpsl.number_files.numerals import decimal_marks, is_blank

_MARK = re.compile(r"^\s*[^\w\s]{1,3}\s+(?=\S)")
_MOST_SKIPS = 20
_SIGNATURE = "Every digit shown is proved"  # mpsl's own remarks stand beside it


def shape(cells: list[str]) -> str:
    """Return "n" for each number, "t" for text and "-" for a blank, without trailing blanks."""
    kinds = ("n" if decimal_marks(cell) else "-" if is_blank(cell) else "t" for cell in cells)
    return "".join(kinds).rstrip("-")


@dataclass(frozen=True)
class RowForm:
    """How the rows begin: with `lead` cells of text, which are the `prefix` if only their digits change.

    `suffix` holds the form of each later text that they all have.
    """

    lead: int
    prefix: str | None
    shape: str
    suffix: set[str]

    @classmethod
    def of(cls, rows: list[list[str]]) -> "RowForm":
        weights: Counter[str] = Counter()
        shapes = list(map(shape, rows))
        for cells, own in zip(rows, shapes, strict=True):
            # Eigenvalues are long and a grid's rows begin with a number; "N = 100" is neither.
            length = sum(len(cell) + 2 for cell in cells if decimal_marks(cell))
            weights[own] += length * (4 if own.startswith("n") or index_in(cells[0]) is not None else 1)
        usual = max(weights, key=weights.__getitem__, default="")
        if not weights[usual]:
            if "" not in shapes:
                raise InputError("there are no numbers in it")
            usual = ""
        lead = max(usual.find("n"), 0)
        typical = [cells for cells, own in zip(rows, shapes, strict=True) if own == usual]
        has_indices = usual.count("n") > 1 and all(cells[lead].isdigit() for cells in typical)
        prefixes = Counter(_prefix(cells, lead, not has_indices) for cells in typical)
        texts = ({form_of(cells[i]) for cells in typical} for i in range(lead, len(usual)) if usual[i] == "t")
        suffix = {forms.pop() for forms in texts if len(forms) == 1}
        return cls(lead, _fixed(prefixes) if "t" * lead == usual[:lead] != "" else None, usual, suffix)

    def indices(self, rows: list[list[str]]) -> list[int]:
        """Return what may be the indices: those in the labels, or the first numbers if others follow."""
        labelled = [k for row in rows for k in map(index_in, row[: self.lead]) if k is not None]
        first = ["".join(row[self.lead : self.lead + 1]) for row in rows if self.shape.count("n") > 1]
        return labelled or [int(cell) for cell in first if cell.isdecimal() and len(cell) < 10]

    def begins(self, line: Line, cells: list[str]) -> bool:
        """Say whether the line begins as a row does, or is one but for its value."""
        own, first = shape(cells), "".join(cells[self.lead : self.lead + 1])
        if _is_pandas_header(cells) or COUNTING_TITLE.fullmatch(line.text[:LONGEST_LINE]):
            return False
        if self.prefix and _prefix(cells, self.lead, SLOT in self.prefix) != self.prefix:
            return self._is_of_another_code(cells)
        ends_alike = self.suffix and self.suffix <= set(map(form_of, cells)) and len(cells) <= len(self.shape)
        if "t" not in own or (ends_alike and ("n" in own or SLOT in "".join(self.suffix))):
            return True
        if self.prefix:  # only a header, such as "Eigenvalue  Error", may begin so too
            return not vocabulary.has_role(first) or any(c.isdigit() or c in "=:" for c in line.text)
        if _is_date(first) or "n" in own[: self.lead]:
            return False
        return own[self.lead : self.lead + 1] == "n" or STARTS_WITH_NUMBER.match(first) is not None

    def _is_of_another_code(self, cells: list[str]) -> bool:
        """Say whether another label stands before an index and a value, or the gap for one."""
        own, is_series = shape(cells), SLOT in (self.prefix or "")
        if self.shape.count("n") < 2 or (is_series and vocabulary.names_bookkeeping(cells[0])):
            return False
        if not (self.suffix <= set(map(form_of, cells)) or "".join(cells[self.lead :][:1]).isdigit()):
            return False  # "a = 0.0, b = 3.1" beside "k=1, lambda=4.9"
        has_gap = own == self.shape[: self.lead + 1] and len(cells) == len(self.shape) and not cells[-1]
        return own.startswith(self.shape) or (has_gap and not vocabulary.has_role(cells[0]))


def _prefix(cells: list[str], lead: int, is_numbered: bool) -> str:
    return " ".join(map(form_of, cells[:lead]) if is_numbered else cells[:lead])


def _fixed(prefixes: Counter[str]) -> str | None:
    """Return the label of the rows, if any others are settings, like "tol = 1e-8" beside "E[3] = 22.2"."""
    main = max(prefixes, key=lambda p: (vocabulary.names_values(p), SLOT in p and prefixes[p], prefixes[p]))
    is_series = SLOT in main and (prefixes[main] > 1 or vocabulary.names_values(main))
    for other in prefixes.keys() - {main}:
        if other in ("n", "i", "j") or vocabulary.names_values(other):
            return None
        is_known = vocabulary.names_bookkeeping(other) and (is_series or vocabulary.names_values(main))
        if not (is_known or (is_series and prefixes[other] == 1)):
            return None
    return main


def _is_date(cell: str) -> bool:
    return NO_QUANTITY.fullmatch(cell) is not None and len(cell) in range(7, 11)


def find_rows(lines: list[Line], cells: list[list[str]]) -> tuple[RowForm, list[Line]]:
    """Return the form of the rows, and the rows. Plain rows keep whatever lies between them."""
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
        label = cells[found[0]][: form.lead]  # among the rows, it begins no header
        found += [i for i in range(found[0], found[-1]) if cells[i][: form.lead] == label]
        return form, [lines[i] for i in sorted(set(found))]
    _refuse_second_table(lines, cells, form, found)
    return form, lines[found[0] : found[-1] + 1]


def refuse_doubtful(
    others: list[Line],
    rows: list[Line],
    indices: list[int],
    form: RowForm,
    delimiter: str,
    header: Line | None,
) -> None:
    """Raise InputError if one of the `others` could be a row, or stand for one. Name all lines to skip."""
    beside = {str(min(indices) - 1), str(max(indices) + 1)} if indices else set()
    is_own = any(line.text.startswith(_SIGNATURE) for line in others)
    last = rows[-1].number
    # Under the header of a table with labels, a lone word may be a label without its values.
    end = header.number if header and form.lead else last

    def doubt(line: Line) -> str | None:
        bare = Line(line.number, _MARK.sub("", line.text))
        is_marked_row = bare.text != line.text and form.begins(bare, bare.cells(delimiter) or [""])
        if vocabulary.reports_crash(line.text):
            return "reports a failed run"
        if is_marked_row or (not is_own and could_be_a_row(line.text, beside, line.number > rows[0].number)):
            return "could be a row of the table, but cannot be read as one"
        is_after = line.number > last or (line.number > end and line.text[:1].isalpha())
        if is_after and not (is_own or is_footer(line.text)):
            return "is no row and no plain footer, so it may stand for a missing value"
        return None

    if doubtful := list(filter(doubt, others)):
        skipped = [line.number for line in doubtful if line.number < last]
        if footer := doubtful[len(skipped) :]:
            skipped += range(footer[0].number, others[-1].number + 1)
        raise InputError(
            f"line {doubtful[0].number} {doubt(doubtful[0])} ({doubtful[0].text.strip()!r:.60}); "
            f"correct it, or give --skip {','.join(spans(skipped)[:_MOST_SKIPS])} if it is no row"
        )


def _rows_without_values(lines: list[Line], cells: list[list[str]], form: RowForm, first: int) -> list[int]:
    """Under a header like "method,k,lambda", find the rows that have a label and at most an index."""
    lead = form.lead
    headers = [
        i
        for i, own in enumerate(cells[:first])
        if len(own) >= len(form.shape) > lead > 0
        and "n" not in shape(own)
        and (vocabulary.is_index(own[lead]) or vocabulary.CODE.occur_in(own[0]))
        and any(vocabulary.has_role(name) for name in own[lead:])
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
    """Say whether the cells are ",0" or ",5,10,20"."""
    are_numbers = cells[:1] == [""] and all(map(str.isdecimal, cells[1:]))
    return are_numbers and (cells[1:] == ["0"] or len(set(cells)) == len(cells) > 2)
