"""The Taylor recurrence of y' = P f, f' = V y + source, in fixed point.

Every sum of products is exact, and each coefficient is rounded down once, by less than one unit.
"""

from operator import mul

from flint import fmpz_poly

from mpsl.shooting.series.fixed_series import FixedSeries

# A series up to this length is multiplied term by term; a longer one in blocks, by FLINT.
_SHORT = 12
_BLOCK_BITS = 12_000


class Recurrence:
    """Finds y = Σ y[k] z^(order + k) and f = Σ f[k] z^(order - 1 + k), for k below len(source).

    source[k] belongs to z^(order - 2 + k), and carries the fractional bits of V besides those of y.
    P and V have the same number of fractional bits.
    """

    def __init__(self, P: FixedSeries, V: FixedSeries, source: list[int], order: int) -> None:
        self._P, self._V, self._order = P, V, order
        self._into_f, self._into_y = source, [0] * len(source)
        self._block = max(_SHORT, min(48, _BLOCK_BITS // V.bits))
        self.y: list[int] = []
        self.f: list[int] = []

    def run(self, start: tuple[int, int] = (0, 0)) -> "Recurrence":
        """`start` is (y, f) at z = 0; only order 0 has one."""
        if self._order == 0:
            # f[0] would belong to 1/z. The constants enter where the division is by 1.
            self._into_y[0] += start[0] << self._P.bits
            self._into_f[1] += start[1] << self._V.bits
        self._solve(0, len(self._into_f))
        return self

    def _solve(self, start: int, stop: int) -> None:
        """Solve the first half, add its effect on the second by one product, and solve that."""
        if stop - start <= self._block or max(len(self._P.terms), len(self._V.terms)) <= _SHORT:
            self._term_by_term(start, stop)
            return
        middle = (start + stop) // 2
        self._solve(start, middle)
        for kernel, known, into, lag in (
            (self._V, self.y, self._into_f, 2),
            (self._P, self.f, self._into_y, 0),
        ):
            if len(kernel.terms) > _SHORT:
                product = kernel.poly.mul_low(fmpz_poly(known[start:]), stop - start - lag)
                first = max(middle, start + lag)
                for k, value in enumerate(product.right_shift(first - start - lag).coeffs(), first):
                    into[k] += int(value)
        self._solve(middle, stop)

    def _term_by_term(self, start: int, stop: int) -> None:
        P, V, bits = self._P.terms, self._V.terms, self._V.bits
        # Newest first. A long series has met all that lies before this block already.
        recent_y = self.y[: -_SHORT - 2 : -1] if len(V) <= _SHORT else []
        recent_f = self.f[: -_SHORT - 1 : -1] if len(P) <= _SHORT else []
        V = [0, *V]
        constant_P = P[0] if len(P) == 1 else None
        powers = range(self._order + start, self._order + stop)
        for power, into_f, into_y in zip(powers, self._into_f[start:], self._into_y[start:], strict=False):
            f = (sum(map(mul, V, recent_y), into_f) >> bits) // (power - 1 or 1)
            recent_f.insert(0, f)
            into_y += sum(map(mul, P, recent_f)) if constant_P is None else constant_P * f
            recent_y.insert(0, (into_y >> bits) // (power or 1))
        self.y += recent_y[: stop - start][::-1]
        self.f += recent_f[: stop - start][::-1]
