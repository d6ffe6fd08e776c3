"""The cells of the common mesh. All layers share the coordinate z of a panel, which grows with x."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from mpsl.arithmetic.bounds import to_arb
from mpsl.arithmetic.disc import Disc
from mpsl.shooting.charts.cell_coefficients import CellCoefficients
from mpsl.shooting.charts.system import ChartSystem
from mpsl.shooting.integrals.caps import Cap
from mpsl.shooting.integrals.layers import Family, Layer, State
from mpsl.shooting.integrals.subintervals import Subinterval
from mpsl.shooting.series.fundamental_matrix import Scales
from mpsl.shooting.window import Window

NO_WINDOW = Window(arb(0), arb(0))  # for a kernel, which holds no λ


@dataclass(frozen=True, eq=False)
class Run:
    """That share of a subinterval from one side, at the distance share · length · s^power from the end.

    Panels cover s from `start` to 1. If there is a cap, it covers the rest.
    """

    subinterval: Subinterval
    side: int
    share: Fraction
    power: int
    cap: Cap | None = None
    _systems: dict[tuple[Layer, arb], ChartSystem] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        if self.cap and self.cap.u != arb((1, self.power)) * self.share.denominator / self.share.numerator:
            raise AssertionError("a cap does not begin where its run ends")

    @property
    def start(self) -> Fraction:
        return Fraction(1, 2) if self.cap else Fraction(0)

    def system(self, layer: Layer, shift: arb) -> ChartSystem:
        if (layer, shift) not in self._systems:
            piece, end = self.subinterval.pieces[layer], self.subinterval.ends[self.side]
            self._systems[layer, shift] = ChartSystem(piece, end, self.share, self.power, shift)
        return self._systems[layer, shift]


@dataclass(frozen=True, eq=False)
class Panel:
    """The s of a run from `near` to `far`."""

    run: Run
    near: Fraction
    far: Fraction
    _coefficients: dict[tuple[Layer, Window], CellCoefficients] = field(default_factory=dict, init=False)
    _discs: dict[Family, list[Disc]] = field(default_factory=dict, init=False)

    def coefficients(self, layer: Layer, window: Window = NO_WINDOW) -> CellCoefficients:
        if (layer, window) not in self._coefficients:
            system = self.run.system(layer, window.centre)
            self._coefficients[layer, window] = CellCoefficients(system, self.near, self.far, window)
        return self._coefficients[layer, window]

    def ranges(self, family: Family, state: State | None = None) -> tuple[arb, arb]:
        """Enclose P and V on the panel, for the λ of a state or for the highest one. Or raise NotAnalytic."""
        top = family.window(family.states).upper
        if family not in self._discs:
            centre, step = (to_arb(s / 2) for s in (self.far + self.near, self.far - self.near))
            self._discs[family] = self.run.system(family, top).enclose(centre, step, arb(1))
        P, V, W = (disc.real() for disc in self._discs[family])
        return P, V + (top - state.lam) * W if state else V

    def decay(self, family: Family, state: State) -> arb | None:
        """Return a lower bound on 2 √(P V) if V > 0 on the whole panel, and None if that is not proved."""
        P, V = self.ranges(family, state)
        return (2 * (P.abs_lower() * V.abs_lower()).sqrt()).lower() if V > 0 else None


class Order(NamedTuple):
    """How to expand a layer on a panel: the radius of a disc on which it is analytic, and the rest steers."""

    rho: float
    terms: int
    bits: int
    scales: Scales


class PanelPlan(NamedTuple):
    """The `live` states of each family are expanded on the panel. So is each kernel that has an order."""

    panel: Panel
    live: dict[Family, tuple[State, ...]]
    orders: dict[Layer, Order]
