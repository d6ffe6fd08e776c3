"""The user's formula under an integral: its text, and its kernel against the weight."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from mpsl.arithmetic.bounds import Undecided
from mpsl.equation.conditions.coupling import multiplier
from mpsl.equation.conditions.linear import Ends
from mpsl.equation.conditions.parse import ProblemParameters
from mpsl.equation.equation import Equation
from mpsl.equation.operator.self_adjoint import is_zero
from mpsl.equation.pieces.breaks import cut_at_points, order, piecewise, tables_in
from mpsl.equation.pieces.deltas import Delta, jumps_between, split_deltas
from mpsl.equation.pieces.symmetry import is_even
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import compare, show
from mpsl.formulas.exact.algebra import MINUS_ONE, VARIABLE, add, multiply, number, subtract
from mpsl.formulas.expression import ONE, Expr
from mpsl.formulas.functions.elementary import power
from mpsl.messages import about
from mpsl.notation.constants import as_text
from mpsl.notation.names import Names
from mpsl.notation.parser import Parser
from mpsl.problem.data.functions import read_data
from mpsl.problem.problem import Problem, equation_of
from mpsl.shooting.integrals.kernel import FLUX, Kernel, PointTerm, Y, delta_at_an_end
from mpsl.shooting.integrals.layers import ends_of, in_order
from mpsl.shooting.integrals.products import masses_of
from mpsl.shooting.modes.names import names_for_new_text


class Operator:
    """`formula` times y, or times y' if `component` is FLUX. `options` are its own, as JSON holds them."""

    def __init__(self, of: object, problem: Problem, options: Mapping[str, Any]) -> None:
        self.text = as_text(of, "of")
        own = ProblemParameters(options.get("set")).texts
        if shared := own.keys() & problem.set.keys():
            raise InputError(f"set: {min(shared):.40} is a parameter of the problem; change it there")
        names = names_for_new_text(problem, own)
        rule = options.get("interpolate"), options.get("extrapolate")
        data, columns, lines = map(options.get, ("data", "data_columns", "data_lines"))
        tables = read_data(data, columns, lines, *rule, [self.text])
        if shared := tables.keys() & names.functions.keys():
            raise InputError(f"data: {min(shared):.40} is a function of the problem; change it there")
        names.define(names.functions | {name: table.function for name, table in tables.items()})
        with about("of"):
            self.formula, self.component = _parsed(self.text, names)
        used = {table.name for table in tables_in(self.formula)}
        if idle := [name for name in own if name in names.unused()] + sorted(tables.keys() - used):
            raise InputError(f"{idle[0]:.40} appears neither in the problem nor in --of; check its spelling")
        self.remarks = [*(f"{name} = {text}" for name, text in own.items()), *names.remarks]
        self.remarks += [table.read_back for table in tables.values()]
        self.options: dict[str, Any] = {"set": own} if own else {}
        if tables:
            self.options["data"] = {name: [list(table.xs), list(table.ys)] for name, table in tables.items()}
            self.options |= {key: options[key] for key in ("interpolate", "extrapolate") if options.get(key)}

    def kernel(self, problem: Problem, other: Problem | None) -> Kernel | None:
        """Return w times the formula, over p for a slope, where both intervals are, if anywhere.

        The rows belong to `other`. An expansion has none.
        """
        equation = equation_of(problem)
        equations = [equation] if other is None else [equation, equation_of(other)]
        if (ends := _common_ends(equation, equations[-1])) is None:
            _refuse_a_shared_mass(*equations)
            return None
        if other not in (None, problem):
            _require_same_weight(equation, equations[-1], ends)
        factors = [split_deltas(equation.formulas["w"])[0], self.formula]
        factors += [power(equation.formulas["p"], MINUS_ONE)] * (self.component == FLUX)
        masses = _within(masses_of(equation), ends)
        with about("of"):
            if self.component == FLUX and (masses or split_deltas(self.formula)[1]):
                raise UnsupportedError("d/dx cannot be taken at a point mass or a delta, where y' may jump")
            at_masses = [(x, multiply(mass, self._value_at(x))) for x, mass in masses]
            kernel = Kernel(multiply(*factors), ends, equation, at_masses)
            self._refuse_doubtful_points(kernel, [x for x, _ in masses], equations)
            return kernel

    def _refuse_doubtful_points(self, kernel: Kernel, masses: list[Expr], equations: list[Equation]) -> None:
        """A delta or a mass takes one value of the rest of the integrand, which must not jump there."""
        a, b, turn = kernel.points[0], kernel.points[-1], _sign_across_seam(equations)
        for delta in jumps_between({"q": split_deltas(self.formula)[1]}, a, b):
            if _is_among(delta.x, masses):
                raise InputError(
                    f"its delta at x = {show(delta.x)} meets a point mass, and has no value there"
                )
            if turn != 1 and _is_among(delta.x, filter(None, kernel.ends)):
                raise delta_at_an_end(delta.x)
        is_mass_at_seam = equations[0].coupling and _is_among(a, masses) and _is_among(b, masses)
        if is_mass_at_seam and compare(self._value_at(a), multiply(number(turn), self._value_at(b))) != 0:
            raise InputError(
                f"the integrand jumps at the point mass where the ring closes, so its value at x = {show(a)} "
                f"or that at x = {show(b)} could be meant; shift the interval"
            )

    def parity(self, kernel: Kernel, middle: Expr) -> int:
        """Return 1 if it is proved to keep the parity about the middle, -1 to flip it, and else 0."""
        if split_deltas(self.formula)[1] or kernel.is_endless:
            return 0
        # Two last branches that mirror each other do so out to infinity, since they are analytic.
        points = in_order([*kernel.points, *(subtract(add(middle, middle), x) for x in kernel.points)])
        for side, factor in ((1, ONE), (-1, subtract(VARIABLE, middle))):
            with suppress(Undecided, InputError):
                formula = piecewise(multiply(factor, self.formula), points[0], points[-1])
                formula = cut_at_points(formula, points[1:-1])
                if is_even(formula.points, [formula.branches]):
                    return -side if self.component == FLUX else side
        return 0

    def _value_at(self, x: Expr) -> Expr:
        probe = Delta(split_deltas(self.formula)[0], subtract(VARIABLE, x))
        return jumps_between({"q": [probe]}, subtract(x, ONE), add(x, ONE))[0].q


