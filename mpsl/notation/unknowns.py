"""Stand-ins for the unknown function and the eigenvalue in a tree, and the coefficient of each term."""

from collections.abc import Callable
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from mpsl.formulas.exact.algebra import VARIABLE, add, multiply
from mpsl.formulas.expression import ONE, ZERO, Call, Expr, Number, Power, Product, Sum, children
from mpsl.formulas.functions.elementary import power

_MOST_FACTORS = 2
_MOST_POWERS = 3
_MARK = "?"


class Monomial(NamedTuple):
    """A product of stand-ins for the unknown, times a power of the eigenvalue."""

    unknowns: tuple[Call, ...] = ()
    power: Fraction = Fraction(0)


# The coefficient of each monomial.
Terms = dict[Monomial, Expr]


def stand_in(name: str, argument: Expr = VARIABLE) -> Call:
    return Call(_MARK + name, argument)


def name_of(call: Call) -> str:
    return call.name.removeprefix(_MARK)


LAMBDA = stand_in("λ")


def holds(expr: Expr, is_sought: Callable[[Call], bool] = lambda _: True) -> bool:
    """Say whether a stand-in, or a certain one, occurs in the formula."""
    if isinstance(expr, Call) and expr.name.startswith(_MARK) and is_sought(expr):
        return True
    return any(holds(child, is_sought) for child in children(expr))


def holds_unknown(expr: Expr) -> bool:
    return holds(expr, lambda call: call != LAMBDA)


def terms_of(expr: Expr) -> Terms | Expr:
    """Multiply the stand-ins out, or return the part in which they enter otherwise."""
    if not holds(expr):
        return {Monomial(): expr}
    if isinstance(expr, Call) and expr.name.startswith(_MARK):
        return {Monomial(power=Fraction(1)) if expr == LAMBDA else Monomial((expr,)): ONE}
    if isinstance(expr, Power):
        return _terms_of_power(expr)
    if not isinstance(expr, Sum | Product):
        return expr
    found: Terms = {} if isinstance(expr, Sum) else {Monomial(): ONE}
    for part in map(terms_of, children(expr)):
        if not isinstance(part, dict):
            return part
        if isinstance(expr, Sum):
            pairs = [*found.items(), *part.items()]
        else:
            pairs = [
                (_times(m, n), multiply(c, d)) for (m, c), (n, d) in product(found.items(), part.items())
            ]
        found = {}
        for monomial, c in pairs:
            found[monomial] = add(found.get(monomial, ZERO), c)
        if (
            any(len(m.unknowns) > _MOST_FACTORS for m in found)
            or len({m.power for m in found}) > _MOST_POWERS
        ):
            return expr
    return found


def _times(one: Monomial, other: Monomial) -> Monomial:
    return Monomial(tuple(sorted(one.unknowns + other.unknowns, key=name_of)), one.power + other.power)


def _terms_of_power(expr: Power) -> Terms | Expr:
    """Read (c λ^m)^n. A fractional n needs λ alone as the base, since √(λ²) is not λ."""
    base, n = terms_of(expr.base), expr.exponent
    if not (isinstance(base, dict) and len(base) == 1 and isinstance(n, Number)):
        return expr
    ((monomial, c),) = base.items()
    if monomial.unknowns or (n.value.denominator > 1 and expr.base != LAMBDA):
        return expr
    return {Monomial(power=monomial.power * n.value): power(c, n)}
