"""A sympy object as text that the parser reads with the same meaning."""

import sys
from typing import Any

from mpsl.errors import InputError


def is_sympy(value: object) -> bool:
    return "sympy" in sys.modules and isinstance(value, getattr(sys.modules["sympy"], "Basic", ()))


def is_sympy_relation(value: Any) -> bool:
    """Say whether it is an equation, or holds an unknown function."""
    return is_sympy(value) and (
        value.is_Equality or value.has(sys.modules["sympy"].core.function.AppliedUndef)
    )


def sympy_text(value: Any) -> str:
    sympy = sys.modules["sympy"]
    if isinstance(value, sympy.Equality):
        return " = ".join(map(sympy_text, value.args))
    if value.has(sympy.I):
        raise InputError("complex values are not supported")
    if value.has(sympy.Xor):
        raise InputError("Xor is not supported; write it with &, | and ~")
    # A name prints as it is, so one can stand for any text.
    names = {sympy.E: sympy.Symbol("exp(1)")}
    names |= {s: sympy.Symbol("lambda") for s in value.free_symbols if str(s) == "lamda"}

    def as_text(node: Any) -> Any:
        if isinstance(node, sympy.Subs):
            if len(node.variables) > 1 or not _is_slope(node.expr, node.variables[0]):
                raise InputError("Subs is read only around the derivative of one function, as in y'(0)")
            primes = "'" * node.expr.derivative_count
            return sympy.Symbol(f"{node.expr.expr.func}{primes}({rewritten(node.point[0])})")
        if isinstance(node, sympy.Derivative):
            if not node.derivative_count.is_Integer:
                raise InputError("the order of a derivative must be a number")
            return sympy.Symbol(_derivative(rewritten(node.expr), node.variables))
        # sympy's jn and yn are spherical. As text, a negative u is refused; sympy would lose a sign.
        (order, u), kind = map(rewritten, node.args), "j" if isinstance(node, sympy.jn) else "y"
        return sympy.Symbol(f"(sqrt(pi/(2*({u})))*bessel{kind}(({order})+1/2, {u}))")

    def rewritten(expr: Any) -> Any:
        nodes = expr.atoms(sympy.Subs, sympy.Derivative, sympy.jn, sympy.yn)
        return expr.xreplace(names | {node: as_text(node) for node in nodes})

    return str(rewritten(value))


def _is_slope(expr: Any, variable: Any) -> bool:
    return bool(
        expr.is_Derivative
        and expr.derivative_count.is_Integer
        and _is_of(expr.expr, expr.variables)
        and variable in expr.variables
    )


def _is_of(function: Any, variables: tuple[Any, ...]) -> bool:
    """Say whether it is an undefined function of just that one variable."""
    return type(function.func).__name__ == "UndefinedFunction" and function.args == tuple(set(variables))


def _derivative(inner: Any, variables: tuple[Any, ...]) -> str:
    if _is_of(inner, variables):
        return str(inner.func) + "'" * len(variables) + f"({variables[0]})"
    text = str(inner)
    for variable in variables:
        text = f"d/d{variable}({text})"
    return f"({text})"
