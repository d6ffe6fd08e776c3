"""A sympy object as text that the parser reads with the same meaning."""

import sys
from typing import Any

from mpsl.errors import InputError


def is_sympy(value: object) -> bool:
    return "sympy" in sys.modules and isinstance(value, getattr(sys.modules["sympy"], "Basic", ()))


def sympy_text(value: Any) -> str:
    sympy = sys.modules["sympy"]
    if isinstance(value, sympy.Equality):
        return " = ".join(map(sympy_text, value.args))
    if value.has(sympy.I):
        raise InputError("complex values are not supported")
    # A name prints as it is, so one can stand for any text.
    names = {sympy.E: sympy.Symbol("exp(1)")}
    names |= {s: sympy.Symbol("lambda") for s in value.free_symbols if str(s) == "lamda"}

    def as_text(node: Any) -> Any:
        if isinstance(node, sympy.Derivative):
            return sympy.Symbol(_derivative(rewritten(node.expr), node.variables))
        # sympy's jn and yn are the spherical functions.
        order, u = map(rewritten, node.args)
        kind = sympy.besselj if isinstance(node, sympy.jn) else sympy.bessely
        return sympy.sqrt(sympy.pi / (2 * u)) * kind(order + sympy.S.Half, u)

    def rewritten(expr: Any) -> Any:
        nodes = expr.atoms(sympy.Derivative, sympy.jn, sympy.yn)
        return expr.xreplace(names | {node: as_text(node) for node in nodes})

    return str(rewritten(value))


def _derivative(inner: Any, variables: tuple[Any, ...]) -> str:
    if type(inner.func).__name__ == "UndefinedFunction" and inner.args == tuple(set(variables)):
        return str(inner.func) + "'" * len(variables) + f"({variables[0]})"
    text = str(inner)
    for variable in variables:
        text = f"d/d{variable}({text})"
    return f"({text})"
