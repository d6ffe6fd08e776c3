"""Every stage of the Galerkin method as a ball matrix, to check another implementation against."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import arb, arb_mat

from mpsl.arithmetic.ball import GUARD_DIGITS
from mpsl.arithmetic.precision import bits_for_digits
from mpsl.errors import InputError
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.galerkin.correction import paper_sigmas
from mpsl.galerkin.correction_parts import CorrectedPair, corrected_pairs
from mpsl.galerkin.matrix_stages import MatrixStages, nearest_floats
from mpsl.galerkin.model import model_of
from mpsl.galerkin.retry import missing_bits, with_enough_precision
from mpsl.galerkin.size_limits import check_indices, check_memory, check_size
from mpsl.galerkin.stage_files import FOLDER, check_target, decimal_texts, write_binary, write_folder
from mpsl.output.files import as_path, write_atomically
from mpsl.output.result import FORMAT_VERSION, Result
from mpsl.output.sheet import Item, Sheet
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem, as_problem
from mpsl.request import DEFAULT_DIGITS, Indices, check_digits

if TYPE_CHECKING:
    import mpmath

# The stages that `check` judges, in the order of the method.
STAGES = ("moments", "Q_hat", "R", "A", "B", "Q", "lambda_N", "mu_N")
VECTORS = ("moments", "lambda_N", "mu_N")
# These depend on how q is split into terms.
PARTS = ("exponents", "weight_moments", "sigma", "z_hat", "Delta")

_BY_INDEX = ("lambda_N", "mu_N", "z_hat", "Delta")
_FLOAT_DIGITS = 17


@stable_pickle
class GalerkinMatrices(Result):
    """Each stage is a flint.arb_mat whose radii are at most 10^-digits, computed when it is first read.

    With x = c + h t, inner products are integrals over t from -1 to 1, and A is divided by h². So
    (A + Q) ζ = λ B ζ has the eigenvalues λ^(N) on any interval. Rows and columns count from 0.
    `lambda_N`, `mu_N`, `z_hat` and `Delta` have a row for each index in `k`.
    """

    def __init__(
        self, problem: Problem, N: int, digits: int, k: Sequence[int] | None = None, index_base: int = 1
    ) -> None:
        self._indices = check_indices(k, N, index_base)
        self.problem, self.N, self.digits, self.index_base = problem, N, digits, int(index_base)
        self.k = tuple(i - 1 + self.index_base for i in self._indices)
        self._model = model_of(problem)
        self._stages = MatrixStages.of(self._model, N, digits + GUARD_DIGITS)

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
        return self._matrix(self._stages.weight_moments)

    @cached_property
    def moments(self) -> arb_mat:
        """The column of <P_m, q> up to m = 2N + 2."""
        return self._matrix(lambda: self._stages.moments()[:, None])

    @cached_property
    def Q_hat(self) -> arb_mat:
        """<P_m, q P_n> for m, n <= N + 1."""
        return self._matrix(self._stages.Q_hat)

    @cached_property
    def R(self) -> arb_mat:
        """Column n holds the Legendre coefficients of the basis function R_n."""
        return self._matrix(self._stages.R)

    @cached_property
    def A(self) -> arb_mat:
        """-<R_m, R_n''>, with derivatives in x."""
        return self._matrix(self._stages.A)

    @cached_property
    def B(self) -> arb_mat:
        """<R_m, R_n>."""
        return self._matrix(self._stages.B)

    @cached_property
    def Q(self) -> arb_mat:
        """<R_m, q R_n>, which is Rᵀ Q̂ R."""
        return self._matrix(self._stages.Q)

    @cached_property
    def lambda_N(self) -> arb_mat:
        """The column of the eigenvalues λ^(N)."""
        return arb_mat([[pair.lambda_N] for pair in self._pairs])

    @cached_property
    def mu_N(self) -> arb_mat:
        """The column of the corrected eigenvalues μ^(N)."""
        return arb_mat([[pair.mu_N] for pair in self._pairs])

    @cached_property
    def sigma(self) -> arb_mat:
        """Row i holds the paper's σ_iL and σ_iR, for the potential h² q on (-1, 1)."""
        return self._matrix(lambda: paper_sigmas(self._model))

    @cached_property
    def z_hat(self) -> arb_mat:
        """Each row holds ẑ_N(-1) > 0 and ẑ_N(1), for ∫z_N² dt = 1."""

        def attempt(bits: int) -> tuple[list[list[arb]], float]:
            # The sign of a tiny ẑ_N(-1) may take more digits than the eigenvalues have.
            further = math.ceil((bits - first) * math.log10(2))
            pairs = self._pairs_to(self.digits + further) if further else self._pairs
            rows = [pair.signed_z_hat() for pair in pairs]
            return [list(row) for row in rows], missing_bits(np.ravel(rows), self._places)

        first = self._places + 64
        return arb_mat(with_enough_precision(first, attempt))

    @cached_property
    def Delta(self) -> arb_mat:
        """With S terms, column i·S + j holds the paper's Δ̂_ij over h². A row sums to λ^(N) - μ^(N)."""
        return self._matrix(lambda: np.array([pair.deltas.ravel() for pair in self._pairs]))

    def to_mpmath(self, name: str) -> "mpmath.matrix":
        """Return the midpoints of the stage with this name, such as "Q_hat", with all their digits."""
        import mpmath

        balls = self._named(name)
        matrix = mpmath.matrix(balls.nrows(), balls.ncols())
        for i, j in np.ndindex(balls.nrows(), balls.ncols()):
            matrix[i, j] = mpmath.mp.make_mpf(balls[i, j]._mpf_)
        return matrix

    def to_numpy(self, name: str | None = None) -> Any:
        """Return one stage in float64 or, without a name, a dict of all. A vector has one dimension."""
        if name is None:
            return self._arrays(self.to_numpy)
        floats = nearest_floats(self._balls(name))
        if not np.isfinite(floats).all():
            raise InputError(f"{name} is too large for float64; use to_mpmath, or a text format")
        return floats

    def to_dict(self) -> dict[str, Any]:
        heading = {"format": FORMAT_VERSION, "problem": self.problem.to_dict(), "N": self.N}
        arrays = {name: array.tolist() for name, array in self._arrays(self._texts).items()}
        return heading | {"digits": self.digits} | arrays

    def save(self, path: str | PathLike[str]) -> None:
        """Write every stage to a .mat, .npz or .json file, or as CSV files to a folder.

        The first two hold float64. The text formats hold all the digits, and at least 17.
        """
        kind, sharp = check_target(path), self
        if self.digits < _FLOAT_DIGITS:
            sharp = GalerkinMatrices(self.problem, self.N, _FLOAT_DIGITS, self.k, self.index_base)
        if kind == FOLDER:
            write_folder(as_path(path), sharp._arrays(sharp._texts))
        elif kind == ".json":
            write_atomically(path, sharp.render("json"))
        else:
            write_binary(path, kind, sharp.to_numpy())

    def __reduce__(self) -> tuple[Any, ...]:
        # FLINT's matrices do not pickle.
        return GalerkinMatrices, (self.problem, self.N, self.digits, self.k, self.index_base)

    def __repr__(self) -> str:
        return self._overview().text().rstrip()

    def _repr_html_(self) -> str:
        return self._overview().html()

    def _overview(self) -> Sheet:
        """List the stages without computing any."""
        N, terms, count = self.N, len(self._model.piece.q), len(self.k)
        shapes = matrix_shapes(N) | {
            "lambda_N": (count,),
            "mu_N": (count,),
            "exponents": (terms, 2),
            "weight_moments": (2 * N + 3, terms),
            "sigma": (terms, 2),
            "z_hat": (count, 2),
            "Delta": (count, terms * terms),
        }
        rows = [[name, " x ".join(map(str, shape))] for name, shape in shapes.items()]
        above = [str(self.problem), f"N = {N}; ball matrices to {self.digits} places."]
        return Sheet(["stage", "size"], rows, above, ["render() lists the entries."])

    def _sheet(self) -> Sheet:
        rows: list[list[Item]] = []
        for name in STAGES + PARTS:
            for (row, *column), text in np.ndenumerate(self._texts(name)):
                rows.append([name, self.k[row] if name in _BY_INDEX else row, (*column, 0)[0], text])
        above = [str(self.problem), f"N = {self.N}; each value is proved to within 1e-{self.digits}."]
        below = [f"Rows and columns count from 0, but the row of {', '.join(_BY_INDEX)} is the index k."]
        return Sheet(["stage", "row", "column", "value"], rows, above, below)

    def _arrays(self, convert: Callable[[str], np.ndarray]) -> dict[str, np.ndarray]:
        """Return what a file holds. The potential 0 has no terms, and so lacks some parts."""
        arrays = {name: array for name in STAGES + PARTS if (array := convert(name)).size}
        return arrays | {"k": np.array(self.k), "index_base": np.array(self.index_base)}

    def _named(self, name: str) -> arb_mat:
        if name not in STAGES + PARTS:
            raise InputError(f"there is no stage {name!r:.40}; choose one of {', '.join(STAGES + PARTS)}")
        return getattr(self, name)

    def _balls(self, name: str) -> np.ndarray:
        matrix = self._named(name)
        shape = (-1,) if name in VECTORS else (matrix.nrows(), matrix.ncols())
        return np.array(matrix.entries(), dtype=object).reshape(shape)

    def _texts(self, name: str) -> np.ndarray:
        balls = self._balls(name)
        if name in ("lambda_N", "mu_N"):  # each to its own digits
            return np.concatenate([decimal_texts(row, self.digits) for row in balls[:, None]])
        return decimal_texts(balls, self.digits)

    @property
    def _places(self) -> int:
        return bits_for_digits(self.digits + 1)

    @cached_property
    def _pairs(self) -> list[CorrectedPair]:
        return self._pairs_to(self.digits)

    def _pairs_to(self, digits: int) -> list[CorrectedPair]:
        found = corrected_pairs(self._model, self.N, self._indices, digits)
        return [found[i] for i in self._indices]

    def _matrix(self, compute: Callable[[], np.ndarray]) -> arb_mat:
        def attempt(_bits: int) -> tuple[np.ndarray, float]:
            array = compute()
            return array, missing_bits(array.flat, self._places)

        array = with_enough_precision(2 * self._stages.bits, attempt)
        return arb_mat(array.shape[0], array.shape[1], array.ravel().tolist())


def matrix_shapes(N: int) -> dict[str, tuple[int, ...]]:
    """Return the shape of each stage before the eigenvalues."""
    return {"moments": (2 * N + 3,), "Q_hat": (N + 2, N + 2), "R": (N + 2, N)} | dict.fromkeys("ABQ", (N, N))


def galerkin_matrices(
    problem: Problem | str | PathLike[str],
    N: int,
    digits: int = DEFAULT_DIGITS,
    *,
    k: Indices | None = None,
    index_base: int = 1,
) -> GalerkinMatrices:
    """Enclose every stage of the method to `digits` decimal places.

    Those are the moments, Q̂, R, A, B and Q and, for the indices `k`, λ^(N) and μ^(N) with the parts
    of the correction. `k` defaults to the first ten indices.
    """
    N, digits = check_size(N), check_digits(digits)
    indices = [i - 1 + index_base for i in check_indices(k, N, index_base)]
    check_memory(N, digits)
    return GalerkinMatrices(as_problem(problem), N, digits, indices, index_base)
