"""The enclosure: λ^(N) from above, and the comparison pencil from below.

This file only chooses the ceilings, depths and precisions. The proof holds for any choice.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

from flint import arb, ctx

from mpsl.arithmetic.ball import GUARD_DIGITS, target_radius
from mpsl.arithmetic.bounds import estimated_log2, scaled_floor, to_arb
from mpsl.arithmetic.precision import bits_for_digits, working_precision
from mpsl.errors import CertificationError
from mpsl.galerkin.eigenpairs import eigenpairs_at
from mpsl.galerkin.enclosure.comparison import ComparisonPencil, LowerBound
from mpsl.galerkin.enclosure.potential import ShiftedPotential, estimated_interior_values
from mpsl.galerkin.enclosure.refusal import too_small
from mpsl.galerkin.model import Model
from mpsl.galerkin.results import estimated_order
from mpsl.galerkin.retry import missing_bits, with_enough_precision
from mpsl.output.progress import track

_LEAST_BITS = 64
_GUARD_BITS = 32
_GRID_BITS = 64
_ROUGH_DIGITS = 10
# Rounding may widen an enclosure by this fraction.
_ROUNDING_SHARE = 2.0**-8
# An eigenvalue gets a pencil of its own if sharing one may account for this fraction of its width.
_LOSS_SHARE = 0.75


def enclose_true_eigenvalues(model: Model, N: int, upper: Mapping[int, arb], digits: int) -> dict[int, arb]:
    """Return a ball that holds the true λ_k, for each k (from 1) whose λ_k^(N) is enclosed in `upper`.

    Its width is a little more than λ_k^(N) - λ_k, but need not fall below what `digits` asks for.
    Raise CertificationError if N is too small for a lower bound.
    """
    with working_precision(_LEAST_BITS):
        size = max(estimated_log2(value) for value in upper.values()) + 2 * estimated_log2(
            model.half_length()
        )
    with working_precision(bits_for_digits(digits + GUARD_DIGITS) + _LEAST_BITS + math.ceil(max(size, 0))):
        h = model.half_length()
        h_squared = h * h
        search = _CeilingSearch(
            model,
            N,
            digits,
            upper=_fit_for_ceilings(model, N, {k: value * h_squared for k, value in upper.items()}),
            finest={k: target_radius(value, digits) * h_squared for k, value in upper.items()},
        )
        lower = {k: value / h_squared for k, value in search.lower_bounds().items()}
        if any(lower[k] > upper[k] for k in upper):
            raise CertificationError("a lower bound exceeds its upper bound; this is a fault in mpsl")
        return {k: lower[k].union(upper[k]) for k in upper}


def rough_lower_bounds(model: Model, N: int, near: Mapping[int, arb]) -> dict[int, arb]:
    """Return a ball around a number that is at most Λ_k, for each k <= N in `near`, which estimates Λ_k.

    They are meant to prove gaps of 1 or more. Raise CertificationError if N is too small.
    """
    search = _CeilingSearch(model, N, _ROUGH_DIGITS, dict(near), dict.fromkeys(near, arb(_ROUNDING_SHARE)))
    return {k: bound.value for k, bound in search.shared_bounds().items()}


def _fit_for_ceilings(model: Model, N: int, upper: dict[int, arb]) -> dict[int, arb]:
    """Return balls for Λ^(N) of radius below 1, which `digits` does not give if q holds a huge constant.

    Whatever a ceiling has to spare is taken from D.
    """

    def attempt(bits: int) -> tuple[dict[int, arb], float]:
        values = {k: pair.value for k, pair in eigenpairs_at(model, N, list(upper), bits).items()}
        return values, missing_bits(values.values(), 0)

    return upper if missing_bits(upper.values(), 0) <= 0 else with_enough_precision(ctx.prec, attempt)


@dataclass(frozen=True)
class _CeilingSearch:
    """`upper` holds Λ_k^(N), and `finest` the radius that the digits ask for, both scaled to (-1, 1)."""

    model: Model
    N: int
    digits: int
    upper: dict[int, arb]
    finest: dict[int, arb]

    def lower_bounds(self) -> dict[int, arb]:
        shared = self.shared_bounds()
        return {k: self._sharpened(k, shared[k]) for k in track(sorted(shared), "enclosing eigenvalues")}

    def shared_bounds(self) -> dict[int, LowerBound]:
        shared: dict[int, LowerBound] = {}
        # A ceiling far below q would make f, and with it R, large for nothing.
        lowest_ceiling = reduce(arb.min, (value for _, value in estimated_interior_values(self.model)))
        while pending := sorted(self.upper.keys() - shared.keys()):
            shared |= self._group_bounds(pending, lowest_ceiling)
        return shared

    def _group_bounds(self, pending: list[int], lowest_ceiling: arb) -> dict[int, LowerBound]:
        """Bound the last of the indices, and those that lose little by sharing its pencil."""
        top = self.upper[pending[-1]]
        comparison = self._comparison(top.max(lowest_ceiling))
        # D grows no faster than the ceiling falls, so none of these could have more than twice this D.
        group = [k for k in pending if top.mid() - self.upper[k].mid() <= max(comparison.margin, 0)]
        # An enclosure wider than this says too little to be worth having.
        bottom = self.upper[group[0]]
        widest = abs(bottom).min(arb(comparison.degree**3)) + 10
        found = self._bounds_above(bottom - widest, comparison, group)
        if group[-1] not in found:
            raise too_small(comparison, group[-1], top, self.digits)
        return found

    def _sharpened(self, k: int, bound: LowerBound) -> arb:
        """Try again between the two bounds if that promises much, as it does where q is smooth."""
        width = self.upper[k] - bound.value
        if not (width > 4 * self.finest[k] and bound.estimated_loss > width * _LOSS_SHARE):
            return bound.value
        own = self._bounds_above(bound.value, self._comparison(self.upper[k]), [k])
        return own.get(k, bound).value.max(bound.value)

    def _comparison(self, ceiling: arb) -> ComparisonPencil:
        return ComparisonPencil(ShiftedPotential(self.model, _fraction_above(ceiling)), self.N + 1)

    def _bounds_above(
        self, floor: arb, comparison: ComparisonPencil, group: list[int]
    ) -> dict[int, LowerBound]:
        ceiling = to_arb(comparison.potential.ceiling)
        depth = _fraction_above(ceiling - floor)

        def attempt(bits: int) -> tuple[dict[int, LowerBound], float]:
            found = comparison.lower_bounds(group, depth, bits)
            return found, max((self._shortfall(k, bound.value) for k, bound in found.items()), default=0)

        # A width near N^-p needs only that many bits, however many digits λ^(N) has.
        for_width = estimated_order(self.model) * math.log2(self.N + 1) + max(0, estimated_log2(ceiling))
        bits = math.ceil(min(for_width, bits_for_digits(self.digits + GUARD_DIGITS))) + _GUARD_BITS
        return with_enough_precision(max(bits, _LEAST_BITS), attempt)

    def _shortfall(self, k: int, lower: arb) -> float:
        tolerance = ((self.upper[k] - lower).abs_lower() * _ROUNDING_SHARE).max(self.finest[k])
        return missing_bits([lower], -estimated_log2(tolerance))


def _fraction_above(x: arb) -> Fraction:
    """Return a short binary fraction that exceeds x by very little."""
    return Fraction(int(scaled_floor(x.upper(), _GRID_BITS)) + 1, 2**_GRID_BITS)
