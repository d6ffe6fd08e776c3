"""A solution a + i g of r' + P r² = V that does not oscillate. `phase_cell` bounds what it is off by."""

import math

from flint import arb, arb_poly, arb_series, ctx

from mpsl.arithmetic.bounds import estimated_log2, size_of
from mpsl.arithmetic.precision import working_precision


class RiccatiIteration:
    """Iterates g² = a² + (a' - V)/P and a = -(g²)'/(4 P g²), starting from the a of the last V."""

    def __init__(self) -> None:
        self._real: list[arb] = []

    def solve(self, P: arb_poly, V: arb_poly, terms: int, bits: int) -> tuple[arb_poly, arb_poly]:
        with working_precision(ctx.prec, terms):
            p = _series(P.coeffs()).inv()
            base, quarter = _series((-V).coeffs()) * p, p * -0.25
            a, change = _series(self._real), math.inf
            goal = estimated_log2(base[0]) / 2 - bits
            for _ in range(bits):
                square = base + a * a + _slope(a) * p
                if not square[0] > 0:
                    self._real = []
                    return arb_poly(), arb_poly()
                following = _series((_slope(square) * quarter / square).coeffs())
                before, change = change, estimated_log2(size_of(arb_poly((following - a).coeffs())))
                if change < goal or change > before:  # the series is only asymptotic
                    break
                a = following
            self._real = following.coeffs()
            return arb_poly(a.coeffs()), arb_poly(_series(square.sqrt().coeffs()).coeffs())


def _series(coefficients: list[arb]) -> arb_series:
    return arb_series([c.mid() for c in coefficients], prec=ctx.cap)


def _slope(series: arb_series) -> arb_series:
    return arb_series(series.derivative().coeffs(), prec=ctx.cap)
