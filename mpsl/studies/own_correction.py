"""A correction that the user writes as a function, and what that function is given."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np
from flint import arb, fmpq, fmpz

from mpsl.arithmetic.ball import Ball
from mpsl.arithmetic.bounds import to_arb
from mpsl.errors import InputError
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.galerkin.correction import paper_sigmas, predicted_order
from mpsl.galerkin.correction_parts import CorrectedPair, corrected_pairs
from mpsl.problem.problem import Problem
from mpsl.studies.plan import Plan
from mpsl.studies.yardstick import Quantity


@dataclass(frozen=True)
class CorrectionParts:
    """What the method knows of one eigenvalue. The numbers are flint.arb, and the arrays numpy's.

    Names and scaling are those of `galerkin_matrices`: `exponents` and `sigma` have a row for each term of
    q, `Delta[i, j]` sums to `lambda_N - mu_N`, `z_hat` holds ẑ(-1) and ẑ(1), and `legendre` the
    coefficients of z, whose sign is arbitrary. `order` is the predicted p, or None if q is smooth.
    """

    problem: Problem
    N: int
    k: int
    order: arb | None
    lambda_N: arb
    mu_N: arb
    exponents: np.ndarray
    sigma: np.ndarray
    z_hat: np.ndarray
    Delta: np.ndarray
    legendre: np.ndarray


Corrector = Callable[[CorrectionParts], Any]


def check_corrector(function: object) -> None:
    if function is not None and not callable(function):
        raise InputError(
            f"correction must be a function that returns the corrected eigenvalue, not {function!r:.40}; "
            "an example is lambda parts: parts.lambda_N - 2 * parts.Delta.sum()"
        )


class OwnCorrection:
    """Calls the user's function, for indices counted from 1. It sees k as the user counts."""

    def __init__(self, function: Corrector, plan: Plan) -> None:
        self._function, self._plan = function, plan
        self._pairs: dict[tuple[int, int], dict[int, CorrectedPair]] = {}

    def value(self, N: int, k: int) -> Quantity:
        return lambda digits: self._called(self._parts(N, k, digits))

    def _parts(self, N: int, k: int, digits: int) -> CorrectionParts:
        plan, model = self._plan, self._plan.model
        if (N, digits) not in self._pairs:
            self._pairs[N, digits] = corrected_pairs(model, N, plan.indices, digits)
        pair = self._pairs[N, digits][k]
        exponents = np.array([(constant(t.beta), constant(t.gamma)) for t in model.piece.q]).reshape(-1, 2)
        return CorrectionParts(
            *(plan.problem, N, plan.label(k), predicted_order(model), pair.lambda_N, pair.mu_N),
            *(exponents, paper_sigmas(model), pair.z_hat.copy(), pair.deltas.copy(), pair.legendre.copy()),
        )

    def _called(self, parts: CorrectionParts) -> arb:
        place = f"at N = {parts.N}, k = {parts.k}"
        try:
            value = self._function(parts)
        except Exception as error:
            raise InputError(f"your correction raised {type(error).__name__} {place}: {error}") from error
        ball = _as_ball(value)
        if ball is None or not ball.is_finite():
            raise InputError(
                f"your correction returned {value!r:.60} {place}; it must return the corrected "
                "eigenvalue, as one finite real number"
            )
        return ball


def _as_ball(value: Any) -> arb | None:
    """Take a real number of any usual type as the exact number that it is."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, bool):
        return None
    if isinstance(value, Ball):
        return value.ball
    if isinstance(value, arb) or hasattr(value, "_mpf_"):
        return arb(value)
    if isinstance(value, Rational | fmpq | fmpz):
        return to_arb(Fraction(int(value.numerator), int(value.denominator)))
    if isinstance(value, float | np.floating | Decimal):
        try:
            return to_arb(Fraction(*value.as_integer_ratio()))
        except (ValueError, OverflowError):  # NaN or infinite
            return None
    return None
