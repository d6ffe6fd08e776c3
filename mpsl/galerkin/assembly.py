"""The stages from a problem to the pencil (A + Q) ζ = Λ B ζ, in any kind of number."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import arb

from mpsl.arithmetic.bounds import estimated_log2
from mpsl.galerkin.basis import Basis, galerkin_basis
from mpsl.galerkin.fixed_matrix import FixedMatrix
from mpsl.galerkin.legendre import fixed_legendre_matrix, legendre_matrix
from mpsl.galerkin.model import Model
from mpsl.galerkin.moments import ExpandedTerm, expanded_terms, summed_moments
from mpsl.galerkin.number_kinds import Arithmetic, Balls

_GUARD_BITS = 32
_DOMINANT_BITS = 4


@dataclass(frozen=True)
class Assembly:
    """Each stage is computed when it is first read. All are on (-1, 1), for the potential h² q."""

    model: Model
    N: int
    arithmetic: Arithmetic

    @cached_property
    def basis(self) -> Basis:
        return galerkin_basis(self.model, self.N, self.arithmetic)

    @property
    def blocks(self) -> list[Basis]:
        """The bases of the pencils to solve: a symmetric problem falls into two of half the size."""
        return self.basis.halves() if self.model.symmetric else [self.basis]

    @cached_property
    def terms(self) -> list[ExpandedTerm]:
        return expanded_terms(self.model, self.model.piece.q, self.arithmetic.bits)

    @cached_property
    def moments(self) -> np.ndarray:
        return summed_moments(self.model, self.terms, 2 * self.N + 3, self.arithmetic)

    @cached_property
    def q_hat(self) -> np.ndarray:
        if isinstance(self.arithmetic, Balls):
            return fixed_legendre_matrix(self.moments, self.arithmetic.bits).balls()
        degrees = self.arithmetic.integers(np.arange(len(self.moments)))
        return legendre_matrix(self.moments, degrees, np.true_divide)

    @cached_property
    def pencils(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """A + Q and B for each block."""
        return [
            (block.stiffness(self.arithmetic) + block.project(self.q_hat), block.mass(self.arithmetic))
            for block in self.blocks
        ]

    @cached_property
    def shift(self) -> arb:
        """An exact number s near the mean of h² q if that mean dominates, or else 0; for balls only.

        Beside a large constant, float64 could not tell the eigenvalues apart.
        """
        first, *rest = map(estimated_log2, self.moments)
        with self.arithmetic.guarded(_GUARD_BITS):
            return (self.moments[0] / 2).mid() if first > max(rest) + _DOMINANT_BITS else arb(0)

    def fixed_pencils(self, scale: int) -> list[tuple[FixedMatrix, FixedMatrix]]:
        """Enclose A + Q - sB and B for each block in fixed point, from an assembly in balls."""
        with self.arithmetic.guarded(_GUARD_BITS):
            moments = self.moments.copy()
            moments[0] -= 2 * self.shift  # the only moment that a constant has
            q_hat = fixed_legendre_matrix(moments, scale)
            return [
                (
                    FixedMatrix.from_balls(block.stiffness(self.arithmetic), scale)
                    + block.project_fixed(q_hat),
                    FixedMatrix.from_balls(block.mass(self.arithmetic), scale),
                )
                for block in self.blocks
            ]
