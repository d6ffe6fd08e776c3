"""Which name of a problem is its unknown, which its variable, and which its eigenvalue."""

from collections.abc import Mapping

from mpsl.equation.operator.whole_equation import unknown_of, with_primes
from mpsl.errors import InputError
from mpsl.messages import about
from mpsl.notation.cursor import CLOSERS
from mpsl.notation.names import CONVENTIONAL_VARIABLES, Names, is_lambda
from mpsl.notation.parser import CALLED, CONSTANTS, INFINITIES, KEYWORDS, RESERVED
from mpsl.notation.tokens import NAME, Token, tokenize


def assign_roles(options: Mapping[str, str], names: Names) -> None:
    """Set the `unknown`, the `variable` and the `eigenvalue` of the names, from a problem's texts."""
    stated = options.get("eigenvalue")
    if "equation" not in options:
        if stated is not None:
            raise InputError("eigenvalue: it is a name in a whole equation, so it needs --equation")
        return names.choose_variable(options.get("var"), [options[name] for name in "qpw"])
    text = with_primes(options["equation"])
    with about("equation"):
        names.unknown = unknown_of(text, names)
        tokens = tokenize(text)
    free = _without_value(tokens, names)
    if stated is not None:
        names.eigenvalue = _checked(stated, tokens, names, options.get("var"))
    elif spelling := next((name for name in free if is_lambda(name)), None):
        names.eigenvalue = spelling
    elif len(free) == 1 and free[0] in CONVENTIONAL_VARIABLES and "var" not in options:  # y'' + s y = 0
        names.eigenvalue = free[0]
    names.choose_variable(options.get("var"), [text])
    if stated is None and names.eigenvalue not in free:
        with about("equation"):
            names.eigenvalue = _only([name for name in free if not names.is_variable(name)])
    return None


def _checked(name: str, tokens: list[Token], names: Names, variable: str | None) -> str:
    if not NAME.fullmatch(name) or name in (*names, *names.functions, names.unknown, variable, *RESERVED):
        raise InputError(f"eigenvalue: {name!r:.40} must be a name that has no other meaning and no value")
    if not any(token.text == name or (is_lambda(name) and is_lambda(token.text)) for token in tokens):
        raise InputError(f"eigenvalue: {name:.40} appears nowhere in the equation")
    return name


def _without_value(tokens: list[Token], names: Names) -> list[str]:
    """Return the names that could be the eigenvalue. One that looks like a function comes last."""
    plain, before_bracket = [], []
    for i, token in enumerate(tokens[:-1]):
        name, after = token.text, tokens[i + 1]
        if token.kind != "name" or token.module or name in (*names.functions, names.unknown, "d_by_d"):
            continue
        if name in names or name.lower() in (*(RESERVED - {"x"}), *KEYWORDS, *INFINITIES):
            continue
        if name.lower() in CONSTANTS and (name.lower() != "e" or _is_exponential(tokens[i + 1 : i + 3])):
            continue
        if after.text not in CLOSERS or is_lambda(name):
            plain.append(name)
        elif name.lower() not in CALLED:
            (before_bracket if after.position == token.stop else plain).append(name)
    has_own = any(name not in ("x", "X", *CONVENTIONAL_VARIABLES) for name in plain)
    return list(dict.fromkeys(plain if has_own else plain + before_bracket))


def _is_exponential(following: list[Token]) -> bool:
    """Tell e^x and e^(-1/x) from E and E^2, which could be an energy or a charge."""
    return following[0].text == "^" and following[1].kind != "number"


def _only(candidates: list[str]) -> str:
    if not candidates:
        raise InputError("the eigenvalue is missing; write it as lambda, times the unknown")
    if len(candidates) > 1:
        listed = ", ".join(name[:20] for name in candidates[:-1][:8])
        euler = ". Euler's number is exp(1)" * any(name in ("e", "E") for name in candidates)
        raise InputError(
            f"{listed} and {candidates[-1]:.20} have no value, and only one can be the eigenvalue; give the "
            f"others by --set NAME=VALUE, or the variable by --var NAME{euler}"
        )
    return candidates[0]
