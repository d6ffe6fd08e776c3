"""Text to a tree, by recursive descent. Nothing in the text is ever run.

sum = product {("+" | "-") product};  product = factor {("*" | "/") factor}
factor = {"+" | "-"} atom ["^" factor];  atom = number | name | name "(" sum {"," sum} ")" | "(" sum ")"
"""

from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import NoReturn

from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.algebra import MINUS_ONE, VARIABLE, add, is_constant, multiply, negate, number
from mpsl.formulas.expression import Call, Expr, Pi
from mpsl.formulas.functions import OF_ONE, OF_TWO, E, power
from mpsl.formulas.limits import MAX_BRACKETS, Ruler
from mpsl.messages import suggestion
from mpsl.parsing.tokens import Token, decimal_value, pointing_at, tokenize

CONSTANTS: dict[str, Expr] = {"pi": Pi(), "e": E}
# A stored problem may have a parameter with the name of a later function, and then the parameter wins.
RESERVED = frozenset({"x", *CONSTANTS, *OF_ONE, *OF_TWO}) - {"floor", "ceil"}
INFINITIES = ("inf", "infinity", "infty", "oo")

_DELTAS = ("delta", "dirac", "diracdelta", "dirac_delta", "δ")
_CLOSERS = {"(": ")", "[": "]"}
_REMEDIES = {
    "|": "write abs(...) for an absolute value",
    "√": "write sqrt(...) for a root",
    ",": "the decimal mark is a point",
    "=": "give only the right-hand side",
    **dict.fromkeys("<>≤≥?", "write a step as heaviside(x - c)"),
    **dict.fromkeys("\\{}", "LaTeX is not read; write 1/(1-x^2)^(3/4)"),
}


class Parser:
    """Reads one text. `parameters` gives the constants that the user has named."""

    def __init__(
        self, text: str, parameters: Mapping[str, Expr], *, with_x: bool, with_deltas: bool = False
    ) -> None:
        self.text = text
        self.parameters = parameters
        self.with_x, self.with_deltas = with_x, with_deltas
        self.tokens = tokenize(text)
        self.at = 0
        self._nesting = 0
        self._ruler = Ruler()

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def formula(self) -> Expr:
        expr = self.sum()
        self.expect("")
        return expr

    def take(self, *signs: str) -> Token | None:
        """Step over the next token and return it, if it is one of these signs."""
        token = self.next
        if token.text not in signs:
            return None
        self.at += token.kind != "end"
        return token

    def expect(self, sign: str) -> None:
        if self.take(sign):
            return
        token = self.next
        if token.kind in ("number", "name") or token.text in _CLOSERS:
            self.fail(token, "syntax error: an operator is missing; write a product with *, as in 2*x")
        self._unexpected(f"'{sign}' is missing" if sign else "")

    def fail(self, token: Token, message: str, kind: type[InputError] = InputError) -> NoReturn:
        raise kind(pointing_at(self.text, token.position, message)) from None

    def sum(self) -> Expr:
        terms = [self.product()]
        while token := self.take("+", "-"):
            terms.append(self.product() if token.text == "+" else negate(self.product()))
        return self._ruler.checked(add(*terms)) if len(terms) > 1 else terms[0]

    def product(self) -> Expr:
        factors = [self.factor()]
        while token := self.multiplication():
            factor = self.factor()
            factors.append(self._built(token, power, factor, MINUS_ONE) if token.text == "/" else factor)
        return self._ruler.checked(multiply(*factors)) if len(factors) > 1 else factors[0]

    def multiplication(self) -> Token | None:
        return self.take("*", "/")

    def factor(self) -> Expr:
        self._nesting += 1
        if self._nesting > MAX_BRACKETS + 1:
            self.fail(self.next, f"the formula is nested too deeply: the limit is {MAX_BRACKETS} levels")
        negative = False
        while token := self.take("+", "-"):
            negative ^= token.text == "-"
        expr = self.atom()
        if token := self.take("^"):
            expr = self._built(token, power, expr, self.factor())
        self._nesting -= 1
        return negate(expr) if negative else expr

    def atom(self) -> Expr:
        token = self.next
        if self.take(*_CLOSERS):
            inner = self.sum()
            self.expect(_CLOSERS[token.text])
            return inner
        if token.kind not in ("number", "name"):
            self._unexpected("a number, a name or '(' is missing")
        self.at += 1
        if token.kind == "number":
            return self._built(token, lambda: number(decimal_value(token.text)))
        if token.text in self.parameters:
            return self.parameters[token.text]
        name = token.text.lower()
        if name not in OF_ONE and name not in OF_TWO:
            return self._named(token)
        opener = self.take(*_CLOSERS)
        if not opener:
            self.fail(self.next, f"syntax error: {name} needs brackets, as in {name}(x) or {name}(x)^2")
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.expect(_CLOSERS[opener.text])
        if (len(arguments) == 1) != (name in OF_ONE) or (name == "pow" and len(arguments) > 2):
            self.fail(token, f"{name} takes {'one argument' if name in OF_ONE else 'two arguments'}")
        if name in OF_ONE:
            return self._built(token, OF_ONE[name], *arguments)
        return reduce(partial(self._built, token, OF_TWO[name]), arguments)

    def _named(self, token: Token) -> Expr:
        name, shown = token.text.lower(), token.text[:40]
        if name == "x":
            if not self.with_x:
                self.fail(token, "this must be a constant, so x cannot appear in it")
            return VARIABLE
        if name in CONSTANTS:
            return CONSTANTS[name]
        if self.next.text in _CLOSERS:
            if name in _DELTAS:
                return self._delta(token)
            close = suggestion(name, [*OF_ONE, *OF_TWO])
            self.fail(
                token, f"unknown function '{shown}'{close or '; the functions are ' + _function_names()}"
            )
        if name in _DELTAS and self.next.text == "'":
            self.fail(token, "the derivative of a delta is not supported", UnsupportedError)
        if name in (*INFINITIES, "nan"):
            self.fail(token, f"'{shown}' is not a finite number")
        close = suggestion(name, [*self.parameters, *RESERVED])
        if name in ("i", "j"):
            close = "; complex values are not supported."
        remedy = f"{close} For" if close else "; the variable is x. For"
        self.fail(token, f"unknown name '{shown}'{remedy} a parameter, give --set {shown}=VALUE")

    def _delta(self, token: Token) -> Expr:
        if not self.with_deltas:
            self.fail(token, "a delta can stand only in q and in w", UnsupportedError)
        argument = self.atom()
        if is_constant(argument):
            self.fail(token, "the argument of a delta must hold x, as in delta(x-1/2)")
        return Call("delta", argument)

    def _built(self, token: Token, build: Callable[..., Expr], *arguments: Expr) -> Expr:
        try:
            return self._ruler.checked(build(*arguments))
        except InputError as error:
            self.fail(token, str(error), type(error))

    def _unexpected(self, missing: str) -> NoReturn:
        token = self.next
        if token.kind == "end":
            self.fail(token, f"syntax error: {missing if self.at else 'the formula is empty'}")
        remedy = _REMEDIES.get(token.text, missing)
        self.fail(token, f"syntax error: unexpected {token.text!r}" + (f"; {remedy}" if remedy else ""))


def _function_names() -> str:
    return ", ".join(sorted(name for name in (*OF_ONE, *OF_TWO, "delta") if not name.startswith("arc")))
