"""Formulas, derivatives and conditions as different people and programs write them.

A formula is a number as text, a name, or a tuple of an operation and its operands. `value` says what it
means, and a `Hand` writes it down. A careless hand leaves out brackets that its owner does not miss,
where it also leaves out a product's sign. With every operator written, the standard precedence holds.
"""

import math
import random
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

Tree = Any

STYLES = ("python", "matlab", "mathematica", "paper", "typeset", "careless")
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def value(tree: Tree, known: Mapping[str, float]) -> float:
    match tree:
        case str():
            return known[tree] if tree in known else math.pi if tree == "pi" else float(Fraction(tree))
        case ("scientific", mantissa, exponent):
            return float(f"{mantissa}e{exponent}")
        case ("neg", u):
            return -value(u, known)
        case (name, u):
            return getattr(math, name)(value(u, known))
    operation, *operands = tree
    u, v = (value(operand, known) for operand in operands)
    return {
        "+": lambda: u + v,
        "-": lambda: u - v,
        "*": lambda: u * v,
        "/": lambda: u / v,
        "^": lambda: u**v,
    }[operation]()


class Hand:
    """Writes in one style, with choices of its own at every step."""

    def __init__(self, rng: random.Random, style: str) -> None:
        self.rng, self.style = rng, style
        self.omits_signs = style in ("mathematica", "paper", "typeset", "careless")
        self.equals = " == " if style == "mathematica" else rng.choice(["=", " = "])

    def write(self, tree: Tree, level: int = _SUM) -> str:
        own, text = self._written(tree)
        return text if own >= level else f"({text})"

    def factor(self, tree: Tree) -> str:
        return self.write(tree, _PRODUCT)

    def times(self, left: str, right: str) -> str:
        if not self.omits_signs or right[0] in "0123456789" or self.rng.random() < 0.15:
            signs = {"matlab": ["*", ".*"], "typeset": ["·", "×"]}.get(self.style, ["*", " * "])
            return left + self.rng.choice(signs) + right
        may_touch = right[0] == "(" or left[-1] == ")" or (left[-1].isdigit() and not left.isidentifier())
        return (
            left
            + ("" if may_touch and self.style != "mathematica" and self.rng.random() < 0.7 else " ")
            + right
        )

    def call(self, name: str, *arguments: str) -> str:
        inner = ", ".join(arguments)
        return f"{name}[{inner}]" if self.style == "mathematica" else f"{name}({inner})"

    def _written(self, tree: Tree) -> tuple[int, str]:
        is_careless = self.style == "careless" and self.rng.random() < 0.5
        match tree:
            case "pi":
                return _ATOM, {"python": "np.pi", "mathematica": "Pi", "typeset": "π"}.get(self.style, "pi")
            case str():
                return _PRODUCT if "/" in tree else _ATOM, tree
            case ("scientific", mantissa, exponent):
                if self.style in ("typeset", "careless"):  # one number to its writer
                    return _POWER, f"{mantissa}{self.rng.choice('×·')}10^{exponent}"
                return _ATOM, f"{mantissa}{'*^' if self.style == 'mathematica' else 'e'}{exponent}"
            case ("neg", u):
                return _SUM, ("−" if self.style == "typeset" else "-") + self.factor(u)
            case ("exp", u) if self.omits_signs and self.rng.random() < 0.7:
                return self._exponential(u, is_careless)
            case (name, u):
                spelt = {"python": f"np.{name}", "mathematica": name.capitalize()}.get(self.style, name)
                return _ATOM, self.call(spelt, self.write(u))
            case ("+" | "-" as sign, u, v):
                return _SUM, self.write(u) + self.rng.choice([sign, f" {sign} "]) + self.factor(v)
            case ("*", u, v):
                return _PRODUCT, self.times(self.factor(u), self.write(v, _POWER))
            case ("/", u, ("*", v, w)) if is_careless:  # hbar^2/2m
                return _SUM, f"{self.factor(u)}/{self._joined(v, w)}"
            case ("/", u, v):
                return _PRODUCT, f"{self.factor(u)}/{self.write(v, _POWER)}"
        _, u, v = tree
        base = self.write(u, _ATOM)
        if self.style == "typeset" and isinstance(v, str) and v.isdigit():
            return _POWER, base + v.translate(_RAISED)
        if is_careless and v[0] == "*":  # x^2n, but not x^2(n+1), which is x² times the bracket to any reader
            joined = self._joined(*v[1:])
            if not (joined[0].isdigit() and "(" in joined):
                return _SUM, f"{base}^{joined}"
        return _POWER, base + {"python": "**", "matlab": ".^"}.get(self.style, "^") + self.write(v, _ATOM)

    def _exponential(self, u: Tree, is_careless: bool) -> tuple[int, str]:
        e = "E" if self.style == "mathematica" else "e"
        sign, size = ("-", u[1]) if u[0] == "neg" else ("", u)
        if is_careless and size[0] == "*":  # e^-a(x-1)
            return _SUM, f"{e}^{sign}{self._joined(*size[1:])}"
        is_short = isinstance(size, str) and self.style == "careless"
        return _POWER, f"{e}^{sign}{size}" if is_short else f"{e}^({self.write(u)})"

    def _joined(self, u: Tree, v: Tree) -> str:
        """Write a product that its writer sees as one thing."""
        left, right = self.write(u, _ATOM), self.write(v, _POWER)
        return left + (
            f"({right})" if right[0].isdigit() else " " * (left[-1].isalpha() and right[0] != "(") + right
        )


