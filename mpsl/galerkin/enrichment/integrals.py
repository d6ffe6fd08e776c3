"""The integrals ∫ F u v of singular functions, from the paper's moments with shifted exponents."""

from collections.abc import Callable, Iterable
from functools import reduce
from operator import add as plus

import numpy as np
from flint import arb, arb_mat

from mpsl.equation.equation import Term
from mpsl.formulas.exact.algebra import add
from mpsl.formulas.expression import ONE
from mpsl.galerkin.enrichment.functions import Functions
from mpsl.galerkin.legendre import fixed_legendre_matrix, legendre_columns
from mpsl.galerkin.model import Model
from mpsl.galerkin.moments import NO_POWERS, ExpandedTerm, Powers, Weight, expanded_terms, summed_moments
from mpsl.galerkin.number_kinds import Balls

# The powers of 1 - t².
BUBBLE: Powers = (ONE, ONE)

# Legendre's recurrence in balls loses 1.28 bits a column. Past so many, it runs in fixed point.
_MOST_BALL_COLUMNS = 48


class Density:
    """A function F, by the moments of (1 + t)^left (1 - t)^right F against the Legendre polynomials.

    Its methods work at the caller's precision, and keep the matrices that they build.
    """

    def __init__(self, moments: Callable[[Powers, int], np.ndarray], bits: int) -> None:
        self._moments, self._bits = moments, bits
        self._matrices: dict[tuple[Powers, int, int], arb_mat] = {}

    @classmethod
    def one(cls, bits: int) -> "Density":
        return _One(lambda powers, count: Weight.plain(powers).legendre_moments(count, Balls(bits)), bits)

    @classmethod
    def of(cls, model: Model, terms: list[ExpandedTerm], bits: int) -> "Density":
        """Return h² times the sum of the terms."""
        return cls(lambda powers, count: summed_moments(model, terms, count, Balls(bits), powers), bits)

    @classmethod
    def expanded(cls, model: Model, terms: Iterable[Term], bits: int) -> "Density":
        return cls.of(model, expanded_terms(model, terms, bits), bits)

    def against_legendre(self, u: Functions, count: int, powers: Powers = NO_POWERS) -> arb_mat:
        """Enclose ∫ (1 + t)^left (1 - t)^right F P_n u_j for n < count."""
        return reduce(plus, (self._of_part(_joined(powers, own), p, count) for own, p in u.parts.items()))

    def products(self, u: Functions, v: Functions, powers: Powers = NO_POWERS) -> arb_mat:
        """Enclose ∫ (1 + t)^left (1 - t)^right F u_i v_j."""
        terms = (
            p.transpose() * self.against_legendre(v, p.nrows(), _joined(powers, own))
            for own, p in u.parts.items()
        )
        return reduce(plus, terms)

    def _of_part(self, powers: Powers, legendre: arb_mat, count: int) -> arb_mat:
        columns = legendre.nrows()
        key = powers, max(count, columns), min(count, columns)
        if key not in self._matrices:
            self._matrices[key] = self._matrix(*key)
        matrix = self._matrices[key]
        return (matrix if count >= columns else matrix.transpose()) * legendre

    def _matrix(self, powers: Powers, rows: int, columns: int) -> arb_mat:
        """Enclose ∫ (1 + t)^left (1 - t)^right F P_m P_n for m < rows and n < columns <= rows."""
        if columns <= _MOST_BALL_COLUMNS:
            return arb_mat(legendre_columns(self._moments(powers, rows + columns - 1), columns).tolist())
        square = fixed_legendre_matrix(self._moments(powers, 2 * rows - 1), self._bits)
        return arb_mat(square.balls()[:, :columns].tolist())


class _One(Density):
    """F = 1, for which the Legendre polynomials are orthogonal."""

    def _of_part(self, powers: Powers, legendre: arb_mat, count: int) -> arb_mat:
        if powers != NO_POWERS or count != legendre.nrows():
            return super()._of_part(powers, legendre, count)
        norms = (arb(2) / (2 * n + 1) for n in range(count))
        return arb_mat([[x * norm for x in row] for row, norm in zip(legendre.tolist(), norms, strict=True)])


def _joined(one: Powers, other: Powers) -> Powers:
    return add(one[0], other[0]), add(one[1], other[1])
