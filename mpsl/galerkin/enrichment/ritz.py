"""Proved Ritz values in the enriched space, each with its index and its function.

Some combinations of the singular functions live so close to an end that their energy is beyond the range
that float64 can order. So the pencil is turned over: with G = B + K/τ, the eigenvalues of (-64 B, G) are
θ = -64 τ/(Λ + τ). They rise with Λ, and those that are of no interest gather harmlessly at zero.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.precision import working_precision
from mpsl.galerkin.basis import Basis
from mpsl.galerkin.eigenpairs import merged_pairs
from mpsl.galerkin.enrichment.coercivity import coercive_shift
from mpsl.galerkin.enrichment.functions import Functions
from mpsl.galerkin.enrichment.space import Addition, Border, enriched_space
from mpsl.galerkin.enrichment.steer_basis import estimated_shift_bits
from mpsl.galerkin.fixed_matrix import FixedMatrix
from mpsl.galerkin.model import Model
from mpsl.galerkin.pencil.certified import CertifiedPencil, Pair
from mpsl.galerkin.retry import first_bits, shortfall, with_enough_precision

# This puts θ at the size that CertifiedPencil separates best.
_SPREAD_BITS = 6


@dataclass(frozen=True)
class RitzPair:
    """`value` holds a Ritz value Λ. The exact `coefficients` of R and ψ are those of a Ritz function of
    norm 1 in L², with errors whose sizes sum to at most `error`.
    """

    value: arb
    coefficients: np.ndarray
    error: arb


class EnrichedPencil:
    """One block of the enriched space. `stiffness` encloses A + Q - `shift` · B, and `mass` encloses B."""

    def __init__(
        self,
        block: Basis,
        addition: Addition | None,
        pencil: tuple[FixedMatrix, FixedMatrix],
        shift: arb,
        exponent: int,
        bits: int,
    ) -> None:
        self._block, self._addition, (self.stiffness, self.mass), self.shift = block, addition, pencil, shift
        self._exponent, tau = exponent, 1 << exponent
        definite = self.stiffness.scaled(1, exponent) + self.mass.scaled(tau, exponent)
        turned = self.mass.scaled(-tau << _SPREAD_BITS, exponent)
        self._certified = CertifiedPencil(turned, definite, bits + exponent)

    def __len__(self) -> int:
        return len(self.mass)

    def eigenpairs(self, indices: Iterable[int]) -> dict[int, RitzPair]:
        """Return the pairs for indices of this block counted from 1, or raise Undecided."""
        pairs = self._certified.eigenpairs(indices)
        with working_precision(self.mass.scale + self._exponent + 64):
            return {k: self._turned_back(pair) for k, pair in pairs.items()}

    def functions(self, pairs: list[RitzPair]) -> Functions:
        """Return the functions that have the coefficients of these pairs."""
        columns, size = np.array([pair.coefficients for pair in pairs]).T, len(self._block)
        polynomials = Functions.polynomials(self._block.to_legendre(columns[:size]))
        if self._addition is None:
            return polynomials
        return polynomials + self._addition.functions.combined(columns[size:])

    def _turned_back(self, pair: Pair) -> RitzPair:
        if not pair.value < 0:
            raise Undecided("a Ritz value is not proved finite")
        energy = -(1 << _SPREAD_BITS) / pair.value  # G(z) for a Ritz function z of norm 1
        balls = pair.vector * energy.sqrt()
        # The Euclidean norm is at most √‖G⁻¹‖ times that of G, and the sum of sizes √n times that.
        error = self._certified.residual_factor * pair.error * energy.sqrt() + sum(x.rad() for x in balls)
        value = (energy - 1) * (1 << self._exponent) + self.shift
        return RitzPair(value, np.array([x.mid() for x in balls]), error.upper())


@dataclass(frozen=True, eq=False)
class EnrichedPencils:
    """The pencil, or the even and the odd one. `sigma` is from `coercive_shift`.

    Functions keep their accuracy at the precision `bits`.
    """

    model: Model
    blocks: list[EnrichedPencil]
    sigma: arb
    bits: int

    def values(self, indices: list[int]) -> dict[int, arb]:
        """Enclose the Ritz values Λ of the whole space, for indices counted from 1; or raise Undecided."""
        if len(self.blocks) == 1:
            return {k: pair.value for k, pair in self.blocks[0].eigenpairs(indices).items()}
        with working_precision(self.bits):
            holders = merged_pairs(self.blocks, indices)
            return {k: held[0][1].value.union(held[-1][1].value) for k, held in holders.items()}

    def by_parity(self, indices: Iterable[int]) -> dict[int, RitzPair]:
        """Return the pair that approaches eigenpair k, for those of the indices that the space has.

        Eigenfunction k has k - 1 zeros, so those of a symmetric problem are even and odd in turn.
        """
        step, wanted = len(self.blocks), sorted(indices)
        found: dict[int, RitzPair] = {}
        for parity, pencil in enumerate(self.blocks):
            places = {k: (k - 1) // step + 1 for k in wanted if (k - 1) % step == parity}
            pairs = pencil.eigenpairs(place for place in places.values() if place <= len(pencil))
            found |= {k: pairs[place] for k, place in places.items() if place in pairs}
        return found


def ritz_values(model: Model, N: int, M: int, indices: list[int], digits: int) -> dict[int, arb]:
    """Enclose the Ritz values λ to so many digits, for rising indices counted from 1."""

    def attempt(bits: int) -> tuple[dict[int, arb], float]:
        found = enriched_pencils(model, N, M, indices[-1], bits).values(indices)
        with working_precision(bits + 32):
            values = {k: value / model.half_length() ** 2 for k, value in found.items()}
        return values, max(shortfall(x, digits) for x in values.values())

    return with_enough_precision(first_bits(digits), attempt)


def enriched_pencils(model: Model, N: int, M: int, highest: int, bits: int) -> EnrichedPencils:
    """Assemble the pencils for the indices up to `highest`, aiming at 2^-bits."""
    # The bound for Q̂ costs a factor N³, the norm of G⁻¹ a factor N², and turning back up to N⁴.
    scale = bits + 7 * N.bit_length() + 16
    space = enriched_space(model, N, M, scale - 2 * N.bit_length())
    assembly, blocks = space.assembly, []
    with assembly.arithmetic.guarded(0):
        sigma, shift = coercive_shift(assembly.model, assembly.terms), assembly.shift
        inner = assembly.fixed_pencils(scale)
        for block, addition, (K, B) in zip(assembly.blocks, space.additions, inner, strict=True):
            if addition is not None:
                stiffness, mass = addition.stiffness, addition.mass
                shifted = Border(
                    stiffness.moments - mass.moments * shift, stiffness.corner - mass.corner * shift
                )
                K, B = _bordered(K, shifted, block), _bordered(B, mass, block)
            exponent = estimated_shift_bits(K, B, highest, sigma + abs(shift))
            blocks.append(EnrichedPencil(block, addition, (K, B), shift, exponent, bits))
    return EnrichedPencils(assembly.model, blocks, sigma, assembly.arithmetic.bits)


def _bordered(inner: FixedMatrix, border: Border, block: Basis) -> FixedMatrix:
    edge = FixedMatrix.from_balls(border.around(np.zeros(inner.integers.shape, object), block), inner.scale)
    integers = edge.integers.copy()
    integers[: len(inner), : len(inner)] = inner.integers
    return FixedMatrix(integers, inner.scale, inner.radius + edge.radius)
