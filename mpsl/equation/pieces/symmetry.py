"""Proofs that a problem is its own mirror image. An answer of False claims nothing."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from fractions import Fraction

from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.precision import working_precision
from mpsl.equation.equation import Condition, Jump
from mpsl.formulas.decisions import compare, sign
from mpsl.formulas.enclosures.evaluate import constant, value_at
from mpsl.formulas.exact.algebra import add, is_constant, multiply
from mpsl.formulas.exact.identities import normal
from mpsl.formulas.exact.normal_form import UNKNOWN
from mpsl.formulas.expression import Expr


def is_even(points: list[Expr], formulas: Iterable[list[Expr]]) -> bool:
    """Prove that the points, and each formula's branches between them, mirror about the midpoint."""
    both_ends = add(points[0], points[-1])
    inner = points[1:-1]
    if any(compare(add(x, y), both_ends) != 0 for x, y in zip(inner, reversed(inner), strict=True)):
        return False
    with suppress(Undecided):
        return all(
            _mirror(branches[i], branches[-1 - i], points[i : i + 2], both_ends)
            for branches in formulas
            for i in range((len(branches) + 1) // 2)
        )
    return False


def are_even(jumps: Mapping[int, Jump], pieces: int) -> bool:
    """Prove that each jump has its like at the break point with the mirrored number."""
    pairs = ((jump, jumps.get(pieces - i)) for i, jump in jumps.items())
    return all(image and compare(jump.q, image.q) == compare(jump.w, image.w) == 0 for jump, image in pairs)


def are_mirrored(left: Condition, right: Condition) -> bool:
    """Reflection turns py' into -py', so the test is α_L β_R + α_R β_L = 0."""
    return sign(add(multiply(left.alpha, right.beta), multiply(right.alpha, left.beta))) == 0


def _mirror(f: Expr, g: Expr, span: list[Expr], both_ends: Expr) -> bool:
    """Prove f(m + x) = g(m - x) for the midpoint m, where m + x lies in the span."""
    if is_constant(f) and is_constant(g):
        return compare(f, g) == 0
    with suppress(Undecided), working_precision(64):  # one point refutes most formulas, and cheaply
        x = constant(span[0]) * 0.6875 + constant(span[1]) * 0.3125
        if not value_at(f, x).overlaps(value_at(g, constant(both_ends) - x)):
            return False
    middle = normal(both_ends).scaled(Fraction(1, 2))
    return (normal(f, middle + UNKNOWN) - normal(g, middle - UNKNOWN)).is_zero()
