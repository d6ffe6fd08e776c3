"""Taylor coefficients at an end, as exact constants."""

from fractions import Fraction
from functools import partial, reduce

from mpsl.formulas.exact.algebra import VARIABLE, multiply, number
from mpsl.formulas.exact.identities import function_form, normal, power_form
from mpsl.formulas.exact.normal_form import NOTHING, PI, UNIT, Form, Unwieldy, rational_form, total
from mpsl.formulas.exact.special import Special
from mpsl.formulas.expression import (
    Call,
    Distance,
    End,
    Expr,
    Number,
    Pi,
    Polynomial,
    Power,
    Product,
    Quotient,
    Sum,
    X,
    whole,
)

Series = list[Form]

_MAX_TERMS = 128


def symbolic_series(expr: Expr, end: End, n: int, root: int = 1) -> Series:
    """Return the first n coefficients in σ = t^(1/root), for the distance t from the end, or raise Unwieldy.

    The formula must be analytic in σ at the end; for n = 1 it may hold any positive power of t.
    """
    if n > _MAX_TERMS:
        raise Unwieldy("too many terms")
    series = partial(symbolic_series, end=end, n=n, root=root)
    match expr:
        case Number() | Pi():
            return _padded([normal(expr)], n)
        case X():
            return _line(normal(end.point), end.direction, n, root)
        case Sum(terms):
            return [total(c) for c in zip(*map(series, terms), strict=True)]
        case Product(factors):
            return reduce(_times, map(series, factors))
        case Power(base, exponent):
            return _power(series(base), normal(exponent))
        case Call(name, argument):
            return function_series(name, series(argument))
        case Polynomial(coefficients):
            x, value = series(VARIABLE), _padded([], n)
            for c in reversed(coefficients):
                value = _times(value, x)
                value[0] += normal(c)
            return value
        case Distance(origin, exponent) if origin == end:
            order = whole(multiply(number(root), exponent))
            if (order is None and n > 1) or (order or 0) < 0:
                raise Unwieldy("not a power series")
            return _padded([] if order is None else [NOTHING] * min(order, n) + [UNIT], n)
        case Distance(origin, exponent):
            gap = (normal(end.point) - normal(origin.point)).scaled(origin.direction)
            return _power(_line(gap, origin.direction * end.direction, n, root), normal(exponent))
        case Quotient(numerator, origin, order, own_root) if origin == end:
            if n == 1:
                return symbolic_series(numerator, end, order + 1, own_root)[order:]
            if root % own_root:
                raise Unwieldy("not a power series")
            shift = order * root // own_root
            return symbolic_series(numerator, end, n + shift, root)[shift:]
        case Quotient(numerator, origin, order, own_root):
            return _times(series(numerator), series(Distance(origin, number(Fraction(-order, own_root)))))


def _padded(head: Series, n: int) -> Series:
    return (head + [NOTHING] * n)[:n]


def _line(value: Form, slope: int, n: int, root: int) -> Series:
    """Return value + slope · σ^root."""
    return _padded([value, *[NOTHING] * min(root - 1, n), rational_form(slope)], n)


def _times(u: Series, v: Series) -> Series:
    return [
        total(u[j] * v[k - j] for j in range(k + 1) if u[j].terms and v[k - j].terms) for k in range(len(u))
    ]


def _chain(u: Series, outer: Series, k: int) -> Form:
    """Return coefficient k >= 1 of f, where f' = outer · u'."""
    return total((u[j] * outer[k - j]).scaled(Fraction(j, k)) for j in range(1, k + 1) if u[j].terms)


def _power(u: Series, exponent: Form) -> Series:
    e = exponent.rational()
    if isinstance(e, int) and e > 0:
        if e == 1:
            return u
        half = _power(u, rational_form(e // 2))
        return _times(_times(half, half), u) if e % 2 else _times(half, half)
    # f = u^e solves u f' = e u' f. Such a power is analytic only where u is not zero.
    f, inverse = [power_form(u[0], exponent)], u[0].power(-1)
    for k in range(1, len(u)):
        lower = total(u[j] * f[k - j] for j in range(1, k + 1) if u[j].terms)
        f.append(((exponent + UNIT) * _chain(u, f, k) - lower) * inverse)
    return f


def function_series(name: str, u: Series) -> Series:
    f, n = [function_form(name, u[0])], len(u)
    if n == 1:
        return f
    if isinstance(name, Special):
        return _composed(name.forms_around(u[0], n), u) if any(c.terms for c in u[1:]) else _padded(f, n)
    if name in ("log", "atan", "erf", "tanh"):
        derivative = _derivative(name, u)
        return f + [_chain(u, derivative, k) for k in range(1, n)]
    # These solve f'' = ±f, so f and its derivative are built from each other.
    partner = {"exp": "exp", "sin": "cos", "cos": "sin", "sinh": "cosh", "cosh": "sinh"}[name]
    derivative = [function_form(partner, u[0]).scaled(-1 if name == "cos" else 1)]
    for k in range(1, n):
        f.append(_chain(u, derivative, k))
        derivative.append(_chain(u, f, k).scaled(-1 if name in ("sin", "cos") else 1))
    return f


def _composed(outer: Series, u: Series) -> Series:
    """Return Σ outer[k] (u - u[0])^k."""
    value, step = _padded([], len(u)), [NOTHING, *u[1:]]
    for c in reversed(outer):
        value = _times(value, step)
        value[0] += c
    return value


def _derivative(name: str, u: Series) -> Series:
    if name == "log":
        return _power(u, -UNIT)
    if name == "tanh":
        return _power(function_series("cosh", u), rational_form(-2))
    square = _times(u, u)
    if name == "atan":
        return _power([square[0] + UNIT, *square[1:]], -UNIT)
    scale = PI.power(Fraction(-1, 2)).scaled(2)
    return [scale * c for c in function_series("exp", [-c for c in square])]
