"""Deltas in q and w: taken out of the formula, and located."""

from collections.abc import Iterable, Mapping
from functools import cmp_to_key
from typing import NamedTuple

from mpsl.arithmetic.bounds import Undecided
from mpsl.equation.equation import Coupling, Jump
from mpsl.equation.pieces.breaks import order, overlay, piecewise
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import checked_constant, compare, decided, show, sign
from mpsl.formulas.exact.algebra import HALF, add, is_constant, multiply, number
from mpsl.formulas.exact.identities import as_tree
from mpsl.formulas.exact.symbolic_series import symbolic_series
from mpsl.formulas.expression import ONE, ZERO, Call, End, Expr, Power, Product, Sum, X, children
from mpsl.formulas.functions.elementary import call, divide, power
from mpsl.formulas.functions.interpolants import Interpolant
from mpsl.messages import about


class Delta(NamedTuple):
    """factor(x) · δ(argument(x))."""

    factor: Expr
    argument: Expr


def split_deltas(expr: Expr) -> tuple[Expr, list[Delta]]:
    """Return the formula without its deltas, and those."""
    holders = [child for child in children(expr) if _holds_delta(child)]
    match expr:
        case Call("delta", argument) if not holders:
            return ZERO, [Delta(ONE, argument)]
        case _ if not holders:
            return expr, []
        case Sum(terms):
            parts = list(map(split_deltas, terms))
            return add(*(rest for rest, _ in parts)), [delta for _, deltas in parts for delta in deltas]
        case Product(factors) if len(holders) == 1:
            others = [factor for factor in factors if factor is not holders[0]]
            rest, deltas = split_deltas(holders[0])
            return multiply(*others, rest), [Delta(multiply(*others, d.factor), d.argument) for d in deltas]
    raise InputError("a delta has no meaning inside a function, a power or a divisor, or times another delta")


def jumps_between(deltas: Mapping[str, Iterable[Delta]], a: Expr, b: Expr) -> list[Jump]:
    """Return the deltas of q and w in [a, b] from left to right, those at one point added up."""
    found = []
    for name, own in deltas.items():
        with about(name):
            for x, size in (pair for delta in own for pair in _located(delta, a, b)):
                found.append(Jump(x, size, ZERO) if name == "q" else Jump(x, ZERO, size))
    jumps: list[Jump] = []
    for jump in sorted(found, key=lambda jump: cmp_to_key(order)(jump.x)):
        if jumps and not order(jumps[-1].x, jump.x):
            before = jumps.pop()
            jump = Jump(jump.x, add(before.q, jump.q), add(before.w, jump.w))
        jumps.append(jump)
    with about("w"):
        return [Jump(jump.x, checked_constant(jump.q), _checked_mass(jump.w, jump.x)) for jump in jumps]


def without_ends(jumps: list[Jump], a: Expr, b: Expr) -> tuple[list[Jump], list[Jump]]:
    """Return the jumps inside (a, b), and those at its ends."""
    inner = [jump for jump in jumps if order(jump.x, a) and order(jump.x, b)]
    return inner, [jump for jump in jumps if not (order(jump.x, a) and order(jump.x, b))]


def at_the_seam(at_ends: list[Jump], a: Expr, b: Expr, coupling: Coupling | None) -> list[Jump]:
    """On a ring the two ends are one point, so a delta there counts once. Each end gets half of it."""
    if not at_ends:
        return []
    first, last = at_ends[0], at_ends[-1]
    if coupling and coupling.is_plain and compare(first.q, last.q) == compare(first.w, last.w) == 0:
        mass = ZERO if first.w is ZERO else multiply(HALF, first.w)
        return [Jump(x, multiply(HALF, first.q), mass) for x in (a, b)]
    remedy = (
        "shift the interval"
        if coupling
        else (
            "write it into the condition: c in q and a mass m are py'=c*y-m*lambda*y at the left end, and "
            "py'=-c*y+m*lambda*y at the right"
        )
    )
    raise InputError(f"a delta at the end x = {show(first.x)} could count whole or half; {remedy}")


def _checked_mass(mass: Expr, x: Expr) -> Expr:
    side = decided(sign(mass), "a mass is zero")
    if side < 0:
        raise UnsupportedError(f"the mass at x = {show(x)} is negative, and then eigenvalues may be complex")
    return checked_constant(mass) if side else ZERO


def _holds_delta(expr: Expr) -> bool:
    return (isinstance(expr, Call) and expr.name == "delta") or any(map(_holds_delta, children(expr)))


def _located(delta: Delta, a: Expr, b: Expr) -> Iterable[tuple[Expr, Expr]]:
    """Yield each zero of the argument, with the factor over the size of the slope there."""
    # Between these points the argument is proved to keep a sign.
    signs = piecewise(Call("sign", delta.argument), a, b)
    if any(side is ZERO for side in signs.branches):
        raise InputError("the argument of a delta is zero on a whole stretch")
    points, branches = overlay(piecewise(delta.argument, a, b), signs)[0]
    for i, x in enumerate(points):
        if not any(_vanishes(branch, x) for branch in branches[max(i - 1, 0) : i + 1]):
            continue
        try:
            slope = as_tree(symbolic_series(_at(delta.argument, x, keep_x=True), End(x, 1), 2)[1])
        except Undecided:
            slope = ZERO
        if not sign(slope):
            raise InputError(f"the argument of a delta needs a slope that is not zero at x = {show(x)}")
        yield x, divide(_at(delta.factor, x, keep_x=False), call("abs", slope))


def _vanishes(branch: Expr, x: Expr) -> bool:
    return not decided(sign(_at(branch, x, keep_x=False)), "a delta lies at a break point")


def _at(expr: Expr, x: Expr, keep_x: bool) -> Expr:
    """Return the value at x, or with `keep_x` the branch that holds on both sides of it."""
    if is_constant(expr):
        return expr
    parts = [_at(child, x, keep_x) for child in children(expr)]
    match expr:
        case X():
            return expr if keep_x else x
        case Sum():
            return add(*parts)
        case Product():
            return multiply(*parts)
        case Power(_, exponent):
            return power(parts[0], exponent)
    assert isinstance(expr, Call)
    if isinstance(expr.name, Interpolant):
        if keep_x:
            raise UnsupportedError("the argument of a delta cannot hold data; write the point itself")
        with about(f"the delta at x = {show(x)}"):
            return expr.name.value_at(parts[0])
    if expr.name in ("abs", "sign", "floor"):
        inner = _at(expr.argument, x, keep_x=False)
        step = call("floor" if expr.name == "floor" else "sign", inner)
        is_on_step = compare(inner, step if expr.name == "floor" else number(0)) == 0
        if is_on_step and (keep_x or expr.name != "abs"):
            raise InputError(
                f"a delta lies on a jump or a kink at x = {show(x)}, where either side could be meant"
            )
        return multiply(step, parts[0]) if expr.name == "abs" else step
    return call(expr.name, parts[0])
