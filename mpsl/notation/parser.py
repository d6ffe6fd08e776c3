"""Text to a tree: the numbers, names and calls between the operators of `grammar.py`.

atom = number | name | name "(" choice {"," choice} ")" | "(" choice ")"
"""

from typing import NoReturn

from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import sign
from mpsl.formulas.exact.algebra import VARIABLE, add, is_constant, multiply, number
from mpsl.formulas.expression import ONE, ZERO, Call, Expr
from mpsl.formulas.functions.elementary import divide, power
from mpsl.messages import suggestion
from mpsl.notation import vocabulary
from mpsl.notation.cursor import CLOSERS
from mpsl.notation.derivatives import with_primes
from mpsl.notation.doubtful_numbers import refuse_doubtful_number
from mpsl.notation.grammar import Grammar
from mpsl.notation.names import CONVENTIONAL_VARIABLES, Names, is_lambda
from mpsl.notation.tokens import Token, decimal_value
from mpsl.notation.vocabulary import (
    ADDED_FUNCTIONS,
    CHOICES,
    CONSTANTS,
    DELTAS,
    FUNCTIONS,
    INFINITIES,
    RESERVED,
)

_LIKE_NUMPY = ("np.", "numpy.", "jnp.", "torch.", "special.", "scipy.special.", "sp.special.")
_RAISED_BEFORE_BRACKET = (
    "sin",
    "cos",
    "tan",
    "cot",
    "sec",
    "csc",
    "sinh",
    "cosh",
    "tanh",
    "coth",
    "sech",
    "csch",
)


