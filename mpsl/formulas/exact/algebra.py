"""Sums, products and powers of trees, with rational constants and linear parts folded."""

from fractions import Fraction

from mpsl.formulas.expression import (
    ONE,
    ZERO,
    Call,
    Distance,
    Expr,
    Number,
    Pi,
    Polynomial,
    Power,
    Product,
    Quotient,
    Sum,
    X,
    children,
    whole,
)
from mpsl.formulas.size_limits import check_rational_bits, height

VARIABLE = X()
MINUS_ONE = Number(Fraction(-1))
HALF = Number(Fraction(1, 2))

_UNITS: dict[type, Expr] = {Pi: Pi(), X: VARIABLE, Number: ONE}


def number(value: Fraction | int) -> Number:
    if not value:
        return ZERO
    if value == 1:
        return ONE
    value = value if isinstance(value, Fraction) else Fraction(value)
    check_rational_bits(height(value))
    return Number(value)


def is_constant(expr: Expr) -> bool:
    if isinstance(expr, X | Polynomial | Distance | Quotient):
        return False
    return all(map(is_constant, children(expr)))


def is_step(expr: Expr) -> bool:
    """Say whether x enters only through `sign`, so that the formula is constant between its jumps."""
    if isinstance(expr, Call) and expr.name == "sign":
        return True
    return is_constant(expr) or (isinstance(expr, Sum | Product) and all(map(is_step, children(expr))))


def add(*terms: Expr) -> Expr:
    """Return the sum, with the rational multiples of pi, of x and of 1 collected at its end."""
    collected: dict[type, Number] = {}
    others: list[Expr] = []
    for term in terms:
        for part in term.terms if isinstance(term, Sum) else (term,):
            scale, unit = _scale_and_unit(part)
            if type(unit) not in _UNITS:
                others.append(part)
            elif earlier := collected.get(type(unit)):
                collected[type(unit)] = number(earlier.value + scale.value)
            else:
                collected[type(unit)] = scale
    for kind, unit in _UNITS.items():
        if (scale := collected.get(kind, ZERO)) is not ZERO:
            others.append(scale if unit is ONE else unit if scale is ONE else Product((scale, unit)))
    return Sum(tuple(others)) if len(others) > 1 else others[0] if others else ZERO


def multiply(*factors: Expr) -> Expr:
    """Return the product. A rational factor comes first, and a zero factor leaves ZERO."""
    scale, others = ONE, []
    for factor in factors:
        for part in factor.factors if isinstance(factor, Product) else (factor,):
            if isinstance(part, Number):
                scale = part if scale is ONE else number(scale.value * part.value)
            else:
                others.append(part)
    if not others or not scale.value:
        return scale
    if scale is ONE:
        return Product(tuple(others)) if len(others) > 1 else others[0]
    match others:
        case [Sum(terms)] if all(type(_scale_and_unit(term)[1]) in _UNITS for term in terms):
            return add(*(multiply(scale, term) for term in terms))
    return Product((scale, *others))


def negate(expr: Expr) -> Expr:
    return multiply(MINUS_ONE, expr)


def subtract(left: Expr, right: Expr) -> Expr:
    return add(left, negate(right))


def raised(base: Expr, exponent: Expr) -> Expr:
    """Return base^exponent. The caller answers for the domain; `functions.power` checks it."""
    n = whole(exponent)
    if n == 0 or base is ONE:
        return ONE
    if n == 1:
        return base
    if n is not None and isinstance(base, Number):
        check_rational_bits((height(base.value) - 1) * abs(n))
        return number(base.value**n)
    if n == -1 and isinstance(base, Power) and (m := whole(base.exponent)):
        return raised(base.base, number(-m))
    return Power(base, exponent)


def rational_line(expr: Expr) -> tuple[Fraction, Fraction] | None:
    """Return (slope, offset) if the formula is slope · x + offset, with both rational and a slope."""
    offset = ZERO.value
    if isinstance(expr, Sum) and len(expr.terms) == 2 and isinstance(last := expr.terms[1], Number):
        expr, offset = expr.terms[0], last.value
    slope, unit = _scale_and_unit(expr)
    return (slope.value, offset) if isinstance(unit, X) else None


def _scale_and_unit(expr: Expr) -> tuple[Number, Expr]:
    """Write the formula as a rational times 1, pi or x if it is one, and as 1 times itself if not."""
    if isinstance(expr, Number):
        return expr, ONE
    if isinstance(expr, Product) and len(expr.factors) == 2:
        scale, unit = expr.factors
        if isinstance(scale, Number) and isinstance(unit, Pi | X):
            return scale, unit
    return ONE, expr
