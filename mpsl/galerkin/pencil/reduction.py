"""Eigenpairs in floating point, by Cholesky's reduction to one symmetric matrix. Nothing is proved."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

_FIRST_SHIFT = 64
_LARGEST_SHIFT = 2**1000


class Breakdown(ArithmeticError):
    """A matrix that should be positive definite is not so in floating point, or a number overflowed."""


class Eigensolver(ABC):
    """The reduction, for any floats that supply a product and a symmetric eigensolver."""

    # Matrices up to this size go to `_small_inverse_cholesky`.
    small: int

    def estimated_lowest(
        self, stiffness: np.ndarray, mass: np.ndarray, count: int, inverted: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the lowest eigenvalues of K z = λ B z in order, and columns z with zᵀ B z = 1.

        As written, with B = L Lᵀ, they are those of L⁻¹ K L⁻ᵀ, and rounding moves each by a fraction
        of the largest. Inverted, B z = ν (K + s B) z is solved for its largest ν = 1 / (λ + s), and
        the lowest eigenvalues come out best.
        """
        if not inverted:
            return self._reduced(stiffness, mass, count, largest=False)
        shift = _FIRST_SHIFT
        while shift < _LARGEST_SHIFT:
            try:
                nu, vectors = self._reduced(mass, stiffness + mass * shift, count, largest=True)
            except Breakdown:
                shift *= 4
                continue
            if not nu[0] * shift > 8:  # otherwise -s is so close to λ_1 that ν_1 drowns the others
                if not nu[-1] > 0:
                    raise Breakdown("rounding has swamped the highest eigenvalues")
                return 1 / nu - shift, vectors / np.sqrt(nu)
            shift *= 2
        raise Breakdown("no shift makes A + Q + sB positive definite")

    def estimated_inverse_cholesky(self, matrix: np.ndarray) -> np.ndarray:
        """Return the lower triangular W with W M Wᵀ = I, or raise Breakdown."""
        if len(matrix) <= self.small:
            return self._small_inverse_cholesky(matrix)
        half = len(matrix) // 2
        inverse = np.zeros_like(matrix)
        top = inverse[:half, :half] = self.estimated_inverse_cholesky(matrix[:half, :half])
        side = self._product(matrix[half:, :half], top.T)
        rest = matrix[half:, half:] - self._product(side, side.T)
        bottom = inverse[half:, half:] = self.estimated_inverse_cholesky(rest)
        inverse[half:, :half] = self._product(bottom, self._product(-side, top))
        return inverse

    def _reduced(
        self, matrix: np.ndarray, definite: np.ndarray, count: int, largest: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        inverse = self.estimated_inverse_cholesky(definite)
        values, vectors = self._extreme(
            self._product(self._product(inverse, matrix), inverse.T), count, largest
        )
        return values, self._product(inverse.T, vectors)

    @abstractmethod
    def _product(self, left: np.ndarray, right: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def _small_inverse_cholesky(self, matrix: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def _extreme(self, matrix: np.ndarray, count: int, largest: bool) -> tuple[Any, np.ndarray]:
        """Return the eigenpairs at one end of the spectrum, outermost first.

        The largest are asked only of a positive definite matrix.
        """
