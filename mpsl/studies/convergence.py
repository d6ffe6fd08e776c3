"""The paper's test of the convergence theorem: differences δλ and the orders that they show."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, overload

from mpsl.arithmetic.ball import Ball, enclosing_ball
from mpsl.arithmetic.precision import working_precision
from mpsl.galerkin.size_limits import MAX_SIZE, Sizes, check_enrichment, check_memory
from mpsl.output.latex import Titled
from mpsl.output.progress import track
from mpsl.output.sheet import Item, Sheet
from mpsl.pickles import stable_pickle
from mpsl.request import DEFAULT_DIGITS, Indices, check_digits
from mpsl.studies.measurement import is_known, scientific, with_sign
from mpsl.studies.plan import Defaults, Plan, ProblemLike, check_sizes, make_plan, reusable
from mpsl.studies.plots import convergence_figure
from mpsl.studies.rows import ConvergenceRow, error_fields
from mpsl.studies.study import Study, bound_note
from mpsl.studies.sweep import StudySweep, Values, run_study
from mpsl.studies.yardstick import ERROR_DIGITS, Yardstick

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DEFAULTS = Defaults(indices=(1, 5, 10, 20), sizes=(49, 99, 199), smooth_sizes=(11, 23, 47))
_LARGEST_N = (MAX_SIZE - 1) // 2
_ORDER_DIGITS = 7

DELTA = Titled("delta", r"$\delta\lambda^{(N)}$")


@stable_pickle
@dataclass(frozen=True, repr=False)
class ConvergenceStudy(Study[ConvergenceRow]):
    """One row for each N and k."""

    def to_dict(self) -> dict[str, Any]:
        return self._document("convergence")

    def _sheets(self) -> list[Sheet]:
        predicted = f"{self.predicted_order:.{_ORDER_DIGITS}g}"
        errors = ["error", *["enriched_error"] * (self.enrich is not None)]
        signed = [f"{name}_signed" for name in errors if getattr(self.rows[0], f"{name}_signed")]
        rows: list[list[Item]] = [
            [
                *(row.N, row.k, scientific(row.delta, ERROR_DIGITS), row.order, predicted),
                *(scientific(getattr(row, name)) for name in errors),
                *(with_sign(getattr(row, name)) for name in signed),
            ]
            for row in self.rows
        ]
        below = [
            "delta = |lambda_N - lambda_(2N+1)|, order = log2(delta_N / delta_(2N+1)).",
            "error = |lambda_N - lambda|, for the true eigenvalue. Every digit shown is proved.",
            *self._enrichment_note(),
            *bound_note(getattr(row, name) for row in self.rows for name in ("delta", *errors)),
        ]
        return [
            Sheet(["N", "k", DELTA, "order", "predicted", *errors, *signed], rows, self._heading(), below)
        ]

    def _figure(self) -> "Figure":
        return convergence_figure(self.rows, self.predicted_order)


@overload
def study_convergence(
    problem: ProblemLike,
    N: Sizes | None = ...,
    k: Indices | None = ...,
    *,
    enrich: int | None = ...,
    digits: int = ...,
    index_base: int = ...,
    sweep: None = ...,
    jobs: int = ...,
) -> ConvergenceStudy: ...
@overload
def study_convergence(
    problem: ProblemLike,
    N: Sizes | None = ...,
    k: Indices | None = ...,
    *,
    enrich: int | None = ...,
    digits: int = ...,
    index_base: int = ...,
    sweep: Values,
    jobs: int = ...,
) -> StudySweep[ConvergenceStudy]: ...
def study_convergence(
    problem: ProblemLike,
    N: Sizes | None = None,
    k: Indices | None = None,
    *,
    enrich: int | None = None,
    digits: int = DEFAULT_DIGITS,
    index_base: int = 1,
    sweep: Values | None = None,
    jobs: int = 1,
) -> ConvergenceStudy | StudySweep[ConvergenceStudy]:
    """Prove δλ, the observed order and the true error of λ_k^(N), for each N and k.

    A difference solves the pencil of size 2N + 1, and an order that of size 4N + 3. As in the paper,
    the largest of several N gets no order. `enrich` = M adds the error of the enriched value. References
    start at `digits` digits, and gain more if an error is too small for those.

    The result is a ConvergenceStudy. `sweep` maps parameters to their values, and makes it a StudySweep
    whose members are computed in `jobs` processes.
    """
    digits, enrich, N, k = check_digits(digits), check_enrichment(enrich), reusable(N), reusable(k)

    def prepare(problem: ProblemLike) -> Callable[[], ConvergenceStudy]:
        plan = make_plan(problem, N, k, index_base, _DEFAULTS, _LARGEST_N)
        with_order = [size for size in plan.sizes[:-1] or plan.sizes if _doubled(size) <= _LARGEST_N]
        check_memory(_doubled(max(plan.sizes + [_doubled(size) for size in with_order])), digits)
        check_sizes(plan.model, plan.sizes[-1], digits, enrich)
        return partial(_measured, plan, with_order, digits, enrich)

    return run_study(prepare, problem, sweep, jobs)


def _measured(plan: Plan, with_order: list[int], digits: int, enrich: int | None) -> ConvergenceStudy:
    yardstick = Yardstick(plan.problem, plan.indices, digits, enrich=enrich)

    def row(size: int, index: int) -> ConvergenceRow:
        delta = _delta(yardstick, size, index)
        order = _order(delta, _delta(yardstick, _doubled(size), index)) if size in with_order else None
        values = {"error": yardstick.lambda_N(size, index)}
        if enrich is not None:
            values["enriched_error"] = yardstick.enriched(size, index)
        errors = {name: yardstick.difference(x, yardstick.true(index), size) for name, x in values.items()}
        return ConvergenceRow(size, plan.label(index), delta, order, **error_fields(**errors))

    rows = tuple(row(size, index) for size in track(plan.sizes, "sizes") for index in plan.indices)
    return ConvergenceStudy(plan.problem, plan.order, plan.index_base, rows, enrich=enrich)


def _doubled(N: int) -> int:
    return 2 * N + 1


def _delta(yardstick: Yardstick, N: int, k: int) -> Ball:
    return yardstick.distance(yardstick.lambda_N(N, k), yardstick.lambda_N(_doubled(N), k), _doubled(N))


def _order(delta: Ball, next_delta: Ball) -> Ball | None:
    if not (is_known(delta) and is_known(next_delta)):
        return None
    with working_precision(128):
        return enclosing_ball((delta.ball / next_delta.ball).log_base(2), _ORDER_DIGITS)
