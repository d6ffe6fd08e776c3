"""Reading a measured error: whether it is known or only bounded, its digits, its power law."""

import decimal
import math
import statistics
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from mpsl.arithmetic.ball import EXACT, Ball
from mpsl.studies.plan import resolves


def size_of(signed: Ball) -> Ball:
    return replace(signed, mid=signed.mid.removeprefix("-"))


def is_known(error: Ball) -> bool:
    """Say whether the ball fixes the error to a thousandth. Otherwise it only bounds it."""
    return error.lower > EXACT.multiply(Decimal(error.rad), 1000)


def is_bound(error: Ball | None) -> bool:
    return error is not None and not is_known(error) and error.upper != 0


def exceeds(larger: Ball, smaller: Ball) -> bool:
    """Say whether it is proved that the first is larger."""
    return larger.lower > smaller.upper


def estimated_log10(error: Ball) -> float:
    """Return log10 of a known error, which may lie outside the range of floats."""
    return float(decimal.Context(17).log10(Decimal(error.mid)))


def scientific(error: Ball | None, digits: int = 3) -> str | None:
    """Write an error correctly rounded, like 1.70e-10, or as a bound, like <3.1e-120."""
    if error is None:
        return None
    if is_known(error):
        return _with_exponent(Decimal(str(replace(error, digits=digits))))
    if is_bound(error):
        return "<" + _with_exponent(decimal.Context(2, decimal.ROUND_UP).plus(error.upper))
    return "0"


def with_sign(signed: Ball | None, digits: int = 3) -> str | None:
    """Write a signed error, like +1.70e-10. One that is only bounded has no known sign."""
    if signed is None:
        return None
    size = size_of(signed)
    sign = "" if not is_known(size) else "+" if signed.lower > 0 else "-"
    return f"{sign}{scientific(size, digits)}"


def estimated_gain(before: Ball | None, after: Ball | None) -> float | None:
    """Return the digits by which one error is smaller than another, or None unless both are known."""
    if before is None or after is None or not (is_known(before) and is_known(after)):
        return None
    return round(estimated_log10(before) - estimated_log10(after), 2) + 0.0


def to_places(value: float | None, places: int = 1) -> str | None:
    return None if value is None else f"{round(value, places) + 0.0:.{places}f}"  # never -0.0


def _with_exponent(value: Decimal) -> str:
    mantissa, _, exponent = format(value, "e").partition("e")
    return f"{mantissa}e{int(exponent):+03d}"


@dataclass(frozen=True)
class PowerLaw:
    """The estimate log10 error = level - order · log10(N + 1)."""

    order: float
    level: float


def estimated_power_law(errors: Mapping[int, Ball | None], index: int) -> PowerLaw | None:
    """Fit errors by N with least squares, or return None if fewer than two are of use.

    An error is of use if it is known, and its N resolves the index, counted from 1.
    """
    points = [
        (math.log10(N + 1), estimated_log10(error))
        for N, error in errors.items()
        if error is not None and is_known(error) and resolves(N, index)
    ]
    if len(points) < 2:
        return None
    line = statistics.linear_regression(*zip(*points, strict=True))
    return PowerLaw(-line.slope, line.intercept)
