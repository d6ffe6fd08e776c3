"""MATLAB's .mat files. A workspace may be huge, so each variable is measured first and loaded alone."""

import io
import math
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

from mpsl.errors import InputError
from mpsl.number_files.binary import library, reading
from mpsl.number_files.grid import check_size

_MOST_BYTES = 3 * 10**8  # of one variable
_HEADER = 128
_COMPRESSED = 15


class Workspace(Mapping[str, Any]):
    """The variables that are no text. `shapes` has their sizes, with () for a struct or a cell array."""

    def __init__(self, data: bytes) -> None:
        self._data, self._matlab = data, library("scipy.io", ".mat")
        with reading(".mat"):
            listed = self._matlab.whosmat(io.BytesIO(data))
        self.shapes: dict[str, tuple[int, ...]] = {
            name: () if kind in ("struct", "cell") else shape
            for name, shape, kind in listed
            if kind not in ("char", "function") and not name.startswith("__")
        }
        self._names = [name for name, _, _ in listed]

    def __iter__(self) -> Iterator[str]:
        return iter(self.shapes)

    def __len__(self) -> int:
        return len(self.shapes)

    def __getitem__(self, name: str) -> Any:
        """Load a dense array, a dict for a struct, and a list for several structs or for cells."""
        if name not in self.shapes:
            raise KeyError(name)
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
    return "".join(x.flat) if x.dtype.kind == "U" else x.squeeze()
