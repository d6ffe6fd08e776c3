"""The derivatives of Leibniz and of other tools, rewritten with primes before any parsing.

dy/dx, diff(y,x), D[y[x],x], dx(y) and y.diff(x) all become y', and d/dx(p y') becomes (p y')'.
Each new prime keeps in `by` the name that was differentiated by, for the parser to check.
"""

import re
from typing import NamedTuple, NoReturn

from mpsl.errors import InputError
from mpsl.formulas.size_limits import MAX_CHARACTERS
from mpsl.notation.brackets import Group, Item, flattened, grouped, split_at, text_at
from mpsl.notation.names import CONVENTIONAL_VARIABLES, Names, is_lambda
from mpsl.notation.tokens import NAME, Token, pointing_at, tokenize
from mpsl.notation.vocabulary import CALLED, CONSTANTS

_USUAL_VARIABLES = ("x", *CONVENTIONAL_VARIABLES)
_DIFFERENTIAL = re.compile(r"d([1-9]?)(\D.*|)")


class _Leibniz(NamedTuple):
    """A fraction of differentials, which stops before item `stop`. d/dx has no `operand`."""

    order: int
    by: str
    operand: list[Item]
    stop: int


# What stands for some items, and the index of the first item after them.
_Found = tuple[list[Item], int] | None


def with_primes(text: str, names: Names, *, is_equation: bool = False) -> list[Token]:
    """Return the tokens of the text, with every derivative in it written by primes."""
    tokens = tokenize(text)
    if not any(token.kind == "name" and token.text[0] in "dD" for token in tokens):
        return tokens
    items = grouped(tokens)
    return tokens if items is None else flattened(_Rewriter(text, names, is_equation).rewritten(items))


