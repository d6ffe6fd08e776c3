"""From m (g y')' + b y' + c y = λ d y to Sturm-Liouville form, with the same y.

With μ = exp ∫b/(m g), multiplying by -μ/m gives p = g μ, q = -μ c/m and w = -μ d/m. A constant m
is not divided out, so that the flux and the norm keep the user's units.
"""

from contextlib import suppress
from typing import NamedTuple

from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.precision import working_precision
from mpsl.equation.operator.steer_primitives import Guess, guesses, summands
from mpsl.equation.operator.whole_equation import Operator
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import simplify
from mpsl.formulas.enclosures.evaluate import constant, value_at
from mpsl.formulas.exact.algebra import MINUS_ONE, VARIABLE, add, is_constant, multiply, negate, subtract
from mpsl.formulas.exact.factoring import factored
from mpsl.formulas.exact.identities import normal
from mpsl.formulas.expression import ONE, ZERO, Call, Expr, children
from mpsl.formulas.functions.calculus import Primitive, derivative, divisors
from mpsl.formulas.functions.elementary import call, divide, power
from mpsl.formulas.functions.interpolants import Interpolant


class SelfAdjoint(NamedTuple):
    """`has_own_p` says that p stands in the equation as typed. No `zero_free` may vanish inside."""

    p: Expr
    q: Expr
    w: Expr
    has_own_p: bool
    zero_free: list[Expr]


def self_adjoint(operator: Operator, points: list[Expr]) -> SelfAdjoint:
    """`points` lie in the interval. An integral without a closed form starts from the first."""
    m, g, b, c, d, zero_free = operator
    has_own_p = is_zero(b) and is_constant(m)
    if not is_zero(b):
        with suppress(InputError):  # a y'' + a' y' is (a y')'
            if g is ONE and is_zero(subtract(derivative(m), b)):
                m, g, b, zero_free = ONE, m, ZERO, [*zero_free, *divisors(m), m]
    mu, more = (ONE, []) if is_zero(b) else _exp_of_primitive(factored(divide(b, multiply(m, g))), points)
    if is_constant(m):
        m, g = ONE, multiply(m, g)
    factor = multiply(MINUS_ONE, mu, power(m, MINUS_ONE))
    return SelfAdjoint(multiply(g, mu), multiply(factor, c), multiply(factor, d), has_own_p, zero_free + more)


def is_zero(expr: Expr) -> bool:
    with suppress(Undecided):
        return normal(expr).is_zero()
    return False


def _exp_of_primitive(f: Expr, points: list[Expr]) -> tuple[Expr, list[Expr]]:
    """Return exp ∫f up to a factor, and formulas away from whose zeros it is positive and continuous."""
    found, others = [], []
    terms = [f] if _closed_form(f) else summands(f)
    for term in terms if len(terms) > 1 and is_zero(subtract(add(*terms), f)) else [f]:
        guess = _closed_form(term)
        found += [guess] if guess else []
        others += [] if guess else [term]
    exponent = add(*(rest for _, rest in found))
    zero_free = [*divisors(exponent)]
    zero_free += [v for logs, _ in found for _, u in logs for v in (*divisors(u), u)]
    zero_free += [u for term in others for u in divisors(term, with_roots=True)]
    if others:
        if not all(map(_is_analytic, others)):
            raise UnsupportedError(
                "the coefficient of y' has steps or data; give the equation in self-adjoint form"
            )
        exponent = add(exponent, Call(Primitive(add(*others), points[0]), VARIABLE))
    powers = [power(_size(u, points), simplify(c)) for logs, _ in found for c, u in logs]
    return multiply(*powers, call("exp", exponent)), zero_free


def _size(u: Expr, points: list[Expr]) -> Expr:
    """Return |u|, for a continuous u that is yet to be proved free of zeros."""
    with working_precision(128), suppress(Undecided):
        values = [value_at(u, constant(point)) for point in points]
        if all(value > 0 for value in values):
            return u
        if all(value < 0 for value in values):
            return negate(u)
    return call("abs", u)


def _closed_form(f: Expr) -> Guess | None:
    for logs, rest in guesses(f) if _is_analytic(f) else ():
        with suppress(InputError):
            slope = add(derivative(rest), *(multiply(c, divide(derivative(u), u)) for c, u in logs))
            if all(is_constant(c) for c, _ in logs) and is_zero(add(slope, negate(f))):
                return logs, rest
    return None


def _is_analytic(expr: Expr) -> bool:
    if isinstance(expr, Call) and (
        expr.name in ("abs", "sign", "floor", "delta") or isinstance(expr.name, Interpolant)
    ):
        return False
    return all(map(_is_analytic, children(expr)))
