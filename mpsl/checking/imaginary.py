"""A column of imaginary parts, joined to the column of real parts that it belongs to."""

from mpsl.checking.layouts.vocabulary import names_errors, names_values, words
from mpsl.number_files.grid import Grid
from mpsl.number_files.numerals import Blank, Numeral

_REAL, _IMAGINARY = {"re", "real"}, {"im", "imag", "imaginary"}


def join_imaginary_parts(grid: Grid) -> Grid:
    """Return the table with such columns emptied. A value whose imaginary part is not 0 is no value."""
    rows = grid.rows
    for i, name in enumerate(grid.names):
        if not _IMAGINARY & set(words(name)) or names_errors(name):
            continue
        if (real := _real_column(grid.names, i)) is None:
            continue
        rows = [[*row, *[Blank()] * (len(grid.names) - len(row))] for row in rows]
        for row in rows:
            part, row[i] = row[i], None
            if isinstance(row[real], Numeral) and not (isinstance(part, Numeral) and part.value == 0):
                shown = (part.text if isinstance(part, Blank) else part) or "missing"
                row[real] = Blank(f"{row[real]!s:.40} with the imaginary part {shown!s:.40}")
        grid.notes.append(
            f"The column {name!r:.40} is read as the imaginary part of {grid.names[real]!r:.40}."
        )
    return grid.with_rows(grid.names, rows, grid.places)


def _real_column(names: list[str], i: int) -> int | None:
    """Return the nearest column on the left that is named as a real part, or else as the eigenvalues."""
    left = [j for j in reversed(range(i)) if not _IMAGINARY & set(words(names[j]))]
    rest = set(words(names[i])) - _IMAGINARY
    real = [j for j in left if _REAL & set(words(names[j])) and set(words(names[j])) - _REAL == rest]
    return next(iter(real or [j for j in left if names_values(names[j])]), None)
