"""A formula rewritten so that wide discs can bound it.

A disc around the values of exp(-x²) or of a long product soon holds zero, and then has no inverse. So
powers are taken factor by factor, and the exponentials of a product become one.
"""

from mpsl.formulas.exact.algebra import add, is_constant, multiply, negate, number, raised
from mpsl.formulas.expression import ONE, ZERO, Call, Expr, Power, Product, Sum, whole


def factored(expr: Expr) -> Expr:
    """Return a formula that is equal wherever this one is real and finite."""
    known: dict[int, Expr] = {}

    def rewritten(node: Expr) -> Expr:
        if id(node) not in known:
            known[id(node)] = node if is_constant(node) else compute(node)
        return known[id(node)]

    def compute(node: Expr) -> Expr:
        match node:
            case Sum(terms):
                return add(*map(rewritten, terms))
            case Product(factors):
                return _product(*map(rewritten, factors))
            case Power(base, exponent):
                return _power(rewritten(base), exponent)
            case Call(name, argument):
                return Call(name, rewritten(argument))
        return node

    return rewritten(expr)


def split_exponential(expr: Expr) -> tuple[Expr, Expr]:
    """Return A and g such that the formula is exp(A) g."""
    arguments, others = [], []
    for factor in expr.factors if isinstance(expr, Product) else (expr,):
        if isinstance(factor, Call) and factor.name == "exp" and not is_constant(factor):
            arguments.append(factor.argument)
        else:
            others.append(factor)
    return (add(*arguments), multiply(*others)) if arguments else (ZERO, expr)


def _product(*factors: Expr) -> Expr:
    argument, rest = split_exponential(multiply(*factors))
    return rest if argument is ZERO else multiply(rest, Call("exp", argument))


def _power(base: Expr, exponent: Expr) -> Expr:
    argument, rest = split_exponential(base)
    if argument is not ZERO:
        return _product(
            Call("exp", multiply(exponent, argument)), ONE if rest is ONE else _power(rest, exponent)
        )
    n = whole(exponent)
    if n is not None and n < 0 and isinstance(rest, Product):
        return multiply(*(_power(factor, exponent) for factor in rest.factors))
    if n is not None and isinstance(rest, Power) and not is_constant(rest):
        if (m := whole(rest.exponent)) is not None:
            return _power(rest.base, number(m * n))
        if n == -1:  # the exponent stays fractional, so its base is still checked to be positive
            return Power(rest.base, negate(rest.exponent))
    return raised(rest, exponent)
