"""Tokens nested by their brackets, for rules that look at a bracket as a whole."""

from collections.abc import Sequence
from typing import NamedTuple

from mpsl.notation.tokens import Token

_CLOSERS = {"(": ")", "[": "]", "{": "}"}


class Group(NamedTuple):
    opener: Token
    items: list["Item"]
    closer: Token
    kind: str = "group"
    text: str = "()"

    @property
    def position(self) -> int:
        return self.opener.position

    @property
    def stop(self) -> int:
        return self.closer.stop


Item = Token | Group


def grouped(tokens: Sequence[Token]) -> list[Item] | None:
    """Return None if the brackets do not match."""
    openers, levels = list[Token](), [list[Item]()]
    for token in tokens:
        if token.text in _CLOSERS:
            openers.append(token)
            levels.append([])
        elif token.text not in _CLOSERS.values():
            levels[-1].append(token)
        elif openers and _CLOSERS[openers[-1].text] == token.text:
            inner = levels.pop()
            levels[-1].append(Group(openers.pop(), inner, token))
        else:
            return None
    return None if openers else levels[0]


def flattened(items: Sequence[Item]) -> list[Token]:
    tokens: list[Token] = []
    for item in items:
        tokens += [item.opener, *flattened(item.items), item.closer] if isinstance(item, Group) else [item]
    return tokens


def split_at(items: Sequence[Item], sign: str) -> list[list[Item]]:
    entries = [list[Item]()]
    for item in items:
        if item.text == sign:
            entries.append([])
        else:
            entries[-1].append(item)
    return entries


def text_at(items: Sequence[Item], at: int) -> str:
    """Return "" beyond the end."""
    return items[at].text if at < len(items) else ""
