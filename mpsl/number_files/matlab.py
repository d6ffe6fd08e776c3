"""MATLAB's .mat files. A workspace may be huge, so each variable is measured first and loaded alone."""

import io
import math
import zlib
from collections.abc import Callable, Collection
from typing import Any

from mpsl.errors import InputError
from mpsl.number_files import column_names
from mpsl.number_files.binary import library, reading
from mpsl.number_files.grid import MAX_ROWS, check_size

_MOST_BYTES = 3 * 10**8  # of one variable
_HEADER = 128
_COMPRESSED = 15

Shapes = dict[str, tuple[int, ...]]


class Workspace:
    """`shapes` lists the variables that are no text, with () for a struct or a cell array."""

    def __init__(self, data: bytes) -> None:
        self._data, self._matlab = data, library("scipy.io", ".mat")
        with reading(".mat"):
            listed = self._matlab.whosmat(io.BytesIO(data))
        self.shapes: Shapes = {
            name: () if kind in ("struct", "cell") else shape
            for name, shape, kind in listed
            if kind not in ("char", "function") and not name.startswith("__")
        }
        self._names = [name for name, _, _ in listed]

    def load(self, name: str) -> Any:
        """Return a dense array, a dict for a struct, and a list for several structs or for cells."""
        with reading(".mat"):
            check_size(self._unpacked_size(name), _MOST_BYTES, f"bytes in {name!r:.40}")
            return _plain(self._matlab.loadmat(io.BytesIO(self._data), variable_names=[name])[name])

    def _unpacked_size(self, name: str) -> int:
        order: Any = "little" if self._data[_HEADER - 2 : _HEADER] == b"IM" else "big"
        start = end = _HEADER
        for _ in range(self._names.index(name) + 1):
            kind, size = (int.from_bytes(self._data[i : i + 4], order) for i in (end, end + 4))
            start, end = end + 8, end + 8 + size
        if kind != _COMPRESSED:
            return size
        return len(zlib.decompressobj().decompress(self._data[start:end], _MOST_BYTES + 1))


def _plain(x: Any) -> Any:
    if type(x).__name__ == "MatlabOpaque":
        raise InputError("a table or other object cannot be read; use writetable, or save table2array(T)")
    if hasattr(x, "toarray"):
        check_size(8 * math.prod(x.shape), _MOST_BYTES, "bytes in a matrix")
        return x.toarray()
    if x.dtype.names:
        records = [{name: _plain(record[name]) for name in x.dtype.names} for record in x.flat]
        return records[0] if len(records) == 1 else records
    if x.dtype.kind == "O":
        return list(map(_plain, x.flat))
    return "".join(x.flat) if x.dtype.kind == "U" else x


def needed(shapes: Shapes, load: Callable[[str], Any], chosen: Collection[str], unread: list[str]) -> Any:
    """Return the variables that could hold eigenvalues or the `chosen` ones, and list the others."""
    picked = [name for name in shapes if name in chosen]
    named = picked or [name for name in shapes if name == "D" or column_names.names_values(name)]
    lists = [max(shapes[name], default=MAX_ROWS) for name in named if shapes[name] != (1, 1)]
    longest = 3 * (max(lists, default=MAX_ROWS) + 1)
    found = {}
    for name, shape in shapes.items():
        is_matrix = len(shape) > 1 and min(shape) > 1
        is_other = (
            picked
            or column_names.names_functions(name)
            or (is_matrix and (name in ("U", "V") or min(shape) > 3))
        )
        is_wanted = name in named or column_names.names_errors(name) or column_names.is_index(name)
        is_possible = max(shape, default=0) <= longest and len(shape) < 3 and not (lists and is_other)
        x = _reduced(load(name), chosen, unread, len(shapes) == 1) if is_wanted or is_possible else None
        if x is None:
            unread.append(name)
        else:
            found[name] = x
    return found


def _reduced(x: Any, chosen: Collection[str], unread: list[str], is_alone: bool) -> Any:
    """Return the diagonal of a diagonal matrix, and None for a square one that is plainly no table."""
    if isinstance(x, dict):
        shapes = {name: getattr(field, "shape", ()) for name, field in x.items()}
        return needed(shapes, x.__getitem__, chosen, unread)
    if isinstance(x, list):
        return [_reduced(item, chosen, unread, True) for item in x]
    if isinstance(x, str):
        return x
    if x.ndim == 2 and x.shape[0] == x.shape[1] > 1:
        if (x != 0).sum() == (x.diagonal() != 0).sum():
            return x.diagonal() if is_alone or (x.diagonal() != 1).any() else None
        is_indexed = len(x) <= 3 and (x.real[:, 0] % 1 == 0).all() and x.real[0, 0] < x.real[1, 0]
        return x if is_alone or is_indexed else None
    return x.squeeze()
