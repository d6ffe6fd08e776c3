"""The form whose value at a normalised eigenfunction is the derivative of its eigenvalue.

It is ∫ (Dq - λ Dw) y² - D(1/p) f², with D the rate along a flow, plus a term for each condition.
"""

from collections.abc import Sequence

from flint import arb

from mpsl.equation.conditions.coupling import multiplier
from mpsl.equation.equation import Equation
from mpsl.equation.pieces.deltas import Delta, jumps_between, without_ends
from mpsl.errors import UnsupportedError
from mpsl.formulas.decisions import compare, decided, sign
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import add, multiply
from mpsl.formulas.expression import ZERO, Call, Expr
from mpsl.formulas.functions.elementary import call, divide
from mpsl.formulas.functions.variation import at_value, by_parameter, by_variable, varies
from mpsl.shooting.counting.probe import Baseline
from mpsl.shooting.integrals.kernel import Kernel, PointTerm
from mpsl.shooting.integrals.layers import ends_of
from mpsl.shooting.matrices import Vector, apply
from mpsl.shooting.variation.motion import flow_of, velocity_of_zero
from mpsl.shooting.variation.varied_problem import VariedProblem
from mpsl.shooting.variation.weightless import stays_weightless
from mpsl.shooting.window import Window

# (y, f) at the left end and at the right end.
EndValues = tuple[Vector, Vector]


class Rates:
    """`kernels` has the rates of 1/p, q and w that are not zero, under the keys "p", "q" and "w"."""

    def __init__(self, problem: VariedProblem, window: Window, baseline: Baseline) -> None:
        self.value, equation = problem.value, problem.equation
        flow, conditions, ends = flow_of(problem, window), problem.conditions, ends_of(equation)
        masses: list[PointTerm] = [
            (end, _rate(mass))
            for end, mass in zip(ends, conditions.masses, strict=True)
            if end and varies(mass)
        ]
        if baseline.zeros and not stays_weightless(problem):
            raise UnsupportedError(
                "the solutions oscillate where w is zero. If it gives them a weight there, eigenvalues come "
                "in from minus infinity, so that all the indices shift"
            )
        self.kernels: dict[str, Kernel] = {}
        for key, density in problem.smooth.items():
            deltas = list(map(_rate_of_delta, problem.deltas[key]))
            if equation.coupling:
                _require_one_rate_at_the_seam(deltas, equation)
            formula = add(flow.rate(density), *(multiply(size, Call("delta", u)) for size, u in deltas))
            if formula is not ZERO or (key == "w" and masses):
                self.kernels[key] = Kernel(formula, ends, equation, masses if key == "w" else ())
        self._slopes: dict[int, Expr] = {}  # of α/β, by side
        for side, condition in enumerate((conditions.left, conditions.right)):
            if varies(condition.beta) and not decided(
                sign(at_value(condition.beta)), "a coefficient is zero"
            ):
                raise UnsupportedError(
                    "at this value a condition becomes Dirichlet's. Beside it one more eigenvalue may come "
                    "in from minus infinity, so that all the indices shift"
                )
            if condition.beta is not ZERO and varies(ratio := divide(condition.alpha, condition.beta)):
                self._slopes[side] = _rate(ratio)
        self._coupling, varied = equation.coupling, conditions.coupling
        self._link = list(map(_rate, varied.link)) if varied and any(map(varies, varied.link)) else None
        self.cosine = _rate(varied.cosine) if varied and varies(varied.cosine) else None
        # With q = 0 and conditions that stay, a constant remains an eigenfunction if it is one.
        self.keeps_constants = problem.smooth["q"] is ZERO and not (
            problem.deltas["q"] or self._slopes or self._link or self.cosine
        )

    def at_ends(self, one: EndValues, other: EndValues) -> list[arb]:
        """Return the terms of the conditions, for two real functions. A Bloch angle has `of_angle` too."""
        terms = [
            (2 * side - 1) * constant(slope) * one[side][0] * other[side][0]
            for side, slope in self._slopes.items()
        ]
        if self._coupling and self._link:
            y, f = apply(list(map(constant, self._coupling.link)), one[1])
            dy, df = apply(list(map(constant, self._link)), other[1])
            terms += [y * df, -f * dy]
        return terms

    def of_angle(self, parts: Sequence[EndValues]) -> list[arb]:
        """Return the term of a Bloch angle, from the real and the imaginary part of the eigenfunction.

        At a multiple of π the cosine is stationary, and there is no term.
        """
        if self.cosine is None or self._coupling is None or multiplier(self._coupling):
            return []
        ((y, f), _), ((Y, F), _) = parts
        cosine = constant(self._coupling.cosine)
        return [2 * constant(self.cosine) / (1 - cosine * cosine).sqrt() * (f * Y - F * y)]


def _rate(expr: Expr) -> Expr:
    return at_value(by_parameter(expr))


def _require_one_rate_at_the_seam(deltas: list[Delta], equation: Equation) -> None:
    """A delta that is written at both ends of a ring counts once, so its two sizes must stay equal."""
    a, b = equation.pieces[0].a, equation.pieces[-1].b
    _, at_ends = without_ends(jumps_between({"q": deltas}, a, b), a, b)
    if at_ends and compare(at_ends[0].q, at_ends[-1].q) != 0:
        raise UnsupportedError("it changes the deltas at the two ends unequally; write that delta once")


def _rate_of_delta(delta: Delta) -> Delta:
    """Return a delta at the same points, whose size is the rate at which this one's changes as it moves."""
    slope = call("abs", by_variable(delta.argument))
    size, velocity = divide(delta.factor, slope), velocity_of_zero(delta.argument)
    rate = add(by_parameter(size), ZERO if velocity is ZERO else multiply(velocity, by_variable(size)))
    return Delta(at_value(multiply(rate, slope)), at_value(delta.argument))
