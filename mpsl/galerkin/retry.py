"""Raising the precision until a result is narrow enough."""

import math
from collections.abc import Callable, Iterable
from typing import TypeVar

from flint import arb

from mpsl.arithmetic.ball import GUARD_DIGITS, target_radius
from mpsl.arithmetic.bounds import Undecided, estimated_log2
from mpsl.arithmetic.precision import bits_for_digits, working_precision
from mpsl.errors import CertificationError

Outcome = TypeVar("Outcome")

_ATTEMPTS = 8
_SPARE_BITS = 16


def first_bits(digits: int) -> int:
    """Return the precision of a first attempt at so many digits."""
    return max(64, bits_for_digits(digits + GUARD_DIGITS) + 8)


def with_enough_precision(bits: int, attempt: Callable[[int], tuple[Outcome, float]]) -> Outcome:
    """Call `attempt` at a working precision that rises from `bits`, and return its first good result.

    An attempt returns its result and the bits of accuracy that it lacks, or raises Undecided.
    """
    most = 4 * bits + 10_000
    for _ in range(_ATTEMPTS):
        tried = bits
        try:
            with working_precision(bits):
                outcome, missing = attempt(bits)
            reason = "the bounds stay too wide"
        except Undecided as error:
            missing, reason = math.inf, str(error)
        else:
            if missing <= 0:
                return outcome
        if bits == most:
            break
        bits = min(most, bits + (math.ceil(missing) + _SPARE_BITS if math.isfinite(missing) else bits))
    raise CertificationError(f"could not certify the Galerkin method at {tried} bits: {reason}")


def missing_bits(balls: Iterable[arb], bits: float) -> float:
    """Return by how many bits the largest radius exceeds 2^-bits."""
    largest = arb(0)
    for ball in balls:
        if not ball.is_finite():
            return math.inf
        if ball.rad() > largest:
            largest = ball.rad()
    return estimated_log2(largest) + bits


def shortfall(x: arb, digits: int) -> float:
    """Return the bits that x lacks for so many significant digits."""
    return missing_bits([x], -estimated_log2(target_radius(x, digits))) if x.is_finite() else math.inf
