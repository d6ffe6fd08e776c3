"""Ball matrices with one exponent and one radius, whose products are exact integer products."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import arb, fmpz, fmpz_mat

from mpsl.arithmetic.bounds import Undecided

_FLOAT_SCALE = 160


def to_integer(x: arb, scale: int) -> fmpz:
    """Return the floor of 2^scale times the midpoint of a finite ball."""
    mantissa, exponent = x.mid().man_exp()
    shift = int(exponent) + scale
    return mantissa << shift if shift >= 0 else mantissa >> min(-shift, mantissa.bit_length())


def largest(integers: np.ndarray) -> fmpz:
    """Return the largest absolute value in an array of integers."""
    return fmpz(max(integers.max(), -integers.min()))


@dataclass(frozen=True, eq=False)
class FixedMatrix:
    """Every entry lies within radius · 2^-scale of its integer times 2^-scale."""

    integers: np.ndarray
    scale: int
    radius: int

    @classmethod
    def from_balls(cls, balls: np.ndarray, scale: int) -> "FixedMatrix":
        """Enclose an array of balls, in which a plain 0 may stand for an exact zero."""
        places = np.nonzero(balls)
        entries = balls[places]
        if not all(x.is_finite() for x in entries):
            raise Undecided("a matrix entry is not finite")
        integers = np.full(balls.shape, fmpz(0), dtype=object)
        integers[places] = [to_integer(x, scale) for x in entries]
        widest = max((x.rad() for x in entries), default=arb(0))
        # One unit for rounding a midpoint down, and one for rounding the radius down.
        return cls(integers, scale, int(to_integer(widest, scale)) + 2)

    def __len__(self) -> int:
        return len(self.integers)

    def __add__(self, other: "FixedMatrix") -> "FixedMatrix":
        if other.scale != self.scale:
            raise ValueError("the scales differ")
        return FixedMatrix(self.integers + other.integers, self.scale, self.radius + other.radius)

    def error(self) -> arb:
        """Return the bound on the error of each entry."""
        return arb((self.radius, -self.scale))

    def balls(self) -> np.ndarray:
        error = self.error()
        return np.frompyfunc(lambda n: arb((n, -self.scale), error), 1, 1)(self.integers)

    @cached_property
    def height(self) -> fmpz:
        """The largest absolute value of the integers."""
        return largest(self.integers[self._nonzero]) if len(self._nonzero[0]) else fmpz(0)

    @cached_property
    def floats(self) -> tuple[np.ndarray, float]:
        """F and ε such that each entry is within 2^-52 |F| + ε of F. May raise OverflowError."""
        scale = min(self.scale, _FLOAT_SCALE)
        drop = self.scale - scale
        floats = np.zeros(self.integers.shape)
        floats[self._nonzero] = [float(int(n) >> drop) for n in self.integers[self._nonzero]]
        return np.ldexp(floats, -scale), math.ldexp(2 * ((self.radius >> drop) + 2), -scale)

    def integer_product(self, columns: np.ndarray) -> np.ndarray:
        """Return the exact product of the integers with an array of integer columns."""
        rows, places = self._nonzero
        if len(rows) > 12 * len(self):
            return np.array((self._dense * fmpz_mat(columns.tolist())).tolist(), dtype=object)
        product = np.full((len(self), columns.shape[1]), fmpz(0), dtype=object)
        np.add.at(product, rows, self.integers[rows, places][:, None] * columns[places])
        return product

    @cached_property
    def _nonzero(self) -> tuple[np.ndarray, ...]:
        return np.nonzero(self.integers)

    @cached_property
    def _dense(self) -> fmpz_mat:
        return fmpz_mat(self.integers.tolist())
