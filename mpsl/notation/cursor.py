"""A place in the tokens of a text, and errors that point at it."""

from collections.abc import Callable
from typing import NoReturn

from mpsl.errors import InputError
from mpsl.formulas.expression import Expr
from mpsl.formulas.size_limits import Ruler
from mpsl.notation.tokens import Token, pointing_at, tokenize

CLOSERS = {"(": ")", "[": "]"}

_REMEDIES = {
    "|": "write abs(...) for an absolute value",
    "√": "write sqrt(...) for a root",
    ",": "the decimal mark is a point",
    "=": "give only the right-hand side, or the whole equation after --equation",
    "'": "a derivative belongs in --equation, or in a condition",
    "?": "write where(condition, value, otherwise)",
    **dict.fromkeys("\\{}", "LaTeX is not read; write 1/(1-x^2)^(3/4)"),
}


class Cursor:
    def __init__(self, text: str) -> None:
        self.text, self.tokens, self.at = text, tokenize(text), 0
        self.ruler = Ruler()

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    @property
    def last(self) -> Token:
        return self.tokens[self.at - 1]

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
        if self.next.kind in ("number", "name") or self.next.text in CLOSERS:
            self.fail(self.next, "syntax error: an operator is missing; write a product with *, as in x*2")
        self.unexpected(f"'{sign}' is missing" if sign else "")

    def since(self, token: Token) -> str:
        """Return the text from that token to the last one taken, for a message."""
        text = self.text[token.position : self.last.stop]
        return text if len(text) < 40 else "..."

    def between(self, token: Token, later: Token) -> str:
        text = self.text[token.position : later.position].rstrip()
        return text if len(text) < 40 else f"...{text[-1]}"

    def built(self, token: Token, build: Callable[..., Expr], *arguments: Expr) -> Expr:
        try:
            return self.ruler.checked(build(*arguments))
        except InputError as error:
            self.fail(token, str(error), type(error))

    def fail(self, token: Token, message: str, kind: type[InputError] = InputError) -> NoReturn:
        raise kind(pointing_at(self.text, token.position, message)) from None

    def ambiguous(self, token: Token, one: str, other: str) -> NoReturn:
        self.fail(token, f"this could be {one} or {other}; write one of them")

    def unexpected(self, missing: str) -> NoReturn:
        token = self.next
        if token.kind == "end":
            self.fail(token, f"syntax error: {missing if self.at else 'the formula is empty'}")
        remedy = _REMEDIES.get(token.text, missing)
        self.fail(token, f"syntax error: unexpected {token.text!r}" + (f"; {remedy}" if remedy else ""))
