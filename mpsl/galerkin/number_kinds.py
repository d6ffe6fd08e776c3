"""The three kinds of number that the paper's formulas run in: float64, mpmath floats and balls.

The formulas are written once, on numpy arrays. Constants of the problem, such as values of Γ, are
computed as balls and rounded once. An array always stands to the left of a scalar, so that numpy
and not the scalar's own type carries out the operation.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
from flint import arb

from mpsl.arithmetic.precision import working_precision


class Arithmetic(ABC):
    bits: int
    dtype: type = object

    @abstractmethod
    def longest_recurrence(self, count: int) -> int:
        """Return the degree of g past which Clenshaw's recurrence is too slow for `count` moments."""

    @abstractmethod
    def scalar(self, x: arb) -> Any:
        """Return the number of this kind that stands for the ball."""

    @staticmethod
    def to_ball(x: Any) -> arb:
        """Return a number of any of the kinds as a ball, exactly."""
        return arb(x)

    def export(self, x: Any) -> Any:
        """Return the same number in the type that users know."""
        return x

    def array(self, balls: Iterable[arb]) -> np.ndarray:
        return np.array([self.scalar(x) for x in balls], dtype=self.dtype)

    def integers(self, values: np.ndarray) -> np.ndarray:
        """Return whole numbers in the form that mixes fastest with numbers of this kind."""
        return values.astype(self.dtype)

    def guarded(self, bits: int) -> AbstractContextManager[None]:
        """Set the precision for balls, with `bits` to spare. Floats keep their own."""
        return working_precision(self.bits + bits)


class Float64(Arithmetic):
    bits = 53
    dtype = float

    def longest_recurrence(self, count: int) -> int:
        return 4000

    def scalar(self, x: arb) -> float:
        return float(x)

    def export(self, x: Any) -> float:
        return float(x)


class Multiprecision(Arithmetic):
    """mpmath floats of `bits` bits, in a context of their own."""

    def __init__(self, bits: int) -> None:
        import mpmath

        self.bits = bits
        self._context = mpmath.MPContext()
        self._context.prec = bits

    def longest_recurrence(self, count: int) -> int:
        return 500

    def scalar(self, x: arb) -> Any:
        mantissa, exponent = x.mid().man_exp()
        return self._context.mpf((int(mantissa), int(exponent)))

    def export(self, x: Any) -> Any:
        import mpmath

        return mpmath.mp.make_mpf(x._mpf_)


class Balls(Arithmetic):
    def __init__(self, bits: int) -> None:
        self.bits = bits

    def longest_recurrence(self, count: int) -> int:
        return count // 12  # where the convolution, which gives balls too, becomes the faster

    def scalar(self, x: arb) -> arb:
        return x

    def integers(self, values: np.ndarray) -> np.ndarray:
        return np.array([arb(n) for n in values.tolist()], dtype=object)
