"""Legendre's recurrence (n + 1) P_(n+1) = (2n + 1) t P_n - n P_(n-1), and the matrix Q̂ that it gives."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mpsl.galerkin.fixed_matrix import FixedMatrix, integer_type
from mpsl.output.progress import track


class Multiplication:
    """The paper's operator H, which takes the moments <f, P_m> to <t f, P_m>."""

    def __init__(self, degrees: np.ndarray) -> None:
        """`degrees` is 0, 1, 2, ..., as far as the moments go."""
        self.degrees = degrees
        self.denominators = 2 * degrees + 1

    def numerators(self, moments: np.ndarray, first: int = 0) -> np.ndarray:
        """Return (2m + 1) times the moments of t f, from those of f for m >= first.

        The result has no entry for the first m given or the last.
        """
        m = self.degrees[first + 1 : first + len(moments)]
        return moments[2:] * m[1:] + moments[:-2] * m[:-1]

    def __call__(self, moments: np.ndarray) -> np.ndarray:
        """Return the moments of t f for m >= 0, one fewer than were given."""
        return np.concatenate(
            [moments[1:2], self.numerators(moments) / self.denominators[1 : len(moments) - 1]]
        )


def legendre_matrix(
    moments: np.ndarray, degrees: np.ndarray, divide: Callable[[Any, Any], Any]
) -> np.ndarray:
    """Return the matrix of <P_m, f P_n> for m, n < size, from the 2·size - 1 moments of f.

    Column n + 1 is ((2n + 1) H column_n - n column_(n-1)) / (n + 1). Each is computed from its
    diagonal entry down, with one division an entry.
    """
    size, H = (len(moments) + 1) // 2, Multiplication(degrees)
    matrix = np.empty((size, size), dtype=moments.dtype)
    previous, column = np.zeros(len(moments) + 2, dtype=moments.dtype), moments
    divisors = np.zeros_like(moments)  # (2m + 1) n, for the degrees m of column n
    for n in track(range(size), "assembling"):
        matrix[n, n:] = matrix[n:, n] = column[: size - n]
        if n + 1 < size:
            numerators = H.numerators(column, n) * H.denominators[n] - previous[2:-2] * divisors[1:-1]
            divisors = H.denominators[n + 1 : n + len(column) - 1] * degrees[n + 1]
            previous, column = column, divide(numerators, divisors)
    return matrix


def legendre_columns(moments: np.ndarray, count: int) -> np.ndarray:
    """Return the first `count` columns of that matrix, as far down as balls for the moments reach."""
    H = Multiplication(np.arange(len(moments)).astype(object))
    columns = [np.zeros_like(moments), moments]
    for n in range(count - 1):
        columns.append((H(columns[-1]) * (2 * n + 1) - columns[-2][: len(moments) - n - 1] * n) / (n + 1))
    return np.array([column[: len(moments) - count + 1] for column in columns[1:]]).T


def fixed_legendre_matrix(moments: np.ndarray, scale: int) -> FixedMatrix:
    """Enclose the matrix of <P_m, f P_n>, from balls for the 2·size - 1 moments of f.

    Balls would lose 1.28 bits a column, so the recurrence runs on integers and its error is bounded
    beforehand. In the norm ‖e‖² = Σ (m + 1/2) e_m², H is symmetric with spectrum [-1, 1]. There an
    error made in column j reaches column n multiplied by at most n - j + 1, and one in column 0 by
    at most 1 (see docs/proofs-galerkin.md). A column of L errors below 1 has norm below L/√2, and
    no entry exceeds √2 times the norm.
    """
    first = FixedMatrix.from_balls(np.asarray(moments), scale)
    length = len(moments)
    degrees = np.array(list(map(integer_type(scale), range(length))), dtype=object)
    integers = legendre_matrix(first.integers, degrees, np.floor_divide)
    size = len(integers)
    return FixedMatrix(integers, scale, length * (first.radius + size * (size - 1) // 2))
