"""Digits lost to rounding, counted against the same stage in balls."""

import math

import numpy as np
from flint import arb

from mpsl.arithmetic.bounds import estimated_log2
from mpsl.arithmetic.precision import working_precision
from mpsl.galerkin.assembly import Assembly
from mpsl.galerkin.model import Model
from mpsl.galerkin.number_kinds import Arithmetic, Balls
from mpsl.galerkin.retry import missing_bits, with_enough_precision

# References are this much sharper than one rounding of the floats that they judge.
_SPARE_BITS = 20
# A potential below 2^-this is not looked at more closely: it may be a zero in disguise.
_FAINTEST = 1000


def digits_lost(relative_error: arb, bits: int) -> float | None:
    """Return log10(error / 2^-bits), at least 0 and to one decimal, or None if it is not finite."""
    with working_precision(64):
        lost = (estimated_log2(relative_error) + bits) * math.log10(2)
    return None if lost == math.inf else round(max(0.0, lost), 1)


class ExactStages:
    """The moments and Q̂ in balls, fit to judge floats of up to `bits` bits at any size up to N.

    Neither stage depends on the size but for its extent, so the largest serves all.
    """

    def __init__(self, model: Model, N: int, bits: int) -> None:
        self._bits = bits + _SPARE_BITS

        def attempt(working_bits: int) -> tuple[Assembly, float]:
            assembly = Assembly(model, N, Balls(working_bits))
            size = estimated_log2(_largest(assembly.moments))
            if size == -math.inf:
                return assembly, 0
            entries = (*assembly.moments, *assembly.q_hat.flat)
            return assembly, missing_bits(entries, self._bits - max(size, -_FAINTEST))

        self._exact = with_enough_precision(self._bits + 64, attempt)

    def digits_lost(self, rounded: Assembly) -> tuple[float | None, float | None]:
        """Return the digits lost in the moments and in Q̂, each relative to its largest entry."""
        with np.errstate(all="ignore"):
            moments, q_hat = rounded.moments, rounded.q_hat
        bits, size = rounded.arithmetic.bits, len(q_hat)
        return (
            self._lost(moments, self._exact.moments[: len(moments)], bits),
            self._lost(q_hat, self._exact.q_hat[:size, :size], bits),
        )

    def _lost(self, rounded: np.ndarray, exact: np.ndarray, bits: int) -> float | None:
        with working_precision(self._bits + 64):
            floats = np.frompyfunc(Arithmetic.to_ball, 1, 1)(rounded)
            if all(x.is_zero() for x in floats.flat) and all(x.contains(0) for x in exact.flat):
                return 0.0
            return digits_lost(_largest(floats - exact) / _largest(exact), bits)


def _largest(balls: np.ndarray) -> arb:
    """Enclose the largest absolute value. A NaN among them makes it NaN."""
    largest = arb(0)
    for ball in balls.flat:
        largest = largest.max(abs(ball))
    return largest
