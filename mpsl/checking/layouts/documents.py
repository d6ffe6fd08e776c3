"""Nested lists and dicts to a Grid, with every entry accounted for. JSON and YAML arrive here too."""

import re
from typing import Any

from mpsl.checking.layouts.labels import form_of, index_in, numbers_in
from mpsl.checking.layouts.objects import Simplifier
from mpsl.checking.layouts.remarks import (
    SMALL,
    holds_a_decimal,
    names_a_result,
    note_remark,
    stated_count,
    states_a_value,
)
from mpsl.checking.layouts.vocabulary import (
    has_role,
    is_index,
    names_bookkeeping,
    names_errors,
    names_functions,
    names_values,
    reports_crash,
    reports_fault,
)
from mpsl.errors import InputError
from mpsl.number_files.grid import MAX_CELLS, Field, Grid, check_size, read_cells
from mpsl.number_files.numerals import Blank, is_blank, read_number
from mpsl.output.result import FORMAT_VERSION
from mpsl.request import check_index_base

LONGER_THAN_A_CODE = 3  # times the rows, as a grid in x is
_INDEX_KEY = re.compile(r"\s*[+-]?[0-9]{1,18}(?:\.0)?\s*")
_OUTCOMES = ("converged", "success", "ok")
_OFTEN_EMPTY = ("message", "msg", "seed", "title", "description", "label", "unit", "units", "left", "right")
_ROW_LISTS = ("eigenvalues", "rows", "results", "data")


def read_object(source: Any, mark: str | None) -> Grid:
    grid = _table(Simplifier().simplify(source, 0))
    if not grid.rows or not any(grid.rows):
        raise InputError("there are no values in it")
    read_cells(grid, mark)
    return grid


def _is_container(x: Any) -> bool:
    return isinstance(x, list | dict)


def _is_by_index(x: Any) -> bool:
    return isinstance(x, dict) and bool(x) and all(map(_INDEX_KEY.fullmatch, x))


def _is_record(x: Any) -> bool:
    return isinstance(x, dict) and not _is_by_index(x) and not any(map(_is_container, x.values()))


def _table(x: Any) -> Grid:
    if _is_by_index(x):
        return _from_list([_with_index(k, row) for k, row in x.items()], [f"key {k}" for k in x])
    if isinstance(x, dict):
        return _from_document(x)
    items = x if isinstance(x, list) else [x]
    if len(items) == 1 and isinstance(items[0], dict) and any(map(_is_container, items[0].values())):
        return _table(items[0])
    return _from_list(items, [f"item {i + 1}" for i in range(len(items))])


def _with_index(k: str, row: Any) -> dict[str, Any]:
    if isinstance(row, list):
        return {"k": k} | {f"column {i + 2}": cell for i, cell in enumerate(row)}
    return {"k": k} | (row if isinstance(row, dict) else {"lambda": row})


def _from_list(items: list[Any], places: list[str]) -> Grid:
    if items and all(isinstance(item, dict) for item in items):
        names = list(dict.fromkeys(name for item in items for name in item))
        if 1 < len(names) == sum(map(len, items)) == len(items):  # [{"E1": 2.5}, {"E2": 9.9}]
            items, places = [{name: x for item in items for name, x in item.items()}], places[:1]
        check_size(len(names) * len(items), MAX_CELLS, "cells")
        return Grid(names, [[_cell(item.get(name, Blank())) for name in names] for item in items], places)
    rows = [item if isinstance(item, list) else [item] for item in items]
    for row, place in zip(rows, places, strict=True):
        if any(map(_is_container, row)) or len(row) != len(rows[0]):
            raise InputError(f"{place} is unlike the others, or nested too deeply; write NaN in any gap")
    has_header = len(rows) > 1 and any(isinstance(cell, str) and is_index(cell) for cell in rows[0])
    if has_header and len(rows[0]) > 1:
        return Grid(list(map(str, rows[0])), rows[1:], places[1:])
    return Grid([], rows, places)


def _cell(x: Any) -> Field:
    return "a list" if _is_container(x) else x


