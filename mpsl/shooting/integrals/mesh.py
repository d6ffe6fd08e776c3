"""The common mesh: runs and caps that cover the subintervals, and panels that cover the runs exactly once."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise, product
from typing import TypeVar

from mpsl.arithmetic.bounds import to_fraction
from mpsl.equation.equation import Jump
from mpsl.equation.pieces.breaks import order
from mpsl.formulas.decisions import loose_ball
from mpsl.formulas.exact.algebra import HALF, add, multiply, subtract
from mpsl.formulas.expression import Expr
from mpsl.shooting.integrals.caps import Cap, Tip
from mpsl.shooting.integrals.fading import Link
from mpsl.shooting.integrals.kernel import Integrand
from mpsl.shooting.integrals.layers import Family, Layer, in_order, index_of, octaves_to, point_at
from mpsl.shooting.integrals.panels import Panel, PanelPlan, Run
from mpsl.shooting.integrals.steer_accuracy import Effort
from mpsl.shooting.integrals.steer_caps import plan_cap, smoothing_power
from mpsl.shooting.integrals.steer_panels import plan_panels
from mpsl.shooting.integrals.subintervals import Subinterval, subintervals_of

Part = TypeVar("Part", bound=Run | Panel)

_HALF = Fraction(1, 2)
_FIRST_OCTAVE_OF_A_CAP = 2  # beyond the middle of a subinterval, with room for a run
_ROOM_BEFORE_A_CUT = 0.25  # octaves


class Mesh:
    """`plans` has the panels from left to right, and `caps` all that they leave out."""

    def __init__(
        self, families: Sequence[Family], integrands: Sequence[Integrand], effort: Effort, only_squares: bool
    ) -> None:
        layers: list[Layer] = [*families, *dict.fromkeys(integrand.kernel for integrand in integrands)]
        (left, a), (right, b) = (_infinite_cap(layers, side, integrands, effort.depth) for side in (0, 1))
        self._subintervals = subintervals_of(layers, (a, b))
        self._points = [self._subintervals[0].a, *(subinterval.b for subinterval in self._subintervals)]
        self._far_caps: tuple[Cap | None, Cap | None] = left, right
        self._runs = [_runs_of(subinterval, integrands, effort.depth) for subinterval in self._subintervals]
        runs = [run for own in self._runs for run in own]
        self.caps = [cap for cap in (left, right, *(run.cap for run in runs)) if cap]
        outlines = {family: self._route(family, {run: [run] for run in runs})[0] for family in families}
        planned = plan_panels(runs, outlines, effort, only_squares)
        self.plans = [plan for run in runs for plan in _covering(planned.get(run, []), run)]
        self._panels = {run: [plan.panel for plan in planned[run]] for run in runs}

    def route(self, family: Family) -> tuple[list[Link], dict[int, int]]:
        """Return its links from left to right, and for each point the number of links before it."""
        return self._route(family, self._panels)

    def mirror_images(self, family: Family) -> dict[Panel, Panel]:
        """For an even equation, map each panel whose exact mirror image is a panel too to that image."""
        if family.middle is None or not family.equation.even:
            return {}
        found, both_ends = {}, add(family.middle, family.middle)
        for subinterval, runs in zip(self._subintervals, self._runs, strict=True):
            a, b = (subtract(both_ends, x) for x in (subinterval.b, subinterval.a))
            i = index_of(a, self._points)
            if i >= len(self._subintervals) or order(a, self._points[i]) or order(b, self._points[i + 1]):
                continue
            for run, other in product(runs, self._runs[i]):
                places = {(panel.near, panel.far): panel for panel in self._panels[other]}
                is_same_chart = (run.share, run.power) == (other.share, other.power)
                for panel in self._panels[run] if is_same_chart else ():
                    if run.side != other.side:
                        found[panel] = places.get((panel.near, panel.far))
                    elif run.share == run.power == 1:
                        found[panel] = places.get((1 - panel.far, 1 - panel.near))
        return {panel: image for panel, image in found.items() if image}

    def number_of(self, point: Expr) -> int:
        number = index_of(point, self._points)
        if number == len(self._points) or order(point, self._points[number]):
            raise AssertionError("a point is no node of the mesh")
        return number

    def _route(
        self, family: Family, parts: dict[Run, list[Part]]
    ) -> tuple[list[Part | Cap | Jump], dict[int, int]]:
        """A jump at the midpoint comes as two halves, and the point lies between them."""
        own = [i for i, subinterval in enumerate(self._subintervals) if family in subinterval.pieces]
        jumps = {self.number_of(jump.x): jump for jump in family.equation.jumps.values()}
        middle = None if family.middle is None else self.number_of(family.middle)
        left, right = (
            [cap] if cap and end is None else [] for cap, end in zip(self._far_caps, family.ends, strict=True)
        )
        links: list[Part | Cap | Jump] = [*left]
        before = {}
        for i in (*own, own[-1] + 1):
            here = [jumps[i]] if i in jumps else []
            if i == middle:
                here = [Jump(jump.x, multiply(HALF, jump.q), multiply(HALF, jump.w)) for jump in here]
                links += here
            before[i] = len(links)
            links += here
            for run in self._runs[i] if i <= own[-1] else ():
                cap = [run.cap] if run.cap else []
                links += [*parts[run], *cap] if run.side else [*cap, *parts[run]]
        return [*links, *right], before


def _infinite_cap(
    layers: list[Layer], side: int, integrands: Sequence[Integrand], bits: int
) -> tuple[Cap | None, Expr | None]:
    """Return the cap at an infinite end, if there is one, and the x at which it begins."""
    if (tip := Tip.infinite(layers, side, integrands)) is None:
        return None, None
    last = in_order(layer.points[-side] for layer in layers)[-side]
    cap = Cap(tip, *plan_cap(tip, bits, octaves_to(tip.approach, last) + _ROOM_BEFORE_A_CUT))
    cut = point_at(tip.approach, to_fraction(cap.u))
    if order(cut, last) != 2 * side - 1:
        raise AssertionError("a cut lies before the last break point")
    return cap, cut


def _runs_of(subinterval: Subinterval, integrands: Sequence[Integrand], bits: int) -> list[Run]:
    powers = [smoothing_power(subinterval, side) for side in (0, 1)]
    if powers == [1, 1]:
        # A very long subinterval is measured from the end nearer to zero, where its structure is.
        a, b = (loose_ball(x).abs_upper() for x in (subinterval.a, subinterval.b))
        return [Run(subinterval, int(b < a), Fraction(1), 1)]
    runs = []
    for side, power in enumerate(powers):
        cap = None
        if power is None:
            tip = Tip.finite(subinterval, side, integrands)
            cap = Cap(tip, *plan_cap(tip, bits, _FIRST_OCTAVE_OF_A_CAP))
            power = int(cap.u.man_exp()[1]) - 1
        runs.append(Run(subinterval, side, _HALF, power, cap))
    return runs


def _covering(plans: list[PanelPlan], run: Run) -> list[PanelPlan]:
    """The plans go from left to right, so s falls along them if the run is measured from the right."""
    panels = [plan.panel for plan in plans[:: 1 - 2 * run.side]]
    if not (
        panels
        and all(panel.run is run and panel.near < panel.far for panel in panels)
        and (panels[0].near, panels[-1].far) == (run.start, 1)
        and all(one.far == other.near for one, other in pairwise(panels))
    ):
        raise AssertionError("the panels do not cover their run exactly once")
    return plans
