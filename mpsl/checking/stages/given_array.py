"""One of the user's arrays: exact numbers for the verdict, and floats to steer by."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from flint import arb

from mpsl.arithmetic.bounds import to_arb
from mpsl.errors import InputError
from mpsl.number_files.numerals import Blank, Numeral, from_object, is_blank, read_number, tidy

_SAMPLE = 300


def as_cells(entry: Any) -> np.ndarray:
    """Return any array, matrix or nested list as a numpy array, with its cells as they are."""
    if hasattr(entry, "toarray"):  # scipy's sparse matrices
        entry = entry.toarray()
    elif hasattr(entry, "to_numpy"):
        entry = entry.to_numpy()
    if isinstance(entry, np.ma.MaskedArray):
        entry = entry.tolist()
    if isinstance(entry, np.ndarray | np.generic):
        return np.asarray(entry)
    try:
        cells = np.array(entry.tolist() if hasattr(entry, "tolist") else entry, dtype=object)
    except ValueError:
        cells = None
    if cells is None or any(isinstance(cell, list | tuple | np.ndarray) for cell in cells.flat):
        raise InputError("its rows differ in length")
    return cells


@dataclass(frozen=True, eq=False)
class GivenArray:
    """`cells` holds float64, which count as the binary numbers that they are, or Numerals and Blanks."""

    cells: np.ndarray

    @classmethod
    def of(cls, cells: np.ndarray) -> "GivenArray":
        if cells.dtype.kind == "c":
            cells = np.where(cells.imag == 0, cells.real, np.nan)
        if cells.dtype.kind == "f" and cells.dtype.itemsize <= 8:
            return cls(cells.astype(float))
        from_text = cache(_from_text)
        read = np.empty(cells.shape, dtype=object)
        for position, cell in np.ndenumerate(cells):
            number = from_text(cell) if isinstance(cell, str) else _from_object(cell)
            if isinstance(number, str):
                raise InputError(f"cannot read {number!r:.50} at {list(position)} as a number")
            read[position] = number
        return cls(read)

    @cached_property
    def floats(self) -> np.ndarray:
        if self.cells.dtype == float:
            return self.cells
        floats = [x.as_float if isinstance(x, Numeral) else math.nan for x in self.cells.flat]
        return np.array(floats).reshape(self.cells.shape)

    @cached_property
    def first_blank(self) -> tuple[int, ...] | None:
        """Where the first cell is that holds no finite real number."""
        for position in np.argwhere(~np.isfinite(self.floats)):
            if not isinstance(self.cells[tuple(position)], Numeral):
                return tuple(map(int, position))
        return None

    @property
    def is_diagonal(self) -> bool:
        rows, columns = self.cells.shape
        return rows == columns and not self.floats[~np.eye(rows, dtype=bool)].any()

    @cached_property
    def sample(self) -> list[Numeral]:
        """The largest of the nonzero entries and some others, which show how the array was printed."""
        sizes = np.where(np.isfinite(self.floats), abs(self.floats), 0).ravel()
        nonzero = np.flatnonzero(sizes)
        chosen = [sizes.argmax(), *nonzero[:: len(nonzero) // _SAMPLE + 1]] if len(nonzero) else []
        return [x for i in chosen if isinstance(x := _from_object(self.cells.flat[i]), Numeral)]

    def ball(self, position: tuple[int, ...]) -> arb:
        return _ball(self.cells[position])

    def balls(self) -> np.ndarray:
        return np.array([_ball(cell) for cell in self.cells.ravel().tolist()]).reshape(self.cells.shape)


def _from_text(text: str) -> Numeral | Blank | str:
    number = read_number(text) or read_number(tidy(text).strip())
    return number or (Blank(text) if is_blank(text.strip()) else str(text))


def _from_object(cell: Any) -> Numeral | Blank | str:
    return cell if isinstance(cell, Numeral | Blank) else from_object(cell)


def _ball(cell: float | Numeral | Blank) -> arb:
    if isinstance(cell, Blank):
        return arb.nan()
    return to_arb(cell.exact) if isinstance(cell, Numeral) else arb(cell)
