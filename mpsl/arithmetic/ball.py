"""A certified number, held as the two decimal strings that users see."""

import decimal
import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from flint import arb

from mpsl.arithmetic.precision import bits_for_digits, working_precision
from mpsl.errors import CertificationError, InputError
from mpsl.pickles import stable_pickle

if TYPE_CHECKING:
    import mpmath

# Solvers aim this many digits past the promise, so that the last digit nearly always rounds one way.
GUARD_DIGITS = 3

_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,7})?")
_MAX_LENGTH = 100_000


def _context(digits: int, rounding: str = decimal.ROUND_HALF_EVEN) -> decimal.Context:
    return decimal.Context(
        digits, rounding, decimal.MIN_EMIN, decimal.MAX_EMAX, capitals=1, clamp=0, flags=[], traps=[]
    )


# Sums and products in this context are never rounded.
EXACT = _context(decimal.MAX_PREC)


def target_radius(size: arb, digits: int) -> arb:
    """Return the radius that a solver aims for, given the value or the `size` that digits refer to."""
    with working_precision(64):
        floor = arb(10) ** -digits
        return (size.abs_lower().max(floor) * floor / 10**GUARD_DIGITS).lower()


def _exact_decimal(x: arb) -> Decimal:
    mantissa, exponent = (int(part) for part in x.man_exp())
    if exponent >= 0:
        return EXACT.multiply(Decimal(mantissa), EXACT.power(2, exponent))
    return EXACT.scaleb(EXACT.multiply(Decimal(mantissa), EXACT.power(5, -exponent)), exponent)


def _written(x: Decimal) -> str:
    """Write x with exactly the digits that it has: no zero is added before the point."""
    if not x:
        return "0"
    plain = -5 <= x.adjusted() < len(x.as_tuple().digits)
    return format(x, "f" if plain else "e")


def _round_to_place(x: Decimal, place: int) -> Decimal:
    return EXACT.quantize(x, EXACT.scaleb(1, place))


@stable_pickle
@dataclass(frozen=True)
class Ball:
    """A real number that is proved to lie within `rad` of `mid`, both exactly as written.

    `digits` is how many significant digits `str` aims to show; it is no part of the claim.
    """

    mid: str
    rad: str
    digits: int | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        for name, text in (("mid", self.mid), ("rad", self.rad)):
            if not (isinstance(text, str) and len(text) <= _MAX_LENGTH and _DECIMAL.fullmatch(text)):
                raise InputError(f"a ball's {name} must be a decimal string, not {text!r:.40}")
        if Decimal(self.rad) < 0:
            raise InputError(f"a ball's rad cannot be negative, but is {self.rad:.40}")

    @property
    def ball(self) -> arb:
        """A flint.arb that contains the number."""
        with working_precision(self._bits()):
            return arb(self.mid) + arb(0, arb(self.rad).upper())

    @property
    def lower(self) -> Decimal:
        """mid - rad, exactly."""
        return EXACT.subtract(Decimal(self.mid), Decimal(self.rad))

    @property
    def upper(self) -> Decimal:
        """mid + rad, exactly."""
        return EXACT.add(Decimal(self.mid), Decimal(self.rad))

    def to_mpmath(self) -> "mpmath.mpf":
        """Return the midpoint with all its digits, whatever mpmath's precision is."""
        import mpmath

        return mpmath.mp.make_mpf(_raw_mpf(self.ball.mid()))

    def to_interval(self) -> "mpmath.iv.mpf":
        """Return an mpmath interval that contains the number, whatever mpmath's precision is."""
        import mpmath

        with working_precision(self._bits()):
            ball = self.ball
            return mpmath.iv.make_mpf((_raw_mpf(ball.lower()), _raw_mpf(ball.upper())))

    def to_dict(self) -> dict[str, Any]:
        return {"mid": self.mid, "rad": self.rad}

    def __float__(self) -> float:
        return float(self.mid)

    def __str__(self) -> str:
        """Return the number correctly rounded, or "mid +/- rad" if not even one digit is proved."""
        lower, upper = self.lower, self.upper
        if lower == upper == 0:
            return "0"
        if lower <= 0 <= upper:
            return f"0 +/- {_context(2, decimal.ROUND_UP).max(lower.copy_abs(), upper):e}"
        most = self.digits or len(Decimal(self.mid).as_tuple().digits)
        if lower != upper:
            most = min(most, max(1, upper.adjusted() - Decimal(self.rad).adjusted() + 1))
        # Rounding is monotone: where both ends round alike, so does every point between them.
        # A number on a tie at `most` digits is usually clear of one at the next digit.
        for count in (most, most + 1, *range(most - 1, 0, -1)):
            context = _context(count)
            rounded = context.plus(lower)
            if rounded == context.plus(upper):
                return _written(_round_to_place(rounded, rounded.adjusted() - count + 1))
        return f"{self.mid} +/- {self.rad}"

    def _bits(self) -> int:
        return bits_for_digits(len(self.mid)) + 64

    def _mpmath_(self, prec: int, rounding: str) -> "mpmath.mpf":
        return self.to_mpmath()


def _raw_mpf(x: arb) -> tuple[int, ...]:
    from mpmath.libmp import from_man_exp

    mantissa, exponent = x.man_exp()
    return from_man_exp(int(mantissa), int(exponent))


def enclosing_ball(x: arb, digits: int) -> Ball:
    """Return a Ball that contains x, however wide, written to a little more than `digits` digits."""
    if not x.is_finite():
        raise CertificationError("the computation ended without a finite bound")
    mid, rad = _exact_decimal(x.mid()), _exact_decimal(x.rad())
    places = [mid.adjusted() - digits - GUARD_DIGITS - 1] if mid else []
    places += [rad.adjusted() - 1] if rad else []
    rounded = _round_to_place(mid, max(places, default=0))
    rad = _context(2, decimal.ROUND_UP).plus(EXACT.add(rad, EXACT.subtract(mid, rounded).copy_abs()))
    return Ball(_written(rounded), format(rad, "e") if rad else "0", digits)


def keeps_promise(ball: Ball, digits: int) -> bool:
    """Say whether rad <= 10^-digits · max(|value|, 10^-digits) for every value in the ball."""
    least = EXACT.subtract(Decimal(ball.mid).copy_abs(), Decimal(ball.rad))
    return Decimal(ball.rad) <= EXACT.scaleb(max(least, EXACT.scaleb(1, -digits)), -digits)


def certified_ball(x: arb, digits: int) -> Ball:
    """Return a Ball that contains x and keeps the promise of `digits`, or raise CertificationError."""
    ball = enclosing_ball(x, digits)
    if not keeps_promise(ball, digits):
        raise CertificationError(f"could not prove {digits} digits: the radius is still {ball.rad}")
    return ball
