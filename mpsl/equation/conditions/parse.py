"""Boundary conditions, from a name, a pair of coefficients or an equation."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from mpsl.equation.conditions.coupling import (
    COUPLED_WORDS,
    coupling_of_rows,
    is_named_coupling,
    named_coupling,
)
from mpsl.equation.conditions.linear import SIDES, Ends, Row, row_of, settled
from mpsl.equation.ends.principal import vanishing
from mpsl.equation.ends.tail import Tail
from mpsl.equation.equation import Condition, Coupling
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import compare, sign
from mpsl.formulas.exact.algebra import add, multiply, number
from mpsl.formulas.expression import ONE, ZERO, Expr
from mpsl.formulas.functions.elementary import divide
from mpsl.messages import about, suggestion
from mpsl.notation.constants import Parameters, as_equation, as_texts
from mpsl.notation.names import Names
from mpsl.notation.parser import Parser
from mpsl.notation.relations import is_relation
from mpsl.notation.sympy_text import is_sympy_relation
from mpsl.notation.tokens import NAME

_DIRICHLET = Condition(ONE, ZERO)
_NAMED = {"dirichlet": "y", "neumann": "py'"}
_FRIEDRICHS, _BY_SIZE = ("principal", "friedrichs"), ("bounded", "decaying")
_WORDS = (*_NAMED, *_FRIEDRICHS, *_BY_SIZE, *COUPLED_WORDS)
_NO_CONDITION = ("finite", "none", "regular", "natural", "limitpoint", "limitcircle")
_FORMS = "give dirichlet, neumann, a pair such as 5,8 for 5y + 8py' = 0, or an equation such as \"y'=y\""


class Setting(NamedTuple):
    """What the conditions have to know of the ends. `inverse_p` gives 1/p at a side, and is called for y'."""

    ends: Ends
    singular: tuple[Tail | None, Tail | None]
    inverse_p: Callable[[int], Expr]
    unknown: str | None = None  # its name in a whole equation
    has_own_p: bool = True  # false if p holds an integrating factor, which the user has not seen
    eigenvalue_sign: int = 1


class Conditions(NamedTuple):
    """`masses` are those at the two ends, each ZERO or proved positive."""

    left: Condition = _DIRICHLET
    right: Condition = _DIRICHLET
    masses: tuple[Expr, Expr] = (ZERO, ZERO)
    coupling: Coupling | None = None


class ProblemParameters(Parameters):
    """The parameters of a problem, whose conditions need the name y for the unknown."""

    reserved = Parameters.reserved | {"y"}


def condition_text(value: object, what: str) -> str:
    """Return the condition as the text that a problem stores."""
    if is_relation(value) if isinstance(value, str) else is_sympy_relation(value):
        return as_equation(value, what)
    text = ",".join(as_texts(value, what))
    return text.lower() if text.lower() in _WORDS else text


def parse_conditions(texts: Mapping[str, str], parameters: Names, setting: Setting) -> Conditions:
    """Read the conditions under the keys "left" and "right", where they are given."""
    given = [texts.get(name) for name in SIDES]
    named = [text for text in given if text and is_named_coupling(text)]
    rows: list[Row] = []
    for side, text in enumerate(given):
        with about(f"{SIDES[side]} condition"):
            rows.append({} if text in named else _row(text, parameters, side, setting, given[1 - side] or ""))
    is_coupled = [
        text in named or len({at for _, at in row}) > 1 for text, row in zip(given, rows, strict=True)
    ]
    if any(is_coupled):
        if tail := setting.singular[0] or setting.singular[1]:
            raise UnsupportedError(
                f"a coupled condition needs regular ends, but the problem is singular {tail.where}"
            )
        if not all(is_coupled) or (named and given[0] != given[1]):
            raise InputError(
                "a coupled condition cannot be mixed with a separated or another one: give --bc periodic or "
                "its like alone, or two equations that each join both ends"
            )
        with about("the coupled condition"):
            if named and not setting.has_own_p and compare(setting.inverse_p(0), setting.inverse_p(1)) != 0:
                raise UnsupportedError(
                    "it could join y' or the flux, which differ by the integrating factor; with y' the "
                    "eigenvalues may be complex. Give the equation in self-adjoint form"
                )
            if named:
                return Conditions(coupling=_named_coupling(named[0], parameters, setting))
            return Conditions(coupling=coupling_of_rows([_in_fluxes(row, setting) for row in rows]))
    found = []
    for side, row in enumerate(rows):
        with about(f"{SIDES[side]} condition"):
            found.append(_separated(row, side, setting, given[side]))
    (left, left_mass), (right, right_mass) = found
    return Conditions(left, right, (left_mass, right_mass))


