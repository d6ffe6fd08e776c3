"""Which name of a problem is its unknown, which its variable, and which its eigenvalue."""

import re
from collections.abc import Mapping
from itertools import product

from mpsl.errors import InputError
from mpsl.messages import about
from mpsl.notation.accents import equation_tokens
from mpsl.notation.cursor import CLOSERS, KEYWORDS
from mpsl.notation.derivatives import with_primes
from mpsl.notation.names import CONVENTIONAL_VARIABLES, Names, is_lambda
from mpsl.notation.relations import primed_names
from mpsl.notation.tokens import NAME, Token, names_in
from mpsl.notation.vocabulary import CALLED, CONSTANTS, INFINITIES, RESERVED

_USUAL_UNKNOWNS = ("y", "u", "f", "R", "psi", "ψ")
_USUAL_VARIABLES = ("x", "X", *CONVENTIONAL_VARIABLES)
_NEVER_FREE = frozenset({*RESERVED, *KEYWORDS, *INFINITIES, *CONSTANTS}) - {"x", "e"}


def assign_roles(options: Mapping[str, str], names: Names) -> None:
    """Set the `unknown`, the `variable` and the `eigenvalue` of the names, from a problem's texts."""
    names.appearing.update(*(names_in(options.get(key, "")) for key in ("interval", "left", "right")))
    names.appearing |= {token.text for token in _tokens(options, names) if token.kind == "name"}
    tokens = _tokens(options, names)  # again, now that S is known to be no spelling of s
    variable, eigenvalue = options.get("var"), options.get("eigenvalue")
    if "equation" not in options:
        if eigenvalue is not None:
            raise InputError("eigenvalue: it is a name in a whole equation, so it needs --equation")
        names.variable = _variable(variable, tokens, names)
        return
    with about("equation"):
        names.unknown = _unknown(tokens, names)
    free = _without_value(tokens, names)
    if eigenvalue is not None:
        _check_eigenvalue(eigenvalue, tokens, names, variable)
    elif spellings := list(filter(is_lambda, free)):
        eigenvalue = max(spellings, key=str.islower)
    elif len(free) == 1 and free[0] not in ("x", "X", variable, *_differentiated_by(tokens, names)):
        eigenvalue = free[0]  # even the s of y'' + s y = 0
    names.eigenvalue = eigenvalue or names.eigenvalue
    names.variable = _variable(variable, tokens, names)
    if eigenvalue is None:
        others = [name for name in free if name not in ("x", names.variable)]
        with about("equation"):
            names.eigenvalue = _only([name for name in others if name != "X" or "x" in free], tokens)


def _tokens(options: Mapping[str, str], names: Names) -> list[Token]:
    tokens: list[Token] = []
    for key in ("equation",) if "equation" in options else "qpw":
        with about(key):
            tokens += (equation_tokens if key == "equation" else with_primes)(options[key], names)
    return tokens


def _unknown(tokens: list[Token], names: Names) -> str:
    found = [name for name in dict.fromkeys(primed_names(tokens)) if name not in names.functions]
    for name, unknown in product(found, _USUAL_UNKNOWNS):
        if (factor := name.removesuffix(unknown)) != name and factor in ("x", *CONVENTIONAL_VARIABLES):
            raise InputError(
                f"{name} could be one name or {factor}*{unknown}; write a product with * or a space, and "
                "give an unknown another name"
            )
    if not found and any(token.text == "'" for token in tokens):  # as in (r u)''
        free = _without_value(tokens, names)
        found = [name for name in _USUAL_UNKNOWNS if name in free] or _with_arguments(tokens, names)
    if any(token.text == "\\" for token in tokens):
        raise InputError("LaTeX is not read; write it as in -d^2y/dx^2 + x^2 y = lambda y")
    if not any(token.text == "'" for token in tokens):
        raise InputError("no derivative was found; write the second one as y'', d^2y/dx^2 or diff(y,x,2)")
    if len(found) != 1 or found[0] in names:
        raise InputError(
            "exactly one name, the unknown, must carry primes and have no value, as in -y''=lambda*y"
        )
    return found[0]


def _with_arguments(tokens: list[Token], names: Names) -> list[str]:
    """Return the names without a meaning that stand as T(r) does."""
    called = (tokens[i].text for i in range(len(tokens)) if _argument(tokens, i) in _USUAL_VARIABLES)
    return [name for name in dict.fromkeys(called) if _is_free(name, names) and name.lower() not in CALLED]


