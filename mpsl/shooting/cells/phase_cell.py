"""A cell that spans many oscillations, solved for one λ at a time through its phase.

For any a and any g > 0, the unknowns s = √g y and c = (f - a y)/√g turn at the rate P g, apart from
terms of the size (|R₁|/2 + |R₂|)/g. Here R₂ + i R₁ = r' + P r² - V is the residual of r = a + i g.
"""

import math

from flint import arb, arb_poly, ctx

from mpsl.arithmetic.bounds import estimated_log2, plus_minus, size_of
from mpsl.shooting.cells.cell import ChartCell, Passage
from mpsl.shooting.cells.steer_riccati import RiccatiIteration
from mpsl.shooting.charts.cell_coefficients import CellCoefficients
from mpsl.shooting.matrices import Matrix, product
from mpsl.shooting.step import StepSize

_STEPS = 3

_ROUNDING_BITS = 16


_UNDECIDED = Passage([(arb.nan(),) * 4] * _STEPS, 0)


class PhaseCell(ChartCell):
    """Its coefficients are analytic out to |z| = rho. `terms` and `bits` only steer."""

    def __init__(self, coefficients: CellCoefficients, rho: float, terms: int, bits: int) -> None:
        self.coefficients, self.terms, self.bits = coefficients, terms, bits
        self._wide = coefficients.bounds(rho)
        if not (self._wide.rho > 1 and terms > 0 and bits > 0):
            raise AssertionError("the disc of a phase cell is too small, or its series is empty")
        self._series: list[arb_poly] = []
        self._riccati = RiccatiIteration()

    def passage_sizes(self) -> list[StepSize]:
        # P = K = 2 keeps Lyapunov's inequality from reaching across.
        return [StepSize(arb(2), arb(2))] * _STEPS

    def passage_at(self, lam: arb) -> Passage:
        window = self.coefficients.window
        self._series = self._series or self.coefficients.series(self.terms)
        bits = min(self.bits, ctx.prec - _ROUNDING_BITS)
        terms = min(self.terms, math.ceil(self.terms * bits / self.bits))
        P, V, W = (series.truncate(terms) for series in self._series)
        V -= W * (window.epsilon(lam) * window.radius)
        tail_P, tail_V, tail_G = self._wide.tails(terms)
        a, g = self._riccati.solve(P, V, terms, bits)
        return rotation(P, V, tail_P, tail_V + tail_G, a, g)


def rotation(P: arb_poly, V: arb_poly, error_P: arb, error_V: arb, a: arb_poly, g: arb_poly) -> Passage:
    """Cross -1 <= z <= 1, where the coefficients are within these errors of P and V. Any a and g will do."""
    least = g[0] - size_of(g.right_shift(1))
    if not least > 0:
        return _UNDECIDED
    rate, squares = P * g, (a - g) * (a + g)
    R1 = size_of(g.derivative() + 2 * a * rate) + 2 * error_P * size_of(a) * size_of(g)
    R2 = size_of(a.derivative() + P * squares - V) + error_P * size_of(squares) + error_V
    drift = (R1 + 2 * R2) / least  # bounds the changes in the angle and in the log of the length
    turned = rate.integral()
    phase = turned(arb(1)) - turned(arb(-1)) + plus_minus(2 * error_P * size_of(g))
    if not (drift < 1 and estimated_log2(phase) < ctx.prec):
        return _UNDECIDED
    # Whole turns are set aside, and the rest is split into three angles between 0 and π.
    pi = arb.pi()
    mantissa, exponent = (phase / (2 * pi) - 0.25).mid().floor().mid().man_exp()
    turns = int(mantissa) << int(exponent)
    rest = phase - 2 * turns * pi
    third = (rest / 3).mid()
    last = rest - 2 * third
    if not (0 < third < pi and drift < last < pi - drift):
        return _UNDECIDED
    first = _turn(third)
    blur = plus_minus((2 * drift).expm1())
    left, right = g(arb(-1)).sqrt(), g(arb(1)).sqrt()
    inwards = left, arb(0), -a(arb(-1)) / left, 1 / left
    outwards = 1 / right, arb(0), a(arb(1)) / right, right
    matrices = [product(first, inwards), first, product(outwards, [entry + blur for entry in _turn(last)])]
    return Passage(matrices, 2 * turns)


def _turn(angle: arb) -> Matrix:
    sine, cosine = angle.sin_cos()
    return cosine, sine, -sine, cosine
