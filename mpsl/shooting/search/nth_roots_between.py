"""A window of the user's eigenvalue: its image in λ, and the roots of what lies there."""

from fractions import Fraction

from mpsl.arithmetic.ball import Ball
from mpsl.equation.eigenvalue import Eigenvalue
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import compare, decided, sign
from mpsl.formulas.exact.algebra import number
from mpsl.formulas.expression import ZERO, Expr
from mpsl.shooting.continuum import Continuum
from mpsl.shooting.search.between import Edges, find_between
from mpsl.shooting.search.finder import EigenvalueFinder
from mpsl.shooting.search.nth_roots import Roots, find_roots

_EDGES = ("lower", "upper")


def find_roots_between(
    finder: EigenvalueFinder, edges: Edges, digits: int
) -> tuple[Roots, dict[int, str], Continuum | None]:
    """Return all roots not proved outside the window, the edges that some touch, and the continuum of λ."""
    eigenvalue = finder.equation.eigenvalue
    brackets, touched, continuum = find_between(finder, _image(eigenvalue, edges), digits)
    roots, at_edge = find_roots(finder, brackets, digits), {}
    for k in sorted(touched.keys() & roots.balls.keys()):
        if not eigenvalue.is_root:
            at_edge[k] = _EDGES[(touched[k] == "upper") != eigenvalue.falls]
            continue
        # An edge of λ at 0 may stand for a negative or infinite one of μ, so the root itself decides.
        sides = [_side(roots.balls[k], edge, way) for edge, way in zip(edges, (1, -1), strict=True)]
        if -1 in sides:
            del roots.balls[k], roots.brackets[k]
        elif 0 in sides:
            at_edge[k] = _EDGES[sides.index(0)]
    return roots._replace(no_root=[]), at_edge, continuum


def _image(eigenvalue: Eigenvalue, edges: Edges) -> Edges:
    """Return the window of λ. The map is monotone on each side of 0, and a negative power swaps 0 and ∞."""
    lower, upper = edges
    if eigenvalue.may_be_negative and eigenvalue.power > 0:
        images = [None if edge is None else eigenvalue.exact_lambda(edge) for edge in edges]
        return (images[1], images[0]) if eigenvalue.falls else (images[0], images[1])
    signs = [
        way if edge is None else decided(sign(edge), "an edge is 0")
        for edge, way in ((lower, -1), (upper, 1))
    ]
    if not eigenvalue.may_be_negative and signs[0] < 0:
        lower, signs[0] = ZERO, 0
    if signs[0] > signs[1] or (signs == [0, 0] and eigenvalue.power < 0):
        raise InputError(f"{eigenvalue.name} is the positive root, so the window must reach above 0")
    if signs == [-1, 1]:
        raise UnsupportedError(f"{eigenvalue.raised} has no value at 0; take a window on each side of it")

    def image(edge: Expr | None, side: int) -> Expr | None:
        if edge is None:
            return ZERO if eigenvalue.power < 0 else None
        return None if eigenvalue.power < 0 and not side else eigenvalue.exact_lambda(edge)

    first, second = image(lower, signs[0]), image(upper, signs[1])
    return (second, first) if eigenvalue.falls else (first, second)


def _side(ball: Ball, edge: Expr | None, inward: int) -> int:
    """Return 1 if the ball is proved inside this edge, -1 if outside, and 0 if neither."""
    if edge is None:
        return 1
    sides = {compare(number(Fraction(end)), edge) for end in (ball.lower, ball.upper)}
    return 1 if sides == {inward} else -1 if sides == {-inward} else 0
