"""The states of a family at the nodes of the common mesh, each up to a positive factor."""

from collections.abc import Sequence
from itertools import accumulate

from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.equation.conditions.coupling import multiplier
from mpsl.equation.equation import Coupling, Jump
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.expression import Expr
from mpsl.output.progress import track
from mpsl.shooting.ends.boundary import DIRICHLET, NEUMANN, Boundary, barrier_cut
from mpsl.shooting.integrals.caps import Cap
from mpsl.shooting.integrals.fading import Link, across_sliver, boundary_of, faded
from mpsl.shooting.integrals.kernel import Y
from mpsl.shooting.integrals.layers import Family, State
from mpsl.shooting.integrals.mesh import Mesh
from mpsl.shooting.integrals.panels import Panel
from mpsl.shooting.integrals.solutions import Solutions
from mpsl.shooting.matrices import Matrix, Vector, propagate, whole_product
from mpsl.shooting.modes.joining import around_ring, joined
from mpsl.shooting.step import StepSize

_NO_SIZE = StepSize(arb(0), arb(0))
_UNKNOWN = arb.nan(), arb.nan()


class NodeValues:
    """`solutions` has each panel on which a state is live."""

    def __init__(self, mesh: Mesh, family: Family) -> None:
        self._mesh, self._family = mesh, family
        self._links, self._before = mesh.route(family)
        self._numbers = {id(link): i for i, link in enumerate(self._links)}
        plans = [plan for plan in mesh.plans if id(plan.panel) in self._numbers and plan.live.get(family)]
        self.solutions: dict[Panel, Solutions] = {}
        images, live = mesh.mirror_images(family), {plan.panel: plan.live[family] for plan in plans}
        for plan in track(plans, "series"):
            image = images.get(plan.panel, plan.panel)
            is_known = image in self.solutions and live[image] == live[plan.panel]
            self.solutions[plan.panel] = (
                self.solutions[image].mirrored() if is_known else Solutions(plan, family)
            )
        self._steps = {panel: solutions.steps() for panel, solutions in self.solutions.items()}
        self._nodes: dict[State, list[Vector]] = {}  # before, between and after the links
        self._inside: dict[State, list[Vector]] = {}  # for each link, as `on` gives it
        for state in family.states:
            self._follow(state)
        del self._steps

    def on(self, link: Panel | Cap, state: State) -> Vector:
        """Return (y, f) at the centre of a live panel, a bound on any other, and its value at a cap's cut."""
        i = self._numbers[id(link)]
        return self._nodes[state][i + 1 - link.tip.side] if isinstance(link, Cap) else self._inside[state][i]

    def y_at(self, point: Expr, state: State) -> arb:
        return self._nodes[state][self._before[self._mesh.number_of(point)]][0]

    def estimated_size_at(self, point: Expr, state: State) -> arb:
        """Return the size of y beside the point, so that a zero is not taken for a y that has faded."""
        i = self._before[self._mesh.number_of(point)]
        panel = next(link for link in (*self._links[i:], *self._links[:i][::-1]) if isinstance(link, Panel))
        if state not in self.solutions.get(panel, ()):
            return self.y_at(point, state).abs_upper()
        return self.solutions[panel].polynomials(Y, [state], [self.on(panel, state)]).sizes[0]

    def at_ends(self, state: State) -> tuple[Vector, Vector]:
        """Return (y, f) where the conditions hold, which is NaN at a singular end."""
        return self._nodes[state][0], self._nodes[state][-1]

    def _follow(self, state: State) -> None:
        """Cross the links from `first` up to `stop`, and bound the state on the others."""
        family, links = self._family, self._links
        (first, stop), fades = self._crossed(state)
        left, right = (
            barrier_cut() if fades[side] else boundary_of(family, state, side, links[-side])
            for side in (0, 1)
        )
        crossings = [self._across(link, state) for link in links[first:stop]]
        starts = list(accumulate(map(len, crossings), initial=0))  # a panel is two steps, any other link one
        matrices, sizes = zip(*(step for steps in crossings for step in steps), strict=True)
        middle = 0
        if state.parity:
            assert family.middle is not None
            if not first < (before_it := self._before[self._mesh.number_of(family.middle)]) < stop:
                raise AssertionError("a state is not live at the midpoint")
            middle = starts[before_it - first]
        found = _eigenfunction(state, matrices, sizes, left, right, middle)
        before, after = (
            faded(family, state, side, outwards, found[-side]) if fades[side] else [_UNKNOWN] * len(outwards)
            for side, outwards in enumerate((links[:first][::-1], links[stop:]))
        )
        nodes = self._nodes[state] = [*before[::-1], *(found[i] for i in starts), *after]
        centres = [found[i + 1] for i in starts[:-1]]
        # Where the state has faded, the inner node of a panel bounds it.
        self._inside[state] = [*nodes[1 : first + 1], *centres, *nodes[stop:-1]]

    def _crossed(self, state: State) -> tuple[tuple[int, int], tuple[bool, bool]]:
        """Return the range of the links that are crossed, and whether the state fades on each side."""
        panels = {i: link for i, link in enumerate(self._links) if isinstance(link, Panel)}
        live = [i for i, panel in panels.items() if state in self._steps.get(panel, ())]
        if not live or live != [i for i in panels if live[0] <= i <= live[-1]]:
            raise AssertionError("the panels on which a state is live do not adjoin")
        fades = live[0] != min(panels), live[-1] != max(panels)
        # The cap of a singular end is not crossed.
        first = live[0] if fades[0] else int(state.equation.is_singular(0))
        stop = live[-1] + 1 if fades[1] else len(self._links) - state.equation.is_singular(1)
        return (first, stop), fades

    def _across(self, link: Link, state: State) -> list[tuple[Matrix, StepSize]]:
        if isinstance(link, Panel):
            return [(matrix, self.solutions[link].size) for matrix in self._steps[link][state]]
        if isinstance(link, Jump):
            return [((arb(1), arb(0), constant(link.q) - state.lam * constant(link.w), arb(1)), _NO_SIZE)]
        size = link.actions[self._family]
        assert isinstance(size, StepSize)
        return [(across_sliver(size), _NO_SIZE)]


