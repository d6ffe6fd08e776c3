"""A coefficient's Taylor series as integers, with a bound on its distance from the function."""

from functools import cached_property
from itertools import accumulate
from operator import mul

from flint import arb, arb_poly, fmpz_poly

from mpsl.arithmetic.bounds import scaled_floor


class FixedSeries:
    """Σ terms[i] z^i / 2^bits lies within `error` of the function on |z| <= 1."""

    def __init__(self, terms: list[int], bits: int, error: arb) -> None:
        while terms and not terms[-1]:
            terms.pop()
        self.terms, self.bits, self.error = terms, bits, error
        self._tails = list(accumulate(map(abs, reversed(terms)), initial=0))[::-1]  # Σ |terms[i:]|
        self.norm = self._tails[0]

    @classmethod
    def of(cls, series: arb_poly, tail: arb, bits: int, scale: int) -> "FixedSeries":
        """Round 2^scale times a function, given its Taylor polynomial and a bound on the rest."""
        terms = [_halved(int(scaled_floor(c, bits + scale + 1))) for c in series.coeffs()]
        # The value at 1 ranges over the sum of all the radii.
        radii = series(arb(1)).rad()
        return cls(terms, bits, (radii + tail) * arb((1, scale)) + arb((len(terms), -bits)))

    def coarser(self, bits: int) -> "FixedSeries":
        terms = [_halved(term >> (self.bits - bits - 1)) for term in self.terms]
        return FixedSeries(terms, bits, self.error + arb((len(terms), -bits)))

    @cached_property
    def poly(self) -> fmpz_poly:
        return fmpz_poly(self.terms)

    def overflow(self, sizes: list[int], kept: int) -> int:
        """Bound the sum of the coefficients from z^kept on in the product with Σ ±sizes[k] z^k."""
        kept = max(kept, 0)
        # sizes[k] meets the terms from kept - k on, and all of them once k >= kept.
        total = self.norm * sum(sizes[kept:])
        if len(self.terms) > 1:
            inside = sizes[:kept]
            total += sum(map(mul, reversed(inside), self._tails[kept - len(inside) + 1 :]))
        return (total >> self.bits) + 1

    def times(self, other: list[int], kept: int, shift: int) -> list[int]:
        """Return the first `kept` coefficients of the product, each shifted right by `shift`."""
        if len(self.terms) == 1:
            factor = self.terms[0]
            product = [factor * term >> shift for term in other[:kept]]
        else:
            product = [int(term) >> shift for term in self.poly.mul_low(fmpz_poly(other), kept).coeffs()]
        return product + [0] * (kept - len(product))


def _halved(floor: int) -> int:
    """Return the integer nearest to x, given the floor of 2x."""
    return (floor + 1) >> 1
