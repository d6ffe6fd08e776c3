"""Fresh balls for `verify` from the Galerkin enclosure, which shares no step of its proof with shooting."""

import math
from fractions import Fraction

from flint import arb

from mpsl.arithmetic.ball import Ball, certified_ball
from mpsl.arithmetic.bounds import estimated_log2, scaled_floor
from mpsl.arithmetic.precision import bits_for_digits, working_precision
from mpsl.errors import CertificationError, InputError
from mpsl.formulas.decisions import compare
from mpsl.formulas.enclosures.evaluate import constant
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
    """Return a few digits of the eigenvalues that are not proved to lie outside the window.

    They are all of them, unless those that are returned already prove the table wrong.
    """
    (_, (lower, upper)), base = parse_edges(between, table.problem), table.index_base
    if upper is None:
        raise CertificationError("a window without an upper edge holds infinitely many eigenvalues")
    common, near = _estimated_start(table, upper)
    balls = _past_both_edges(table, lower, upper, near, common + _ROUGH_DIGITS)
    digits += _DIGITS_TO_SEPARATE
    if touching := [k for k, ball in balls.items() if _edge_at(ball, lower, upper)]:
        balls |= rows_by_galerkin(table, touching, max(digits, common + _DIGITS_TO_SEPARATE))
    # A mark says that so many digits do not separate the two, and stays true if these balls have more.
    marked = {row.k for row in table.rows if row.at_edge}.intersection(touching)
    at_edge = {
        k: edge
        for k in touching
        if (edge := _edge_at(balls[k], lower, upper, digits if k in marked else None))
    }
    kept = {k: ball for k, ball in balls.items() if k in at_edge or _is_inside(ball, lower, upper)}
    return Spectrum(table.problem, kept, _ROUGH_DIGITS, base, between, at_edge)


def _estimated_start(table: StoredTable, upper: Expr) -> tuple[int, list[int]]:
    """Return how many leading digits neighbouring eigenvalues may share, and labels near the window."""
    listed = [max(row.k, table.index_base) for row in table.rows]
    first = min(listed, default=table.index_base)
    ball = rows_by_galerkin(table, [first], _ROUGH_DIGITS)[first]
    with working_precision(bits_for_digits(_ROUGH_DIGITS) + 64):
        h, lowest = model_of(table.problem).half_length(), arb(ball.mid, ball.rad)
        common = math.ceil(max(0.0, estimated_log2(lowest * h * h)) * math.log10(2))
        # Eigenvalue k of a free string lies about (π k / 2h)² above the first.
        height = (constant(upper) - lowest).lower()
        above = int(scaled_floor(2 * h * height.sqrt() / arb.pi(), 0)) if height > 0 else 0
    return common, listed or [first + above]


def _past_both_edges(
    table: StoredTable, lower: Expr | None, upper: Expr, near: list[int], digits: int
) -> dict[int, Ball]:
    """Enclose a run of eigenvalues around `near`, and widen it until it spans the window or shows a fault."""
    listed, margin = {row.k for row in table.rows}, 2
    while True:
        first, last = max(min(near) - margin, table.index_base), max(near) + margin
        balls = dict(rows_by_galerkin(table, list(range(first, last + 1)), digits))
        if (first == table.index_base or _side(balls[first], lower) < 0) and _side(balls[last], upper) > 0:
            return balls
        for k, ball in balls.items():
            if not _edge_at(ball, lower, upper) and _is_inside(ball, lower, upper) != (k in listed):
                return balls
        margin *= 4


def _is_inside(ball: Ball, lower: Expr | None, upper: Expr) -> bool:
    return _side(ball, lower) > 0 > _side(ball, upper)


def _edge_at(ball: Ball, lower: Expr | None, upper: Expr, digits: int | None = None) -> str | None:
    """Name the edge that the ball may touch, once it is widened by the radius that `digits` allow."""
    unit = Fraction(0) if digits is None else Fraction(1, 10**digits)
    reach = unit * max(abs(Fraction(ball.mid)), unit)
    edges = (("lower", lower), ("upper", upper))
    return next((name for name, edge in edges if _side(ball, edge, reach) == 0), None)


def _side(ball: Ball, edge: Expr | None, reach: Fraction = Fraction(0)) -> int:
    """Return 1 if the ball is proved above the edge by more than `reach`, -1 if below, and otherwise 0.

    None stands for -inf.
    """
    if edge is None or compare(number(Fraction(ball.lower) - reach), edge) == 1:
        return 1
    return -1 if compare(number(Fraction(ball.upper) + reach), edge) == -1 else 0
