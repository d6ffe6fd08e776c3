"""Choosing the disc and the length of each series on a panel. Any choice gives a bound, or an error."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction

from mpsl.arithmetic.bounds import estimated_log2
from mpsl.arithmetic.disc import NotAnalytic
from mpsl.equation.ends.frame import is_integrable
from mpsl.shooting.charts.cell_coefficients import CellCoefficients, CoefficientBounds
from mpsl.shooting.integrals.layers import Family, Layer, State
from mpsl.shooting.integrals.panels import NO_WINDOW, Order, Panel, Run
from mpsl.shooting.integrals.steer_accuracy import Effort
from mpsl.shooting.window import Window

MOST_OSCILLATION = 48  # of P K on a panel that is expanded

_RADII = (1.9, 2.8, 3.9, 5.5, 7.7, 11, 15.5, 24, 45, 120, 1000, 2.0**16, 2.0**32, 2.0**100)
_LOG_FAIR_RHO, _SPARE_TERMS, _FEWEST_TERMS = 1.6, 40, 3
_FIRST_RUNG, _PANELS_OF_REST = 3, 3
_LOG2_OF_E = 1.443
_BITS_BELOW_ANY_UNIT = 300


class OrderChooser:
    """`largest` is log2 of about each kernel's size in the wells."""

    def __init__(self, effort: Effort, largest: Mapping[Layer, float]) -> None:
        (self._bits, self._depth), self._largest = effort, largest
        self._rungs: dict[Layer, int] = {}
        self._rests: dict[Layer, int] = {}  # panels until the next climb
        self._floors: dict[tuple[Run, Layer], tuple[float, float]] = {}

    def orders(self, panel: Panel, live: Mapping[Family, tuple[State, ...]]) -> dict[Layer, Order] | int:
        """Return an order for each layer that needs a series, or else a number of parts to split into."""
        families = {family: family.window(states) for family, states in live.items() if states}
        kernels = {
            layer: NO_WINDOW for layer in panel.run.subinterval.pieces if not isinstance(layer, Family)
        }
        orders: dict[Layer, Order] = {}
        try:
            for family in live:
                if len(live[family]) < len(family.states):
                    panel.ranges(family)
            for family, window in families.items():
                own = panel.coefficients(family, window).bounds(1)
                if (excess := (own.log_P + own.log_K - math.log2(MOST_OSCILLATION)) / 2) > 0:
                    return 3 if 1 < excess < math.log2(3) and panel.run.power == 1 else 2
            for kernel in kernels:
                if panel.coefficients(kernel).bounds(1).log_K < self._floor(panel, kernel)[1] - self._bits:
                    continue
                if families:
                    orders[kernel] = self._for_kernel(panel, kernel)
            for family, window in families.items():
                orders[family] = self._for_family(panel, family, window)
        except NotAnalytic:
            return 2
        return orders

    def _for_family(self, panel: Panel, family: Family, window: Window) -> Order:
        coefficients = panel.coefficients(family, window)
        own, floors = coefficients.bounds(1), self._floor(panel, family, window)
        # The terms grow like exp √(P K), and so does Gronwall's factor.
        bits = self._bits + math.ceil(2 * _LOG2_OF_E * 2 ** ((own.log_P + own.log_K) / 2))
        log_P, log_K = max(own.log_P, floors[0]), max(own.log_K, floors[1])
        tiny = -bits - _BITS_BELOW_ANY_UNIT
        scales = max(log_P, min(tiny, 2 * tiny - log_K)), max(log_K, min(tiny, 2 * tiny - log_P))

        def excess(wide: CoefficientBounds) -> float:
            growth = _LOG2_OF_E * 2 ** min(60, estimated_log2(wide.rho) + (wide.log_P + wide.log_K) / 2)
            return bits + growth + max(wide.log_P - scales[0], wide.log_K - scales[1])

        return Order(*self._climb(family, coefficients, excess), bits, scales)

    def _for_kernel(self, panel: Panel, kernel: Layer) -> Order:
        coefficients = panel.coefficients(kernel)
        scale = max(coefficients.bounds(1).log_K, self._floor(panel, kernel)[1])
        found = self._climb(kernel, coefficients, lambda wide: self._bits + wide.log_K - scale)
        return Order(*found, self._bits, (scale, scale))

    def _floor(self, panel: Panel, layer: Layer, window: Window = NO_WINDOW) -> tuple[float, float]:
        """Return log2 of the P and the K below which errors need not be relative.

        Towards a regular cap everything fades, and errors count against the sizes at the start of the run.
        """
        run = panel.run
        if (run, layer) not in self._floors:
            self._floors[run, layer] = -math.inf, self._largest.get(layer, -math.inf) - self._depth
            if run.cap and _is_regular(run):
                with suppress(NotAnalytic):
                    first = Panel(run, 1 - Fraction(1, 4 * run.power), Fraction(1))
                    own = first.coefficients(layer, window).bounds(1)
                    self._floors[run, layer] = own.log_P, max(own.log_K, self._floors[run, layer][1])
        return self._floors[run, layer]

    def _climb(
        self, layer: Layer, coefficients: CellCoefficients, bits_on: Callable[[CoefficientBounds], float]
    ) -> tuple[float, int]:
        """Move from the last panel's radius to the one that promises the fewest terms."""

        def terms_on(rung: int) -> float:
            with suppress(NotAnalytic):
                return 2 + max(0, bits_on(coefficients.bounds(_RADII[rung]))) / math.log2(_RADII[rung])
            return math.inf

        rung, most = self._rungs.get(layer, _FIRST_RUNG), self._bits / _LOG_FAIR_RHO + _SPARE_TERMS
        if terms_on(rung) > most:  # a useless huge disc may still beat its neighbours
            rung = min(rung, _FIRST_RUNG)
        start, best = rung, terms_on(rung)
        self._rests[layer] = self._rests.get(layer, 0) - 1
        is_due = self._rests[layer] < 0 or best > most
        for way in () if not is_due else (1, -1) if best < math.inf else (-1,):
            while 0 <= rung + way < len(_RADII) and best > _FEWEST_TERMS:
                other = terms_on(rung + way)
                if best < math.inf and other > best - 0.5:
                    break
                best, rung = other, rung + way
            if rung != start:
                break
        self._rungs[layer] = rung
        if is_due and rung == start:
            self._rests[layer] = _PANELS_OF_REST
        if best > most:
            raise NotAnalytic("the series converges too slowly")
        return _RADII[rung], max(_FEWEST_TERMS, math.ceil(best))


def _is_regular(run: Run) -> bool:
    assert run.cap is not None
    tip = run.cap.tip
    densities = [tip.expanded(integrand.kernel)[1][0] for integrand in tip.integrands]
    return not tip.tails and all(f.is_zero or is_integrable(f.lead) for f in densities)
