"""A differential equation as its user writes it, read as m (g y')' + b y' + c y = λ d y."""

import re
from collections import defaultdict
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.exact.algebra import add, multiply, negate
from mpsl.formulas.expression import ONE, ZERO, Expr
from mpsl.formulas.functions.calculus import derivative, divisors
from mpsl.notation.cursor import CLOSERS
from mpsl.notation.names import CONVENTIONAL_VARIABLES, Names
from mpsl.notation.tokens import NAME, tokenize
from mpsl.notation.unknowns import (
    LAMBDA,
    RelationParser,
    holds,
    name_of,
    primed_names,
    stand_in,
    terms_of,
)

_LEIBNIZ = [
    (re.compile(pattern.replace("N", NAME.pattern)), replacement)
    for pattern, replacement in (
        (r"\bd(?:\^2|²|2) ?(N)/d(N?)(?:\^2|²)", r"\1''(\2)"),
        (r"\bd(N)/d(N)", r"\1'(\2)"),
        (r"λ(?=\w)", "λ "),
    )
]
_USUAL_UNKNOWNS = ("y", "u", "f", "R", "psi", "ψ")
_DERIVATIVE_OF_BRACKET = re.compile(rf"\bd/d({NAME.pattern}) ?(?=[(\[])")


class Operator(NamedTuple):
    """It is the equation as typed if none of `zero_free` has a zero inside the interval."""

    m: Expr
    g: Expr
    b: Expr
    c: Expr
    d: Expr
    zero_free: list[Expr]


def with_primes(text: str) -> str:
    """Rewrite Leibniz's notation. d/dx(...) becomes the call d_by_d(x)(...)."""
    for pattern, replacement in _LEIBNIZ:
        text = pattern.sub(replacement, text)
    return _DERIVATIVE_OF_BRACKET.sub(r"d_by_d(\1)", text)


def unknown_of(text: str, names: Names) -> str:
    tokens = tokenize(text)
    found = list(dict.fromkeys(primed_names(tokens)))
    for name, unknown in product(found, _USUAL_UNKNOWNS):
        if (factor := name.removesuffix(unknown)) != name and factor in ("x", *CONVENTIONAL_VARIABLES):
            raise InputError(
                f"{name} could be one name or {factor}*{unknown}; write a product with * or a space, and "
                "give an unknown another name"
            )
    if not found and any(token.text == "'" for token in tokens):  # as in (r u)''
        found = [
            name for name in _USUAL_UNKNOWNS if name not in names and any(t.text == name for t in tokens)
        ]
    if len(found) != 1 or found[0] in names:
        raise InputError(
            "exactly one name, the unknown, must carry primes and have no value, as in -y''=lambda*y"
        )
    return found[0]


def read_operator(text: str, names: Names, unknown: str) -> Operator:
    operator = read_equation(text, names, unknown)
    if names.eigenvalue_power != 1:
        raise UnsupportedError("lambda may enter only to the first power")
    return operator


def read_equation(text: str, names: Names, unknown: str | None = None) -> Operator:
    """Return the operator, whose λ is `names.eigenvalue` to the `names.eigenvalue_power` that this sets."""
    parser = _EquationParser(with_primes(text), names, unknown or names.unknown or "y")
    parts = _by_power(parser.difference(), parser)
    leading = [power for power, part in parts.items() if part.fluxes]
    if not leading:
        raise InputError("it has no second derivative")
    fluxes, plain = parts.pop(leading[0])
    if not parts:
        raise InputError(f"the eigenvalue is missing; write it as {names.eigenvalue}, times the unknown")
    (power, (higher, (weight, slope))), *others = parts.items()
    if others or higher or slope is not ZERO:
        raise _not_linear(False, names)
    names.eigenvalue_power = power - leading[0]  # c² y'' + y = 0 is divided by c²
    if len(fluxes) == 1:
        return Operator(*fluxes[0], plain[1], plain[0], negate(weight), parser.zero_free)
    b = add(plain[1], *(multiply(m, parser.derivative(g)) for m, g in fluxes))
    return Operator(
        add(*(multiply(m, g) for m, g in fluxes)), ONE, b, plain[0], negate(weight), parser.zero_free
    )


