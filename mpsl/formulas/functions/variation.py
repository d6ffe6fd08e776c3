"""A parameter that stays a node of its trees, so that they can be differentiated by it."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from flint import acb, arb

from mpsl.arithmetic.disc import Disc, NotAnalytic
from mpsl.errors import UnsupportedError
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import add, is_constant, multiply, subtract
from mpsl.formulas.exact.special import Computed, Special
from mpsl.formulas.expression import ONE, ZERO, Call, Expr, Power, Product, Sum, X, children
from mpsl.formulas.functions.calculus import Primitive, by_chain_rule, outer_derivative
from mpsl.formulas.functions.elementary import call, power
from mpsl.formulas.functions.interpolants import Interpolant


class Varied(Computed):
    """The parameter is its value. No identity uses that value, so an identity holds for all values."""

    def ball(self) -> arb:
        return constant(self.parameters[0])


def subtrees(expr: Expr) -> Iterator[Expr]:
    """Yield the formula and all its parts, exponents included, inner ones first."""
    for part in (*children(expr), *([expr.exponent] if isinstance(expr, Power) else [])):
        yield from subtrees(part)
    yield expr


def varies(expr: Expr) -> bool:
    """Say whether the formula holds the parameter. The name of a Special spells out its own parameters."""
    return any(isinstance(part, Call) and Varied.__name__ in part.name for part in subtrees(expr))


def at_value(expr: Expr) -> Expr:
    """Return the formula with the parameter's value in place of the parameter."""
    return substituted(expr, _value_of_parameter)


def at_point(expr: Expr, x: Expr) -> Expr:
    """Return the formula with something else for x. At a constant, a pole raises InputError."""
    return substituted(expr, lambda part: x if isinstance(part, X) else None)


def substituted(expr: Expr, replacement: Callable[[Expr], Expr | None]) -> Expr:
    """Build the formula again, with each part that has a replacement replaced."""
    if (found := replacement(expr)) is not None:
        return found
    old = [*children(expr), *([expr.exponent] if isinstance(expr, Power) else [])]
    new = [substituted(part, replacement) for part in old]
    if isinstance(expr, Call) and isinstance(expr.name, Primitive) and varies(expr):
        own = (substituted(part, _of_constants(replacement)) for part in expr.name.parameters)
        return call(Primitive(*own), new[0])
    if all(one is other for one, other in zip(old, new, strict=True)):
        return expr
    match expr:
        case Sum():
            return add(*new)
        case Product():
            return multiply(*new)
        case Power():
            return power(*new)
        case Call(Interpolant() as table, _) if is_constant(new[0]):
            return table.value_at(new[0])
    assert isinstance(expr, Call)
    return call(expr.name, new[0])


def by_parameter(expr: Expr) -> Expr:
    """Return the derivative by the parameter at a fixed x, away from the steps."""
    if not varies(expr):
        return ZERO
    if _value_of_parameter(expr) is not None:
        return ONE
    through_parts = by_chain_rule(expr, by_parameter, _between_steps)
    match expr:
        case Call(Primitive(parameters=(integrand, origin)), u):
            inside, start = by_parameter(integrand), by_parameter(origin)
            inside = ZERO if inside is ZERO else call(Primitive(inside, origin), u)
            start = ZERO if start is ZERO else multiply(start, at_point(integrand, origin))
            return add(through_parts, subtract(inside, start))
        case Call(Special() as function, _) if Varied.__name__ in function:
            raise UnsupportedError(
                f"it stands in the order or the modulus of {function.label or 'a special function'}, "
                "and only an argument can be differentiated"
            )
    return through_parts


def by_variable(expr: Expr) -> Expr:
    """Return the derivative by x, away from the steps."""
    if is_constant(expr):
        return ZERO
    return ONE if isinstance(expr, X) else by_chain_rule(expr, by_variable, _between_steps)


def _value_of_parameter(expr: Expr) -> Expr | None:
    return expr.name.parameters[0] if isinstance(expr, Call) and isinstance(expr.name, Varied) else None


def _of_constants(replacement: Callable[[Expr], Expr | None]) -> Callable[[Expr], Expr | None]:
    """The x inside a primitive is its own."""
    return lambda part: replacement(part) if is_constant(part) else None


def _between_steps(name: str, u: Expr) -> Expr:
    match name:
        case "sign" | "floor":
            return ZERO
        case Interpolant(parameters=(spelling, *others)):
            return Call(Interpolant(spelling + "'", *others), u)
        case Primitive(parameters=(integrand, _)):
            return at_point(integrand, u)
        case Special():
            return call(Slope(name), u)
    return outer_derivative(name, u)


class Slope(Special):
    """The derivative of another special function."""

    label = "the derivative of a special function"

    def on_disc(self, z: Disc) -> Disc:
        if not z.centre.imag.is_zero():
            raise NotAnalytic("a slope needs a real centre")
        function, r = self.parameters[0], z.radius
        for R in ((2 * r).max(r.sqrt()).upper(), 2 * r):
            with suppress(NotAnalytic):
                # By Cauchy's estimate the n-th coefficient is at most M/R^n, for n >= 1.
                values = function.on_disc(Disc(z.centre, R))
                M = values.radius + values.centre.rad()
                rest = arb(0) if r.is_zero() else M / R * (1 / (1 - r / R) ** 2 - 1)
                return Disc(acb(function.coefficients(z.centre.real, 2)[1]), rest)
        raise NotAnalytic("no wider disc has a bound")

    def coefficients(self, centre: arb, terms: int) -> list[arb]:
        return [n * c for n, c in enumerate(self.parameters[0].coefficients(centre, terms + 1))][1:]
