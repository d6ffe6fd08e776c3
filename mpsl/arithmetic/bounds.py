"""Three-way comparison, and conversions that lose no part of a ball."""

import math
from fractions import Fraction

from flint import arb, arb_poly, fmpq, fmpz

_ZERO, _UNIT = arb(0), arb(0, 1)


class Undecided(ArithmeticError):
    """A ball is too wide for the decision. More precision may help; users never see this error."""


def certified_sign(x: arb) -> int:
    """Return the sign shared by all points of x, or raise Undecided. Only an exact zero gives 0."""
    if x.is_finite():
        if x > _ZERO:
            return 1
        if x < _ZERO:
            return -1
        if x.is_zero():
            return 0
    raise Undecided("a ball is not separated from zero")


def plus_minus(bound: arb) -> arb:
    """Return a ball that contains [-b, b] for every b in `bound`; it is not finite if `bound` is not."""
    return arb(0, bound.abs_upper()) if bound.is_finite() else arb.nan()


def size_of(polynomial: arb_poly) -> arb:
    """Return an upper bound on its size for -1 <= z <= 1."""
    return polynomial(_UNIT).abs_upper()


def to_arb(x: Fraction | int) -> arb:
    """Enclose a rational at the working precision."""
    return arb(x.numerator) if x.denominator == 1 else arb(fmpq(x.numerator, x.denominator))


def to_fraction(x: arb) -> Fraction:
    """Return the midpoint of a finite ball, exactly."""
    mantissa, exponent = x.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def scaled_floor(x: arb, scale: int) -> fmpz:
    """Return the floor of 2^scale times the midpoint of a finite ball."""
    mantissa, exponent = x.mid().man_exp()
    shift = int(exponent) + scale
    return mantissa << shift if shift >= 0 else mantissa >> min(-shift, mantissa.bit_length())


def estimated_log2(x: arb) -> float:
    """Return about log2 of the largest |x|, without overflow: -inf for zero, inf if x is not finite."""
    if not x.is_finite():
        return math.inf
    mantissa, exponent = x.abs_upper().man_exp()
    if mantissa == 0:
        return -math.inf
    if exponent.bit_length() > 1000:
        return math.inf if exponent > 0 else -math.inf
    return math.log2(int(mantissa)) + int(exponent)
