"""The public entry to the expansion of a formula in eigenfunctions."""

from collections.abc import Mapping
from functools import partial
from os import PathLike
from typing import Any

from flint import arb

from mpsl.arithmetic.ball import Ball
from mpsl.errors import InputError
from mpsl.formulas.exact.algebra import HALF, add, multiply
from mpsl.output.progress import track
from mpsl.problem.problem import Problem, as_problem, equation_of
from mpsl.request import DEFAULT_DIGITS, Indices, check_digits, check_index_base, parse_indices
from mpsl.shooting.integrals.accuracy import Enclosure, certified
from mpsl.shooting.integrals.coefficients import Coefficients
from mpsl.shooting.integrals.element_matrix import Side
from mpsl.shooting.integrals.kernel import FLUX, Integrand, Kernel
from mpsl.shooting.integrals.operator import Operator
from mpsl.shooting.integrals.products import Basis, entry, in_groups, weight_of
from mpsl.shooting.integrals.quadrature import integrate
from mpsl.shooting.integrals.steer_accuracy import Effort
from mpsl.shooting.modes.level import Level, find_levels
from mpsl.shooting.modes.normalisation import Normalisation

DEFAULT_COUNT = 10


def expand(
    problem: Problem | str | PathLike[str],
    k: Indices | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    of: object,
    normalise: str | None = None,
    index_base: int = 1,
    set: Mapping[str, object] | str | None = None,
    data: Mapping[str, Any] | str | None = None,
    interpolate: str | None = None,
    extrapolate: str | None = None,
    data_columns: Mapping[str, Any] | str | None = None,
    data_lines: Mapping[str, str | range] | str | None = None,
) -> Coefficients:
    """Prove the coefficients c_k = ∫w f y_k / ∫w y_k² of the formula f that `of` gives.

    `k` defaults to the first ten indices. The other arguments are those of `elements`.

    Raises InputError if an integral diverges, and CertificationError if the proof fails.
    """
    digits, index_base = check_digits(digits), check_index_base(index_base)
    indices = parse_indices(range(index_base, index_base + DEFAULT_COUNT) if k is None else k, index_base)
    problem = as_problem(problem)
    equation = equation_of(problem)
    own = {"set": set, "data": data, "interpolate": interpolate, "extrapolate": extrapolate}
    operator = Operator(of, problem, own | {"data_columns": data_columns, "data_lines": data_lines})
    if operator.component == FLUX:
        raise InputError("of: an expansion needs a function; d/dx is an operator, which `elements` takes")
    normalisation = None if normalise is None else Normalisation(normalise, problem)
    kernel = operator.kernel(problem, None)
    assert kernel is not None
    middle = multiply(HALF, add(equation.pieces[0].a, equation.pieces[-1].b))
    parity = operator.parity(kernel, middle) if equation.even else 0
    attempt = partial(_coefficients, kernel, weight_of(equation), parity, normalisation)
    found, balls = find_levels(equation, indices, digits, index_base), dict[int, Ball]()
    for group in track(list(in_groups(list(found.levels))), "groups"):
        by_level = certified(attempt, [found.levels[k] for k in group], digits)
        balls |= {k: by_level[found.levels[k]] for k in group}
    return Coefficients(
        Side.of(problem, list(balls), found),
        balls,
        digits,
        index_base,
        operator.text,
        normalisation.text if normalisation else None,
        operator.options,
        tuple(operator.remarks),
    )


def _coefficients(
    kernel: Kernel,
    weight: Kernel,
    parity: int,
    normalisation: Normalisation | None,
    levels: list[Level],
    effort: Effort,
) -> dict[Level, Enclosure]:
    """A function that is s times as large has 1/s times the coefficient."""
    factors = {
        level: normalisation.factor(level, effort.bits) if normalisation else arb(1) for level in levels
    }
    basis = Basis(levels, weight, effort.bits)
    integrands = [Integrand(kernel, None, basis.factor(levels)), basis.norm]
    (row, norms), _ = integrate([basis.family], integrands, effort)
    scales = basis.scales(norms)
    # The integrals are now proved to converge, so those with an odd integrand are zero.
    return {
        level: entry(row, 0, i).times(
            arb(0) if parity * level.symmetry.parity < 0 else scales[level] / factors[level]
        )
        for i, level in enumerate(levels)
    }
