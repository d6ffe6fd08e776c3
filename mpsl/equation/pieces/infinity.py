"""An infinite end: its tail, and the coefficients between the last piece and any cut."""

from collections.abc import Mapping
from fractions import Fraction
from functools import cache, partial
from typing import NoReturn

from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.precision import working_precision
from mpsl.asymptotics.expander import Approach
from mpsl.asymptotics.expansion import LIMIT_BITS
from mpsl.asymptotics.far_form import far_form
from mpsl.equation.ends.steer_tail_start import best_origin
from mpsl.equation.ends.tail import Tail, tail_of
from mpsl.equation.equation import OpenEnd, Piece, Section, Term, first_u
from mpsl.equation.pieces.assembly import common_branches, pieces_of
from mpsl.equation.pieces.breaks import tables_in
from mpsl.errors import CertificationError, InputError, UnsupportedError
from mpsl.formulas.decisions import compare
from mpsl.formulas.exact.algebra import MINUS_ONE, add, is_constant, number
from mpsl.formulas.exact.factoring import factored
from mpsl.formulas.expression import ZERO, End, Expr
from mpsl.formulas.functions.elementary import power
from mpsl.messages import about


def infinite_end(trees: Mapping[str, Expr], inner: Expr | None, way: int, zero_free: list[Expr]) -> OpenEnd:
    """Analyse the end at way · ∞, with a tail that starts beyond `inner` and all zeros of `zero_free`."""
    with about("p"):
        formulas = power(trees["p"], MINUS_ONE), trees["q"], trees["w"]
    where = f"as x tends to {'inf' if way > 0 else '-inf'}"

    @cache
    def tail_from(origin: Expr) -> Tail:
        try:
            tail = tail_of(Approach(End(origin, way)), *formulas, where)
        except UnsupportedError as error:
            for table in sorted(set().union(*map(tables_in, formulas))):
                if f"the data of {table.name} end" in str(error):
                    raise table.is_left(where) from None
            raise
        try:
            for argument in zero_free:
                tail.expander.signed(tail.expander(argument), "its argument")
        except Undecided as cause:
            raise UnsupportedError(
                f"a delta or a singular point may recur without end {where}: {cause}"
            ) from None
        return tail

    origin, octave = best_origin(tail_from, [*trees.values(), *zero_free], inner, way)
    tail = tail_from(origin)
    with working_precision(LIMIT_BITS):
        tail.beyond(arb((1, octave)))  # so the formulas are real, finite and of the right signs from there on
    near = first_u(octave)
    if inner is not None and compare(_point(tail, near), inner) != way:
        raise AssertionError("the tail starts before the interval does")
    if tail.expander.is_endless:
        return OpenEnd(tail, octave, _Steps(trees, tail, near).sections)
    terms = [factored(far_form(formula, tail.expander)) for formula in formulas]
    return OpenEnd(tail, octave, partial(_one_section, terms, tail, near))


def far_point(end: OpenEnd) -> Expr:
    """Return the x at which the pieces stop."""
    return _point(end.tail, first_u(end.octave))


def inverse_p_at_infinity() -> NoReturn:
    raise InputError("at a regular infinite end only the flux py' has a limit; write py' in place of y'")


def _point(tail: Tail, u: Fraction) -> Expr:
    origin = tail.approach.end
    return add(origin.point, number(origin.direction * u))


def _one_section(formulas: list[Expr], tail: Tail, near: Fraction, far: Fraction) -> list[Section]:
    """The piece is measured from the origin, but its formulas hold only on the section."""
    if not near < far:
        raise AssertionError("a cut lies inside the pieces")
    P, Q, W = (() if g is ZERO else (Term(g, ZERO, ZERO, rough=not is_constant(g)),) for g in formulas)
    try:
        origin, cut = tail.approach.end, _point(tail, far)
    except InputError:  # the cut passes the limit on constants, which is no fault of the input
        raise CertificationError(f"the tail {tail.where} settles too slowly to be cut off") from None
    if origin.direction > 0:
        return [Section(Piece(origin.point, cut, P, Q, W), start=near / far)]
    return [Section(Piece(cut, origin.point, P, Q, W), stop=1 - near / far)]


class _Steps:
    """Break points without end, analysed an octave at a time as the cuts move out."""

    def __init__(self, trees: Mapping[str, Expr], tail: Tail, near: Fraction) -> None:
        self._trees, self._tail, self._near = trees, tail, near
        self._octave_from = cache(self._analysed)

    def sections(self, far: Fraction) -> list[Section]:
        octaves, u = [], self._near
        while u < far:
            octaves.append(self._octave_from(u))
            u *= 2
        if u != far:
            raise AssertionError("among steps without end, a cut lies whole octaves from the pieces")
        return [
            Section(piece) for pieces in octaves[:: self._tail.approach.end.direction] for piece in pieces
        ]

    def _analysed(self, u: Fraction) -> tuple[Piece, ...]:
        a, b = [_point(self._tail, u), _point(self._tail, 2 * u)][:: self._tail.approach.end.direction]
        return pieces_of(common_branches(self._trees, a, b))
