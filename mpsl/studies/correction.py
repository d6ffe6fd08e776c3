"""The errors of λ^(N), of the corrected μ^(N) and of Richardson's ρ^(N), against N and against k."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, overload

from mpsl.arithmetic.ball import Ball
from mpsl.errors import InputError
from mpsl.galerkin.size_limits import MAX_SIZE, Sizes, check_enrichment, check_memory
from mpsl.messages import about
from mpsl.output.progress import track
from mpsl.output.sheet import Item, Sheet
from mpsl.pickles import stable_pickle
from mpsl.request import DEFAULT_DIGITS, Indices, check_digits, whole_number
from mpsl.studies.comparison import ERRORS, Comparison, CorrectionRow, error_sheet, estimated_fitted_order
from mpsl.studies.measurement import estimated_log10, is_known, to_places
from mpsl.studies.own_correction import Corrector, OwnCorrection, check_corrector
from mpsl.studies.plan import Defaults, Plan, ProblemLike, check_sizes, make_plan, reusable
from mpsl.studies.plots import correction_figure
from mpsl.studies.study import Study, absolute_note, bound_note, error_kind, records
from mpsl.studies.sweep import StudySweep, Values, run_study
from mpsl.studies.yardstick import Yardstick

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
    enriched_order: float | None = None
    own_order: float | None = None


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
            "summaries": records(self.summaries, self._requested()),
        }

    def _sheets(self) -> list[Sheet]:
        names = [*ERRORS, *(f"{method}_error" for method in self._requested())]
        names += ["enriched_float64"] * (self.enrich is not None)
        return [
            error_sheet(self.rows, self._heading(), self._notes(names), names),
            self._summary_sheet(),
            *self._signed_sheets(["N", "k"], names),
        ]

    def _requested(self) -> list[str]:
        return super()._requested() + ["own"] * (self.rows[0].own_error is not None)

    def _notes(self, names: list[str]) -> list[str]:
        notes = ["Errors are relative to the true eigenvalue, and every digit of them is proved."]
        if self.richardson and not math.isfinite(self.predicted_order):
            notes.append("Richardson's rho needs a finite order, so it is left out.")
        elif self.richardson and any(row.rho_error is None for row in self.rows):
            notes.append("Where rho is empty, the pencil of size (N-1)/2 has too few eigenvalues.")
        if any(row.lambda_float64 is None for row in self.rows):
            notes.append("Where lambda_float64 is empty, the method breaks down in float64.")
        notes += absolute_note(summary.k for summary in self.summaries if summary.absolute)
        notes += self._enrichment_note()
        if self.enrich is not None and any(row.enriched_float64 is None for row in self.rows):
            notes.append("Where enriched_float64 is empty, the enriched method breaks down in float64.")
        if all(row.own_error_signed and abs(abs(float(row.own_error_signed)) - 1) < 0.1 for row in self.rows):
            notes.append(
                "Your correction is near 0: it must return the corrected eigenvalue, not the change."
            )
        return notes + bound_note(getattr(row, name) for row in self.rows for name in names)

    def _summary_sheet(self) -> Sheet:
        orders = [f"{method}_order" for method in ("lambda", "mu", *self._requested())]
        header = ["k", "errors", *orders]
        header += ["stand_in_N", "stand_in_digits", "stand_in_float64_digits"]
        summaries: list[list[Item]] = [
            [
                *(each.k, error_kind(each.absolute), *(to_places(getattr(each, name), 2) for name in orders)),
                *(self.stand_in, *map(_correct_digits, (each.stand_in_error, each.stand_in_float64))),
            ]
            for each in self.summaries
        ]
        legend = [
            "The orders are least-squares fits of error = C (N+1)^-order, over two or more N >= 2k.",
            "The paper takes mu at a large N for the true value; stand_in_digits of it are correct.",
        ]
        return Sheet(header, summaries, below=legend)

    def _figure(self) -> "Figure":
        return correction_figure(self.rows, {summary.k for summary in self.summaries if summary.absolute})


@overload
def study_correction(
    problem: ProblemLike,
    N: Sizes | None = ...,
    k: Indices | None = ...,
    *,
    richardson: bool = ...,
    stand_in: int | None = ...,
    enrich: int | None = ...,
    correction: Corrector | None = ...,
    digits: int = ...,
    index_base: int = ...,
    sweep: None = ...,
    jobs: int = ...,
) -> CorrectionStudy: ...
@overload
def study_correction(
    problem: ProblemLike,
    N: Sizes | None = ...,
    k: Indices | None = ...,
    *,
    richardson: bool = ...,
    stand_in: int | None = ...,
    enrich: int | None = ...,
    correction: Corrector | None = ...,
    digits: int = ...,
    index_base: int = ...,
    sweep: Values,
    jobs: int = ...,
) -> StudySweep[CorrectionStudy]: ...
def study_correction(
    problem: ProblemLike,
    N: Sizes | None = None,
    k: Indices | None = None,
    *,
    richardson: bool = True,
    stand_in: int | None = None,
    enrich: int | None = None,
    correction: Corrector | None = None,
    digits: int = DEFAULT_DIGITS,
    index_base: int = 1,
    sweep: Values | None = None,
    jobs: int = 1,
) -> CorrectionStudy | StudySweep[CorrectionStudy]:
    """Prove the relative errors of λ^(N), μ^(N) and ρ^(N) for each N and k, and fit their orders.

    ρ^(N) = (2^p λ^(N) - λ^((N-1)/2)) / (2^p - 1) needs an odd N; `richardson=False` leaves it out.
    `stand_in` is the large N whose μ is judged as a stand-in for the true eigenvalue. `enrich` = M adds
    the enriched value. `correction` adds your own: a function that is given the CorrectionParts of one N
    and k, and returns the corrected eigenvalue. References start at `digits` digits, and gain more if an
    error is too small for those.

    The result is a CorrectionStudy. `sweep` maps parameters to their values, and makes it a StudySweep
    whose members are computed in `jobs` processes.
    """
    digits, enrich, N, k = check_digits(digits), check_enrichment(enrich), reusable(N), reusable(k)
    check_corrector(correction)

    def prepare(problem: ProblemLike) -> Callable[[], CorrectionStudy]:
        plan = make_plan(problem, N, k, index_base, _DEFAULTS, MAX_SIZE)
        even = [size for size in plan.sizes if size % 2 == 0]
        if richardson and even:
            raise InputError(
                "Richardson's extrapolation needs an odd N, since it also solves at (N-1)/2, but "
                f"N = {even[0]} is even. Take {even[0] - 1}, or leave it out with --no-richardson "
                "(richardson=False)"
            )
        far = _stand_in_size(plan, stand_in)
        check_sizes(plan.model, plan.sizes[-1], digits, enrich)
        with about("the stand-in (--stand-in)"):
            check_memory(far, digits)
        return partial(_measured, plan, bool(richardson), far, enrich, correction, digits)

    return run_study(prepare, problem, sweep, jobs)


def _stand_in_size(plan: Plan, asked: int | None) -> int:
    largest = plan.sizes[-1]
    usual = min(max(2 * largest + 1, min(4 * largest + 3, _USUAL_STAND_IN)), MAX_SIZE)
    return whole_number(usual if asked is None else asked, "the stand-in's N", plan.indices[-1], MAX_SIZE)


def _measured(
    plan: Plan, richardson: bool, stand_in: int, enrich: int | None, function: Corrector | None, digits: int
) -> CorrectionStudy:
    yardstick = Yardstick(plan.problem, plan.indices, digits, enrich=enrich)
    own = None if function is None else OwnCorrection(function, plan)
    comparison = Comparison(yardstick, plan.index_base, own)
    rows = tuple(row for size in track(plan.sizes, "sizes") for row in comparison.rows(size, richardson))
    summaries = []
    for index in plan.indices:
        k = plan.label(index)
        series = [row for row in rows if row.k == k] if math.isfinite(plan.order) else []
        orders = {
            f"{method}_order": estimated_fitted_order(series, f"{method}_error", index)
            for method in ("lambda", "mu", "enriched", "own")
        }
        exact, rounded = comparison.errors_of_mu(stand_in, index)
        summaries.append(
            CorrectionSummary(
                k, yardstick.is_zero(index), stand_in_error=exact, stand_in_float64=rounded, **orders
            )
        )
    return CorrectionStudy(
        plan.problem, plan.order, plan.index_base, rows, richardson, stand_in, tuple(summaries), enrich=enrich
    )


def _correct_digits(error: Ball | None) -> str | None:
    if error is None:
        return None
    if is_known(error):
        return to_places(-estimated_log10(error))
    return f">{-error.upper.adjusted() - 1}" if error.upper else "all"
