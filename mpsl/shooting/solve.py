"""The public entry to the true eigenvalues."""

from collections.abc import Iterable
from os import PathLike

from mpsl.arithmetic.ball import GUARD_DIGITS, certified_ball
from mpsl.arithmetic.precision import bits_for_digits, working_precision
from mpsl.errors import InputError
from mpsl.formulas.exact.algebra import negate
from mpsl.problem.problem import Problem, as_problem, equation_of
from mpsl.request import DEFAULT_DIGITS, Indices, check_digits, check_index_base, parse_indices
from mpsl.shooting.search.between import find_between, parse_edges
from mpsl.shooting.search.finder import EigenvalueFinder
from mpsl.shooting.search.threshold import find_indexed
from mpsl.shooting.spectrum import Spectrum

DEFAULT_COUNT = 10

_OTHER_EDGE = {"lower": "upper", "upper": "lower"}


def solve(
    problem: Problem | str | PathLike[str],
    k: Indices | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    between: str | Iterable[object] | None = None,
    index_base: int = 1,
) -> Spectrum:
    """Prove the eigenvalues of -(p y')' + q y = λ w y with the indices k, or all in a window.

    `k` is an index, an iterable of them or text like "1-20", counted from `index_base`; the default
    is the first ten. `between` is a pair (A, B) instead. Each ball contains the eigenvalue of its
    index and has a radius of at most 10^-digits · max(|λ|, 10^-digits).

    Only eigenvalues below a continuous spectrum count, so fewer may come back; see `Spectrum.continuum`.

    Raises InputError for bad or unsupported input, and CertificationError if the proof fails.
    """
    digits, index_base = check_digits(digits), check_index_base(index_base)
    problem = as_problem(problem)
    at_edge: dict[int, str] = {}
    texts, sign = None, equation_of(problem).lambda_sign
    if between is None:
        indices = parse_indices(range(index_base, index_base + DEFAULT_COUNT) if k is None else k, index_base)
        brackets, continuum = find_indexed(EigenvalueFinder(equation_of(problem)), indices, digits)
    elif k is None:
        texts, edges = parse_edges(between, problem)
        if sign < 0:
            lower, upper = (None if edge is None else negate(edge) for edge in edges)
            edges = upper, lower
        brackets, at_edge, continuum = find_between(EigenvalueFinder(equation_of(problem)), edges, digits)
    else:
        raise InputError("give either indices (-k) or a window (--between), not both")
    shift = index_base - 1
    with working_precision(bits_for_digits(digits + GUARD_DIGITS) + 64):
        balls = {
            i + shift: certified_ball(sign * bracket.around(i), digits) for i, bracket in brackets.items()
        }
    at_edge = {i + shift: edge if sign > 0 else _OTHER_EDGE[edge] for i, edge in at_edge.items()}
    return Spectrum(problem, balls, digits, index_base, texts, at_edge, continuum=continuum)
