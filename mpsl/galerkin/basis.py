"""The basis R_n of the space S_N, and the matrices that follow from it.

S_N holds the polynomials of degree at most N + 1 that satisfy both conditions. The paper takes
R_n = ξ_n P_n + η_n P_(n+1) + θ_n P_(n+2), scaled to a largest coefficient of 1 with ξ_n >= 0. Those
are dependent if a ξ_n vanishes, and nearly so if it is small. Then P_n is carried on into the next
function, in place of a polynomial whose coefficient was large. So each R_n is the last function to
use some P_j, with a coefficient that is proved nonzero, and that makes the R_n independent.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from operator import iadd

import numpy as np
from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.galerkin.fixed_matrix import FixedMatrix
from mpsl.galerkin.model import Model
from mpsl.galerkin.number_kinds import Arithmetic
from mpsl.galerkin.retry import missing_bits, with_enough_precision

_SMALL = arb(1) / 16
_ROWS_AT_ONCE = 24

# The entries of a matrix in the Legendre basis, as whole numerators and denominators.
_Form = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True, eq=False)
class Basis:
    """Function n is Σ_s coefficients[n, s] · P_degrees[n, s]. No coefficient exceeds 1 in size.

    Degrees rise along each row and down the last column, and stay below `length`.
    """

    degrees: np.ndarray
    coefficients: np.ndarray
    length: int

    def __len__(self) -> int:
        return len(self.degrees)

    @property
    def is_the_papers(self) -> bool:
        """Whether each R_n begins with P_n."""
        return bool(np.all(self.degrees[:, 0] == np.arange(len(self))))

    def halves(self) -> list["Basis"]:
        """Return the even functions and, if there are any, the odd ones, for mirrored conditions."""
        parities = range(min(2, len(self)))
        return [Basis(self.degrees[i::2], self.coefficients[i::2], self.length) for i in parities]

    def matrix(self) -> np.ndarray:
        """Return R, whose column n holds the Legendre coefficients of R_n."""
        matrix = np.zeros((self.length, len(self)), dtype=self.coefficients.dtype)
        matrix[self.degrees, np.arange(len(self))[:, None]] = self.coefficients
        return matrix

    def to_legendre(self, vectors: np.ndarray) -> np.ndarray:
        """Return R ζ, the Legendre coefficients of Σ ζ_n R_n, for each column ζ."""
        legendre = np.zeros((self.length, vectors.shape[1]), dtype=vectors.dtype)
        for degrees, coefficients in zip(self.degrees.T, self.coefficients.T, strict=True):
            np.add.at(legendre, degrees, vectors * coefficients[:, None])
        return legendre

    def moments(self, legendre_moments: np.ndarray) -> np.ndarray:
        """Return Rᵀ M, which holds <R_n, f> for each column M of moments <P_m, f>."""
        return _combine(legendre_moments, self.degrees, self.coefficients)

    def project(self, matrix: np.ndarray) -> np.ndarray:
        """Return Rᵀ M R for a symmetric M."""
        result = np.empty((len(self), len(self)), dtype=matrix.dtype)
        for start in range(0, len(self), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            first = self.degrees[start:].min()
            half = _combine(matrix[:, first:], self.degrees[rows], self.coefficients[rows])
            strip = _combine(half.T, self.degrees[start:] - first, self.coefficients[start:])
            result[start:, rows], result[rows, start:] = strip, strip.T
        return result

    def project_fixed(self, matrix: FixedMatrix) -> FixedMatrix:
        """Enclose Rᵀ M R, for a basis of balls."""
        shift = max(matrix.scale, matrix.height.bit_length())
        rounded = FixedMatrix.from_balls(self.coefficients, shift)
        integers = Basis(self.degrees, rounded.integers, self.length).project(matrix.integers)
        np.right_shift(integers, 2 * shift, out=integers)
        # An entry sums nine products c m c'. With |c|, |c'| <= 1 known to e, and m to r, each is
        # within r + |m| (2e + e²) of the product of the integers; and |m| < 2^shift.
        e = rounded.radius
        return FixedMatrix(integers, matrix.scale, 9 * (matrix.radius + 2 * e + (e * e >> shift) + 1) + 1)

    def stiffness(self, arithmetic: Arithmetic) -> np.ndarray:
        """Return A, with entries -<R_m, R_n''>. For the paper's basis it is diagonal."""

        def form(i: np.ndarray, j: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            return np.where((j > i) & ((j - i) % 2 == 0), i * (i + 1) - j * (j + 1), 0), np.ones_like(i)

        return self._banded(form, arithmetic)

    def mass(self, arithmetic: Arithmetic) -> np.ndarray:
        """Return B, with entries <R_m, R_n>. For the paper's basis it is pentadiagonal."""
        return self._banded(lambda i, j: (2 * (i == j), 2 * i + 1), arithmetic)

    def _banded(self, form: _Form, arithmetic: Arithmetic) -> np.ndarray:
        """Return the symmetric matrix of a form on S_N that vanishes on (P_i, P_j) for i > j."""
        size, slots = self.degrees.shape
        matrix: np.ndarray = np.zeros((size, size), dtype=arithmetic.dtype)
        for offset in range(size):
            n = np.arange(size - offset)
            m = n + offset
            if np.all(self.degrees[m, 0] > self.degrees[n, -1]):
                break
            for s, t in np.ndindex(slots, slots):
                above, below = form(self.degrees[m, s], self.degrees[n, t])
                at = np.nonzero(above)
                products = self.coefficients[m[at], s] * self.coefficients[n[at], t]
                entries = products * arithmetic.integers(above[at]) / arithmetic.integers(below[at])
                matrix[m[at], n[at]] += entries
            matrix[n, m] = matrix[m, n]
        return matrix


def _combine(matrix: np.ndarray, degrees: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    return reduce(iadd, (matrix[d] * c[:, None] for d, c in zip(degrees.T, coefficients.T, strict=True)))


def galerkin_basis(model: Model, N: int, arithmetic: Arithmetic, *, as_printed: bool = False) -> Basis:
    """Return R_0, ..., R_(N-1). For mirrored conditions R_n has two terms and the parity of n.

    `as_printed` keeps to the paper's functions wherever ξ_n is proved nonzero, however small it is.
    """

    def attempt(_bits: int) -> tuple[tuple[list[list[int]], list[arb]], float]:
        degrees, coefficients = _functions(model, N, arb(0) if as_printed else _SMALL)
        return (degrees, coefficients), missing_bits(coefficients, arithmetic.bits + 4)

    degrees, coefficients = with_enough_precision(arithmetic.bits + 32, attempt)
    return Basis(np.array(degrees), arithmetic.array(coefficients).reshape(N, -1), N + 2)


def _functions(model: Model, N: int, least_share: arb) -> tuple[list[list[int]], list[arb]]:
    (alpha_left, beta_left), (alpha_right, beta_right) = model.conditions()
    # The two conditions applied to P_j, from P_j(1) = 1 and P_j'(1) = j (j + 1) / 2.
    left = [(alpha_left - beta_left * (j * (j + 1) // 2)) * (-1) ** j for j in range(N + 2)]
    right = [alpha_right + beta_right * (j * (j + 1) // 2) for j in range(N + 2)]
    degrees, coefficients, carried = [], [], [0, 1]
    for c in range(2, N + 2):
        a, b = carried
        if model.mirrored:
            used = [a if (c - a) % 2 == 0 else b, c]
            solution = [right[c], -right[used[0]]]
        else:
            used = [a, b, c]
            solution = [left[i] * right[j] - left[j] * right[i] for i, j in ((b, c), (c, a), (a, b))]
        sizes = [abs(x) for x in solution]
        size = reduce(arb.max, sizes)
        small = size * least_share
        last_use = next((s for s, x in enumerate(sizes) if x > small), None)
        if last_use is None:
            raise Undecided("the conditions are too close to ones without a unique basis")
        unit = size if solution[last_use] > 0 else -size
        degrees.append(used)
        coefficients += [x / unit for x in solution]
        carried = [j for j in (a, b, c) if j != used[last_use]]
    return degrees, coefficients
