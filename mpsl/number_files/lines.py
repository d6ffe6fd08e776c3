"""Text to lines and lines to cells: comments, broken lines and the delimiter."""

import csv
import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from mpsl.errors import InputError
from mpsl.number_files.grid import MAX_ROWS, check_size
from mpsl.number_files.numerals import COMMA, decimal_marks, is_blank, tidy

SPACES = " "

_DELIMITERS = ("\t", ";", "|", "&", ",", SPACES)  # in order of preference
_SAMPLE = 200
_MOST_LISTED = 8

_DECORATION = re.compile(r"(?:```|~~~)\w*|sep=.|Diagonal Matrix|\*{30,}|(?!-{1,2}$)[-=+_|:&,;\s]+")
_MORE_COLUMNS = re.compile(r"\s*Columns? ([0-9]+)(?: (?:through|and) [0-9]+)?:?")  # MATLAB's and Octave's
_LATEX_RULE = re.compile(
    r"\\(?:(?:begin|end|c(?:line|midrule)(?:\(\w*\))?)(?:\[\w*\]|\{(?:[^{}]|\{[^{}]{0,40}\}){0,200}\})+"
    r"|hline|noalign\{\\smallskip\}|(?:top|mid|bottom)rule|centering)"
)
_SCALE_FACTOR = re.compile(r"1\.0+e[+-][0-9]+ \*")
_COMMENT = re.compile(r"(?:#+|%+|!+|//+|\(\*)(.*)")
_TRAILING_COMMENT = re.compile(
    r"(?:(?<=[0-9.])|(?<=nan))"  # after a number
    r"(?:\s*#(?!n/?[av]\b|[a-z/0]+[!?]|in[fd]|[qs]nan|undef)"  # but not #N/A, #DIV/0! or 1.#INF
    r"|\s+(?:!|%(?=\s*[^\s,;])|//|\(\*)).*",
    re.IGNORECASE,
)
_LOG_PREFIX = re.compile(  # but a level such as WARNING stays
    r"^\[?(?:[0-9-]{10}[ T])?(?:[0-9]{2}:){2}[0-9]{2}(?:[.,][0-9]{1,9})?Z?\]?[ -]+(?:[\w.]{1,40} - )?"
    r"(?:\[?(?:INFO|DEBUG)\b\]?:?(?: -(?= ))?|(?=\[?(?:WARN|ERROR|CRITICAL)|\w{1,40} ?=))"
    r"|^(?:\[ ?(?:INFO|DEBUG) ?\]|[\[┌] (?:Info|Debug):)"
    r"|^\s*Out\[[0-9]+\](?://\w+)?[=:]",
    re.IGNORECASE,
)
_WORD = re.compile(r'"[^"]{0,20000}"|[^ \t=:]+')
STARTS_WITH_NUMBER = re.compile(r"\W{0,40}[0-9]")
_BORDERS = str.maketrans("|,;&\\", "     ")


@dataclass(frozen=True)
class Line:
    number: int
    text: str
    is_comment: bool = False
    remark: str = ""  # the comment that was cut off its end

    def cells(self, delimiter: str) -> list[str]:
        if delimiter == SPACES:
            cells = _WORD.findall(self.text)
        else:
            text = self.text.strip().removeprefix("|") if delimiter == "|" else self.text
            try:
                cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
            except csv.Error as error:
                raise InputError(f"line {self.number}: {error}") from None
        check_size(len(cells), MAX_ROWS, "cells in a line")
        return list(map(unquoted, cells))


def unquoted(text: str) -> str:
    """Strip what spreadsheets, Markdown and LaTeX put around a cell."""
    text = text.strip().replace("\\_", "_")
    wrapped = re.fullmatch(r"=?([\"'$`])(.*)\1", text)
    return wrapped[2].strip() if wrapped else re.sub(r"^'(?=[-+=@0-9])", "", text)


def spans(numbers: Sequence[int]) -> list[str]:
    """Write increasing line numbers as runs, such as 1-3 and 20."""
    runs = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return [f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs]


def listed(numbers: Sequence[int]) -> str:
    runs = spans(numbers)
    shown = ", ".join(runs[:_MOST_LISTED]) + " and more" * (len(runs) > _MOST_LISTED)
    return f"line{'s' * (len(numbers) > 1)} {shown}"


