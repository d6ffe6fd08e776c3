"""A cell, which cannot be made unless the hypotheses of its series and of the count hold."""

from dataclasses import dataclass
from fractions import Fraction

from flint import arb

from mpsl.arithmetic.bounds import to_arb
from mpsl.shooting.charts.coefficient_bounds import CoefficientBounds
from mpsl.shooting.charts.system import Segment
from mpsl.shooting.window import Window

# Sturm's comparison keeps zeros π/√(P K) apart in z, so this must stay below π². In a barrier, where
# V + ε G > 0, a solution has at most one zero however long the cell is.
MAX_OSCILLATION = 9

# log2 of the sizes of P and of K against which a cell's errors count.
Scales = tuple[float, float]


class Patch:
    """The s from `near` to `far` in a segment, or s = centre ± step · z with |z| <= 1."""

    def __init__(self, segment: Segment, near: Fraction, far: Fraction, window: Window) -> None:
        if not (near < far and segment.shift is not None and segment.shift == window.centre):
            raise AssertionError("a patch is empty, or is not shifted to the centre of its window")
        self.segment, self.limits, self.window = segment, (near, far), window
        self.centre, self.step = to_arb((near + far) / 2), to_arb((far - near) / 2)
        self._known: dict[float, CoefficientBounds] = {}

    def bounds(self, rho: float) -> CoefficientBounds:
        """Bound the coefficients on |z| <= rho, or raise NotAnalytic."""
        if rho not in self._known:
            discs = self.segment.enclose(self.centre, self.step, arb(rho))
            self._known[rho] = CoefficientBounds(arb(rho), discs, self.window)
        return self._known[rho]

    def forget_all_but(self, *radii: float) -> None:
        self._known = {rho: self._known[rho] for rho in radii}


@dataclass(frozen=True)
class Cell:
    """A patch with at most one zero of a solution in each half, and analytic out to |z| = rho.

    `terms`, `bits` and `scales` only steer: that many terms should leave 2^-bits of the scales.
    """

    patch: Patch
    rho: float
    terms: int
    bits: int
    scales: Scales

    def __post_init__(self) -> None:
        if not (self.wide.rho > 1 and (self.P * self.K < MAX_OSCILLATION or self.patch.bounds(1).is_barrier)):
            raise AssertionError("a cell is too long, or its disc too small")
        self.patch.forget_all_but(1, self.rho)

    @property
    def P(self) -> arb:
        """A bound on |P| over the cell."""
        return self.patch.bounds(1).P

    @property
    def K(self) -> arb:
        """A bound on |V + ε G| over the cell."""
        return self.patch.bounds(1).K

    @property
    def wide(self) -> CoefficientBounds:
        return self.patch.bounds(self.rho)
