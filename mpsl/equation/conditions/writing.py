"""The conditions of an Equation as text again, whatever way they were stated in."""

from collections.abc import Sequence

from mpsl.equation.equation import Coupling, Equation
from mpsl.formulas.decisions import compare, show, sign, simplify
from mpsl.formulas.exact.algebra import MINUS_ONE, multiply, negate, number
from mpsl.formulas.expression import ONE, ZERO, Expr
from mpsl.formulas.functions.elementary import OF_ONE


def written_conditions(equation: Equation, points: Sequence[str]) -> list[str]:
    """Return α y + β py' = 0 for each regular end, or the two equations that join the ends."""
    if equation.coupling:
        return _joined(equation.coupling, *points)
    found = []
    for side, (condition, x) in enumerate(zip((equation.left, equation.right), points, strict=True)):
        terms = [(condition.alpha, f"y({x})"), (condition.beta, f"py'({x})")]
        if mass := equation.jumps.get(side * len(equation.pieces)):
            inertia = multiply(number((1 - 2 * side) * equation.eigenvalue.sign), condition.beta, mass.w)
            terms.append((inertia, f"{equation.eigenvalue.raised} y({x})"))
        if not equation.is_singular(side):
            found.append(f"{_combination(terms)} = 0")
    return found


def _joined(coupling: Coupling, a: str, b: str) -> list[str]:
    """(y, py')(b) is exp(iθ) times the inverse of the link, applied to (y, py')(a)."""
    k22, k12, k21, k11 = coupling.link
    real = next((side for side in (ONE, MINUS_ONE) if compare(coupling.cosine, side) == 0), None)
    found = []
    for name, row in (("y", (k11, negate(k12))), ("py'", (negate(k21), k22))):
        text = _combination(
            [(multiply(real or ONE, c), f"{n}({a})") for c, n in zip(row, ("y", "py'"), strict=True)]
        )
        if real is None:
            text = f"exp(±i*{show(OF_ONE['acos'](coupling.cosine))}) ({text})"
        found.append(f"{name}({b}) = {text}")
    return found


def _combination(terms: list[tuple[Expr, str]]) -> str:
    text = ""
    for c, name in terms:
        if (c := simplify(c)) != ZERO:
            is_negative = sign(c) == -1
            size = simplify(negate(c)) if is_negative else c
            shown = "" if size == ONE else f"({show(size)}) " if "/" in show(size) else f"{show(size)} "
            text += (" - " if is_negative else " + ") + shown + name
    return text.removeprefix(" + ") if text.startswith(" + ") else "-" + text.removeprefix(" - ")
