"""A differential equation as its user writes it, read as m (g y')' + b y' + c y = λ d y."""

import re
from collections.abc import Callable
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
    is_lambda,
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
    missing = InputError("the eigenvalue is missing; write it as lambda, times the unknown")
    if not any(is_lambda(token, names) for token in tokenize(text)):
        raise missing
    parser = _EquationParser(text, names, unknown)
    fluxes, plain, weight = _sorted_terms(parser.difference(), parser.derivative)
    if weight is ZERO:
        raise missing
    if not fluxes:
        raise InputError("it has no second derivative")
    if len(fluxes) == 1:
        return Operator(*fluxes[0], plain[1], plain[0], negate(weight), parser.zero_free)
    b = add(plain[1], *(multiply(m, parser.derivative(g)) for m, g in fluxes))
    return Operator(
        add(*(multiply(m, g) for m, g in fluxes)), ONE, b, plain[0], negate(weight), parser.zero_free
    )


def _sorted_terms(
    expr: Expr, slope: Callable[[Expr], Expr]
) -> tuple[list[tuple[Expr, Expr]], list[Expr], Expr]:
    """Return the (m, g) of each m (g y')', the coefficients of y and y', and that of λ y."""
    terms = terms_of(expr)
    if not isinstance(terms, dict):
        raise _not_linear(holds(terms, lambda call: call != LAMBDA))
    fluxes, plain, weight = list[tuple[Expr, Expr]](), list[Expr]([ZERO, ZERO]), add()
    for factors, c in terms.items():
        unknowns = [factor for factor in factors if factor != LAMBDA]
        if c is ZERO:
            continue
        if not unknowns:
            raise UnsupportedError(
                "it is not homogeneous: every term needs the unknown or a derivative of it"
            )
        name = name_of(unknowns[0])
        if len(unknowns) > 1 or len(factors) > 2 or (len(factors) == 2 and name != "0"):
            raise _not_linear(len(unknowns) > 1)
        if len(factors) == 2:
            weight = add(weight, c)
        elif name in ("0", "1"):
            plain[int(name)] = add(plain[int(name)], c)
        elif name == "2":
            fluxes.append((c, ONE))
        else:  # the derivative of h y + g y'
            higher, (h, g), inner_weight = _sorted_terms(unknowns[0].argument, slope)
            if higher or inner_weight is not ZERO:
                raise _not_linear(False) if inner_weight is not ZERO else _higher_order()
            fluxes += [] if g is ZERO else [(c, g)]
            plain = [add(plain[0], multiply(c, slope(h))), add(plain[1], multiply(c, h))]
    return fluxes, plain, weight


def _not_linear(in_unknown: bool) -> UnsupportedError:
    if in_unknown:
        return UnsupportedError("it is not linear in the unknown")
    return UnsupportedError("lambda may enter only as a factor of the unknown itself, and to the first power")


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
        if is_lambda(token, self.parameters):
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