def _eigenfunction(
    state: State,
    matrices: Sequence[Matrix],
    sizes: Sequence[StepSize],
    left: Boundary,
    right: Boundary,
    middle: int,
) -> list[Vector]:
    """Return (y, f) before, between and after the matrices. `middle` is the node of the midpoint."""
    if coupling := state.equation.coupling:
        turn = [*matrices, list(map(constant, coupling.link))]
        if not multiplier(coupling):
            return propagate(matrices, _bloch_vector(turn, coupling, state.is_imaginary))
        return joined(turn, [*sizes, _NO_SIZE], *around_ring(turn, state.equation), state.lam)[:-1]
    if not state.parity:
        return joined(matrices, sizes, left, right, state.lam)
    # On each half, λ has no close neighbour of the other parity.
    mirror, shared = (Boundary((NEUMANN,)), 0) if state.parity > 0 else (Boundary((DIRICHLET,)), 1)
    one = joined(matrices[:middle], sizes[:middle], left, mirror, state.lam)
    other = joined(matrices[middle:], sizes[middle:], mirror, right, state.lam)
    factor = one[-1][shared] / other[0][shared]
    if not factor.is_finite():
        raise Undecided("the two halves of an eigenfunction cannot be joined")
    return one + [(y * factor, f * factor) for y, f in other[1:]]


def _bloch_vector(turn: Sequence[Matrix], coupling: Coupling, is_imaginary: bool) -> Vector:
    """One turn multiplies (M₁₂, exp(iθ) - M₁₁) by exp(iθ), and its imaginary part is not zero."""
    a, b, _, _ = whole_product(turn)
    cosine = constant(coupling.cosine)
    return (arb(0), (1 - cosine * cosine).sqrt()) if is_imaginary else (b, cosine - a)
