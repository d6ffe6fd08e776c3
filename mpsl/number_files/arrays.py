"""Named arrays, as they stand: from a dict, a .mat or .npz file, a JSON object or a folder of files."""

import io
import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from mpsl.messages import about
from mpsl.number_files.binary import NPY, is_npz, load_npy, load_npz
from mpsl.number_files.decoding import MAT, MAX_LARGE_BYTES, decode_text, read_bytes
from mpsl.number_files.literals import load_json
from mpsl.number_files.matlab import Workspace
from mpsl.number_files.sources import values_name
from mpsl.output.result import Result


def read_arrays(values: Any, only: Collection[str] = ()) -> dict[str, Any] | None:
    """Return the entries by name, all or `only` some, or None if the source is of another kind.

    An entry is a numpy array, nested lists whose numbers are text, or whatever the user's dict held.
    """
    if isinstance(values, str | os.PathLike):
        if values != "-" and os.path.isdir(values):
            paths = [path for path in Path(values).iterdir() if path.suffix in (".csv", ".txt", ".npy")]
            return {path.stem: _array(path) for path in sorted(paths) if not only or path.stem in only}
        data = read_bytes(values, MAX_LARGE_BYTES)
        with about(values_name(values)):
            return _chosen(_entries(data, only), only)
    return _chosen(values.to_dict() if isinstance(values, Result) else values, only)


def _chosen(entries: Any, only: Collection[str]) -> dict[str, Any] | None:
    if not isinstance(entries, Mapping):
        return None
    return {str(name): entries[name] for name in entries if not only or name in only}


def _entries(data: bytes, only: Collection[str]) -> Any:
    if data.startswith(MAT):
        workspace = Workspace(data)
        lone = next(iter(workspace.values())) if list(workspace.shapes.values()) == [()] else None
        return lone if isinstance(lone, dict) else workspace  # a struct may hold them all
    if is_npz(data):
        return load_npz(data, MAX_LARGE_BYTES, only)
    start = data[:200].translate(None, b"\0\xef\xbb\xbf\xff\xfe \t\r\n")
    return load_json(decode_text(data, "it").strip()) if start.startswith(b'{"') else None


def _array(path: Path) -> Any:
    data = read_bytes(path, MAX_LARGE_BYTES)
    with about(path):
        if data.startswith(NPY):
            return load_npy(data, MAX_LARGE_BYTES)
        lines = [line for line in io.StringIO(decode_text(data, "it")) if line.strip()[:1] not in "#%"]
    mark = next((mark for mark in ";," if any(mark in line for line in lines)), None)
    return [[cell.strip().strip('"') for cell in line.split(mark)] for line in lines]
