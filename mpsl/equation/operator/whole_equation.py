"""A differential equation as its user writes it, read as m (g y')' + b y' + c y = λ d y."""

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.exact.algebra import add, multiply, negate
from mpsl.formulas.expression import ONE, ZERO, Expr
from mpsl.formulas.functions.calculus import derivative, divisors
from mpsl.notation.accents import equation_tokens
from mpsl.notation.cursor import CLOSERS
from mpsl.notation.names import Names
from mpsl.notation.relations import RelationParser
from mpsl.notation.tokens import Token
from mpsl.notation.unknowns import holds, holds_unknown, name_of, stand_in, terms_of


class Operator(NamedTuple):
    """It is the equation as typed if none of `zero_free` has a zero inside the interval."""

    m: Expr
    g: Expr
    b: Expr
    c: Expr
    d: Expr
    zero_free: list[Expr]


def read_equation(text: str, names: Names) -> Operator:
    """Return the operator, whose λ is `names.eigenvalue` to the `names.eigenvalue_power` that this sets."""
    parser = _EquationParser(text, names)
    parts = _by_power(parser.difference("the equation"), parser)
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
        raise _not_linear(holds_unknown(terms), parser.parameters)
    parts = defaultdict[Fraction, _Part](lambda: _Part([], [ZERO, ZERO]))
    for (unknowns, power), c in terms.items():
        if c is ZERO:
            continue
        if not unknowns:
            raise _not_homogeneous(parser.parameters)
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


def _not_homogeneous(names: Names) -> UnsupportedError:
    factor = names.eigenvalue.removesuffix(names.unknown or "")
    hint = f"; if {names.eigenvalue:.40} is a product, write {factor:.40}*{names.unknown}"
    return UnsupportedError(
        "it is not homogeneous: every term needs the unknown or a derivative of it"
        + hint * (factor != names.eigenvalue)
    )


def _not_linear(in_unknown: bool, names: Names) -> UnsupportedError:
    if in_unknown:
        return UnsupportedError("it is not linear in the unknown")
    return UnsupportedError(
        f"the eigenvalue {names.eigenvalue:.40} may enter only as a factor of the unknown itself, and as one "
        "fixed power. For a factor such as n(n+1), write lambda, and solve for n afterwards"
    )


def _higher_order() -> UnsupportedError:
    return UnsupportedError("it is of a higher order than the second")


class _EquationParser(RelationParser):
    def __init__(self, text: str, names: Names) -> None:
        super().__init__(text, names, with_x=True, with_deltas=True, tokens=equation_tokens(text, names))
        self.zero_free: list[Expr] = []

    def derivative(self, expr: Expr) -> Expr:
        self.zero_free += divisors(expr)
        return derivative(expr)

    def atom(self) -> Expr:
        token = self.next
        if token.text == self.parameters.unknown:
            self.at += 1
            if (order := self._primes()) > 2:
                raise _higher_order()
            self._step_over_argument(token)
            return stand_in(str(order))
        expr = super().atom()
        if token.kind == "number" and self.next.text == "'":
            self.fail(self.next, "a prime follows a number; put what is differentiated in brackets")
        for _ in range(self._primes()):
            expr = stand_in("d", expr) if holds(expr) else self.built(token, self.derivative, expr)
        if token.text in CLOSERS and self.next.text in CLOSERS and holds_unknown(expr):
            self._step_over_argument(token)
        return expr

    def _primes(self) -> int:
        count = 0
        while self.take("'"):
            count += 1
        return count

    def _step_over_argument(self, start: Token) -> None:
        """Step over the (x) after y, y'' or (p y')'. Any other bracket that touches those is in doubt."""
        opener, function = self.next, self.since(start)
        # The first release saw an argument only directly after the name and its primes.
        is_plain = start.text not in CLOSERS and self.touches and not self.last.by
        is_inside = opener.position < self.last.stop  # as in dy(x)/dx
        if self.at_argument():
            if is_plain or is_inside:
                self.at += 3
            elif not self.parameters.keeps_old_reading(f"{function}*{self.ahead(1).text}"):
                self.hidden.update(range(self.at, self.at + 3))
                self.at += 3
        elif opener.text in CLOSERS and self.touches and self.last.text not in CLOSERS.values():
            if is_plain or is_inside:
                self.fail(
                    opener, "this could be an argument or a factor; name the variable by --var, or write *"
                )
            self.refuse_unless_stored(opener, f"an argument of {function}", f"{function}*(...)")
