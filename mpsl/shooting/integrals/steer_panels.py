"""Choosing the panels, the states that are expanded on each, and the lengths of their series.

A survey finds the barriers first. Each state then stays live until it has faded in them by the bits that are
wanted, and by more where a kernel grows. `mesh`, `fading` and each series check the choice.
"""

import heapq
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import count, pairwise

from flint import ctx

from mpsl.arithmetic.bounds import Undecided, estimated_log2
from mpsl.arithmetic.disc import NotAnalytic
from mpsl.equation.equation import Jump
from mpsl.errors import CertificationError
from mpsl.formulas.exact.algebra import is_constant
from mpsl.formulas.expression import ZERO
from mpsl.output.progress import track
from mpsl.shooting.crossing.purpose import MAX_CELLS
from mpsl.shooting.integrals.caps import Cap
from mpsl.shooting.integrals.fading import grows_inwards, repels
from mpsl.shooting.integrals.layers import Family, Layer, State
from mpsl.shooting.integrals.panels import Panel, PanelPlan, Run
from mpsl.shooting.integrals.steer_accuracy import Effort
from mpsl.shooting.integrals.steer_orders import MOST_OSCILLATION, OrderChooser

_EVEN_BARRIER = 3  # the most by which P or V may vary on a long panel
_TAME_BITS = 8  # the most by which a kernel's bound on a panel may exceed that on its middle half
_SPARE_BITS = 8

# The number of a segment from the left, plus the share of it that lies to the left.
Place = float


def plan_panels(
    runs: Sequence[Run],
    routes: Mapping[Family, Sequence[Run | Cap | Jump]],
    effort: Effort,
    only_squares: bool,
) -> dict[Run, list[PanelPlan]]:
    """Return the plans of each run from left to right."""
    far = {
        next(link for link in route[::way] if isinstance(link, Run))
        for route in routes.values()
        for way in (1, -1)
        if isinstance(first := route[::way][0], Cap) and first.tip.approach.length is None
    }
    survey = _Survey(runs, far, effort.depth, 2 if only_squares else 1)
    spans = {
        family: {state: survey.live_span(family, state, route) for state in family.states}
        for family, route in routes.items()
    }
    chooser = OrderChooser(effort, survey.largest)
    plans: dict[Run, list[PanelPlan]] = {run: [] for run in runs}
    for i, segment in enumerate(track(survey.segments, "mesh")):
        pending = [(segment, float(i), i + 1.0)]
        while pending:
            panel, start, stop = pending.pop()
            live = {
                family: tuple(state for state, (a, b) in own.items() if a < stop and start < b)
                for family, own in spans.items()
                if family in panel.run.subinterval.pieces
            }
            orders = chooser.orders(panel, live)
            if isinstance(orders, int):
                edges = [start + (stop - start) * j / orders for j in range(orders + 1)]
                pending += list(zip(survey.split(panel, orders), edges, edges[1:], strict=False))[::-1]
            else:
                plans[panel.run].append(PanelPlan(panel, live, orders))
    return plans


