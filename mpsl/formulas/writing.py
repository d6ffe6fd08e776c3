"""A parsed formula as text again, for showing what was made of an equation."""

from fractions import Fraction

from mpsl.formulas.decisions import show, sign
from mpsl.formulas.exact.algebra import HALF, MINUS_ONE, add, is_constant, multiply, negate, number, raised
from mpsl.formulas.exact.special import Computed
from mpsl.formulas.expression import Call, Expr, Number, Pi, Power, Product, Sum, X
from mpsl.formulas.functions.bessel import Airy, Confluent, SecondKind
from mpsl.formulas.functions.calculus import Primitive
from mpsl.formulas.functions.elementary import call, power
from mpsl.formulas.functions.elliptic import Jacobi, QuarterPeriod
from mpsl.formulas.functions.gamma import InverseGamma
from mpsl.formulas.functions.interpolants import Interpolant

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_TWO = number(2)


def written(expr: Expr, variable: str) -> str:
    """Every function gets the name that a user would type."""

    def at_least(level: int, node: Expr) -> str:
        own, text = write(node)
        return text if own >= level else f"({text})"

    def called(name: str, *arguments: Expr) -> tuple[int, str]:
        return _ATOM, f"{name}({','.join(at_least(_SUM, argument) for argument in arguments)})"

    def write(node: Expr) -> tuple[int, str]:
        match node:
            case Number(value):
                return _SUM if value < 0 else _PRODUCT if value.denominator > 1 else _ATOM, show(node)
            case Pi() | X():
                return _ATOM, "pi" if isinstance(node, Pi) else variable
            case Sum(terms):
                texts = [at_least(_SUM, term) for term in terms]
                first = next((i for i, text in enumerate(texts) if text[0] != "-"), 0)
                return _SUM, "+".join([texts.pop(first), *texts]).replace("+-", "-")
            case Product() | Call(Confluent(), _) if (plain := _with_bessel(node)) is not None:
                return write(plain)
            case Product() | Power() if (plain := _collected(node)) != node:
                return write(plain)
            case Product((scale, Sum(terms))) if scale == MINUS_ONE:
                return write(add(*map(negate, terms)))
            case Product((Number(value), *_)) if value < 0:
                return _SUM, "-" + at_least(_PRODUCT, negate(node))
            case Product(factors):
                divisors = list(filter(None, map(_divisor, factors)))
                top = multiply(*(factor for factor in factors if not _divisor(factor)))
                text = "*".join(at_least(_PRODUCT, factor) for factor in _factors(top))
                return _PRODUCT, "/".join([text, *(at_least(_POWER, divisor) for divisor in divisors)])
            case Power(Call(InverseGamma(), u), exponent):
                return write(raised(Call("gamma", u), negate(exponent)))
            case Power() if divisor := _divisor(node):
                return _PRODUCT, f"1/{at_least(_POWER, divisor)}"
            case Power(base, exponent):
                return _POWER, f"{at_least(_ATOM, base)}^{at_least(_ATOM, exponent)}"
        assert isinstance(node, Call)
        name, u = node.name, node.argument
        match name:
            case Primitive(parameters=(integrand, start)):
                return _ATOM, f"integral({at_least(_SUM, integrand)} from {show(start)})"
            case Interpolant():
                return called(name.parameters[0], u)
            case InverseGamma():
                return _PRODUCT, f"1/{called('gamma', u)[1]}"
            case Airy(parameters=(which,)):
                return called(("airyai", "airybi")[which], u)
            case SecondKind(parameters=(order, side)):
                return called("bessely" if side > 0 else "besselk", order, u)
            case _FirstKind():
                return called(name, name.order, u)
            case Confluent(parameters=(b,)):
                return called("hyp0f1", b, u)
            case Jacobi(parameters=(which, m)):
                return called(("sn", "cn", "dn")[which], u, m)
            case QuarterPeriod():
                return called("ellipk", u)
            case Computed():
                return _SUM, show(node)
        return called(name, u)

    return at_least(_SUM, expr)


class _FirstKind(str):
    """besselj or besseli, with its order. Trees hold them only through the function `Confluent`."""

    order: Expr
    __eq__, __hash__ = object.__eq__, object.__hash__  # the text alone does not tell two orders apart


def _factors(expr: Expr) -> list[Expr]:
    return list(expr.factors) if isinstance(expr, Product) else [expr]


def _divisor(factor: Expr) -> Expr | None:
    match factor:
        case Call(InverseGamma(), u):
            return Call("gamma", u)
        case Power(Call(InverseGamma(), _), _):
            return None
        case Power(base, Number(value)) if value < 0:
            return raised(base, number(-value))
    return None


def _collected(product: Expr) -> Expr:
    """Gather the rational powers of each base, so that -(-r^-1)^-1 is r. Every finite value stays."""
    exponents: dict[Expr, Fraction] = {}

    def gather(node: Expr, n: Fraction) -> None:
        match node:
            case Product(factors) if abs(n) == 1 and _with_bessel(node) is None:
                for factor in factors:
                    gather(factor, n)
            case Power(base, Number(value)) if n.denominator == 1:
                gather(base, n * value)
            case _:
                exponents[node] = exponents.get(node, 0) + n

    gather(product, Fraction(1))
    return multiply(*(raised(base, number(n)) for base, n in exponents.items()))


def _with_bessel(product: Expr) -> Expr | None:
    """Undo `bessel.bessel` for one factor F(∓h²), which is Γ(ν + 1) h^-ν times J or I of order ν at 2h."""
    factors = _factors(product)
    for i, factor in enumerate(factors):
        if not (isinstance(factor, Call) and isinstance(factor.name, Confluent)):
            continue
        if not (found := _side_and_root(factor.argument)):
            continue
        (side, half), b = found, factor.name.parameters[0]
        name = _FirstKind("besselj" if side < 0 else "besseli")
        name.order = add(b, MINUS_ONE)
        factors[i] = Call(name, multiply(_TWO, half))
        for partner in _factors(multiply(power(half, name.order), call(InverseGamma(), b))):
            if partner in factors:
                factors.remove(partner)
            else:
                factors.append(raised(partner, MINUS_ONE))
        return multiply(*factors)
    return None


def _side_and_root(z: Expr) -> tuple[int, Expr] | None:
    """Write z as side · h²."""
    match _factors(z):
        case [*minus, Power(half, exponent)] if exponent == _TWO and minus in ([], [MINUS_ONE]):
            return -1 if minus else 1, half
    side = sign(z) if is_constant(z) else None
    return (side, power(multiply(number(side), z), HALF)) if side else None
