"""How many terms a cell needs, and the proved bound on all the others.

In a cell, y' = P f and f' = (V + ε G) y, where V = Q - centre · W and G = -radius · W. The
fundamental matrix Φ with Φ(0) = I is a double series in z and ε. If P, V and G also stand for
bounds on |z| <= ρ, Picard iteration shows that its coefficient of ε^j is there at most

    [ m_j                      ρ P m_j ]
    [ ρ (V m_j + G m_(j-1))    m_j     ]     with m_j = cosh(ρ √(P V)) (ρ² P G)^j / (2j)!.

Cauchy's estimate turns that into a bound on the terms in z that are dropped.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from flint import acb, arb

from mpsl.arithmetic.bounds import Undecided, approx_log2
from mpsl.arithmetic.disc import Disc
from mpsl.shooting.window import Window


@dataclass(frozen=True)
class Errors:
    """Bounds on the errors of a transfer matrix: on the diagonal, top right and bottom left."""

    diagonal: arb
    upper: arb
    lower: arb

    def entries(self) -> tuple[arb, arb, arb, arb]:
        return self.diagonal, self.upper, self.lower, self.diagonal


class Sizes:
    """Upper bounds on |P|, |V| and |G| over |z| <= rho, and K = V + G."""

    def __init__(self, rho: arb, discs: list[Disc], window: Window) -> None:
        P, Q, W = discs
        self.rho = rho
        self.P = P.bound()
        self.V = (Q - W * Disc(acb(window.centre))).bound()
        self.G = (W.bound() * window.radius).upper()
        self.K = (self.V + self.G).upper()
        self.log_rho, self.log_P, self.log_K = map(approx_log2, (rho, self.P, self.K))

    def majorants(self) -> Iterator[arb]:
        """Yield μ_j = m_j + (G/K) m_(j-1), so that the bottom left entry is at most ρ K μ_j."""
        m, previous = (self.rho * (self.P * self.V).sqrt()).cosh(), arb(0)
        growth, share = self.rho * self.rho * self.P * self.G, self.G / self.K
        for j in count(1):
            yield m + share * previous
            m, previous = m * growth / (2 * j * (2 * j - 1)), m

    def errors(self, tail: arb) -> Errors:
        """Scale a sum of majorants to each entry, for terms other than the constant I."""
        upper, lower = self.rho * self.P, self.rho * self.K
        # m_j <= m_(j-1) ρ² P G / 2 and m_0 - 1 <= m_0 ρ² P V / 2, so a small cell has a small diagonal.
        return Errors(tail * (upper * lower / 2).min(arb(1)), tail * upper, tail * lower)

    def approx_log_majorants(self, log_scales: tuple[float, float]) -> Iterator[float]:
        """Yield about log2 of the errors that μ_j causes, in units of the scales of P and K."""
        upper, lower = self.log_rho + self.log_P, self.log_rho + self.log_K
        weight = max(upper - log_scales[0], lower - log_scales[1], min(0, upper + lower - 1))
        log_G = approx_log2(self.G)
        m = weight + 1.443 * 2 ** min(200, self.log_rho + (self.log_P + approx_log2(self.V)) / 2)
        yield m
        for j in count(1):
            m, previous = m + upper + self.log_rho + log_G - math.log2(2 * j * (2 * j - 1)), m
            yield 1 + max(m, previous + log_G - self.log_K)

    def approx_length(self, j: int, log_majorant: float, bits: int) -> float:
        return (bits + log_majorant + 1) / self.log_rho + 1 - 2 * j


@dataclass(frozen=True)
class Truncation:
    """Keep the coefficient of ε^j below z^(2j + lengths[j] - 1); `sizes[j]` is about its log2.

    `errors` bounds what that drops from Φ, for all complex |z| <= 1 and |ε| <= 1.
    """

    lengths: list[int]
    sizes: list[float]
    errors: Errors


def choose_truncation(near: Sizes, far: Sizes, bits: int, log_scales: tuple[float, float]) -> Truncation:
    """Aim at errors of 2^-bits, given the sizes on the cell itself and on a larger disc."""
    sizes: list[float] = []
    for size in near.approx_log_majorants(log_scales):
        if sizes and size < -bits:
            break
        sizes.append(size)
    wanted = zip(range(len(sizes)), far.approx_log_majorants(log_scales), strict=False)
    lengths = [max(2, math.ceil(far.approx_length(j, size, bits))) for j, size in wanted]
    for j in reversed(range(1, len(lengths))):
        lengths[j - 1] = max(lengths[j - 1], lengths[j])
    return Truncation(lengths, sizes, bound_truncation(near, far, lengths))


def bound_truncation(near: Sizes, far: Sizes, lengths: list[int]) -> Errors:
    """Bound all that is dropped. `near` holds on |z| <= 1, and `far` on a larger disc."""
    in_z = far.errors(_dropped_in_z(far, lengths))
    in_epsilon = near.errors(_dropped_in_epsilon(near, len(lengths)))
    return Errors(*((a + b).upper() for a, b in zip(in_z.entries()[:3], in_epsilon.entries(), strict=False)))


def _dropped_in_z(far: Sizes, lengths: list[int]) -> arb:
    # Cauchy: the coefficient of z^i ε^j is at most μ_j / ρ^i.
    ratio = 1 / far.rho
    total = arb(0)
    for j, (length, majorant) in enumerate(zip(lengths, far.majorants(), strict=False)):
        total += majorant * ratio ** (2 * j + length - 1)
    return total / (1 - ratio)


def _dropped_in_epsilon(near: Sizes, kept: int) -> arb:
    # From j = kept on, each μ_j is at most `ratio` times the one before.
    ratio = near.P * near.G / (2 * kept * (2 * kept - 1))
    if not ratio < 1:
        raise Undecided("too few powers of λ are kept")
    first = next(majorant for j, majorant in enumerate(near.majorants()) if j == kept)
    return first / (1 - ratio)
