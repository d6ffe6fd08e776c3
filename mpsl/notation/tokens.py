"""A formula cut into numbers, names and signs, and errors that point at one of them."""

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

from flint import fmpz

from mpsl.errors import InputError
from mpsl.formulas.size_limits import MAX_CHARACTERS, check_magnitude, check_rational_bits

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_FRACTIONS = "¼½¾⅓⅔⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"
NAME = re.compile(rf"[^\W\d{_SUPERSCRIPTS}{_FRACTIONS}π][^\W{_SUPERSCRIPTS}{_FRACTIONS}]*")
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:(?:[eEdD]|\*\^)[+-]?[0-9]+)?"
_MODULES = r"(?:np|numpy|jnp|torch|math|Math|cmath|mp|mpmath|sp|sympy|scipy|special)\."
_TOKEN = re.compile(
    rf"(?P<number>{NUMBER}|[{_FRACTIONS}])"
    rf"|(?P<module>(?:{_MODULES}){{0,2}})(?P<name>[π∞]|{NAME.pattern})|(?P<raised>⁻?[{_SUPERSCRIPTS}]+)"
    r"|(?P<sign>\*\*|[=<>!~]=|&&|\|\||\.[*/^]|\S)"
)
# One character for another, so that positions stay those of the text as typed.
_TYPOGRAPHY = str.maketrans("−–‐‑×·⋅∗÷∕′’ʹʼ´∂\u200b\ufeff", "----****//'''''d  ")
_LOWERED = str.maketrans(_SUPERSCRIPTS + "⁻", "0123456789-")
_SYNONYMS = {"**": "^", ".^": "^", ".*": "*", "./": "/", "π": "pi", "∞": "inf", "≤": "<=", "≥": ">="}
_SYNONYMS |= {"~=": "!=", "≠": "!=", "&&": "&", "||": "|"}
_DOT_BETWEEN_DIGITS = re.compile(r"(?<![\w.^])([0-9]+)·(?!10(?:\^|\*\*|[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]))([0-9]+)")


class Token(NamedTuple):
    kind: str  # "number", "name", "raised" for a superscript, "sign" or "end"
    text: str
    position: int
    stop: int = 0
    module: str = ""  # what stood before a name, such as "np."
    by: str = ""  # on a prime that stands for d/dx, the x


def tokenize(text: str) -> list[Token]:
    if len(text) > MAX_CHARACTERS:
        raise InputError(
            f"the formula is too long: {len(text):,} characters, and the limit is {MAX_CHARACTERS:,}"
        )
    if dot := _DOT_BETWEEN_DIGITS.search(text):
        message = (
            f"{dot[0]:.40} could be {dot[1]:.20}.{dot[2]:.20} or {dot[1]:.20}*{dot[2]:.20}; write one of them"
        )
        raise InputError(pointing_at(text, dot.end(1), message))
    tokens = []
    for match in _TOKEN.finditer(text.translate(_TYPOGRAPHY)):
        kind = match.lastgroup or ""
        word = (
            match[kind].translate(_LOWERED) if kind == "raised" else _SYNONYMS.get(match[kind], match[kind])
        )
        token = Token(kind, word, *match.span(), match["module"] or "")
        tokens += [token._replace(text="'")] * 2 if word in ("″", '"', "”") else [token]
    return [*tokens, Token("end", "", len(text), len(text))]


def names_in(text: str) -> set[str]:
    """Return the names in a text, which need not be a formula."""
    return {match["name"] for match in _TOKEN.finditer(text[:MAX_CHARACTERS]) if match["name"]}


def decimal_value(word: str) -> Fraction:
    """Return the exact value of a number token."""
    if word in tuple(_FRACTIONS):
        return Fraction(unicodedata.normalize("NFKD", word).replace("⁄", "/"))
    mantissa, _, exponent = word.lower().replace("*^", "e").replace("d", "e").partition("e")
    before, _, after = mantissa.partition(".")
    digits = (before + after).lstrip("0")
    if not digits:
        return Fraction(0)
    shift = float(exponent or 0) - len(after)  # exact for every exponent that passes the next check
    check_magnitude((shift + len(digits) - 1) * 3.3219)
    check_rational_bits(len(digits) * 3)
    top = int(fmpz(digits))  # int() alone refuses long strings
    return Fraction(top * 10 ** int(shift)) if shift >= 0 else Fraction(top, 10 ** int(-shift))


def pointing_at(text: str, position: int, message: str) -> str:
    """Return the message, then the text around `position` with a caret under it."""
    start = max(0, position - 50)
    lead = "..." if start else ""
    window = "".join(c if c.isprintable() else " " for c in text[start : position + 25])
    tail = "..." if len(text) > position + 25 else ""
    caret = " " * (len(lead) + position - start) + "^"
    return f"{message} (at character {position + 1})\n  {lead}{window}{tail}\n  {caret}"
