"""Whatever the user hands over as eigenvalues, to a Grid."""

import os
from collections.abc import Collection, Mapping, Set
from typing import Any

from mpsl.checking.layouts.documents import read_object
from mpsl.checking.layouts.pattern import offering_a_pattern, read_matches
from mpsl.checking.layouts.text import read_grid
from mpsl.checking.layouts.vocabulary import names_values
from mpsl.checking.layouts.workspace import needed
from mpsl.errors import InputError
from mpsl.messages import about
from mpsl.number_files.grid import MAX_ROWS, Grid, check_size
from mpsl.number_files.lines import listed
from mpsl.number_files.literals import load_nested
from mpsl.number_files.sources import load_file, text_lines, values_name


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
    is_file = isinstance(values, str | os.PathLike)
    loaded = load_file(values, sheet) if is_file else values
    with about(values_name(values)):
        if not isinstance(loaded, str):
            if skipped or pattern is not None or (sheet is not None and not is_file):
                raise InputError("it is no text or workbook; leave out --skip, --pattern and --sheet")
            if is_file and isinstance(loaded, Mapping):
                loaded = needed(loaded, chosen, unread)
            grid = read_object(loaded, mark)
        elif pattern is not None:
            grid = read_matches(loaded, pattern, mark, skipped)
        else:
            lines = text_lines(loaded, skipped)
            with offering_a_pattern():
                nested = load_nested(lines, names_values)
                grid = read_grid(lines, mark) if nested is None else read_object(nested, mark)
            grid.is_text = True
        check_size(max(len(grid.rows), grid.width), MAX_ROWS, "rows or columns")
    grid.notes += [f"The entry {name!r:.40} was not read." for name in unread]
    grid.notes += [f"Skipped, as asked: {listed(sorted(skipped))}."] if skipped else []
    return grid
