"""Bounds on a cell's coefficients, and the number of terms that they suggest.

In a cell, y' = P f and f' = (V + ε G) y, where V belongs to q - centre · w and G to -radius · w.
"""

import math

from flint import arb

from mpsl.arithmetic.bounds import approx_log2
from mpsl.arithmetic.disc import Disc
from mpsl.shooting.window import Window

# log2 of the sizes of P and of K against which a cell's errors count.
Scales = tuple[float, float]


class Sizes:
    """Upper bounds on |P|, |V| and |G| over |z| <= rho, where they are analytic, and K = V + G."""

    def __init__(self, rho: arb, discs: list[Disc], window: Window) -> None:
        P, V, W = discs
        self.rho = rho
        self.P = P.bound()
        self.V = V.bound()
        self.G = (W.bound() * window.radius).upper()
        self.K = (self.V + self.G).upper()
        self.least_oscillation = P.real().abs_lower() * V.real().abs_lower()
        self.log_P, self.log_K = approx_log2(self.P), approx_log2(self.K)

    def tails(self, terms: int) -> tuple[arb, arb, arb]:
        """Bound on |z| <= 1 what follows that many terms of P, V and G, by Cauchy's estimate."""
        factor = self.rho**-terms / (1 - 1 / self.rho)
        return self.P * factor, self.V * factor, self.G * factor

    def approx_terms(self, bits: int, scales: Scales) -> float:
        """Return about how many terms give errors of 2^-bits, from the growth exp(ρ √(P V))."""
        log_rho = approx_log2(self.rho)
        log_growth = log_rho + (self.log_P + approx_log2(self.V)) / 2
        growth = 1.443 * 2**log_growth if log_growth < 60 else math.inf
        return 2 + (bits + growth + max(self.log_P - scales[0], self.log_K - scales[1])) / log_rho
