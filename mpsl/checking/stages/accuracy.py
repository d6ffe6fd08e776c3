"""The proved part: bounds on an error and on the size that it is measured against, and their verdict."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import arb

from mpsl.arithmetic.bounds import to_arb, to_fraction
from mpsl.arithmetic.precision import working_precision

# No ball proves an equality, so an error this close to its tolerance passes.
_TIE = Fraction(1, 10**100)


@dataclass(frozen=True)
class Magnitude:
    """A number that is proved to lie in [lower, upper], where lower >= 0."""

    lower: Fraction
    upper: Fraction

    @classmethod
    def of(cls, x: arb) -> "Magnitude":
        return cls(to_fraction(x.abs_lower()), to_fraction(x.abs_upper()))

    def scaled(self, factor: Fraction, least: Fraction = Fraction(0)) -> "Magnitude":
        """Bound max(factor · x, least)."""
        return Magnitude(max(factor * self.lower, least), max(factor * self.upper, least))

    def plus(self, term: Fraction) -> "Magnitude":
        return Magnitude(self.lower + term, self.upper + term)


def largest_entry(balls: np.ndarray) -> tuple[Magnitude, tuple[int, ...]]:
    """Bound the largest absolute value of finite balls, and say where it is."""
    uppers = [x.abs_upper() for x in balls.flat]  # exact numbers, so `max` is sound
    position = max(range(len(uppers)), key=uppers.__getitem__)
    return Magnitude.of(balls.flat[position]), tuple(map(int, np.unravel_index(position, balls.shape)))


@dataclass(frozen=True)
class Accuracy:
    """An error, the positive size that it is relative to, and the error that is allowed."""

    error: Magnitude
    size: Magnitude
    allowed: Magnitude

    @property
    def ok(self) -> bool | None:
        """None says that the balls are too wide to decide."""
        if self.error.upper <= self.allowed.lower * (1 + _TIE):
            return True
        return False if self.error.lower > self.allowed.upper else None

    @property
    def relative_error(self) -> Fraction:
        """An upper bound."""
        return self.error.upper / self.size.lower

    def correct_digits(self, most: int) -> tuple[float, bool]:
        """Return -log10 of the relative error to one decimal, and whether that is only a lower bound."""
        if self.relative_error * 10**most <= 1:
            return float(most), True
        least_error = self.error.lower / self.size.upper
        with working_precision(64):
            fewest = to_fraction((-to_arb(self.relative_error).log_base(10)).lower())
            if least_error:
                greatest = to_fraction((-to_arb(least_error).log_base(10)).upper())
                if round(10 * fewest) == round(10 * greatest):
                    return round(10 * fewest) / 10, False
        return math.floor(10 * fewest) / 10, True
