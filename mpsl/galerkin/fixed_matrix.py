"""Ball matrices with one exponent and one radius, whose products are exact integer products."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import arb, fmpz, fmpz_mat

from mpsl.arithmetic.bounds import Undecided, scaled_floor

_FLOAT_SCALE = 160
_STRIP = 16
_SHORT_BITS = 320

to_int = np.frompyfunc(int, 1, 1)
# Not the truth value, which says nothing sure about a ball around zero.
_is_exact_zero = np.frompyfunc(lambda x: x.is_zero() if isinstance(x, arb) else x == 0, 1, 1)


def integer_type(bits: int) -> type:
    """Return the faster type for arrays of integers of this size: Python's own cost less to create."""
    return int if bits <= _SHORT_BITS else fmpz


def largest(integers: np.ndarray) -> fmpz:
    """Return the largest absolute value in an array of integers."""
    return fmpz(max(integers.max(), -integers.min()))


def _to_array(matrix: fmpz_mat) -> np.ndarray:
    """Return the entries as an array of integers."""
    rows, columns = matrix.nrows(), matrix.ncols()
    return np.fromiter(matrix.entries(), object, rows * columns).reshape(rows, columns)


def _to_matrix(integers: np.ndarray) -> fmpz_mat:
    """Return the array as a FLINT matrix. Converting is slow, so of a symmetric one only half is."""
    if not np.array_equal(integers, integers.T):
        return fmpz_mat(integers.tolist())
    below = fmpz_mat(np.tril(integers, -1).tolist())
    matrix = below + below.transpose()
    for i, entry in enumerate(integers.diagonal()):
        matrix[i, i] = entry
    return matrix


@dataclass(frozen=True, eq=False)
class FixedMatrix:
    """Every entry lies within radius · 2^-scale of its integer times 2^-scale."""

    integers: np.ndarray
    scale: int
    radius: int

    @classmethod
    def from_balls(cls, balls: np.ndarray, scale: int) -> "FixedMatrix":
        """Enclose an array of balls, in which a plain 0 may stand for an exact zero."""
        places = np.nonzero(~_is_exact_zero(balls).astype(bool))
        entries = balls[places]
        if not all(x.is_finite() for x in entries):
            raise Undecided("a matrix entry is not finite")
        whole = integer_type(scale)
        integers = np.full(balls.shape, whole(0), dtype=object)
        integers[places] = [whole(scaled_floor(x, scale)) for x in entries]
        widest = max((x.rad() for x in entries), default=arb(0))
        # One unit for rounding a midpoint down, and one for rounding the radius down.
        return cls(integers, scale, int(scaled_floor(widest, scale)) + 2)

    def __len__(self) -> int:
        return len(self.integers)

    def __add__(self, other: "FixedMatrix") -> "FixedMatrix":
        if other.scale != self.scale:
            raise ValueError("the scales differ")
        integers = other.integers.copy()
        integers[self._nonzero] += self.integers[self._nonzero]
        return FixedMatrix(integers, self.scale, self.radius + other.radius)

    def scaled(self, factor: int, halvings: int) -> "FixedMatrix":
        """Return factor · 2^-halvings times the matrix, at a scale that is `halvings` higher."""
        return FixedMatrix(self.integers * factor, self.scale + halvings, self.radius * abs(factor))

    def error(self) -> arb:
        """Return the bound on the error of each entry."""
        return arb((self.radius, -self.scale))

    def entry_bound(self) -> arb:
        """Return a bound on the size of each entry."""
        return arb((self.height + self.radius, -self.scale))

    def balls(self) -> np.ndarray:
        error = self.error()
        return np.frompyfunc(lambda n: arb((n, -self.scale), error), 1, 1)(self.integers)

    @cached_property
    def height(self) -> fmpz:
        """The largest absolute value of the integers."""
        return largest(self.integers[self._nonzero]) if self._nonzero.any() else fmpz(0)

    @cached_property
    def floats(self) -> tuple[np.ndarray, float]:
        """F and ε such that each entry is within 2^-52 |F| + ε of F. May raise OverflowError."""
        scale = min(self.scale, _FLOAT_SCALE)
        drop = self.scale - scale
        floats = np.zeros(self.integers.shape)
        floats[self._nonzero] = to_int(self.integers[self._nonzero] >> drop).astype(float)
        return np.ldexp(floats, -scale), math.ldexp(2 * ((self.radius >> drop) + 2), -scale)

    def integer_product(self, columns: np.ndarray) -> np.ndarray:
        """Return the exact product of the integers with an array of integer columns."""
        product = np.vstack(
            [_to_array(strip * fmpz_mat(columns[used].tolist())) for strip, used in self._strips]
        )
        return to_int(product) if integer_type(self.scale) is int else product

    @cached_property
    def _nonzero(self) -> np.ndarray:
        return self.integers.astype(bool)

    @cached_property
    def _strips(self) -> list[tuple[fmpz_mat, np.ndarray]]:
        """Runs of rows without their zero columns, and the columns kept. A dense matrix is one run."""
        step = len(self) if np.count_nonzero(self._nonzero) > 12 * len(self) else _STRIP
        strips = []
        for start in range(0, len(self), step):
            used = np.asarray(self._nonzero[start : start + step].any(axis=0))
            used[0] |= not used.any()  # an empty list would not tell FLINT the shape
            strips.append((_to_matrix(self.integers[start : start + step, used]), used))
        return strips
