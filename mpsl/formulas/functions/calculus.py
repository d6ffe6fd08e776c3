"""Derivatives of formulas, and a primitive for the formulas that have none in closed form."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import lru_cache

from flint import acb, arb, ctx

from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.disc import Disc, NotAnalytic
from mpsl.errors import UnsupportedError
from mpsl.formulas.decisions import sign
from mpsl.formulas.enclosures.evaluate import constant, enclose, taylor
from mpsl.formulas.exact.algebra import HALF, MINUS_ONE, add, is_constant, multiply, negate, number, subtract
from mpsl.formulas.exact.identities import as_tree, normal
from mpsl.formulas.exact.normal_form import NOTHING, Form
from mpsl.formulas.exact.special import Special
from mpsl.formulas.exact.symbolic_series import symbolic_series
from mpsl.formulas.expression import ONE, ZERO, Call, End, Expr, Pi, Power, Product, Sum, X, children, whole
from mpsl.formulas.functions.elementary import call, divide, power
from mpsl.formulas.functions.interpolants import Interpolant

_TWO = number(2)


def derivative(expr: Expr) -> Expr:
    """Return the derivative of a parsed formula. It misses any jump at a zero of its `divisors`."""
    if is_constant(expr):
        return ZERO
    return ONE if isinstance(expr, X) else by_chain_rule(expr, derivative, outer_derivative)


def by_chain_rule(expr: Expr, inner: Callable[[Expr], Expr], outer: Callable[[str, Expr], Expr]) -> Expr:
    """Differentiate a sum, product, power or call, given the derivatives of its parts and of functions."""
    match expr:
        case Sum(terms):
            return add(*map(inner, terms))
        case Product(factors):
            return add(*(multiply(*factors[:i], inner(f), *factors[i + 1 :]) for i, f in enumerate(factors)))
        case Power(base, exponent):
            slope, rate = inner(base), inner(exponent)
            return add(
                ZERO if slope is ZERO else multiply(exponent, power(base, subtract(exponent, ONE)), slope),
                ZERO if rate is ZERO else multiply(rate, call("log", base), expr),
            )
    assert isinstance(expr, Call)
    slope = inner(expr.argument)
    return ZERO if slope is ZERO else multiply(outer(expr.name, expr.argument), slope)


def divisors(expr: Expr, with_roots: bool = False) -> Iterator[Expr]:
    """Yield, inner ones first, the parts at whose zeros a formula without steps may be discontinuous.

    `with_roots` adds the bases of positive fractional powers, where it is continuous but not analytic.
    """
    for child in children(expr):
        yield from divisors(child, with_roots)
    match expr:
        case Call("log", u) if not is_constant(u):
            yield u
        case Power(u, n) if not is_constant(u) and (sign(n) != 1 or (with_roots and whole(n) is None)):
            yield u


def outer_derivative(name: str, u: Expr) -> Expr:
    """Return the derivative of the function at u."""
    if partner := {"exp": "exp", "sin": "cos", "sinh": "cosh", "cosh": "sinh", "abs": "sign"}.get(name):
        return call(partner, u)
    match name:
        case Interpolant():
            return Call(name.slope(), u)
        case "cos":
            return negate(call("sin", u))
        case "log":
            return power(u, MINUS_ONE)
        case "tanh":
            return power(call("cosh", u), number(-2))
        case "atan":
            return divide(ONE, add(ONE, power(u, _TWO)))
        case "erf":
            return divide(multiply(_TWO, call("exp", negate(power(u, _TWO)))), power(Pi(), HALF))
    raise UnsupportedError("a step or a special function cannot be differentiated; write (p y')' whole")


class Primitive(Special):
    """The integral of an analytic formula from a constant on, along the real axis."""

    label = "an integrating factor without a closed form"

    def form_at(self, u: Form) -> Form:
        return NOTHING if u == normal(self.parameters[1]) else super().form_at(u)

    def forms_around(self, u: Form, terms: int) -> list[Form]:
        """Those of the integrand are exact, so that a zero among them is proved without any quadrature."""
        slopes = symbolic_series(self.parameters[0], End(as_tree(u), 1), terms)
        return [self.form_at(u), *(c.scaled(Fraction(1, n)) for n, c in enumerate(slopes[:-1], 1))]

    def on_disc(self, z: Disc) -> Disc:
        if not z.centre.imag.is_zero():
            raise NotAnalytic("a primitive needs a real centre")
        middle = z.centre.real.mid()
        reach = (z.radius + z.centre.real.rad()).upper()
        slope = enclose(self.parameters[0], Disc(acb(middle), reach)).bound()
        return Disc(
            acb(_integral(self, middle, ctx.prec) + arb(0, (z.centre.real.rad() * slope).upper())),
            z.radius * slope,
        )

    def coefficients(self, centre: arb, terms: int) -> list[arb]:
        slopes = taylor(self.parameters[0], centre, arb(1), terms)
        return [self.on_disc(Disc(acb(centre))).real(), *(c / n for n, c in enumerate(slopes[:-1], 1))]


@lru_cache(maxsize=4096)
def _integral(primitive: Primitive, stop: arb, _bits: int) -> arb:
    integrand, start = primitive.parameters

    def value(z: acb, _: bool) -> acb:
        """Finite only where the formula is proved analytic, as FLINT's quadrature needs."""
        try:
            disc = enclose(integrand, Disc(z.mid(), z.rad()))
        except Undecided:
            return acb(arb.nan())
        blur = arb(0, disc.radius)
        return disc.centre + acb(blur, blur)

    return acb.integral(value, constant(start), stop).real