def content_lines(text: str, skipped: Container[int] = ()) -> list[Line]:
    """Return the lines that say something, with comments marked and trailing ones cut off."""
    lines: list[Line] = []
    numbers, texts = zip(*_unbroken(text, skipped), strict=True)
    for number, line in zip(numbers, tidy("\n".join(texts)).split("\n"), strict=True):
        line = _LOG_PREFIX.sub("", _LATEX_RULE.sub("", line))
        if not (bare := line.strip()):
            continue
        if _DECORATION.fullmatch(bare):
            if lines and _could_be_a_gap(bare, lines[-1]):
                raise InputError(
                    f"line {number}: {bare!r:.40} may be a rule or a missing value; "
                    f"write NaN, or give --skip {number} if it is a rule"
                )
            continue
        if _SCALE_FACTOR.fullmatch(bare):
            raise InputError(
                f"line {number}: {bare!r:.40} is MATLAB's common scale factor; print with `format long g`"
            )
        comment = _COMMENT.fullmatch(bare)
        if comment and not is_blank(re.split(r"[\s,;]", bare, maxsplit=1)[0]):
            names_index = re.match(r"#[,;\t]", bare)
            lines.append(Line(number, bare if names_index else comment[1].strip(), is_comment=True))
        else:
            kept = line if '"' in line else _TRAILING_COMMENT.sub("", line)
            remark = line[len(kept) :].strip(" \t#!%/(*)")
            lines.append(Line(number, kept.rstrip(" ").removesuffix("\\\\"), remark=remark))
    return _side_by_side(lines)


def _unbroken(text: str, skipped: Container[int]) -> Iterator[tuple[int, str]]:
    """Yield each line with its number. Mathematica breaks one with a backslash, and goes on after ">"."""
    start, parts, is_broken = 0, [""], False
    for number, line in enumerate(text.split("\n"), 1):
        if number in skipped or not line.strip():
            continue
        if line.startswith(">   ") or is_broken:
            parts.append(line.lstrip("> ") if is_broken else line[1:])
        else:
            yield start, "".join(parts)
            start, parts = number, [line]
        if is_broken := line.endswith("\\") and line[-2:-1] in tuple("0123456789.`*^-, {}"):
            parts[-1] = parts[-1][:-1]
    yield start or 1, "".join(parts) + "\\" * is_broken


def _side_by_side(lines: list[Line]) -> list[Line]:
    """Put the rows of a matrix together again, which MATLAB prints in blocks of columns."""
    joined: list[Line] = []
    first = row = None
    for line in lines:
        if (block := _MORE_COLUMNS.fullmatch(line.text)) and (block[1] == "1" or first is not None):
            first, row = (len(joined), None) if block[1] == "1" else (first, first)
        elif row is not None and row < len(joined) and not line.is_comment:
            joined[row] = replace(joined[row], text=f"{joined[row].text} {line.text}")
            row += 1
        else:
            joined.append(line)
            row = None
    return joined


def _could_be_a_gap(rule: str, before: Line) -> bool:
    """Say whether a few dashes follow values that have no index, which would show that one is missing."""
    dashes = set(rule.translate(_BORDERS).split())
    if not dashes or dashes - {"-", "--", "---"}:
        return False
    cells = list(map(unquoted, before.text[:20_000].translate(_BORDERS).split()))
    if before.is_comment or not cells or cells[0] == "-":  # in YAML a bare --- ends the document
        return cells[:1] == ["-"] and rule.startswith("- ")
    return all(map(decimal_marks, cells)) and (len(cells) == 1 or not cells[0].rstrip(".").isdigit())


def find_delimiter(lines: list[Line], mark: str | None) -> str:
    """Return the delimiter that leaves most numbers whole."""
    lines = [line for line in lines if not line.is_comment]
    numeric = [line for line in lines if STARTS_WITH_NUMBER.match(line.text)]
    sample = numeric or lines
    sample = [Line(line.number, line.text[:20_000]) for line in sample[:: len(sample) // _SAMPLE + 1]]

    def score(delimiter: str) -> int:
        cells = [cell for line in sample for cell in line.cells(delimiter)[:_SAMPLE]]
        # "1 234,5" is an index and a value before it is 1234 and 5.
        return sum(
            1 if decimal_marks(cell) and not (delimiter == "," and " " in cell) else -1
            for cell in cells
            if re.search("[0-9]", cell)
        )

    present = [d for d in _DELIMITERS if d == SPACES or any(d in line.text for line in sample)]
    if mark == COMMA and "," in present and not any('"' in line.text for line in sample):
        present.remove(",")
    return max(present, key=score)
