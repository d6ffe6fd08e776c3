"""numpy's, MATLAB's and Excel's files. Each is measured first, since a header may promise terabytes."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib import import_module
from typing import Any

from mpsl.errors import InputError
from mpsl.number_files.grid import MAX_CELLS, check_size

NPY, MAT = b"\x93NUMPY", b"MATLAB 5.0 MAT-file"

_MOST_UNPACKED_BYTES = 10**8
_NUMERIC_CLASSES = ("double", "single", "int", "uint")


def load_npy(data: bytes) -> Any:
    """Load an array, unless it holds a pickle."""
    from numpy.lib import format as npy

    stream = io.BytesIO(data)
    with _reading(".npy"):
        first_version = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0)(stream)
        if dtype.hasobject:
            raise InputError("it holds pickled objects, which are never loaded; save numbers or text")
        check_size(max(math.prod(shape), *shape, 0), MAX_CELLS, "cells")
        if math.prod(shape) * dtype.itemsize > len(data) - stream.tell():
            raise InputError("the .npy file is cut short")
        array = npy.read_array(io.BytesIO(data), allow_pickle=False)
        return array.astype(str) if dtype.kind == "S" else array


def load_mat(data: bytes) -> dict[str, Any]:
    """Return the variables by name. One that is no small array of numbers stands as a list of lists."""
    matlab = _library("scipy.io", ".mat")
    with _reading(".mat"):
        listed = matlab.whosmat(io.BytesIO(data))
        small = {name: shape for name, shape, kind in listed if kind.startswith(_NUMERIC_CLASSES)}
        small = {name: shape for name, shape in small.items() if math.prod(shape) <= MAX_CELLS}
        check_size(sum(map(math.prod, small.values())), MAX_CELLS, "cells")
        loaded = matlab.loadmat(io.BytesIO(data), variable_names=list(small), squeeze_me=False)
    return {
        name: loaded[name].squeeze() if name in small else [[]] for name, _, kind in listed if kind != "char"
    }


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def workbook_text(data: bytes, sheet: str | None) -> str:
    """Return a worksheet with a line for each row, and tabs between its cells."""
    openpyxl = _library("openpyxl", ".xlsx")
    with _reading(".xlsx"):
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


def _library(name: str, suffix: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        package = name.partition(".")[0]
        raise InputError(
            f"a {suffix} file needs {package}, which is in mpsl's files extra: run `pip install {package}`, "
            'or `pip install ".[files]"` in the mpsl folder'
        ) from None


@contextmanager
def _reading(suffix: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # the libraries fail on a damaged file in many ways
        raise InputError(f"the {suffix} file is damaged: {error!s:.100}") from None
