"""Eigenpairs of a symmetric tridiagonal matrix, in floats of the working precision."""

from bisect import bisect_left, insort
from itertools import accumulate
from operator import mul

from flint import arb, arf, ctx


def _float(x: arb) -> arf:
    return arf(x.mid().man_exp())


class Tridiagonal:
    def __init__(self, diagonal: list[arb], beside: list[arb]) -> None:
        self._diagonal = [_float(x) for x in diagonal]
        self._beside = [_float(x) for x in beside]
        self._squares = [x * x for x in self._beside]
        height = max(abs(x) for x in self._diagonal + self._beside)
        height = arf(1) if height.is_zero() else height
        self._noise = height * arf((1, 2 - ctx.prec))
        self._tiny = height * arf((1, -2 * ctx.prec))
        # Points with the number of eigenvalues below each, kept for all later searches.
        self._counts = [(0, -4 * height), (len(diagonal), 4 * height)]

    def estimated_eigenpair(self, place: int) -> tuple[arb, list[arb]]:
        """Return eigenvalue number `place`, counted from 0, and its unit eigenvector.

        Bisection on Sturm's count isolates it, and Rayleigh quotients finish it.
        """
        guess = None
        while True:
            at = bisect_left(self._counts, place + 1, key=lambda known: known[0])
            (below, low), (above, high) = self._counts[at - 1 : at + 1]
            x = guess if guess is not None and low < guess < high else (low + high) / 2
            pivots = self._pivots(x, self._diagonal, self._squares)
            count = sum(pivot < 0 for pivot in pivots)
            insort(self._counts, (min(max(count, below), above), x))  # in order, whatever rounding does
            exhausted = high - low <= self._noise or not low < x < high
            if above - below == 1 or exhausted:
                vector, defect = self._twisted_vector(x, pivots)
                square = sum(map(mul, vector, vector), arf(0))
                guess = x + defect / square
                settled = defect * defect <= self._noise * self._noise * square
                if exhausted or (settled and low <= guess <= high):
                    unit = arb(square).rsqrt().mid()
                    return arb(guess if settled else x), [(arb(entry) * unit).mid() for entry in vector]

    def _pivots(self, x: arf, diagonal: list[arf], squares: list[arf]) -> list[arf]:
        """Return the pivots of T - x; as many are negative as eigenvalues lie below x."""
        pivots, carried = [], arf(0)
        for entry, square in zip(diagonal, [*squares, arf(0)], strict=True):
            pivot = entry - x - carried
            pivots.append(self._tiny if pivot.is_zero() else pivot)
            carried = square / pivots[-1]
        return pivots

    def _twisted_vector(self, x: arf, down: list[arf]) -> tuple[list[arf], arf]:
        """Return z and γ with (T - x) z = γ e_r and z_r = 1, for the row r that makes |γ| least."""
        up = self._pivots(x, self._diagonal[::-1], self._squares[::-1])[::-1]
        defects = [d + u - (entry - x) for d, u, entry in zip(down, up, self._diagonal, strict=True)]
        r = min(range(len(defects)), key=lambda i: abs(defects[i]))
        before = accumulate((-self._beside[i] / down[i] for i in reversed(range(r))), mul)
        after = accumulate((-self._beside[i - 1] / up[i] for i in range(r + 1, len(up))), mul)
        return [*reversed(list(before)), arf(1), *after], defects[r]
