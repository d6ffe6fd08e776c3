"""MATLAB's .mat files. A workspace may be huge, so each variable is measured first and loaded alone."""

import io
import math
import struct
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

from mpsl.errors import InputError
from mpsl.number_files.binary import library, reading
from mpsl.number_files.grid import check_size

_MOST_BYTES = 3 * 10**8  # of one variable
_HEADER, _TAG = 128, 8  # bytes
_COMPRESSED = 15
_OBJECT = "a MATLAB object"


class Workspace(Mapping[str, Any]):
    """The variables that hold numbers. `shapes` has their sizes, with () for a struct or a cell array."""

    def __init__(self, data: bytes) -> None:
        self._data, self._matlab = data, library("scipy.io", ".mat")
        self._elements: dict[str, tuple[slice, bool]] = {}
        self.shapes: dict[str, tuple[int, ...]] = {}
        self.has_objects = False
        with reading(".mat"):
            for span, is_packed in _elements(data):
                try:
                    [(name, shape, kind)] = self._matlab.whosmat(self._alone(span))
                except TypeError:  # scipy finds no size in a table or a string
                    name, kind = "", "opaque"
                self.has_objects |= kind in ("opaque", "object")
                if kind not in ("char", "function", "opaque", "object") and not name.startswith("__"):
                    self.shapes[name] = () if kind in ("struct", "cell") else shape
                    self._elements[name] = span, is_packed
        if self.has_objects and not self.shapes:
            raise InputError("a table or other object cannot be read; use writetable, or save table2array(T)")

    def __iter__(self) -> Iterator[str]:
        return iter(self.shapes)

    def __len__(self) -> int:
        return len(self.shapes)

    def __getitem__(self, name: str) -> Any:
        """Load a dense array, a dict for a struct, and a list for several structs or for cells."""
        span, is_packed = self._elements[name]
        with reading(".mat"):
            body = memoryview(self._data)[span][_TAG:]
            size = len(zlib.decompressobj().decompress(body, _MOST_BYTES + 1) if is_packed else body)
            check_size(size, _MOST_BYTES, f"bytes in {name!r:.40}")
            return _plain(self._matlab.loadmat(self._alone(span))[name])

    def _alone(self, span: slice) -> io.BytesIO:
        return io.BytesIO(self._data[:_HEADER] + self._data[span])


def _elements(data: bytes) -> Iterator[tuple[slice, bool]]:
    """Yield where each variable lies, and whether it is compressed."""
    order, start = "<" if data[_HEADER - 2 : _HEADER] == b"IM" else ">", _HEADER
    while start < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, start)
        yield slice(start, start := start + _TAG + size), kind == _COMPRESSED


def _plain(x: Any) -> Any:
    if x is None or type(x).__name__.startswith("Matlab"):  # such as a function or a table
        return _OBJECT
    if hasattr(x, "toarray"):
        check_size(8 * math.prod(x.shape), _MOST_BYTES, "bytes in a matrix")
        return x.toarray()
    if x.dtype.names:
        records = [{name: _plain(record[name]) for name in x.dtype.names} for record in x.flat]
        return records[0] if len(records) == 1 else records
    if x.dtype.kind == "O":
        return {} if x.size == 1 and x.item() is None else list(map(_plain, x.flat))
    return "".join(x.flat) if x.dtype.kind == "U" else x.squeeze()