def _from_document(document: dict[str, Any]) -> Grid:
    """Read a dict of columns, a single row, or a wrapper such as mpsl's own JSON."""
    settings = {name.casefold(): value for name, value in document.items()}
    if "eigenvalues" in settings and _setting(settings, "format", FORMAT_VERSION) > FORMAT_VERSION:
        raise InputError("it is in a newer format than this mpsl reads; upgrade mpsl")
    if {"columns", "data"} <= document.keys() and isinstance(document["data"], list):  # pandas' "split"
        return _table(_split_records(document))
    inner = {name: x for name, x in document.items() if _is_container(x)}
    if len(inner) > 1:
        inner = {name: _keyed_by_index(x) for name, x in inner.items()}
    if not inner:
        return _from_list([document], ["item 1"])
    columns = {
        name: x
        for name, x in inner.items()
        if _is_by_index(x) or (isinstance(x, list) and not any(map(_is_container, x)))
    }
    others = {name: x for name, x in inner.items() if name not in columns}
    wrapped = [name for name in others if name.casefold() in _ROW_LISTS][:1]
    read = wrapped or [
        name for name in others if not columns and (len(others) == 1 or not names_bookkeeping(name))
    ]
    if len(read) == 1 and not (numbers_in(read[0]) and _is_record(others[read[0]])):
        grid = _table(others[read[0]])
        grid.mentioned += [(k, f"the key {read[0]!r:.40}") for k in map(index_in, read) if k is not None]
    else:
        grid = _stacked({name: others[name] for name in read}) if read else _from_columns(columns)
    _account_for({name: x for name, x in inner.items() if name not in (read or columns)}, grid)
    _account_for_scalars({name: x for name, x in document.items() if name not in inner}, grid)
    if "index_base" in settings:
        grid.index_base = check_index_base(_setting(settings, "index_base", -1))
    return grid


def _split_records(document: dict[str, Any]) -> list[dict[str, Any]]:
    records = [
        dict(zip(map(str, document["columns"]), _as_list(row), strict=False)) for row in document["data"]
    ]
    labels = list(map(str, _as_list(document.get("index", []))))
    if labels != list(map(str, range(len(labels)))):
        for record, label in zip(records, labels, strict=False):
            record.setdefault("id", label)
    return records


def _stacked(entries: dict[str, Any]) -> Grid:
    """Read a record for each eigenvalue, or a table for each code. The keys become the first column."""
    if all(map(_is_record, entries.values())):
        return _from_list([{"": key} | x for key, x in entries.items()], [f"key {key}" for key in entries])
    tables = {key: _table(x) for key, x in entries.items()}
    names = list(dict.fromkeys(name for table in tables.values() for name in table.names))
    grid = Grid(["code", *names], [], [])
    for key, table in tables.items():
        if not (table.rows and table.names and all(table.names)) or table.index_base is not None:
            raise InputError(f"the entry {key!r:.40} is not like the others; check it alone, or remove it")
        check_size((len(grid.rows) + len(table.rows)) * len(names), MAX_CELLS, "cells")
        grid.rows += [[key, *map(dict(zip(table.names, row, strict=False)).get, names)] for row in table.rows]
        grid.places += [f"{key}, {place}" for place in table.places]
        grid.notes += table.notes
        grid.doubts += table.doubts + [place for count, place in table.promised if count > len(table.rows)]
        grid.mentioned += table.mentioned
    return grid


def _as_list(x: Any) -> list[Any]:
    return x if isinstance(x, list) else [x]


def _account_for(unread: dict[str, Any], grid: Grid) -> None:
    """Note each entry beside the table, and doubt one that could be another code's."""
    has_keys = any(place.startswith("key") for place in grid.places[:1])
    for name, x in unread.items():
        grid.notes.append(f"The entry {name!r:.40} was not read.")
        is_list = isinstance(x, list) and len(x) <= LONGER_THAN_A_CODE * (len(grid.rows) + 1)
        is_keyed = isinstance(x, dict) and (
            _is_by_index(x) or any(map(names_values, x)) or (has_keys and not x)
        )
        is_vectors = names_functions(name) and len(name) > 1  # a code may be called x
        if (is_list or is_keyed) and not (is_vectors or names_bookkeeping(name)):
            grid.doubts.append(f"the entry {name!r:.40}")


