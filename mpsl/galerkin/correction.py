"""The order p of the error in λ^(N), and the paper's correction μ^(N).

At an end where a term has the exponent δ, let δ̂ = δ - κ, with κ = 1 under Dirichlet's condition and
0 otherwise. Zeros of g at that end are already part of δ. The term's order there is 6 - 4 δ̂.
"""

from dataclasses import dataclass
from functools import reduce
from itertools import product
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
    ends = product(model.piece.q, (LEFT, RIGHT))
    orders = [_order(model, term, end) for term, end in ends if _is_rough(term, end)]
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
            form = [sum(part, arb(0)) for part in pair_forms(model, N).reshape(-1, 3).T]
            size = sum(map(abs, form), arb(1))
            return form, missing_bits((c / size.mid() for c in form), arithmetic.bits + 16)

        form = with_enough_precision(arithmetic.bits + 48 + model.offset_bits(), attempt)
        return cls(model, arithmetic, *map(arithmetic.scalar, form))

    def __call__(self, legendre: np.ndarray) -> Any:
        """Return the sum of the paper's Δ̂_ij, from the Legendre coefficients of z_N with ∫z² = 1."""
        z_left, z_right = (end_value(legendre, self.model, end, self.arithmetic) for end in (LEFT, RIGHT))
        return self.left * z_left * z_left + self.mixed * z_left * z_right + self.right * z_right * z_right


def paper_sigmas(model: Model) -> np.ndarray:
    """Return the rows (σ_iL, σ_iR) of the terms of h² q. σ is 0 at an end where the term is analytic."""
    found = np.full((len(model.piece.q), 2), arb(0))
    for (i, term), end in product(enumerate(model.piece.q), (LEFT, RIGHT)):
        if _is_rough(term, end):
            found[i, end] = _sigma(model, term, end) * _other_factor(model, end)
    return found


def paper_end_values(legendre: np.ndarray, model: Model, arithmetic: Arithmetic) -> np.ndarray:
    """Return ẑ(-1) and ẑ(1), where z = (1 - t)^κ₊ (1 + t)^κ₋ ẑ."""
    return np.array(
        [end_value(legendre, model, end, arithmetic) / _other_factor(model, end) for end in (LEFT, RIGHT)]
    )


def pair_forms(model: Model, N: int) -> np.ndarray:
    """Return F with Δ̂_ij = F[i, j] · (Z_L², Z_L Z_R, Z_R²), for Z from `end_value`."""

    def decayed(term: Term, end: int) -> tuple[arb, arb]:
        p = _order(model, term, end)
        return _sigma(model, term, end) * (N + 1) ** (-p / 2) if _is_rough(term, end) else arb(0), p

    def square(s: arb, p: arb, t: arb, r: arb) -> arb:
        return 2 * s * t / (p + r)

    left, right = ([decayed(term, end) for term in model.piece.q] for end in (LEFT, RIGHT))
    forms = np.empty((len(left), len(left), 3), dtype=object)
    for i, j in np.ndindex(forms.shape[:2]):
        mixed = (left[i][0] * right[j][0] + right[i][0] * left[j][0]) * (-1) ** N / (2 * (N + 1))
        forms[i, j] = square(*left[i], *left[j]), mixed, square(*right[i], *right[j])
    return forms


def _other_factor(model: Model, end: int) -> int:
    """Return the 2^κ of the other end, which is Z / ẑ at this one."""
    return 2 if model.dirichlet[1 - end] else 1


def _sigma(model: Model, term: Term, end: int) -> arb:
    """Return the paper's σ divided by `_other_factor`, so that it multiplies Z in place of ẑ."""
    own, other = _exponents(term, end)
    kappa, room = model.dirichlet[end], nonzero_difference(ONE, own)
    g = taylor(term.g, arb(0), arb(1), 2, Chart((model.piece.left, model.piece.right)[end]))[0]
    omega = (1 + room) * 2 ** (1 + room + int(kappa) - constant(other))
    return model.factor(term) * g * omega * (room + int(kappa)).gamma() * (1 - room - int(kappa)).rgamma()


def _is_rough(term: Term, end: int) -> bool:
    return whole(_exponents(term, end)[0]) is None


def _order(model: Model, term: Term, end: int) -> arb:
    return 6 - 4 * (constant(_exponents(term, end)[0]) - int(model.dirichlet[end]))


def _exponents(term: Term, end: int) -> tuple[Expr, Expr]:
    """Return the exponent at this end, and the one at the other."""
    return (term.gamma, term.beta) if end == LEFT else (term.beta, term.gamma)
