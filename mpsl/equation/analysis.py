"""From the text of a problem to its Equation, with every claim in equation.py proved on the way."""

from collections.abc import Mapping
from functools import partial

from mpsl.arithmetic.bounds import Undecided
from mpsl.equation.breaks import Piecewise, cut_at_zeros, overlay, piecewise
from mpsl.equation.conditions import parse_condition
from mpsl.equation.cover import Unproved, prove_analytic, prove_sign
from mpsl.equation.equation import Equation, Piece, Term
from mpsl.equation.span import Span
from mpsl.equation.split import Splitter
from mpsl.equation.symmetry import are_mirrored, is_even
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.algebra import MINUS_ONE, is_constant, multiply, subtract
from mpsl.formulas.decisions import compare, decided, show, sign
from mpsl.formulas.expression import ZERO, End, Expr, Number
from mpsl.formulas.functions import power
from mpsl.formulas.identities import as_tree
from mpsl.formulas.symbolic_series import symbolic_series
from mpsl.messages import about
from mpsl.parsing.constants import Parameters, as_texts, parse_constant
from mpsl.parsing.parser import INFINITIES, Parser
from mpsl.parsing.tokens import tokenize


def analyse(options: Mapping[str, str], parameters: Parameters) -> Equation:
    """Return the Equation for the texts of q, p, w, interval, left and right, or refuse them."""
    a, b = _interval(options["interval"], parameters)
    trees = {}
    for name in "qpw":
        with about(name):
            trees[name] = Parser(options[name], parameters, with_x=True).formula()
    formulas = _common_pieces(trees, a, b)
    pieces = tuple(
        _piece(span, formulas["p"].branches[i], q, formulas["w"].branches[i])
        for i, (span, q) in enumerate(formulas["q"].pieces())
    )
    conditions = []
    for side, (name, end) in enumerate((("left", End(a, 1)), ("right", End(b, -1)))):
        with about(f"{name} condition"):
            inverse_p = partial(_inverse_p_at_end, formulas["p"], side)
            conditions.append(parse_condition(options[name], parameters, end, inverse_p))
    if unused := parameters.unused():
        raise InputError(
            f"set: the parameter {unused[0]:.40} appears nowhere in the problem; check its spelling"
        )
    left, right = conditions
    even = is_even(formulas["q"].points, (formula.branches for formula in formulas.values()))
    return Equation(pieces, left, right, even, symmetric=even and are_mirrored(left, right))


def _interval(text: str, parameters: Parameters) -> tuple[Expr, Expr]:
    ends = as_texts(text, "interval")
    if len(ends) != 2:
        raise InputError(f"interval: give two ends and a comma, as in 0,pi, not {text!r:.60}")
    with about("interval"):
        if any(token.text.lower() in INFINITIES and token.text not in parameters for token in tokenize(text)):
            raise UnsupportedError("infinite intervals are not supported; truncate it, as in 0,100")
    a, b = (parse_constant(end, "interval", parameters) for end in ends)
    with about("interval"):
        if decided(compare(a, b), "the ends differ") >= 0:
            raise InputError(f"the left end must be below the right end, but a = {show(a)} and b = {show(b)}")
    return a, b


def _common_pieces(trees: Mapping[str, Expr], a: Expr, b: Expr) -> dict[str, Piecewise]:
    """Cut all three formulas at the break points of any, and at the zeros of p and w."""
    formulas = {}
    for name, tree in trees.items():
        with about(name):
            formula = piecewise(tree, a, b)
            formulas[name] = formula if name == "q" else cut_at_zeros(formula)
    if any(len(formula.branches) > 1 for formula in formulas.values()):
        for first, second in ("qp", "qw", "qp"):
            formulas[first], formulas[second] = overlay(formulas[first], formulas[second])
    return formulas


def _piece(span: Span, p: Expr, q: Expr, w: Expr) -> Piece:
    splitter = Splitter(span)
    with about("p"):
        _prove_positive(p, splitter, may_vanish_at_breaks=True)
    with about("1/p"):
        inverse_p = _terms(power(p, MINUS_ONE), splitter)
    with about("q"):
        potential = _terms(q, splitter)
    with about("w"):
        weight = _terms(w, splitter)
        _prove_positive(w, splitter, may_vanish_at_breaks=False)
    return Piece(span.a, span.b, inverse_p, potential, weight)


def _terms(expr: Expr, splitter: Splitter) -> tuple[Term, ...]:
    if is_constant(expr):
        terms: tuple[Term, ...] = () if sign(expr) == 0 else (Term(expr, ZERO, ZERO),)
    else:
        terms = splitter.terms(expr)
    for term in terms:
        prove_analytic(term.g, splitter.span)
    return terms


def _prove_positive(expr: Expr, splitter: Splitter, may_vanish_at_breaks: bool) -> None:
    """Prove expr > 0 inside the span: it is g times positive distances, and g > 0 up to the ends."""
    if isinstance(expr, Number) and expr.value > 0:
        return
    span, rule = splitter.span, "it must be positive inside the interval"
    part, signs = splitter.leading(expr)
    if 0 in signs:
        raise UnsupportedError(f"it is zero {span}; {rule}")
    for end, order in zip(span.ends, part.orders, strict=True):
        if not may_vanish_at_breaks and not span.is_outer(end) and sign(order) == 1:
            raise UnsupportedError(f"it vanishes {span.where(end)}; it must be positive there")
    try:
        prove_sign(part.g, span, signs[0])
    except Unproved as failure:
        raise UnsupportedError(
            f"it vanishes or changes sign near {failure.place}, or is too small or varies too fast there "
            f"for a proof that it does not; {rule}"
        ) from None
    if signs[0] < 0:
        raise UnsupportedError(f"it is negative {span}; {rule}, as indefinite problems are not supported")


def _inverse_p_at_end(p: Piecewise, side: int) -> Expr:
    span, branch = list(p.pieces())[-side]
    part, _ = Splitter(span).leading(branch)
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
