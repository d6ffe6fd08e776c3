"""The relative errors of λ^(N), μ^(N) and ρ^(N) at one N, without rounding and in float64.

Richardson's value is ρ^(N) = (2^p λ^(N) - λ^((N-1)/2)) / (2^p - 1), for odd N and the predicted p.
"""

import math
from collections.abc import Iterable, Sequence

from flint import arb

from mpsl.errors import CertificationError
from mpsl.galerkin.approx import ApproxRow, approx_rows
from mpsl.galerkin.assembly import Assembly
from mpsl.galerkin.correction import predicted_order
from mpsl.galerkin.model import model_of
from mpsl.galerkin.number_kinds import Float64
from mpsl.galerkin.results import estimated_order
from mpsl.output.sheet import Item, Sheet
from mpsl.problem.problem import Problem
from mpsl.request import DEFAULT_DIGITS
from mpsl.studies.measurement import estimated_power_law, scientific
from mpsl.studies.rows import CorrectionRow
from mpsl.studies.yardstick import Quantity, Yardstick, computed

ERRORS = ("lambda_error", "mu_error", "rho_error", "lambda_float64", "mu_float64", "rho_float64")


class Comparison:
    """Measures the three approximations at any N, for sorted indices that count from 1.

    The rows count k from `index_base`.
    """

    def __init__(
        self, problem: Problem, indices: list[int], digits: int = DEFAULT_DIGITS, index_base: int = 1
    ) -> None:
        self.yardstick = Yardstick(problem, indices, digits)
        self._model = model_of(problem, "study")
        self._order = estimated_order(self._model)
        self._index_base = index_base
        self._floats: dict[int, dict[int, ApproxRow]] = {}

    def rows(self, N: int, richardson: bool) -> list[CorrectionRow]:
        """Return a row for each index up to N. With `richardson`, N must be odd."""
        extrapolate = richardson and math.isfinite(self._order)
        half = (N - 1) // 2
        return [self._row(N, k, half if extrapolate and k <= half else None) for k in self._present(N)]

    def _row(self, N: int, k: int, half: int | None) -> CorrectionRow:
        yardstick = self.yardstick
        optional = [self._rho(N, half, k) if half else None, *self._float64(N, half, k)]
        return CorrectionRow(
            N,
            k - 1 + self._index_base,
            yardstick.relative_error(yardstick.lambda_N(N, k), N, k),
            yardstick.relative_error(yardstick.mu_N(N, k), N, k),
            *(yardstick.relative_error(x, N, k) if x else None for x in optional),
        )

    def _rho(self, N: int, half: int, k: int) -> Quantity:
        def value(digits: int) -> arb:
            fine, coarse = (self.yardstick.lambda_N(size, k)(digits) for size in (N, half))
            order = predicted_order(self._model)
            assert order is not None
            return fine + (fine - coarse) / (2**order - 1)

        return value

    def _float64(self, N: int, half: int | None, k: int) -> list[Quantity | None]:
        fine = self._solved_in_float64(N).get(k)
        if fine is None:
            return [None, None, None]
        coarse = self._solved_in_float64(half).get(k) if half else None
        rho = None
        if coarse is not None:
            # 1 / (2^p - 1), written so that a huge p cannot overflow.
            ratio = 0.5**self._order
            rho = computed(fine.lambda_N + (fine.lambda_N - coarse.lambda_N) * ratio / (1 - ratio))
        return [computed(fine.lambda_N), computed(fine.mu_N), rho]

    def _solved_in_float64(self, N: int) -> dict[int, ApproxRow]:
        if N not in self._floats:
            assembly = Assembly(self._model, N, Float64())
            try:
                self._floats[N] = approx_rows(assembly, self._present(N), inverted=True)
            except CertificationError:
                self._floats[N] = {}
        return self._floats[N]

    def _present(self, N: int) -> list[int]:
        return [k for k in self.yardstick.indices if k <= N]


def estimated_fitted_order(rows: Iterable[CorrectionRow], name: str, index: int) -> float | None:
    """Fit the order of the error called `name` in rows of one index, counted from 1."""
    law = estimated_power_law({row.N: getattr(row, name) for row in rows}, index)
    return None if law is None else round(law.order, 2)


def error_sheet(rows: Iterable[CorrectionRow], above: Sequence[str] = (), below: Sequence[str] = ()) -> Sheet:
    cells: list[list[Item]] = [
        [row.N, row.k, *(scientific(getattr(row, name)) for name in ERRORS)] for row in rows
    ]
    return Sheet(["N", "k", *ERRORS], cells, above, below)
