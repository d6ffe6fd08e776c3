"""The containers of Python, numpy, pandas and mpsl itself, as plain lists and dicts of cells."""

from collections.abc import Iterable, Mapping, Set
from itertools import islice
from numbers import Integral
from typing import Any

from mpsl.checking.layouts.labels import index_in
from mpsl.checking.layouts.vocabulary import is_index
from mpsl.errors import InputError
from mpsl.number_files.grid import MAX_CELLS, check_size
from mpsl.number_files.json_objects import without_repeats
from mpsl.number_files.lines import unquoted
from mpsl.number_files.numerals import Blank, from_object, tidy
from mpsl.output.result import Result

_MAX_DEPTH = 6


class Simplifier:
    """Reduces any container to lists, dicts with text keys, and cells, within the size limit."""

    def __init__(self) -> None:
        self.count = 0

    def simplify(self, x: Any, depth: int) -> Any:
        self.count += 1
        check_size(self.count, MAX_CELLS, "cells")
        if depth > _MAX_DEPTH:
            raise InputError("it is nested too deeply to be a list of eigenvalues")
        x = _as_builtin(x)
        if isinstance(x, str):
            return unquoted(tidy(x))
        if isinstance(x, Mapping):
            if "mid" in x and set(x) <= {"mid", "rad"}:
                mid, rad = (self.simplify(x.get(key), depth + 1) for key in ("mid", "rad"))
                return mid if isinstance(rad, Blank) else f"{mid}±{rad}"
            keys = [key for key in x if not _is_own_remark(key, x)]
            return without_repeats([(str(key).strip(), self.simplify(x[key], depth + 1)) for key in keys])
        if isinstance(x, bytes | bytearray | Set):
            raise InputError(f"values cannot be {type(x).__name__}; give a list, a dict, an array or a path")
        if isinstance(x, Iterable) and not hasattr(x, "_mpi_"):
            return [self.simplify(item, depth + 1) for item in islice(x, MAX_CELLS + 1)]
        return from_object(x)


def _as_builtin(x: Any) -> Any:
    """Unwrap the containers of mpsl, numpy, pandas, mpmath and FLINT without importing them."""
    if isinstance(x, Result):
        return x.to_dict()
    if hasattr(x, "dims") and hasattr(x, "to_pandas"):  # xarray
        x = x.to_pandas() if x.dims else x.values
    if hasattr(getattr(x, "index", None), "names"):
        return _from_pandas(x)
    if hasattr(x, "columns"):
        return {name: x[name].to_numpy() if hasattr(x[name], "to_numpy") else x[name] for name in x.columns}
    if hasattr(x, "dtype"):
        if getattr(x.dtype, "names", None):
            return {name: x[name] for name in x.dtype.names}
        if type(x).__name__ == "MaskedConstant":
            return None
        if type(x).__name__ == "matrix":  # its rows are matrices again
            return x.A
        return x[()] if x.ndim == 0 and hasattr(x, "__len__") and not isinstance(x, str | bytes) else x
    return x.tolist() if hasattr(x, "tolist") else x


def _from_pandas(x: Any) -> Any:
    """Keep the index of a Series or a DataFrame, unless it merely numbers the rows from 0."""
    names, labels = list(x.index.names), list(x.index)
    is_plain = labels == list(range(len(labels))) and not is_index(str(names[0]))
    if hasattr(x, "columns"):
        is_unnamed = list(x.columns) == list(range(len(x.columns)))
        columns = [(f"column {n + 1}" if is_unnamed else str(n), x[n].to_numpy()) for n in x.columns]
    elif is_plain:
        return x.to_numpy() if index_in(str(x.name)) is None else {x.name: x.to_numpy()}
    elif all(isinstance(label, Integral) for label in labels) and len(set(labels)) == len(labels):
        return dict(zip(labels, x.to_numpy(), strict=True))
    else:
        columns = [(x.name if isinstance(x.name, str) else "lambda", x.to_numpy())]
    levels = [] if is_plain else [labels] if len(names) == 1 else zip(*labels, strict=True)
    unnamed = [*["code"] * (len(names) - 1), "id"]  # any other name of an index outranks "id"
    index = [(str(name or other), level) for name, other, level in zip(names, unnamed, levels, strict=False)]
    return without_repeats([pair for pair in index if pair[0] not in dict(columns)] + columns)


def _is_own_remark(key: object, document: Mapping[Any, Any]) -> bool:
    """Say whether mpsl wrote this entry beside its eigenvalues."""
    if key == "problem":
        return isinstance(document[key], Mapping) and "interval" in document[key]
    return key in ("no_root", "near_zero") and "format" in document
