"""Whether the parameter can give weight to a stretch that has none.

If the solutions oscillate there, any weight brings eigenvalues in from minus infinity.
"""

from contextlib import suppress

from mpsl.equation.operator.self_adjoint import is_zero
from mpsl.equation.pieces.breaks import order, piecewise
from mpsl.equation.pieces.deltas import Delta, jumps_between
from mpsl.errors import InputError
from mpsl.formulas.exact.algebra import is_constant, multiply
from mpsl.formulas.expression import ZERO, Call, Expr
from mpsl.formulas.functions.variation import at_point, at_value, substituted, varies
from mpsl.shooting.variation.steps import is_on_step, steps_in
from mpsl.shooting.variation.varied_problem import VariedProblem


def stays_weightless(problem: VariedProblem) -> bool:
    """Say whether it is proved that no weight or mass appears. The edges of a stretch may move."""
    w, pieces = problem.smooth["w"], problem.equation.pieces
    ends = pieces[0].a, pieces[-1].b
    with suppress(InputError):
        for delta in problem.deltas["w"]:
            own = jumps_between({"w": [Delta(*map(at_value, delta))]}, *ends)
            if any(map(varies, delta)) and any(jump.w is ZERO for jump in own):
                return False
        for piece in pieces:
            if not piece.w_sign and varies(w):
                formula = piecewise(substituted(w, _held), piece.a, piece.b)
                if not all(map(is_zero, formula.branches)):
                    return False
                if any(_may_open(w, x, ends) for x in formula.points):
                    return False
        return True
    return False


def _held(part: Expr) -> Expr | None:
    """Hold the steps and kinks in place, and leave the parameter in the branches between them."""
    match part:
        case Call("sign" | "floor", u) if not is_constant(u):
            return at_value(part)
        case Call("abs", u) if not is_constant(u):
            return multiply(substituted(u, _held), at_value(Call("sign", u)))
    return None


def _may_open(w: Expr, x: Expr, ends: tuple[Expr, Expr]) -> bool:
    """Say whether two steps, or a step and an end, meet at x. A sliver with weight may open between them."""
    steps = [step for step in steps_in(w) if is_on_step(step.name, at_point(at_value(step.argument), x))]
    return any(map(varies, steps)) and len(steps) + sum(not order(x, end) for end in ends) > 1
