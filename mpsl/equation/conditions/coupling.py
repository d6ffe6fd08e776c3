"""Conditions that join the two ends: (y, p y')(b) = exp(iθ) K (y, p y')(a), with det K = 1."""

import re
from collections.abc import Mapping, Sequence

from mpsl.equation.conditions.linear import Row, settled
from mpsl.equation.equation import Condition, Coupling
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import compare, decided, show, sign, simplify
from mpsl.formulas.exact.algebra import MINUS_ONE, add, multiply, negate, number, subtract
from mpsl.formulas.expression import ONE, ZERO, Expr
from mpsl.formulas.functions.elementary import call, divide
from mpsl.notation.constants import as_texts, parse_constant

COUPLED_WORDS = ("periodic", "antiperiodic")

_IDENTITY = (ONE, ZERO, ZERO, ONE)
_BLOCH = (1, "bloch(theta)")
# How many constants each name takes, and how it is written.
_FORMS = {
    "periodic": (0, "periodic"),
    **dict.fromkeys(("antiperiodic", "semiperiodic"), (0, "antiperiodic")),
    **dict.fromkeys(("bloch", "floquet", "quasiperiodic"), _BLOCH),
    "coupled": (4, "coupled(k11,k12,k21,k22)"),
}
_CALL = re.compile(r"([A-Za-z _-]+)(?:[(\[](.*)[)\]])?")


def is_named_coupling(text: str) -> bool:
    return _name_and_arguments(text)[0] in _FORMS


def named_coupling(text: str, parameters: Mapping[str, Expr]) -> Coupling:
    name, inner = _name_and_arguments(text)
    count, form = _FORMS[name]
    arguments = [parse_constant(entry, name, parameters) for entry in as_texts(inner, name)] if inner else []
    if len(arguments) != count:
        raise InputError(f"write {form}, not {text!r:.40}")
    if count == 4:
        return _coupling(arguments, ONE)
    return _coupling(
        _IDENTITY, call("cos", *arguments) if count else ONE if name == "periodic" else MINUS_ONE
    )


def coupling_of_rows(rows: Sequence[Row]) -> Coupling:
    """Solve A (y, p y')(a) + B (y, p y')(b) = 0 for the right end."""
    if any(name == "λy" for row in rows for name, _ in row):
        raise UnsupportedError("it cannot depend on the eigenvalue; write a mass as a delta in w")
    A, B = ([row.get((name, at), ZERO) for row in rows for name in ("y", "py'")] for at in (0, 1))
    if (determinant := settled(_determinant(B))) is ZERO:
        raise InputError("the two equations must fix both y and py' at one end from those at the other")
    (a, b, c, d), (e, f, g, h) = A, B
    products = [(f, c, h, a), (f, d, h, b), (g, a, e, c), (g, b, e, d)]
    return _coupling(
        [divide(subtract(multiply(s, t), multiply(u, v)), determinant) for s, t, u, v in products], ONE
    )


def multiplier(coupling: Coupling) -> int:
    """Return exp(iθ) if it is real, and 0 if not."""
    sides = [
        side for side in (1, -1) if not decided(compare(coupling.cosine, number(side)), "theta is 0 or pi")
    ]
    return sides[0] if sides else 0


def mirrored_conditions(coupling: Coupling, parity: int) -> tuple[Condition, Condition] | None:
    """Return what a real coupling asks of an even (1) or odd (-1) function, if reflection keeps it."""
    a, b, c, d = coupling.link
    if compare(a, d) != 0:
        return None
    # (y, f)(b) = parity · (y, -f)(a). The two rows are proportional, since a² - b c = 1, and not both zero.
    s = number(parity * multiplier(coupling))
    rows = [(subtract(a, s), negate(b)), (c, negate(add(a, s)))]
    alpha, beta = next(row for row in ([settled(x) for x in row] for row in rows) if row != [ZERO, ZERO])
    return Condition(alpha, beta), Condition(alpha, negate(beta))


def _name_and_arguments(text: str) -> tuple[str, str]:
    match = _CALL.fullmatch(text)
    return ("".join(filter(str.isalpha, match[1].lower())), match[2] or "") if match else ("", "")


def _determinant(matrix: Sequence[Expr]) -> Expr:
    return subtract(multiply(matrix[0], matrix[3]), multiply(matrix[1], matrix[2]))


def _coupling(K: Sequence[Expr], cosine: Expr) -> Coupling:
    if decided(compare(determinant := _determinant(K), ONE), "det K is 1"):
        raise InputError(
            f"(y, py')(b) = K (y, py')(a) needs det K = 1 for real eigenvalues, "
            f"but det K = {show(simplify(determinant))}"
        )
    k11, k12, k21, k22 = map(settled, K)
    # The link is ±K⁻¹, and its sign goes into θ too.
    side = number(decided(sign(k22 if k12 is ZERO else negate(k12)), "a coefficient is zero"))
    a, b, c, d = (multiply(side, x) for x in (k22, negate(k12), negate(k21), k11))
    return Coupling((a, b, c, d), simplify(multiply(side, cosine)))
