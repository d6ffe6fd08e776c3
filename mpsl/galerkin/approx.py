"""The paper's method in floating point, as people run it. None of its digits is proved."""

import math
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import Any, overload

import numpy as np

from mpsl.arithmetic.precision import working_precision
from mpsl.errors import CertificationError
from mpsl.galerkin.assembly import Assembly
from mpsl.galerkin.basis import Basis
from mpsl.galerkin.correction import Correction
from mpsl.galerkin.enrichment.exponents import is_analytic
from mpsl.galerkin.enrichment.ritz import ritz_values
from mpsl.galerkin.enrichment.space import check_enriched_memory, enriched_space
from mpsl.galerkin.model import model_of
from mpsl.galerkin.number_kinds import Arithmetic, Float64, Multiprecision
from mpsl.galerkin.pencil.float64 import Float64Solver
from mpsl.galerkin.pencil.multiprecision import MultiprecisionSolver
from mpsl.galerkin.pencil.reduction import Breakdown
from mpsl.galerkin.results import GalerkinTable, estimated_order, estimated_powers
from mpsl.galerkin.series import GalerkinSeries
from mpsl.galerkin.size_limits import (
    Sizes,
    check_bits,
    check_enrichment,
    check_memory,
    indices_for_sizes,
    is_several,
    parse_sizes,
)
from mpsl.output.progress import track
from mpsl.output.sheet import Item, Sheet
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem, as_problem
from mpsl.request import Indices

# float64 refuses an eigenvalue whose estimated error passes this share of max(|Λ|, 100).
_LARGEST_ERROR = 1e-5
# An enriched value is asked for to gain the last digits, so it is held to this share of max(|Λ|, 1).
_LARGEST_ENRICHED_ERROR = 1e-12
_FLOAT64_DIGITS = 17


