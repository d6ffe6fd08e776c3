"""numpy's and Excel's files. Each is measured first, since a header may promise terabytes."""

import io
import math
import warnings
import zipfile
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from importlib import import_module
from typing import Any

from mpsl.errors import InputError
from mpsl.number_files.decoding import MAX_LARGE_BYTES
from mpsl.number_files.grid import MAX_CELLS, check_size

NPY, _ZIP = b"\x93NUMPY", b"PK\x03\x04"

_MOST_UNPACKED_BYTES = 10**8


def load_npy(data: bytes, most_cells: int = MAX_CELLS) -> Any:
    """Load an array, unless it holds a pickle."""
    from numpy.lib import format as npy

    stream = io.BytesIO(data)
    with reading(".npy"):
        first_version = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0)(stream)
        if dtype.hasobject:
            raise InputError("it holds pickled objects, which are never loaded; save numbers or text")
        check_size(max(math.prod(shape), *shape, 0), most_cells, "cells")
        if math.prod(shape) * dtype.itemsize > len(data) - stream.tell():
            raise InputError("the .npy file is cut short")
        array = npy.read_array(io.BytesIO(data), allow_pickle=False)
        return array.astype(str) if dtype.kind == "S" else array


def is_npz(data: bytes) -> bool:
    return data.startswith(_ZIP) and b".npy" in data[:200]


def load_npz(data: bytes, most_cells: int, only: Collection[str] = ()) -> dict[str, Any]:
    with reading(".npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        entries = {entry.filename.removesuffix(".npy"): entry for entry in archive.infolist()}
        entries = {name: entry for name, entry in entries.items() if not only or name in only}
        check_size(sum(entry.file_size for entry in entries.values()), MAX_LARGE_BYTES, "bytes unpacked")
        return {name: load_npy(archive.read(entry), most_cells) for name, entry in entries.items()}


def is_workbook(data: bytes) -> bool:
    return data.startswith(_ZIP) and b"xl/workbook.xml" in data


def workbook_text(data: bytes, sheet: str | None) -> str:
    """Return a worksheet with a line for each row, and tabs between its cells."""
    openpyxl = library("openpyxl", ".xlsx")
    with reading(".xlsx"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(
                sum(entry.file_size for entry in archive.infolist()), _MOST_UNPACKED_BYTES, "bytes unpacked"
            )
        with (
            closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book,
            closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True)) as formulas,
        ):
            chosen = [page for page in book.worksheets if sheet in (None, page.title)]
            texts = {page.title: _sheet_text(page, formulas[page.title]) for page in chosen}
            texts = {title: text for title, text in texts.items() if text.strip()}
            titles = ", ".join(f"{page.title!r:.40}" for page in book.worksheets[:20])
    if not chosen or len(texts) > 1:
        raise InputError(f"give --sheet with one of its sheets: {titles}")
    return next(iter(texts.values()), "")


def _cell_text(cell: Any, formula: Any) -> str:
    if cell.value is None:  # a formula that gave the empty text has the type "str"
        return "#UNCALCULATED!" if formula is not None and cell.data_type == "n" else ""
    return " ".join(str(cell.value).replace('"', "'").split())


def _sheet_text(page: Any, formulas: Any) -> str:
    page.reset_dimensions()  # the size that a file states may be too small
    formulas.reset_dimensions()
    rows, count = [], 0
    for row, written in zip(page.iter_rows(), formulas.iter_rows(values_only=True), strict=True):
        check_size(count := count + len(row) + 1, 2 * MAX_CELLS, "cells")
        rows.append(list(map(_cell_text, row, written)))
    margin = min((next(i for i, cell in enumerate(row) if cell) for row in rows if any(row)), default=0)
    width = max(map(len, rows), default=0)
    return "\n".join("\t".join([*row, *[""] * (width - len(row))][margin:]) for row in rows)


def library(name: str, suffix: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        package = name.partition(".")[0]
        raise InputError(
            f"a {suffix} file needs {package}, which is in mpsl's files extra: run `pip install {package}`, "
            'or `pip install ".[files]"` in the mpsl folder'
        ) from None


@contextmanager
def reading(suffix: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # the libraries fail on a damaged file in many ways
        raise InputError(
            f"the {suffix} file is damaged ({error!s:.100}); save it again, or as text"
        ) from None
