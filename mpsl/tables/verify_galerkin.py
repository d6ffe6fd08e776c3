"""Fresh balls for `verify` from the Galerkin enclosure, which shares no step of its proof with shooting."""

from fractions import Fraction

from mpsl.arithmetic.ball import Ball, certified_ball
from mpsl.errors import CertificationError, InputError
from mpsl.formulas.decisions import compare
from mpsl.formulas.exact.algebra import number
from mpsl.formulas.expression import Expr
from mpsl.galerkin.enclosure.to_digits import enclose_to_digits
from mpsl.galerkin.model import model_of
from mpsl.shooting.search.between import parse_edges
from mpsl.shooting.spectrum import Spectrum
from mpsl.tables.stored import StoredTable

_ROUGH_DIGITS = 10
# An eigenvalue that touches an edge gets this many more digits than the table has.
_DIGITS_TO_SEPARATE = 20


def check_class(table: StoredTable) -> None:
    """Raise CertificationError, which leaves the table undecided, if its problem is outside the class."""
    try:
        model_of(table.problem, "verify --by galerkin")
    except InputError as error:
        raise CertificationError(str(error).replace("`mpsl solve`", "`--by shooting`")) from None


def rows_by_galerkin(table: StoredTable, ks: list[int], digits: int) -> Spectrum:
    """Return the eigenvalues with these labels. Sizes beyond the limits raise CertificationError."""
    offset = 1 - table.index_base
    try:
        found = enclose_to_digits(model_of(table.problem), sorted({k + offset for k in ks}), digits)
    except InputError as error:
        raise CertificationError(str(error).replace("`solve`", "`--by shooting`")) from None
    balls = {index - offset: certified_ball(x, digits) for index, x in found.true.items()}
    return Spectrum(table.problem, balls, digits, table.index_base)


def window_by_galerkin(table: StoredTable, between: tuple[str, str], digits: int) -> Spectrum:
    """Return a few digits of every eigenvalue that is not proved to lie outside the window.

    The indices that the table lists only say where to start. The search widens until it is past both edges.
    """
    (_, (lower, upper)), base = parse_edges(between, table.problem), table.index_base
    if upper is None:
        raise CertificationError("a window without an upper edge holds infinitely many eigenvalues")
    listed, margin = [max(row.k, base) for row in table.rows] or [base], 1
    while True:
        first, last = max(min(listed) - margin, base), max(listed) + margin
        balls = dict(rows_by_galerkin(table, list(range(first, last + 1)), _ROUGH_DIGITS))
        if (first == base or _side(balls[first], lower) < 0) and _side(balls[last], upper) > 0:
            break
        margin *= 4
    if touching := [k for k, ball in balls.items() if 0 in (_side(ball, lower), _side(ball, upper))]:
        balls |= rows_by_galerkin(table, touching, digits + _DIGITS_TO_SEPARATE)
    inside = {k: ball for k, ball in balls.items() if _side(ball, lower) >= 0 >= _side(ball, upper)}
    edges = (("upper", upper), ("lower", lower))
    at_edge = {k: name for k, ball in inside.items() for name, edge in edges if _side(ball, edge) == 0}
    return Spectrum(table.problem, inside, _ROUGH_DIGITS, base, between, at_edge)


def _side(ball: Ball, edge: Expr | None) -> int:
    """Return 1 if the ball is proved above the edge, -1 if below, and otherwise 0. None stands for -inf."""
    if edge is None or compare(number(Fraction(ball.lower)), edge) == 1:
        return 1
    return -1 if compare(number(Fraction(ball.upper)), edge) == -1 else 0