class _Survey:
    """`segments` are short, or lie in barriers. `largest` is log2 of each kernel's size in the wells."""

    def __init__(self, runs: Sequence[Run], far: set[Run], depth: int, fading_factors: int) -> None:
        """The `far` runs lead to an infinite end. An integrand has so many factors that surely fade."""
        self._far, self._bits, self._factors, self._made = far, depth, fading_factors, 0
        self.largest: dict[Layer, float] = {}
        self.segments = [panel for run in runs for panel in self._surveyed(run)]
        for kernel in dict.fromkeys(kernel for panel in self.segments for kernel in _kernels(panel)):
            self._tame(kernel)
        self._numbers: dict[Run, list[int]] = {run: [] for run in runs}
        for i, segment in enumerate(self.segments):
            self._numbers[segment.run].append(i)

    def split(self, panel: Panel, parts: int = 2) -> list[Panel]:
        """Return equal parts from left to right."""
        near, far = panel.near, panel.far
        self._made += parts - 1
        if self._made > MAX_CELLS:
            raise CertificationError(
                f"the integrand oscillates or decays too fast to follow with {MAX_CELLS} cells; "
                "a lower index or a shorter interval needs fewer"
            )
        if (far - near) * 2 ** (ctx.prec - 8) < (far if near else Fraction(1, 2**ctx.prec)):
            raise Undecided("a cell is too short for the working precision")
        edges = pairwise(near + (far - near) * i / parts for i in range(parts + 1))
        return [Panel(panel.run, *pair) for pair in edges][:: 1 - 2 * panel.run.side]

    def live_span(self, family: Family, state: State, route: Sequence[Run | Cap | Jump]) -> list[Place]:
        """Return the places between which the state has not faded."""
        span = [-math.inf, math.inf]
        for side, way in enumerate((1, -1)):
            barrier = list(self._barrier(family, state, side, route[::way]))[::-1]
            needed, faded = self._needed(barrier), 0.0
            for i, gain in barrier:
                if faded + gain > needed:
                    share = max((needed - faded) / gain, 2.0**-30)
                    span[side] = i + share if side else i + 1 - share
                    break
                faded += gain
        return span

    def _barrier(
        self, family: Family, state: State, side: int, inwards: Sequence[Run | Cap | Jump]
    ) -> Iterator[tuple[int, float]]:
        """Yield from an end inwards the segments in which the state fades, and by how many bits."""
        first = inwards[0]
        if not grows_inwards(family, state, side, self.segments[0] if isinstance(first, Run) else first):
            return
        for link in inwards[isinstance(first, Cap) :]:
            if isinstance(link, Cap) or (isinstance(link, Jump) and not repels(link, state)):
                return
            for i in self._numbers[link][:: 1 - 2 * side] if isinstance(link, Run) else ():
                if (decay := self.segments[i].decay(family, state)) is None:
                    return
                nats = 2 ** min(estimated_log2(decay), 30)
                yield i, (nats + math.log1p(math.exp(-2 * nats))) / math.log(2) - 1

    def _needed(self, outwards: list[tuple[int, float]]) -> float:
        """Return the bits of decay after which the integrands stay negligible, even if kernels grow."""
        goal, faded, sizes = self._bits + _SPARE_BITS, 0.0, dict(self.largest)
        needed = goal / self._factors
        for i, gain in outwards:
            for kernel in _kernels(self.segments[i]):
                size = _log_size(self.segments[i], kernel)
                if sizes[kernel] == -math.inf:
                    sizes[kernel] = size
                own = (goal + size - sizes[kernel]) / self._factors
                if own > faded:
                    needed = max(needed, min(own, faded + gain))
            faded += gain
        return needed

    def _surveyed(self, run: Run) -> Iterator[Panel]:
        pending = [Panel(run, run.start, Fraction(1))]
        while pending:
            if _is_clear(panel := pending.pop()):
                yield panel
            else:
                pending += self.split(panel)[::-1]

    def _tame(self, kernel: Layer) -> None:
        """Split the segments on which a kernel's bound overshoots, unless it is negligible there."""
        parts: dict[Panel, list[Panel]] = {}
        numbers, largest = count(), -math.inf
        own = [panel for panel in self.segments if kernel in panel.run.subinterval.pieces]
        heap = sorted((-_log_size(panel, kernel), next(numbers), panel) for panel in own)
        while heap and -heap[0][0] > largest - 2 * self._bits:
            size, _, panel = heapq.heappop(heap)
            if not (_is_constant(panel, kernel) or -size <= _log_size(panel, kernel, 0.5) + _TAME_BITS):
                parts[panel] = self.split(panel)
                for part in parts[panel]:
                    heapq.heappush(heap, (-_log_size(part, kernel), next(numbers), part))
            elif -size > largest and panel.run not in self._far and _is_in_a_well(panel):
                largest = -size

        def leaves(panel: Panel) -> list[Panel]:
            return [leaf for part in parts[panel] for leaf in leaves(part)] if panel in parts else [panel]

        self.segments = [leaf for panel in self.segments for leaf in leaves(panel)]
        self.largest[kernel] = largest


def _families(panel: Panel) -> list[Family]:
    return [layer for layer in panel.run.subinterval.pieces if isinstance(layer, Family)]


def _kernels(panel: Panel) -> list[Layer]:
    return [layer for layer in panel.run.subinterval.pieces if not isinstance(layer, Family)]


def _log_size(panel: Panel, kernel: Layer, rho: float = 1) -> float:
    with suppress(NotAnalytic):
        return panel.coefficients(kernel).bounds(rho).log_K
    return math.inf


def _is_constant(panel: Panel, kernel: Layer) -> bool:
    terms = panel.run.subinterval.pieces[kernel].q
    return panel.run.power == 1 and all(is_constant(t.g) and t.beta == t.gamma == ZERO for t in terms)


def _is_clear(panel: Panel) -> bool:
    with suppress(NotAnalytic):
        for P, V in map(panel.ranges, _families(panel)):
            is_even = V > 0 and all(x.abs_upper() < _EVEN_BARRIER * x.abs_lower() for x in (P, V))
            if not (is_even or P.abs_upper() * V.abs_upper() < MOST_OSCILLATION):
                return False
        return all(_log_size(panel, kernel) < math.inf for kernel in _kernels(panel))
    return False


def _is_in_a_well(panel: Panel) -> bool:
    """Beside a cap a kernel may be large only because y is small, so that does not count."""
    with suppress(NotAnalytic):
        is_beside_a_cap = panel.run.cap is not None and panel.far < 1
        return not is_beside_a_cap and not all(panel.ranges(family)[1] > 0 for family in _families(panel))
    return False