def _named_coupling(text: str, parameters: Names, setting: Setting) -> Coupling:
    """Off its diagonal, K mixes y with the flux, so that the size of p matters."""
    coupling = named_coupling(text, parameters)
    is_mixing = any(entry is not ZERO for entry in coupling.link[1:3])
    if is_mixing and not setting.has_own_p and compare(setting.inverse_p(0), ONE) != 0:
        parameters.refuse_unless_stored(
            "K could act on y' or the flux py', which differ by the integrating factor; write the two "
            'equations, as in --left "y(b)=y(a)" --right "y\'(b)=3*y(a)+y\'(a)", or give the equation in '
            "self-adjoint form",
            "K as acting on the flux, with the integrating factor",
        )
    return coupling


def _row(text: str | None, parameters: Names, side: int, setting: Setting, other: str) -> Row:
    # The Friedrichs extension at a regular end is Dirichlet's.
    if text is None or text in _FRIEDRICHS or (setting.singular[side] and text in _BY_SIZE):
        return {} if setting.singular[side] else {("y", side): ONE}
    if text in _BY_SIZE:
        raise InputError(
            f"this end is regular, so {text} picks out no solution: all are bounded. Where p vanishes, as "
            f"for Chebyshev's polynomials, neumann gives the smooth ones; {_FORMS}"
        )
    if text in _NAMED:
        return {(_NAMED[text], side): ONE}
    if len(re.findall(r"(?<![<>!=])==?(?![^(]*\))", text)) > 1:
        raise InputError("it holds two equations; give one as --left and the other as --right")
    row = (
        row_of(text, parameters, side, setting.ends, other)
        if is_relation(text)
        else _pair(text, parameters, side)
    )
    if not row:
        raise _all_zero()
    if not is_relation(text) and len(row) > 1 and not setting.has_own_p:
        raise InputError(
            f"in {text:.40} the second number could belong to y' or to the flux; write an equation"
        )
    if len(row) > 1 and not setting.has_own_p and any(name == "py'" for name, _ in row):
        parameters.remark("the p of py' holds an integrating factor, which `describe` shows")
    return row


def _pair(text: str, parameters: Names, side: int) -> Row:
    pair = as_texts(text, "a condition")
    if len(pair) == 2 and pair[0].lower() in _WORDS:
        raise InputError("a condition is for one end; give --left and --right to make them differ")
    if len(pair) != 2:
        word = "".join(filter(str.isalpha, text.lower()))
        if word.startswith(_NO_CONDITION):
            raise InputError(
                f"unknown condition {text!r:.40}; at a singular end leave it out, or give principal"
            )
        close = suggestion(word, _WORDS) if NAME.fullmatch(text) else ""
        raise InputError(f"unknown condition {text!r:.40}{close or '; ' + _FORMS}")
    alpha, beta = (settled(Parser(entry, parameters, with_x=False).formula()) for entry in pair)
    return {key: c for key, c in ((("y", side), alpha), (("py'", side), beta)) if c is not ZERO}


def _in_fluxes(row: Row, setting: Setting) -> Row:
    """Return the row with py' in place of y'."""
    found = {(name, at): c for (name, at), c in row.items() if name != "y'"}
    for at in (0, 1):
        if slope := row.get(("y'", at)):
            found["py'", at] = settled(
                add(row.get(("py'", at), ZERO), multiply(slope, setting.inverse_p(at)))
            )
    return {key: c for key, c in found.items() if c is not ZERO}


def _separated(row: Row, side: int, setting: Setting, text: str | None) -> tuple[Condition, Expr]:
    """Return the condition and the mass at one end."""
    if any(at != side for _, at in row):
        raise InputError(f"it is written for the other end; give it as --{SIDES[1 - side]}")
    if tail := setting.singular[side]:
        met = dict(zip(("y", "y'", "py'"), vanishing(tail), strict=True)) if row else {}
        if not all(met.get(name) for name, _ in row):
            raise UnsupportedError(
                f"the problem is singular {tail.where}, where mpsl takes the principal solution (the "
                f"Friedrichs extension), and that is not proved to meet {text!r:.40}. Leave the condition "
                "out; other extensions are not supported"
            )
        return _DIRICHLET, ZERO
    if not (row := _in_fluxes(row, setting)):
        raise _all_zero()
    alpha, beta, inertia = (row.get((name, side), ZERO) for name in ("y", "py'", "λy"))
    if inertia is ZERO:
        return Condition(alpha, beta), ZERO
    if beta is ZERO or setting.ends[side] is None:
        raise UnsupportedError("a condition with the eigenvalue needs the flux py', and a finite end")
    mass = settled(multiply(number((1 - 2 * side) * setting.eigenvalue_sign), divide(inertia, beta)))
    if sign(mass) != 1:
        raise UnsupportedError(
            "this is a negative mass, and then eigenvalues may be complex; a mass m > 0 is py'=-m*lambda*y "
            "at the left end, and py'=m*lambda*y at the right"
        )
    return Condition(alpha, beta), mass


def _all_zero() -> InputError:
    return InputError("both coefficients of the condition are zero; at least one must not be")