class _Rewriter:
    def __init__(self, text: str, names: Names, is_equation: bool) -> None:
        self._text, self._names, self._is_equation = text, names, is_equation
        self._copied = 0

    def rewritten(self, items: list[Item]) -> list[Item]:
        found: list[Item] = []
        at = 0
        while at < len(items):
            made, at = self._derivative(items, at) or self._method(items, at) or self._plain(items, at)
            found += made
        return found

    def _plain(self, items: list[Item], at: int) -> tuple[list[Item], int]:
        item = items[at]
        return [item._replace(items=self.rewritten(item.items)) if isinstance(item, Group) else item], at + 1

    def _derivative(self, items: list[Item], at: int) -> _Found:
        """Read the derivative that starts at this item, if one does."""
        first = items[at]
        if isinstance(first, Group):
            return self._applied(first, items, at + 1) if self._is_operator(first) else None
        if fraction := self._leibniz(items, at):
            order, by, operand, stop = fraction
            operand, stop = (self.rewritten(operand), stop) if operand else self._operand(items, stop)
            return self._primed(operand, order, by, first, items[stop - 1]), stop
        return self._call(first, items, at)

    def _leibniz(self, items: list[Item], at: int) -> _Leibniz | None:
        first = items[at]
        if not (isinstance(first, Token) and (match := _DIFFERENTIAL.fullmatch(first.text))):
            return None
        order, at = (int(match[1] or 1), at + 1) if first.text != "d" else _power(items, at + 1)
        operand: list[Item] = [first._replace(text=match[2])] if match[2] else []
        if not operand and _is_name(items, at) and (order > 1 or "d" not in self._names):
            operand, at = [items[at]], at + 1
            if order == 1 and operand[0].text.startswith("d"):  # in d dy/dx, the first d is a factor
                return None
        while operand and text_at(items, at) == "'":
            operand, at = [*operand, items[at]], at + 1
        if _is_group(items, at):
            operand, at = [*operand, items[at]], at + 1
        if text_at(items, at) != "/" or not (below := _denominator(items, at + 1, order)):
            return None
        by, stop = below
        is_quotient = f"d{by}" in self._names and (first.text in self._names or first.text in CALLED)
        # Even where d and dx have values, an equation's dy/dx and d/dx(...) are derivatives.
        is_plain = _is_name(operand, 0) if operand else order == 1 and _is_group(items, stop)
        if is_quotient and not (is_plain and self._is_equation and by in _USUAL_VARIABLES):
            return None
        return _Leibniz(order, by, operand, stop)

    def _operand(self, items: list[Item], at: int) -> tuple[list[Item], int]:
        """Read what d/dx acts on. It must be plain where that ends."""
        start = at + (text_at(items, at) == "*")
        if not (_is_name(items, start) or _is_group(items, start)):
            self._fail(items[at - 1], "put what is differentiated in brackets after this, as in d/dx(x y')")
        if found := self._derivative(items, start):
            return found
        stop = _end_of_primary(items, start)
        operand, following = self.rewritten(items[start:stop]), text_at(items, stop)
        if _is_group(items, start):
            is_argument = _is_group(items, stop) and len(flattened([items[stop]])) == 3
            goes_on = _is_name(items, stop) or (_is_group(items, stop) and not is_argument)
            goes_on |= following == "*" and _is_name(items, stop + 1) and bool(self._leibniz(items, stop + 1))
        else:
            goes_on = _is_name(items, stop) or _is_group(items, stop) or following in ("*", "/", "^")
        if goes_on:
            message = (
                "the derivative could end before this or after it; write d/dx(a*b), or (d/dx(a))*b for the "
                "first factor alone"
            )
            self._names.refuse_unless_stored(
                pointing_at(self._text, items[stop].position, message), "d/dx(a) b as (d/dx(a))*b"
            )
        return operand, stop

    def _is_operator(self, group: Group) -> bool:
        """Say whether a term of the bracket still lacks its operand, as in (-d^2/dx^2 + x^2)."""
        for at, item in enumerate(group.items):
            fraction = self._leibniz(group.items, at)
            if text_at(group.items, fraction.stop if fraction else at + 1) in ("+", "-", "") and (
                not fraction.operand if fraction else isinstance(item, Group) and self._is_operator(item)
            ):
                after = fraction.stop if fraction else at + 1
                if not _is_group(group.items, after):
                    return True
        return False

    def _applied(self, operator: Group, items: list[Item], at: int) -> tuple[list[Item], int]:
        """Let each term of the operator act on what follows it."""
        operand, stop = self._operand(items, at)
        if text_at(items, stop) == "*":
            self._fail(items[stop], "put all that the operator acts on in one bracket")
        acted_on = [operator.closer._replace(text="*"), *operand]
        terms: list[Item] = []
        for item in [*operator.items, operator.closer]:
            is_between = item.text in ("+", "-") and terms and terms[-1].text not in ("+", "-", "*", "/", "^")
            if is_between or item is operator.closer:
                terms += acted_on
                self._copied += len(flattened(acted_on))
                if self._copied > MAX_CHARACTERS:
                    self._fail(operator, "the operator is too large to multiply out")
            terms.append(item)
        closer = operator.closer._replace(stop=items[stop - 1].stop)
        return [Group(operator.opener, self.rewritten(terms[:-1]), closer)], stop

    def _call(self, first: Token, items: list[Item], at: int) -> _Found:
        """Read diff(u,x,2), D[u,{x,2}], Derivative[2][u], Maple's D(u) or Dedalus's dx(u)."""
        group = items[at + 1] if at + 1 < len(items) else None
        if (
            not isinstance(group, Group)
            or text_at(group.items, 0) in ("", ",")
            or first.text in self._names.functions
        ):
            return None
        name, (operand, *rest), stop = first.text, split_at(group.items, ","), at + 2
        is_factor = name in self._names and not (rest and name == "D")
        if name == "Derivative" and not rest and _is_group(items, stop):
            rest, operand, stop = [operand], [items[stop]], stop + 1
        elif name[1:] in _USUAL_VARIABLES and name[0] == "d" and name != "dy" and not rest:
            rest = [[first._replace(text=name[1:])]]
        elif name == "D" and not rest:
            if not (len(operand) == 1 and _is_name(operand, 0) and _is_group(items, stop)):
                return None
        elif name not in ("diff", "Diff", "Derivative", "D"):
            return None
        if is_factor:
            self._refuse_factor_of_unknown(first, operand)
            return None
        order, by = self._order_and_variable(rest, first)
        return self._primed(self.rewritten(operand), order, by, first, items[stop - 1]), stop

    def _refuse_factor_of_unknown(self, factor: Token, operand: list[Item]) -> None:
        """D(y)(0) and dx(y) look like derivatives even where D and dx have values."""
        name = operand[0].text
        is_known = name in self._names or is_lambda(name) or name.lower() in CONSTANTS
        if len(operand) == 1 and _is_name(operand, 0) and not is_known:
            product = f"{factor.text}*{name}"
            message = f"this could be the derivative {name}' or {product}; write one of them"
            self._names.refuse_unless_stored(pointing_at(self._text, factor.position, message), product)

    def _method(self, items: list[Item], at: int) -> _Found:
        """Read sympy's y(x).diff(x, 2)."""
        if not (_is_name(items, at) or _is_group(items, at)):
            return None
        stop, found = _end_of_primary(items, at), None
        while (text_at(items, stop), text_at(items, stop + 1)) == (".", "diff") and _is_group(
            items, stop + 2
        ):
            if stop - at > 30:
                self._fail(items[stop], "the derivative is of too high an order")
            group = items[stop + 2]
            assert isinstance(group, Group)
            order, by = self._order_and_variable(split_at(group.items, ",") if group.items else [], group)
            operand = found or self.rewritten(items[at:stop])
            found, stop = self._primed(operand, order, by, items[at], group), stop + 3
        return (found, stop) if found else None

    def _order_and_variable(self, arguments: list[list[Item]], place: Item) -> tuple[int, str]:
        words = [t.text for entry in arguments for t in flattened(entry) if t.text not in "(){}[],$"]
        by = words[0] if words and NAME.fullmatch(words[0]) else ""
        if len(words) <= 9 and set(words) <= {by}:
            return len(words) or 1, by
        if len(words) != 1 + bool(by) or not re.fullmatch("[1-9]", words[-1]):
            self._fail(place, "write a derivative as diff(y,x), diff(y,x,2) or D[y[x],{x,2}]")
        return int(words[-1]), by

    def _primed(self, operand: list[Item], order: int, by: str, first: Item, last: Item) -> list[Item]:
        prime = Token("sign", "'", first.position, last.stop, by=by)
        while len(operand) == 1 and isinstance(operand[0], Group):
            operand = operand[0].items
        if not self._is_function_of(operand, by):
            operand = [Group(prime._replace(text="(", by=""), operand, prime._replace(text=")", by=""))]
        elif isinstance(argument := operand[-1], Group):
            closer = argument.closer._replace(stop=last.stop)
            return [*operand[:-1], *[prime] * order, argument._replace(closer=closer)]
        return [*operand, *[prime] * order]

    def _is_function_of(self, operand: list[Item], by: str) -> bool:
        """Say whether primes may stand on the name itself: for y, y'(x) or y(0), but not for y(2x)."""
        if not _is_name(operand, 0) or _end_of_primary(operand, 0) != len(operand):
            return False
        name, last = operand[0].text, operand[-1]
        is_constant = name.lower() in CONSTANTS and name != "E"  # what differentiates E means a field
        is_call = name.lower() in CALLED and isinstance(last, Group)
        if name in self._names or name == by or is_constant or is_call:
            return name in self._names.functions and len(operand) == 1
        if isinstance(last, Group) and any(isinstance(item, Token) and item.by for item in operand):
            return False
        inner = [token.text for token in flattened(last.items)] if isinstance(last, Group) else []
        return len(inner) <= 1 or (bool(by) and by.lower() not in map(str.lower, inner))

    def _fail(self, place: Item, message: str) -> NoReturn:
        raise InputError(pointing_at(self._text, place.position, message))


