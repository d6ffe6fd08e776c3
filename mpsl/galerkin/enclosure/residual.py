"""How far a Ritz function is from an eigenfunction, in the dual of the energy norm.

The norm is that of b(v) = a(v) + σ ‖v‖², which is at least (‖v'‖² + ‖v‖²)/2. A function z of the
enriched space satisfies both conditions, so a(z, v) - ρ <z, v> = ∫ r v with r = -z'' + (h² q - ρ) z.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import arb

from mpsl.arithmetic.bounds import plus_minus
from mpsl.galerkin.enclosure.potential import square_terms
from mpsl.galerkin.enrichment.functions import Functions
from mpsl.galerkin.enrichment.integrals import BUBBLE, Density
from mpsl.galerkin.enrichment.ritz import EnrichedPencil, RitzPair
from mpsl.galerkin.model import Model

# Only the diagonal of the products of so many functions is wanted.
_AT_ONCE = 32


@dataclass(frozen=True)
class Residuals:
    """Each ball that it returns holds a number that is at least the norm of a residual.

    `sigma` must come from `coercive_shift`. The radii are those of rounding at `bits` bits.
    """

    model: Model
    sigma: arb
    bits: int

    def of_ritz_functions(self, pencil: EnrichedPencil, pairs: list[RitzPair]) -> list[arb]:
        """Bound the residuals of the exact Ritz functions, each at its exact Ritz value."""
        found: list[arb] = []
        for start in range(0, len(pairs), _AT_ONCE):
            batch = pairs[start : start + _AT_ONCE]
            norms = self.of_functions(pencil.functions(batch), [pair.value.mid() for pair in batch])
            found += (
                norm + plus_minus(self.rounding_bound(pencil, pair))
                for norm, pair in zip(norms, batch, strict=True)
            )
        return found

    def of_functions(self, z: Functions, centres: list[arb]) -> list[arb]:
        """Bound sup |∫ r v| over b(v) = 1, for each function with its ρ from `centres`.

        Split v into a line and a part v₀ that vanishes at both ends. The bubbles give
        ∫ v₀²/(1 - t²) <= ‖v'‖²/2 <= 1, and the sizes of the line's coefficients sum to at most sup |v| <= √3.
        """
        one, potential, squared = self._densities
        free = z.free_operator(-np.array(centres))
        squares = one.products(free, free, BUBBLE) + 2 * potential.products(free, z, BUBBLE)
        squares += squared.products(z, z)
        moments = one.against_legendre(free, 2) + potential.against_legendre(z, 2)
        bounds = [
            _root(squares[j, j]) + arb(3).sqrt() * abs(moments[0, j]).max(abs(moments[1, j]))
            for j in range(len(z))
        ]
        return bounds

    def rounding_bound(self, pencil: EnrichedPencil, pair: RitzPair) -> arb:
        """Bound what the errors of the coefficients and of the midpoint ρ add to a residual.

        As ‖v‖² <= 2 b(v), an error e in the function adds at most (1 + 2 |ρ + σ|) √b(e).
        """
        entry_bound = (
            pencil.stiffness.entry_bound() + abs(self.sigma + pencil.shift) * pencil.mass.entry_bound()
        )
        by_function = (1 + 2 * abs(pair.value + self.sigma)) * entry_bound.sqrt() * pair.error
        return by_function + arb(2).sqrt() * pair.value.rad()

    @cached_property
    def _densities(self) -> tuple[Density, Density, Density]:
        """1, h² q and (1 - t²) (h² q)²."""
        model, terms = self.model, self.model.piece.q
        expanded = (Density.expanded(model, these, self.bits) for these in (terms, square_terms(terms)))
        return Density.one(self.bits), next(expanded), next(expanded)


def _root(square: arb) -> arb:
    """Enclose the root of a number in the ball that is known not to be negative."""
    return square.abs_lower().sqrt().union(square.abs_upper().sqrt())
