"""From the text of a problem to its Equation, with every claim in equation.py proved on the way."""

from bisect import bisect_left
from collections.abc import Mapping
from functools import cmp_to_key

from mpsl.equation.conditions.parse import Setting, parse_conditions
from mpsl.equation.ends.steer_tail_start import FIRST_OCTAVE_AT_A_FINITE_END, first_octave
from mpsl.equation.equation import Equation, Jump, OpenEnd, Piece
from mpsl.equation.operator.coefficients import read_coefficients, require_no_zeros
from mpsl.equation.operator.roles import assign_roles
from mpsl.equation.pieces.assembly import common_branches, inverse_p_at_end, pieces_of
from mpsl.equation.pieces.breaks import order, tables_in
from mpsl.equation.pieces.deltas import at_the_seam, jumps_between, split_deltas, without_ends
from mpsl.equation.pieces.infinity import far_point, infinite_end, inverse_p_at_infinity
from mpsl.equation.pieces.symmetry import are_even, are_mirrored, is_even
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import compare, decided, show
from mpsl.formulas.expression import ZERO, Expr
from mpsl.messages import about
from mpsl.notation.constants import Parameters, as_texts, infinite_sign, parse_constant


def analyse(options: Mapping[str, str], parameters: Parameters) -> Equation:
    """Return the Equation for the texts of a Problem's options."""
    assign_roles(options, parameters)
    a, b = points = _interval(options["interval"], parameters)
    stated, trees, deltas = read_coefficients(options, parameters, points), {}, {}
    for name, tree in stated.trees.items():
        with about(name):
            trees[name], deltas[name] = split_deltas(tree)
    arguments = [delta.argument for own in deltas.values() for delta in own] + list(stated.zero_free)
    left_end = right_end = None
    if a is None:
        left_end = infinite_end(trees, b, -1, arguments)
        a = far_point(left_end)
    if b is None:
        right_end = infinite_end(trees, points[0], 1, arguments)
        if left_end and compare(a, far_point(right_end)) != -1:
            right_end = infinite_end(trees, a, 1, arguments)
        b = far_point(right_end)
    require_no_zeros(stated.zero_free if left_end or right_end else (), a, b)
    inner_jumps, at_ends = without_ends(jumps_between(deltas, a, b), a, b)
    formulas = common_branches(trees, a, b, [jump.x for jump in inner_jumps])
    pieces = pieces_of(formulas)
    open_ends = left_end or _finite_open_end(pieces[0], 0), right_end or _finite_open_end(pieces[-1], 1)
    left_tail, right_tail = (end.tail if end and not end.tail.is_regular else None for end in open_ends)

    def inverse_p(side: int) -> Expr:
        return inverse_p_at_infinity() if points[side] is None else inverse_p_at_end(formulas["p"], side)

    setting = Setting(
        points, (left_tail, right_tail), inverse_p, stated.unknown, stated.has_own_p, stated.eigenvalue.sign
    )
    left, right, masses, coupling = parse_conditions(options, parameters, setting)
    if unused := parameters.unused():
        raise InputError(
            f"set: the parameter {unused[0]:.40} appears nowhere in the problem; check its spelling"
        )
    at_ends = at_the_seam(at_ends, a, b, coupling)
    at_ends += [Jump(x, ZERO, mass) for x, mass in zip((a, b), masses, strict=True) if mass is not ZERO]
    jumps = _by_break(formulas["q"].points, [*inner_jumps, *at_ends])
    # Two last branches that mirror each other do so out to infinity, since they are analytic.
    even = (
        (points[0] is None) == (points[1] is None)
        and not any(end and end.tail.expander.is_endless for end in open_ends)
        and are_even(jumps, len(pieces))
        and is_even(formulas["q"].points, (formula.branches for formula in formulas.values()))
    )
    symmetric = even and coupling is None and are_mirrored(left, right)
    if idle := parameters.functions.keys() - {t.name for f in stated.trees.values() for t in tables_in(f)}:
        raise InputError(
            f"data: {min(idle):.40} appears nowhere in the problem; write {min(idle):.40}(x) in a formula"
        )
    return _with_weight(
        Equation(
            pieces, left, right, even, symmetric, open_ends, jumps, coupling, stated.trees, stated.eigenvalue
        )
    )


def _by_break(points: list[Expr], jumps: list[Jump]) -> dict[int, Jump]:
    """Number the jumps, each of which lies at one of the points."""
    key = cmp_to_key(order)
    return {bisect_left(points, key(jump.x), key=key): jump for jump in jumps}


def _with_weight(equation: Equation) -> Equation:
    if equation.eigenvalue.sign < 0 and equation.is_indefinite:
        raise UnsupportedError(
            "equation: as it is written, the eigenvalues fall without a first one; write -lambda for "
            f"{equation.eigenvalue.raised}"
        )
    if equation.total == 0 and equation.is_indefinite:
        raise UnsupportedError(
            "w: it is negative, and nowhere positive; solve with -w, and change the sign of the eigenvalues"
        )
    if equation.total == 0:
        raise InputError("w: it is zero everywhere, so there is no eigenvalue")
    return equation


def _interval(text: str, parameters: Parameters) -> tuple[Expr | None, Expr | None]:
    """Return the two ends, with None for an infinite one."""
    ends = as_texts(text, "interval")
    if len(ends) != 2:
        raise InputError(f"interval: give two ends and a comma, as in 0,pi, not {text!r:.60}")
    with about("interval"):
        signs = [infinite_sign(end, parameters) for end in ends]
    if signs[0] > 0 or signs[1] < 0:
        raise InputError(
            f"interval: the left end must be below the right end, as in -inf,inf, not {text:.60}"
        )
    a, b = (
        None if sign else parse_constant(end, "interval", parameters)
        for end, sign in zip(ends, signs, strict=True)
    )
    with about("interval"):
        if a is not None and b is not None and decided(compare(a, b), "the ends differ") >= 0:
            raise InputError(f"the left end must be below the right end, but a = {show(a)} and b = {show(b)}")
    return a, b


def _finite_open_end(piece: Piece, side: int) -> OpenEnd | None:
    tail = piece.tails[side]
    if tail is None or tail.is_regular:
        return None
    return OpenEnd(tail, first_octave(tail, FIRST_OCTAVE_AT_A_FINITE_END))
