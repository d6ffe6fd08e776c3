"""When two factors that stand side by side make a product.

They do only where no reader could take the second for an argument, for more of an exponent or a divisor,
or for the rest of a number. Each rule here returns the two readings if one could, and otherwise None.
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


class Factor(NamedTuple):
    """A part of a text as it was typed, and its tree."""

    expr: Expr
    tokens: list[Token]
    text: str


class OpenPower(NamedTuple):
    """A power whose exponent a reader might not see end. `caret` is its sign as typed."""

    base: Factor
    caret: str
    exponent: Factor

    def readings(self, sign: str, following: Factor) -> "Readings":
        base, exponent = self.base.text, self.exponent.text
        is_closed = exponent.startswith("(") or (len(self.exponent.tokens) == 1 and sign == "*")
        closed = exponent if is_closed else f"({exponent})"
        first = f"({base}^1)" if exponent == "1" else f"{base}^{closed}"
        return Readings(f"{base}^({exponent}{sign}{following.text})", f"{first}{sign}{following.text}")


class Readings(NamedTuple):
    """What a reader might take the text for, and what the grammar makes of it."""

    perhaps: str
    plainly: str


def side_by_side(left: Factor, powers: list[OpenPower], right: Factor, names: Names) -> Readings | None:
    """Judge two factors with no sign between them. `powers` are those with which the left one ends."""
    if not holds(right.expr):
        for power in powers:
            if _continues(power, right):
                return power.readings("*", right)
    return _as_argument(left, right, names)


def across_a_sign(
    before: str, left: Factor, powers: list[OpenPower], sign: str, right: Factor
) -> Readings | None:
    """Judge two factors with a sign between them. `before` is the / or % before the left one, if any."""
    for power in powers:
        if power.caret == "^" and sign in ("*", "/") and _runs_on(power, sign, right):
            return power.readings(sign, right)
        if _is_split_number(power.exponent, sign, right) or (
            sign == "·" and _is_number(power.exponent.tokens) and _is_number(right.tokens)
        ):
            if _is_number(right.tokens):
                whole = f"{power.base.text}^{power.exponent.text}"
                return Readings(f"{whole}.{right.text}", f"{whole}*{right.text}")
            perhaps, _ = power.readings("*", right)
            return Readings(perhaps, f"{power.base.text}^({power.exponent.text})*{right.text}")
    if before and _is_split_number(left, sign, right):
        return Readings(f"{before}({left.text}*{right.text})", f"({before}{left.text})*{right.text}")
    return None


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
    """Tell e^-a(x-1) and x^2(n+1) from a^2(1-x), x^a(1-x)^b and e^-x sin(x)."""
    base, _, exponent = power
    touches, is_signed = _touch(exponent, right), exponent.tokens[0].text in ("+", "-")
    if holds(base.expr):
        return False
    if not is_constant(exponent.expr):
        return touches
    if not is_constant(base.expr):
        return touches and is_constant(right.expr)
    if base.expr is E or (_is_number(base.tokens) and base.text != "10"):
        return True
    if base.text == "10" and not _is_number(exponent.tokens):
        return True
    return touches and (is_signed or not _is_number(exponent.tokens))


def _runs_on(power: OpenPower, sign: str, right: Factor) -> bool:
    """x^1/2, e^-x/a and e^-a*x seldom mean what they say."""
    base, _, exponent = power
    if sign == "*":
        is_rate = base.expr is E and exponent.tokens[0].text == "-" and is_constant(exponent.expr)
        return is_rate and not is_constant(right.expr) and not holds(right.expr)
    if exponent.text in ("1", "-1", "−1"):
        return base.text != "10" and is_constant(right.expr) and not holds(base.expr)
    is_call = exponent.tokens[0].kind == "name" and exponent.tokens[-1].text in CLOSERS.values()
    return base.expr is E and not (is_call or is_constant(exponent.expr)) and is_constant(right.expr)


def _is_split_number(left: Factor, sign: str, right: Factor) -> bool:
    """Say whether the two may be one number, 1.5×10^3."""
    if not (_is_number(left.tokens) and _POWER_OF_TEN.match(right.text)) or sign in (
        "/",
        "./",
        "%",
        "÷",
        "∕",
    ):
        return False
    return sign not in ("*", ".*") or ("." in left.text and "**" not in right.text)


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
        is_argument = any(token.kind == "name" for token in left.tokens)
    else:
        is_argument = _is_number(inner) and (
            left.tokens[-1].kind == "name" or holds(left.expr) or inner[-1].text == "0"
        )
    return Readings(f"the value of {left.text} at {right.text[1:-1]}", product) if is_argument else None
