"""The parser writes asinh, erfc and the like as sums that cancel in float64. This finds them again."""

from mpsl.formulas.exact.algebra import HALF, add, is_constant, multiply, negate, number, subtract
from mpsl.formulas.expression import ONE, Call, Expr, Power, Product, Sum
from mpsl.formulas.functions.elementary import OF_ONE


def without_cancellation(node: Expr) -> Expr | None:
    """Return the node as a call of asinh, atanh, log1p, expm1 or erfc, or as a multiple of one."""
    match node:
        case Call("log", Sum(terms)):
            u = add(*(term for term in terms if not _is_root(term)))
            if any(map(_is_root, terms)) and not is_constant(u) and OF_ONE["asinh"](u) == node:
                return Call("asinh", u)
            if len(terms) == 2 and ONE in terms:
                return Call("log1p", subtract(node.argument, ONE))
        case Call("log", Product(factors)) if len(factors) == 2:
            for u in (subtract(factor, ONE) for factor in factors if isinstance(factor, Sum)):
                if OF_ONE["atanh"](u) == multiply(HALF, node):
                    return multiply(number(2), Call("atanh", u))
        case Sum((first, second)) if is_constant(first) or is_constant(second):
            c, term = (first, second) if is_constant(first) else (second, first)
            call = term.factors[-1] if isinstance(term, Product) else term
            if isinstance(call, Call) and term == multiply(negate(c), call):
                if call.name == "exp":
                    return multiply(negate(c), Call("expm1", call.argument))
                if call.name == "erf":
                    return multiply(c, Call("erfc", call.argument))
    return None


def _is_root(term: Expr) -> bool:
    return isinstance(term, Power) and term.exponent == HALF and isinstance(term.base, Sum)
