"""Text to a tree, by recursive descent. Nothing in the text is ever run.

choice = any ["if" any "else" choice];  any = all {"|" all};  all = test {"&" test}
test = "not" test | sum {comparison sum};  sum = product {("+" | "-") product}
product = factor {["*" | "/" | "%"] factor};  factor = {"+" | "-"} atom ["^" factor]
atom = number | name | name "(" choice {"," choice} ")" | "(" choice ")"
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from mpsl.errors import UnsupportedError
from mpsl.formulas.exact.algebra import MINUS_ONE, VARIABLE, add, is_constant, multiply, negate, number
from mpsl.formulas.expression import ONE, ZERO, Call, Expr, Pi
from mpsl.formulas.functions.elementary import OF_ONE, OF_TWO, E, divide, power
from mpsl.formulas.size_limits import MAX_BRACKETS
from mpsl.messages import suggestion
from mpsl.notation import vocabulary
from mpsl.notation.cursor import CLOSERS, Cursor
from mpsl.notation.names import CONVENTIONAL_VARIABLES, Names
from mpsl.notation.tokens import Token, decimal_value
from mpsl.notation.vocabulary import COMPARISONS, FUNCTIONS

CONSTANTS: dict[str, Expr] = {"pi": Pi(), "e": E, "true": ONE, "false": ZERO}
# A stored problem may have a parameter with the name of a later function, and then the parameter wins.
RESERVED = frozenset({"x", "pi", *OF_ONE, *OF_TWO}) - {"floor", "ceil"}
INFINITIES = ("inf", "infinity", "infty", "oo")

_DELTAS = ("delta", "dirac", "diracdelta", "dirac_delta", "δ")
KEYWORDS = ("if", "else", "and", "or", "not")
_LIKE_NUMPY = ("np.", "numpy.", "jnp.", "torch.", "special.", "scipy.special.", "sp.special.")
_CHAINED_POWER = re.compile(r"[^(]*(\(.*\))?[ .]*\^")
_CHOICES = ("where", "if", "ifelse")
CALLED = frozenset({*FUNCTIONS, *_DELTAS, *_CHOICES, "boole", "piecewise"})


class Parser(Cursor):
    """Reads one text. `parameters` gives the names that the user has defined."""

    def __init__(self, text: str, parameters: Names, *, with_x: bool, with_deltas: bool = False) -> None:
        super().__init__(text)
        self.parameters, self.with_x, self.with_deltas = parameters, with_x, with_deltas
        self._nesting = 0
        # The formulas that are 0 or 1. Holding them keeps their ids unique.
        self._truths: dict[int, Expr] = {}

    def formula(self) -> Expr:
        try:
            expr = self.choice()
        except RecursionError:
            self.fail(self.next, "the formula is nested too deeply")
        self.expect("")
        return expr

    def choice(self) -> Expr:
        """Read a sum, or whatever is made of sums by comparison and logic."""
        expr = self._test()
        if self.next.text in ("&", "and", "|", "or"):
            expr = self._logic(expr)
        if token := self.take("if"):
            truth = self._truth(token, self._logic(self._test()))
            self.expect("else")
            with self._deeper():
                return self.built(token, vocabulary.chosen, truth, expr, self.choice())
        return expr

    def _logic(self, first: Expr) -> Expr:
        groups = [first]
        while token := self.take("&", "and", "|", "or"):
            other = self._test()
            if id(groups[-1]) not in self._truths or id(other) not in self._truths:
                self.fail(
                    token, f"{token.text} joins comparisons, as in (x>0) & (x<1); write abs(...) for a size"
                )
            if token.text in ("&", "and"):
                groups[-1] = self._as_truth(self.built(token, multiply, groups[-1], other))
            else:
                groups.append(other)
        for other in groups[1:]:
            groups[0] = self._as_truth(self.ruler.checked(vocabulary.either(groups[0], other)))
        return groups[0]

    def _test(self) -> Expr:
        if self.next.text not in self.parameters and (token := self.take("not", "~", "!")):
            with self._deeper():
                operand = self._test() if token.text == "not" else self.atom()
            return self._as_truth(vocabulary.opposite(self._truth(token, operand)))
        left, links = self.sum(), []
        while token := self.take(*COMPARISONS):
            right = self.sum()
            links.append(self.built(token, COMPARISONS[token.text], left, right))
            left = right
        return self._as_truth(self.ruler.checked(multiply(*links))) if links else left

    def sum(self) -> Expr:
        terms = [self.product()]
        while token := self.take("+", "-"):
            terms.append(self.product() if token.text == "+" else negate(self.product()))
        return self.ruler.checked(add(*terms)) if len(terms) > 1 else terms[0]

    def product(self) -> Expr:
        first = self.next
        factors, dividend, divisor = [self.factor()], "", ""
        while (token := self.take("*", "/", "%")) or self._starts_factor():
            start = self.next
            factor = self.factor()
            if token is None and divisor and not self.is_never_a_divisor(factor):
                last = self.since(start)
                self.ambiguous(start, f"{dividend}({divisor}*{last})", f"({dividend}{divisor})*{last}")
            if token and token.text == "%":
                factors = [self.built(token, vocabulary.modulo, multiply(*factors), factor)]
            else:
                factors.append(
                    self.built(token, power, factor, MINUS_ONE) if token and token.text == "/" else factor
                )
            dividend = self.between(first, start)
            divisor = self.since(start) if token and token.text != "*" else ""
        return self.ruler.checked(multiply(*factors)) if len(factors) > 1 else factors[0]

    def is_never_a_divisor(self, factor: Expr) -> bool:
        return False

    def _starts_factor(self) -> bool:
        token = self.next
        if token.text == "[" and self.last.kind == "name":  # an index, or a call of what is no function
            return False
        is_keyword = token.text in KEYWORDS and token.text not in self.parameters
        return token.text in CLOSERS or (token.kind in ("name", "unknown") and not is_keyword)

    def factor(self) -> Expr:
        self._nesting += 1
        self._check_nesting()
        negative = False
        while token := self.take("+", "-"):
            negative ^= token.text == "-"
        start = self.next
        expr = self.atom()
        if self.next.kind == "raised":
            base, token = self.since(start), self.next
            self.at += 1
            expr = self.built(token, power, expr, self._superscript(token))
            if self.next.text == "^":
                caret, self.at = self.next, self.at + 1
                start = self.next
                self.factor()
                top = self.since(start)
                self.ambiguous(caret, f"({base}^{token.text})^{top}", f"{base}^({token.text}^{top})")
        elif token := self.take("^"):
            base, first = self.text[start.position : token.position][-40:], self.next
            exponent = self.factor()
            if start.text == first.text == "(" and {id(expr), id(exponent)} <= self._truths.keys():
                self.ambiguous(token, "a power", "an exclusive or, which is !=")
            expr = self.built(token, power, expr, exponent)
            if self.text[token.position] == "." and _CHAINED_POWER.match(self.since(first)):
                self.ambiguous(token, "MATLAB's (a^b)^c", "a^(b^c)")
            self._refuse_open_exponent(base, self.since(first))
        self._nesting -= 1
        return negate(expr) if negative else expr

    def _superscript(self, token: Token) -> Expr:
        size = self.built(token, lambda: number(decimal_value(token.text.lstrip("-"))))
        return negate(size) if token.text.startswith("-") else size

    def _refuse_open_exponent(self, base: str, exponent: str) -> None:
        """e^2x may be meant as exp(2x)."""
        token = self.next
        touches = self.last.kind != "sign" and token.kind == "name" and token.position == self.last.stop
        if touches and (
            token.text in self.parameters or self.parameters.is_variable(token.text) or token.text == "pi"
        ):
            self.ambiguous(token, f"{base}^({exponent}*{token.text})", f"{base}^{exponent}*{token.text}")

    def atom(self) -> Expr:
        token = self.next
        if self.take(*CLOSERS):
            inner = self.choice()
            self.expect(CLOSERS[token.text])
            return inner
        if token.kind not in ("number", "name"):
            self.unexpected("a number, a name or '(' is missing")
        self.at += 1
        if token.kind == "number":
            return self._number(token)
        if not token.module and token.text in self.parameters:
            return self._parameter(token)
        if not token.module and token.text in self.parameters.functions:
            return self._tabulated(token)
        name = token.text.lower()
        if not token.module and self.parameters.is_variable(token.text):
            if not self.with_x:
                self.fail(token, f"this must be a constant, so {token.text:.40} cannot appear in it")
            return VARIABLE
        if name in CONSTANTS:
            return self._constant(token)
        if name in FUNCTIONS and (name in RESERVED or self.next.text in CLOSERS):
            return self._call(token)
        return self._other_call(token) if self.next.text in CLOSERS else self._refuse_name(token)

    def _number(self, token: Token) -> Expr:
        mantissa, letter, exponent = token.text.lower().partition("d")
        if letter and (name := token.text[len(mantissa)]) in self.parameters:
            self.ambiguous(token, f"{mantissa}e{exponent}", f"{mantissa}*{name}{exponent}")
        return self.built(token, lambda: number(decimal_value(token.text)))

    def _parameter(self, token: Token) -> Expr:
        if self.next.text == "(":
            inner = self.tokens[self.at + 1 : self.at + 3]
            is_of_x = self.parameters.is_variable(inner[0].text) and inner[-1].text == ")"
            if is_of_x or token.text.lower() in (*FUNCTIONS, *_DELTAS):
                self.fail(
                    token,
                    f"{token.text:.40}(...) could be a function, or the parameter times the bracket; "
                    "write a product with *",
                )
        return self.parameters[token.text]

    def _constant(self, token: Token) -> Expr:
        name = token.text.lower()
        if name == "e" and not token.module and self.next.text != "^":
            self.parameters.remarks[f"{token.text} is Euler's number"] = None
        return self._as_truth(CONSTANTS[name]) if name in ("true", "false") else CONSTANTS[name]

    def _tabulated(self, token: Token) -> Expr:
        (argument,) = self._arguments(token, 1, 1)
        if is_constant(argument):
            self.fail(token, f"the argument of {token.text:.40} must hold the variable")
        return Call(self.parameters.functions[token.text], argument)

    def _call(self, token: Token) -> Expr:
        function = FUNCTIONS[token.text.lower()]
        if token.text == "sinc" and token.module in _LIKE_NUMPY:
            function = vocabulary.NORMALISED_SINC
        if token.text.lower() in ("jn", "yn") and token.module not in _LIKE_NUMPY:
            name = f"bessel{token.text[0].lower()}"
            self.ambiguous(token, f"scipy's {name}(n,u)", f"sympy's sqrt(pi/(2u))*{name}(n+1/2,u)")
        if function.remark:
            self.parameters.remarks[function.remark] = None
        return self.built(token, function.build, *self._arguments(token, function.least, function.most))

    def _arguments(self, token: Token, least: int, most: int) -> list[Expr]:
        name, opener = token.text[:40], self.take(*CLOSERS)
        if not opener:
            self.fail(self.next, f"syntax error: {name} needs brackets, as in {name}(x) or {name}(x)^2")
        arguments = [self.choice()]
        while self.take(","):
            arguments.append(self.choice())
        self.expect(CLOSERS[opener.text])
        if not least <= len(arguments) <= most:
            self.fail(
                token, f"{name} takes {('one argument', 'two arguments', 'three arguments')[least - 1]}"
            )
        return arguments

    def _other_call(self, token: Token) -> Expr:
        name = token.text.lower()
        if name in _DELTAS:
            if not self.with_deltas:
                self.fail(token, "a delta can stand only in q and in w", UnsupportedError)
            (argument,) = self._arguments(token, 1, 1)
            if is_constant(argument):
                self.fail(token, "the argument of a delta must hold x, as in delta(x-1/2)")
            return Call("delta", argument)
        if name in _CHOICES:
            truth, value, otherwise = self._arguments(token, 3, 3)
            return self.built(token, vocabulary.chosen, self._truth(token, truth), value, otherwise)
        if name == "boole":
            return self._truth(token, *self._arguments(token, 1, 1))
        if name == "piecewise":
            return self._piecewise(token)
        shown, close = token.text[:40], suggestion(name, FUNCTIONS) if len(name) > 2 else ""
        listed = (
            f"; give --data {shown}=FILE for a table or --set {shown}=VALUE for a factor. The functions are "
        )
        self.fail(token, f"unknown function '{shown}'{close or listed + ', '.join(vocabulary.LISTED)}")

    def _piecewise(self, token: Token) -> Expr:
        """Read Mathematica's [{{value, test}, ...}, otherwise], or sympy's ((value, test), ...)."""
        closer = CLOSERS[self.tokens[self.at].text]
        self.at += 1
        is_listed, total = bool(self.take("{")), list[Expr]()
        left: Expr = ONE
        while not total or self.take(","):
            self.expect("{" if is_listed else "(")
            value = self.choice()
            self.expect(",")
            truth = self._truth(token, self.choice())
            self.expect("}" if is_listed else ")")
            total.append(multiply(left, truth, value))
            left = self.built(token, multiply, left, vocabulary.opposite(truth))
        if is_listed:
            self.expect("}")
            total.append(multiply(left, self.choice() if self.take(",") else ZERO))
        else:  # where no test holds there is no value, and this divides by zero
            total.append(self.built(token, divide, left, vocabulary.opposite(left)))
        self.expect(closer)
        return self.built(token, add, *total)

    def _refuse_name(self, token: Token) -> NoReturn:
        name, shown, variable = token.text.lower(), token.text[:40], self.parameters.variable
        if name in _DELTAS and self.next.text == "'":
            self.fail(token, "the derivative of a delta is not supported", UnsupportedError)
        if name in (*INFINITIES, "nan"):
            self.fail(token, f"'{shown}' is not a finite number")
        close = (
            ""
            if name in CONVENTIONAL_VARIABLES or name == "psi"
            else suggestion(name, [*self.parameters, *RESERVED])
        )
        if name in ("i", "j"):
            close = "; complex values are not supported."
        if any(self.parameters.is_variable(other.text) for other in self.tokens) or not self.with_x:
            remedy = f"{close} For" if close else f"; the variable is {variable}. For"
        else:
            remedy = f"{close or '.'} If it is the variable, give --var {shown}. For"
        self.fail(token, f"unknown name '{shown}'{remedy} a parameter, give --set {shown}=VALUE")

    def _as_truth(self, expr: Expr) -> Expr:
        self._truths[id(expr)] = expr
        return expr

    def _truth(self, token: Token, expr: Expr) -> Expr:
        return (
            expr if id(expr) in self._truths else self._as_truth(self.built(token, vocabulary.nonzero, expr))
        )

    @contextmanager
    def _deeper(self) -> Iterator[None]:
        self._nesting += 1
        self._check_nesting()
        yield
        self._nesting -= 1

    def _check_nesting(self) -> None:
        if self._nesting > MAX_BRACKETS + 1:
            self.fail(self.next, f"the formula is nested too deeply: the limit is {MAX_BRACKETS} levels")
