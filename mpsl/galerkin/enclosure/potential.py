"""The shifted potential f = h² q - C on (-1, 1), and what the lower bound needs to know about it.

f itself is unbounded and need not be square integrable. As every exponent is below 1, (1 - t²) f is
bounded, and (1 - t²) f² is again a potential of the paper's class.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import combinations_with_replacement

import numpy as np
from flint import acb, arb, ctx, fmpq

from mpsl.arithmetic.bounds import estimated_log2
from mpsl.arithmetic.precision import working_precision
from mpsl.equation.equation import Term
from mpsl.formulas.enclosures.evaluate import constant, value_at
from mpsl.formulas.exact.algebra import MINUS_ONE
from mpsl.formulas.expression import ONE, ZERO, Number, Power, Product, Sum
from mpsl.galerkin.chebyshev import MAX_SIZE_BITS, ChebyshevSeries, expand
from mpsl.galerkin.fixed_matrix import FixedMatrix
from mpsl.galerkin.legendre import fixed_legendre_matrix
from mpsl.galerkin.model import Model, nonzero_difference
from mpsl.galerkin.moments import potential_moments
from mpsl.galerkin.number_kinds import Balls
from mpsl.galerkin.retry import missing_bits, with_enough_precision

_ROUGH_BITS = 64
_MOST_EXTRA_BITS = 500


@dataclass(frozen=True)
class ShiftedPotential:
    """f = h² q - ceiling."""

    model: Model
    ceiling: Fraction

    def matrix(self, size: int, scale: int) -> FixedMatrix:
        """Enclose ∫ f P_i P_j for i, j < size."""
        return self._legendre_matrix(self._terms(), size, scale)

    def square_matrix(self, size: int, scale: int) -> FixedMatrix:
        """Enclose ∫ (1 - t²) f² P_i P_j for i, j < size."""
        return self._legendre_matrix(list(square_terms(self._terms())), size, scale)

    def deficit(self, steps: int) -> arb:
        """Bound -(1 - t²) f from above on [-1, 1], by cells around t = cos(π i / steps), 0 <= i <= steps."""

        def attempt(_bits: int) -> tuple[arb, float]:
            floors = sum(_weighted_floors(self.model, term, steps) for term in self._terms())
            bound = -reduce(arb.min, np.asarray(floors))
            return bound.upper(), 0 if bound.is_finite() else np.inf

        return with_enough_precision(_ROUGH_BITS, attempt)

    def _terms(self) -> list[Term]:
        """Return the terms of f / h² in x. The shift joins the smooth term, so that it cancels there."""
        piece = self.model.piece
        length = Sum((piece.b, Product((MINUS_ONE, piece.a))))
        shift = Product((Number(-4 * self.ceiling), Power(length, Number(Fraction(-2)))))
        smooth = [term for term in piece.q if term.beta == term.gamma == ZERO]
        others = [term for term in piece.q if term not in smooth]
        return [Term(Sum((shift, *(term.g for term in smooth))), ZERO, ZERO), *others]

    def _legendre_matrix(self, terms: list[Term], size: int, scale: int) -> FixedMatrix:
        # The recurrence's own roundings would hide the last bits of better moments.
        accuracy = scale - 2 * size.bit_length()

        def attempt(bits: int) -> tuple[np.ndarray, float]:
            moments = potential_moments(self.model, 2 * size - 1, Balls(bits), terms)
            return moments, missing_bits(moments, accuracy)

        return fixed_legendre_matrix(with_enough_precision(accuracy + 48, attempt), scale)


def square_terms(terms: Iterable[Term]) -> Iterator[Term]:
    """From the terms of f / h², yield those of (1 - t²) f² / h², which is (b - x)(x - a) (f / h²)²."""
    for (i, one), (j, other) in combinations_with_replacement(enumerate(terms), 2):
        yield Term(
            Product((Number(Fraction(1 if i == j else 2)), one.g, other.g)),
            Sum((one.beta, other.beta, MINUS_ONE)),
            Sum((one.gamma, other.gamma, MINUS_ONE)),
        )


def estimated_interior_values(model: Model) -> list[tuple[arb, arb]]:
    """Return a few points t well away from the ends, each with the value of h² q there."""

    def attempt(_bits: int) -> tuple[list[tuple[arb, arb]], float]:
        points = [arb(i) / 5 for i in range(-4, 5)]
        values = [_potential_at(model, t) for t in points]
        return [(t, value.mid()) for t, value in zip(points, values, strict=True)], missing_bits(values, 0)

    return with_enough_precision(_ROUGH_BITS + model.offset_bits(), attempt)


def _potential_at(model: Model, t: arb) -> arb:
    x, total = model.centre() + model.half_length() * t, arb(0)
    for term in model.piece.q:
        weight = (1 - t) ** -constant(term.beta) * (1 + t) ** -constant(term.gamma)
        total += model.factor(term) * value_at(term.g, x) * weight
    return total


def _weighted_floors(model: Model, term: Term, steps: int) -> np.ndarray:
    """Return, for each cell, a lower bound on (1 - t²) h² times the term."""
    # 1 - cos θ = 2 sin²(θ/2) at the edges θ > 0 of the cells. Backwards, these are 1 + cos θ.
    edges = [2 * arb.sin_pi_fmpq(fmpq(2 * i + 1, 4 * steps)) ** 2 for i in range(steps)] + [arb(2)]
    right, left = nonzero_difference(ONE, term.beta), nonzero_difference(ONE, term.gamma)
    rising = np.array([arb(0)] + [edge**right for edge in edges])
    falling = np.array([arb(0)] + [edge**left for edge in edges])[::-1]
    # The weight is not negative, and each of its factors is monotone.
    rising = rising * model.factor(term)
    least, most = rising[:-1] * falling[1:], rising[1:] * falling[:-1]
    # Where the weight is huge g may be tiny, as in x^4.5 exp(-x), so g needs that many more bits.
    size = max(min(max(map(estimated_log2, most)), _MOST_EXTRA_BITS), -MAX_SIZE_BITS)
    bits = _ROUGH_BITS + max(math.ceil(size), 0)
    with working_precision(max(bits, ctx.prec)):
        floors = _cell_floors(expand(model, term.g, bits), steps, tolerance=arb((1, -math.ceil(size) - 2)))
    return np.frompyfunc(arb.min, 2, 1)(floors * least, floors * most)


def _cell_floors(g: ChebyshevSeries, steps: int, tolerance: arb) -> np.ndarray:
    """Return, for 0 <= i <= steps, a lower bound on g(cos θ) for |θ - π i / steps| <= r = π / (2 steps).

    Σ c_j cos jθ is expanded about each centre, until Lagrange's remainder Σ |c_j| (j r)^m / m! is below
    `tolerance` or the error of g. The degrees above `steps` count as part of that error.
    """
    parts, reach = g.coefficients[: steps + 1], arb.pi() / (2 * steps)
    error = sum(map(abs, g.coefficients[steps + 1 :]), g.error)
    floors, order = _at_centres(parts, steps, odd=False) - error, 0
    while True:
        order += 1
        parts = [c * j * reach / order for j, c in enumerate(parts)]
        remainder = sum(map(abs, parts), arb(0))
        if not remainder > tolerance.max(error):
            return floors - remainder
        floors -= abs(_at_centres(parts, steps, odd=order % 2 == 1))


def _at_centres(coefficients: list[arb], steps: int, odd: bool) -> np.ndarray:
    """Return Σ c_j cos jθ, or -Σ c_j sin jθ if `odd`, at θ = π i / steps for 0 <= i <= steps."""
    sums = acb.dft([acb(c) for c in coefficients] + [acb(0)] * (2 * steps - len(coefficients)))
    return np.array([value.imag if odd else value.real for value in sums[: steps + 1]])
