"""Guessing primitives in closed form. The caller differentiates each guess to check it."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from flint import fmpq, fmpq_poly

from mpsl.arithmetic.bounds import Undecided
from mpsl.errors import InputError
from mpsl.formulas.exact.algebra import HALF, VARIABLE, add, is_constant, multiply, negate, number
from mpsl.formulas.exact.identities import as_tree, normal
from mpsl.formulas.exact.normal_form import Form
from mpsl.formulas.exact.polynomials import coefficients_of
from mpsl.formulas.expression import ONE, Call, Expr, Power, Product, Sum, children, whole
from mpsl.formulas.functions.calculus import derivative
from mpsl.formulas.functions.elementary import call, divide, power

# Σ c log|u| over the pairs (c, u), plus a formula.
Guess = tuple[list[tuple[Expr, Expr]], Expr]

_MOST_TERMS = 50
_INVERSE_DERIVATIVES = {"exp": "exp", "sin": "cos", "cos": "sin", "sinh": "cosh", "cosh": "sinh"}


def guesses(f: Expr) -> Iterator[Guess]:
    with suppress(Undecided, InputError):
        yield from _of_rational(f)
    for u in dict.fromkeys([VARIABLE, *_subtrees(f)]):
        logs = [u, call("cosh", u.argument)] if isinstance(u, Call) and u.name == "tanh" else [u]
        for base in logs:
            for c in _factors(multiply(f, base), derivative_of=base):
                yield [(c, base)], number(0)
        plain = [multiply(VARIABLE, u)]
        plain += [power(u.base, add(u.exponent, ONE))] if isinstance(u, Power) else []
        if isinstance(u, Call) and u.name in _INVERSE_DERIVATIVES:
            plain.append(call(_INVERSE_DERIVATIVES[u.name], u.argument))
        for primitive in plain:
            for c in _factors(f, derivative_of=primitive):
                yield [], multiply(c, primitive)


def summands(f: Expr) -> list[Expr]:
    """Return the formula as a sum, with one factor that is a sum multiplied out."""
    if isinstance(f, Sum):
        return [term for part in f.terms for term in summands(part)]
    if (
        isinstance(f, Product)
        and (i := next((i for i, g in enumerate(f.factors) if isinstance(g, Sum)), -1)) >= 0
    ):
        found = [multiply(*f.factors[:i], term, *f.factors[i + 1 :]) for term in children(f.factors[i])]
        return found if len(found) <= _MOST_TERMS else [f]
    return [f]


def _subtrees(f: Expr) -> Iterator[Expr]:
    if not is_constant(f):
        yield f
        for child in children(f):
            yield from _subtrees(child)


def _factors(f: Expr, derivative_of: Expr) -> Iterator[Expr]:
    """Yield constants c for which f may be c times the derivative."""
    with suppress(Undecided, InputError):
        (top, of_top), (bottom, of_bottom) = normal(f).cleared(), normal(derivative(derivative_of)).cleared()
        top, bottom = top * of_bottom, bottom * of_top
        if bottom.terms and len(top.terms) <= _MOST_TERMS:
            ratios = [as_tree(Form([term]) * Form(bottom.terms[:1]).power(-1)) for term in top.terms]
            if constants := list(filter(is_constant, ratios)):
                yield add(*constants)


def _of_rational(f: Expr) -> Iterator[Guess]:
    """Use partial fractions, if the denominator is rational and has linear or simple quadratic factors."""
    top, bottom = (coefficients_of(as_tree(form)) for form in normal(f).cleared())
    if top is None or bottom is None or None in (values := [c.rational() for c in bottom]):
        return
    denominator = fmpq_poly([fmpq(c.numerator, c.denominator) for c in values if c is not None])
    logs, parts = [], []
    for n, c in enumerate(map(as_tree, top)):
        numerator = fmpq_poly([0] * n + [1])
        parts.append(multiply(c, _tree((numerator // denominator).integral())))
        for factor, times in denominator.factor()[1]:
            _, inverse, _ = (denominator // factor**times).xgcd(factor**times)
            own = numerator * inverse % factor**times
            for order in range(times, 0, -1):
                own, digit = divmod(own, factor)
                if factor.degree() > 2 or (factor.degree() == 2 and order > 1):
                    return
                multiple, rest = divmod(digit, factor.derivative())
                size = multiply(c, _tree(multiple))
                if order > 1:
                    parts.append(
                        multiply(
                            size, number(Fraction(1, 1 - order)), power(_tree(factor), number(1 - order))
                        )
                    )
                    continue
                logs.append((size, _tree(factor)))
                if rest != 0:
                    more, part = _of_inverse_quadratic(factor, multiply(c, _tree(rest)))
                    logs += more
                    parts.append(part)
    joined: dict[Expr, Expr] = {}
    for c, u in logs:
        joined[u] = add(joined.get(u, number(0)), c)
    yield [(c, u) for u, c in joined.items()], add(*parts)


def _of_inverse_quadratic(quadratic: fmpq_poly, c: Expr) -> Guess:
    discriminant, slope = (
        _tree(quadratic.derivative() ** 2 - 4 * quadratic[2] * quadratic),
        _tree(quadratic.derivative()),
    )
    root = power(call("abs", discriminant), HALF)
    if whole(call("sign", discriminant)) == 1:
        return [
            (divide(c, root), add(slope, negate(root))),
            (negate(divide(c, root)), add(slope, root)),
        ], number(0)
    return [], multiply(number(2), divide(c, root), call("atan", divide(slope, root)))


def _tree(polynomial: fmpq_poly) -> Expr:
    sizes = (number(Fraction(int(c.p), int(c.q))) for c in polynomial.coeffs())
    return add(*(multiply(c, power(VARIABLE, number(n))) for n, c in enumerate(sizes)))
