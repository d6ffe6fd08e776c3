"""A condition written as an equation, read as the coefficients of its unknowns."""

from mpsl.equation.conditions.unknown import condition_tokens
from mpsl.equation.eigenvalue import Eigenvalue
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import checked_constant, compare, decided, show, sign
from mpsl.formulas.exact.algebra import is_constant
from mpsl.formulas.expression import ZERO, Expr
from mpsl.formulas.functions.variation import varies
from mpsl.notation.cursor import CLOSERS
from mpsl.notation.names import AmbiguityError, Names
from mpsl.notation.relations import RelationParser
from mpsl.notation.tokens import Token
from mpsl.notation.unknowns import LAMBDA, holds, name_of, stand_in, terms_of
from mpsl.notation.vocabulary import INFINITIES

# The left and the right end; None is an infinite one.
Ends = tuple[Expr | None, Expr | None]
# The coefficients, all nonzero, of "y", "y'", "py'" and "λy" at the left (0) and right (1) end.
Row = dict[tuple[str, int], Expr]

SIDES = ("left", "right")

_HINTS = {
    **dict.fromkeys("ij", "for a complex factor exp(i*theta), give --bc 'bloch(theta)'"),
    **dict.fromkeys(("lam", "lambday"), "write the eigenvalue as lambda, as in py'=m*lambda*y"),
    **dict.fromkeys(("du", "dy", "yp", "Dy", "Du"), "write the derivative as y', and the flux as py'"),
}


def row_of(text: str, parameters: Names, side: int, ends: Ends, other: str) -> Row:
    """An unknown that names no point belongs to the end at `side`. `other` is the other end's condition."""
    terms = terms_of(_ConditionParser(text, parameters, side, ends, other).difference(SIDES[side]))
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
    if varies(coefficient) and sign(coefficient) is None:  # it is zero only at this value of the parameter
        return coefficient
    return checked_constant(coefficient) if decided(sign(coefficient), "a coefficient is zero") else ZERO


def _other_dependence(names: Names) -> UnsupportedError:
    return UnsupportedError(
        f"a condition may depend on the eigenvalue only through a mass, as in "
        f"py'=m*{Eigenvalue(names.eigenvalue, names.eigenvalue_power).raised}*y"
    )


class _ConditionParser(RelationParser):
    def __init__(self, text: str, parameters: Names, side: int, ends: Ends, other: str) -> None:
        tokens, is_rewritten = condition_tokens(text, parameters, other)
        super().__init__(text, parameters, with_x=False, tokens=tokens)
        self._side, self._ends, self.is_rewritten = side, ends, is_rewritten
        self._shared_point = ""  # that of a whole bracket, as in (y + p y')(0)

    def atom(self) -> Expr:
        token = self.next
        if self.parameters.is_eigenvalue(token.text):
            return super().atom()
        if token.kind == "name" and token.text in _HINTS and token.text not in self.parameters:
            self.fail(token, _HINTS[token.text])
        if self._is_p(token):
            return self._flux_with_p_at_point()
        if token.text in CLOSERS and (stop := self._end_of_bracket_with_point()):
            return self._bracket_at_point(stop)
        if token.kind != "unknown":
            return super().atom()
        if token.text == "py'" and ("p" in self.parameters or self.parameters.is_eigenvalue("p")):
            self.fail(token, "p could be the parameter or the coefficient here; rename the parameter")
        return self._unknown(token.text)

    def _end_of_bracket_with_point(self) -> int | None:
        """Return where the next bracket starts, if an unknown in this one names no point of its own."""
        depth, lacks_point = 0, False
        for at in range(self.at, len(self.tokens) - 1):
            token, is_before_bracket = self.tokens[at], self.tokens[at + 1].text in CLOSERS
            depth += (token.text in CLOSERS) - (token.text in CLOSERS.values())
            if not depth:
                return at + 1 if lacks_point and is_before_bracket else None
            if token.kind == "unknown":
                is_of_x = is_before_bracket and self.parameters.is_variable(self.tokens[at + 2].text)
                lacks_point |= not is_before_bracket or (is_of_x and self.tokens[at + 3].text != "=")
        return None

    def _bracket_at_point(self, opener: int) -> Expr:
        """Read (p y')(0)."""
        if self.parameters.keeps_old_reading(f"a product of two brackets in {self.text:.40}"):
            return super().atom()
        start, outer, self.at = self.at, (self._side, self._shared_point), opener
        try:
            side = self._step_over_point()
        except UnsupportedError as error:
            raise AmbiguityError(f"{error}\nIf this bracket is a factor, write * before it") from None
        stop = self.at
        if side is not None:
            self._side, self._shared_point = side, self.since(self.tokens[opener])
        self.hidden.update(range(opener, stop))
        self.at = start
        expr = super().atom()
        (self._side, self._shared_point), self.at = outer, stop
        return expr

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
        if side is None and self._shared_point:
            self.after[self.at - 1] += self._shared_point
        if None not in (side, side_of_p) and side != side_of_p:
            self.fail(token, "p and y' are taken at different ends")
        return stand_in(f"{name}{next(s for s in (side, side_of_p, self._side) if s is not None)}")

    def _step_over_name(self) -> int | None:
        """Return the side of the point that follows the name, if one does."""
        self.at += 1
        return self._step_over_point()

    def _step_over_point(self) -> int | None:
        side = None
        if self.at_argument():  # y(x) names none
            self.hidden.update(range(self.at, self.at + 3))
            self.at += 3
        elif opener := self.take(*CLOSERS):
            side = self._side_of_point()
            self.expect(CLOSERS[opener.text])
        return side

    def _side_of_point(self) -> int:
        token = self.next
        signed = token.text in ("+", "-")
        word = self.ahead(signed).text
        if self.parameters.is_variable(token.text) and self.tokens[self.at + 1].text == "=":  # y(x=0)
            self.at += 2
            return self._side_of_point()
        if token.text not in self.parameters and self.take("a", "b"):
            return "ab".index(token.text)
        if token.text not in self.parameters and self.take(*SIDES):
            return SIDES.index(token.text)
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
