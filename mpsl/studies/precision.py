"""The method in floats of any length: the digits that each stage loses, and where rounding takes over."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any, overload

from mpsl.arithmetic.ball import Ball
from mpsl.galerkin.approx import ApproxRow
from mpsl.galerkin.assembly import Assembly
from mpsl.galerkin.number_kinds import Arithmetic
from mpsl.galerkin.size_limits import Sizes, check_enrichment
from mpsl.output.progress import track
from mpsl.output.sheet import Item, Sheet
from mpsl.pickles import stable_pickle
from mpsl.request import Indices
from mpsl.studies.crossover import Crossover, find_crossover
from mpsl.studies.floats import arithmetic_of, enriched_in_floats, parse_bits, rows_in_floats
from mpsl.studies.losses import ExactStages, digits_lost
from mpsl.studies.measurement import is_known, scientific, to_places
from mpsl.studies.plan import Defaults, Plan, ProblemLike, check_sizes, make_plan, reusable
from mpsl.studies.plots import precision_figure
from mpsl.studies.rows import Bits, PrecisionRow, error_fields
from mpsl.studies.study import Study, absolute_note, bound_note, error_kind, records
from mpsl.studies.sweep import StudySweep, Values, run_study
from mpsl.studies.yardstick import Yardstick, computed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DEFAULT_BITS = (24, 53, 113)
PENCILS = {"as written": False, "inverted": True}

_DEFAULTS = Defaults(indices=(5,), sizes=(12, 25, 50, 100), smooth_sizes=(10, 20, 30, 40, 50))
_LARGEST_N = 1600
# The correction is a difference of two references that agree in up to about 15 digits.
_SPARE_DIGITS = 26


@stable_pickle
@dataclass(frozen=True)
class PrecisionSummary:
    """For one precision, k and pencil: the N from which rounding outweighs truncation.

    An N is one of those studied unless it is marked extrapolated, and None if none was found.
    `absolute` is set if λ_k cannot be told from zero. The errors in its rows are then absolute.
    """

    bits: Bits
    k: int
    pencil: str
    absolute: bool
    lambda_crossover: int | None
    lambda_extrapolated: bool
    mu_crossover: int | None
    mu_extrapolated: bool


@stable_pickle
@dataclass(frozen=True, repr=False)
class PrecisionStudy(Study[PrecisionRow]):
    """One row for each precision, k, pencil and N, and one summary for each run of N."""

    summaries: tuple[PrecisionSummary, ...]

    def to_dict(self) -> dict[str, Any]:
        return self._document("precision") | {"summaries": records(self.summaries)}

    def _sheets(self) -> list[Sheet]:
        methods = ["lambda", "mu", *self._requested()]
        errors = [f"{method}_{cause}" for method in methods for cause in ("rounding", "truncation")]
        stages = ["moments", "q_hat", "eigenvalue", "correction"]
        rows: list[list[Item]] = [
            [
                *(row.bits, row.k, row.pencil, row.N),
                *(to_places(getattr(row, f"{stage}_lost")) for stage in stages),
                *(_error_text(row, name) for name in errors),
            ]
            for row in self.rows
        ]
        notes = [
            "moments, q_hat, eigenvalue and correction are the digits lost by the end of that stage.",
            "Rounding is the distance from the exact lambda_N or mu_N, and truncation theirs from the true",
            "eigenvalue. Both are relative, and proved.",
            *self._enrichment_note(),
            *absolute_note(sorted({summary.k for summary in self.summaries if summary.absolute})),
            *bound_note(getattr(row, name) for row in self.rows for name in errors),
        ]
        largest = max(row.N for row in self.rows)
        summaries: list[list[Item]] = [
            [
                *(each.bits, each.k, each.pencil, error_kind(each.absolute)),
                Crossover(each.lambda_crossover, each.lambda_extrapolated).text(largest),
                Crossover(each.mu_crossover, each.mu_extrapolated).text(largest),
            ]
            for each in self.summaries
        ]
        legend = [
            "From the crossover on, rounding outweighs truncation at every N studied.",
            "An N with > was not reached; one with ~ is a rough extrapolation from the last two or three N.",
        ]
        return [
            Sheet(["bits", "k", "pencil", "N", *stages, *errors], rows, self._heading(), notes),
            Sheet(
                ["bits", "k", "pencil", "errors", "lambda_crossover", "mu_crossover"], summaries, below=legend
            ),
            *self._signed_sheets(["bits", "k", "pencil", "N"], errors, 2),
        ]

    def _figure(self) -> "Figure":
        return precision_figure(self.rows, {summary.k for summary in self.summaries if summary.absolute})


@overload
def study_precision(
    problem: ProblemLike,
    N: Sizes | None = ...,
    k: Indices | None = ...,
    *,
    bits: Bits | Iterable[Bits] = ...,
    enrich: int | None = ...,
    index_base: int = ...,
    sweep: None = ...,
    jobs: int = ...,
) -> PrecisionStudy: ...
@overload
def study_precision(
    problem: ProblemLike,
    N: Sizes | None = ...,
    k: Indices | None = ...,
    *,
    bits: Bits | Iterable[Bits] = ...,
    enrich: int | None = ...,
    index_base: int = ...,
    sweep: Values,
    jobs: int = ...,
) -> StudySweep[PrecisionStudy]: ...
def study_precision(
    problem: ProblemLike,
    N: Sizes | None = None,
    k: Indices | None = None,
    *,
    bits: Bits | Iterable[Bits] = DEFAULT_BITS,
    enrich: int | None = None,
    index_base: int = 1,
    sweep: Values | None = None,
    jobs: int = 1,
) -> PrecisionStudy | StudySweep[PrecisionStudy]:
    """Run the method in floats of each number of `bits`, and compare every stage with its proved value.

    `bits` is a number, an iterable or text like "24,53,113". The entry "float64" stands for numpy
    and LAPACK. The pencil is solved as written, (A + Q) ζ = λ B ζ, and inverted. `enrich` = M adds the
    enriched value, which is solved inverted only.

    The result is a PrecisionStudy. `sweep` maps parameters to their values, and makes it a StudySweep
    whose members are computed in `jobs` processes.
    """
    precisions, enrich, N, k = parse_bits(bits), check_enrichment(enrich), reusable(N), reusable(k)
    most_bits = max(arithmetic_of(name).bits for name in precisions)
    digits = math.ceil(most_bits * math.log10(2)) + _SPARE_DIGITS

    def prepare(problem: ProblemLike) -> Callable[[], PrecisionStudy]:
        plan = make_plan(problem, N, k, index_base, _DEFAULTS, _LARGEST_N)
        check_sizes(plan.model, plan.sizes[-1], digits, enrich)
        return partial(_measured, plan, precisions, digits, enrich)

    return run_study(prepare, problem, sweep, jobs)


def _measured(plan: Plan, precisions: list[Bits], digits: int, enrich: int | None) -> PrecisionStudy:
    arithmetics = {name: arithmetic_of(name) for name in precisions}
    most_bits = max(arithmetic.bits for arithmetic in arithmetics.values())
    yardstick = Yardstick(plan.problem, plan.indices, digits, enrich=enrich)
    stages = ExactStages(plan.model, plan.sizes[-1], most_bits)
    found = [
        row
        for size, name in track(list(product(plan.sizes, arithmetics)), "runs")
        for row in _run(plan, yardstick, stages, name, Assembly(plan.model, size, arithmetics[name]))
    ]
    rows: list[PrecisionRow] = []
    summaries = []
    for name, index, pencil in product(arithmetics, plan.indices, PENCILS):
        key = name, plan.label(index), pencil
        series = [row for row in found if (row.bits, row.k, row.pencil) == key]
        rows += series
        of_lambda, of_mu = _crossovers(series, plan, index)
        summaries.append(PrecisionSummary(*key, yardstick.is_zero(index), *of_lambda, *of_mu))
    return PrecisionStudy(
        plan.problem, plan.order, plan.index_base, tuple(rows), tuple(summaries), enrich=enrich
    )


def _error_text(row: PrecisionRow, name: str) -> str | None:
    is_not_run = name == "enriched_rounding" and not PENCILS[row.pencil]
    return None if is_not_run else scientific(getattr(row, name), 2) or "breakdown"


def _run(
    plan: Plan, yardstick: Yardstick, stages: ExactStages, name: Bits, assembly: Assembly
) -> Iterator[PrecisionRow]:
    """Solve one assembly both ways, and yield a row for each pencil and index."""
    N, arithmetic = assembly.N, assembly.arithmetic
    moments_lost, q_hat_lost = stages.digits_lost(assembly)
    enriched = (
        {} if yardstick.enrich is None else enriched_in_floats(assembly, plan.indices, yardstick.enrich)
    )
    for pencil, inverted in PENCILS.items():
        solved = rows_in_floats(assembly, plan.indices, inverted)
        for k in plan.indices:
            floats = {"lambda": solved[k].lambda_N, "mu": solved[k].mu_N} if k in solved else {}
            if inverted and k in enriched:
                floats["enriched"] = enriched[k]
            errors = error_fields(**_signed_errors(yardstick, N, k, floats))
            eigenvalue_lost = correction_lost = None
            if k in solved:
                eigenvalue_lost = digits_lost(errors["lambda_rounding"].ball, arithmetic.bits)
                correction_lost = _correction_lost(yardstick, N, k, solved[k], arithmetic)
            losses = moments_lost, q_hat_lost, eigenvalue_lost, correction_lost
            yield PrecisionRow(name, N, plan.label(k), pencil, *losses, **errors)


def _signed_errors(yardstick: Yardstick, N: int, k: int, floats: dict[str, Any]) -> dict[str, Ball | None]:
    """Measure the truncation of each method, and the rounding of those that have a float."""
    exact = {"lambda": yardstick.lambda_N(N, k), "mu": yardstick.mu_N(N, k)}
    if yardstick.enrich is not None:
        exact["enriched"] = yardstick.enriched(N, k)
    errors: dict[str, Ball | None] = {}
    for method, value in exact.items():
        errors[f"{method}_truncation"] = yardstick.signed_error(value, N, k)
        errors[f"{method}_rounding"] = (
            yardstick.relative_difference(computed(floats[method]), value, N, k) if method in floats else None
        )
    return errors


def _correction_lost(
    yardstick: Yardstick, N: int, k: int, row: ApproxRow, arithmetic: Arithmetic
) -> float | None:
    """Count the digits lost in λ^(N) - μ^(N), relative to that difference itself."""
    if row.correction == 0:
        return None
    lambda_N, mu_N, rounded = yardstick.lambda_N(N, k), yardstick.mu_N(N, k), computed(row.correction)
    if not is_known(yardstick.distance(lambda_N, mu_N, N)):
        return None
    error = yardstick.measure(lambda digits: rounded(digits) / (lambda_N(digits) - mu_N(digits)) - 1, N)
    return digits_lost(error.ball, arithmetic.bits)


def _crossovers(series: list[PrecisionRow], plan: Plan, index: int) -> tuple[Crossover, Crossover]:
    algebraic = math.isfinite(plan.order)
    lambda_errors = {row.N: (row.lambda_rounding, row.lambda_truncation) for row in series}
    mu_errors = {row.N: (row.mu_rounding, row.mu_truncation) for row in series}
    return find_crossover(lambda_errors, index, algebraic), find_crossover(mu_errors, index, algebraic)
