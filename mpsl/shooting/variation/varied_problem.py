"""A problem read again, with one parameter kept as a node of its trees."""

from functools import cached_property

from mpsl.equation.conditions.linear import SIDES, Ends, row_of
from mpsl.equation.conditions.parse import Conditions, ProblemParameters, Setting, parse_conditions
from mpsl.equation.operator.coefficients import read_coefficients
from mpsl.equation.pieces.assembly import inverse_p_at_end
from mpsl.equation.pieces.breaks import cut_at_zeros, piecewise
from mpsl.equation.pieces.deltas import Delta, split_deltas
from mpsl.equation.pieces.infinity import inverse_p_at_infinity
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import compare, show, sign
from mpsl.formulas.exact.algebra import MINUS_ONE, add, multiply, number, subtract
from mpsl.formulas.expression import ONE, ZERO, Expr
from mpsl.formulas.functions.calculus import divisors
from mpsl.formulas.functions.elementary import divide, power
from mpsl.formulas.functions.variation import Varied, at_point, at_value, by_parameter, by_variable, varies
from mpsl.notation.constants import parse_constant
from mpsl.notation.relations import is_relation
from mpsl.problem.problem import Problem, equation_of, parameters_of
from mpsl.shooting.integrals.layers import ends_of
from mpsl.shooting.modes.names import texts_of, with_roles
from mpsl.shooting.variation.steps import crosses_a_step


class VariedParameters(ProblemParameters):
    """The parameter `name` is a Varied. So are those that are defined through it."""

    def __init__(self, problem: Problem, name: str) -> None:
        super().__init__(problem.set)
        self._varied, self.value = name, parameters_of(problem)[name]

    def __getitem__(self, spelling: str) -> Expr:
        value = super().__getitem__(spelling)
        return Varied(self.value).expr if self._name(spelling) == self._varied else value


class VariedProblem:
    """`smooth` holds 1/p, q and w without their deltas, under the keys "p", "q" and "w".

    At the parameter's value, they are those of `equation`.
    """

    def __init__(self, problem: Problem, name: str) -> None:
        self.equation, self._texts = equation_of(problem), texts_of(problem)
        for text, end in zip(problem.interval, ends_of(self.equation), strict=True):
            if end is None and text.strip("+-() ") == name:
                raise InputError("its value is infinite")
        self._names = with_roles(VariedParameters(problem, name), problem)
        self.value = self._names.value
        left, right = (
            None if end is None else parse_constant(text, "interval", self._names)
            for text, end in zip(problem.interval, ends_of(self.equation), strict=True)
        )
        self.ends: Ends = left, right
        self._stated = read_coefficients(self._texts, self._names, self.ends)
        if self._stated.eigenvalue != self.equation.eigenvalue:
            raise InputError("the equation changes its kind with it")
        factor = self._integrating_constant(p := self._stated.trees["p"])
        # The size of an integrating factor is a convention, which need not be smooth in the parameter.
        self._has_smooth_flux = self._stated.has_own_p or not (varies(p) or compare(factor, ONE) != 0)
        self.smooth: dict[str, Expr] = {}
        self.deltas: dict[str, list[Delta]] = {}
        for key, tree in self._stated.trees.items():
            self.smooth[key], self.deltas[key] = split_deltas(multiply(factor, tree))
        self.smooth["p"] = power(self.smooth["p"], MINUS_ONE)

    @cached_property
    def conditions(self) -> Conditions:
        """Their coefficients are right to first order in the parameter."""
        left, right = (
            end.tail if end and not end.tail.is_regular else None for end in self.equation.open_ends
        )
        stated = self._stated
        setting = Setting(
            self.ends,
            (left, right),
            self._inverse_p,
            stated.unknown,
            stated.has_own_p,
            stated.eigenvalue.sign,
        )
        try:
            return self._conditions_in(setting)
        except InputError:  # y(2) may name the end L = 2
            return self._conditions_in(setting._replace(ends=ends_of(self.equation)))

    def _conditions_in(self, setting: Setting) -> Conditions:
        texts = [self._texts.get(name) or "" for name in SIDES]
        for side, text in enumerate(texts):
            if not self._has_smooth_flux and is_relation(text):
                row = row_of(text, self._names, side, setting.ends, texts[1 - side])
                if "py'" in (unknowns := {name for name, _ in row}) and len(unknowns) > 1:
                    raise UnsupportedError(
                        f"the p of py' in the {SIDES[side]} condition holds an integrating factor, whose "
                        "size may jump with it; write the condition with y'"
                    )
        return parse_conditions(self._texts, self._names, setting)

    def _integrating_constant(self, p: Expr) -> Expr:
        """Two self-adjoint forms of one equation differ by a constant factor. Return that factor."""
        own, other = self.equation.formulas["p"], at_value(p)
        if own == other:
            return number(1)
        piece = self.equation.pieces[0]
        x = add(piece.a, divide(subtract(piece.b, piece.a), number(3)))
        return divide(*(at_point(piecewise(tree, piece.a, piece.b).branches[0], x) for tree in (own, other)))

    def _inverse_p(self, side: int) -> Expr:
        """Return the tangent, in the parameter, of 1/p at an end."""
        end, piece, P = self.ends[side], self.equation.pieces[-side], self.smooth["p"]
        if end is None:
            inverse_p_at_infinity()
        if crosses_a_step(P, end):
            raise UnsupportedError(
                f"a step or a kink of p passes the end x = {show(at_value(end))}, where y' depends on p, so "
                "the slopes of the eigenvalue on the two sides may differ. Write the condition with py'"
            )

        def at_end(tree: Expr) -> Expr:
            return at_point(piecewise(at_value(tree), piece.a, piece.b).branches[-side], at_value(end))

        if varies(P) and not all(sign(at_end(u)) for u in divisors(P)):
            raise UnsupportedError(
                f"near this value p may be zero or infinite at x = {show(at_value(end))}; write py' for y'"
            )
        value = inverse_p_at_end(cut_at_zeros(piecewise(self.equation.formulas["p"], piece.a, piece.b)), side)
        rate = at_value(add(by_parameter(P), multiply(by_parameter(end), by_variable(P))))
        if rate is ZERO:
            return value
        try:
            slope = at_end(rate)
        except InputError:
            raise UnsupportedError(
                f"the derivative of p by it has no plain value at x = {show(at_value(end))}; write py' for y'"
            ) from None
        return add(value, multiply(slope, subtract(Varied(self.value).expr, self.value)))
