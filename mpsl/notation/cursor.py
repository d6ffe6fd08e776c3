"""A place in the tokens of a text, errors that point at it, and the text as it was read."""

from collections import defaultdict
from collections.abc import Callable
from typing import NoReturn

from mpsl.errors import InputError
from mpsl.formulas.expression import Expr
from mpsl.formulas.size_limits import Ruler
from mpsl.notation.names import AmbiguityError, Names
from mpsl.notation.tokens import Token, pointing_at, tokenize

CLOSERS = {"(": ")", "[": "]"}
KEYWORDS = ("if", "else", "and", "or", "not")

_REMEDIES = {
    "|": "write abs(...) for an absolute value",
    "√": "write sqrt(...) for a root",
    ",": "the decimal mark is a point",
    "=": "give only the right-hand side, or the whole equation after --equation",
    "'": "a derivative belongs in --equation, or in a condition",
    "±": "every number is exact, so give the value without its uncertainty",
    "@": "leave out the @(x) of a function handle",
    "?": "write where(condition, value, otherwise)",
    **dict.fromkeys("\\{}", "LaTeX is not read; write 1/(1-x^2)^(3/4)"),
}


class Cursor:
    """`before` and `after` hold what a parser supplied around each token, by its index."""

    def __init__(self, text: str, parameters: Names, tokens: list[Token]) -> None:
        self.text, self.parameters, self.tokens, self.at = text, parameters, tokens, 0
        self.ruler = Ruler()
        self.before, self.after = defaultdict[int, str](str), defaultdict[int, str](str)
        self.hidden: set[int] = set()
        self.label = ""  # what the text is, such as q or the name of a parameter
        self.is_rewritten = tokens != tokenize(text)

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    @property
    def last(self) -> Token:
        return self.tokens[self.at - 1]

    @property
    def touches(self) -> bool:
        """Whether no blank parts the next token from the last."""
        return self.next.position <= self.last.stop

    def ahead(self, count: int) -> Token:
        return self.tokens[min(self.at + count, len(self.tokens) - 1)]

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

    def refuse_unless_stored(self, token: Token, perhaps: str, plainly: str) -> None:
        """Refuse text that the first release took for `plainly`."""
        if not self.parameters.keeps_old_reading(plainly):
            self.fail(token, f"this could be {perhaps} or {plainly}; write one of them", AmbiguityError)

    def read_back(self, label: str) -> None:
        """Remark on how the text was read, if anything was supplied."""
        if not (self.before or self.after or self.hidden or self.is_rewritten):
            return
        words = [
            self.before[i] + ("" if i in self.hidden else self._spelling(token)) + self.after[i]
            for i, token in enumerate(self.tokens)
        ]
        self.parameters.remark(f"{label} is read as {''.join(words).strip()}")

    def _spelling(self, token: Token) -> str:
        if token.kind == "raised":
            return f"^({token.text})" if token.text.startswith("-") else f"^{token.text}"
        if token.kind == "number":
            return token.text.removesuffix(".")
        is_spaced = token.text in (*KEYWORDS, "=") and token.text not in self.parameters
        return f" {token.text} " if is_spaced else token.module + token.text

    def unexpected(self, missing: str) -> NoReturn:
        token = self.next
        if token.kind == "end":
            self.fail(token, f"syntax error: {missing if self.at else 'the formula is empty'}")
        remedy = _REMEDIES.get(token.text, missing)
        self.fail(token, f"syntax error: unexpected {token.text!r}" + (f"; {remedy}" if remedy else ""))
