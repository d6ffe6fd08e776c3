"""λ^(N) and μ^(N) together with the parts that the correction is made of."""

from dataclasses import dataclass

import numpy as np
from flint import arb

from mpsl.arithmetic.ball import GUARD_DIGITS
from mpsl.arithmetic.bounds import plus_minus
from mpsl.arithmetic.precision import bits_for_digits, working_precision
from mpsl.galerkin.correction import LEFT, RIGHT, end_value, pair_forms, paper_end_values
from mpsl.galerkin.eigenpairs import Eigenpair, eigenpairs_at
from mpsl.galerkin.model import Model
from mpsl.galerkin.number_kinds import Balls
from mpsl.galerkin.retry import missing_bits, shortfall, with_enough_precision


@dataclass(frozen=True)
class CorrectedPair:
    """Balls for one index. μ^(N) is λ^(N) less the sum of `deltas`, the matrix of the paper's Δ̂_ij.

    `z_hat` holds ẑ(-1) and ẑ(1), and `legendre` the coefficients of z, where ∫z² dt = 1. Their common
    sign is arbitrary.
    """

    lambda_N: arb
    mu_N: arb
    deltas: np.ndarray
    z_hat: np.ndarray
    legendre: np.ndarray

    def signed_z_hat(self) -> np.ndarray:
        """Enclose ẑ(-1) and ẑ(1) for the sign that makes ẑ(-1) positive, or for both if that is undecided."""
        left = self.z_hat[LEFT]
        return self.z_hat * (1 if left > 0 else -1 if left < 0 else plus_minus(arb(1)))


def corrected_pairs(model: Model, N: int, indices: list[int], digits: int) -> dict[int, CorrectedPair]:
    """Prove the pairs for indices counted from 1, to `digits` significant digits and as many places."""
    places = bits_for_digits(digits + GUARD_DIGITS)

    def attempt(bits: int) -> tuple[dict[int, CorrectedPair], float]:
        pairs = eigenpairs_at(model, N, indices, bits)
        with working_precision(bits + 48 + model.offset_bits()):
            forms = pair_forms(model, N)
            found = {k: _corrected(model, pair, forms, Balls(bits)) for k, pair in pairs.items()}
        values = [x for pair in found.values() for x in (pair.lambda_N, pair.mu_N)]
        return found, max(missing_bits(values, places), *(shortfall(x, digits) for x in values))

    return with_enough_precision(max(64, places + 16), attempt)


def _corrected(model: Model, pair: Eigenpair, forms: np.ndarray, balls: Balls) -> CorrectedPair:
    left, right = (end_value(pair.legendre, model, end, balls) for end in (LEFT, RIGHT))
    unit = model.half_length() ** -2
    value, deltas = pair.value * unit, forms @ np.array([left * left, left * right, right * right]) * unit
    z_hat = paper_end_values(pair.legendre, model, balls)
    return CorrectedPair(value, value - sum(deltas.flat, arb(0)), deltas, z_hat, pair.legendre)
