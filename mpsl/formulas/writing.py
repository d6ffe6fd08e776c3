"""A parsed formula as text again, for showing what was made of an equation."""

from mpsl.formulas.decisions import show
from mpsl.formulas.exact.algebra import MINUS_ONE, multiply, negate
from mpsl.formulas.exact.special import Special
from mpsl.formulas.expression import Call, Expr, Number, Pi, Power, Product, Sum, X
from mpsl.formulas.functions.calculus import Primitive
from mpsl.formulas.functions.interpolants import Interpolant

_SUM, _PRODUCT, _POWER, _ATOM = range(4)


def written(expr: Expr, variable: str) -> str:
    def at_least(level: int, node: Expr) -> str:
        own, text = write(node)
        return text if own >= level else f"({text})"

    def write(node: Expr) -> tuple[int, str]:
        match node:
            case Number(value):
                return _SUM if value < 0 else _PRODUCT if value.denominator > 1 else _ATOM, show(node)
            case Pi() | X():
                return _ATOM, "pi" if isinstance(node, Pi) else variable
            case Sum(terms):
                return _SUM, "+".join(at_least(_SUM, term) for term in terms).replace("+-", "-")
            case Product((Number(value), *_)) if value < 0:
                return _SUM, "-" + at_least(_PRODUCT, negate(node))
            case Product(factors):
                divisors = [f.base for f in factors if isinstance(f, Power) and f.exponent == MINUS_ONE]
                top = multiply(
                    *(f for f in factors if not (isinstance(f, Power) and f.exponent == MINUS_ONE))
                )
                text = "*".join(
                    at_least(_PRODUCT, f) for f in (top.factors if isinstance(top, Product) else [top])
                )
                return _PRODUCT, "/".join([text, *(at_least(_POWER, divisor) for divisor in divisors)])
            case Power(base, exponent):
                return _POWER, f"{at_least(_ATOM, base)}^{at_least(_ATOM, exponent)}"
            case Call(Primitive() as name, _):
                return (
                    _ATOM,
                    f"integral({at_least(_SUM, name.parameters[0])} from {show(name.parameters[1])})",
                )
        assert isinstance(node, Call)
        label = node.name.parameters[0] if isinstance(node.name, Interpolant) else node.name
        label = type(label).__name__ if isinstance(label, Special) else label
        return _ATOM, f"{label}({at_least(_SUM, node.argument)})"

    return at_least(_SUM, expr)
