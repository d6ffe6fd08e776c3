"""From eigenvectors in float64 to trial vectors of any accuracy. `certified` proves what they are worth."""

import math

import numpy as np
from flint import arb

from mpsl.arithmetic.bounds import scaled_floor
from mpsl.arithmetic.precision import working_precision
from mpsl.galerkin.fixed_matrix import integer_type, largest, to_int
from mpsl.galerkin.pencil.multiprecision import MultiprecisionSolver
from mpsl.galerkin.pencil.reduction import Breakdown
from mpsl.galerkin.pencil.trial import Pencil, Trial, vector_scale

_STEP_BITS = 60
_RESIDUAL_BITS = 100
_LEAST_GAIN = 4


def estimated_refined(
    pencil: Pencil,
    values: np.ndarray,
    vectors: np.ndarray,
    clusters: list[range],
    bits: int,
) -> list[Trial]:
    """Return eigenvectors for each cluster, with residuals near 2^-bits; or raise Breakdown.

    `values` and `vectors` are all the eigenpairs in float64. Newton's method solves K Z = B Z Θ,
    where Θ has a block for each cluster. The residual is exact, and the Jacobian is the one that
    the floats diagonalise, so a step costs O(N²) a vector and gains about 40 bits.
    """
    stiffness = pencil[0]
    scale, wanted = vector_scale(stiffness), np.concatenate(clusters)
    edges = np.cumsum([0, *map(len, clusters)])
    blocks = [slice(*edges[i : i + 2]) for i in range(len(clusters))]
    gaps = values[:, None] - values[wanted]
    for cluster, block in zip(clusters, blocks, strict=True):
        gaps[cluster, block] = np.inf
    within, whole = np.isinf(gaps[wanted]), integer_type(stiffness.scale)

    # In units of 2^-scale, the vectors are `trial` times 2^held, and a step its floats times 2^exponent.
    short, held = _short_integers(vectors[:, wanted], scale, whole)
    trial, previous = Trial(pencil, short), math.inf
    theta = np.left_shift(*_short_integers(np.diag(values[wanted]), scale, whole))
    while True:
        KZ, BZ = trial.products(pencil)
        residual = KZ - (np.hstack([BZ[:, b] @ theta[b, b] for b in blocks]) >> scale)
        length = largest(residual).bit_length() + held
        if length <= max(scale + stiffness.scale - bits, 0):
            break
        if length > previous - _LEAST_GAIN:
            raise Breakdown("the eigenvectors in float64 are too poor to refine")
        previous, drop = length, max(0, length - held - _RESIDUAL_BITS)
        components = vectors.T @ to_int(residual >> drop).astype(float)
        exponent = drop + held - stiffness.scale
        theta = theta + np.left_shift(*_short_integers(components[wanted] * within, exponent, whole))
        short, shift = _short_integers(-vectors @ (components / gaps), exponent, whole)
        common = min(held, shift)
        trial, held = trial.shifted(held - common) + Trial(pencil, short).shifted(shift - common), common
    return [_ritz_vectors(pencil, trial.columns(block), scale) for block in blocks]


def estimated_all_vectors(stiffness: np.ndarray, mass: np.ndarray, scale: int) -> np.ndarray:
    """Return all eigenvectors of a pencil of integers, as integers of `scale` bits, at a cost of O(N³)."""
    with working_precision(scale):
        _, vectors = MultiprecisionSolver().estimated_lowest(stiffness, mass, len(mass), inverted=False)
        unit = arb(largest(mass)).sqrt()
        return np.frompyfunc(lambda x: scaled_floor(x * unit, scale), 1, 1)(vectors)


def _ritz_vectors(pencil: Pencil, trial: Trial, scale: int) -> Trial:
    """Turn a basis of an invariant subspace into the eigenvectors in it."""
    if trial.Z.shape[1] == 1:
        return trial
    KZ, BZ = trial.products(pencil)
    return trial.combined(estimated_all_vectors(trial.Z.T @ KZ, trial.Z.T @ BZ, scale))


def _short_integers(floats: np.ndarray, exponent: int, whole: type) -> tuple[np.ndarray, int]:
    """Return one-word integers n and a shift >= 0 such that n · 2^shift is about floats · 2^exponent."""
    shift = max(0, exponent + math.frexp(np.abs(floats).max())[1] - _STEP_BITS)
    words = np.ldexp(floats, exponent - shift).astype(np.int64).astype(object)
    return np.frompyfunc(whole, 1, 1)(words), shift
