"""How the ends, steps, deltas and singular points move with the parameter, and a flow that carries them."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from mpsl.equation.operator.self_adjoint import is_zero
from mpsl.equation.pieces.breaks import cut_at_points, cut_at_zeros, is_zero_free, order, overlay, piecewise
from mpsl.equation.pieces.deltas import Delta, jumps_between
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import compare, decided, show, sign
from mpsl.formulas.exact.algebra import (
    HALF,
    VARIABLE,
    add,
    is_constant,
    multiply,
    negate,
    number,
    subtract,
)
from mpsl.formulas.expression import ZERO, Call, Expr, Power, Product, whole
from mpsl.formulas.functions.elementary import call, divide
from mpsl.formulas.functions.variation import at_point, at_value, by_parameter, by_variable, subtrees, varies
from mpsl.shooting.integrals.kernel import settled
from mpsl.shooting.integrals.layers import in_order, index_of
from mpsl.shooting.variation.persistence import persists
from mpsl.shooting.variation.steer_places import proposed_places
from mpsl.shooting.variation.steps import is_continuous, is_on_step, steps_in
from mpsl.shooting.variation.varied_problem import VariedProblem
from mpsl.shooting.window import Window

_PLATEAU = number(
    Fraction(1, 64)
)  # the share of a gap on which the flow is constant, and then that of its ramp


class Flow(NamedTuple):
    """A continuous velocity v(x), which is constant beside each point that moves, and its slope."""

    velocity: Expr
    slope: Expr

    def rate(self, density: Expr) -> Expr:
        """Return the derivative by the parameter of a density that is pulled back along the flow."""
        if self.velocity is ZERO:
            return at_value(by_parameter(density))
        carried = add(multiply(self.velocity, by_variable(density)), multiply(self.slope, density))
        return at_value(add(by_parameter(density), carried))


def flow_of(problem: VariedProblem, window: Window) -> Flow:
    """Prove that the problem keeps its structure near the parameter's value, for the λ of the window."""
    deltas = [delta for own in problem.deltas.values() for delta in own]
    moving = [delta.argument for delta in deltas if varies(delta.argument)]
    trees = [*problem.smooth.values(), *moving]
    parts = [part for tree in trees for part in subtrees(tree) if not is_constant(part)]
    steps = steps_in(*problem.smooth.values())
    singular = list(dict.fromkeys(u for part in parts for u in _singular_factors(part)))
    # Like a step, a delta must not come in from a singular point or from infinity.
    varied_steps = [*filter(varies, steps), *(Call("sign", u) for u in moving)]
    for delta in deltas:
        _require_smooth_size(delta, problem)
    if not any(map(varies, [*trees, *filter(None, problem.ends)])):
        return Flow(ZERO, ZERO)
    a, b = (
        _reach(problem, side, varied_steps, [*singular, *(d.argument for d in deltas)], window)
        for side in (0, 1)
    )
    moves = [(at_value(end), at_value(by_parameter(end))) for end in problem.ends if end is not None]
    moves += [move for delta in deltas for move in _of_delta(delta.argument, a, b)]
    poles = _singular_points(singular, problem, a, b)
    moves += [move for step in steps for move in _of_step(step, a, b, poles)]
    points = in_order([a, b, *poles, *(x for x, _ in moves)])
    moves += [(x, _of_singular_point(problem, x, singular, varied_steps, points, window)) for x in poles]
    velocities: dict[int, Expr] = {}
    for x, velocity in moves:
        if compare(velocities.setdefault(index_of(x, points), velocity), velocity) != 0:
            raise UnsupportedError(
                f"two ends, steps or deltas meet at x = {show(x)} and move apart with it, so the slopes "
                "of the eigenvalue on the two sides may differ"
            )
    bumps = [
        bump
        for i, velocity in velocities.items()
        if sign(velocity) != 0
        for bump in _bump(points, i, velocity)
    ]
    return Flow(add(*(bump.velocity for bump in bumps)), add(*(bump.slope for bump in bumps)))


def velocity_of_zero(u: Expr) -> Expr:
    """Return, as a formula in x, how fast a simple zero of u moves."""
    rate = by_parameter(u)
    return ZERO if rate is ZERO else negate(divide(rate, by_variable(u)))


def _reach(
    problem: VariedProblem, side: int, steps: list[Call], zero_free: list[Expr], window: Window
) -> Expr:
    """Return the end, or a point beyond which nothing has to move."""
    equation = problem.equation
    if (end := equation.end_point(side)) is not None:
        return end
    persists(problem, side, None, window, steps)
    inner = equation.pieces[-1].b if side else equation.pieces[0].a
    zero_free = [u for u in map(at_value, zero_free) if not is_constant(u)]
    return settled(equation, side, [], zero_free, inner)[1]


def _singular_factors(part: Expr) -> Iterator[Expr]:
    """Yield the factors at whose zeros a power or a logarithm is not analytic."""

    def factors(u: Expr) -> Iterator[Expr]:
        match u:
            case Product(own):
                yield from (factor for one in own for factor in factors(one))
            case Power(inner, _) | Call("abs", inner):
                yield from factors(inner)
            case _ if not (is_constant(u) or (isinstance(u, Call) and u.name in ("exp", "cosh"))):
                yield u

    match part:
        case Power(u, exponent) if (whole(exponent) or 0) <= 0:
            yield from factors(u)
        case Call("log", u):
            yield from factors(u)


