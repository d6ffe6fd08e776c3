"""Results that are a vector or a matrix of balls, as the arrays of other libraries."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

from flint import arb_mat

from mpsl.arithmetic.ball import Ball

if TYPE_CHECKING:
    import mpmath
    import numpy


class BallArray(ABC):
    """A vector has one entry in each row."""

    @abstractmethod
    def _rows(self) -> list[list[Ball]]:
        """Return the balls in the order of their indices."""

    @property
    def _is_vector(self) -> bool:
        return True

    def to_numpy(self) -> "numpy.ndarray":
        """Return the midpoints as float64."""
        import numpy

        array = numpy.array([[float(ball) for ball in row] for row in self._rows()], dtype=float, ndmin=2)
        return array.reshape(-1) if self._is_vector else array

    def to_mpmath(self) -> "list[mpmath.mpf] | mpmath.matrix":
        """Return the midpoints with all their digits: as a list, or as an mpmath.matrix."""
        import mpmath

        rows = [[ball.to_mpmath() for ball in row] for row in self._rows()]
        if self._is_vector:
            return [value for (value,) in rows]
        return mpmath.matrix(rows) if rows else mpmath.matrix(0, 0)

    def to_arb_mat(self) -> arb_mat:
        """Return a flint.arb_mat whose entries contain the values. A vector is one column."""
        rows = [[ball.ball for ball in row] for row in self._rows()]
        return arb_mat(rows) if rows else arb_mat(0, 0)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> "numpy.ndarray":
        return self.to_numpy().astype(dtype or float)
