"""An eigenfunction at the nodes of a mesh, from the solutions that meet its two boundaries."""

from collections.abc import Sequence
from functools import reduce

from flint import arb

from mpsl.arithmetic.bounds import Undecided, certified_sign
from mpsl.equation.conditions.coupling import multiplier
from mpsl.equation.equation import Equation
from mpsl.shooting.charts.system import ChartSystem
from mpsl.shooting.ends.boundary import Boundary
from mpsl.shooting.matrices import Matrix, Vector, propagate, union, whole_product
from mpsl.shooting.modes.steer_meeting import meeting_place
from mpsl.shooting.step import StepSize

_JUST_INSIDE = arb((1, -128))  # the share of the first piece at which y is positive on a ring


def joined(
    matrices: Sequence[Matrix], sizes: Sequence[StepSize], left: Boundary, right: Boundary, lam: arb
) -> list[Vector]:
    """Return the eigenfunction at the nodes, by shooting from each end to where it is largest.

    At an eigenvalue the two solutions are proportional. Each is used only where it has grown.
    """
    backwards = [(d, -b, -c, a) for a, b, c, d in reversed(matrices)]
    from_left = [propagate(matrices, start) for start in left.starts(1, lam)]
    from_right = [propagate(backwards, start)[::-1] for start in right.starts(-1, lam)]
    node, component = meeting_place(from_left[0], from_right[0], sizes)
    if not (0 <= node <= len(matrices) and component in (0, 1)):
        raise AssertionError("the solutions are joined at no node")
    sign, split = certified_sign(from_left[0][node][component]) * (-1) ** left.zeros, max(node, 1)
    one, other = (_blended(own, node, component, sign) for own in (from_left, from_right))
    return one[:split] + other[split:]


def around_ring(turn: Sequence[Matrix], equation: Equation) -> tuple[Boundary, Boundary]:
    """Return as both boundaries the vector that one turn multiplies by ±1, at a simple eigenvalue.

    At the left end itself y may be zero, so the sign is that of y + f t/p at a tiny distance t from it.
    """
    assert equation.coupling is not None
    (a, b, c, d), side, first = whole_product(turn), multiplier(equation.coupling), equation.pieces[0]
    t_over_p = ChartSystem(first, first.left).enclose(_JUST_INSIDE, _JUST_INSIDE, arb(0))[0].real()
    # Both lie in the kernel of M ∓ I, and one of them is not zero.
    vectors = [(y, f) for y, f in ((b, side - a), (side - d, c)) if abs(y + t_over_p * f) > 0]
    if not vectors:
        raise Undecided("the sign of the eigenfunction just inside the left end is not decided")
    y, f = max(vectors, key=lambda vector: max(x.rel_accuracy_bits() for x in vector))
    sign = certified_sign(y + t_over_p * f)
    return Boundary(((sign * y, sign * f),)), Boundary(((sign * y, -sign * f),))


def _blended(solutions: list[list[Vector]], node: int, component: int, value: int) -> list[Vector]:
    """Enclose every positive combination of one or two solutions, scaled to that y or f at that node."""
    factors = [value / solution[node][component] for solution in solutions]
    if not factors[0] * factors[-1] > 0:
        raise Undecided("the solutions from the two ends cannot be joined")
    scaled = ([(y * c, f * c) for y, f in solution] for solution, c in zip(solutions, factors, strict=True))
    return [reduce(union, vectors) for vectors in zip(*scaled, strict=True)]