def _singular_points(singular: list[Expr], problem: VariedProblem, a: Expr, b: Expr) -> list[Expr]:
    """Return the zeros of these factors, and every finite end at which the problem is singular."""
    found = [
        end
        for side in (0, 1)
        if problem.equation.is_singular(side) and (end := problem.equation.end_point(side))
    ]
    # The analysis of the equation and of the kernels proves that the factors in them have no other zeros.
    trees = [f for tree in problem.smooth.values() for f in (tree, by_parameter(tree))]
    analysed = {part for tree in trees for part in subtrees(at_value(tree))}
    for u in map(at_value, singular):
        if is_constant(u) and not decided(sign(u), "a divisor is zero"):
            raise UnsupportedError("at this value a divisor, or the base of a root, is zero everywhere")
        for span, branch in () if is_constant(u) else cut_at_zeros(piecewise(u, a, b)).pieces():
            found += [x for x in (span.a, span.b) if not _value_is_nonzero(branch, x)]
            if u not in analysed and not is_zero_free(branch, span.a, span.b):
                raise UnsupportedError(f"a term that vanishes at this value may be singular {span}")
    return in_order(found)


def _value_is_nonzero(branch: Expr, x: Expr) -> bool:
    with suppress(InputError):
        return bool(sign(at_point(branch, x)))
    return False


def _of_singular_point(
    problem: VariedProblem,
    x: Expr,
    singular: list[Expr],
    steps: list[Call],
    points: list[Expr],
    window: Window,
) -> Expr:
    """Return its velocity, once a place is found on either side of which the problem keeps its kind."""
    i = index_of(x, points)
    beside = [(side, points[i + 1 - 2 * side]) for side in (0, 1) if 0 <= i + 1 - 2 * side < len(points)]
    ends = [end for end in problem.ends if end is not None and not order(at_value(end), x)]
    failure = None
    for place in ends or [*proposed_places(singular, x, [neighbour for _, neighbour in beside]), x]:
        if not is_constant(place) or compare(at_value(place), x) != 0:
            raise AssertionError("a place is not that of its point")
        try:
            for side, neighbour in beside:
                persists(problem, side, (place, neighbour), window, steps)
            return at_value(by_parameter(place))
        except UnsupportedError as error:
            failure = error
    assert failure is not None
    raise failure


def _require_smooth_size(delta: Delta, problem: VariedProblem) -> None:
    """No divisor in the factor may vanish at the delta, even if at this value something cancels it."""
    pieces = problem.equation.pieces
    for u in filter(varies, (u for part in subtrees(delta.factor) for u in _singular_factors(part))):
        probe = Delta(at_value(u), at_value(delta.argument))
        for jump in jumps_between({"q": [probe]}, pieces[0].a, pieces[-1].b):
            if not sign(jump.q):
                raise UnsupportedError(f"the size of the delta at x = {show(jump.x)} is not smooth in it")


def _of_delta(u: Expr, a: Expr, b: Expr) -> list[tuple[Expr, Expr]]:
    if is_constant(at_value(u)):
        raise UnsupportedError("at this value the argument of a delta does not depend on x")
    size = multiply(velocity_of_zero(u), call("abs", by_variable(u)))  # a delta is divided by that slope
    return [(jump.x, jump.q) for jump in jumps_between({"q": [Delta(at_value(size), at_value(u))]}, a, b)]


def _of_step(step: Call, a: Expr, b: Expr, poles: list[Expr]) -> Iterator[tuple[Expr, Expr]]:
    """Yield each point at which the function may jump, with its velocity. A kink needs no flow."""
    u, rate = at_value(step.argument), by_parameter(step.argument)
    is_kink = is_continuous(step.name)
    if is_kink and rate is ZERO:
        return
    cuts = [a, b] if is_constant(u) else piecewise(Call(step.name, u), a, b).points
    formula, rates = overlay(cut_at_points(piecewise(u, a, b), cuts[1:-1]), piecewise(at_value(rate), a, b))
    for (span, branch), speed in zip(formula.pieces(), rates.branches, strict=True):
        slope = by_variable(branch)
        for x in (span.a, span.b):
            # At a singular point, `persists` has the say.
            if any(not order(x, pole) for pole in poles) or not is_on_step(step.name, at_point(branch, x)):
                continue
            if rate is ZERO:
                yield from [(x, ZERO)] * (slope is not ZERO)
            elif _value_is_nonzero(slope, x):
                yield from [(x, negate(divide(at_point(speed, x), at_point(slope, x))))] * (not is_kink)
            elif not is_kink or is_zero(slope):
                raise UnsupportedError(
                    f"at this value a step or a kink appears or vanishes at x = {show(x)}, so the slopes of "
                    "the eigenvalue on the two sides may differ"
                )


def _bump(points: list[Expr], i: int, velocity: Expr) -> Iterator[Flow]:
    """Yield the parts of a flow that has this velocity beside point i, and is zero at the others."""
    x = points[i]
    for way in (-1, 1):
        if 0 <= i + way < len(points):
            width = multiply(_PLATEAU, subtract(points[i + way], x))
            near, far = add(x, width), add(x, width, width)
            plateau, ramp = (multiply(velocity, _between(*pair[::way])) for pair in ((x, near), (near, far)))
            yield Flow(plateau, ZERO)
            yield Flow(multiply(ramp, divide(subtract(far, VARIABLE), width)), negate(divide(ramp, width)))


def _between(a: Expr, b: Expr) -> Expr:
    return multiply(HALF, subtract(*(call("sign", subtract(VARIABLE, end)) for end in (a, b))))
