"""Every eigenvalue in a window, proved complete by counts just outside its edges."""

from collections.abc import Iterable

from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.precision import bits_for_digits, working_precision
from mpsl.equation.eigenvalue import Eigenvalue
from mpsl.equation.equation import Equation
from mpsl.errors import CertificationError, InputError, UnsupportedError
from mpsl.formulas.decisions import compare, decided, show, sign
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import multiply, number
from mpsl.formulas.expression import Expr
from mpsl.messages import about
from mpsl.notation.constants import as_texts, infinite_sign, parse_constant
from mpsl.problem.problem import Problem, parameters_of
from mpsl.request import MAX_INDEX, MAX_INDICES
from mpsl.shooting.continuum import Continuum
from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.retry import precision_for, with_enough_bits
from mpsl.shooting.search.finder import EigenvalueFinder
from mpsl.shooting.search.stated_continuum import stated_continuum
from mpsl.shooting.search.steer_phase import CLOSEST_BITS
from mpsl.shooting.search.steer_search import Tolerance
from mpsl.shooting.search.threshold import continuum_of

# An eigenvalue that touches an edge gets this many more digits before it is reported as such.
_DIGITS_TO_SEPARATE = 20
_SURELY_TOO_HIGH = 1.05

# None stands for an infinite edge.
Edges = tuple[Expr | None, Expr | None]


def parse_edges(between: str | Iterable[object], problem: Problem) -> tuple[tuple[str, str], Edges]:
    parameters, texts = parameters_of(problem), as_texts(between, "between")
    if len(texts) != 2:
        raise InputError("between takes two numbers, such as 0,500")
    with about("between"):
        signs = [infinite_sign(text, parameters) for text in texts]
    lower, upper = (
        None if sign else parse_constant(text, "between", parameters)
        for text, sign in zip(texts, signs, strict=True)
    )
    if signs[0] > 0 or signs[1] < 0 or (lower and upper and compare(lower, upper) not in (-1, 0)):
        raise InputError(f"the window {texts[0]:.40},{texts[1]:.40} must give its lower edge first")
    return (texts[0], texts[1]), (lower, upper)


def find_between(
    finder: EigenvalueFinder, edges: Edges, digits: int
) -> tuple[dict[int, Bracket], dict[int, str], Continuum | None]:
    """Return brackets for all eigenvalues not proved outside, and the edges that some of them touch.

    A window that reaches the continuum ends where that starts.
    """
    tolerance = finder.tolerance(digits + _DIGITS_TO_SEPARATE)

    def sharp(lam: arb) -> arb:
        # Beside a large q, all the digits asked for may lie above the gaps between eigenvalues.
        unit = finder.phase.spacing.min(finder.phase.height(lam.mid()))
        return tolerance(lam).min(unit / 10**_DIGITS_TO_SEPARATE).mid()

    bits = 2 * bits_for_digits(digits + _DIGITS_TO_SEPARATE) + 128 + finder.phase.offset_bits
    threshold, eigenvalue = finder.equation.threshold, finder.equation.eigenvalue
    remedy = "raise its lower edge" if eigenvalue.falls else "lower its upper edge"
    if threshold is not None and _is_in_continuum(edges[0], finder.equation):
        start = show(threshold)
        if eigenvalue != Eigenvalue():
            start = f"{eigenvalue.raised} = {show(multiply(number(eigenvalue.sign), threshold))}"
        raise UnsupportedError(
            f"the window lies in the continuous spectrum, which starts at {start}; "
            "eigenvalues inside it are not supported"
        )
    if finder.equation.is_indefinite and (edges[0] is None or sign(edges[0]) not in (0, 1)):
        raise UnsupportedError(
            "w takes both signs, so only the positive eigenvalues have an index; start the window at 0, and "
            "get the negative ones from -w"
        )
    lower = arb.neg_inf() if edges[0] is None else _enclose_edge(edges[0], sharp, bits)
    if edges[1] is None or _is_in_continuum(edges[1], finder.equation):
        continuum = continuum_of(finder, MAX_INDEX + 1, digits)
        upper, last = arb.pos_inf(), finder.equation.total or _count_of_all(continuum, remedy)
        if continuum and continuum.complete_below and not lower < arb(continuum.complete_below):
            stated = stated_continuum(finder, continuum, digits)
            raise CertificationError(f"the window lies too close to the continuum to be searched. {stated}")
    else:
        continuum, upper = continuum_of(finder, 0, digits), _enclose_edge(edges[1], sharp, bits)
        with working_precision(bits):
            if not finder.equation.total and finder.phase.at(upper.mid()) > _SURELY_TOO_HIGH * MAX_INDEX:
                raise _too_high(remedy)
        last = _count(finder, upper, 1)
    if last > MAX_INDEX:
        raise _too_high(remedy)
    first = 1 if edges[0] is None or not last else _count(finder, lower, -1) + 1
    if last - first >= MAX_INDICES:
        raise InputError(
            f"the window holds about {last - first + 1} eigenvalues, and the limit is {MAX_INDICES}"
        )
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
    return brackets, at_edge, continuum


def _is_in_continuum(edge: Expr | None, equation: Equation) -> bool:
    if edge is None or equation.threshold is None:
        return False
    return decided(compare(edge, equation.threshold), "an edge is the start of the continuum") >= 0


def _count_of_all(continuum: Continuum | None, remedy: str) -> int:
    if continuum is None or continuum.count == "infinite":
        raise InputError(f"the window holds infinitely many eigenvalues; {remedy}")
    count = continuum.count if isinstance(continuum.count, int) else continuum.count_below
    return MAX_INDEX + 1 if count is None else count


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
    if finder.phase.threshold is None:
        if not finder.phase.at(edge.mid()) > 1 and edge < finder.find([1], 1)[1].around(1):
            return 0
    else:  # there may be no λ_1
        with precision_for(finder.phase.offset_bits + CLOSEST_BITS):
            floor = finder.phase.inverse(0)
        if edge < floor and (probe := finder.count_near(floor, 1)).count == 0 and edge < probe.lam:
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


def _too_high(remedy: str) -> InputError:
    return InputError(f"the window reaches past eigenvalue {MAX_INDEX}, the limit; {remedy}")