def _account_for_scalars(scalars: dict[str, Field], grid: Grid) -> None:
    """Read each single entry as a remark beside the table, and doubt one that could be a code's result."""
    for name, x in scalars.items():
        text, entry = x.text if isinstance(x, Blank) else str(x), f"the entry {name!r:.40}"
        remark, number = f"{name.replace('_start', '')} = {text}", read_number(text)
        is_setting = number and name in ("k", "level") and len(grid.rows) > 1  # as in `eigs(A, k)`
        if not (is_setting or numbers_in(name)):
            note_remark(grid, remark, entry)
        if is_doubtful := not stated_count(remark) and _could_be_a_result(name, text):
            grid.doubts.append(entry)
        if is_doubtful or is_setting or (number and not number.is_whole and not names_bookkeeping(name)):
            grid.notes.append(f"The entry {name!r:.40} was not read.")


def _could_be_a_result(name: str, text: str) -> bool:
    """Say whether the entry is an eigenvalue, stands for none, or reports a failure."""
    if number := read_number(text):
        is_like_one = not number.is_whole and abs(number.as_float) >= SMALL
        return names_a_result(name) or (is_like_one and holds_a_decimal(f"{form_of(name)} = {text}"))
    if is_blank(text):  # but infinity may be an end of the interval
        may_be_empty = has_role(name) or reports_fault(name) or name.casefold() in _OFTEN_EMPTY
        return names_a_result(name) or not (may_be_empty or "inf" in text.casefold())
    if text.casefold() == "false":
        return name.casefold() in _OUTCOMES
    is_alarm = reports_crash(name) or (reports_fault(name) and (text.casefold() == "true" or " " in text))
    return is_alarm or reports_fault(text) or states_a_value(text)


def _keyed_by_index(x: Any) -> Any:
    """Turn a list of (index, value) pairs with distinct indices into a dict."""
    if isinstance(x, list) and all(isinstance(pair, list) and len(pair) == 2 for pair in x):
        keyed = {str(k): value for k, value in x}
        if len(keyed) == len(x) and _is_by_index(keyed):
            return keyed
    return x


def _setting(settings: dict[str, Any], name: str, default: int) -> int:
    number = read_number(str(settings.get(name)))
    return int(number.value) if number and number.is_whole else default


def _from_columns(columns: dict[str, Any]) -> Grid:
    """Return the table, and take from `columns` whatever is no column of it."""
    if not columns:
        raise InputError('it holds no list of eigenvalues; put them under the key "eigenvalues"')
    lengths = [len(x) for name, x in columns.items() if names_values(name)]
    # Beside "eigenvalues", a list of another length, such as an interval, is no column.
    for name, x in list(columns.items()):
        has_role = names_values(name) or names_errors(name) or is_index(name)
        if lengths and len(x) not in lengths and not has_role:
            del columns[name]
    check_size(len(columns) * max(map(len, columns.values())), MAX_CELLS, "cells")
    if all(isinstance(x, dict) for x in columns.values()):
        keys = list(dict.fromkeys(key for x in columns.values() for key in x))
        check_size(len(columns) * len(keys), MAX_CELLS, "cells")
        rows = [[key, *(_cell(x.get(key)) for x in columns.values())] for key in keys]
        places = [f"key {key}" for key in keys]
        if any(map(is_index, columns)):  # the keys are pandas' row numbers
            return Grid(
                list(columns), [[Blank() if c is None else c for c in row[1:]] for row in rows], places
            )
        return Grid(["k", *columns], rows, places)
    if any(isinstance(x, dict) for x in columns.values()):
        raise InputError("some columns are lists and some are keyed by index; make them alike")
    count = max(map(len, columns.values()))
    rows = [[x[i] if i < len(x) else Blank() for x in columns.values()] for i in range(count)]
    return Grid(list(columns), rows, [f"item {i + 1}" for i in range(count)])
