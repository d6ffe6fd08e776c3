"""A condition written as an equation, read as the coefficients of its unknowns."""

from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import checked_constant, compare, decided, show, sign
from mpsl.formulas.exact.algebra import is_constant
from mpsl.formulas.expression import ZERO, Expr
from mpsl.notation.cursor import CLOSERS
from mpsl.notation.names import Names
from mpsl.notation.parser import INFINITIES
from mpsl.notation.tokens import Token
from mpsl.notation.unknowns import (
    LAMBDA,
    RelationParser,
    holds,
    name_of,
    stand_in,
    terms_of,
    unknown_in_condition,
)

# The left and the right end; None is an infinite one.
Ends = tuple[Expr | None, Expr | None]
# The coefficients, all nonzero, of "y", "y'", "py'" and "λy" at the left (0) and right (1) end.
Row = dict[tuple[str, int], Expr]

_HINTS = {
    **dict.fromkeys("ij", "for a complex factor exp(i*theta), give --bc 'bloch(theta)'"),
    **dict.fromkeys(("lam", "λy", "lambday"), "write the eigenvalue as lambda, as in py'=m*lambda*y"),
    **dict.fromkeys(("du", "dy", "yp", "y_x", "u_x"), "write the derivative as y', and the flux as py'"),
}


def row_of(text: str, parameters: Names, side: int, ends: Ends, unknown: str | None) -> Row:
    """An unknown that names no point belongs to the end at `side`. Its name is found, if it is not given."""
    terms = terms_of(_ConditionParser(text, parameters, side, ends, unknown).difference())
    if not isinstance(terms, dict):
        raise _other_dependence(parameters) if holds(terms, LAMBDA.__eq__) else _not_linear()
    row: Row = {}
    for (factors, power), c in terms.items():
        unknowns = [name_of(factor) for factor in factors]
        if (c := settled(c)) is ZERO:
            continue
        if not unknowns:
            raise InputError("the condition must be homogeneous: every term needs y, y' or py'")
        if len(unknowns) > 1:
            raise _not_linear()
        name, at = unknowns[0][:-1], int(unknowns[0][-1])
        if power and (power != parameters.eigenvalue_power or name != "y"):
            raise _other_dependence(parameters)
        row["λy" if power else name, at] = c
    return row


def _not_linear() -> InputError:
    return InputError("the condition must be linear in y, y' and py'")


def settled(coefficient: Expr) -> Expr:
    return checked_constant(coefficient) if decided(sign(coefficient), "a coefficient is zero") else ZERO


def _other_dependence(names: Names) -> UnsupportedError:
    return UnsupportedError(
        f"a condition may depend on the eigenvalue only through a mass, as in "
        f"py'=m*{names.linear_eigenvalue}*y"
    )


class _ConditionParser(RelationParser):
    def __init__(self, text: str, parameters: Names, side: int, ends: Ends, unknown: str | None) -> None:
        super().__init__(text, parameters, with_x=False)
        self._side, self._ends = side, ends
        is_named = any(token.text in (unknown, f"p{unknown}") for token in self.tokens)
        self.tokens = _with_unknowns(
            self.tokens,
            unknown if unknown and is_named else unknown_in_condition(self.tokens, parameters),
            parameters,
        )

    def atom(self) -> Expr:
        token = self.next
        if self.parameters.is_eigenvalue(token.text):
            self.at += 1
            return LAMBDA
        if token.kind == "name" and token.text in _HINTS and token.text not in self.parameters:
            self.fail(token, _HINTS[token.text])
        if self._is_p(token):
            return self._flux_with_p_at_point()
        if token.kind != "unknown":
            return super().atom()
        if token.text == "py'" and "p" in self.parameters:
            self.fail(token, "p could be the parameter or the coefficient here; rename the parameter")
        return self._unknown(token.text)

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
        return stand_in(f"{name}{next(s for s in (side, side_of_p, self._side) if s is not None)}")

    def _step_over_name(self) -> int | None:
        """Return the side of the point that follows the name, if one does."""
        self.at += 1
        side = None
        if opener := self.take(*CLOSERS):
            side = self._side_of_point()
            self.expect(CLOSERS[opener.text])
        return side

    def _side_of_point(self) -> int:
        token = self.next
        signed = token.text in ("+", "-")
        word = self.tokens[self.at + signed].text
        if self.parameters.is_variable(token.text) and self.tokens[self.at + 1].text == "=":  # y(x=0)
            self.at += 2
            return self._side_of_point()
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


def _with_unknowns(tokens: list[Token], unknown: str, names: Names) -> list[Token]:
    """Join the unknown, its derivative and its flux into one token each: y, y' and py'."""
    spellings = {unknown, unknown.swapcase()} if unknown in ("y", "Y") else {unknown}
    spellings = {name for name in spellings if name not in names}
    joined: list[Token] = []
    for token in tokens:
        recent = [earlier.text for earlier in joined[-3:]]
        if token.text == "'" and joined and joined[-1].kind == "unknown" and recent[-1] == "y":
            used = next(
                (
                    len(s)
                    for s in (["p", "*", "y"], ["p", "y"])
                    if [t.lower() for t in recent[-len(s) :]] == s
                ),
                1,
            )
            joined[-used:] = [
                Token("unknown", "py'" if used > 1 else "y'", joined[-used].position, token.stop)
            ]
        elif token.text == "'" and recent and recent[-1][:1] in ("p", "P") and recent[-1][1:] in spellings:
            joined[-1] = Token("unknown", "py'", joined[-1].position, token.stop)
        else:
            joined.append(token._replace(kind="unknown", text="y") if token.text in spellings else token)
    return joined
