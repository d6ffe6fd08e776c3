"""A long cell with rational coefficients, solved for one λ at a time by a recurrence of fixed length.

It may hold many zeros, so it gives a matrix but no count. With P = A/B and V + ε G = C/D, a polynomial
pair (y, f) is exact for the system that is off by (B y' - A f)/B and (D f' - C y)/D.
"""

import math
from collections import deque
from operator import mul

from flint import arb, arb_poly, ctx

from mpsl.arithmetic.bounds import estimated_log2, plus_minus, size_of
from mpsl.arithmetic.disc import NotAnalytic
from mpsl.arithmetic.precision import working_precision
from mpsl.formulas.enclosures.rational import Ratio
from mpsl.shooting.cells.cell import ChartCell, Passage
from mpsl.shooting.charts.cell_coefficients import CellCoefficients

_BITS_PER_GROWTH = 1.45  # log2(e), rounded up
_SPARE_BITS = 24
_TERMS_PER_LOOK = 16
_PARTS_OF_A_DENOMINATOR = 8


class LongCell(ChartCell):
    """Raises NotRational, or NotAnalytic if a denominator may vanish. `bits` only steers."""

    def __init__(self, coefficients: CellCoefficients, bits: int) -> None:
        self.coefficients, own = coefficients, coefficients.bounds(1)
        self.P, self.K = own.P, own.K
        growth = math.ceil(_BITS_PER_GROWTH * float((self.P * self.K).sqrt()))
        # The terms may be e^√(P K) times the solution, and Gronwall's factor is as large again.
        self.bits, self._precision = bits + growth + _SPARE_BITS, ctx.prec + 2 * growth + _SPARE_BITS
        self.most_terms = 2 * self.bits + 4 * growth
        with working_precision(self._precision):
            self._P, self._V, self._W = coefficients.system.ratios(coefficients.near, coefficients.far)
            self._least = _least_size(self._P.bottom), _least_size(self._V.bottom * self._W.bottom)

    def passage_at(self, lam: arb) -> Passage:
        window = self.coefficients.window
        window.epsilon(lam)  # the bound K holds only in the window
        with working_precision(self._precision):
            V = self._V + Ratio(self._W.top * (window.centre - lam), self._W.bottom)
            (a, A, c, C), (b, B, d, D) = (self._solution(V, *start) for start in ((1, 0), (0, 1)))
            # From z = -1 to the centre is the adjugate, since the determinant is 1.
            return Passage([(A * d - B * c, B * a - A * b, C * d - D * c, D * a - C * b)])

    def _solution(self, V: Ratio, y0: int, f0: int) -> tuple[arb, arb, arb, arb]:
        """Enclose y and then f at z = -1 and z = 1, for the solution that has these values at the centre."""
        y, f = _Unknown(self._P, y0), _Unknown(V, f0)
        ys, fs = deque([y.start], max(1, len(f.top))), deque([f.start], max(1, len(y.top)))
        flux_unit = (estimated_log2(self.K) - estimated_log2(self.P)) / 2 if self.K > 0 else 0
        small = -self.bits - f0 * flux_unit
        n = 0
        while n < self.most_terms and (
            estimated_log2(sum(map(abs, ys), arb(0))) > small
            or estimated_log2(sum(map(abs, fs), arb(0))) > small + flux_unit
        ):
            for n in range(n + 1, n + 1 + _TERMS_PER_LOOK):  # noqa: B020
                newest = y.term(n, fs)
                fs.appendleft(f.term(n, ys))
                ys.appendleft(newest)
        R_y, R_f = y.residual(n, fs) / self._least[0], f.residual(n, ys) / self._least[1]
        growth = (self.P * self.K).sqrt().cosh()
        return *y.ends((R_y + self.P * R_f) * growth), *f.ends((R_f + self.K * R_y) * growth)


class _Unknown:
    """The series of u in bottom · u' = top · v. Each term is the midpoint of a ball."""

    def __init__(self, ratio: Ratio, start: int) -> None:
        self.start, self.top = arb(start), ratio.top.coeffs()
        self._lead, *rest = ratio.bottom.coeffs()
        self._rest = [-c for c in rest]
        self._slopes: deque[arb] = deque(maxlen=len(rest))  # the terms of u', newest first
        self._sums = [self.start, arb(0)]  # of the balls of the even and the odd terms

    def term(self, n: int, others: deque[arb]) -> arb:
        """Return the term of z^n, given those of v from z^(n - 1) down."""
        ball = self._driven(others) / (self._lead * n)
        self._sums[n & 1] += ball
        if self._rest:
            self._slopes.appendleft(ball.mid() * n)
        return ball.mid()

    def _driven(self, others: deque[arb]) -> arb:
        return sum(map(mul, self._rest, self._slopes), sum(map(mul, self.top, others), _ZERO))

    def residual(self, last: int, others: deque[arb]) -> arb:
        """Bound ∫|bottom · u' - top · v| from 0 to ±1, where both series end with z^last."""
        # A term that is off by e leaves lead · n · e · z^(n - 1), and the radii of a sum add up.
        total = abs(self._lead) * (self._sums[0].rad() + self._sums[1].rad())
        others = others.copy()
        for n in range(last + 1, last + 1 + max(len(self.top), len(self._rest))):
            total += abs(self._driven(others)) / n
            others.appendleft(_ZERO)
            self._slopes.appendleft(_ZERO)
        return total

    def ends(self, error: arb) -> tuple[arb, arb]:
        even, odd = self._sums[0] + plus_minus(error), self._sums[1]
        return even - odd, even + odd


_ZERO = arb(0)


def _least_size(polynomial: arb_poly) -> arb:
    """Return a positive lower bound on its size for -1 <= z <= 1."""
    parts = _PARTS_OF_A_DENOMINATOR if polynomial.degree() > 0 else 1
    least = arb.pos_inf()
    for i in range(parts):
        moved = polynomial(arb_poly([arb(2 * i + 1 - parts) / parts, arb(1) / parts]))
        size = (abs(moved[0]) - size_of(moved.right_shift(1))).lower()
        if not size > 0:
            raise NotAnalytic("a denominator may be zero")
        least = size if size < least else least
    return least
