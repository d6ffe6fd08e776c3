"""Which lines are rows of the table. Every other line gets a reason, or stops the reading.

A line that begins as the rows do is a row, whatever follows. Any other that holds a number is left out
only if its words explain that number.
"""

import re
from collections import Counter
from dataclasses import dataclass

from mpsl.errors import InputError
from mpsl.reading import column_names
from mpsl.reading.lines import Line
from mpsl.reading.numerals import decimal_marks, is_blank

INDEX_LABEL = re.compile(
    r"(?:e|ev|eig[a-z]*|lambda|lam|λ|mu|k|n|mode)[_\[({#]{0,2}([0-9]+)[\])}]?|\[([0-9]+)\]|([0-9]+)\)", re.I
)

_NUMBER = r"[+-]?(?:[0-9]+[.,]?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?"
_LIKE_A_NUMBER = re.compile(r"\W{0,3}[0-9]")
_DECIMAL = re.compile(r"\.[0-9]|[0-9],[0-9]|[0-9][eEdD][+-]?[0-9]")
_DATE_OR_TIME = re.compile(
    r"\b(?:[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{2,4}|[0-9]{1,2}:[0-9]{2}(?::[0-9.]+)?)(?![0-9.])"
)
_COUNTING_TITLE = re.compile(
    r"\s*[0-9]+(?:[-x×][\w×-]+)? (?:[^\W\d]+ )?"
    r"(?:eigen\w*|values|modes|levels|states|rows|results|Vector|Array|Matrix).*",
    re.IGNORECASE,
)
_SETTING = re.compile(r"([^=:0-9]{1,40}[0-9]?) ?[=:][^=:]*?(?=[^\s=:]+ ?[=:]|$)")
_MARK = re.compile(r"^\s*[^\w\s]{1,3}\s+(?=\S)")
_DIGIT = re.compile("[0-9]")
# A word, a whole number, and what could be a value after it.
_INDEX_IN_TEXT = re.compile(
    r"(?:([^\W\d]{1,30})\W{0,3})?(?<![0-9.+-])([0-9]{1,9})(?![0-9]|\.[0-9])(?=(\W{1,40}(?:[0-9*]|nan|inf|none))?)",
    re.IGNORECASE,
)
_LONGEST_LINE = 400
_WORDS_OF_A_SENTENCE = 5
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
        if _is_pandas_header(cells) or _COUNTING_TITLE.fullmatch(line.text[:_LONGEST_LINE]):
            return False
        if self.prefix and cells[: self.lead] != self.prefix:
            # Another label before an index and a value is a row of another code.
            return own[: len(self.shape)] == self.shape and self.shape.count("n") > 1
        if "t" not in own:
            return True
        first = "".join(cells[self.lead : self.lead + 1])
        if self.prefix:
            return not column_names.has_role(first)
        if _DATE_OR_TIME.fullmatch(first) or "n" in own[: self.lead]:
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
    return form, found if form.prefix else list(range(found[0], found[-1] + 1))


def account_for(
    others: list[Line], rows: list[Line], indices: list[int], form: RowForm, delimiter: str
) -> list[str]:
    """Return a note on the lines that are no rows, or raise InputError if one of them could be."""
    beside = {min(indices) - 1, max(indices) + 1} if indices else set()
    for line in others:
        unmarked = Line(line.number, _MARK.sub("", line.text))
        is_marked_row = unmarked != line and form.begins(unmarked, unmarked.cells(delimiter) or [""])
        if is_marked_row or _could_be_a_row(line, beside, line.number > rows[0].number):
            raise InputError(
                f"line {line.number} could be a row of the table, but cannot be read as one "
                f"({line.text.strip()!r:.60}); correct it, or give --skip {line.number} if it is no row"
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


def _could_be_a_row(line: Line, beside: set[int], is_below: bool) -> bool:
    text = _DATE_OR_TIME.sub("", line.text[:_LONGEST_LINE])
    if _COUNTING_TITLE.fullmatch(text):
        return False
    if column_names.reports_fault(text) and (is_below or _DIGIT.search(text)):
        return True
    # The index that the table lacks next, before a value or after a word for an eigenvalue.
    for word, index, value in _INDEX_IN_TEXT.findall(text):
        is_named = column_names.names_values(word) or column_names.index_rank(word) in (0, 1)
        if int(index) in beside and (is_named or value):
            return True
    for setting in _SETTING.finditer(text):
        name, value = setting[1], setting[0][len(setting[1]) :]
        if column_names.names_values(name) and len(column_names.words(name)) < 3 and _DECIMAL.search(value):
            return True
    rest = _SETTING.sub("", text)
    words = column_names.words(re.sub(_NUMBER, " ", rest))
    if not words:  # only marks stand beside the number
        return _DIGIT.search(rest) is not None
    if is_below and len(words) == 1 and is_blank(words[0]):
        return True
    is_explained = len(words) >= _WORDS_OF_A_SENTENCE or any(map(_explains, words))
    return _DECIMAL.search(rest) is not None and not is_explained


def _explains(word: str) -> bool:
    return (
        column_names.names_bookkeeping(word)
        and column_names.index_rank(word) is None
        and word not in ("ok", "at")
    )


def _is_cut_off(cells: list[list[str]], found: list[int]) -> bool:
    return found[1] != found[0] + 1 or (found[0] > 0 and cells[found[0]] == ["-"])


def _is_pandas_header(cells: list[str]) -> bool:
    return len(cells) > 1 and cells == ["", *map(str, range(len(cells) - 1))]
