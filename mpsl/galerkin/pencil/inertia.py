"""Counting eigenvalues with proof, by products in float64 whose rounding errors are bounded.

A float64 inner product with n nonzero terms is within n · 2^-52 of the sum of their sizes, in any
order of summation, with or without fused operations. Sums of nonnegative terms are therefore right
to far better than the factors of 2 that cover them here. All factors are kept below 2^100, so that
what underflow can add stays below _UNDERFLOW.
"""

import numpy as np
from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.galerkin.pencil.reduction import Breakdown

_UNIT = 2.0**-52
_LARGEST = 2.0**100
_UNDERFLOW = 2.0**-500


class Congruence:
    """Entry by entry, |Vᵀ M V - diag(diagonal)| <= slack, with 4 units of `diagonal` to spare.

    M is any matrix within 2^-52 |F| + ε of the floats F, as `FixedMatrix.floats` gives them.
    """

    def __init__(self, floats: tuple[np.ndarray, float], vectors: np.ndarray) -> None:
        matrix, error = floats
        if vectors.shape != matrix.shape:
            raise AssertionError("Sylvester's law needs as many vectors as rows")
        sizes, lengths = np.abs(matrix), np.abs(vectors)
        if not (sizes.max() < _LARGEST and lengths.max() < _LARGEST and error < _LARGEST):
            raise Breakdown("a number is too large for the bounds")
        half = matrix @ vectors
        product = vectors.T @ half
        terms = np.count_nonzero(matrix, axis=1).max()
        inner = (terms + 1) * _UNIT * (sizes @ lengths) + error * lengths.sum(axis=0)
        rounding = 2 * (lengths.T @ (inner + len(matrix) * _UNIT * np.abs(half))) + _UNDERFLOW
        self.diagonal = product.diagonal().copy()
        np.fill_diagonal(product, 4 * _UNIT * self.diagonal)
        self.slack = np.abs(product) + rounding


@np.errstate(all="ignore")  # a zero on the diagonal leaves NaN, which proves nothing
def counts_below(stiffness: Congruence, mass: Congruence, points: np.ndarray) -> np.ndarray:
    """Return how many eigenvalues lie below each point σ, or -1 where that is not proved.

    If Vᵀ (K - σ B) V is strictly diagonally dominant under some positive weights, then it stays
    invertible while its other entries shrink to zero. So it has as many negative eigenvalues as
    negative diagonal entries; by Sylvester's law so has K - σ B, and σ is no eigenvalue.
    """
    diagonals = stiffness.diagonal[:, None] - mass.diagonal[:, None] * points
    weights = 1 / np.sqrt(np.abs(diagonals))
    others = stiffness.slack @ weights + (mass.slack @ weights) * np.abs(points)
    proved = np.all(2 * others < np.abs(diagonals) * weights, axis=0) & (np.abs(points) < _LARGEST)
    return np.where(proved, np.count_nonzero(diagonals < 0, axis=0), -1)


def inverse_norm_bound(floats: tuple[np.ndarray, float], vectors: np.ndarray) -> arb:
    """Prove B positive definite and bound ‖B⁻¹‖₂, given V with Vᵀ B V close to the identity.

    Gershgorin's discs show Vᵀ B V >= I/2, and then B⁻¹ <= 2 V Vᵀ.
    """
    mass = Congruence(floats, vectors)
    if not np.all((mass.diagonal > 0.75) & (mass.slack.sum(axis=1) < 0.125)):
        raise Undecided("B is not proved positive definite")
    return 4 * arb(float(np.sum(vectors * vectors)))
