"""Real intervals by their ends. Unlike balls, they keep a one-sided range such as [0, 1e30] sharp."""

from collections.abc import Callable

from flint import arb

from mpsl.arithmetic.bounds import Undecided


class Interval:
    """The reals from the lowest point of one ball to the highest of another. Both must be finite."""

    __slots__ = ("lower", "upper")

    def __init__(self, lower: arb | int, upper: arb | int | None = None) -> None:
        self.lower, self.upper = arb(lower).lower(), arb(lower if upper is None else upper).upper()
        if not (self.lower.is_finite() and self.upper.is_finite()):
            raise Undecided("a bound is not finite")

    @property
    def sign(self) -> int:
        """The sign of every point, and 0 if they do not share one or may be zero."""
        return (self.lower > 0) - (self.upper < 0)

    @property
    def ball(self) -> arb:
        return self.lower.union(self.upper)

    def bound(self) -> arb:
        """An upper bound on |x|."""
        return max(self.lower.abs_upper(), self.upper.abs_upper())

    def with_zero(self) -> "Interval":
        return Interval(min(self.lower, arb(0)), max(self.upper, arb(0)))

    def __add__(self, other: "Interval") -> "Interval":
        return Interval(self.lower + other.lower, self.upper + other.upper)

    def __mul__(self, other: "Interval") -> "Interval":
        return _hull([x * y for x in (self.lower, self.upper) for y in (other.lower, other.upper)])

    def __abs__(self) -> "Interval":
        least = min(self.lower.abs_lower(), self.upper.abs_lower())
        return Interval(least if self.sign else 0, self.bound())

    def whole_power(self, n: int) -> "Interval":
        return (self if n % 2 else abs(self)).through(lambda x: x**n)

    def power(self, exponent: arb) -> "Interval":
        return self.positive().through(lambda x: x**exponent)

    def positive(self) -> "Interval":
        if self.sign <= 0:
            raise Undecided("a value is not proved positive")
        return self

    def through(self, monotone: Callable[[arb], arb]) -> "Interval":
        return _hull([monotone(self.lower), monotone(self.upper)])


def _hull(balls: list[arb]) -> Interval:
    if not all(ball.is_finite() for ball in balls):
        raise Undecided("a bound is not finite")
    return Interval(min(ball.lower() for ball in balls), max(ball.upper() for ball in balls))
