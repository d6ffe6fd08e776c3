"""Which name in a condition is the unknown function, and its tokens y, y' and py'."""

import re
import unicodedata
from itertools import pairwise

from mpsl.errors import InputError
from mpsl.notation.accents import without_accents
from mpsl.notation.cursor import CLOSERS
from mpsl.notation.derivatives import with_primes
from mpsl.notation.names import Names
from mpsl.notation.relations import is_relation, primed_names
from mpsl.notation.tokens import Token, tokenize
from mpsl.notation.vocabulary import CONSTANTS

_QUOTED_END = re.compile(r"""(?<==) ?(['"])(left|right)\1""")  # Dedalus writes u(x='left')
_GREEK = ("psi", "phi", "chi", "theta", "eta", "xi", "zeta", "rho")
_USUAL_UNKNOWNS = (*"uUvfgRTXZψΨφϕΦχθΘ", "psi", "Psi", "phi", "Phi", "chi", "theta", "Theta")
_FOR_Y = ("u", "f", "psi", "Psi", "ψ", "Ψ")  # beside y, these are no other quantity
_USUAL_FLUXES = tuple("qQJFNMSστΓ")


def condition_tokens(text: str, names: Names, other: str) -> tuple[list[Token], bool]:
    """Return the tokens, and whether they show more than the text does. `other` is the other condition."""
    tokens = _plain_tokens(text, names)
    unknown = _unknown(tokens, names)
    if any(_spells(token.text, unknown) for token in tokens):
        _confirm(unknown, tokens, names, other)
    return _with_unknowns(tokens, unknown, names), tokens != tokenize(text)


def _plain_tokens(text: str, names: Names) -> list[Token]:
    tokens = with_primes(text, names)
    quoted = [match.span() for match in _QUOTED_END.finditer(text)]
    tokens = [t for t in tokens if not (t.text == "'" and any(a <= t.position < b for a, b in quoted))]
    return without_accents(tokens, names, [names.unknown or "y", "y", *_USUAL_UNKNOWNS])


def _spells(word: str, unknown: str) -> bool:
    return word in (unknown, f"p{unknown}")


def _unknown(tokens: list[Token], names: Names) -> str:
    """Return the equation's unknown or y if it appears, or else a name with a prime, or a letter."""
    if names.unknown and any(_spells(token.text, names.unknown) for token in tokens):
        return names.unknown
    free = [t.text for t in tokens if t.kind == "name" and t.text not in names]
    free = [name for name in free if not names.is_eigenvalue(name)]
    if known := next((name for name in free if name in ("y", "Y", "py", "pY", "Py", "PY")), None):
        return known[-1]
    for name in primed_names(tokens):
        if name in free:
            return name[1:] if name[0] == "p" and _is_letter(name[1:]) else name
    taken = (*CONSTANTS, "x", "a", "b", "p", "i", "j")
    letters = (name for name in free if _is_letter(name) and name != names.variable)
    return next((name for name in letters if name == "X" or name.lower() not in taken), "y")


def _is_letter(name: str) -> bool:
    """A longer name, such as du, might mean a derivative."""
    return len(name) == 1 or name.lower() in _GREEK


def _confirm(name: str, tokens: list[Token], names: Names, other: str) -> None:
    """Refuse a name that could as well be a flux, a coefficient or a place, as in q=0, h=0 or r=0."""
    if {"y", "Y"} <= {token.text for token in tokens if token.text not in names} and name in ("y", "Y"):
        names.refuse_unless_stored("y and Y could be one unknown or two; spell them the same", "Y as y")
    if name == names.unknown or (name in ("y", "Y") and not (names.unknown and name == names.variable)):
        return
    if names.unknown:
        is_alike = name.lower() == names.unknown.lower() or (names.unknown == "y" and name in _FOR_Y)
        is_sure = is_alike and name != names.variable
    else:
        is_sure = name in _primed(tokens) or _is_likely(name, tokens, names, other)
    y = names.unknown or "y"
    if is_sure:
        names.remark(f"{name} is the unknown")
    else:
        names.refuse_unless_stored(
            f"{name:.40} could be the unknown {y} or something else, such as its flux; write {y} for the "
            f"unknown, as in {y}=0, and p{y}' for the flux, as in p{y}'=0",
            f"{name:.40} as the unknown",
        )


def _primed(tokens: list[Token]) -> set[str]:
    return {spelling for name in primed_names(tokens) for spelling in (name, name.removeprefix("p"))}


def _is_likely(name: str, tokens: list[Token], names: Names, other: str) -> bool:
    """Judge a letter without a prime, where no equation names the unknown."""
    try:
        others = _plain_tokens(other, names) if is_relation(other) else []
    except InputError:  # it is reported with the other condition
        others = []
    partner = _unknown(others, names)
    if any(_spells(token.text, partner) for token in others) and (partner != name or name in _primed(others)):
        return partner == name or (partner == "y" and name in _FOR_Y)
    has_point = any(t.text == name and after.text in CLOSERS for t, after in pairwise(tokens))
    is_plain = unicodedata.normalize("NFD", name) == name
    return name in _USUAL_UNKNOWNS or (has_point and is_plain and name not in _USUAL_FLUXES)


def _with_unknowns(tokens: list[Token], unknown: str, names: Names) -> list[Token]:
    """Join the unknown, its derivative and its flux into one token each: y, y' and py'."""
    spellings = {unknown, unknown.swapcase()} if unknown in ("y", "Y") else {unknown}
    spellings = {name for name in spellings if name not in names}
    joined: list[Token] = []
    for token in tokens:
        recent = [earlier.text.lower() for earlier in joined[-3:]]
        if token.text == "'" and joined and joined[-1].kind == "unknown" and recent[-1] == "y":
            used = next((len(s) for s in (["p", "*", "y"], ["p", "y"]) if recent[-len(s) :] == s), 1)
            name = "py'" if used > 1 else "y'"
            joined[-used:] = [token._replace(kind="unknown", text=name, position=joined[-used].position)]
        elif token.text == "'" and recent and recent[-1][:1] == "p" and joined[-1].text[1:] in spellings:
            joined[-1] = token._replace(kind="unknown", text="py'", position=joined[-1].position)
        else:
            joined.append(token._replace(kind="unknown", text="y") if token.text in spellings else token)
    return joined