def _is_name(items: list[Item], at: int) -> bool:
    return at < len(items) and items[at].kind == "name"


def _is_group(items: list[Item], at: int) -> bool:
    return at < len(items) and isinstance(items[at], Group)


def _end_of_primary(items: list[Item], at: int) -> int:
    """Step over a bracket with its primes, or over a name with its primes and its argument."""
    stop = at + 1
    while text_at(items, stop) == "'":
        stop += 1
    has_argument = _is_name(items, at) and _is_group(items, stop)
    return stop + (has_argument and items[stop].position <= items[stop - 1].stop)


def _power(items: list[Item], at: int) -> tuple[int, int]:
    """Return the order that ^2 or ² gives here, or else 1, and the index after it."""
    digit = at + (text_at(items, at) == "^")
    if re.fullmatch("[1-9]", text_at(items, digit)) and (digit > at or items[at].kind == "raised"):
        return int(items[digit].text), digit + 1
    return 1, at


def _denominator(items: list[Item], at: int, order: int) -> tuple[str, int] | None:
    """Read dx^2, d x^2, dx2 or (dx^2), and return the variable and the index after it."""
    first = items[at] if at < len(items) else None
    if isinstance(first, Group):
        inner = _denominator(first.items, 0, order)
        return (inner[0], at + 1) if inner and inner[1] == len(first.items) else None
    if first is None or not first.text.startswith("d"):
        return None
    by, at = first.text[1:], at + 1
    if not by and text_at(items, at) in _USUAL_VARIABLES:
        by, at = items[at].text, at + 1
    power, stop = _power(items, at)
    if stop == at and order > 1 and by.endswith(str(order)):
        by, power = by[:-1], order
    return (by, stop) if power == order and NAME.fullmatch(by) else None
