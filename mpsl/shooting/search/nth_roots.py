"""The user's eigenvalue μ from a bracket of λ, where μ^n = ±λ.

The root is taken in ball arithmetic, so it holds μ if the bracket holds λ. Everything else here only
narrows the bracket until the root has its digits. No bracket proves that λ is 0, so one that still holds 0
when it is narrower than any root could show is reported as such.
"""

from contextlib import AbstractContextManager, suppress
from typing import NamedTuple

from flint import arb

from mpsl.arithmetic.ball import GUARD_DIGITS, Ball, certified_ball
from mpsl.arithmetic.bounds import Undecided, to_arb
from mpsl.arithmetic.precision import bits_for_digits, working_precision
from mpsl.equation.ends.frame import is_integrable
from mpsl.equation.equation import Equation
from mpsl.formulas.expression import ONE, ZERO
from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.search.finder import EigenvalueFinder


class Roots(NamedTuple):
    """The indices that have a row, with their brackets and balls.

    Those in `no_root` are proved to have no real, finite root. For those in `near_zero`, λ could not be
    told from 0, so the root may not be real. They have a row only if the root is then small, not large.
    """

    brackets: dict[int, Bracket]
    balls: dict[int, Ball]
    no_root: list[int]
    near_zero: list[int]


def find_roots(finder: EigenvalueFinder, brackets: dict[int, Bracket], digits: int) -> Roots:
    equation, found = finder.equation, Roots({}, {}, [], [])
    eigenvalue = equation.eigenvalue
    for k, bracket in brackets.items():
        is_zero = _is_zero(equation, k)
        if eigenvalue.is_root and not is_zero:
            bracket = _narrowed(finder, k, bracket, digits)
        with _precision(digits):
            lam = bracket.around(k)
            lacks_root = eigenvalue.lacks_root(lam) or (is_zero and eigenvalue.power < 0)
            is_near_zero = eigenvalue.is_root and not (is_zero or lam > 0 or lam < 0)
        if lacks_root:
            found.no_root.append(k)
            continue
        if is_near_zero and (eigenvalue.power < 0 or not eigenvalue.may_be_negative):
            found.near_zero.append(k)
        if not (is_near_zero and eigenvalue.power < 0):
            found.brackets[k], found.balls[k] = bracket, root_of(equation, k, bracket, digits)
    return found


def root_of(equation: Equation, k: int, bracket: Bracket, digits: int) -> Ball:
    """Return the ball of μ_k, from a bracket that `find_roots` gave."""
    with _precision(digits):
        lam = bracket.around(k)
        if not _is_zero(equation, k):
            return certified_ball(equation.eigenvalue.root(lam), digits)
        if not lam.contains(0):
            raise AssertionError("the constant is no eigenfunction")
        return Ball("0", "0", digits)


def _precision(digits: int) -> AbstractContextManager[None]:
    return working_precision(bits_for_digits(digits + GUARD_DIGITS) + 64)


def _narrowed(finder: EigenvalueFinder, k: int, bracket: Bracket, digits: int) -> Bracket:
    """A relative error in λ is one n times as small in μ, and an error ε at 0 is one of ε^(1/n)."""
    eigenvalue = finder.equation.eigenvalue
    with working_precision(64):
        n = to_arb(abs(eigenvalue.power))
        share = (n.min(arb(1)) / arb(10) ** (digits + GUARD_DIGITS)).lower()
        least = (share / arb(10) ** digits) ** n.max(arb(1)) * finder.phase.spacing.min(arb(1))

    for floor in (least.lower(), arb(0)):

        def tolerance(lam: arb, floor: arb = floor) -> arb:
            with working_precision(64):
                size = lam.abs_lower()
                return size if eigenvalue.lacks_root(lam) else max((size * share).lower(), floor)

        bracket = finder.refine(k, bracket, tolerance)
        if eigenvalue.power > 0 or bracket.ball.contains(0):  # only a large root needs more
            break
    return bracket


def _is_zero(equation: Equation, k: int) -> bool:
    """Say whether λ_k has a root to be taken, and is proved to be 0.

    With q = 0 a constant solves the equation for λ = 0, and it has no zero, so if it is an eigenfunction it
    is the first. At a singular end it is the principal solution if the integral of 1/p diverges there.
    """
    if not (equation.eigenvalue.is_root and k == 1 and equation.formulas["q"] is ZERO):
        return False
    if equation.threshold is not None or equation.is_indefinite:
        return False
    if equation.coupling:
        return equation.coupling.is_plain and equation.coupling.cosine == ONE
    with suppress(Undecided):
        return all(
            not is_integrable(end.tail.P.lead) if end and not end.tail.is_regular else condition.alpha is ZERO
            for end, condition in zip(equation.open_ends, (equation.left, equation.right), strict=True)
        )
    return False
