"""A barrier that reaches an end, in which a state is bounded and not expanded.

If y and the flux into the interval have one sign at the end, and q - λ w is positive from there on, then
both grow on the way in: across a panel by a factor cosh(2 √(P V)) at least.
"""

from flint import arb

from mpsl.arithmetic.bounds import plus_minus
from mpsl.equation.equation import Jump
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.shooting.cells.sliver import short_step
from mpsl.shooting.ends.boundary import Boundary, satisfying
from mpsl.shooting.integrals.caps import Cap
from mpsl.shooting.integrals.layers import Family, State
from mpsl.shooting.integrals.panels import Panel
from mpsl.shooting.matrices import Matrix, Vector, apply
from mpsl.shooting.step import StepSize

_MOST_DECAY = arb(2**30)  # FLINT's cosh overflows far beyond this

# What a solution crosses between two nodes.
Link = Panel | Cap | Jump


def boundary_of(family: Family, state: State, side: int, outermost: Link) -> Boundary:
    """Return the slopes at the cut of a singular end, or the condition at a regular one."""
    if isinstance(outermost, Cap) and isinstance(action := outermost.actions[family], Boundary):
        return action
    if state.equation.is_singular(side):
        raise AssertionError("a singular end has no cap")
    return satisfying((state.equation.left, state.equation.right)[side], 1 - 2 * side)


def grows_inwards(family: Family, state: State, side: int, outermost: Link) -> bool:
    """Say whether y and the inward flux have one sign at this end, or on the inner side of its cap."""
    if state.equation.coupling:
        return False
    boundary = boundary_of(family, state, side, outermost)
    if not (isinstance(outermost, Cap) and isinstance(size := outermost.actions[family], StepSize)):
        return boundary.is_removable
    y, g = apply(across_sliver(size), boundary.vectors[0])
    # From y = 0, y rises for as long as the flux stays positive.
    return g > 0 and (y > 0 or boundary.vectors[0][0].is_zero())


def repels(jump: Jump, state: State) -> bool:
    return constant(jump.q) - state.lam * constant(jump.w) >= 0


def faded(family: Family, state: State, side: int, outwards: list[Link], start: Vector) -> list[Vector]:
    """Bound (y, f) beyond each of the links that lead to an end. Each bound holds on all later panels."""
    if not grows_inwards(family, state, side, outwards[-1]):
        raise AssertionError("a state may not fade towards this end")
    (y, f), bounds = map(plus_minus, start), []
    for link in outwards:
        if isinstance(link, Panel) and (decay := link.decay(family, state)) is not None:
            growth = min(decay, _MOST_DECAY).cosh()
            y, f = y / growth, f / growth
        elif isinstance(link, Cap) and link is outwards[-1]:
            size = link.actions[family]
            y, f = (
                apply(across_sliver(size), (y, f)) if isinstance(size, StepSize) else (arb.nan(), arb.nan())
            )
        elif not (isinstance(link, Jump) and repels(link, state)):
            raise AssertionError("a state is left to fade where there is no barrier")
        bounds.append((y, f))
    return bounds


def across_sliver(size: StepSize) -> Matrix:
    """Enclose the matrix across any part of a regular cap, either way."""
    step = short_step(size.P, size.K)
    return [entry + plus_minus(error) for entry, error in zip(step.powers[0], step.errors, strict=True)]
