"""A condition written as an equation, read as the coefficients of its unknowns."""

from collections.abc import Mapping
from itertools import product

from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.algebra import VARIABLE, add, is_constant, multiply, subtract
from mpsl.formulas.decisions import checked_constant, compare, decided, show, sign
from mpsl.formulas.expression import ONE, ZERO, Call, Expr, Product, Sum, children
from mpsl.parsing.parser import INFINITIES, Parser
from mpsl.parsing.tokens import Token

# The left and the right end; None is an infinite one.
Ends = tuple[Expr | None, Expr | None]
# The coefficients, all nonzero, of "y", "y'", "py'" and "λy" at the left (0) and right (1) end.
Row = dict[tuple[str, int], Expr]

_LAMBDA = Call("λ", VARIABLE)
_HINTS = {
    **dict.fromkeys("ij", "for a complex factor exp(i*theta), give --bc 'bloch(theta)'"),
    **dict.fromkeys(("lam", "λy", "lambday"), "write the eigenvalue as lambda, as in py'=m*lambda*y"),
}
_OTHER_UNKNOWNS = ("u", "pu", "du", "dy", "psi", "ψ")


def row_of(text: str, parameters: Mapping[str, Expr], side: int, ends: Ends) -> Row:
    """An unknown that names no point belongs to the end at `side`."""
    row: Row = {}
    for names, c in _EquationParser(text, parameters, side, ends).terms().items():
        unknowns = [name for name in names if name != _LAMBDA.name]
        if (c := settled(c)) is ZERO:
            continue
        if len(unknowns) != 1:
            fault = "linear in" if unknowns else "homogeneous: every term needs"
            raise InputError(f"the condition must be {fault} y, y' {'and' if unknowns else 'or'} py'")
        name, at = unknowns[0][:-1], int(unknowns[0][-1])
        if len(names) > 1 and (len(names) > 2 or name != "y"):
            raise _other_dependence()
        row["λy" if len(names) > 1 else name, at] = c
    return row


def settled(coefficient: Expr) -> Expr:
    return checked_constant(coefficient) if decided(sign(coefficient), "a coefficient is zero") else ZERO


def _other_dependence() -> UnsupportedError:
    return UnsupportedError(
        "a condition may depend on the eigenvalue only through a mass, as in py'=m*lambda*y"
    )


class _EquationParser(Parser):
    """Reads an equation that is linear in y, y' and py', where "2y" needs no multiplication sign."""

    def __init__(self, text: str, parameters: Mapping[str, Expr], side: int, ends: Ends) -> None:
        super().__init__(text, parameters, with_x=False)
        self._side, self._ends = side, ends
        self._past_unknown = -1
        self.tokens = _with_unknowns(self.tokens)

    def terms(self) -> dict[tuple[str, ...], Expr]:
        left = self.sum()
        self.expect("=")
        return _polynomial(subtract(left, self.formula()))

    def multiplication(self) -> Token | None:
        token = self.next
        follows_unknown = token.kind == "name" and self.at == self._past_unknown
        if token.kind == "unknown" or follows_unknown or self._is_p(token) or self._is_lambda(token):
            return token
        return super().multiplication()

    def atom(self) -> Expr:
        token = self.next
        if self._is_lambda(token):
            self.at += 1
            return _LAMBDA
        if token.text in _OTHER_UNKNOWNS and token.text not in self.parameters:
            self.fail(token, "write the unknown as y, its derivative as y' and the flux as py'")
        if token.text in _HINTS and token.text not in self.parameters:
            self.fail(token, _HINTS[token.text])
        if self._is_p(token):
            return self._flux_with_p_at_point()
        if token.kind != "unknown":
            return super().atom()
        if token.text == "py'" and "p" in self.parameters:
            self.fail(token, "p could be the parameter or the coefficient here; rename the parameter")
        return self._unknown(token.text)

    def _is_lambda(self, token: Token) -> bool:
        return token.text.lower() in ("lambda", "λ") and token.text not in self.parameters

    def _is_p(self, token: Token) -> bool:
        return token.text == "p" and "p" not in self.parameters

    def _flux_with_p_at_point(self) -> Expr:
        """Read p(a) y'(a)."""
        token = self.next
        side = self._step_over_name()
        self.take("*")
        if self.next.text != "y'":
            self.fail(token, "p can appear only in the flux py'")
        return self._unknown("py'", side)

    def _unknown(self, name: str, side_of_p: int | None = None) -> Expr:
        """Return a stand-in whose name ends with the side."""
        token, side = self.next, self._step_over_name()
        if None not in (side, side_of_p) and side != side_of_p:
            self.fail(token, "p and y' are taken at different ends")
        return Call(f"{name}{next(s for s in (side, side_of_p, self._side) if s is not None)}", VARIABLE)

    def _step_over_name(self) -> int | None:
        """Return the side of the point that follows the name, if one does."""
        self.at += 1
        side = None
        if self.take("("):
            side = self._side_of_point()
            self.expect(")")
        self._past_unknown = self.at
        return side

    def _side_of_point(self) -> int:
        token = self.next
        signed = token.text in ("+", "-")
        word = self.tokens[self.at + signed].text
        if token.text not in self.parameters and self.take("a", "b"):
            return "ab".index(token.text)
        if word.lower() in INFINITIES and word not in self.parameters:
            self.at += 1 + signed
            sides = [side for side in [int(token.text != "-")] if self._ends[side] is None]
        else:
            point = self.sum()
            sides = [
                i for i, x in enumerate(self._ends) if x and is_constant(point) and compare(point, x) == 0
            ]
        if not sides:
            a, b = (
                name if x is None else show(x) for x, name in zip(self._ends, ("-inf", "inf"), strict=True)
            )
            self.fail(
                token, f"a condition holds at the ends, which are x = {a} and x = {b}", UnsupportedError
            )
        return sides[0]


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


def _polynomial(expr: Expr) -> dict[tuple[str, ...], Expr]:
    """Return the coefficient of each product of up to three stand-ins."""
    if is_constant(expr):
        return {(): expr}
    if isinstance(expr, Call) and expr.argument is VARIABLE:
        return {(expr.name,): ONE}
    found: dict[tuple[str, ...], Expr] = {}
    if isinstance(expr, Sum):
        for names, c in (term for part in expr.terms for term in _polynomial(part).items()):
            found[names] = add(found.get(names, ZERO), c)
        return found
    if isinstance(expr, Product):
        first, others = _polynomial(expr.factors[0]), _polynomial(multiply(*expr.factors[1:]))
        for (mine, c), (theirs, d) in product(first.items(), others.items()):
            if len(names := tuple(sorted(mine + theirs))) > 3:
                raise InputError("the condition must be linear in y, y' and py'")
            found[names] = add(found.get(names, ZERO), multiply(c, d))
        return found
    if _holds_lambda(expr):
        raise _other_dependence()
    raise InputError("the condition must be linear in y, y' and py'")


def _holds_lambda(expr: Expr) -> bool:
    return expr is _LAMBDA or any(map(_holds_lambda, children(expr)))