def _parsed(text: str, names: Names) -> tuple[Expr, int]:
    """Read a formula, or d/dx alone or after a factor."""

    def parse(own: str) -> Expr:
        return Parser(own, names, with_x=True, with_deltas=True).formula("of")

    variable = names.variable
    if not (match := re.search(rf"(?<![^\W\d])[d∂] ?/ ?[d∂](?:x|{re.escape(variable)})(?!\w)", text)):
        if re.search(r"(?<![^\W\d])d\^?[2-9²] ?/ ?d", text):
            raise UnsupportedError(
                "only a first derivative is supported; the equation gives y'' from y and y'"
            )
        return parse(text), Y
    before = text[: match.start()].strip()
    before += "*" if re.search(r"[\w)\]}]$", before) else ""
    # It is a factor of the whole only if a 0 in its place leaves nothing.
    if text[match.end() :].strip() or before.endswith("/") or not is_zero(parse(f"{before}0")):
        raise UnsupportedError(
            f"d/d{variable} must come last, alone or after one factor, as in (1+{variable})*d/d{variable}; "
            "add up the elements of a sum afterwards"
        )
    return parse(f"{before}1"), FLUX


def _common_ends(one: Equation, other: Equation) -> Ends | None:
    lefts, rights = (in_order(filter(None, own)) for own in zip(ends_of(one), ends_of(other), strict=True))
    a, b = lefts[-1] if lefts else None, rights[0] if rights else None
    return None if a is not None and b is not None and order(a, b) >= 0 else (a, b)


def _sign_across_seam(equations: list[Equation]) -> int:
    """Return ±1 if a product of their eigenfunctions is that many times as large at b as at a, or else 0."""
    sign, ends = 1, ends_of(equations[0])
    for equation in equations:
        if not (equation.coupling and equation.coupling.is_plain) or any(
            x is None or y is None or order(x, y) for x, y in zip(ends, ends_of(equation), strict=True)
        ):
            return 0
        sign *= multiplier(equation.coupling)
    return sign


def _is_among(x: Expr, points: Iterable[Expr]) -> bool:
    return any(not order(x, point) for point in points)


def _refuse_a_shared_mass(one: Equation, other: Equation) -> None:
    """Intervals that only touch may both have a mass there."""
    for x, _ in masses_of(one):
        if _is_among(x, (y for y, _ in masses_of(other))):
            raise InputError(
                f"with: the intervals share only the mass at x = {show(x)}, which may count or not"
            )


def _within(terms: list[PointTerm], ends: Ends) -> list[PointTerm]:
    a, b = ends
    return [
        (x, size) for x, size in terms if (a is None or order(a, x) <= 0) and (b is None or order(x, b) <= 0)
    ]


def _require_same_weight(one: Equation, other: Equation, ends: Ends) -> None:
    mine, theirs = (_within(masses_of(equation), ends) for equation in (one, other))
    agrees = len(mine) == len(theirs) and all(
        compare(x, y) == 0 for pair in zip(mine, theirs, strict=True) for x, y in zip(*pair, strict=True)
    )
    difference = subtract(*(split_deltas(equation.formulas["w"])[0] for equation in (one, other)))
    if agrees and not is_zero(difference):
        kernel = Kernel(difference, ends, one)
        formula = piecewise(difference, kernel.points[0], kernel.points[-1])
        # The last branches reach into the tails, so they are zero out to infinity if they are zero at all.
        agrees = not kernel.is_endless and all(map(is_zero, formula.branches))
    if not agrees:
        raise InputError(
            "with: the two weights must be the same where both intervals are, and they are not proved to be"
        )