class _Part(NamedTuple):
    """The (m, g) of each term m (g y')', and the coefficients of y and y'."""

    fluxes: list[tuple[Expr, Expr]]
    plain: list[Expr]


def _by_power(expr: Expr, parser: "_EquationParser") -> dict[Fraction, _Part]:
    """Return what multiplies each power of the eigenvalue."""
    terms = terms_of(expr)
    if not isinstance(terms, dict):
        raise _not_linear(holds(terms, lambda call: call != LAMBDA), parser.parameters)
    parts = defaultdict[Fraction, _Part](lambda: _Part([], [ZERO, ZERO]))
    for (unknowns, power), c in terms.items():
        if c is ZERO:
            continue
        if not unknowns:
            raise UnsupportedError(
                "it is not homogeneous: every term needs the unknown or a derivative of it"
            )
        if len(unknowns) > 1:
            raise _not_linear(True, parser.parameters)
        name = name_of(unknowns[0])
        if name in ("0", "1"):
            plain = parts[power].plain
            plain[int(name)] = add(plain[int(name)], c)
        elif name == "2":
            parts[power].fluxes.append((c, ONE))
        else:  # the derivative of h y + g y'
            for inner_power, (higher, (h, g)) in _by_power(unknowns[0].argument, parser).items():
                if higher:
                    raise _higher_order()
                fluxes, plain = parts[power + inner_power]
                fluxes += [] if g is ZERO else [(c, g)]
                plain[:] = add(plain[0], multiply(c, parser.derivative(h))), add(plain[1], multiply(c, h))
    return {power: part for power, part in parts.items() if part != ([], [ZERO, ZERO])}


def _not_linear(in_unknown: bool, names: Names) -> UnsupportedError:
    if in_unknown:
        return UnsupportedError("it is not linear in the unknown")
    return UnsupportedError(
        f"the eigenvalue {names.eigenvalue:.40} may enter only as a factor of the unknown itself, and as one "
        "fixed power"
    )


def _higher_order() -> UnsupportedError:
    return UnsupportedError("it is of a higher order than the second")


class _EquationParser(RelationParser):
    def __init__(self, text: str, names: Names, unknown: str) -> None:
        super().__init__(text, names, with_x=True, with_deltas=True)
        self._unknown = unknown
        self.zero_free: list[Expr] = []

    def derivative(self, expr: Expr) -> Expr:
        self.zero_free += divisors(expr)
        return derivative(expr)

    def atom(self) -> Expr:
        token = self.next
        if self.parameters.is_eigenvalue(token.text) and not token.module:
            self.at += 1
            return LAMBDA
        if self.take(self._unknown):
            order = self._primes()
            self._step_over_variable()
            if order > 2:
                raise _higher_order()
            return stand_in(str(order))
        primes = 0
        if self.take("d_by_d"):
            self._step_over_variable()
            primes = 1
        expr = super().atom()
        if token.kind == "number" and self.next.text == "'":
            self.fail(self.next, "a prime follows a number; put what is differentiated in brackets")
        for _ in range(primes + self._primes()):
            expr = stand_in("d", expr) if holds(expr) else self.built(token, self.derivative, expr)
        return expr

    def _primes(self) -> int:
        count = 0
        while self.take("'"):
            count += 1
        return count

    def _step_over_variable(self) -> None:
        token = self.next
        if token.text in CLOSERS and token.position == self.last.stop:
            if not (
                self.parameters.is_variable(self.tokens[self.at + 1].text)
                and self.tokens[self.at + 2].text == CLOSERS[token.text]
            ):
                self.fail(
                    token,
                    "this could be an argument or a factor; name the variable by --var, or write *",
                )
            self.at += 3
