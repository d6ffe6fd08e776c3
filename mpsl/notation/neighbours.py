"""When two factors that stand side by side make a product.

They do only where no reader could take the second for an argument, for more of an exponent or a divisor,
or for the rest of a number. Each rule here returns the two readings if one could, and otherwise None.
Where every operator is written, the standard precedence decides, and nothing is refused.
"""

import re
from typing import NamedTuple

from mpsl.formulas.exact.algebra import is_constant
from mpsl.formulas.expression import Expr, Sum
from mpsl.formulas.functions.elementary import E
from mpsl.notation.cursor import CLOSERS
from mpsl.notation.names import Names
from mpsl.notation.tokens import Token
from mpsl.notation.unknowns import holds, holds_unknown

_POWER_OF_TEN = re.compile(r"10 ?(\^|\*\*|[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])")
_SIGNS_IN_NUMBERS = ("×", "·", "⋅")


class Factor(NamedTuple):
    """A part of a text as it was typed, and its tree."""

    expr: Expr
    tokens: list[Token]
    text: str


class OpenPower(NamedTuple):
    """A power whose exponent a reader might not see end."""

    base: Factor
    exponent: Factor

    def readings(self, following: Factor) -> "Readings":
        base, exponent = self.base.text, self.exponent.text
        closed = exponent if exponent.startswith("(") or len(self.exponent.tokens) == 1 else f"({exponent})"
        return Readings(f"{base}^({exponent}*{following.text})", f"{base}^{closed}*{following.text}")


class Readings(NamedTuple):
    """What a reader might take the text for, and what the grammar makes of it."""

    perhaps: str
    plainly: str


def side_by_side(left: Factor, powers: list[OpenPower], right: Factor, names: Names) -> Readings | None:
    """Judge two factors with no sign between them. `powers` are those with which the left one ends."""
    if not holds(right.expr):
        for power in powers:
            if _continues(power, right):
                return power.readings(right)
    return _as_argument(left, right, names)


def within_a_number(
    dividend: str, left: Factor, powers: list[OpenPower], sign: str, right: Factor
) -> Readings | None:
    """Judge a × or a ·, which in print also stand inside one number, as in 1.5×10^3 and 2·5.

    `dividend` is the text up to the / or % before the left factor, if there is one.
    """
    if sign not in _SIGNS_IN_NUMBERS:
        return None
    for power in powers:
        if is_scientific(power.exponent, right):
            return power.readings(right)
        if sign == "·" and _is_number(power.exponent.tokens) and _is_number(right.tokens):
            whole = f"{power.base.text}^{power.exponent.text}"
            return Readings(f"{whole}.{right.text}", f"{whole}*{right.text}")
    if dividend and is_scientific(left, right):
        return Readings(f"{dividend}({left.text}*{right.text})", f"({dividend}{left.text})*{right.text}")
    return None


def is_scientific(left: Factor, right: Factor) -> bool:
    """Say whether the two are a number and a power of ten."""
    return _is_number(left.tokens) and bool(_POWER_OF_TEN.match(right.text))


def could_divide(dividend: list[Expr], left: Factor, right: Factor) -> bool:
    """Say whether a factor after a divisor could be part of it. No one divides by the unknown."""
    if not holds(right.expr):
        return True
    if holds_unknown(right.expr) or isinstance(right.expr, Sum):
        return False
    return _touch(left, right) or any(map(holds_unknown, dividend))


def _touch(left: Factor, right: Factor) -> bool:
    return right.tokens[0].position <= left.tokens[-1].stop


def _is_number(tokens: list[Token]) -> bool:
    """Say whether the tokens are one number, with or without a sign."""
    return tokens[-1].kind == "number" and all(token.text in ("+", "-") for token in tokens[:-1])


def _continues(power: OpenPower, right: Factor) -> bool:
    """Tell e^-a(x-1) and x^n(n+1) from a^2(1-x), x^2(1-a), x^a(1-x)^b and e^-x sin(x)."""
    base, exponent = power
    touches, is_signed = _touch(exponent, right), exponent.tokens[0].text in ("+", "-")
    if holds(base.expr):
        return False
    if not is_constant(exponent.expr):
        return touches
    if not is_constant(base.expr):
        return touches and is_constant(right.expr) and exponent.tokens[0].kind != "number"
    if base.expr is E or (_is_number(base.tokens) and base.text != "10"):
        return True
    if base.text == "10" and not _is_number(exponent.tokens):
        return True
    return touches and (is_signed or not _is_number(exponent.tokens))


def _as_argument(left: Factor, right: Factor, names: Names) -> Readings | None:
    opener, *inner = right.tokens[:-1] or right.tokens
    if opener.text not in CLOSERS or not inner or right.tokens[-1].text not in CLOSERS.values():
        return None
    product = f"{left.text}*{right.text}"
    if _is_number(left.tokens):
        if not _is_number(inner):
            return None
        is_signed = len(inner) > 1  # old tables print 4.7(-3) for 4.7e-3
        return Readings(f"{left.text} with {'a power of ten' if is_signed else 'an uncertainty'}", product)
    if len(inner) == 1 and names.is_variable(inner[0].text) and inner[0].text not in names:
        has_prime = any(token.text == "'" for token in left.tokens)
        is_formula = not (is_constant(left.expr) or holds(left.expr) or has_prime)  # as in (1-x)(x)
        is_argument = not is_formula and any(token.kind == "name" for token in left.tokens)
    else:
        is_argument = _is_number(inner) and (
            left.tokens[-1].kind == "name" or holds(left.expr) or inner[-1].text == "0"
        )
    return Readings(f"the value of {left.text} at {right.text[1:-1]}", product) if is_argument else None
