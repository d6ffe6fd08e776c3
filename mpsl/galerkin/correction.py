"""The order p of the error in λ^(N), and the paper's correction μ^(N).

At an end where a term has the exponent δ, let δ̂ = δ - κ, with κ = 1 under Dirichlet's condition and
0 otherwise. Zeros of g at that end are already part of δ. The term's order there is 6 - 4 δ̂.
"""

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from flint import arb

from mpsl.equation.equation import Term
from mpsl.formulas.enclosures.chart import Chart
from mpsl.formulas.enclosures.evaluate import constant, taylor
from mpsl.formulas.expression import ONE, Expr, whole
from mpsl.galerkin.model import Model, nonzero_difference
from mpsl.galerkin.number_kinds import Arithmetic
from mpsl.galerkin.retry import missing_bits, with_enough_precision

LEFT, RIGHT = 0, 1


def predicted_order(model: Model) -> arb | None:
    """Return the p in λ^(N) - λ = O(N^-p), or None if q is analytic at both ends."""
    orders = [_order(model, term, end) for end in (LEFT, RIGHT) for term in _rough_terms(model, end)]
    return reduce(arb.min, orders) if orders else None


def end_value(legendre: np.ndarray, model: Model, end: int, arithmetic: Arithmetic) -> Any:
    """Return z at an end or, under Dirichlet's condition, its slope into the interval."""
    if model.dirichlet[end]:
        j = np.arange(len(legendre))
        legendre = legendre * arithmetic.integers(-(j * (j + 1) // 2))
    even, odd = legendre[::2].sum(), legendre[1::2].sum()
    return even - odd if end == LEFT else even + odd


@dataclass(frozen=True)
class Correction:
    """Λ^(N) - h² μ^(N) = left · Z_L² + mixed · Z_L Z_R + right · Z_R², for Z from `end_value`."""

    model: Model
    arithmetic: Arithmetic
    left: Any
    mixed: Any
    right: Any

    @classmethod
    def of(cls, model: Model, N: int, arithmetic: Arithmetic) -> "Correction":
        def attempt(_bits: int) -> tuple[list[arb], float]:
            form = _quadratic_form(model, N)
            size = sum(map(abs, form), arb(1))
            return form, missing_bits((c / size.mid() for c in form), arithmetic.bits + 16)

        form = with_enough_precision(arithmetic.bits + 48 + model.offset_bits(), attempt)
        return cls(model, arithmetic, *map(arithmetic.scalar, form))

    def __call__(self, legendre: np.ndarray) -> Any:
        """Return the sum of the paper's Δ̂_ij, from the Legendre coefficients of z_N with ∫z² = 1."""
        z_left, z_right = (end_value(legendre, self.model, end, self.arithmetic) for end in (LEFT, RIGHT))
        return self.left * z_left * z_left + self.mixed * z_left * z_right + self.right * z_right * z_right


def _quadratic_form(model: Model, N: int) -> list[arb]:
    def decayed(end: int) -> list[tuple[arb, arb]]:
        terms = _rough_terms(model, end)
        orders = [_order(model, term, end) for term in terms]
        return [(_sigma(model, t, end) * (N + 1) ** (-p / 2), p) for t, p in zip(terms, orders, strict=True)]

    def square(parts: list[tuple[arb, arb]]) -> arb:
        return sum((2 * s * t / (p + r) for s, p in parts for t, r in parts), arb(0))

    left, right = decayed(LEFT), decayed(RIGHT)
    mixed = sum((s * t for s, _ in left for t, _ in right), arb(0)) * (-1) ** N / (N + 1)
    return [square(left), mixed, square(right)]


def _sigma(model: Model, term: Term, end: int) -> arb:
    """Return the paper's σ, divided by the 2^κ of the other end that turns Z into its ẑ."""
    own, other = _exponents(term, end)
    kappa, room = model.dirichlet[end], nonzero_difference(ONE, own)
    g = taylor(term.g, arb(0), arb(1), 2, Chart((model.piece.left, model.piece.right)[end]))[0]
    omega = (1 + room) * 2 ** (1 + room + int(kappa) - constant(other))
    return model.factor(term) * g * omega * (room + int(kappa)).gamma() * (1 - room - int(kappa)).rgamma()


def _rough_terms(model: Model, end: int) -> list[Term]:
    return [term for term in model.piece.q if whole(_exponents(term, end)[0]) is None]


def _order(model: Model, term: Term, end: int) -> arb:
    return 6 - 4 * (constant(_exponents(term, end)[0]) - int(model.dirichlet[end]))


def _exponents(term: Term, end: int) -> tuple[Expr, Expr]:
    """Return the exponent at this end, and the one at the other."""
    return (term.gamma, term.beta) if end == LEFT else (term.beta, term.gamma)
