"""The relative errors of λ^(N), μ^(N) and ρ^(N) at one N, without rounding and in float64.

Richardson's value is ρ^(N) = (2^p λ^(N) - λ^((N-1)/2)) / (2^p - 1), for odd N and the predicted p.
"""

import math
from collections.abc import Iterable, Sequence

from flint import arb

from mpsl.arithmetic.ball import Ball
from mpsl.galerkin.approx import ApproxRow
from mpsl.galerkin.assembly import Assembly
from mpsl.galerkin.correction import predicted_order
from mpsl.galerkin.model import model_of
from mpsl.galerkin.number_kinds import Float64
from mpsl.galerkin.results import estimated_order
from mpsl.output.sheet import Item, Sheet
from mpsl.studies.floats import enriched_in_floats, rows_in_floats
from mpsl.studies.measurement import estimated_power_law, scientific
from mpsl.studies.own_correction import OwnCorrection
from mpsl.studies.rows import CorrectionRow, error_fields
from mpsl.studies.yardstick import Quantity, Yardstick, computed

ERRORS = ("lambda_error", "mu_error", "rho_error", "lambda_float64", "mu_float64", "rho_float64")


class Comparison:
    """Measures the approximations at any N, for the indices of a yardstick.

    The rows count k from `index_base`.
    """

    def __init__(self, yardstick: Yardstick, index_base: int = 1, own: OwnCorrection | None = None) -> None:
        self._yardstick = yardstick
        self._model = model_of(yardstick.problem, "study")
        self._order = estimated_order(self._model)
        self._index_base = index_base
        self._own = own
        self._floats: dict[int, dict[int, ApproxRow]] = {}
        self._enriched_floats: dict[int, dict[int, float]] = {}

    def rows(self, N: int, richardson: bool) -> list[CorrectionRow]:
        """Return a row for each index up to N. With `richardson`, N must be odd."""
        extrapolate = richardson and math.isfinite(self._order)
        half = (N - 1) // 2
        return [self._row(N, k, half if extrapolate and k <= half else None) for k in self._present(N)]

    def errors_of_mu(self, N: int, k: int) -> tuple[Ball, Ball | None]:
        """Return the relative error of μ^(N) alone: without rounding, and in float64."""
        yardstick, rounded = self._yardstick, self._float64(N, None, k)[1]
        exact = yardstick.relative_error(yardstick.mu_N(N, k), N, k)
        return exact, yardstick.relative_error(rounded, N, k) if rounded else None

    def _row(self, N: int, k: int, half: int | None) -> CorrectionRow:
        yardstick = self._yardstick
        exact = [yardstick.lambda_N(N, k), yardstick.mu_N(N, k), self._rho(N, half, k) if half else None]
        values = dict(zip(ERRORS, exact + self._float64(N, half, k), strict=True))
        if yardstick.enrich is not None:
            rounded = self._enriched_in_float64(N, yardstick.enrich).get(k)
            values["enriched_error"] = yardstick.enriched(N, k)
            values["enriched_float64"] = None if rounded is None else computed(rounded)
        if self._own is not None:
            values["own_error"] = self._own.value(N, k)
        errors = {name: yardstick.signed_error(x, N, k) if x else None for name, x in values.items()}
        return CorrectionRow(N, k - 1 + self._index_base, **error_fields(**errors))

    def _rho(self, N: int, half: int, k: int) -> Quantity:
        def value(digits: int) -> arb:
            fine, coarse = (self._yardstick.lambda_N(size, k)(digits) for size in (N, half))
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
            self._floats[N] = rows_in_floats(Assembly(self._model, N, Float64()), self._present(N))
        return self._floats[N]

    def _enriched_in_float64(self, N: int, M: int) -> dict[int, float]:
        if N not in self._enriched_floats:
            self._enriched_floats[N] = enriched_in_floats(
                Assembly(self._model, N, Float64()), self._present(N), M
            )
        return self._enriched_floats[N]

    def _present(self, N: int) -> list[int]:
        return [k for k in self._yardstick.indices if k <= N]


def estimated_fitted_order(rows: Iterable[CorrectionRow], name: str, index: int) -> float | None:
    """Fit the order of the error called `name` in rows of one index, counted from 1."""
    law = estimated_power_law({row.N: getattr(row, name) for row in rows}, index)
    return None if law is None else round(law.order, 2)


def error_sheet(
    rows: Iterable[CorrectionRow],
    above: Sequence[str] = (),
    below: Sequence[str] = (),
    names: Sequence[str] = ERRORS,
) -> Sheet:
    cells: list[list[Item]] = [
        [row.N, row.k, *(scientific(getattr(row, name)) for name in names)] for row in rows
    ]
    return Sheet(["N", "k", *names], cells, above, below)
