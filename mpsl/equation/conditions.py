"""Boundary conditions, from a name, a pair of coefficients or an equation."""

from collections.abc import Callable, Mapping
from itertools import compress

from mpsl.equation.equation import Condition
from mpsl.equation.principal import vanishing
from mpsl.equation.tail import Tail
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.algebra import VARIABLE, add, is_constant, multiply, subtract
from mpsl.formulas.decisions import checked_constant, compare, decided, show, sign
from mpsl.formulas.expression import ONE, ZERO, Call, Expr, Product, Sum
from mpsl.messages import suggestion
from mpsl.parsing.constants import Parameters, as_text, as_texts
from mpsl.parsing.parser import INFINITIES, Parser
from mpsl.parsing.tokens import NAME, Token

_NAMED = {"dirichlet": Condition(ONE, ZERO), "neumann": Condition(ZERO, ONE)}
_COUPLED = ("periodic", "antiperiodic", "semiperiodic", "quasiperiodic", "floquet", "bloch", "coupled")
_FRIEDRICHS, _BY_SIZE = ("principal", "friedrichs"), ("bounded", "decaying")
_WORDS = (*_NAMED, *_FRIEDRICHS, *_BY_SIZE)
_NO_CONDITION = ("finite", "none", "limitpoint", "limitcircle")
_FORMS = "give dirichlet, neumann, a pair such as 5,8 for 5y + 8py' = 0, or an equation such as \"y'=y\""
_NOT_SEPARATED = "periodic and other coupled conditions are not supported; each end needs its own condition"

# Stand-ins for the three unknowns while an equation is parsed.
_UNKNOWNS = {name: Call(name, VARIABLE) for name in ("y", "y'", "py'")}
_OTHER_UNKNOWNS = ("u", "pu", "du", "dy", "psi", "ψ")


class ProblemParameters(Parameters):
    """The parameters of a problem, whose conditions need the name y for the unknown."""

    reserved = Parameters.reserved | {"y"}


def condition_text(value: object, what: str) -> str:
    """Return the condition as the text that a problem stores."""
    if isinstance(value, str) and "=" in value:
        return as_text(value, what)
    text = ",".join(as_texts(value, what))
    return text.lower() if text.lower() in _WORDS else text


def parse_condition(
    text: str | None,
    parameters: Mapping[str, Expr],
    side: int,
    point: Expr | None,
    inverse_p: Callable[[], Expr],
    singular: Tail | None,
) -> Condition:
    """Read the condition, if one is given, at the left (0) or right (1) end. An infinite one has no point.

    `inverse_p` gives 1/p there, and is called only for y'. `singular` is the tail of a singular end.
    """
    # The Friedrichs extension at a regular end is Dirichlet's.
    if text is None or text in _FRIEDRICHS or (singular and text in _BY_SIZE):
        return _NAMED["dirichlet"]
    if text in _BY_SIZE:
        raise InputError(f"this end is regular, so {text} picks out no solution: all are bounded; {_FORMS}")
    alpha, slope, beta = map(_settled, _coefficients(text, parameters, side, point))
    if slope is not ZERO and not singular:
        slope, beta = ZERO, _settled(add(beta, multiply(slope, inverse_p())))
    used = [c is not ZERO for c in (alpha, slope, beta)]
    if not any(used):
        raise InputError("both coefficients of the condition are zero; at least one must not be")
    if singular is None:
        return Condition(alpha, beta)
    if not all(compress(vanishing(singular), used)):
        raise UnsupportedError(
            f"the problem is singular {singular.where}, where mpsl takes the principal solution (the "
            f"Friedrichs extension), and that is not proved to meet {text!r:.40}. Leave the condition out; "
            "other extensions are not supported"
        )
    return _NAMED["dirichlet"]


def _coefficients(text: str, parameters: Mapping[str, Expr], side: int, point: Expr | None) -> list[Expr]:
    """Return the coefficients of y, y' and py'."""
    if text in _NAMED:
        return [_NAMED[text].alpha, ZERO, _NAMED[text].beta]
    if "=" in text:
        return _EquationParser(text, parameters, side, point).coefficients()
    pair = as_texts(text, "a condition")
    if len(pair) == 2 and pair[0].lower() in _WORDS:
        raise InputError("a condition is for one end; give --left and --right to make them differ")
    if len(pair) != 2:
        word = "".join(filter(str.isalpha, text.lower()))
        if word in _COUPLED:
            raise UnsupportedError(_NOT_SEPARATED)
        if word.startswith(_NO_CONDITION):
            raise InputError(
                f"unknown condition {text!r:.40}; at a singular end leave it out, or give principal"
            )
        close = suggestion(word, _WORDS) if NAME.fullmatch(text) else ""
        raise InputError(f"unknown condition {text!r:.40}{close or '; ' + _FORMS}")
    alpha, beta = (Parser(entry, parameters, with_x=False).formula() for entry in pair)
    return [alpha, ZERO, beta]


