"""An equation between two formulas that hold an unknown function and the eigenvalue."""

from itertools import pairwise

from mpsl.formulas.exact.algebra import subtract
from mpsl.formulas.expression import Expr
from mpsl.notation.cursor import CLOSERS
from mpsl.notation.names import is_lambda
from mpsl.notation.parser import Parser
from mpsl.notation.tokens import Token
from mpsl.notation.unknowns import LAMBDA


def is_relation(text: str) -> bool:
    return "=" in text or text.startswith("Eq(")


def primed_names(tokens: list[Token]) -> list[str]:
    return [token.text for token, after in pairwise(tokens) if token.kind == "name" and after.text == "'"]


class RelationParser(Parser):
    def difference(self, label: str) -> Expr:
        """Return the left side minus the right. sympy prints an equation as Eq(left, right)."""
        is_printed = (self.next.text, self.ahead(1).text) == ("Eq", "(") and "=" not in self.text
        self.at += 2 * is_printed
        left = self.sum()
        if not self.take("=="):
            self.expect("," if is_printed else "=")
        right = self.sum()
        if is_printed:
            self.expect(")")
        self.expect("")
        self.read_back(label)
        return subtract(left, right)

    def atom(self) -> Expr:
        token = self.next
        if token.module or not self.parameters.is_eigenvalue(token.text):
            return super().atom()
        self.at += 1
        if not is_lambda(token.text):
            self.refuse_call_of(token, "eigenvalue")
        return LAMBDA

    def at_argument(self) -> bool:
        """Say whether (x) comes next."""
        name = self.ahead(1).text
        is_closed = self.ahead(2).text == CLOSERS.get(self.next.text)
        return is_closed and self.parameters.is_variable(name) and name not in self.parameters
