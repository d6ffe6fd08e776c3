"""Three formulas on a finite interval, as pieces with every claim of `Piece` proved."""

from collections.abc import Iterable, Mapping

from mpsl.arithmetic.bounds import Undecided
from mpsl.equation.ends.tail import Tail, tail_of
from mpsl.equation.equation import Piece, Term
from mpsl.equation.pieces.breaks import Piecewise, cut_at_points, cut_at_zeros, overlay, piecewise
from mpsl.equation.pieces.cover import Unproved, prove_analytic, prove_sign
from mpsl.equation.pieces.span import Span
from mpsl.equation.pieces.split import Splitter
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import compare, decided, sign
from mpsl.formulas.exact.algebra import MINUS_ONE, is_constant, multiply, subtract
from mpsl.formulas.exact.factoring import factored, split_exponential
from mpsl.formulas.exact.identities import as_tree
from mpsl.formulas.exact.symbolic_series import symbolic_series
from mpsl.formulas.expression import ONE, ZERO, Expr, Number
from mpsl.formulas.functions.elementary import power
from mpsl.formulas.vanishing import is_wild
from mpsl.messages import about


def common_branches(
    trees: Mapping[str, Expr], a: Expr, b: Expr, points: Iterable[Expr] = ()
) -> dict[str, Piecewise]:
    """Cut all three formulas at the break points of any, at the zeros of p and w, and at these points."""
    formulas = {}
    for name, tree in trees.items():
        with about(name):
            formula = piecewise(tree, a, b)
            formulas[name] = cut_at_points(formula, list(points)) if name == "q" else cut_at_zeros(formula)
    if any(len(formula.branches) > 1 for formula in formulas.values()):
        for first, second in ("qp", "qw", "qp"):
            formulas[first], formulas[second] = overlay(formulas[first], formulas[second])
    return formulas


def pieces_of(formulas: Mapping[str, Piecewise]) -> tuple[Piece, ...]:
    return tuple(
        _piece(span, formulas["p"].branches[i], q, formulas["w"].branches[i])
        for i, (span, q) in enumerate(formulas["q"].pieces())
    )


def _piece(span: Span, p: Expr, q: Expr, w: Expr) -> Piece:
    splitter = Splitter(span)
    with about("p"):
        if (side := _sign_on(p, splitter)) < 1:
            raise UnsupportedError(f"it is {'negative' if side else 'zero'} {span}; it must be positive")
    with about("1/p"):
        inverse_p = _terms(power(p, MINUS_ONE), splitter)
    with about("q"):
        potential = _terms(q, splitter)
    with about("w"):
        weight = _terms(w, splitter)
        w_sign = _sign_on(w, splitter)
    terms, formulas = (*inverse_p, *potential, *weight), (power(p, MINUS_ONE), q, w)
    left, right = (_tail(span, side, terms, formulas) for side in (0, 1))
    return Piece(span.a, span.b, inverse_p, potential, weight, (left, right), w_sign)


def _tail(span: Span, side: int, terms: tuple[Term, ...], formulas: tuple[Expr, Expr, Expr]) -> Tail | None:
    """Return the tail of an end at which the terms alone do not show the coefficients integrable."""
    end = span.ends[side]
    exponents = (term.beta if side else term.gamma for term in terms)
    if all(e is ZERO or compare(e, ONE) == -1 for e in exponents) and not any(
        term.rough and is_wild(term.g, end) for term in terms
    ):
        return None
    tail = tail_of(span.approach(end), *formulas, span.where(end))
    if not (tail.is_regular or span.is_outer(end)):
        raise UnsupportedError(f"singularity {span.where(end)}, at which 1/p, q or w is not integrable")
    return tail


def _terms(expr: Expr, splitter: Splitter) -> tuple[Term, ...]:
    if is_constant(expr):
        terms: tuple[Term, ...] = () if sign(expr) == 0 else (Term(expr, ZERO, ZERO),)
    else:
        terms = splitter.terms(factored(expr))
    for term in terms:
        prove_analytic(term.g, splitter.span)
    return terms


def _sign_on(expr: Expr, splitter: Splitter) -> int:
    """Prove the sign inside the span: expr is g times positive factors, and g keeps a sign up to the ends."""
    if isinstance(expr, Number):
        return (expr.value > 0) - (expr.value < 0)
    part, signs = splitter.leading(split_exponential(factored(expr))[1])
    if 0 in signs:
        return 0
    try:
        prove_sign(part.g, splitter.span, signs[0])
    except Unproved as failure:
        raise UnsupportedError(
            f"it vanishes or changes sign near {failure.place}, a point that cannot be located exactly, or "
            "is too small or varies too fast there for a proof that it does not"
        ) from None
    return signs[0]


def inverse_p_at_end(p: Piecewise, side: int) -> Expr:
    span, branch = list(p.pieces())[-side]
    part, _ = Splitter(span).leading(branch)
    if is_wild(part.g, span.ends[side]):
        raise UnsupportedError("p is too involved at this end; write the condition with py'")
    order = decided(sign(part.orders[side]), "p vanishes at the end")
    if order:
        raise InputError(
            f"p is {'zero' if order > 0 else 'infinite'} {span.where(span.ends[side])}, so only the flux py' "
            "exists there; write the condition with py' in place of y'"
        )
    try:
        g = as_tree(symbolic_series(part.g, span.ends[side], 1)[0])
    except Undecided:
        raise UnsupportedError("p is too involved at this end; write the condition with py'") from None
    return power(multiply(g, power(subtract(span.b, span.a), part.orders[1 - side])), MINUS_ONE)
