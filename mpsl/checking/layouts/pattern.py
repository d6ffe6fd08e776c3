"""Any log to a Grid, by the user's pattern such as "index {k} is {value}". The pattern's text is literal."""

import re
from collections.abc import Container, Iterator
from contextlib import contextmanager

from mpsl.errors import InputError
from mpsl.number_files.grid import MAX_ROWS, Field, Grid, check_size, read_cells
from mpsl.number_files.lines import listed
from mpsl.number_files.numerals import COMMA, Blank, tidy

_FIELDS = {"{k}": "k", "{value}": "lambda", "{error}": "error"}
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_LONGEST = 500
_BLANK = r"[^\S\n]"
_PLUS_MINUS = r"±|\+/?-|\\pm"


@contextmanager
def offering_a_pattern(is_text: bool = True) -> Iterator[None]:
    """Add to a refusal the remedy that serves any text."""
    try:
        yield
    except InputError as error:
        advice = '. Or give --pattern with the form of a row, such as "index {k} is {value}"'
        raise InputError(f"{error}{advice * is_text}") from None


def read_matches(text: str, pattern: str, mark: str | None, skipped: Container[int]) -> Grid:
    """Return a row for each match. A value that is no number is a Blank, so that its row fails."""
    pieces = _pieces(pattern)
    lines = tidy(text).translate(_SUBSCRIPTS).split("\n")
    text = "\n".join("" if number in skipped else line for number, line in enumerate(lines, 1))
    parts = [_expression(pieces, i, mark) for i in range(len(pieces))]
    grid = Grid([name for field, name in _FIELDS.items() if field in pieces], [], [])
    number, position, starts = 1, 0, set()
    for match in re.finditer("".join(parts), text):
        number, position = number + text.count("\n", position, match.start()), match.start()
        starts.add(number)
        grid.rows.append([match[name].strip().rstrip(",:").removesuffix(".") for name in grid.names])
        grid.places.append(f"line {number}")
        check_size(len(grid.rows), MAX_ROWS, "matches")
    if not grid.rows:
        raise InputError(
            f"nothing matches the pattern {pattern!r:.80}; copy the words of a row into --pattern, "
            "with {k}, {value} and {error} in place of its numbers"
        )
    read_cells(grid, mark)
    position = grid.names.index("lambda")
    for row in grid.rows:
        value: Field = row[position]
        row[position] = Blank(f"{value!r:.40}") if isinstance(value, str) else value
    # A failed run often ends its line differently.
    opening = parts[: pieces.index("{value}")]
    if any(piece.strip() and piece not in _FIELDS for piece in pieces[: len(opening)]):
        begins = re.compile("".join(opening)).search
        if near := [n for n, line in enumerate(text.split("\n"), 1) if n not in starts and begins(line)]:
            grid.notes.append(f"Not read, since only the start of the pattern matches: {listed(near)}.")
    return grid


def _pieces(pattern: str) -> list[str]:
    """Split into fields, single blanks, words and marks."""
    is_text = isinstance(pattern, str) and len(pattern) <= _LONGEST
    spaced = " ".join(tidy(pattern).translate(_SUBSCRIPTS).split()) if is_text else ""
    spaced = re.sub(f" ?(?:{_PLUS_MINUS}) ?", " ± ", spaced).strip()
    pieces = re.findall(r"\{(?:k|value|error)\}|\w+|.", spaced)
    if "{value}" not in pieces or any(pieces.count(field) > 1 for field in _FIELDS):
        raise InputError(
            f"--pattern needs {{value}} once, and may have {{k}} and {{error}} once, in at most {_LONGEST} "
            'characters, as in "index {k} is {value}"'
        )
    return pieces


def _expression(pieces: list[str], i: int, mark: str | None) -> str:
    """Return the regular expression for one piece. It never begins or ends inside a word or a number."""
    before, piece, after = ["", *pieces, ""][i : i + 3]
    if piece == " " and after in _FIELDS:  # only a number is looked for on the next line
        return rf"{_BLANK}++" if before in _FIELDS else rf"(?:\s*+(?=[+-]?\.?[0-9])|{_BLANK}*+)"
    if piece == " ":
        return r"\s++" if before[-1].isalnum() and after[0].isalnum() else r"\s*+"
    if piece not in _FIELDS:
        start = r"(?<!\w)" * (not before and piece[0].isalnum())
        return start + _literal(piece) + r"(?!\w)" * (not after and piece[-1].isalnum())
    start = f"{_BLANK}*+" if before else r"(?<![\w.+-])"
    text = r"[0-9]++(?:\.0*)?" if piece == "{k}" else _number(pieces[:i], pieces[i + 1 :], mark)
    marks = "[.,]" if mark == COMMA else r"\."
    return rf"{start}(?P<{_FIELDS[piece]}>{text})(?!(?<=[0-9])(?:{marks}|[eEdD][+-]?)?[0-9])"


def _literal(piece: str) -> str:
    return f"(?:{_PLUS_MINUS})" if piece == "±" else re.escape(piece)


def _number(before: list[str], after: list[str], mark: str | None) -> str:
    """Return the expression for whatever stands in the place of a number, between these pieces."""
    previous, following = ([piece for piece in side if piece != " "] or [""] for side in (before, after))
    is_led, is_closed = (piece not in ("", *_FIELDS) for piece in (previous[-1], following[0]))
    if before and is_closed:  # all up to that text, "not found" as well
        return r"\S*?|[^\n]{0,80}?"
    # Else one word. A comma ends it, unless it may be a decimal mark.
    letter = r"[^\s,;|&$\"'\\)\]}]"
    if is_closed and not following[0][0].isalnum():
        letter = rf"(?:(?!{_literal(following[0])}){letter})"
    whole = f"{letter}*" if mark == COMMA else "[+-]?[0-9]+"
    return rf"(?:{whole},(?=[0-9]))?{letter}{'*' if is_led else '+'}+"