@stable_pickle
@dataclass(frozen=True)
class ApproxRow:
    """Floats, or mpmath numbers, for λ_k^(N) and μ_k^(N). `correction` is what μ takes off λ.

    `lambda_enriched` is the Ritz value of the enriched space, if that was asked for. `from_balls` is set
    if floats would have spoilt it, so that it was rounded from the proved value.
    """

    lambda_N: Any
    mu_N: Any
    correction: Any
    lambda_enriched: Any = None
    from_balls: bool = field(default=False, repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        # mpmath would round its numbers to the global precision when they are unpickled.
        numbers = self.lambda_N, self.mu_N, self.correction, self.lambda_enriched, self.from_balls
        return ApproxRow._restored, tuple(getattr(x, "_mpf_", x) for x in numbers)

    @staticmethod
    def _restored(*numbers: Any) -> "ApproxRow":
        import mpmath

        return ApproxRow(*(mpmath.mp.make_mpf(x) if isinstance(x, tuple) else x for x in numbers))


_restored_row = ApproxRow._restored  # pickles of format 1 look for it here


@stable_pickle
@dataclass(frozen=True, repr=False)
class ApproxSpectrum(GalerkinTable[ApproxRow]):
    """Rows without a proof, looked up by k. `bits` is None for float64."""

    bits: int | None
    inverted: bool

    @property
    def remarks(self) -> list[str]:
        rounded = ", ".join(str(k) for k, row in self.items() if row.from_balls)
        if not rounded:
            return super().remarks
        return [
            f"At N = {self.N}, float64 might keep fewer than 12 digits of lambda_enriched for k = {rounded}, "
            "so it is rounded from the proved value there."
        ]

    def to_dict(self) -> dict[str, Any]:
        rows = [
            {name: {"mid": self._text(x), "rad": None} for name, x in zip(self._names(), row, strict=True)}
            for row in self._numbers()
        ]
        return self._document({"arithmetic": self._arithmetic(), "inverted": self.inverted}, rows)

    def _sheet(self) -> Sheet:
        rows: list[list[Item]] = [
            [k, *map(self._text, row)] for k, row in zip(self, self._numbers(), strict=True)
        ]
        below = [f"Computed in {self._arithmetic()}, with no bound on the rounding errors."]
        return Sheet(["k", *(f"approx_{name}" for name in self._names())], rows, self._heading(), below)

    def _arithmetic(self) -> str:
        return "float64" if self.bits is None else f"{self.bits}-bit floats"

    def _text(self, x: Any) -> str:
        """Return enough digits to recover the float."""
        if self.bits is None:
            return repr(x)
        return Arithmetic.to_ball(x).str(math.ceil(self.bits * math.log10(2)) + 1, radius=False)


@overload
def approx_galerkin(
    problem: Problem | str | PathLike[str],
    N: int,
    k: Indices | None = ...,
    *,
    bits: int | None = ...,
    inverted: bool = ...,
    enrich: int | None = ...,
    index_base: int = ...,
) -> ApproxSpectrum: ...
@overload
def approx_galerkin(
    problem: Problem | str | PathLike[str],
    N: Sizes,
    k: Indices | None = ...,
    *,
    bits: int | None = ...,
    inverted: bool = ...,
    enrich: int | None = ...,
    index_base: int = ...,
) -> ApproxSpectrum | GalerkinSeries[ApproxSpectrum]: ...
def approx_galerkin(
    problem: Problem | str | PathLike[str],
    N: Sizes,
    k: Indices | None = None,
    *,
    bits: int | None = None,
    inverted: bool = True,
    enrich: int | None = None,
    index_base: int = 1,
) -> ApproxSpectrum | GalerkinSeries[ApproxSpectrum]:
    """Run the method in float64, or in mpmath floats of `bits` bits. Nothing is proved.

    `inverted` solves B ζ = ν (A + Q + s B) ζ, which keeps the digits of the low eigenvalues that
    (A + Q) ζ = λ B ζ as written loses. `k` defaults to the first ten indices. In float64, a
    potential so large that rounding would leave only a few digits raises CertificationError.

    `enrich` = M adds the Ritz value with M singular functions for each end. Its new rows and columns
    are computed in balls and rounded once, and it is always solved inverted. Where float64 is estimated
    to leave fewer than 12 digits, the value for M = 1 is rounded from the proved one, and a larger M is
    refused.

    Several N, such as [49, 99] or "50-400:50", give a mapping from each N to its result.
    """
    sizes, bits, enrich = parse_sizes(N), None if bits is None else check_bits(bits), check_enrichment(enrich)
    wanted = indices_for_sizes(k, sizes, index_base)
    if bits is not None:
        check_memory(sizes[-1], bits * math.log10(2), copies=4)  # an mpmath float is four times an integer
    problem = as_problem(problem)
    model, arithmetic = model_of(problem), Float64() if bits is None else Multiprecision(bits)
    if enrich:
        check_enriched_memory(model, sizes[-1], enrich, arithmetic.bits)
    order, powers = estimated_order(model), estimated_powers(model, enrich)

    def run(size: int) -> ApproxSpectrum:
        assembly = Assembly(model, size, arithmetic)
        found = approx_rows(assembly, wanted[size], inverted, enrich=enrich, refuse_noise=bits is None)
        rows = {i - 1 + index_base: row for i, row in found.items()}
        return ApproxSpectrum(
            problem, size, order, int(index_base), rows, bits, bool(inverted), enrich=enrich, powers=powers
        )

    if is_several(N):
        return GalerkinSeries({size: run(size) for size in track(sizes, "sizes")})
    return run(sizes[0])


def approx_rows(
    assembly: Assembly,
    indices: list[int],
    inverted: bool,
    *,
    enrich: int | None = None,
    refuse_noise: bool = False,
) -> dict[int, ApproxRow]:
    """Solve an assembly in floats for indices counted from 1; raise CertificationError if that fails."""
    arithmetic = assembly.arithmetic
    with arithmetic.guarded(32):
        square = arithmetic.scalar(assembly.model.half_length() ** 2)
    correct = Correction.of(assembly.model, assembly.N, arithmetic)
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise", under="ignore"):
            pairs: list[tuple[Any, np.ndarray]] = []
            for block, pencil in zip(assembly.blocks, assembly.pencils, strict=True):
                values, vectors = _lowest(*pencil, min(max(indices), len(block)), inverted, arithmetic)
                pairs += zip(values, block.to_legendre(vectors).T, strict=True)
            pairs.sort(key=lambda pair: pair[0])
            enriched, noisy = _enriched_values(assembly, enrich or 0, sorted(indices), refuse_noise)
            proved = _rounded_ritz_values(assembly, enrich, noisy) if enrich and noisy else {}
            rows = {}
            for k in indices:
                if refuse_noise:
                    _check_noise(assembly, *pairs[k - 1], lowest=pairs[0][0])
                value, correction = pairs[k - 1][0] / square, correct(pairs[k - 1][1]) / square
                if not arithmetic.to_ball(value - correction).is_finite():
                    raise OverflowError
                numbers = [value, value - correction, correction]
                if enrich is not None:
                    numbers.append(proved.get(k, enriched[k] / square) if enriched else value)
                rows[k] = replace(ApproxRow(*map(arithmetic.export, numbers)), from_balls=k in proved)
            return rows
    except (Breakdown, np.linalg.LinAlgError) as error:
        cause = str(error)
    except (FloatingPointError, OverflowError):
        cause = "a number leaves their range"
    raise CertificationError(
        f"the method breaks down in floats of {arithmetic.bits} bits: {cause}. "
        "Use more bits, or the proved method"
    )


def _enriched_values(
    assembly: Assembly, M: int, indices: list[int], refuse_noise: bool
) -> tuple[dict[int, Any], list[int]]:
    """Return the Ritz values Λ, or none if M adds nothing; and the indices that float64 may have spoilt.

    The part of a singular function outside S_N is far below its rounding error in floats. So, like the
    other constants of the problem, the entries that belong to that part are rounded from balls.
    """
    if not M or is_analytic(assembly.model):
        return {}, []
    arithmetic = assembly.arithmetic
    space = enriched_space(assembly.model, assembly.N, M, arithmetic.bits + 8)
    if space.assembly.model.symmetric != assembly.model.symmetric:
        assembly = Assembly(space.assembly.model, assembly.N, arithmetic)
    found: list[tuple[Any, float]] = []
    for block, (K, B), addition in zip(assembly.blocks, assembly.pencils, space.additions, strict=True):
        assert addition is not None
        K = addition.stiffness.rounded(arithmetic).around(K, block)
        B = addition.mass.rounded(arithmetic).around(B, block)
        _, Z = _lowest(K, B, min(indices[-1], len(K)), True, arithmetic)
        # Rayleigh quotients are free of the shift, which a state in a thin layer makes huge.
        quotients = (Z * (K @ Z)).sum(axis=0) / (Z * (B @ Z)).sum(axis=0)
        noise = _estimated_noise(assembly, block, K, Z) if refuse_noise else np.zeros(len(quotients))
        found += zip(quotients, noise, strict=True)
    found.sort(key=lambda pair: pair[0])
    values, errors = ({k: found[k - 1][i] for k in indices} for i in (0, 1))
    return values, [k for k in indices if not errors[k] <= _LARGEST_ENRICHED_ERROR * max(abs(values[k]), 1)]


def _rounded_ritz_values(assembly: Assembly, M: int, indices: list[int]) -> dict[int, float]:
    """Return the values λ that float64 would spoil. Only those for one singular function are promised."""
    if M > 1:
        raise Breakdown(f"rounding would spoil what {M} singular functions add to so large a potential")
    balls = ritz_values(assembly.model, assembly.N, M, indices, _FLOAT64_DIGITS)
    return {k: float(ball) for k, ball in balls.items()}


def _estimated_noise(assembly: Assembly, block: Basis, K: np.ndarray, Z: np.ndarray) -> np.ndarray:
    """Return about the rounding errors of the Rayleigh quotients of the columns, in float64.

    Those of Q̂ grow with the degree, by a few units in the last place of the largest term at each step.
    """
    legendre = block.to_legendre(Z[: len(block)])
    size = sum(term.estimated_size() for term in assembly.terms)
    from_potential = 2 * size * (np.arange(1, block.length + 1) @ legendre**2)
    return np.finfo(float).eps * (from_potential + (abs(Z) * (abs(K) @ abs(Z))).sum(axis=0))


def _check_noise(assembly: Assembly, value: float, legendre: np.ndarray, lowest: float) -> None:
    """Raise Breakdown if rounding in float64 is estimated to swamp this eigenvalue.

    Each entry of Q̂ is off by a unit in the last place of the largest term, however small the entry
    is. The shift s, a few times the depth of the lowest eigenvalue, is added and taken off again.
    """
    size = sum(term.estimated_size() for term in assembly.terms) + 8 * max(0.0, -lowest)
    error = np.finfo(float).eps * size * (legendre @ legendre)
    if not error <= _LARGEST_ERROR * max(abs(value), 100):
        raise Breakdown("the potential or the lowest eigenvalue is so large that rounding swamps the result")


def _lowest(
    stiffness: np.ndarray, mass: np.ndarray, count: int, inverted: bool, arithmetic: Arithmetic
) -> tuple[np.ndarray, np.ndarray]:
    if isinstance(arithmetic, Float64):
        if not np.isfinite(stiffness).all():
            raise Breakdown("a number overflowed")
        return Float64Solver().estimated_lowest(stiffness, mass, count, inverted)
    to_flint, from_flint = np.frompyfunc(arithmetic.to_ball, 1, 1), np.frompyfunc(arithmetic.scalar, 1, 1)
    with working_precision(arithmetic.bits):
        values, vectors = MultiprecisionSolver().estimated_lowest(
            to_flint(stiffness), to_flint(mass), count, inverted
        )
    return from_flint(values), from_flint(vectors)
