"""The public entry to matrix elements and overlaps."""

from collections.abc import Mapping
from itertools import product
from os import PathLike
from typing import Any

from flint import arb

from mpsl.arithmetic.ball import Ball
from mpsl.errors import InputError
from mpsl.formulas.decisions import compare
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import HALF, add, is_constant, multiply
from mpsl.messages import about
from mpsl.output.progress import track
from mpsl.problem.problem import Problem, as_problem, equation_of
from mpsl.request import DEFAULT_DIGITS, Indices, check_digits, check_index_base, parse_indices
from mpsl.shooting.integrals.accuracy import Enclosure, certified
from mpsl.shooting.integrals.element_matrix import Elements, Side
from mpsl.shooting.integrals.kernel import Integrand, Y
from mpsl.shooting.integrals.operator import Operator
from mpsl.shooting.integrals.products import Basis, entry, in_groups, weight_of
from mpsl.shooting.integrals.quadrature import integrate
from mpsl.shooting.integrals.steer_accuracy import Effort
from mpsl.shooting.modes.level import FoundLevels, Level, find_levels
from mpsl.shooting.modes.normalisation import Normalisation

DEFAULT_COUNT = 5
MAX_ELEMENTS = 250_000

Pair = tuple[int, int]


def elements(
    problem: Problem | str | PathLike[str],
    k: Indices | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    of: object = "1",
    j: Indices | None = None,
    diagonal: bool = False,
    with_: Problem | str | PathLike[str] | None = None,
    with_set: Mapping[str, object] | str | None = None,
    normalise: str | None = None,
    index_base: int = 1,
    set: Mapping[str, object] | str | None = None,
    data: Mapping[str, Any] | str | None = None,
    interpolate: str | None = None,
    extrapolate: str | None = None,
    data_columns: Mapping[str, Any] | str | None = None,
    data_lines: Mapping[str, str | range] | str | None = None,
) -> Elements:
    """Prove ∫ w ỹ_j f y_k for the formula f that `of` gives. With of="d/dx" it is ∫ w ỹ_j y_k'.

    `k` defaults to the first five indices, and `j` to `k`. `diagonal` keeps only j = k. ỹ belongs to the
    problem `with_`, by default the same one, with the parameters of `with_set`. Each function is zero
    outside its interval. `normalise`, such as "y(0)=1", fixes the scales in place of ∫w y² = 1.

    f may use the problem's parameters and data. `set`, `data` and the keywords after it add its own.

    Raises InputError if an integral diverges, and CertificationError if the proof fails.
    """
    digits, index_base = check_digits(digits), check_index_base(index_base)
    if k is None:
        k = j if diagonal and j is not None else range(index_base, index_base + DEFAULT_COUNT)
    ks = parse_indices(k, index_base)
    with about("j"):
        js = ks if j is None else parse_indices(j, index_base)
    if diagonal and js != ks:
        raise InputError("the diagonal has j = k; leave out -j")
    if not diagonal and len(js) * len(ks) > MAX_ELEMENTS:
        raise InputError(f"there are more than {MAX_ELEMENTS:,} elements, the limit; ask for a part of them")
    problem = as_problem(problem)
    with about("with"):
        other = problem if with_ is None else as_problem(with_)
        other = other if with_set is None else other.replace(set=with_set)
    other = problem if other == problem else other
    own = {"set": set, "data": data, "interpolate": interpolate, "extrapolate": extrapolate}
    operator = Operator(of, problem, own | {"data_columns": data_columns, "data_lines": data_lines})
    matrix = _Matrix(operator, problem, other, normalise)
    if other is problem:
        rows = columns = find_levels(equation_of(problem), sorted({*js, *ks}), digits, index_base)
    else:
        columns = find_levels(equation_of(problem), ks, digits, index_base)
        with about("with"):
            rows = find_levels(equation_of(other), js, digits, index_base)
    js, ks = (
        [i + index_base - 1 for i in own if i + index_base - 1 in found.levels]
        for own, found in ((js, rows), (ks, columns))
    )
    if diagonal:
        js = ks = [k for k in ks if k in rows.levels]
    balls: dict[Pair, Ball] = {}
    for pairs in track(
        [[(k, k) for k in group] for group in in_groups(ks)] if diagonal else [list(product(js, ks))],
        "groups",
    ):
        balls |= matrix.balls(rows, columns, pairs, digits)
    return Elements(
        Side.of(other, js, rows),
        Side.of(problem, ks, columns),
        balls,
        digits,
        index_base,
        operator.text,
        bool(diagonal),
        matrix.normalise,
        operator.options,
        tuple(operator.remarks),
    )


