"""Every stage of the Galerkin method as a ball matrix, to check another implementation against."""

import math
from collections.abc import Callable
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import arb_mat

from mpsl.arithmetic.bounds import estimated_log2
from mpsl.arithmetic.precision import bits_for_digits, working_precision
from mpsl.errors import InputError
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.galerkin.eigenpairs import ball_assembly
from mpsl.galerkin.model import model_of
from mpsl.galerkin.moments import Weight
from mpsl.galerkin.retry import missing_bits, with_enough_precision
from mpsl.galerkin.size_limits import check_memory, check_size
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem, as_problem
from mpsl.request import DEFAULT_DIGITS, check_digits

if TYPE_CHECKING:
    import mpmath

_NAMES = ("exponents", "weight_moments", "moments", "Q_hat", "R", "A", "B", "Q")


@stable_pickle
class GalerkinMatrices:
    """Each stage is a flint.arb_mat whose radii are at most 10^-digits, computed when it is first read.

    With x = c + h t, inner products are integrals over t from -1 to 1, and A is divided by h². So
    (A + Q) ζ = λ B ζ has the eigenvalues λ^(N) on any interval. Rows and columns count from 0.
    """

    def __init__(self, problem: Problem, N: int, digits: int) -> None:
        self.problem, self.N, self.digits = problem, N, digits
        self._model = model_of(problem)
        with working_precision(64):
            magnified = math.ceil(max(0.0, -2 * estimated_log2(self._model.half_length())))
        bits = bits_for_digits(digits) + 4 * N.bit_length() + magnified + 32
        self._assembly = ball_assembly(self._model, N, bits)

    @cached_property
    def exponents(self) -> arb_mat:
        """Row i holds β and γ of term i of the potential."""
        terms = self._model.piece.q
        return self._matrix(
            lambda: np.array([(constant(t.beta), constant(t.gamma)) for t in terms]).reshape(-1, 2)
        )

    @cached_property
    def weight_moments(self) -> arb_mat:
        """Column i holds the integrals of P_m / ((1 - t)^β (1 + t)^γ) for term i, up to m = 2N + 2."""
        model, count = self._model, 2 * self.N + 3

        def columns() -> np.ndarray:
            found = [
                Weight.of(model, term).legendre_moments(count, self._assembly.arithmetic) / model.factor(term)
                for term in model.piece.q
            ]
            return np.array(found).reshape(-1, count).T

        return self._matrix(columns)

    @cached_property
    def moments(self) -> arb_mat:
        """The column of <P_m, q> up to m = 2N + 2."""
        return self._matrix(lambda: self._unscaled(self._assembly.moments[:, None]))

    @cached_property
    def Q_hat(self) -> arb_mat:
        """<P_m, q P_n> for m, n <= N + 1."""
        return self._matrix(lambda: self._unscaled(self._assembly.q_hat))

    @cached_property
    def R(self) -> arb_mat:
        """Column n holds the Legendre coefficients of the basis function R_n."""
        return self._matrix(self._assembly.basis.matrix)

    @cached_property
    def A(self) -> arb_mat:
        """-<R_m, R_n''>, with derivatives in x."""
        return self._matrix(lambda: self._unscaled(self._assembly.basis.stiffness(self._assembly.arithmetic)))

    @cached_property
    def B(self) -> arb_mat:
        """<R_m, R_n>."""
        return self._matrix(lambda: self._assembly.basis.mass(self._assembly.arithmetic))

    @cached_property
    def Q(self) -> arb_mat:
        """<R_m, q R_n>, which is Rᵀ Q̂ R."""
        return self._matrix(lambda: self._unscaled(self._assembly.basis.project(self._assembly.q_hat)))

    def to_mpmath(self, name: str) -> "mpmath.matrix":
        """Return the midpoints of the stage with this name, such as "Q_hat", with all their digits."""
        import mpmath

        if name not in _NAMES:
            raise InputError(f"there is no stage {name!r:.40}; choose one of {', '.join(_NAMES)}")
        balls = getattr(self, name)
        matrix = mpmath.matrix(balls.nrows(), balls.ncols())
        for i, j in np.ndindex(balls.nrows(), balls.ncols()):
            matrix[i, j] = mpmath.mp.make_mpf(balls[i, j]._mpf_)
        return matrix

    def __reduce__(self) -> tuple[Any, ...]:
        return GalerkinMatrices, (self.problem, self.N, self.digits)  # FLINT's matrices do not pickle

    def __repr__(self) -> str:
        return f"{self.problem}\nN = {self.N}; ball matrices to {self.digits} places: {', '.join(_NAMES)}"

    def _unscaled(self, array: np.ndarray) -> np.ndarray:
        return array * self._model.half_length() ** -2

    def _matrix(self, compute: Callable[[], np.ndarray]) -> arb_mat:
        def attempt(_bits: int) -> tuple[np.ndarray, float]:
            array = compute()
            return array, missing_bits(array[np.nonzero(array)], bits_for_digits(self.digits))

        array = with_enough_precision(2 * self._assembly.arithmetic.bits, attempt)
        return arb_mat(array.shape[0], array.shape[1], array.ravel().tolist())


def galerkin_matrices(
    problem: Problem | str | PathLike[str], N: int, digits: int = DEFAULT_DIGITS
) -> GalerkinMatrices:
    """Enclose the moments and the matrices Q̂, R, A, B and Q of the method, to `digits` decimal places."""
    N, digits = check_size(N), check_digits(digits)
    check_memory(N, digits)
    return GalerkinMatrices(as_problem(problem), N, digits)