def _argument(tokens: list[Token], at: int) -> str | None:
    """Return the x of y(x) or y''[x], for the index of y."""
    if tokens[at].kind != "name":
        return None
    while tokens[at + 1].text == "'":
        at += 1
    match tokens[at + 1 : at + 4]:
        case [opener, name, closer] if CLOSERS.get(opener.text) == closer.text and name.kind == "name":
            return name.text if opener.position <= tokens[at].stop else None
    return None


def _differentiated_by(tokens: list[Token], names: Names) -> list[str]:
    """Return the names that the text itself shows to be the variable, as in dy/du or y''(u)."""
    arguments = [_argument(tokens, i) for i, token in enumerate(tokens) if token.text == names.unknown]
    shown = filter(None, [*(token.by for token in tokens), *arguments])
    return [name for name in shown if name not in (*names, names.unknown) and name.lower() not in _NEVER_FREE]


def _variable(stated: str | None, tokens: list[Token], names: Names) -> str:
    """Take the stated or shown name, or x if it appears, or else the one usual name without a value."""
    taken = (names.unknown, names.eigenvalue, *names.functions)
    if stated is not None:
        if not NAME.fullmatch(stated) or stated in (*names, *taken):
            raise InputError(f"var: {stated!r:.40} must be a name that has no other meaning and no value")
        return stated
    if shown := _differentiated_by(tokens, names):
        return "x" if shown[0] == "X" and names.unknown != "x" else shown[0]
    used = [name for name in dict.fromkeys(t.text for t in tokens if t.kind == "name") if name not in taken]
    if names.unknown != "x" and any(name in ("x", "X") and name not in names for name in used):
        return "x"
    conventional = [name for name in used if name in CONVENTIONAL_VARIABLES]
    found = [name for name in conventional if name not in names]
    if len(found) > 1:
        raise InputError(
            f"the variable could be {found[0]} or {found[1]}; give --var for one, and --set for the other"
        )
    for name in () if found else conventional:
        if name not in set(names):  # it has a value only through the leniency about case
            given = next(other for other in names if other.lower() == name)
            names.refuse_unless_stored(
                f"{name} could be the variable or the parameter {given}, which appears nowhere else; leave "
                f"out --set {given}, or write {given} in the formula",
                f"{name} as the parameter {given}",
            )
    return found[0] if found else "t" if names.unknown == "x" else "x"


def _check_eigenvalue(name: str, tokens: list[Token], names: Names, variable: str | None) -> None:
    if not NAME.fullmatch(name) or name in (*names, *names.functions, names.unknown, variable, *RESERVED):
        raise InputError(f"eigenvalue: {name!r:.40} must be a name that has no other meaning and no value")
    if not any(token.text == name or (is_lambda(name) and is_lambda(token.text)) for token in tokens):
        raise InputError(f"eigenvalue: {name:.40} appears nowhere in the equation")


def _is_free(name: str, names: Names) -> bool:
    is_taken = (
        name in names or name in (*names.functions, names.unknown, "Eq", "i") or name.lower() in _NEVER_FREE
    )
    return name[0].isalpha() and not is_taken


def _without_value(tokens: list[Token], names: Names) -> list[str]:
    """Return the names that could be the eigenvalue. One that looks like a function comes last."""
    plain, before_bracket = list[str](), list[str]()
    for i, token in enumerate(tokens):
        name = token.text
        if token.kind != "name" or token.module or not _is_free(name, names):
            continue
        after = tokens[i + 1]
        if name in ("e", "E") and after.text == "^" and tokens[i + 2].kind != "number":  # e^-x, but not E^2
            continue
        if after.text not in CLOSERS or is_lambda(name):
            plain.append(name)
        elif name.lower() not in CALLED:
            (before_bracket if after.position == token.stop else plain).append(name)
    has_own = any(name not in _USUAL_VARIABLES for name in plain)
    return list(dict.fromkeys(plain if has_own else plain + before_bracket))


def _only(candidates: list[str], tokens: list[Token]) -> str:
    if not candidates:
        hidden = next((t.text for t in tokens if t.kind == "number" and re.search("E[-+]", t.text)), "")
        hint = f". {hidden:.40} is one number; for the eigenvalue E, write {hidden.replace('E', '*E'):.40}"
        raise InputError(
            "the eigenvalue is missing; write it as lambda, times the unknown" + hint * bool(hidden)
        )
    if len(candidates) > 1:
        listed = ", ".join(name[:20] for name in candidates[:-1][:8])
        euler = ". Euler's number is exp(1)" * any(name in ("e", "E") for name in candidates)
        raise InputError(
            f"{listed} and {candidates[-1]:.20} have no value, and only one can be the eigenvalue; give the "
            f"others by --set NAME=VALUE, or the variable by --var NAME{euler}"
        )
    return candidates[0]
