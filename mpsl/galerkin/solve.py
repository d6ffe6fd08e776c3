"""Proved balls for the Galerkin eigenvalue λ^(N) and its correction μ^(N)."""

import math
from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any

from flint import arb

from mpsl.arithmetic.ball import GUARD_DIGITS, Ball, certified_ball, enclosing_ball, target_radius
from mpsl.arithmetic.bounds import estimated_log2
from mpsl.arithmetic.precision import bits_for_digits, working_precision
from mpsl.galerkin.correction import Correction
from mpsl.galerkin.eigenpairs import eigenpairs_at
from mpsl.galerkin.enrichment.exponents import is_analytic
from mpsl.galerkin.enrichment.ritz import enriched_pencils
from mpsl.galerkin.enrichment.space import check_enriched_memory
from mpsl.galerkin.model import Model, model_of
from mpsl.galerkin.number_kinds import Balls
from mpsl.galerkin.results import GalerkinTable, estimated_order, estimated_powers
from mpsl.galerkin.retry import missing_bits, with_enough_precision
from mpsl.galerkin.size_limits import check_enrichment, check_indices, check_memory, check_size
from mpsl.output.sheet import Sheet
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem, as_problem
from mpsl.request import DEFAULT_DIGITS, Indices, check_digits

if TYPE_CHECKING:
    import mpmath

_LEAST_BITS = 64
_GUARD_BITS = 8


@stable_pickle
@dataclass(frozen=True)
class GalerkinRow:
    """Balls for λ_k^(N) and μ_k^(N) and, if it was asked for, one for the true eigenvalue λ_k.

    `lambda_enriched` holds Ritz value k of the enriched space, if that was asked for.
    """

    lambda_N: Ball
    mu_N: Ball
    enclosure: Ball | None = None
    lambda_enriched: Ball | None = None


@stable_pickle
@dataclass(frozen=True, repr=False)
class GalerkinSpectrum(GalerkinTable[GalerkinRow]):
    """Proved rows, looked up by k."""

    digits: int

    def to_mpmath(self) -> "list[tuple[mpmath.mpf, ...]]":
        """Return the rows of `to_numpy` with all the digits of their midpoints."""
        return [tuple(ball.to_mpmath() for ball in row) for row in self._numbers()]

    def to_dict(self) -> dict[str, Any]:
        rows = [
            {name: getattr(row, name).to_dict() for name in self._names()}
            | ({"lambda": row.enclosure.to_dict()} if row.enclosure else {})
            for row in self.values()
        ]
        return self._document({"digits": self.digits}, rows)

    def _sheet(self) -> Sheet:
        header = ["k", *self._names()]
        rows: list[list[Any]] = [[k, *row] for k, row in zip(self, self._numbers(), strict=True)]
        below = ["Every digit shown is proved for the method at this N, the last one rounded."]
        enclosures = [row.enclosure for row in self.values() if row.enclosure]
        if enclosures:
            header += ["lambda_lower", "lambda_upper"]
            rows = [
                [*row, str(ball.lower), str(ball.upper)] for row, ball in zip(rows, enclosures, strict=True)
            ]
            below.append("The true eigenvalue is proved to lie between lambda_lower and lambda_upper.")
        else:
            below.append("These are not the true eigenvalues: `mpsl solve` proves those.")
        return Sheet(header, rows, self._heading(), below)


def solve_galerkin(
    problem: Problem | str | PathLike[str],
    N: int,
    k: Indices | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    enclose: bool = False,
    enrich: int | None = None,
    index_base: int = 1,
) -> GalerkinSpectrum:
    """Prove eigenvalue k of the N × N Galerkin pencil, and the paper's correction of it.

    Each ball holds its number, with a radius of at most 10^-digits · max(|value|, 10^-digits). Neither
    number is the true eigenvalue; `enclose` adds a ball that is proved to hold that, of a width that
    N decides. `k` defaults to the first ten indices. What cannot be proved raises CertificationError.
    """
    N, digits, enrich = check_size(N), check_digits(digits), check_enrichment(enrich)
    indices = check_indices(k, N, index_base)
    check_memory(N, digits, copies=2 if enclose else 1)
    problem = as_problem(problem)
    model = model_of(problem)

    def attempt(bits: int) -> tuple[dict[int, tuple[arb, arb]], float]:
        values = values_at(model, N, indices, bits)
        return values, max(shortfall(x, digits) for pair in values.values() for x in pair)

    bits = max(_LEAST_BITS, bits_for_digits(digits + GUARD_DIGITS) + _GUARD_BITS)
    if enrich:
        check_enriched_memory(model, N, enrich, bits)
    values = with_enough_precision(bits, attempt)
    enriched = {} if enrich is None else {i: pair[0] for i, pair in values.items()}
    if enrich and not is_analytic(model):
        enriched = _enriched_values(model, N, enrich, indices, digits, bits)
    enclosures = {}
    if enclose:
        from mpsl.galerkin.enclosure import enclose_true_eigenvalues

        with working_precision(bits):
            found = enclose_true_eigenvalues(model, N, {i: pair[0] for i, pair in values.items()}, digits)
        enclosures = {i: enclosing_ball(x, digits) for i, x in found.items()}
    rows = {
        i - 1 + index_base: GalerkinRow(
            certified_ball(value, digits),
            certified_ball(mu, digits),
            enclosures.get(i),
            certified_ball(enriched[i], digits) if enriched else None,
        )
        for i, (value, mu) in values.items()
    }
    return GalerkinSpectrum(
        problem,
        N,
        estimated_order(model),
        int(index_base),
        rows,
        digits,
        enrich=enrich,
        powers=estimated_powers(model, enrich),
    )


def values_at(model: Model, N: int, indices: list[int], bits: int) -> dict[int, tuple[arb, arb]]:
    """Enclose λ^(N) and μ^(N) as well as `bits` allows, or raise Undecided."""
    pairs = eigenpairs_at(model, N, indices, bits)
    correction = Correction.of(model, N, Balls(bits))
    with working_precision(bits + 32):
        h = model.half_length()
        return {
            k: (pair.value / (h * h), (pair.value - correction(pair.legendre)) / (h * h))
            for k, pair in pairs.items()
        }


def _enriched_values(
    model: Model, N: int, M: int, indices: list[int], digits: int, bits: int
) -> dict[int, arb]:
    def attempt(bits: int) -> tuple[dict[int, arb], float]:
        found = enriched_pencils(model, N, M, indices[-1], bits).values(indices)
        with working_precision(bits + 32):
            values = {k: value / model.half_length() ** 2 for k, value in found.items()}
        return values, max(shortfall(x, digits) for x in values.values())

    return with_enough_precision(bits, attempt)


def shortfall(x: arb, digits: int) -> float:
    """Return the bits that x lacks for so many significant digits."""
    return missing_bits([x], -estimated_log2(target_radius(x, digits))) if x.is_finite() else math.inf
