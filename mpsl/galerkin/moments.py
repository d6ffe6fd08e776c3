"""The moments <q, P_m>, which are the first column of Q̂.

A term contributes g(H) M, where M_m = <w, P_m> for the weight w = h^(2-β-γ) (1 - t)^-β (1 + t)^-γ,
and g is replaced by a Chebyshev sum. As |P_m| <= 1, an error ε in g moves each moment by at most ε M_0.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from flint import arb, arb_poly

from mpsl.arithmetic.bounds import estimated_log2, plus_minus
from mpsl.arithmetic.precision import working_precision
from mpsl.equation.equation import Term
from mpsl.formulas.exact.algebra import subtract
from mpsl.formulas.expression import ONE, ZERO, Expr
from mpsl.galerkin.chebyshev import ChebyshevSeries, expand
from mpsl.galerkin.legendre import Multiplication
from mpsl.galerkin.model import Model, nonzero_difference
from mpsl.galerkin.number_kinds import Arithmetic, Balls
from mpsl.galerkin.retry import with_enough_precision

_GUARD_BITS = 40

# The exponents of a further factor (1 + t)^left (1 - t)^right.
Powers = tuple[Expr, Expr]
NO_POWERS: Powers = (ZERO, ZERO)


@dataclass(frozen=True)
class Weight:
    """The weight w, by its integral M_0, `skew` = β - γ and `room` = 2 - β - γ."""

    integral: arb
    skew: arb
    room: arb

    @classmethod
    def of(cls, model: Model, term: Term, powers: Powers = NO_POWERS) -> "Weight":
        """Return the weight of the term, times the factor that has these powers."""
        return cls._with(subtract(term.beta, powers[1]), subtract(term.gamma, powers[0]), model.factor(term))

    @classmethod
    def plain(cls, powers: Powers) -> "Weight":
        """Return (1 + t)^left (1 - t)^right."""
        return cls._with(subtract(ZERO, powers[1]), subtract(ZERO, powers[0]), arb(1))

    @classmethod
    def _with(cls, beta: Expr, gamma: Expr, factor: arb) -> "Weight":
        right, left = nonzero_difference(ONE, beta), nonzero_difference(ONE, gamma)
        if not (left > 0 and right > 0):
            raise AssertionError("the weight is not integrable")
        room = left + right
        skew = arb(0) if beta == gamma else left - right
        integral = 2 ** (room - 1) * left.gamma() * right.gamma() / room.gamma()
        return cls(factor * integral, skew, room)

    def legendre_moments(self, count: int, arithmetic: Arithmetic) -> np.ndarray:
        """Return M_m, from (m+1)(m+2-β-γ) M_(m+1) = (2m+1)(β-γ) M_m + m(m-1+β+γ) M_(m-1)."""
        integral, skew, room = map(arithmetic.scalar, (self.integral, self.skew, self.room))
        M = [integral, integral * skew / room]
        for m in range(1, count - 1):
            M.append(((2 * m + 1) * skew * M[m] + m * (m + 1 - room) * M[m - 1]) / ((m + 1) * (m + room)))
        return np.array(M[:count], dtype=arithmetic.dtype)

    def chebyshev_moments(self, count: int) -> list[arb]:
        """Return τ_m = <w, T_m>, from (m+2-β-γ) τ_(m+1) = 2(β-γ) τ_m + (m-2+β+γ) τ_(m-1)."""
        tau = [self.integral, self.integral * self.skew / self.room]
        for m in range(1, count - 1):
            tau.append((2 * self.skew * tau[m] + (m - self.room) * tau[m - 1]) / (m + self.room))
        return tau[:count]


@dataclass(frozen=True)
class ExpandedTerm:
    """A term with the polynomial for its g, and a few digits of the integral of its weight."""

    term: Term
    g: ChebyshevSeries
    integral: arb

    def estimated_size(self) -> float:
        """Return the size of the numbers that its moments are summed from."""
        with working_precision(64):
            return float(sum(map(abs, self.g.coefficients)) * self.integral)


def potential_moments(
    model: Model, count: int, arithmetic: Arithmetic, terms: Iterable[Term] | None = None
) -> np.ndarray:
    """Return <h² q, P_m> for m < count, or the same for the sum of other `terms`."""
    expanded = expanded_terms(model, model.piece.q if terms is None else terms, arithmetic.bits)
    return summed_moments(model, expanded, count, arithmetic)


def expanded_terms(model: Model, terms: Iterable[Term], bits: int) -> list[ExpandedTerm]:
    """Expand the g of each term to `bits` bits."""
    weights = ((term, _estimated_integral(model, term)) for term in terms)
    return [ExpandedTerm(term, expand(model, term.g, bits, estimated_log2(w)), w) for term, w in weights]


def _estimated_integral(model: Model, term: Term) -> arb:
    def attempt(_bits: int) -> tuple[arb, float]:
        integral = Weight.of(model, term).integral
        return integral, 0 if integral.is_finite() and integral > 0 else math.inf

    return with_enough_precision(64, attempt)


def summed_moments(
    model: Model, expanded: list[ExpandedTerm], count: int, arithmetic: Arithmetic, powers: Powers = NO_POWERS
) -> np.ndarray:
    parts, longest = [(part.term, part.g) for part in expanded], arithmetic.longest_recurrence(count)
    # The long expansions share the change from T_m to P_m, which is most of their cost.
    groups = [[(term, g)] for term, g in parts if g.degree <= longest]
    groups.append([(term, g) for term, g in parts if g.degree > longest])
    total = arithmetic.array([arb(0)] * count)
    for group in filter(None, groups):
        moments = term_moments(model, group, count, arithmetic, powers)
        with arithmetic.guarded(_GUARD_BITS):
            total = total + moments
    return total


def term_moments(
    model: Model,
    terms: list[tuple[Term, ChebyshevSeries]],
    count: int,
    arithmetic: Arithmetic,
    powers: Powers = NO_POWERS,
) -> np.ndarray:
    """Return <Σ g w, P_m> for m < count. Balls include the errors of the expansions."""
    degree = max(g.degree for _, g in terms)
    short = len(terms) == 1 and degree <= arithmetic.longest_recurrence(count)
    # In Clenshaw's recurrence radii grow by a factor 1 + √2 a step, although the errors do not.
    growth = 4 * degree // 3 if short and isinstance(arithmetic, Balls) else 0
    with arithmetic.guarded(_GUARD_BITS + growth):
        parts = [(g, Weight.of(model, term, powers)) for term, g in terms]
        if short:
            moments = by_clenshaw(*parts[0], count, arithmetic)
        else:
            moments = arithmetic.array(by_convolution(parts, count))
        error = sum((g.error * weight.integral for g, weight in parts), arb(0))
        return moments + arithmetic.scalar(plus_minus(error))


def by_clenshaw(g: ChebyshevSeries, weight: Weight, count: int, arithmetic: Arithmetic) -> np.ndarray:
    """Return Σ c_j T_j(H) M, as the paper does."""
    c, degree = arithmetic.array(g.coefficients), g.degree
    M = weight.legendre_moments(count + degree, arithmetic)
    H = Multiplication(arithmetic.integers(np.arange(len(M))))
    later, current = np.zeros_like(M), M * c[degree]
    for j in reversed(range(degree)):
        shifted, length = H(current), count + j
        later, current = current, M[:length] * c[j] + (shifted + shifted if j else shifted) - later[:length]
    return current


def by_convolution(parts: list[tuple[ChebyshevSeries, Weight]], count: int) -> list[arb]:
    """Return the sum of such moments as balls, in a time that is nearly linear in the degree of each g.

    As 2 T_j T_m = T_(j+m) + T_|j-m|, one product of polynomials gives the moments against T_m. Then
    P_m = Σ_j a_j a_(m-j) T_|m-2j| with a_j = binomial(2j, j) / 4^j, which is a convex combination.
    """
    against_T = np.sum([_against_chebyshev(g, weight, count) for g, weight in parts], axis=0)
    a = np.cumprod(np.array([arb(1)] + [arb(2 * j - 1) / (2 * j) for j in range(1, count)]))
    moments = []
    for m in range(count):
        half = (m + 1) // 2
        paired = 2 * ((a[:half] * a[m : m - half : -1]) @ against_T[m:0:-2]) if m else arb(0)
        moments.append(paired if m % 2 else paired + a[half] * a[half] * against_T[0])
    return moments


def _against_chebyshev(g: ChebyshevSeries, weight: Weight, count: int) -> np.ndarray:
    tau = weight.chebyshev_moments(count + g.degree)
    product = arb_poly(g.coefficients[::-1]) * arb_poly(tau[count - 1 : 0 : -1] + tau)
    middle = g.degree + count - 1
    return np.array([(product[middle + m] + product[middle - m]) / 2 for m in range(count)])
