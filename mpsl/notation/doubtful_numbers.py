"""Numbers whose power of ten could be a name and a sum, as in 2E-1, or the other way round."""

import re

from mpsl.notation.cursor import Cursor
from mpsl.notation.tokens import Token

_WITH_EXPONENT = re.compile(r"([0-9.]+)([eEdD])([+-]?)([0-9]+)")
# What may follow a mantissa in 1.5 e-3, 1.5e -3, 1e^-3 and 1e(-3).
_LOOSE_EXPONENT = re.compile(
    r"(?: [eE](?=[-+−])|[eE] ?(?=[-+−])|[eE](?:\^|(?=\()))(\()?([-+−]? ?[0-9]+)(?(1)\))(?![\w.(^])"
)
_LOWERED_EXPONENT = re.compile(r" ?[×·⋅*] ?10[-−–]([0-9]{1,3})(?![0-9.])")  # 1.5×10⁻³, pasted from a PDF


def refuse_doubtful_number(cursor: Cursor, token: Token) -> None:
    """`token` was just taken."""
    if parts := _WITH_EXPONENT.fullmatch(token.text):
        if _is_a_name(parts[2], cursor):
            _refuse_name_in_number(cursor, token, parts)
    elif loose := _LOOSE_EXPONENT.match(cursor.text, token.stop):
        if not _is_a_name(cursor.next.text, cursor):
            perhaps = f"{token.text}e{loose[2].replace(' ', '')}"
            cursor.refuse_unless_stored(token, perhaps, f"{token.text}*{loose[0].strip()}")
    elif lowered := _LOWERED_EXPONENT.match(cursor.text, token.stop):
        if "*" in lowered[0]:
            cursor.parameters.remark(f"{token.text}{lowered[0]} is a difference, with no power of ten")
        else:
            cursor.refuse_unless_stored(
                token, f"{token.text}e-{lowered[1]}", f"({token.text}*10)-{lowered[1]}"
            )


def _is_a_name(letter: str, cursor: Cursor) -> bool:
    return letter in cursor.parameters or cursor.parameters.is_eigenvalue(letter)


def _refuse_name_in_number(cursor: Cursor, token: Token, parts: re.Match[str]) -> None:
    mantissa, letter, sign, digits = parts.groups()
    product = f"{mantissa}*{letter}{sign}{digits}"
    if letter in "dD":
        cursor.ambiguous(token, f"{mantissa}e{sign}{digits}", product)
    # Nobody writes 1E for E, and a whole text such as 2e-1 or 1.5E-3 is a number as programs print it.
    is_printed = cursor.text.lstrip("+-") == token.text and (letter == "e" or "." in mantissa)
    if not sign or mantissa == "1" or letter == cursor.label or is_printed:
        return
    if letter == "e" and digits not in ("1", "2", "3", "4"):  # 5e-9 beside the charge e is a length
        cursor.parameters.remark(f"{token.text} is one number")
    else:
        cursor.refuse_unless_stored(token, product, f"({mantissa}*10^{sign}{digits})")
