"""Trial vectors with their exact images under K and B, which any steering may build on."""

import copy
from collections.abc import Callable

import numpy as np

from mpsl.galerkin.fixed_matrix import FixedMatrix

Pencil = tuple[FixedMatrix, FixedMatrix]


class Trial:
    """Columns of integers Z, and their exact products KZ and BZ with the integers of the pencil.

    The products are computed here, and each operation is linear, so they stay exact.
    """

    def __init__(self, pencil: Pencil, Z: np.ndarray) -> None:
        self._pencil, self._arrays = pencil, (Z, *(matrix.integer_product(Z) for matrix in pencil))

    @property
    def Z(self) -> np.ndarray:
        return self._arrays[0]

    def products(self, pencil: Pencil) -> tuple[np.ndarray, np.ndarray]:
        """Return KZ and BZ."""
        if not all(mine is theirs for mine, theirs in zip(self._pencil, pencil, strict=True)):
            raise AssertionError("the trial vectors belong to another pencil")
        return self._arrays[1], self._arrays[2]

    def __add__(self, other: "Trial") -> "Trial":
        theirs = iter((other.Z, *other.products(self._pencil)))
        return self._mapped(lambda mine: mine + next(theirs))

    def shifted(self, shift: int) -> "Trial":
        """Return 2^shift · Z."""
        if shift < 0:
            raise AssertionError("a shift to the right would round")
        return self._mapped(lambda array: array << shift) if shift else self

    def columns(self, which: slice) -> "Trial":
        return self._mapped(lambda array: array[:, which])

    def combined(self, weights: np.ndarray) -> "Trial":
        """Return Z times a matrix of integers."""
        return self._mapped(lambda array: array @ weights)

    def _mapped(self, linear: Callable[[np.ndarray], np.ndarray]) -> "Trial":
        image = copy.copy(self)
        image._arrays = tuple(map(linear, self._arrays))
        return image


def vector_scale(stiffness: FixedMatrix) -> int:
    """Return a scale at which rounding a vector disturbs K z - λ B z less than the errors of K do."""
    return max(stiffness.scale, stiffness.height.bit_length()) + 64
