"""The trees of p, q and w, from their own texts or from a whole equation."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.precision import working_precision
from mpsl.equation.conditions.linear import Ends
from mpsl.equation.eigenvalue import Eigenvalue
from mpsl.equation.operator.self_adjoint import self_adjoint
from mpsl.equation.operator.whole_equation import read_equation
from mpsl.equation.pieces.breaks import is_zero_free, piecewise
from mpsl.equation.pieces.deltas import split_deltas
from mpsl.errors import UnsupportedError
from mpsl.formulas.enclosures.evaluate import constant, value_at
from mpsl.formulas.exact.algebra import HALF, MINUS_ONE, add, is_constant, multiply, negate, number
from mpsl.formulas.expression import ONE, ZERO, Expr
from mpsl.messages import about
from mpsl.notation.names import Names, is_lambda
from mpsl.notation.parser import Parser

_HIGHEST_POWER = 8  # at 0, a root needs that many times the digits
_FAR = (-(10**9), 10**9)  # steps towards an infinite end
_SHARES = (0.03125, 0.28125, 0.53125, 0.78125, 0.96875)


class Coefficients(NamedTuple):
    """`trees` may hold deltas. Their λ is a power of the user's `eigenvalue`, or minus that.

    They state the problem only if no formula of `zero_free` vanishes inside the interval.
    """

    trees: dict[str, Expr]
    unknown: str | None = None
    has_own_p: bool = True
    eigenvalue: Eigenvalue = Eigenvalue()
    zero_free: tuple[Expr, ...] = ()


def read_coefficients(options: Mapping[str, str], names: Names, ends: Ends) -> Coefficients:
    if "equation" not in options:
        trees = {}
        for name in "qpw":
            with about(name):
                trees[name] = Parser(options[name], names, with_x=True, with_deltas=name != "p").formula(name)
        return Coefficients(trees)
    with about("equation"):
        operator, (a, b) = read_equation(options["equation"], names), _finite_stretch(ends)
        if max(abs(names.eigenvalue_power), 1 / abs(names.eigenvalue_power)) > _HIGHEST_POWER:
            raise UnsupportedError(
                f"the power of the eigenvalue must lie between 1/{_HIGHEST_POWER} and {_HIGHEST_POWER} in "
                "size; write lambda for the whole power"
            )
        far = [add(x, number(step)) for end, x, step in zip(ends, (a, b), _FAR, strict=True) if end is None]
        p, q, w, has_own_p, found = self_adjoint(operator, [multiply(HALF, add(a, b)), *far])
    zero_free = tuple(u for u in dict.fromkeys(found) if not is_constant(u))
    require_no_zeros(zero_free, a, b)
    with about("equation"):
        if split_deltas(p)[1]:
            raise UnsupportedError("a delta cannot stand beside a derivative")
        # Both changes of sign are exact. If a guess is wrong, the analysis refuses the problem.
        if _seems_negative(p, a, b):
            p, q, w = negate(p), negate(q), negate(w)
        smooth, masses = split_deltas(w)
        is_flipped = _seems_negative(
            add(*(mass.factor for mass in masses)) if smooth is ZERO else smooth, a, b
        )
    trees = {"q": q, "p": p, "w": negate(w) if is_flipped else w}
    name = "lambda" if is_lambda(names.eigenvalue) else names.eigenvalue
    eigenvalue = Eigenvalue(name, names.eigenvalue_power, -1 if is_flipped else 1)
    return Coefficients(trees, names.unknown, has_own_p, eigenvalue, zero_free)


def require_no_zeros(formulas: Iterable[Expr], a: Expr, b: Expr) -> None:
    with about("equation"):
        if not all(is_zero_free(formula, a, b) for formula in formulas):
            raise UnsupportedError(
                "it may have a singular point or a jump inside the interval, and does not say how solutions "
                "join there. Solve each side by itself, or write it as -(p y')' + q y = lambda w y"
            )


def _finite_stretch(ends: Ends) -> tuple[Expr, Expr]:
    a, b = ends
    a = (MINUS_ONE if b is None else add(b, MINUS_ONE)) if a is None else a
    return a, (ONE if ends[0] is None else add(a, ONE)) if b is None else b


def _seems_negative(expr: Expr, a: Expr, b: Expr) -> bool:
    """Say whether samples of the formula are negative, and none is positive."""
    values = []
    with working_precision(128):
        for span, branch in piecewise(expr, a, b).pieces():
            for share in _SHARES:
                with suppress(Undecided):
                    values.append(value_at(branch, constant(span.a) * (1 - share) + constant(span.b) * share))
    return any(value < 0 for value in values) and not any(value > 0 for value in values)
