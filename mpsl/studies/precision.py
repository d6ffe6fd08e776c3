"""The method in floats of any length: the digits that each stage loses, and where rounding takes over."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any

from mpsl.errors import CertificationError, InputError
from mpsl.galerkin.approx import ApproxRow, approx_rows
from mpsl.galerkin.assembly import Assembly
from mpsl.galerkin.number_kinds import Arithmetic, Float64, Multiprecision
from mpsl.galerkin.size_limits import MIN_BITS, check_memory
from mpsl.output.progress import track
from mpsl.output.sheet import Item, Sheet
from mpsl.pickles import stable_pickle
from mpsl.request import Indices, whole_number
from mpsl.studies.crossover import Crossover, find_crossover
from mpsl.studies.losses import ExactStages, digits_lost
from mpsl.studies.measurement import is_known, scientific, to_places
from mpsl.studies.plan import Defaults, Plan, ProblemLike, Sizes, listed, make_plan
from mpsl.studies.plots import precision_figure
from mpsl.studies.rows import Bits, PrecisionRow
from mpsl.studies.study import Study, absolute_note, bound_note, error_kind, records
from mpsl.studies.yardstick import Yardstick, computed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DEFAULT_BITS = (24, 53, 113)
MAX_BITS = 10_000
MAX_BITS_COUNT = 8
FLOAT64 = "float64"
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
        errors = ["lambda_rounding", "lambda_truncation", "mu_rounding", "mu_truncation"]
        stages = ["moments", "q_hat", "eigenvalue", "correction"]
        rows: list[list[Item]] = [
            [
                *(row.bits, row.k, row.pencil, row.N),
                *(to_places(getattr(row, f"{stage}_lost")) for stage in stages),
                *(scientific(getattr(row, name), 2) or "breakdown" for name in errors),
            ]
            for row in self.rows
        ]
        notes = [
            "moments, q_hat, eigenvalue and correction are the digits lost by the end of that stage.",
            "Rounding is the distance from the exact lambda_N or mu_N, and truncation theirs from the true",
            "eigenvalue. Both are relative, and proved.",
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
        ]

    def _figure(self) -> "Figure":
        return precision_figure(self.rows, {summary.k for summary in self.summaries if summary.absolute})


def study_precision(
    problem: ProblemLike,
    N: Sizes | None = None,
    k: Indices | None = None,
    *,
    bits: Bits | Iterable[Bits] = DEFAULT_BITS,
    index_base: int = 1,
) -> PrecisionStudy:
    """Run the method in floats of each number of `bits`, and compare every stage with its proved value.

    `bits` is a number, an iterable or text like "24,53,113". The entry "float64" stands for numpy
    and LAPACK. The pencil is solved as written, (A + Q) ζ = λ B ζ, and inverted.
    """
    arithmetics = {name: Float64() if name == FLOAT64 else Multiprecision(int(name)) for name in _parse(bits)}
    plan = make_plan(problem, N, k, index_base, _DEFAULTS, _LARGEST_N)
    most_bits = max(arithmetic.bits for arithmetic in arithmetics.values())
    digits = math.ceil(most_bits * math.log10(2)) + _SPARE_DIGITS
    check_memory(plan.sizes[-1], digits)

    yardstick = Yardstick(plan.problem, plan.indices, digits)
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
    return PrecisionStudy(plan.problem, plan.order, plan.index_base, tuple(rows), tuple(summaries))


def _parse(bits: Bits | Iterable[Bits]) -> list[Bits]:
    found: dict[Bits, None] = {}
    for entry in bits.split(",") if isinstance(bits, str) else listed(bits):
        if isinstance(entry, str):
            text = entry.strip().lower()
            if text != FLOAT64 and not (text.isascii() and text.isdigit() and len(text) < 20):
                raise InputError(f"cannot read {entry!r:.40} in bits; write a list like 24,53,113 or float64")
            entry = text if text == FLOAT64 else int(text)
        found[FLOAT64 if isinstance(entry, str) else whole_number(entry, "bits", MIN_BITS, MAX_BITS)] = None
        if len(found) > MAX_BITS_COUNT:
            raise InputError(f"a study takes at most {MAX_BITS_COUNT} precisions")
    if not found:
        raise InputError("bits names no precision")
    return list(found)


def _run(
    plan: Plan, yardstick: Yardstick, stages: ExactStages, name: Bits, assembly: Assembly
) -> Iterator[PrecisionRow]:
    """Solve one assembly both ways, and yield a row for each pencil and index."""
    N, arithmetic = assembly.N, assembly.arithmetic
    moments_lost, q_hat_lost = stages.digits_lost(assembly)
    for pencil, inverted in PENCILS.items():
        try:
            solved = approx_rows(assembly, plan.indices, inverted)
        except CertificationError:
            solved = {}
        for k in plan.indices:
            lambda_N, mu_N = yardstick.lambda_N(N, k), yardstick.mu_N(N, k)
            eigenvalue_lost = correction_lost = lambda_rounding = mu_rounding = None
            if k in solved:
                lambda_rounding = yardstick.relative_distance(computed(solved[k].lambda_N), lambda_N, N, k)
                mu_rounding = yardstick.relative_distance(computed(solved[k].mu_N), mu_N, N, k)
                eigenvalue_lost = digits_lost(lambda_rounding.ball, arithmetic.bits)
                correction_lost = _correction_lost(yardstick, N, k, solved[k], arithmetic)
            yield PrecisionRow(
                *(name, N, plan.label(k), pencil, moments_lost, q_hat_lost, eigenvalue_lost, correction_lost),
                *(lambda_rounding, yardstick.relative_error(lambda_N, N, k)),
                *(mu_rounding, yardstick.relative_error(mu_N, N, k)),
            )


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
