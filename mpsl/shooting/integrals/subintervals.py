"""The common refinement of some layers: subintervals on which each has one piece, or none."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from mpsl.equation.conditions.linear import Ends
from mpsl.equation.equation import Piece, Term
from mpsl.equation.pieces.breaks import order
from mpsl.formulas.exact.algebra import multiply, negate
from mpsl.formulas.expression import (
    ZERO,
    Call,
    Distance,
    End,
    Expr,
    Power,
    Product,
    Quotient,
    Sum,
)
from mpsl.shooting.charts.system import terms_of
from mpsl.shooting.integrals.layers import Layer, in_order, index_of


class Subinterval(NamedTuple):
    """`pieces` has a piece from a to b for each layer that lives here and is not zero."""

    a: Expr
    b: Expr
    pieces: dict[Layer, Piece]

    @property
    def ends(self) -> tuple[End, End]:
        return End(self.a, 1), End(self.b, -1)


def subintervals_of(layers: Sequence[Layer], cuts: Ends) -> list[Subinterval]:
    """Cover the union of their intervals, with the cuts in place of infinite ends."""
    extents = {layer: layer.extents(cuts) for layer in layers}
    own = [x for layer in layers for x in layer.points]
    points = in_order([*own, *(e.a for found in extents.values() for e in found), *filter(None, cuts)])
    first = 0 if cuts[0] is None else index_of(cuts[0], points)
    points = points[first : None if cuts[1] is None else index_of(cuts[1], points) + 1]
    subintervals = [Subinterval(a, b, {}) for a, b in pairwise(points)]
    for layer, found in extents.items():
        a, b = (cut if end is None else end for end, cut in zip(layer.ends, cuts, strict=True))
        assert a is not None and b is not None
        if order(found[0].a, a) > 0 or order(found[-1].b, b) < 0:
            raise AssertionError("the pieces of a layer stop short of a cut")
        if any(order(one.b, other.a) for one, other in pairwise(found)):
            raise AssertionError("the pieces of a layer do not adjoin")
        for extent in found:
            for subinterval in subintervals[index_of(extent.a, points) : index_of(extent.b, points)]:
                if any(terms_of(extent.piece)):
                    subinterval.pieces[layer] = restricted(extent.piece, subinterval.a, subinterval.b)
    return subintervals


def restricted(piece: Piece, a: Expr, b: Expr) -> Piece:
    """Return the same functions on a part of the piece. The power at an end that is left behind joins g."""
    if piece.a == a and piece.b == b:
        return piece
    olds, news = (piece.left, piece.right), (End(a, 1), End(b, -1))
    is_kept = [not order(old.point, new.point) for old, new in zip(olds, news, strict=True)]

    def moved(term: Term) -> Term:
        g, exponents = term.g, [term.gamma, term.beta]
        for side, (old, new) in enumerate(zip(olds, news, strict=True)):
            if is_kept[side] and old != new:
                g = _respelt(g, old, new)
            elif not is_kept[side] and exponents[side] != ZERO:
                g, exponents[side] = multiply(g, Distance(old, negate(exponents[side]))), ZERO
        return Term(g, exponents[1], exponents[0], term.rough)

    P, q, w = (tuple(map(moved, terms)) for terms in terms_of(piece))
    left, right = (tail if kept else None for tail, kept in zip(piece.tails, is_kept, strict=True))
    return Piece(a, b, P, q, w, (left, right), piece.w_sign)


def _respelt(expr: Expr, old: End, new: End) -> Expr:
    """Write an end in another way, so that a chart from there knows it."""
    match expr:
        case Distance(end, _) if end == old:
            return replace(expr, end=new)
        case Quotient(numerator, end, _, _):
            return replace(expr, numerator=_respelt(numerator, old, new), end=new if end == old else end)
        case Sum(parts) | Product(parts):
            return type(expr)(tuple(_respelt(part, old, new) for part in parts))
        case Power(base, exponent):
            return Power(_respelt(base, old, new), exponent)
        case Call(name, argument):
            return Call(name, _respelt(argument, old, new))
    return expr