class _Matrix:
    """The rows belong to `other`, which may be the problem itself."""

    def __init__(self, operator: Operator, problem: Problem, other: Problem, normalise: str | None) -> None:
        self._operator, self._problems = operator, (other, problem)
        self._scales = {own: Normalisation(normalise, own) for own in self._problems if normalise is not None}
        self.normalise = self._scales[problem].text if self._scales else None
        self._kernel = operator.kernel(problem, other)
        self._weights = {own: weight_of(equation_of(own)) for own in self._problems}

    def balls(
        self, rows: FoundLevels, columns: FoundLevels, pairs: list[Pair], digits: int
    ) -> dict[Pair, Ball]:
        if self._kernel is None:
            return dict.fromkeys(pairs, Ball("0", "0", digits))
        levels = {(j, k): (rows.levels[j], columns.levels[k]) for j, k in pairs}
        found = certified(self._attempt, list(levels.values()), digits)
        return {pair: found[own] for pair, own in levels.items()}

    def _attempt(
        self, pairs: list[tuple[Level, Level]], effort: Effort
    ) -> dict[tuple[Level, Level], Enclosure]:
        assert self._kernel is not None
        (other, problem), formula = self._problems, self._operator.formula
        rows, columns = (
            {level: i for i, level in enumerate(dict.fromkeys(own))} for own in zip(*pairs, strict=True)
        )
        wanted = {problem: [*rows, *columns]} if other is problem else {problem: [*columns], other: [*rows]}
        scales = {
            level: self._scales[own].factor(level, effort.bits) if self._scales else arb(1)
            for own, levels in wanted.items()
            for level in dict.fromkeys(levels)
        }
        if other is problem and is_constant(formula) and self._operator.component == Y:  # they are orthogonal
            return {
                (j, k): Enclosure(constant(formula) * scales[k] ** 2 * (j is k), arb(1)) for j, k in pairs
            }
        bases = {own: Basis(levels, self._weights[own], effort.bits) for own, levels in wanted.items()}
        factors = bases[other].factor(rows), bases[problem].factor(columns, self._operator.component)
        integrands = [Integrand(self._kernel, *factors), *(basis.norm for basis in bases.values())]
        (matrix, *norms), _ = integrate(
            [basis.family for basis in bases.values()],
            integrands,
            effort,
            only_squares=all(j is k for j, k in pairs),
        )
        for basis, norm in zip(bases.values(), norms, strict=True):
            scales |= {level: scales[level] * scale for level, scale in basis.scales(norm).items()}
        # The integrals are now proved to converge, so those with an odd integrand are zero.
        parity = self._parity()
        return {
            (j, k): entry(matrix, rows[j], columns[k]).times(
                arb(0) if parity * j.symmetry.parity * k.symmetry.parity < 0 else scales[j] * scales[k]
            )
            for j, k in pairs
        }

    def _parity(self) -> int:
        """Return that of the operator, if both problems are even about the same point, and else 0."""
        equations = list(map(equation_of, self._problems))
        middles = [multiply(HALF, add(own.pieces[0].a, own.pieces[-1].b)) for own in equations]
        if self._kernel and all(own.even for own in equations) and compare(*middles) == 0:
            return self._operator.parity(self._kernel, middles[0])
        return 0