class Parser(Grammar):
    """Reads one text. `parameters` gives the names that the user has defined."""

    def __init__(
        self,
        text: str,
        parameters: Names,
        *,
        with_x: bool,
        with_deltas: bool = False,
        tokens: list[Token] | None = None,
    ) -> None:
        super().__init__(text, parameters, tokens or with_primes(text, parameters))
        self.with_x, self.with_deltas = with_x, with_deltas
        for token in self.tokens:
            if token.by and not parameters.is_variable(token.by):
                remedy = "name the variable by --var"
                if token.by == "n":
                    remedy = "the outward derivative is -y' at the left end, and y' at the right"
                shown = f"by {token.by:.40}, but the variable is {parameters.variable:.40}"
                self.fail(token, f"this is a derivative {shown}; {remedy}")

    def formula(self, label: str = "") -> Expr:
        """`label` names the text in the read-back."""
        self.label = label
        try:
            expr = self.choice()
        except RecursionError:
            self.fail(self.next, "the formula is nested too deeply")
        self.expect("")
        self.read_back(label or self.text)
        return expr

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
            refuse_doubtful_number(self, token)
            return self.built(token, lambda: number(decimal_value(token.text)))
        if not token.module and token.text in self.parameters:
            return self._parameter(token)
        if not token.module and token.text in self.parameters.functions:
            return self._tabulated(token)
        name = token.text.lower()
        if not token.module and self.parameters.is_variable(token.text):
            if not self.with_x:
                self.fail(token, f"this must be a constant, so {token.text:.40} cannot appear in it")
            if token.text != self.parameters.variable and "x" in self.parameters.appearing:
                self.refuse_unless_stored(token, "a parameter X, which needs --set,", "the variable x")
            return VARIABLE
        if name in CONSTANTS:
            return self._constant(token)
        if name in FUNCTIONS and (name in RESERVED or self.next.text in CLOSERS):
            return self._call(token)
        return self._other_call(token) if self.next.text in CLOSERS else self._refuse_name(token)

    def _parameter(self, token: Token) -> Expr:
        self.refuse_call_of(token, "parameter")
        return self.parameters[token.text]

    def refuse_call_of(self, token: Token, role: str) -> None:
        """Refuse a(x) and gamma(...), where the name was just taken for a constant."""
        if self.next.text != "(":
            return
        name = token.text.lower()
        is_of_x = self.parameters.is_variable(self.ahead(1).text) and self.ahead(2).text == ")"
        if name in ADDED_FUNCTIONS and not is_of_x:
            self.refuse_unless_stored(token, f"the function {name}", f"{token.text}*(...)")
        elif is_of_x or name in (*FUNCTIONS, *DELTAS):
            self.fail(
                token,
                f"{token.text:.40}(...) could be a function, or the {role} times the bracket; "
                "write a product with *",
            )

    def _constant(self, token: Token) -> Expr:
        name = token.text.lower()
        if name == "e" and not token.module and self.next.text != "^":
            self.parameters.remark(f"{token.text} is Euler's number")
        return self._as_truth(CONSTANTS[name]) if name in ("true", "false") else CONSTANTS[name]

    def _tabulated(self, token: Token) -> Expr:
        table, exponent = self.parameters.functions[token.text], self._power_of_function(token)
        while prime := self.take("'"):
            try:
                table = table.slope()
            except InputError as error:
                self.fail(prime, str(error), type(error))
        if self.last.by and not (self.next.text in CLOSERS and self.next.position < self.last.stop):  # dV/dx
            argument: Expr = VARIABLE
            if self.parameters.is_variable(self.ahead(1).text) and self.ahead(2).text in CLOSERS.values():
                self.at += 3 * (self.next.text in CLOSERS)
        else:
            (argument,) = self._arguments(token, 1, 1)
        if is_constant(argument) or not self.with_x:
            self.fail(token, f"the argument of {token.text:.40} must hold the variable")
        return self._to_the(exponent, token, Call(table, argument))

    def _call(self, token: Token) -> Expr:
        function = FUNCTIONS[token.text.lower()]
        if token.text == "sinc" and token.module in _LIKE_NUMPY:
            function = vocabulary.NORMALISED_SINC
        if token.text.lower() in ("jn", "yn") and token.module not in _LIKE_NUMPY:
            name = f"bessel{token.text[0].lower()}"
            self.ambiguous(token, f"scipy's {name}(n,u)", f"sympy's sqrt(pi/(2u))*{name}(n+1/2,u)")
        if function.remark:
            self.parameters.remark(function.remark)
        exponent = self._power_of_function(token) if token.text.lower() in _RAISED_BEFORE_BRACKET else None
        is_mathematicas = self.next.text == "["
        arguments = self._arguments(token, function.least, function.most)
        if token.text.lower() == "log" and len(arguments) == 2:
            arguments = self._value_and_base(token, arguments, is_mathematicas)
        if token.text == "arccot" and not (is_constant(arguments[0]) and sign(arguments[0]) == 1):
            self.ambiguous(token, "acot(u), which is atan(1/u),", "pi/2-atan(u)")
        return self._to_the(exponent, token, self.built(token, function.build, *arguments))

    def _power_of_function(self, token: Token) -> Token | None:
        """Step over the exponent of sin^2(x), and return it. sin^-1(x) may be an inverse, and is not read."""
        length = 1 + (self.next.text == "^")
        exponent = self.ahead(length - 1)
        is_power = length == 2 or exponent.kind == "raised"
        if not (is_power and exponent.text.isdecimal() and self.ahead(length).text in CLOSERS):
            return None
        self.hidden.update(range(self.at, self.at + length))
        self.at += length
        return exponent

    def _to_the(self, exponent: Token | None, token: Token, value: Expr) -> Expr:
        if exponent is None:
            return value
        if self.next.text == "^" or self.next.kind == "raised":
            self.fail(self.next, f"{token.text:.40} has a power both before and after its argument")
        self.after[self.at - 1] += f"^{exponent.text}"
        return self.built(token, lambda: power(value, number(decimal_value(exponent.text))))

    def _value_and_base(self, token: Token, arguments: list[Expr], is_mathematicas: bool) -> list[Expr]:
        if is_mathematicas:
            self.parameters.remark("Log[b,u] has the base b")
            return arguments[::-1]
        if not is_constant(arguments[1]):
            self.ambiguous(token, "Python's log(a)/log(b)", "Julia's log(b)/log(a)")
        self.parameters.remark("log(u,b) has the base b")
        return arguments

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
        if name in DELTAS:
            if not self.with_deltas:
                self.fail(token, "a delta can stand only in q and in w", UnsupportedError)
            (argument,) = self._arguments(token, 1, 1)
            if is_constant(argument):
                self.fail(token, "the argument of a delta must hold x, as in delta(x-1/2)")
            return Call("delta", argument)
        if name in CHOICES:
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
        if name in DELTAS and self.next.text == "'":
            self.fail(token, "the derivative of a delta is not supported", UnsupportedError)
        if is_lambda(name) and self.parameters.unknown:
            self.fail(token, f"the eigenvalue is {self.parameters.eigenvalue:.40}, and {shown} has no value")
        if alike := [other for other in self.parameters if other.lower() == name and name not in RESERVED]:
            both = f"both {alike[0]:.40} and {shown} appear, but only {alike[0]:.40} has a value"
            self.fail(token, f"{both}; spell them the same, or give --set {shown}=VALUE")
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
