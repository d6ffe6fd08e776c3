"""The Galerkin eigenfunction z_N, to compare with the true one."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from typing import Any

from flint import arb

from mpsl.arithmetic.ball import GUARD_DIGITS, Ball, certified_ball, enclosing_ball
from mpsl.arithmetic.bounds import Undecided, estimated_log2
from mpsl.arithmetic.precision import bits_for_digits, working_precision
from mpsl.errors import InputError
from mpsl.formulas.decisions import compare
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import add, multiply, negate
from mpsl.formulas.expression import ZERO
from mpsl.galerkin.correction import LEFT, end_value
from mpsl.galerkin.eigenpairs import eigenpairs_at
from mpsl.galerkin.model import Model, model_of
from mpsl.galerkin.number_kinds import Balls
from mpsl.galerkin.retry import missing_bits, with_enough_precision
from mpsl.galerkin.size_limits import check_indices, check_memory, check_size
from mpsl.notation.constants import as_text, parse_constant
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem, as_problem, parameters_of
from mpsl.request import DEFAULT_DIGITS, MAX_EIGENFUNCTION_INDEX, check_digits, whole_number


@stable_pickle
@dataclass(frozen=True)
class GalerkinEigenfunction:
    """The polynomial z_N, with ∫z_N² dx = 1 and positive just inside the left end.

    `coefficients` are those of the Legendre polynomials P_j(t), where x = c + h t.
    """

    problem: Problem
    N: int
    k: int
    digits: int
    coefficients: tuple[Ball, ...] = field(repr=False)

    @cached_property
    def _model(self) -> Model:
        return model_of(self.problem)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_model"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        vars(self).pop("_model", None)  # format 1 stored it

    def __call__(self, x: Any) -> Any:
        """Return a Ball around z_N at a point, or a list of them for several points.

        A point is an exact number or a constant such as "pi/4".
        """
        return self._component(x, 0)

    def flux(self, x: Any) -> Any:
        """Do the same for the derivative of z_N."""
        return self._component(x, 1)

    def _component(self, x: object, which: int) -> Ball | list[Ball]:
        if isinstance(x, Iterable) and not isinstance(x, str) and getattr(x, "ndim", 1) != 0:
            return [self._at(point)[which] for point in x]
        return self._at(x)[which]

    def _at(self, x: object) -> tuple[Ball, Ball]:
        model, point = self._model, parse_constant(x, "the point x", parameters_of(self.problem))
        if compare(point, model.piece.a) == -1 or compare(point, model.piece.b) == 1:
            raise InputError(f"the point x = {as_text(x, 'x'):.40} lies outside the interval")
        # Radii in Legendre's recurrence grow by up to 1.28 bits a step.
        bits = bits_for_digits(max(len(c.mid) for c in self.coefficients) + 2 * self.digits)
        with working_precision(bits + 4 * self.N // 3 + model.offset_bits() + 64):
            h = model.half_length()
            t = (constant(point) - model.centre()) / h
            value, slope, before, current, derivative = arb(0), arb(0), arb(0), arb(1), arb(0)
            for j, c in enumerate(c.ball for c in self.coefficients):
                value, slope = value + c * current, slope + c * derivative
                derivative = (j + 1) * current + t * derivative
                before, current = current, ((2 * j + 1) * t * current - j * before) / (j + 1)
            return certified_ball(value, self.digits), certified_ball(slope / h, self.digits)


def galerkin_eigenfunction(
    problem: Problem | str | PathLike[str],
    N: int,
    k: int,
    digits: int = DEFAULT_DIGITS,
    *,
    index_base: int = 1,
) -> GalerkinEigenfunction:
    """Return the eigenfunction z_N that belongs to λ_k^(N), as a function that gives proved balls."""
    N, digits = check_size(N), check_digits(digits)
    k = whole_number(k, "k", 0, MAX_EIGENFUNCTION_INDEX)
    (index,) = check_indices(k, N, index_base)
    check_memory(N, 2 * digits)
    problem = as_problem(problem)
    model = model_of(problem)
    with working_precision(64):
        steep = math.ceil(max(0.0, -estimated_log2(model.half_length())))
    # Twice the digits keep the promise at a node too; slopes magnify errors by N³/h.
    places = bits_for_digits(2 * digits + GUARD_DIGITS) + 3 * (N + 2).bit_length() + steep

    def attempt(bits: int) -> tuple[list[arb], float]:
        legendre = eigenpairs_at(model, N, [index], bits)[index].legendre
        start = legendre[0] if _is_square(model, N) else end_value(legendre, model, LEFT, Balls(bits))
        if not abs(start) > 0:
            raise Undecided("the sign of z_N at the left end is not decided")
        coefficients = list(legendre * (model.half_length().rsqrt() * (1 if start > 0 else -1)))
        return coefficients, missing_bits(coefficients, places)

    coefficients = with_enough_precision(places + steep + N.bit_length() + 8, attempt)
    written = math.ceil((places + steep) * math.log10(2))
    return GalerkinEigenfunction(
        problem, N, k, digits, tuple(enclosing_ball(c, written) for c in coefficients)
    )


def _is_square(model: Model, N: int) -> bool:
    """Prove that S_N is spanned by (x - a)², whose value and slope at a show no sign.

    That function satisfies every left condition, and the right one if α (b - a) + 2β = 0.
    """
    if N > 1 or model.mirrored:
        return False
    length, right = add(model.piece.b, negate(model.piece.a)), model.right
    return compare(add(multiply(right.alpha, length), add(right.beta, right.beta)), ZERO) == 0
