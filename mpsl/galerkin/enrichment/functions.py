"""Sums of polynomials times powers of the distance from an end, and their second derivatives."""

from dataclasses import dataclass

import numpy as np
from flint import arb, arb_mat

from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import add, number
from mpsl.formulas.expression import ZERO
from mpsl.galerkin.enrichment.exponents import Ladder, Ladders
from mpsl.galerkin.moments import NO_POWERS, Powers

_LEFT, _RIGHT = -1, 1


@dataclass(frozen=True, eq=False)
class Functions:
    """Function j is the sum over the parts of (1 + t)^left (1 - t)^right Σ_n legendre[n, j] P_n.

    `parts` maps the powers (left, right), of which one at least is zero, to the balls `legendre`.
    """

    parts: dict[Powers, arb_mat]

    @classmethod
    def polynomials(cls, legendre: np.ndarray) -> "Functions":
        return cls({NO_POWERS: arb_mat(legendre.tolist())})

    def __len__(self) -> int:
        return next(iter(self.parts.values())).ncols()

    def __add__(self, other: "Functions") -> "Functions":
        """Add them one by one. Parts with the same powers must have the same degree."""
        shared = {key: self.parts[key] + other.parts[key] for key in self.parts if key in other.parts}
        return Functions(self.parts | other.parts | shared)

    def combined(self, weights: np.ndarray) -> "Functions":
        """Return Σ_i weights[i, j] u_i for each j."""
        matrix = arb_mat(weights.tolist())
        return Functions({powers: legendre * matrix for powers, legendre in self.parts.items()})

    def free_operator(self, constants: np.ndarray | arb) -> "Functions":
        """Return -u'' + c u, for one constant c or one for each function."""
        parts = {}
        for (left, right), legendre in self.parts.items():
            p = to_array(legendre)
            if (left, right) == NO_POWERS:
                parts[left, right] = arb_mat((p * constants - _derivative(_derivative(p))).tolist())
                continue
            end, s = (_LEFT, left) if right == ZERO else (_RIGHT, right)
            lowered = add(s, number(-2))
            curvature = _weighted_derivative(_weighted_derivative(p, constant(s), end), constant(s) - 1, end)
            total = _times_distance(_times_distance(p * constants, end), end)
            total[: len(curvature)] -= curvature
            parts[(lowered, ZERO) if end == _LEFT else (ZERO, lowered)] = arb_mat(total.tolist())
        return Functions(parts)


def to_array(matrix: arb_mat) -> np.ndarray:
    """Return the balls of the matrix."""
    return np.array(matrix.tolist(), dtype=object)


def singular_functions(left: Ladders, right: Ladders) -> Functions:
    """Return (1 + t)^s (1 - t)² for each s at the left end, then (1 - t)^s (1 + t)² for the right."""
    ladders = [(_LEFT, ladder) for ladder in left] + [(_RIGHT, ladder) for ladder in right]
    total, start = sum(ladder.count for _, ladder in ladders), 0
    parts: dict[Powers, arb_mat] = {}
    for end, ladder in ladders:
        legendre = np.full((ladder.count + 2, total), arb(0))
        legendre[:, start : start + ladder.count] = _rungs(ladder, end)
        parts[(ladder.first, ZERO) if end == _LEFT else (ZERO, ladder.first)] = arb_mat(legendre.tolist())
        start += ladder.count
    return Functions(parts)


def _rungs(ladder: Ladder, end: int) -> np.ndarray:
    """Return the Legendre coefficients of d^m (2 - d)² for m < count, with d the distance from the end."""
    legendre = np.full((ladder.count + 2, ladder.count), arb(0))
    p = _times_distance(_times_distance(np.array([[arb(1)]]), -end), -end)
    for m in range(ladder.count):
        legendre[: m + 3, m] = p[:, 0]
        p = _times_distance(p, end)
    return legendre


def _times_distance(p: np.ndarray, end: int) -> np.ndarray:
    """Return (1 - end · t) p, one degree longer, by (2n + 1) t P_n = (n + 1) P_(n+1) + n P_(n-1)."""
    n = np.arange(len(p)).astype(object)[:, None]
    share = p * -end / (2 * n + 1)
    product = np.vstack([p, np.full(p.shape[1], arb(0))])
    product[1:] += share * (n + 1)
    product[:-2] += (share * n)[1:]
    return product


def _derivative(p: np.ndarray) -> np.ndarray:
    """Return p', of the same length. P_j' is the sum of (2n + 1) P_n over n = j - 1, j - 3, ..."""
    sums = np.full((len(p) + 1, p.shape[1]), arb(0))
    for n in reversed(range(len(p) - 1)):
        sums[n] = sums[n + 2] + p[n + 1]
    return sums[:-1] * (2 * np.arange(len(p)) + 1).astype(object)[:, None]


def _weighted_derivative(p: np.ndarray, s: arb, end: int) -> np.ndarray:
    """Return the polynomial r with (d^s p)' = d^(s-1) r, where d = 1 - end · t."""
    return _times_distance(_derivative(p)[:-1], end) - p * (s * end)
