"""A file to what it holds. Its format is told by its contents, never its name."""

import os
from collections.abc import Container
from typing import Any

from mpsl.errors import InputError
from mpsl.messages import about
from mpsl.number_files.binary import NPY, is_npz, is_workbook, load_npy, load_npz, workbook_text
from mpsl.number_files.decoding import MAT, decode_text, read_bytes
from mpsl.number_files.grid import MAX_CELLS, check_size
from mpsl.number_files.lines import Line, content_lines
from mpsl.number_files.matlab import Workspace
from mpsl.output.files import source_name

MAX_BYTES = 10 * 10**6


def values_name(values: Any) -> str:
    return source_name(values) if isinstance(values, str | os.PathLike) else "values"


def load_file(path: str | os.PathLike[str], sheet: str | None = None) -> Any:
    """Return the text of a file or a worksheet, an array, or the variables of a .mat or .npz file."""
    data, name = read_bytes(path, MAX_BYTES), values_name(path)
    with about(name):
        if is_workbook(data):
            return workbook_text(data, sheet)
        if sheet is not None:
            raise InputError("it is no workbook, so it has no sheet to choose; leave out --sheet")
        if data.startswith(NPY):
            return load_npy(data)
        if is_npz(data):
            return load_npz(data, MAX_BYTES)
        if data.startswith(MAT):
            return Workspace(data)
    return decode_text(data, name)


def text_lines(text: str, skipped: Container[int] = ()) -> list[Line]:
    if not text.strip():
        raise InputError("it is empty")
    # Counted before any slow work; mpsl's own JSON takes seven lines a row.
    check_size(text.count("\n"), MAX_CELLS, "lines")
    check_size(sum(map(text.count, ",;\t|&[{(")), 2 * MAX_CELLS, "cells")
    check_size(len(text.split(maxsplit=2 * MAX_CELLS)), 2 * MAX_CELLS, "cells")
    return content_lines(text, skipped)
