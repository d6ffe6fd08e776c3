"""Tabulated coefficients, from files or arrays. Their numbers are exact."""

import os
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any, NamedTuple

from mpsl.errors import InputError
from mpsl.formulas.functions.interpolants import KINDS, Interpolant, Rule
from mpsl.messages import about
from mpsl.notation.constants import as_text, as_texts
from mpsl.notation.tokens import NAME
from mpsl.number_files.grid import MAX_ROWS, Field, check_size
from mpsl.number_files.numerals import Blank, Numeral, read_number
from mpsl.number_files.sources import read_source, values_name


class Data(NamedTuple):
    """Two columns as text, by increasing x, and the function that they give."""

    xs: tuple[str, ...]
    ys: tuple[str, ...]
    function: Interpolant


def read_data(data: object, interpolate: object) -> dict[str, Data]:
    """`data` maps each name to a path, or to the two columns. Text like "V=well.csv" serves too."""
    sources = sources_of(data)
    if not sources:
        if interpolate is not None:
            raise InputError("interpolate: no data are given")
        return {}
    if not isinstance(interpolate, str) or interpolate not in KINDS:
        raise InputError("interpolate: say what holds between the points of the data: linear, spline or step")
    found = {}
    for name, source in sorted(sources.items()):
        with about(f"data {name:.40}"):
            rows = (
                _from_file(source, name) if isinstance(source, str | os.PathLike) else _from_columns(source)
            )
            found[name] = _ordered(name, interpolate, rows)
    return found


def sources_of(data: object) -> dict[str, Any]:
    if data is None or isinstance(data, Mapping):
        sources = dict(data or {})
    else:
        texts = [data] if isinstance(data, str) else as_texts(data, "data")
        pairs = [text.partition("=") for text in texts]
        sources = {name.strip(): path.strip() for name, _, path in pairs}
        if len(sources) < len(pairs) or not all(sources.values()):
            raise InputError("data: write NAME=FILE, as in V=well.csv, once for each name")
    for name in sources:
        if not (isinstance(name, str) and NAME.fullmatch(name)):
            raise InputError(f"data: {name!r:.40} is not a name")
    return sources


class _Row(NamedTuple):
    x: Fraction
    y: Fraction
    texts: tuple[str, str]
    place: str


def _from_file(path: str | os.PathLike[str], name: str) -> list[_Row]:
    try:
        grid = read_source(path, None, as_written=True)
    except InputError as error:  # the reader's remedies are options of `check`
        message = re.sub(r"give --skip (?=[0-9])", "delete line ", str(error))
        raise type(error)(
            re.sub("give --decimal.*", "write the numbers with a decimal point", message)
        ) from None
    filled = [i for i in range(grid.width) if any(cell != Blank() for cell in grid.column(i))]
    if len(filled) == 3 and grid.names[:1] == [""]:  # pandas' row numbers
        del filled[0]
    with about(values_name(path)):
        if len(filled) != 2:
            raise InputError(f"it must have two columns, x and the value, but has {len(filled)}")
        if [NAME.findall(grid.names[i])[:1] == [name] for i in filled if i < len(grid.names)] == [
            True,
            False,
        ]:
            filled.reverse()  # the header says that the values come first
        rows = [_row(x, y, place) for x, y, place in zip(*map(grid.column, filled), grid.places, strict=True)]
        if len(rows) > 2 and rows[0].texts == (str(len(rows) - 1), "2") and not any(grid.names):
            raise InputError(f"{rows[0].place} could be a point or the table's size; write 2.0, or delete it")
        return rows


def _from_columns(source: Any) -> list[_Row]:
    if hasattr(source, "tolist") and getattr(source, "ndim", 0) == 2 and len(source) != 2:
        source = source.T  # an array of points
    columns = list(source) if isinstance(source, Iterable) and not isinstance(source, Mapping) else []
    if len(columns) != 2 or not all(isinstance(c, Iterable) and not isinstance(c, str) for c in columns):
        raise InputError("give a file, or the pair (xs, ys)")
    xs, ys = (list(islice(column, MAX_ROWS + 1)) for column in columns)
    check_size(len(xs), MAX_ROWS, "rows")
    if len(xs) != len(ys):
        raise InputError(f"there are {len(xs)} values of x, and {len(ys)} of the function")
    return [_row(_cell(x), _cell(y), f"row {i}") for i, (x, y) in enumerate(zip(xs, ys, strict=True), 1)]


def _cell(value: object) -> Field:
    text = "" if value is None or type(value).__name__ == "MaskedConstant" else as_text(value, "a value")
    if ratio := re.fullmatch(r"(-?[0-9]{1,4000})/([1-9][0-9]{0,4000})", text):
        return Numeral(Fraction(int(ratio[1]), int(ratio[2])), len(text))
    return read_number(text) or text


def _row(x: Field, y: Field, place: str) -> _Row:
    for cell in (x, y):
        if not isinstance(cell, Numeral) or cell.radius:
            shown = cell.text if isinstance(cell, Blank) else str(cell)
            raise InputError(f"{place}: {shown or 'an empty cell':.40} is not a finite, exact number")
    assert isinstance(x, Numeral) and isinstance(y, Numeral)
    first, second = (str(cell.value if isinstance(cell.value, Fraction) else cell) for cell in (x, y))
    return _Row(x.exact, y.exact, (first, second), place)


def _ordered(name: str, kind: str, rows: list[_Row]) -> Data:
    if len(rows) < 2:
        raise InputError("it needs at least two points")
    way = 1 if rows[0].x < rows[-1].x else -1
    for before, row in pairwise(rows):
        if row.x == before.x:
            raise InputError(f"{row.place}: x = {row.texts[0]:.40} is repeated")
        if way * (row.x - before.x) < 0:
            raise InputError(f"{row.place}: x = {row.texts[0]:.40} is out of order; sort the rows by x")
    xs, ys, texts, places = zip(*rows[::way], strict=True)
    function = Interpolant(name, Rule(kind), list(xs), list(ys), (places[0], places[-1]))
    return Data(tuple(x for x, _ in texts), tuple(y for _, y in texts), function)