def derivative_forms(rng: random.Random, style: str) -> tuple[str, str, str, str]:
    """Return patterns for y, y', y'' and the derivative of F, with the unknown U and the variable V."""
    leibniz = [
        ("U", "dU/dV", "d^2U/dV^2", "d/dV(F)"),
        ("U(V)", "dU(V)/dV", "d^2U(V)/dV^2", "d/dV [F]"),
        ("U(V)", "dU/dV(V)", "d^2U/dV^2(V)", "d/dV(F)(V)"),
        ("U", "d/dV U", "d^2/dV^2 U", "d(F)/dV"),
        ("U", "U'", "U''", "(F)'"),
        ("U(V)", "U'(V)", "U''(V)", "(F)'(V)"),
    ]
    forms = {
        "python": [
            ("U(V)", "U(V).diff(V)", "U(V).diff(V, 2)", "(F).diff(V)"),
            ("U(V)", "Derivative(U(V), V)", "Derivative(U(V), (V, 2))", "Derivative(F, V)"),
            ("U", "dV(U)", "dV(dV(U))", "dV(F)"),
        ],
        "matlab": [
            ("U", "diff(U)", "diff(U,2)", "diff(F)"),
            ("U(V)", "diff(U(V),V)", "diff(U(V),V,2)", "diff(F,V)"),
            ("U(V)", "diff(U(V),V)", "diff(U(V),V$2)", "diff(F,V)"),
        ],
        "mathematica": [
            ("U[V]", "U'[V]", "U''[V]", "D[F, V]"),
            ("U[V]", "D[U[V], V]", "D[U[V], {V, 2}]", "D[F, V]"),
            ("U[V]", "Derivative[1][U][V]", "Derivative[2][U][V]", "D[F, V]"),
        ],
        "typeset": [("U", "U′", "U″", "(F)′"), ("U", "∂U/∂V", "∂²U/∂V²", "∂/∂V(F)"), *leibniz[:1]],
        "careless": [
            *leibniz,
            ("U", "dU/dV", "d2U/dV2", "d/dV F"),
            ("U (V)", "U' (V)", "U'' (V)", "(F)' (V)"),
        ],
    }
    return rng.choice(forms.get(style, leibniz))


def condition_forms(rng: random.Random, style: str) -> tuple[str, str, str]:
    """Return patterns for y and y' at the point P, and for a whole side S that is made of them."""
    forms = {
        "python": [("U(P)", "dV(U)(P)", "S"), ("U(P)", "U'(P)", "S"), ("U(V=P)", "dV(U)(V=P)", "S")],
        "matlab": [("U", "diff(U)", "S"), ("U(P)", "D(U)(P)", "S"), ("U(P)", "U'(P)", "S")],
        "mathematica": [("U[P]", "U'[P]", "S"), ("U[P]", "Derivative[1][U][P]", "S")],
        "typeset": [("U(P)", "U′(P)", "S"), ("U", "∂U/∂V", "S"), ("U(P)", "U\u0307(P)", "S")],
    }
    by_hand = [
        ("U", "U'", "S"),
        ("U(P)", "U'(P)", "S"),
        ("U", "U'", "(S)(P)"),
        ("U", "dU/dV", "[S](P)"),
        ("(U)(P)", "(U')(P)", "S"),
        ("U(P)", "(U')(P)", "S"),
        ("U(P)", "dU/dV(P)", "S"),
        ("U(P)", "dU(P)/dV", "S"),
        ("U", "U_V", "S"),
    ]
    return rng.choice(forms.get(style, by_hand))
