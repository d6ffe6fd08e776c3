"""The user's formula under an integral: its text, and its kernel against the weight."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from mpsl.arithmetic.bounds import Undecided
from mpsl.equation.conditions.linear import Ends
from mpsl.equation.conditions.parse import ProblemParameters
from mpsl.equation.equation import Equation
from mpsl.equation.operator.self_adjoint import is_zero
from mpsl.equation.pieces.breaks import cut_at_points, order, piecewise, tables_in
from mpsl.equation.pieces.deltas import Delta, jumps_between, split_deltas
from mpsl.equation.pieces.symmetry import is_even
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import compare, show
from mpsl.formulas.exact.algebra import MINUS_ONE, VARIABLE, add, multiply, subtract
from mpsl.formulas.expression import ONE, Expr
from mpsl.formulas.functions.elementary import power
from mpsl.messages import about
from mpsl.notation.constants import as_text
from mpsl.notation.parser import Parser
from mpsl.problem.data.functions import read_data
from mpsl.problem.problem import Problem, equation_of
from mpsl.shooting.integrals.kernel import FLUX, Kernel, PointTerm, Y
from mpsl.shooting.integrals.layers import ends_of, in_order
from mpsl.shooting.integrals.products import masses_of
from mpsl.shooting.modes.names import names_for_new_text

# The options that give the formula parameters and data of its own.
OWN_OPTIONS = ("set", "data", "interpolate", "extrapolate", "data_columns", "data_lines")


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
            text, self.component = _without_derivative(self.text, names.variable)
            self.formula = Parser(text, names, with_x=True, with_deltas=True).formula("of")
        used = {table.name for table in tables_in(self.formula)}
        if idle := [name for name in own if name in names.unused()] + sorted(tables.keys() - used):
            raise InputError(f"{idle[0]:.40} appears neither in the problem nor in --of; check its spelling")
        self.remarks = [*(f"{name} = {text}" for name, text in own.items()), *names.remarks]
        self.remarks += [table.read_back for table in tables.values()]
        self.options: dict[str, Any] = {"set": own} if own else {}
        if tables:
            self.options["data"] = {name: [list(table.xs), list(table.ys)] for name, table in tables.items()}
            self.options |= {key: options[key] for key in ("interpolate", "extrapolate") if options.get(key)}

    def kernel(self, problem: Problem, other: Problem) -> Kernel | None:
        """Return w times the formula, over p for a slope, where both intervals are, if anywhere."""
        equation = equation_of(problem)
        if (ends := _common_ends(equation, equation_of(other))) is None:
            return None
        if other is not problem:
            _require_same_weight(equation, equation_of(other), ends)
        factors = [split_deltas(equation.formulas["w"])[0], self.formula]
        factors += [power(equation.formulas["p"], MINUS_ONE)] * (self.component == FLUX)
        masses = _within(masses_of(equation), ends)
        with about("of"):
            if self.component == FLUX and (masses or split_deltas(self.formula)[1]):
                raise UnsupportedError("d/dx cannot be taken at a point mass or a delta, where y' may jump")
            at_masses = [(x, multiply(mass, self._value_at(x))) for x, mass in masses]
            kernel = Kernel(multiply(*factors), ends, equation, at_masses)
            for x, _ in kernel.point_terms[: -len(masses)] if masses else ():
                if any(not order(x, place) for place, _ in masses):
                    raise InputError(f"its delta at x = {show(x)} meets a point mass, and has no value there")
            return kernel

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


def _without_derivative(text: str, variable: str) -> tuple[str, int]:
    """Read d/dx, alone or after a factor."""
    derivative = re.compile(rf"(?<![^\W\d])[d∂] ?/ ?[d∂](?:x|{re.escape(variable)})(?!\w)")
    if not (match := derivative.search(text)):
        if re.search(r"(?<![^\W\d])d\^?[2-9²] ?/ ?d", text):
            raise UnsupportedError(
                "only a first derivative is supported; the equation gives y'' from y and y'"
            )
        return text, Y
    factor = text[: match.start()].strip().removesuffix("*")
    outside = factor
    while (shorter := re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "1", outside)) != outside:
        outside = shorter
    if text[match.end() :].strip() or re.search(r"(?<![*^/])(?<![\d.][eE])[-+]|[<>=]|/$", outside[1:]):
        raise UnsupportedError(
            f"d/d{variable} must come last, alone or after one factor, as in (1+{variable})*d/d{variable}; "
            "add up the elements of a sum afterwards"
        )
    return factor + "1" * (factor in ("", "-", "+")), FLUX


def _common_ends(one: Equation, other: Equation) -> Ends | None:
    lefts, rights = (in_order(filter(None, own)) for own in zip(ends_of(one), ends_of(other), strict=True))
    a, b = lefts[-1] if lefts else None, rights[0] if rights else None
    return None if a is not None and b is not None and order(a, b) >= 0 else (a, b)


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
