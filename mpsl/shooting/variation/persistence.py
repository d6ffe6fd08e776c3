"""Proofs that a singular point or an infinite end keeps its kind for all values near the parameter's.

The bounds of a cap are made with the parameter in the formulas. Each hypothesis is then an identity in the
parameter or a strict inequality, so it holds nearby too. Where a term vanishes at just this value, neither
can be had, and the parameter is given a small interval instead.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from mpsl.arithmetic.bounds import Undecided, to_fraction
from mpsl.asymptotics.expander import Approach
from mpsl.asymptotics.expansion import Expansion
from mpsl.equation.ends.frame import is_integrable
from mpsl.equation.ends.tail import tail_of
from mpsl.equation.operator.self_adjoint import is_zero
from mpsl.equation.pieces.breaks import order, piecewise
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import loose_ball, show
from mpsl.formulas.exact.algebra import VARIABLE, add, is_constant, multiply, negate, number, subtract
from mpsl.formulas.expression import ONE, ZERO, Call, End, Expr, Power, Sum
from mpsl.formulas.functions.calculus import Primitive
from mpsl.formulas.functions.elementary import divide, power
from mpsl.formulas.functions.interpolants import Interpolant
from mpsl.formulas.functions.variation import (
    Varied,
    at_point,
    at_value,
    by_parameter,
    by_variable,
    substituted,
    varies,
)
from mpsl.shooting.integrals.envelopes import FunnelEnvelope, singular_envelope
from mpsl.shooting.integrals.kernel import FLUX, Y, expander_for
from mpsl.shooting.integrals.steer_caps import SLACKS
from mpsl.shooting.variation.steps import steps_in
from mpsl.shooting.variation.varied_problem import VariedProblem
from mpsl.shooting.window import Window

_SHIFT, _POWER = number(Fraction(3, 7)), number(7)
_LEEWAY = number(Fraction(1, 64))  # of an exponent
_WIDTHS = (Fraction(1, 2**20), Fraction(1, 2**200))  # of the interval, beside the value or beside 1


def persists(
    problem: VariedProblem,
    side: int,
    places: tuple[Expr, Expr] | None,
    window: Window,
    steps: Sequence[Expr],
) -> None:
    """Raise UnsupportedError unless that is proved, for the λ of the window.

    `places` are a point, as a function of the parameter, and a neighbour on its right (side 0) or left. None
    is the infinite end at that side. The `steps` that hold the parameter must keep clear of there, and
    all steps must if the point moves.
    """
    formulas, open_end = [problem.smooth[key] for key in "pqw"], problem.equation.open_ends[side]
    velocity: Expr
    if places is None:
        assert open_end is not None
        approach, where, velocity, is_end = open_end.tail.approach, open_end.tail.where, ZERO, True
    else:
        place, x, end = places[0], at_value(places[0]), problem.equation.end_point(side)
        approach, where = Approach(End(place, 1 - 2 * side), ONE), f"at x = {show(x)}"
        velocity, is_end = by_parameter(place), end is not None and not order(end, x)
        a, b = (x, places[1])[:: 1 - 2 * side]
        if varies(place):
            steps = [*steps, *steps_in(*formulas)]
        formulas = [_without_data(formula, a, b, side) for formula in formulas]
    if velocity is ZERO and not any(map(varies, [*formulas, *steps])):
        return
    rates = [
        add(by_parameter(g), ZERO if velocity is ZERO else multiply(velocity, by_variable(g)))
        for g in formulas
    ]
    # A regular end may turn singular only from Dirichlet's condition, which picks the principal solution.
    condition = (problem.equation.left, problem.equation.right)[side]
    may_be_singular = is_end and condition.beta is ZERO and problem.equation.coupling is None
    for own, trees in _coordinates(approach, [*formulas, *rates], steps):
        for reading in _readings(trees, problem.value, own):
            with suppress(Undecided, InputError):
                if not expander_for(own, reading[6:], where).is_endless and _is_uniform(
                    own, reading[:3], reading[3:6], window, where, may_be_singular
                ):
                    return
    raise UnsupportedError(
        f"the problem changes its kind {where} near this value, or is not proved to keep it. The eigenvalue "
        "may exist on one side only, or have a kink. `elements` gives a shift of the first order"
    )


def _coordinates(
    approach: Approach, densities: list[Expr], steps: Sequence[Expr]
) -> Iterator[tuple[Approach, list[Expr]]]:
    """Yield the trees in x, and then in another coordinate, in which less vanishes by chance.

    Far out a coefficient may, so the origin is moved. At a point an exponent may, so the distance becomes a
    power of the coordinate.
    """
    yield approach, [*densities, *steps]
    point, direction = approach.end.point, approach.end.direction
    if approach.length is None:
        yield Approach(End(add(point, _SHIFT), direction)), [*densities, *steps]
        return
    x = add(point, multiply(number(direction), power(VARIABLE, _POWER)))
    speed = multiply(_POWER, power(VARIABLE, subtract(_POWER, ONE)))
    with suppress(InputError):
        trees = [multiply(at_point(g, x), speed) for g in densities] + [at_point(step, x) for step in steps]
        yield Approach(End(ZERO, 1), ONE), trees


def _readings(trees: list[Expr], value: Expr, approach: Approach) -> Iterator[list[Expr]]:
    """Yield the trees as they are, and then with the parameter anywhere in an interval."""
    yield trees
    if varies(approach.end.point):
        return
    size = abs(to_fraction(loose_ball(value))) or 1
    for width in _WIDTHS:
        with suppress(InputError):
            yield [_blurred(tree, value, number(width * size), approach) for tree in trees]


def _blurred(tree: Expr, value: Expr, width: Expr, approach: Approach) -> Expr:
    """Return a formula whose bounds hold for every value of the parameter that is close enough."""
    distance, parameter = subtract(VARIABLE, approach.end.point), Varied(value).expr

    def anywhere(owner: Expr) -> Expr:
        """An expansion knows only that this sine lies in [-1, 1]. No identity joins those of two owners."""
        frequency = Varied(ONE, owner).expr
        return Call("sin", multiply(frequency, divide(ONE, distance) if approach.length else distance))

    def blurred(part: Expr) -> Expr | None:
        if isinstance(part, Sum) and varies(part) and is_zero(subtract(part, fixed := at_value(part))):
            return fixed  # as for the distance from a moving point, in a coordinate that moves with it
        if isinstance(part, Call) and isinstance(part.name, Primitive) and varies(part):
            raise UnsupportedError("a primitive is evaluated, so the sine would not stand for an interval")
        if isinstance(part, Power) and varies(part.exponent) and not is_constant(part.base):
            # If |t| <= d, then u^t lies between 0 and u^d + u^-d.
            u = substituted(part.base, blurred)
            most = add(power(u, _LEEWAY), power(u, negate(_LEEWAY)))
            return multiply(power(u, at_value(part.exponent)), most, anywhere(part))
        return add(value, multiply(width, anywhere(part))) if part == parameter else None

    return substituted(tree, blurred)


def _is_uniform(
    approach: Approach,
    formulas: list[Expr],
    rates: list[Expr],
    window: Window,
    where: str,
    may_be_singular: bool,
) -> bool:
    """Say whether the tails of the norm and of the derivative's integral are proved to tend to zero."""
    expander = expander_for(approach, [*formulas, *rates], where)
    densities = [expander.times(expander(g), approach.speed()) for g in (*formulas, *rates)]
    if all(map(_converges, densities[:3])):
        return all(map(_converges, densities[3:]))
    if not may_be_singular:
        return False
    P, q, w = formulas
    tail = tail_of(approach, P, q, w, where)
    for slack in SLACKS:
        envelope = singular_envelope(tail, window, slack)
        sizes = [envelope.scales[component] ** 2 for component in (Y, FLUX, Y, Y)]
        if all(_converges(f.times(1, size)) for f, size in zip(densities[2:], sizes, strict=True)):
            y, f = envelope.scales
            return envelope.holds_eventually() and (
                isinstance(envelope, FunnelEnvelope) or (y * f).growth < 0
            )
    return False


def _converges(density: Expansion) -> bool:
    return density.is_zero or is_integrable(density.lead)


def _without_data(formula: Expr, a: Expr, b: Expr, side: int) -> Expr:
    """Put in the polynomial of each table that holds at that side of (a, b), unless its argument varies."""

    def branch(part: Expr) -> Expr | None:
        is_table = isinstance(part, Call) and isinstance(part.name, Interpolant) and not varies(part)
        return piecewise(part, a, b).branches[-side] if is_table else None

    return substituted(formula, branch)
