"""The decimal that an mpmath float stands for. Such a float does not record the precision it was made at."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

from mpsl.arithmetic.ball import EXACT
from mpsl.formulas.size_limits import check_magnitude, check_rational_bits

_LEAST_BITS = 53
_SPARE_DIGITS = 3  # a decimal this much shorter than the mantissa fits it by chance once in 1,000 times
_MOST_TRAILING_ZEROS = 8


def mpf_text(value: Any) -> str:
    """Return the short decimal that it was typed as, its exact value, or the shortest at its precision."""
    sign, mantissa, exponent, bits = map(int, value._mpf_)
    if not mantissa:
        return str(value)
    check_magnitude(exponent + bits)
    check_rational_bits(bits)
    scaled = Decimal(mantissa * (2**exponent if exponent >= 0 else 5**-exponent) * (-1) ** sign)
    exact, shown = EXACT.scaleb(scaled, min(exponent, 0)), max(bits, _LEAST_BITS)

    def shortest(precision: int) -> Decimal:
        context, half_step = EXACT.copy(), Fraction(2) ** (exponent + bits - precision - 1)
        context.prec = max(1, precision * 30103 // 100_000 - _SPARE_DIGITS)
        while abs(Fraction(found := context.normalize(exact)) - Fraction(exact)) >= half_step:
            context.prec += 1
        return found

    found = shortest(shown)
    if len(found.as_tuple().digits) > shown * 30103 // 100_000 - _SPARE_DIGITS:
        # A mantissa that is short, or mostly zeros, was not rounded: 1 + 2^-30 means just that.
        is_exact = bits < _LEAST_BITS - _MOST_TRAILING_ZEROS or 4 * mantissa.bit_count() < bits
        found = EXACT.normalize(exact) if is_exact else shortest(max(shown, value.context.prec))
    text = format(found, "f" if -7 < found.adjusted() < shown // 3 else "e")
    return text if "." in text or "e" in text else f"{text}.0"
