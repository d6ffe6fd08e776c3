"""Bounds on a cell's coefficients.

In a cell, y' = P f and f' = (V + ε G) y, where V belongs to q - centre · w and G to -radius · w.
"""

from flint import arb

from mpsl.arithmetic.bounds import estimated_log2
from mpsl.arithmetic.disc import Disc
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
