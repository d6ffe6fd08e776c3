"""The coefficients on one cell, and their bounds.

In a cell, y' = P f and f' = (V + ε G) y, where V belongs to q - centre · w and G to -radius · w.
"""

from fractions import Fraction

from flint import arb, arb_poly

from mpsl.arithmetic.bounds import estimated_log2, to_arb
from mpsl.arithmetic.disc import Disc
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.shooting.charts.system import ChartSystem
from mpsl.shooting.window import Window


class CoefficientBounds:
    """Upper bounds on |P|, |V| and |G| over |z| <= rho, where they are analytic, and K = V + G."""

    def __init__(self, rho: arb, discs: list[Disc], window: Window) -> None:
        P, V, W = discs
        self.rho = rho
        self.P = P.bound()
        self.V = V.bound()
        self.G = (W.bound() * window.radius).upper()
        self.K = (self.V + self.G).upper()
        self.least_oscillation = P.real().abs_lower() * V.real().abs_lower()
        self.is_barrier = V.real() > self.G
        self.seems_to_oscillate = V.centre.real + V.radius + self.G < 0 < P.centre.real - P.radius
        self.log_P, self.log_K = estimated_log2(self.P), estimated_log2(self.K)

    def tails(self, terms: int) -> tuple[arb, arb, arb]:
        """Bound on |z| <= 1 what follows that many terms of P, V and G, by Cauchy's estimate."""
        factor = self.rho**-terms / (1 - 1 / self.rho)
        return self.P * factor, self.V * factor, self.G * factor


class CellCoefficients:
    """Those of a system for s from `near` to `far`, which is s = centre ± step · z with |z| <= 1."""

    def __init__(self, system: ChartSystem, near: Fraction, far: Fraction, window: Window) -> None:
        if not (0 <= near < far and system.shift is not None and system.shift == window.centre):
            raise AssertionError("a cell is empty, or is not shifted to the centre of its window")
        self.system, self.near, self.far, self.window = system, near, far, window
        self.centre, self.step = to_arb((near + far) / 2), to_arb((far - near) / 2)
        self._known: dict[float, CoefficientBounds] = {}

    def bounds(self, rho: float) -> CoefficientBounds:
        """Bound the coefficients on |z| <= rho, or raise NotAnalytic."""
        if rho not in self._known:
            discs = self.system.enclose(self.centre, self.step, arb(rho))
            self._known[rho] = CoefficientBounds(arb(rho), discs, self.window)
        return self._known[rho]

    def forget_all_but(self, *radii: float) -> None:
        self._known = {rho: self._known[rho] for rho in radii}

    def series(self, terms: int) -> list[arb_poly]:
        """Return the Taylor polynomials of P, V and w dx/dz, in a z that grows with x."""
        return self.system.expand(self.centre, self.step, terms)

    def s_at(self, side: int) -> Fraction:
        """Return the s of the left edge for side -1, and of the right one for 1."""
        return self.far if side == self.system.chart.end.direction else self.near

    def place_at(self, side: int) -> Fraction:
        """Return the fraction of the piece that lies to the left of that edge."""
        return self.system.place(self.s_at(side))

    def z_at(self, offset: arb) -> arb:
        """Return the z at which x minus the chart's end has this value."""
        chart = self.system.chart
        s = chart.end.direction * offset / constant(chart.length)
        if chart.power > 1:
            s = (s.log() / chart.power).exp()
        return chart.end.direction * (s - self.centre) / self.step
