"""Whatever the user hands over, to a Grid. A file's format is told by its contents, never its name."""

import os
from collections.abc import Collection, Container, Set
from typing import Any

from mpsl.errors import InputError
from mpsl.messages import about
from mpsl.number_files.binary import NPY, is_npz, is_workbook, load_npy, load_npz, workbook_text
from mpsl.number_files.decoding import MAT, decode_text, read_bytes
from mpsl.number_files.grid import MAX_CELLS, MAX_ROWS, Grid, check_size
from mpsl.number_files.layout import read_grid
from mpsl.number_files.lines import Line, content_lines, listed
from mpsl.number_files.literals import load_nested
from mpsl.number_files.matlab import Workspace, needed
from mpsl.number_files.nested import read_object
from mpsl.number_files.pattern import read_matches
from mpsl.output.files import source_name

MAX_BYTES = 10 * 10**6


def values_name(values: Any) -> str:
    return source_name(values) if isinstance(values, str | os.PathLike) else "values"


def load_file(
    path: str | os.PathLike[str],
    sheet: str | None = None,
    chosen: Collection[str] = (),
    unread: list[str] | None = None,
) -> Any:
    """Return the text of a file or a worksheet, or what a binary file holds.

    With a list for the names of those left `unread`, only the variables that are needed are loaded.
    """
    data, name = read_bytes(path, MAX_BYTES), values_name(path)
    with about(name):
        if is_workbook(data):
            return workbook_text(data, sheet)
        if sheet is not None:
            raise InputError("it is no workbook, so it has no sheet to choose; leave out --sheet")
        if data.startswith(NPY):
            return load_npy(data)
        if is_npz(data):
            arrays = load_npz(data, MAX_BYTES)
            shapes, load = {key: x.shape for key, x in arrays.items()}, arrays.__getitem__
        elif data.startswith(MAT):
            workspace = Workspace(data)
            shapes, load = workspace.shapes, workspace.load
        if is_npz(data) or data.startswith(MAT):
            return needed(shapes, load, chosen, [] if unread is None else unread)
    return decode_text(data, name)


def text_lines(text: str, skipped: Container[int] = ()) -> list[Line]:
    if not text.strip():
        raise InputError("it is empty")
    # Counted before any slow work; mpsl's own JSON takes seven lines a row.
    check_size(text.count("\n"), MAX_CELLS, "lines")
    check_size(sum(map(text.count, ",;\t|&[{(")), 2 * MAX_CELLS, "cells")
    check_size(len(text.split(maxsplit=2 * MAX_CELLS)), 2 * MAX_CELLS, "cells")
    return content_lines(text, skipped)


def read_source(
    values: Any,
    mark: str | None,
    skipped: Set[int] = frozenset(),
    sheet: str | None = None,
    pattern: str | None = None,
    chosen: Collection[str] = (),
) -> Grid:
    """Read a path ("-" for standard input) or a Python object, but for the lines that the user `skipped`.

    The user also gives the decimal `mark`, a workbook's `sheet`, the `pattern` of a log's rows, and the
    names of the columns `chosen`.
    """
    unread: list[str] = []
    loaded = load_file(values, sheet, chosen, unread) if isinstance(values, str | os.PathLike) else values
    with about(values_name(values)):
        if not isinstance(loaded, str):
            if skipped or pattern is not None or (sheet is not None and loaded is values):
                raise InputError("it is no text or workbook; leave out --skip, --pattern and --sheet")
            grid = read_object(loaded, mark)
        elif pattern is not None:
            grid = read_matches(loaded, pattern, mark, skipped)
        else:
            nested = load_nested(lines := text_lines(loaded, skipped))
            grid = read_grid(lines, mark) if nested is None else read_object(nested, mark)
        check_size(max(len(grid.rows), grid.width), MAX_ROWS, "rows or columns")
    grid.notes += [f"The entry {name!r:.40} was not read." for name in unread]
    grid.notes += [f"Skipped, as asked: {listed(sorted(skipped))}."] if skipped else []
    return grid
