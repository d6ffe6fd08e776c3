"""Circular arithmetic: the range of a function on a disc, with a proof that it is analytic there.

Every operation returns a disc that contains all its values on the discs given, or raises
NotAnalytic. Logarithms and powers take the principal branch and refuse a disc that meets its cut.
"""

from collections.abc import Callable

from flint import acb, arb

from mpsl.arithmetic.bounds import Undecided

_ZERO = arb(0)


class NotAnalytic(Undecided):
    """The function was not proved analytic on the disc. A smaller disc may succeed."""


class Disc:
    """The complex numbers within `radius` of `centre`; both are balls, and the worst case counts."""

    __slots__ = ("centre", "radius")

    def __init__(self, centre: acb, radius: arb = _ZERO) -> None:
        if not (centre.is_finite() and radius.is_finite()):
            raise NotAnalytic("a value is not finite")
        self.centre = centre
        self.radius = radius if radius is _ZERO else radius.abs_upper()

    def bound(self) -> arb:
        """An upper bound on |z|."""
        return (self.centre.abs_upper() + self.radius).upper()

    def real(self) -> arb:
        """A ball that contains Re z."""
        return self.centre.real + arb(0, self.radius)

    def __add__(self, other: "Disc") -> "Disc":
        return Disc(self.centre + other.centre, self.radius + other.radius)

    def __sub__(self, other: "Disc") -> "Disc":
        return Disc(self.centre - other.centre, self.radius + other.radius)

    def __mul__(self, other: "Disc") -> "Disc":
        if self.radius is _ZERO:
            return Disc(self.centre * other.centre, self.centre.abs_upper() * other.radius)
        mine, theirs = self.centre.abs_upper(), other.centre.abs_upper()
        return Disc(self.centre * other.centre, mine * other.radius + self.radius * (theirs + other.radius))

    def inverse(self) -> "Disc":
        # 1/z maps the disc onto the one with centre conj(c)/gap and radius r/gap.
        c, r = self.centre, self.radius
        gap = c.real * c.real + c.imag * c.imag - r * r
        if not gap > 0:
            raise NotAnalytic("division by a value that may be zero")
        return Disc(c.conjugate() / gap, r / gap)

    def integer_power(self, n: int) -> "Disc":
        if n < 0:
            return self.inverse().integer_power(-n)
        if n == 1:
            return self
        size = self.centre.abs_upper()
        # |(c + d)^n - c^n| <= (|c| + |d|)^n - |c|^n by the binomial theorem, and that grows with |c|.
        return Disc(self.centre**n, (size + self.radius).upper() ** n - size**n)

    def power(self, exponent: arb) -> "Disc":
        # z^e = c^e (1 + u)^e, and (1 + u)^e - 1 is at most |u| times the largest derivative.
        ratio = self._ratio_off_cut()
        value = (self.centre.log() * exponent).exp()
        if exponent > 1:
            # Integrating e (1 + t)^(e-1) from 0 to |u|.
            spread = (ratio.log1p() * exponent).expm1()
        elif exponent < 1 and not exponent.contains(0):
            # Integrating |e| (1 - t)^(e-1) from 0 to |u|.
            spread = ((-ratio).log1p() * exponent).expm1()
        else:
            spread = (-(-ratio).log1p() * exponent.abs_upper()).expm1()
        return Disc(value, value.abs_upper() * spread)

    def log(self) -> "Disc":
        return Disc(self.centre.log(), (-self._ratio_off_cut()).log1p())

    def exp(self) -> "Disc":
        value = self.centre.exp()
        return Disc(value, value.abs_upper() * self.radius.expm1())

    def sin(self) -> "Disc":
        return self._addition_theorem(*self.centre.sin_cos())

    def cos(self) -> "Disc":
        return self._addition_theorem(*self.centre.sin_cos()[::-1])

    def sinh(self) -> "Disc":
        return self._addition_theorem(*self.centre.sinh_cosh())

    def cosh(self) -> "Disc":
        return self._addition_theorem(*self.centre.sinh_cosh()[::-1])

    def tanh(self) -> "Disc":
        # Written with the exponential that is small, which keeps the denominator from zero.
        one, side = Disc(acb(1)), Disc(acb(1 if self.centre.real.mid() > 0 else -1))
        small = (self * side * Disc(acb(-2))).exp()
        return side * (Disc(acb(2)) * (one + small).inverse() - one)

    def sech(self) -> "Disc":
        small = (self * Disc(acb(-1 if self.centre.real.mid() > 0 else 1))).exp()
        return Disc(acb(2)) * small * (Disc(acb(1)) + small * small).inverse()

    def atan(self) -> "Disc":
        # The cuts are i·[1, ∞) and its mirror image; |atan'| = 1/(|z - i| |z + i|).
        c, r = self.centre, self.radius
        if not (c.real.abs_lower() > r or c.imag.abs_upper() + r < 1):
            raise NotAnalytic("atan near its branch cut")
        above, below = ((c - pole).abs_lower() - r for pole in (acb(0, 1), acb(0, -1)))
        if not (above > 0 and below > 0):
            raise NotAnalytic("atan near its branch point")
        return Disc(c.atan(), r / (above * below))

    def erf(self) -> "Disc":
        # |erf'(z)| = 2/√π · exp(Im(z)² - Re(z)²), and 2/√π < 8/7.
        c, r = self.centre, self.radius
        high, low = c.imag.abs_upper() + r, (c.real.abs_lower() - r).max(_ZERO)
        return Disc(c.erf(), r * (high * high - low * low).upper().exp() * 8 / 7)

    def _addition_theorem(self, value: acb, slope: acb) -> "Disc":
        # f(c + d) = f(c) C(d) + f'(c) S(d), where |C(d) - 1| <= cosh|d| - 1 and |S(d)| <= sinh|d|.
        half = (self.radius / 2).sinh()
        return Disc(value, value.abs_upper() * 2 * half * half + slope.abs_upper() * self.radius.sinh())

    def _ratio_off_cut(self) -> arb:
        """Return an upper bound below 1 on radius/|centre|, if the disc misses (-∞, 0]."""
        c = self.centre
        clearance = c.abs_lower() if c.real >= 0 else c.imag.abs_lower()
        ratio = (self.radius / c.abs_lower()).upper()
        if not (clearance > self.radius and ratio < 1):
            raise NotAnalytic("a logarithm or power of a value that may be zero or negative")
        return ratio


def tightest(*attempts: Callable[[], Disc]) -> Disc:
    """Return the smallest of several enclosures of one set, or raise NotAnalytic if all fail."""
    found = []
    for attempt in attempts:
        try:
            found.append(attempt())
        except NotAnalytic:
            continue
    if not found:
        raise NotAnalytic("no enclosure succeeded")
    return min(found, key=lambda disc: (disc.radius + disc.centre.rad()).mid())
