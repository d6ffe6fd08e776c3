"""Pairs, arrays, dicts and data frames as columns. JSON, .npy and .mat files arrive here too."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace
from itertools import islice
from typing import Any

from mpsl.errors import InputError
from mpsl.number_files.grid import MAX_COLUMNS, MAX_ROWS, check_size
from mpsl.number_files.numerals import decimal_marks
from mpsl.problem.data.columns import Columns

_USAGE = "give a file, the pair (xs, ys), a list of points (x, y) or a data frame"


def read_object(source: Any, is_from_file: bool = False) -> Columns:
    if hasattr(source, "dims") and hasattr(source, "to_pandas"):  # xarray
        source = source.to_pandas()
    if hasattr(source, "columns") or (hasattr(source, "index") and hasattr(source, "to_numpy")):
        return _from_frame(source)
    if names := getattr(getattr(source, "dtype", None), "names", None):
        return _table([_items(source[name]) for name in names], names)
    if isinstance(source, Mapping):
        return _from_mapping(source, is_from_file)
    items = _items(source)
    if items and all(isinstance(item, Mapping) for item in items):
        return _from_records(items)
    if not items or not all(map(_is_container, items)):
        raise InputError(_USAGE)
    rows = list(map(_items, items))
    if len(rows) == 2 == len(rows[0]) == len(rows[1]):
        _check_square(source, rows, is_from_file)
    if len(rows) == 2:
        return _table(rows)
    for i, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise InputError(f"row {i} has {len(row)} entries, and row 1 has {len(rows[0])}")
    if len(rows[0]) > max(len(rows), 2):
        raise InputError(f"its {len(rows)} rows could be points or columns; give the pair (xs, ys)")
    names = rows.pop(0) if len(rows) > 1 and all(map(_is_word, rows[0])) else ()
    return _table(list(zip(*rows, strict=True)), names)


def _check_square(source: Any, rows: list[list[Any]], is_from_file: bool) -> None:
    """Two by two is the pair (xs, ys) if it is a tuple, or text as a stored problem holds it."""
    is_text = all(isinstance(cell, str) for row in rows for cell in row)
    if str(rows[0][1]) != str(rows[1][0]) and (is_from_file or not (is_text or isinstance(source, tuple))):
        raise InputError(
            "two rows of two could be two points, or xs and ys; give the tuple (xs, ys), or name the columns"
        )


def _from_frame(frame: Any) -> Columns:
    """The index of pandas comes last, so that positions count the columns that the user sees."""
    if not hasattr(frame, "columns"):
        names, cells = [frame.name], [frame]
    else:
        names = list(frame.columns)
        check_size(len(names), MAX_COLUMNS, "columns")
        cells = [frame.iloc[:, i] if hasattr(frame, "iloc") else frame[name] for i, name in enumerate(names)]
    index = getattr(frame, "index", None)
    if index is None or (len(names) > 1 and _is_default(index)):
        return _table(list(map(_items, cells)), names)
    table = _table(list(map(_items, [*cells, index])), [*names, index.name or "index"])
    return replace(table, index=len(names))


def _is_default(index: Any) -> bool:
    return index.name is None and (getattr(index, "start", None), getattr(index, "step", None)) == (0, 1)


def _from_mapping(source: Mapping[Any, Any], is_from_file: bool) -> Columns:
    inner = {name: value for name, value in source.items() if _is_container(value)}
    if not inner:  # each x with its value
        if any(map(_is_word, source)):
            raise InputError(_USAGE)
        return _table([_items(iter(source)), _items(iter(source.values()))])
    if {"columns", "data"} <= inner.keys():  # pandas' "split"
        rows, index = map(_items, _items(inner["data"])), inner.get("index", ())
        names = _items(inner["columns"])
        records = [dict(zip(names, row, strict=False)) for row in rows]
        return _with_index(_from_records(records), _items(index)) if index else _from_records(records)
    if len(inner) == 1:
        return read_object(next(iter(inner.values())), is_from_file)
    if not any(isinstance(column, Mapping) for column in inner.values()):
        return replace(_table(list(map(_items, inner.values())), list(inner)), is_ordered=False)
    if not all(isinstance(column, Mapping) for column in inner.values()):
        raise InputError("some of its columns are lists and some have keys; make them alike")
    keys = list(dict.fromkeys(key for column in inner.values() for key in column))
    if any(map(_is_word, keys)):  # the outer keys are the index
        return _with_index(_from_records(list(inner.values())), list(inner))
    return _with_index(_table([list(map(column.get, keys)) for column in inner.values()], list(inner)), keys)


def _from_records(records: Sequence[Mapping[Any, Any]]) -> Columns:
    names = list(dict.fromkeys(name for record in records for name in record))
    if len(records) == 2 and not any(map(_is_word, names)):
        raise InputError("of two dicts, the keys or the values could be meant; give the pair (xs, ys)")
    check_size(len(names), MAX_COLUMNS, "columns")
    table = _table([[record.get(name) for record in records] for name in names], names)
    return replace(table, is_ordered=not any(map(_is_word, names)))


def _with_index(table: Columns, index: list[Any]) -> Columns:
    wider = _table([*table.cells, index], [*table.headers[0], "index"])
    return replace(wider, index=len(table.cells), is_ordered=table.is_ordered)


def _table(columns: Sequence[Sequence[Any]], names: Sequence[object] = ()) -> Columns:
    check_size(len(columns), MAX_COLUMNS, "columns")
    lengths = list(dict.fromkeys(map(len, columns)))
    if not lengths:
        raise InputError(_USAGE)
    if len(lengths) > 1:
        remedy = "; choose two by name, with --data-columns" * (len(names) > 2)
        raise InputError(f"its columns differ in length: {', '.join(map(str, lengths))}{remedy}")
    header = ["" if name is None else " ".join(str(name).split()) for name in names]
    return Columns(columns, [f"row {i + 1}" for i in range(lengths[0])], [header] if header else [])


def _items(container: Any) -> list[Any]:
    if not _is_container(container) or isinstance(container, Mapping | Set):
        raise InputError(f"{type(container).__name__} cannot stand for a row or a column; {_USAGE}")
    if type(container).__name__ == "matrix":  # numpy's has matrices for rows, and mpmath's has no rows
        container = container.tolist()
    # A Series would widen float32 to float, which prints with other digits.
    items = list(islice(container.to_numpy() if hasattr(container, "to_numpy") else container, MAX_ROWS + 1))
    check_size(len(items), MAX_ROWS, "rows")
    return items


def _is_container(value: Any) -> bool:
    return (
        isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0
    )


def _is_word(value: object) -> bool:
    return isinstance(value, str) and not decimal_marks(value) and not value[:1].isdigit()
