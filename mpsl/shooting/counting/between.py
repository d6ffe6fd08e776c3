"""Every eigenvalue in a window, proved complete by counts just outside its edges."""

from collections.abc import Iterable

from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.precision import bits_for_digits, working_precision
from mpsl.equation.conditions import ProblemParameters
from mpsl.errors import InputError
from mpsl.formulas.decisions import compare
from mpsl.formulas.evaluate import constant
from mpsl.formulas.expression import Expr
from mpsl.parsing.constants import parse_constants
from mpsl.problem.problem import Problem
from mpsl.request import MAX_INDEX
from mpsl.shooting.counting.approx_search import Tolerance
from mpsl.shooting.counting.approx_windows import EigenvalueFinder
from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.retry import with_enough_bits

# An eigenvalue that touches an edge gets this many more digits before it is reported as such.
_DIGITS_TO_SEPARATE = 20
_SURELY_TOO_HIGH = 1.05


def parse_edges(
    between: str | Iterable[object], problem: Problem
) -> tuple[tuple[str, str], tuple[Expr, Expr]]:
    edges = parse_constants(between, "between", ProblemParameters(problem.set))
    if len(edges) != 2:
        raise InputError("between takes two numbers, such as 0,500")
    (lower_text, lower), (upper_text, upper) = edges
    if compare(lower, upper) not in (-1, 0):
        raise InputError(f"the window {lower_text:.40},{upper_text:.40} must give its lower edge first")
    return (lower_text, upper_text), (lower, upper)


def find_between(
    finder: EigenvalueFinder, edges: tuple[Expr, Expr], digits: int
) -> tuple[dict[int, Bracket], dict[int, str]]:
    """Return brackets for all eigenvalues not proved outside, and the edges that some of them touch."""
    tolerance = finder.tolerance(digits + _DIGITS_TO_SEPARATE)

    def sharp(lam: arb) -> arb:
        # Beside a large q, all the digits asked for may lie above the gaps between eigenvalues.
        return tolerance(lam).min(finder.phase.spacing / 10**_DIGITS_TO_SEPARATE).mid()

    bits = 2 * bits_for_digits(digits + _DIGITS_TO_SEPARATE) + 128 + finder.phase.offset_bits
    lower, upper = (_enclose_edge(edge, sharp, bits) for edge in edges)
    with working_precision(bits):
        if finder.phase.at(upper.mid()) > _SURELY_TOO_HIGH * MAX_INDEX:
            raise _too_high()
    first, last = _count(finder, lower, -1) + 1, _count(finder, upper, 1)
    if last > MAX_INDEX:
        raise _too_high()
    brackets, at_edge = {}, {}
    indices = list(range(first, last + 1))
    found = finder.find(indices, digits)
    for k in indices:
        bracket = found[k]
        if _touched(bracket, lower, upper):
            bracket = finder.refine(k, bracket, sharp)
        bracket.around(k)  # it must hold λ_k before it can rule λ_k out
        if not (bracket.upper <= lower or bracket.lower >= upper):
            brackets[k] = bracket
            if edge := _touched(bracket, lower, upper):
                at_edge[k] = edge
    return brackets, at_edge


def _enclose_edge(edge: Expr, tolerance: Tolerance, bits: int) -> arb:
    """Enclose an edge more closely than any bracket, however much cancels in its formula."""

    def attempt(_: int) -> arb:
        ball = constant(edge)
        if not ball.rad() < tolerance(ball):
            raise Undecided("an edge of the window is not known closely enough")
        return ball

    return with_enough_bits(attempt, bits)


def _count(finder: EigenvalueFinder, edge: arb, side: int) -> int:
    """Return n(λ) at some λ on that side of the edge."""
    # Far below the spectrum a count would need a very fine mesh, and λ_1 settles it at once.
    if not finder.phase.at(edge.mid()) > 1 and edge < finder.find([1], 1)[1].around(1):
        return 0
    probe = finder.count_near(edge, side)
    if probe.count is None or not side * (probe.lam - edge) > 0:
        raise AssertionError("the count is not on the side of the edge that was asked for")
    return probe.count


def _touched(bracket: Bracket, lower: arb, upper: arb) -> str | None:
    for name, edge in (("lower", lower), ("upper", upper)):
        if not (bracket.upper <= edge or bracket.lower >= edge):
            return name
    return None


def _too_high() -> InputError:
    return InputError(f"the window reaches past eigenvalue {MAX_INDEX}, the limit; lower its upper edge")
