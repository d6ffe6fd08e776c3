"""A basis of the enriched space in which the pencil is well conditioned.

The singular functions φ are very nearly polynomials, and very nearly dependent. So they are replaced by
ψ = φ T - R C, which are orthonormal and orthogonal to S_N in the form -∫ u v'' + τ ∫ u v. Any T and C
give functions of the enriched space, and the pencil proves them independent.
"""

import math
from contextlib import suppress

import numpy as np
from flint import arb, arb_mat

from mpsl.arithmetic.bounds import estimated_log2
from mpsl.formulas.decisions import loose_ball
from mpsl.galerkin.assembly import Assembly
from mpsl.galerkin.basis import Basis
from mpsl.galerkin.enrichment.exponents import Ladders
from mpsl.galerkin.enrichment.functions import Functions, to_array
from mpsl.galerkin.enrichment.integrals import Density
from mpsl.galerkin.fixed_matrix import FixedMatrix
from mpsl.galerkin.number_kinds import Balls
from mpsl.galerkin.pencil.float64 import Float64Solver
from mpsl.galerkin.pencil.multiprecision import MultiprecisionSolver
from mpsl.galerkin.pencil.reduction import Breakdown

_middle = np.frompyfunc(lambda x: arb(x).mid(), 1, 1)
# float64 must see the shift beside the largest entry of the pencil.
_VISIBLE_BITS = 30


def estimated_cancellation(ladders: tuple[Ladders, Ladders], N: int) -> int:
    """Return about how many bits cancel in the entries of ψ."""
    bits = 0.0
    for end in filter(None, ladders):
        highest = max(float(loose_ball(ladder.first)) + ladder.count for ladder in end)
        decay = 4 * min(highest, N) * math.log2(2 + N / highest)
        bits = max(bits, decay + 10 * sum(ladder.count for ladder in end))
    return math.ceil(bits)


def estimated_stiffening(assembly: Assembly) -> arb:
    """Return a τ for which that form is definite, and of about the size of the energy."""
    ends = zip((-1, 1), assembly.model.conditions(), strict=True)
    pulls = [(-end * alpha / beta).max(arb(0)) for end, (alpha, beta) in ends if abs(beta) > 0]
    variation = max(abs(x).mid() for x in assembly.moments[1:])
    return (4 + variation + sum((4 * pull * pull for pull in pulls), arb(0))).mid()


def estimated_orthonormal(
    block: Basis, singular: Functions, tau: arb, one: Density, arithmetic: Balls
) -> tuple[np.ndarray, np.ndarray, float]:
    """Return exact T and C, and the bits that cancel in the entries of ψ; or raise Breakdown."""
    images = singular.free_operator(tau)
    coupling = _middle(block.moments(to_array(one.against_legendre(images, block.length))))
    inner = block.stiffness(arithmetic) + _scaled(block.mass(arithmetic), tau)
    projection = _banded_solution(inner, coupling)
    whole = to_array(one.products(singular, images))
    rest = whole - _product(coupling.T, projection)
    # This gives ψ the energy of the last polynomial.
    T = _middle(MultiprecisionSolver().estimated_inverse_cholesky(rest).T * inner[-1, -1].sqrt())
    size = max(map(estimated_log2, (T * T * whole.diagonal()[:, None]).flat))
    return T, _product(projection, T), size


def estimated_shift_bits(stiffness: FixedMatrix, mass: FixedMatrix, highest: int, safe: arb) -> int:
    """Return an e for which K + 2^e B is definite, and sets the eigenvalues up to `highest` well apart.

    K + `safe` · B is known to be definite.
    """
    size = stiffness.height.bit_length() - stiffness.scale
    lowest = estimated_log2(safe)
    with suppress(Breakdown, OverflowError, np.linalg.LinAlgError), np.errstate(all="ignore"):
        values, _ = Float64Solver().estimated_lowest(stiffness.floats[0], mass.floats[0], 1, inverted=True)
        lowest = math.log2(abs(values[0]) + 1)
    return max(6, 2 * highest.bit_length(), size - _VISIBLE_BITS, math.ceil(lowest) + 2)


def _product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return to_array((arb_mat(left.tolist()) * arb_mat(right.tolist())).mid())


def _scaled(matrix: np.ndarray, factor: arb) -> np.ndarray:
    """Multiply the balls of a banded matrix, and leave its plain zeros."""
    return np.frompyfunc(lambda x: x * factor if isinstance(x, arb) else x, 1, 1)(matrix)


def _banded_solution(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Solve a positive definite system by Gauss's elimination, past the plain zeros outside its band."""
    rows, columns = np.nonzero(np.frompyfunc(lambda x: isinstance(x, arb), 1, 1)(matrix).astype(bool))
    matrix, right, band = matrix.copy(), right.copy(), int(np.max(rows - columns))
    for j in range(len(matrix)):
        if not matrix[j, j] > 0:
            raise Breakdown("a Cholesky factorisation failed")
        below = slice(j + 1, j + 1 + band)
        column = _middle(matrix[below, j])
        matrix[j, below], right[j] = _middle(column / matrix[j, j]), _middle(right[j] / matrix[j, j])
        matrix[below, below] = _middle(matrix[below, below] - np.outer(column, matrix[j, below]))
        right[below] -= np.outer(column, right[j])
    for j in reversed(range(len(matrix) - 1)):
        below = slice(j + 1, j + 1 + band)
        right[j] = _middle(right[j] - matrix[j, below] @ right[below])
    return right
