"""Named arrays, as they stand: from a dict, a .mat or .npz file, a JSON object or a folder of files."""

import io
import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from mpsl.errors import InputError
from mpsl.messages import about
from mpsl.number_files.binary import NPY, is_npz, load_npy, load_npz
from mpsl.number_files.decoding import MAT, MAX_LARGE_BYTES, decode_text, read_bytes
from mpsl.number_files.literals import load_json
from mpsl.number_files.matlab import Workspace
from mpsl.number_files.numerals import read_number
from mpsl.number_files.sources import values_name
from mpsl.output.result import Result

_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".npy")


def read_arrays(
    values: Any, only: Collection[str] = (), expected: Collection[str] = ()
) -> dict[str, Any] | None:
    """Return the entries by name, all or `only` some, or None if the source is of another kind.

    An entry is a numpy array, nested lists whose numbers are text, or whatever the user's dict held.
    In a folder, a file with an `expected` name is never passed over in silence.
    """
    if isinstance(values, str | os.PathLike):
        if values != "-" and os.path.isdir(values):
            return _folder(Path(values), only, expected)
        data = read_bytes(values, MAX_LARGE_BYTES)
        with about(values_name(values)):
            return _chosen(_entries(data, only), only)
    return _chosen(values.to_dict() if isinstance(values, Result) else values, only)


def read_lone_array(path: Path) -> dict[str, Any] | None:
    """Return a file's one array under the file's name, or None if it has a header or another format."""
    if path.suffix.lower() not in _SUFFIXES:
        return None
    rows = _array(path)
    has_header = isinstance(rows, list) and not (rows and read_number(rows[0][0]))
    return None if has_header else {path.stem: rows}


def _folder(folder: Path, only: Collection[str], expected: Collection[str]) -> dict[str, Any]:
    paths = [path for path in sorted(folder.iterdir()) if not only or path.stem in only]
    files: dict[str, Path] = {}
    for path in paths:
        is_array = path.suffix.lower() in _SUFFIXES and not path.name.startswith(".")
        if is_array and files.setdefault(path.stem, path) != path:
            raise InputError(f"{folder} holds both {files[path.stem].name} and {path.name}; remove one")
    for path in paths:
        if path.stem in expected and path.stem not in files:
            raise InputError(f"cannot read {path}: an array in a folder must end in {', '.join(_SUFFIXES)}")
    if not files:
        named = " of those names" if only else ""
        raise InputError(f"{folder} holds no file{named} that ends in {', '.join(_SUFFIXES)}")
    return {name: _array(path) for name, path in files.items()}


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
