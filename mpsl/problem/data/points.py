"""The points of a table: its two columns as exact numbers, in order."""

import os
import re
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager, suppress
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from mpsl.errors import InputError
from mpsl.messages import about
from mpsl.notation.constants import as_text
from mpsl.number_files.grid import MAX_ROWS, Field, Grid, check_size, read_cells
from mpsl.number_files.lines import Line
from mpsl.number_files.literals import load_nested
from mpsl.number_files.numerals import Blank, Numeral, read_number, rounded
from mpsl.number_files.sources import load_file, text_lines, values_name
from mpsl.problem.data.columns import Choice, Columns, Wanted, choose_columns, read_back
from mpsl.problem.data.objects import read_object
from mpsl.problem.data.text import read_text

_LONGEST_SHOWN = 12


class Point(NamedTuple):
    x: Fraction
    y: Fraction
    texts: tuple[str, str]
    place: str


class Points(NamedTuple):
    """The points by increasing x, and which lines and columns they came from, in words."""

    rows: list[Point]
    origin: str


def read_points(source: Any, wanted: Wanted, lines: list[range] | None) -> Points:
    """Read a path or a Python object. `lines` are the only ones of a text that the user wants read."""
    if not isinstance(source, str | os.PathLike):
        return _from_object(source, wanted, lines, is_from_file=False)
    with _own_remedies(wanted.function):
        content = load_file(source)
        with about(values_name(source)):
            if isinstance(content, str):
                return _from_text(content, wanted, lines)
            return _from_object(content, wanted, lines, is_from_file=True)


@contextmanager
def _own_remedies(function: str) -> Iterator[None]:
    """The readers of files are shared with `check`, and name its options."""
    remedies = {
        r"give --skip \S+": f"leave it out by --data-lines {function}=FIRST-LAST",
        "give --decimal.*": "write the numbers with a decimal point, and without groups",
        "give --sheet with one of its sheets": "save one of its sheets by itself",
    }
    try:
        yield
    except InputError as error:
        message = str(error)
        for theirs, ours in remedies.items():
            message = re.sub(theirs, ours, message)
        raise type(error)(message) from None


def _from_object(source: Any, wanted: Wanted, lines: list[range] | None, is_from_file: bool) -> Points:
    if lines:
        raise InputError("it is no text file, so it has no lines to choose")
    named = [name for name in wanted.columns or () if not name.isdigit()]
    if isinstance(source, Mapping) and len(set(named) & set(source)) == 2:
        source = {name: source[name] for name in named}  # other entries may be of any length
    table = read_object(source, is_from_file)
    choice = choose_columns(table, wanted)
    for position, chosen in zip(choice[:2], wanted.columns or (), strict=False):
        if chosen.isdigit() and chosen in choice.names and choice.names[position] != chosen:
            raise InputError(f"{chosen} could be a column's position or its name; give the pair (xs, ys)")
    rows = [[_cell(x, place), _cell(y, place)] for x, y, place in _chosen(table, choice)]
    is_pair = len(table.cells) == 2 and not any(choice.names) and not wanted.columns
    return _ordered(rows, table, ("x", "values") if is_pair else read_back(choice), "with")


def _from_text(text: str, wanted: Wanted, chosen: list[range] | None) -> Points:
    count = text.rstrip("\n").count("\n") + 1
    if chosen and (last := max(run.start for run in chosen)) > count:
        raise InputError(f"there is no line {last}: it has {count}")
    lines = text_lines(text, _Outside(chosen) if chosen else ())
    if (nested := load_nested(lines)) is not None:
        return _from_object(nested, wanted, None, is_from_file=True)
    table, span, has_semicolons = read_text(lines, wanted, _above(text, chosen) if chosen else None)
    choice = choose_columns(table, wanted)
    grid = Grid([], [[x, y] for x, y, _ in _chosen(table, choice)], list(table.places))
    read_cells(grid, None, semicolons=has_semicolons)
    return _ordered(grid.rows, table, read_back(choice), f"from lines {span}, with")


class _Outside(Container[int]):
    def __init__(self, runs: list[range]) -> None:
        self._runs = runs

    def __contains__(self, number: object) -> bool:
        return not any(number in run for run in self._runs)


def _above(text: str, chosen: list[range]) -> list[Line]:
    """Return the lines before the chosen ones, for the sake of a header. They may hold anything."""
    with suppress(InputError):
        return text_lines(text, _Outside([range(min(run.start for run in chosen))]))
    return []


def _chosen(table: Columns, choice: Choice) -> Iterator[tuple[Any, Any, str]]:
    check_size(len(table.places), MAX_ROWS, "rows")
    return zip(table.cells[choice.x], table.cells[choice.values], table.places, strict=True)


def _cell(value: object, place: str) -> Field:
    with about(place):
        text = "" if value is None or type(value).__name__ == "MaskedConstant" else as_text(value, "a value")
    if ratio := re.fullmatch(r"(-?[0-9]{1,4000})/([1-9][0-9]{0,4000})", text):
        return Numeral(Fraction(int(ratio[1]), int(ratio[2])), len(text))
    if "," in text:
        raise InputError(f"{place}: the comma in {text!r:.40} may be a decimal mark or group thousands")
    return read_number(text) or text


def _point(cells: list[Field], place: str) -> Point:
    x, y = (_exact(cell, place) for cell in cells)
    first, second = (str(cell.value if isinstance(cell.value, Fraction) else cell) for cell in (x, y))
    return Point(x.exact, y.exact, (first, second), place)


def _exact(cell: Field, place: str) -> Numeral:
    if not isinstance(cell, Numeral) or cell.radius:
        shown = cell.text if isinstance(cell, Blank) else str(cell)
        raise InputError(f"{place}: {shown or 'an empty cell':.40} is not a finite, exact number")
    return cell


def _ordered(cells: list[list[Field]], table: Columns, names: tuple[str, str], opening: str) -> Points:
    rows = list(map(_point, cells, table.places))
    if len(rows) < 2:
        raise InputError("it needs at least two points")
    way = 1 if rows[0].x < rows[-1].x else -1
    for before, row in pairwise(rows):
        if way * (row.x - before.x) <= 0:
            fault = "is repeated" if row.x == before.x else "is out of order; sort the rows by x"
            source = f". Here x is {names[0]}" * (names[0] != "x")
            raise InputError(f"{row.place}: x = {row.texts[0]:.40} {fault}{source}")
    rows = rows[::way]
    lowest, highest = (extreme(rows, key=lambda row: row.y) for extreme in (min, max))
    xs, ys = (
        f"{_short(a.texts[i])} to {_short(b.texts[i])}"
        for i, a, b in ((0, rows[0], rows[-1]), (1, lowest, highest))
    )
    return Points(rows, f"{opening} {names[0]} from {xs} and {names[1]} from {ys}")


def _short(text: str) -> str:
    number = _cell(text, "")
    assert isinstance(number, Numeral)
    return text if len(text) <= _LONGEST_SHOWN else f"{rounded(number.exact, 7):g}"
