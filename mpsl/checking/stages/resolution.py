"""How finely a list of numbers was stored or printed."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np

from mpsl.number_files.numerals import Numeral, rounded

DOUBLE, SINGLE = Fraction(1, 2**52), Fraction(1, 2**23)


def printed_units(numbers: Sequence[Numeral]) -> list[Fraction]:
    """Return a unit in the last place of each number, as the whole list was printed.

    One number may end early by chance, so the list's most digits and most places both count.
    """
    digits = max(number.digits for number in numbers)
    leading = [rounded(number.exact, 30).adjusted() for number in numbers]
    places = [first - x.digits + 1 for x, first in zip(numbers, leading, strict=True) if x.value]
    finest = min(places, default=0)
    return [
        Fraction(10) ** (max(first - digits + 1, finest) if number.value else finest)
        for number, first in zip(numbers, leading, strict=True)
    ]


def float_epsilon(numbers: Sequence[Numeral]) -> Fraction | None:
    """Return SINGLE or DOUBLE for the narrower kind of float that the numbers could all be, if any."""
    units = printed_units(numbers)
    for epsilon, kind in ((SINGLE, np.float32), (DOUBLE, np.float64)):
        with np.errstate(over="ignore"):
            nearest = [kind(number.as_float) for number in numbers]
        if all(map(_is_print_of, numbers, nearest, units)):
            return epsilon
    return None


def _is_print_of(number: Numeral, x: np.floating, unit: Fraction) -> bool:
    """Say whether the number is x to its last place, or the shortest decimal that gives x back."""
    if not np.isfinite(x):
        return False
    shortest = Decimal(str(x)), Decimal(repr(float(x)))
    return 2 * abs(number.exact - Fraction(float(x))) <= unit or number.exact in map(Fraction, shortest)
