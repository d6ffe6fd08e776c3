"""What a study is asked to do, checked in full before any of it is computed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from os import PathLike
from typing import Any

from mpsl.arithmetic.precision import bits_for_digits
from mpsl.errors import InputError
from mpsl.galerkin.enrichment.space import check_enriched_memory
from mpsl.galerkin.model import Model, model_of
from mpsl.galerkin.results import estimated_order
from mpsl.galerkin.size_limits import Sizes, check_memory, parse_sizes
from mpsl.problem.problem import Problem, as_problem
from mpsl.request import Indices, check_index_base, parse_indices

_MOST_LISTED = 10**6  # far more than any N or k that a study takes

ProblemLike = Problem | str | PathLike[str]


@dataclass(frozen=True)
class Defaults:
    """The indices and sizes that a study takes unasked.

    Where q is smooth the error falls so fast that only small sizes show anything.
    """

    indices: Sequence[int]
    sizes: Sequence[int]
    smooth_sizes: Sequence[int]


@dataclass(frozen=True)
class Plan:
    """`sizes` and `indices` are sorted, and the indices count from 1. `order` is the predicted p."""

    problem: Problem
    model: Model
    order: float
    sizes: list[int]
    indices: list[int]
    index_base: int

    def label(self, index: int) -> int:
        """Return the index as the user counts."""
        return index - 1 + self.index_base


def make_plan(
    problem: ProblemLike, N: Sizes | None, k: Indices | None, index_base: int, defaults: Defaults, most: int
) -> Plan:
    """Check the arguments, with N up to `most`. A default gives way to whatever was asked for."""
    index_base = check_index_base(index_base)
    sizes = None if N is None else parse_sizes(N, most)
    indices = None if k is None else parse_indices(k, index_base)
    problem = as_problem(problem)
    model = model_of(problem, "study")
    order = estimated_order(model)
    if sizes is None:
        sizes = list(defaults.sizes if math.isfinite(order) else defaults.smooth_sizes)
        if indices is not None:
            sizes = _stretched(sizes, indices[-1], most)
    if indices is None:
        indices = [index for index in defaults.indices if resolves(sizes[0], index)] or [1]
    plan = Plan(problem, model, order, sizes, indices, index_base)
    if indices[-1] > sizes[0]:
        raise InputError(
            f"k = {plan.label(indices[-1])} needs N of at least {indices[-1]}, but the smallest N is "
            f"{sizes[0]}: the method has only N eigenvalues. Raise N or lower k"
        )
    return plan


def check_sizes(model: Model, N: int, digits: int, enrich: int | None) -> None:
    """Refuse matrices that would not fit in memory."""
    check_memory(N, digits)
    if enrich:
        check_enriched_memory(model, N, enrich, bits_for_digits(digits))


def reusable(values: Any) -> Any:
    """Return an argument that each member of a sweep can read again, as an iterator cannot be."""
    return list(islice(values, _MOST_LISTED)) if isinstance(values, Iterator) else values


def resolves(N: int, index: int) -> bool:
    """Say whether N is past the start of convergence, which lies near π k / 2."""
    return 2 * index <= N


def _stretched(sizes: list[int], index: int, most: int) -> list[int]:
    """Multiply each N + 1 until the index is resolved. Odd sizes stay odd, and 2N + 1 keeps its place."""
    factor = math.ceil((2 * index + 1) / (sizes[0] + 1))
    stretched = [factor * (N + 1) - 1 for N in sizes]
    if stretched[0] > most:
        raise InputError(f"k is too high for this study, whose N is at most {most}; use `mpsl solve`")
    return [N for N in stretched if most >= N]
