"""The errors of λ^(N), of the corrected μ^(N) and of Richardson's ρ^(N), against N and against k."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from mpsl.arithmetic.ball import Ball
from mpsl.errors import InputError
from mpsl.galerkin.size_limits import MAX_SIZE, check_memory
from mpsl.messages import about
from mpsl.output.progress import track
from mpsl.output.sheet import Item, Sheet
from mpsl.pickles import stable_pickle
from mpsl.request import DEFAULT_DIGITS, Indices, check_digits, whole_number
from mpsl.studies.comparison import ERRORS, Comparison, CorrectionRow, error_sheet, estimated_fitted_order
from mpsl.studies.measurement import estimated_log10, is_known, to_places
from mpsl.studies.plan import Defaults, ProblemLike, Sizes, make_plan
from mpsl.studies.plots import correction_figure
from mpsl.studies.study import Study, absolute_note, bound_note, error_kind, records

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DEFAULTS = Defaults(indices=(1, 5, 10, 15, 20), sizes=(49, 69, 99, 139, 199), smooth_sizes=(11, 23, 35, 47))
_USUAL_STAND_IN = 799


@stable_pickle
@dataclass(frozen=True)
class CorrectionSummary:
    """For one k: the fitted orders, and the relative errors of μ at the stand-in's N.

    `absolute` is set if λ_k cannot be told from zero. Its errors are then absolute, in the rows too.
    """

    k: int
    absolute: bool
    lambda_order: float | None
    mu_order: float | None
    stand_in_error: Ball
    stand_in_float64: Ball | None


@stable_pickle
@dataclass(frozen=True, repr=False)
class CorrectionStudy(Study[CorrectionRow]):
    """One row for each N and k, and one summary for each k. `stand_in` is the N of the stand-in."""

    richardson: bool
    stand_in: int
    summaries: tuple[CorrectionSummary, ...]

    def to_dict(self) -> dict[str, Any]:
        return self._document("correction") | {
            "richardson": self.richardson,
            "stand_in": self.stand_in,
            "summaries": records(self.summaries),
        }

    def _sheets(self) -> list[Sheet]:
        errors = [getattr(row, name) for row in self.rows for name in ERRORS]
        notes = ["Errors are relative to the true eigenvalue, and every digit of them is proved."]
        if self.richardson and not math.isfinite(self.predicted_order):
            notes.append("Richardson's rho needs a finite order, so it is left out.")
        elif self.richardson and any(row.rho_error is None for row in self.rows):
            notes.append("Where rho is empty, the pencil of size (N-1)/2 has too few eigenvalues.")
        if any(row.lambda_float64 is None for row in self.rows):
            notes.append("Where lambda_float64 is empty, the method breaks down in float64.")
        notes += absolute_note(summary.k for summary in self.summaries if summary.absolute)
        notes += bound_note(errors)
        header = ["k", "errors", "lambda_order", "mu_order"]
        header += ["stand_in_N", "stand_in_digits", "stand_in_float64_digits"]
        summaries: list[list[Item]] = [
            [
                *(
                    each.k,
                    error_kind(each.absolute),
                    to_places(each.lambda_order, 2),
                    to_places(each.mu_order, 2),
                ),
                *(self.stand_in, *map(_correct_digits, (each.stand_in_error, each.stand_in_float64))),
            ]
            for each in self.summaries
        ]
        legend = [
            "The orders are least-squares fits of error = C (N+1)^-order, over two or more N >= 2k.",
            "The paper takes mu at a large N for the true value; stand_in_digits of it are correct.",
        ]
        return [error_sheet(self.rows, self._heading(), notes), Sheet(header, summaries, below=legend)]

    def _figure(self) -> "Figure":
        return correction_figure(self.rows, {summary.k for summary in self.summaries if summary.absolute})


def study_correction(
    problem: ProblemLike,
    N: Sizes | None = None,
    k: Indices | None = None,
    *,
    richardson: bool = True,
    stand_in: int | None = None,
    digits: int = DEFAULT_DIGITS,
    index_base: int = 1,
) -> CorrectionStudy:
    """Prove the relative errors of λ^(N), μ^(N) and ρ^(N) for each N and k, and fit their orders.

    ρ^(N) = (2^p λ^(N) - λ^((N-1)/2)) / (2^p - 1) needs an odd N; `richardson=False` leaves it out.
    `stand_in` is the large N whose μ is judged as a stand-in for the true eigenvalue. References
    start at `digits` digits, and gain more if an error is too small for those.
    """
    digits = check_digits(digits)
    plan = make_plan(problem, N, k, index_base, _DEFAULTS, MAX_SIZE)
    even = [size for size in plan.sizes if size % 2 == 0]
    if richardson and even:
        raise InputError(
            f"Richardson's extrapolation needs an odd N, since it also solves at (N-1)/2, but N = {even[0]} "
            f"is even. Take {even[0] - 1}, or leave it out with --no-richardson (richardson=False)"
        )
    largest = plan.sizes[-1]
    if stand_in is None:
        stand_in = min(max(2 * largest + 1, min(4 * largest + 3, _USUAL_STAND_IN)), MAX_SIZE)
    stand_in = whole_number(stand_in, "the stand-in's N", plan.indices[-1], MAX_SIZE)
    check_memory(largest, digits)
    with about("the stand-in (--stand-in)"):
        check_memory(stand_in, digits)

    comparison = Comparison(plan.problem, plan.indices, digits, plan.index_base)
    rows = tuple(row for size in track(plan.sizes, "sizes") for row in comparison.rows(size, richardson))
    summaries = []
    for index, far in zip(plan.indices, comparison.rows(stand_in, richardson=False), strict=True):
        series = [row for row in rows if row.k == far.k] if math.isfinite(plan.order) else []
        orders = (
            estimated_fitted_order(series, "lambda_error", index),
            estimated_fitted_order(series, "mu_error", index),
        )
        absolute = comparison.yardstick.is_zero(index)
        summaries.append(CorrectionSummary(far.k, absolute, *orders, far.mu_error, far.mu_float64))
    return CorrectionStudy(
        plan.problem, plan.order, plan.index_base, rows, bool(richardson), stand_in, tuple(summaries)
    )


def _correct_digits(error: Ball | None) -> str | None:
    if error is None:
        return None
    if is_known(error):
        return to_places(-estimated_log10(error))
    return f">{-error.upper.adjusted() - 1}" if error.upper else "all"
