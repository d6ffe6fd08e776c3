"""The enclosure from the enriched space: the Ritz value from above, and its residual from below.

Let ρ_k <= ... <= ρ_l be Ritz values whose functions have residuals of at most ε_i, and let
ρ_l < β <= Λ_(l+1). Then Λ_k >= ρ_k - Σ (β + σ) ε_i² / (β - ρ_i). For l = k that is Kato and Temple's
inequality, and otherwise a form of Lehmann's. docs/proofs-enriched.md has the proof.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from flint import arb

from mpsl.arithmetic.ball import target_radius
from mpsl.arithmetic.bounds import Undecided, estimated_log2
from mpsl.arithmetic.precision import working_precision
from mpsl.errors import CertificationError
from mpsl.galerkin.enclosure.bounds import enclose_true_eigenvalues, rough_lower_bounds
from mpsl.galerkin.enclosure.residual import Residuals
from mpsl.galerkin.enclosure.steer_sizes import estimated_gap_sizes, estimated_run_lengths
from mpsl.galerkin.enrichment.ritz import EnrichedPencils, RitzPair, enriched_pencils
from mpsl.galerkin.model import Model
from mpsl.galerkin.retry import first_bits, missing_bits, with_enough_precision

# Rounding may widen an enclosure by this fraction.
_ROUNDING_SHARE = 2.0**-6


@dataclass(frozen=True)
class RitzBounds:
    """`upper` holds Ritz value k, which is at least λ_k, and `lower` a number that is at most λ_k.

    `lower` is None if N is too small to prove a gap above λ_k.
    """

    lower: arb | None
    upper: arb


def temple_loss(values: list[arb], residuals: list[arb], floor: arb, sigma: arb) -> arb:
    """Return how far Λ_k can lie below ρ_k, for the Ritz values ρ_k, ..., ρ_l and a `floor` β <= Λ_(l+1)."""
    if not (values and all(value < floor for value in values)):
        raise Undecided("the Ritz values are not proved to lie below the gap")
    loss_bound = arb(0)
    for value, residual in zip(values, residuals, strict=True):
        loss_bound += (floor + sigma) * residual * residual / (floor - value)
    return loss_bound


def _residual_norms(pencils: EnrichedPencils, pairs: Mapping[int, RitzPair]) -> dict[int, arb]:
    residuals, step = Residuals(pencils.model, pencils.sigma, pencils.bits), len(pencils.blocks)
    norms: dict[int, arb] = {}
    for parity, pencil in enumerate(pencils.blocks):
        own = [k for k in pairs if (k - 1) % step == parity]
        norms |= zip(own, residuals.of_ritz_functions(pencil, [pairs[k] for k in own]), strict=True)
    return norms


@dataclass(frozen=True)
class Encloser:
    """Encloses the eigenvalues of these indices, counted from 1, in spaces of any size.

    `floors` keeps, for each k, the best exact number so far that is proved to be at most Λ_k.
    """

    model: Model
    indices: list[int]
    digits: int
    floors: dict[int, arb] = field(default_factory=dict, init=False)

    def brackets(self, N: int, M: int) -> dict[int, RitzBounds]:
        """Return what this space proves, with rounding that neither `digits` nor the widths would show."""

        def attempt(bits: int) -> tuple[dict[int, RitzBounds], float]:
            pencils = enriched_pencils(self.model, N, M, self.indices[-1], bits)
            with working_precision(pencils.bits):
                found = self._brackets(pencils, N)
                return found, max(map(self._missing_bits, found.values()))

        return with_enough_precision(first_bits(self.digits) + 32, attempt)

    def _brackets(self, pencils: EnrichedPencils, N: int) -> dict[int, RitzBounds]:
        step, lengths = len(pencils.blocks), estimated_run_lengths(pencils, self.indices)
        runs = {k: range(k, k + lengths[k] * step, step) for k in self.indices}
        # A run's `stop` is the next index of its pencil, which may have no Ritz value.
        pairs = pencils.by_parity({i for run in runs.values() for i in (*run, run.stop)})
        ritz = {i: pair.value for i, pair in pairs.items()}
        self._raise_floors(pencils.model, {run.stop: ritz[run[-1]] for run in runs.values()}, ritz, N)
        closed = {k: run for k, run in runs.items() if self._clears(run.stop, ritz[run[-1]])}
        norms = _residual_norms(pencils, {i: pairs[i] for run in closed.values() for i in run})
        losses = {
            k: temple_loss(
                [ritz[i] for i in run], [norms[i] for i in run], self.floors[run.stop], pencils.sigma
            )
            for k, run in closed.items()
        }
        square, upper = self.model.half_length() ** 2, pencils.values(self.indices)
        return {
            k: RitzBounds((ritz[k] - losses[k]) / square if k in losses else None, upper[k] / square)
            for k in runs
        }

    def _raise_floors(self, model: Model, below: Mapping[int, arb], ritz: Mapping[int, arb], N: int) -> None:
        """Try to prove that each Λ_k exceeds `below[k]`, by comparison pencils of sizes up to N."""
        for size in estimated_gap_sizes(max(below), N):
            pending = {k: ritz[k] for k in below if k <= size and k in ritz and not self._clears(k, below[k])}
            if pending:
                with suppress(CertificationError):
                    for k, bound in rough_lower_bounds(model, size, pending).items():
                        self.floors[k] = self.floors.get(k, bound).max(bound).lower()

    def _clears(self, k: int, value: arb) -> bool:
        return k in self.floors and self.floors[k] > value

    def _missing_bits(self, bracket: RitzBounds) -> float:
        finest = target_radius(bracket.upper, self.digits)
        missing = missing_bits([bracket.upper], -estimated_log2(finest))
        if bracket.lower is None:
            return missing
        if not bracket.lower.is_finite():
            return math.inf
        tolerance = ((bracket.upper - bracket.lower).abs_lower() * _ROUNDING_SHARE).max(finest / 4)
        return max(missing, missing_bits([bracket.lower], -estimated_log2(tolerance)))


def enclose_at_size(
    model: Model, N: int, M: int, plain: Mapping[int, arb], digits: int
) -> tuple[dict[int, arb], dict[int, arb]]:
    """Return balls for the enriched Ritz value and for the true λ_k, for each k whose λ_k^(N) is in `plain`.

    Where the residual proves no more than the comparison pencil might, that pencil is tried too.
    """
    brackets = Encloser(model, sorted(plain), digits).brackets(N, M)
    upper = {k: bracket.upper for k, bracket in brackets.items()}
    lower = {k: bracket.lower for k, bracket in brackets.items() if bracket.lower is not None}
    with working_precision(first_bits(digits) + 32):
        weak = {k: plain[k] for k in plain if k not in lower or upper[k] - lower[k] > plain[k] - upper[k]}
        try:
            compared = enclose_true_eigenvalues(model, N, weak, digits) if weak else {}
        except CertificationError:
            if lower.keys() != upper.keys():
                raise
            compared = {}
        for k, ball in compared.items():
            lower[k] = lower.get(k, ball.lower()).max(ball.lower())
        return upper, {k: lower[k].union(upper[k]) for k in upper}
