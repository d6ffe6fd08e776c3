"""The public entry to the true eigenvalues."""

from collections.abc import Iterable
from os import PathLike

from mpsl.errors import InputError
from mpsl.problem.problem import Problem, as_problem, equation_of
from mpsl.request import DEFAULT_DIGITS, Indices, check_digits, check_index_base, parse_indices
from mpsl.shooting.modes.level import SharperFinder
from mpsl.shooting.search.between import parse_edges
from mpsl.shooting.search.finder import EigenvalueFinder
from mpsl.shooting.search.nth_roots import find_roots
from mpsl.shooting.search.nth_roots_between import find_roots_between
from mpsl.shooting.search.stated_continuum import stated_continuum
from mpsl.shooting.search.threshold import find_indexed
from mpsl.shooting.spectrum import Spectrum
from mpsl.shooting.variation.derivatives import derivatives_of, parameter_names

DEFAULT_COUNT = 10


def solve(
    problem: Problem | str | PathLike[str],
    k: Indices | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    between: str | Iterable[object] | None = None,
    index_base: int = 1,
    derivative: str | Iterable[str] | None = None,
) -> Spectrum:
    """Prove the eigenvalues of -(p y')' + q y = λ w y with the indices k, or all in a window.

    `k` is an index, an iterable of them or text like "1-20", counted from `index_base`; the default
    is the first ten. `between` is a pair (A, B) instead. Each ball contains the eigenvalue of its
    index and has a radius of at most 10^-digits · max(|λ|, 10^-digits).

    Only eigenvalues below a continuous spectrum count, so fewer may come back; see `Spectrum.continuum`.
    If the equation holds a power of its eigenvalue, such as beta^2, the balls and the window are for the
    positive root, and an index without one is left out; see `Spectrum.no_root`.

    `derivative` names parameters by which each eigenvalue is differentiated; see `Spectrum.derivatives`.

    Raises InputError for bad or unsupported input, and CertificationError if the proof fails.
    """
    digits, index_base = check_digits(digits), check_index_base(index_base)
    problem = as_problem(problem)
    equation, shift = equation_of(problem), index_base - 1
    at_edge: dict[int, str] = {}
    names = parameter_names(derivative, problem)
    kind = SharperFinder if names else EigenvalueFinder
    if between is None:
        indices = parse_indices(range(index_base, index_base + DEFAULT_COUNT) if k is None else k, index_base)
        brackets, continuum = find_indexed(finder := kind(equation), indices, digits)
        texts, roots = None, find_roots(finder, brackets, digits)
    elif k is None:
        texts, edges = parse_edges(between, problem)
        roots, at_edge, continuum = find_roots_between(finder := kind(equation), edges, digits)
    else:
        raise InputError("give either indices (-k) or a window (--between), not both")
    return Spectrum(
        problem,
        {i + shift: ball for i, ball in roots.balls.items()},
        digits,
        index_base,
        texts,
        {i + shift: edge for i, edge in at_edge.items()},
        continuum=stated_continuum(finder, continuum, digits),
        no_root=tuple(i + shift for i in roots.no_root),
        near_zero=tuple(i + shift for i in roots.near_zero),
        derivatives=derivatives_of(problem, names, finder, roots, digits, index_base),
    )
