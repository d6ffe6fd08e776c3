"""The operators of a formula, by recursive descent. Nothing in the text is ever run.

choice = any ["if" any "else" choice];  any = all {"|" all};  all = test {"&" test}
test = "not" test | sum {comparison sum};  sum = product {("+" | "-") product}
product = factor {["*" | "/" | "%"] factor};  factor = {"+" | "-"} atom ["^" factor]
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

from mpsl.formulas.exact.algebra import MINUS_ONE, add, is_constant, multiply, negate, number
from mpsl.formulas.expression import Expr
from mpsl.formulas.functions.elementary import E, power
from mpsl.formulas.size_limits import MAX_BRACKETS
from mpsl.notation import vocabulary
from mpsl.notation.cursor import CLOSERS, KEYWORDS, Cursor
from mpsl.notation.names import Names
from mpsl.notation.neighbours import (
    Factor,
    OpenPower,
    could_divide,
    is_scientific,
    side_by_side,
    within_a_number,
)
from mpsl.notation.tokens import NUMBER, Token, decimal_value
from mpsl.notation.unknowns import holds, holds_unknown
from mpsl.notation.vocabulary import COMPARISONS

_CHAINED_POWER = re.compile(r"[^(]*(\(.*\))?[ .]*\^")
_FRACTION = re.compile(r"1/.*|[0-9]*[13579]/[24]|[245]/3")  # those that are usual as exponents
_PLUS_OR_MINUS = re.compile(rf"([-−]?{NUMBER}) ?(?:\+[-−]|[-−]\+)( ?)({NUMBER})")


class Grammar(Cursor, ABC):
    def __init__(self, text: str, parameters: Names, tokens: list[Token]) -> None:
        super().__init__(text, parameters, tokens)
        self._nesting = 0
        # The formulas that are 0 or 1. Holding them keeps their ids unique.
        self._truths: dict[int, Expr] = {}
        self._open_powers: dict[int, list[OpenPower]] = {}  # by the index of the token after them

    @abstractmethod
    def atom(self) -> Expr:
        """Read a number, a name, a call or a bracket."""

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
        start, terms = self.at, [self.product()]
        while token := self.take("+", "-"):
            terms.append(self.product() if token.text == "+" else negate(self.product()))
        if len(terms) == 2 and (match := _PLUS_OR_MINUS.fullmatch(self.since(self.tokens[start]))):
            self._tell_from_uncertainty(*match.groups())
        return self.ruler.checked(add(*terms)) if len(terms) > 1 else terms[0]

    def _tell_from_uncertainty(self, value: str, blank: str, error: str) -> None:
        """A program writes the sum of 2 and -0.1 as 2+-0.1. In 2 +- 0.1, or in a value, +- may be ±."""
        if blank or self.label in set(self.parameters):
            sign = self.tokens[self.at - 3]
            self.refuse_unless_stored(sign, f"{value} with an uncertainty", f"({value}-{error})")
        else:
            self._show_in_brackets(self.at - 2, self.at)

    def product(self) -> Expr:
        first, left = self.at, self._as_typed(self.at, self.factor())
        factors, dividend = [left.expr], ""  # the text up to the last divisor, if one ends the product so far
        while True:
            powers = self._open_powers.get(self.at, [])
            if not ((token := self.take("*", "/", "%")) or self._starts_factor()):
                break
            start, right = self.at, self._as_typed(self.at, self.factor())
            if token is None:
                if dividend and could_divide(factors, left, right):
                    self._refuse_open_divisor(dividend, left, right)
                self.before[start] = "*" + self.before[start]
                readings = side_by_side(left, powers, right, self.parameters)
            else:
                typed = self.text[token.position : token.stop]
                readings = within_a_number(dividend, left, powers, typed, right)
                if dividend and token.text == "*" and is_scientific(left, right):  # x/1.5*10^3
                    self._show_in_brackets(first, start - 1)
            if readings:
                self.refuse_unless_stored(token or right.tokens[0], *readings)
            if token and token.text == "%":
                factors = [self.built(token, vocabulary.modulo, multiply(*factors), right.expr)]
            elif token and token.text == "/":
                factors.append(self.built(token, power, right.expr, MINUS_ONE))
            else:
                factors.append(right.expr)
            left = right
            dividend = (
                self.between(self.tokens[first], right.tokens[0]) if token and token.text != "*" else ""
            )
        return self.ruler.checked(multiply(*factors)) if len(factors) > 1 else factors[0]

    def _as_typed(self, start: int, expr: Expr) -> Factor:
        return Factor(expr, self.tokens[start : self.at], self.since(self.tokens[start]))

    def _show_in_brackets(self, start: int, stop: int) -> None:
        """Put these tokens in brackets in the read-back."""
        self.before[start] = "(" + self.before[start]
        self.after[stop - 1] += ")"

    def _refuse_open_divisor(self, dividend: str, divisor: Factor, right: Factor) -> None:
        readings = f"{dividend}({divisor.text}*{right.text})", f"({dividend}{divisor.text})*{right.text}"
        refuse = self.refuse_unless_stored if holds(right.expr) else self.ambiguous
        refuse(right.tokens[0], *readings)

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
        base = self._as_typed(self.at, self.atom())
        expr = base.expr
        if self.next.kind == "raised":
            expr = self._raised(base)
        elif caret := self.take("^"):
            expr = self._power(base, caret)
        self._nesting -= 1
        return negate(expr) if negative else expr

    def _raised(self, base: Factor) -> Expr:
        token = self.next
        self.at += 1
        if caret := self.take("^"):
            top = self._as_typed(self.at, self.factor()).text
            self.ambiguous(caret, f"({base.text}^{token.text})^{top}", f"{base.text}^({token.text}^{top})")
        return self.built(token, power, base.expr, self._superscript(token))

    def _power(self, base: Factor, caret: Token) -> Expr:
        start, typed = self.at, self.text[caret.position : caret.stop]
        exponent = self._as_typed(start, self.factor())
        opener = exponent.tokens[0].text
        if base.tokens[0].text == opener == "(" and {id(base.expr), id(exponent.expr)} <= self._truths.keys():
            self.ambiguous(caret, "a power", "an exclusive or, which is !=")
        expr = self.built(caret, power, base.expr, exponent.expr)
        if typed == ".^" and _CHAINED_POWER.match(exponent.text):
            self.ambiguous(caret, "MATLAB's (a^b)^c", "a^(b^c)")
        self._refuse_open_exponent(base.text, exponent.text)
        if exponent.text == "(1)" and holds_unknown(base.expr):
            self.refuse_unless_stored(caret, f"the derivative {base.text}'", base.text)
        if base.text in ("e", "E"):
            self._tell_from_euler(base, exponent)
        if opener in CLOSERS and self.last.text in CLOSERS.values():
            if base.expr is E and is_constant(expr) and self.touches and self._starts_factor():  # e^(-1/2)x
                self._open_powers.setdefault(self.at, []).append(OpenPower(base, exponent))
        else:
            self._open_powers.setdefault(self.at, []).append(OpenPower(base, exponent))
            self._show_end_of_exponent(base, typed, exponent)
        return expr

    def _show_end_of_exponent(self, base: Factor, caret: str, exponent: Factor) -> None:
        """Read e^-x/2 back as e^(-x)/2, and x^3/2 as (x^3)/2. Nobody stumbles over x^2/2."""
        start = self.at - len(exponent.tokens)
        if len(exponent.tokens) > 1:
            goes_on = self.next.text in ("*", "/", "%") or self._starts_factor()
            if goes_on or any(token.text == "^" for token in exponent.tokens):
                self._show_in_brackets(start, self.at)
        elif caret == "^" and self.next.text == "/":
            is_fraction = _FRACTION.fullmatch(f"{exponent.text}/{self.ahead(1).text}")
            if is_fraction or not exponent.text.isdecimal():
                self._show_in_brackets(start - 1 - len(base.tokens), self.at)

    def _tell_from_euler(self, base: Factor, exponent: Factor) -> None:
        """e^2 could hold a charge, and e^-x is an exponential to most readers even if e has a value."""
        name, token = base.text, base.tokens[0]
        if is_constant(exponent.expr):
            if base.expr is E and name not in self.parameters:
                self.parameters.remark(f"{name} is Euler's number")
        elif holds(base.expr):
            self.fail(token, f"{name} is the eigenvalue here; write exp({exponent.text})")
        elif name in self.parameters:
            self.refuse_unless_stored(token, f"exp({exponent.text})", f"pow({name},{exponent.text})")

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
            closed = exponent if exponent.isalnum() else f"({exponent})"
            self.ambiguous(token, f"{base}^({exponent}*{token.text})", f"{base}^{closed}*{token.text}")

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