def _settled(coefficient: Expr) -> Expr:
    return checked_constant(coefficient) if decided(sign(coefficient), "a coefficient is zero") else ZERO


class _EquationParser(Parser):
    """Reads an equation that is linear in y, y' and py', where "2y" needs no multiplication sign."""

    def __init__(self, text: str, parameters: Mapping[str, Expr], side: int, point: Expr | None) -> None:
        super().__init__(text, parameters, with_x=False)
        self._side, self._point = side, point
        self._past_unknown = -1
        self.tokens = _with_unknowns(self.tokens)

    def coefficients(self) -> list[Expr]:
        left = self.sum()
        self.expect("=")
        found = _linear(subtract(left, self.formula()))
        if sign(found.get("", ZERO)) != 0:
            raise InputError("the condition must be homogeneous: every term needs y, y' or py'")
        return [found.get(name, ZERO) for name in _UNKNOWNS]

    def multiplication(self) -> Token | None:
        token = self.next
        follows_unknown = token.kind == "name" and self.at == self._past_unknown
        if token.kind == "unknown" or follows_unknown or self._is_p(token):
            return token
        return super().multiplication()

    def atom(self) -> Expr:
        token = self.next
        if token.text.lower() in ("lambda", "λ") and token.text not in self.parameters:
            self.fail(token, "conditions that depend on the eigenvalue are not supported", UnsupportedError)
        if token.text in _OTHER_UNKNOWNS and token.text not in self.parameters:
            self.fail(token, "write the unknown as y, its derivative as y' and the flux as py'")
        if self._is_p(token):
            return self._flux_with_p_at_point()
        if token.kind != "unknown":
            return super().atom()
        if token.text == "py'" and "p" in self.parameters:
            self.fail(token, "p could be the parameter or the coefficient here; rename the parameter")
        self._step_over_name()
        return _UNKNOWNS[token.text]

    def _is_p(self, token: Token) -> bool:
        return token.text == "p" and "p" not in self.parameters

    def _flux_with_p_at_point(self) -> Expr:
        """Read p(a) y'(a)."""
        token = self.next
        self._step_over_name()
        self.take("*")
        if self.next.text != "y'":
            self.fail(token, "p can appear only in the flux py'")
        self._step_over_name()
        return _UNKNOWNS["py'"]

    def _step_over_name(self) -> None:
        self.at += 1
        if self.take("("):
            self._check_point()
            self.expect(")")
        self._past_unknown = self.at

    def _check_point(self) -> None:
        token = self.next
        signed = token.text in ("+", "-")
        word = self.tokens[self.at + signed].text
        if token.text not in self.parameters and self.take("a", "b"):
            here = token.text == "ab"[self._side]
        elif word.lower() in INFINITIES and word not in self.parameters:
            self.at += 1 + signed
            here = self._point is None and (token.text != "-") == self._side
        else:
            point = self.sum()
            here = self._point is not None and is_constant(point) and compare(point, self._point) == 0
        if not here:
            place = ("-inf", "inf")[self._side] if self._point is None else show(self._point)
            self.fail(token, f"this end is at x = {place}; {_NOT_SEPARATED}", UnsupportedError)


def _with_unknowns(tokens: list[Token]) -> list[Token]:
    """Join y, y', py', p y' and p*y' into one token each."""
    joined: list[Token] = []
    for token in tokens:
        recent = [earlier.text.lower() for earlier in joined[-3:]]
        if token.text == "'" and recent[-1:] in (["y"], ["py"]):
            flux = next((s for s in (["p", "*", "y"], ["p", "y"], ["py"]) if recent[-len(s) :] == s), None)
            used = len(flux or "y")
            joined[-used:] = [Token("unknown", "py'" if flux else "y'", joined[-used].position)]
        else:
            joined.append(Token("unknown", "y", token.position) if token.text in ("y", "Y") else token)
    return joined


def _linear(expr: Expr) -> dict[str, Expr]:
    """Return the coefficient of each unknown, and under "" the constant term."""
    if is_constant(expr):
        return {"": expr}
    if isinstance(expr, Call) and expr.name in _UNKNOWNS:
        return {expr.name: ONE}
    if isinstance(expr, Sum):
        terms = list(map(_linear, expr.terms))
        return {name: add(*(term.get(name, ZERO) for term in terms)) for name in ("", *_UNKNOWNS)}
    if isinstance(expr, Product):
        varying = [factor for factor in expr.factors if not is_constant(factor)]
        if len(varying) == 1:
            fixed = filter(is_constant, expr.factors)
            scale = multiply(*fixed)
            return {name: multiply(scale, c) for name, c in _linear(varying[0]).items()}
    raise InputError("the condition must be linear in y, y' and py'")
