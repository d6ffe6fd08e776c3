"""Whatever the user hands over, to a Grid. A file's format is told by its contents, never its name."""

import json
import os
import re
from collections.abc import Set
from typing import Any

from mpsl.errors import InputError
from mpsl.messages import about
from mpsl.number_files.binary import MAT, NPY, is_workbook, load_mat, load_npy, workbook_text
from mpsl.number_files.decoding import decode_text, read_bytes
from mpsl.number_files.grid import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, Grid, check_size, upright
from mpsl.number_files.json_objects import without_repeats
from mpsl.number_files.layout import read_grid
from mpsl.number_files.lines import content_lines
from mpsl.number_files.literals import load_python, load_yaml
from mpsl.number_files.nested import read_object
from mpsl.number_files.numerals import decimal_marks, is_blank, tidy
from mpsl.number_files.rows import listed
from mpsl.output.files import source_name

MAX_BYTES = 10 * 10**6

_PYTHON_DICT = re.compile(r"[\[\s]*\{\s*(?:'|[0-9]{1,9}: [\[{(]\s*')")
_NOT_SPACE = re.compile(r"\S")
_BARE_KEY = re.compile(r"([{,])\s{0,40}([0-9]{1,9}):")  # of a dict as Python prints it
_CLOSER = {"[": "]", "{": "}", "(": ")"}
_LIST_OPENING = re.compile(
    r"\s*(?:(?:[\w\[\]]{1,40}|[^\W\d][\w ]{0,40}?) ?[=:]\s*)?"
    r"(?:(?:np\.)?[aA]rray|matrix|tensor|Any)?(?=[\[{(])"
)


def values_name(values: Any) -> str:
    return source_name(values) if isinstance(values, str | os.PathLike) else "values"


def read_source(
    values: Any,
    mark: str | None,
    skipped: Set[int] = frozenset(),
    sheet: str | None = None,
    as_written: bool = False,
) -> Grid:
    """Read a path ("-" for standard input) or a Python object, but for the lines that the user `skipped`.

    `mark` is the user's decimal mark, and `sheet` the user's choice in a workbook. Unless the table is
    wanted `as_written`, in several columns, it is turned so that each row holds one eigenvalue.
    """
    data = read_bytes(values, MAX_BYTES) if isinstance(values, str | os.PathLike) else None
    name, is_book = values_name(values), data is not None and is_workbook(data)
    text = None if data is None or is_book or data.startswith((NPY, MAT)) else decode_text(data, name)
    with about(name):
        if sheet is not None and not is_book:
            raise InputError("it is no workbook, so it has no sheet to choose")
        text = workbook_text(data, sheet) if data and is_book else text
        if text is not None:
            grid = _read_text(text, mark, skipped, as_written)
            grid.notes += [f"Skipped, as asked: {listed(sorted(skipped))}."] if skipped else []
        elif skipped:
            raise InputError("it is no text, so it has no lines to skip")
        else:
            loaded = values if data is None else load_npy(data) if data.startswith(NPY) else load_mat(data)
            grid = read_object(loaded, mark)
        grid = grid if as_written else upright(grid)
        check_size(len(grid.rows), MAX_ROWS, "rows")
        check_size(grid.width, MAX_COLUMNS, "columns")
    return grid


def _read_text(text: str, mark: str | None, skipped: Set[int], has_columns: bool) -> Grid:
    if not text.strip():
        raise InputError("it is empty")
    # Counted before any slow work; mpsl's own JSON takes seven lines a row.
    check_size(text.count("\n"), MAX_CELLS, "lines")
    check_size(sum(map(text.count, ",;\t|&[{(")), 2 * MAX_CELLS, "cells")
    check_size(len(text.split(maxsplit=2 * MAX_CELLS)), 2 * MAX_CELLS, "cells")
    # Mathematica breaks a long number with a backslash.
    lines = content_lines(tidy(re.sub(r"(?<=[0-9.`])\\\n ?", "", text)), skipped)
    if (nested := load_yaml(lines)) is not None:
        return read_object(nested, mark)
    body = "\n".join(line.text for line in lines if not line.is_comment).strip()
    if opening := _LIST_OPENING.match(body):
        body = body[opening.end() :]
        if _PYTHON_DICT.match(body):
            return read_object(load_python(body), mark)
        if _BARE_KEY.match(body):
            body = _BARE_KEY.sub(r'\1"\2":', body)
        nested = _load_json(body) if re.match(r'[\[{\s]+"|\[?\s*\{\s*\}', body) else _load_brackets(body)
        if nested is not None:
            return read_object(nested, mark)
    return read_grid(lines, mark, has_columns)


def _load_json(text: str) -> Any:
    """Parse one JSON document, or one a line. Numbers stay text."""
    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=without_repeats
    )
    documents, position = [], 0
    try:
        while position < len(text):
            document, end = decoder.raw_decode(text, position)
            documents.append(document)
            following = _NOT_SPACE.search(text, end)
            position = following.start() if following else len(text)
    except json.JSONDecodeError as error:
        near = text[max(error.pos - 20, 0) : error.pos + 20]
        cause = "cut short" if error.pos >= len(text) else "not valid"
        raise InputError(f"the JSON is {cause}: {error.msg}, near {near!r}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    return documents[0] if len(documents) == 1 else documents


def _load_brackets(text: str) -> list[Any] | None:
    """Parse a list as JSON, Python, numpy, Julia or Mathematica print it, or return None if it is none."""
    open_lists: list[list[Any]] = [[]]
    closers = []
    for token in re.findall(r"\([^()\s,]{1,80}j\)|,(?=\s*,)|[\[\]{}()]|[^\s,;\[\]{}()]+", text):
        if token in _CLOSER:
            closers.append(_CLOSER[token])
            open_lists.append([])
        elif token in _CLOSER.values():
            finished = open_lists.pop()
            # Accountants write a negative number in parentheses.
            if not closers or token != closers.pop() or (token == ")" and _is_one_number(finished)):
                return None
            open_lists[-1].append(finished)
        elif not closers:
            return None
        elif token == "...":
            raise InputError("the list is abridged with '...'; write it out in full")
        else:
            open_lists[-1].append(token.strip("'\","))
    words = [token for token in re.findall(r"[^\s,;\[\]{}()]+", text[:1000]) if not is_blank(token)]
    if words and not any(map(decimal_marks, words)):
        return None
    if closers:
        raise InputError(f"the list is cut short: a closing {closers[-1]!r} is missing")
    return open_lists[0][0] if len(open_lists[0]) == 1 else open_lists[0]


def _is_one_number(items: list[Any]) -> bool:
    return len(items) == 1 and isinstance(items[0], str)
