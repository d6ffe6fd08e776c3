"""The eigensolver in numpy's double precision."""

import numpy as np

from mpsl.galerkin.pencil.reduction import Breakdown, Eigensolver

_STRIP = 96
_MAX_STEPS = 40
_EPSILON = 2.0**-52


class Float64Solver(Eigensolver):
    small = 32

    def _product(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Multiply strip by strip, past the zeros of a banded or triangular factor on the right."""
        if right.shape[1] < 2 * _STRIP:
            return left @ right
        product = np.zeros((len(left), right.shape[1]))
        for start in range(0, right.shape[1], _STRIP):
            strip = right[:, start : start + _STRIP]
            used = np.flatnonzero(strip.any(axis=1))
            if len(used):
                rows = slice(used[0], used[-1] + 1)
                product[:, start : start + _STRIP] = left[:, rows] @ strip[rows]
        return product

    def _small_inverse_cholesky(self, matrix: np.ndarray) -> np.ndarray:
        try:
            return np.tril(np.linalg.inv(np.linalg.cholesky(matrix)))
        except np.linalg.LinAlgError:
            raise Breakdown("a Cholesky factorisation failed") from None

    def _extreme(self, matrix: np.ndarray, count: int, largest: bool) -> tuple[np.ndarray, np.ndarray]:
        if not np.isfinite(matrix).all():
            raise Breakdown("a number overflowed")
        if largest:
            return _by_subspace_iteration(matrix, count) or _largest(matrix, count)
        values, vectors = np.linalg.eigh(matrix)
        return values[:count], vectors[:, :count]


def _largest(matrix: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    values, vectors = np.linalg.eigh(matrix)
    return values[::-1][:count], vectors[:, ::-1][:, :count]


def _by_subspace_iteration(matrix: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray] | None:
    """Find a few of the largest eigenpairs, starting from those of the leading block; or give up.

    That block belongs to the same problem at a smaller N. No eigenvalue of a positive definite
    matrix exceeds the same one of its leading block by more than the norm of its trailing block, so
    the test below shows that the iteration misses none.
    """
    width, lead = 8 * (count // 5 + 1), 4 * count + 40
    if 2 * lead > len(matrix):
        return None
    values, vectors = _largest(matrix[:lead, :lead], width + 1)
    if values[width] + np.linalg.norm(matrix[lead:, lead:]) > 0.9 * values[count - 1]:
        return None
    images = matrix[:, :lead] @ vectors[:, :width]
    for _ in range(_MAX_STEPS):
        # The images are nearly orthogonal, so their Gram matrix is safe to factorise.
        images /= np.linalg.norm(images, axis=0)
        basis = images @ np.linalg.inv(np.linalg.cholesky(images.T @ images)).T
        images = matrix @ basis
        values, rotation = _largest(basis.T @ images, width)
        # Centring the unwanted eigenvalues on zero damps them twice as fast.
        centre = values[-1] / 2
        vectors, images = basis @ rotation[:, :count], (images - centre * basis) @ rotation
        residuals = np.linalg.norm(images[:, :count] - vectors * (values[:count] - centre), axis=0)
        if residuals.max() < 32 * _EPSILON * values[0]:
            return values[:count], vectors
    return None
