"""The formula that multiplies two eigenfunctions under the integral, analysed like a coefficient."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.precision import working_precision
from mpsl.asymptotics.expander import Approach, Expander, TooShort, longer_and_longer
from mpsl.asymptotics.expansion import LIMIT_BITS, Beyond
from mpsl.asymptotics.far_form import far_form
from mpsl.equation.conditions.linear import Ends
from mpsl.equation.ends.steer_tail_start import MOST_OCTAVES
from mpsl.equation.equation import Equation, Piece, Term, first_u
from mpsl.equation.pieces.breaks import order, piecewise, tables_in
from mpsl.equation.pieces.cover import prove_analytic
from mpsl.equation.pieces.deltas import jumps_between, split_deltas
from mpsl.equation.pieces.span import Span
from mpsl.equation.pieces.split import Splitter
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import compare, show, sign
from mpsl.formulas.exact.algebra import is_constant
from mpsl.formulas.exact.factoring import factored
from mpsl.formulas.expression import ZERO, Expr
from mpsl.shooting.integrals.layers import Extent, Family, Layer, State, in_order, octaves_to, point_at
from mpsl.shooting.integrals.steer_strides import first_holding

# A point, and the size of a delta there.
PointTerm = tuple[Expr, Expr]

Y, FLUX = 0, 1


class Kernel(Layer):
    """A formula between two ends. Its terms are the q of pieces that have no p and no w.

    `equation` shares each infinite end, and `more` are point terms beside the deltas of the formula.
    A pole is accepted at any break point, since a zero of y may make up for it.
    """

    def __init__(self, formula: Expr, ends: Ends, equation: Equation, more: Sequence[PointTerm] = ()) -> None:
        self.ends, (self.smooth, deltas) = ends, split_deltas(formula)
        self._expanders: dict[int, Expander] = {}
        reach = []
        for side, end in enumerate(ends):
            if end is None:
                zero_free = [delta.argument for delta in deltas]
                self._expanders[side], end = settled(equation, side, [self.smooth], zero_free, ends[1 - side])
            reach.append(end)
        a, b = reach
        found = [(jump.x, jump.q) for jump in jumps_between({"q": deltas}, a, b)]
        self.point_terms = [*_with_ends_decided(found, ends, equation), *more]
        self._own = _extents_between(self.smooth, a, b)
        self.points = in_order([a, *(own.b for own in self._own), *(x for x, _ in self.point_terms)])

    @property
    def is_endless(self) -> bool:
        """Whether its break points may go on without end. If not, its last branches hold out to infinity."""
        return any(expander.is_endless for expander in self._expanders.values())

    def extents(self, cuts: Ends) -> list[Extent]:
        return [*self._far_extents(0, cuts[0]), *self._own, *self._far_extents(1, cuts[1])]

    def _far_extents(self, side: int, cut: Expr | None) -> list[Extent]:
        if side not in self._expanders or cut is None:
            return []
        a, b = (self._own[-1].b, cut) if side else (cut, self._own[0].a)
        if self._expanders[side].is_endless:
            return _extents_between(self.smooth, a, b)
        g = factored(far_form(self.smooth, self._expanders[side]))
        terms = () if g is ZERO else (Term(g, ZERO, ZERO, rough=not is_constant(g)),)
        return [Extent(a, b, Piece(a, b, (), terms, ()))]


class Factor(NamedTuple):
    """Y or FLUX of some states of a family."""

    family: Family
    states: tuple[State, ...]
    component: int = Y


class Integrand(NamedTuple):
    """The kernel times a row's function and a column's. Without rows there is one, with the function 1."""

    kernel: Kernel
    rows: Factor | None
    columns: Factor


def settled(
    equation: Equation, side: int, formulas: list[Expr], zero_free: list[Expr], inner: Expr | None
) -> tuple[Expander, Expr]:
    """Return an x from which on to an infinite end the formulas have expansions, and `zero_free` no zero."""
    end = equation.open_ends[side]
    assert end is not None
    approach, where = end.tail.approach, end.tail.where
    expander = expander_for(approach, formulas, where, zero_free)

    def holds(octave: int) -> bool:
        with suppress(Undecided), working_precision(LIMIT_BITS):
            expander.check(Beyond(arb((1, octave))))
            return inner is None or compare(point_at(approach, first_u(octave)), inner) == 2 * side - 1
        return False

    lowest = end.octave if inner is None else math.floor(max(end.octave, octaves_to(approach, inner)))
    octave = first_holding(holds, lowest, MOST_OCTAVES)
    if octave is None or octave < end.octave or not holds(octave):
        raise UnsupportedError(f"it cannot be bounded {where}: its leading terms take over too late")
    return expander, point_at(approach, first_u(octave))


def expander_for(
    approach: Approach, formulas: Sequence[Expr], where: str, zero_free: Sequence[Expr] = ()
) -> Expander:
    """Return an expander that has expanded all the formulas, or refuse them."""
    failure = None
    for expander in longer_and_longer(approach):
        try:
            for formula in formulas:
                expander(formula)
            for formula in zero_free:
                expander.signed(expander(formula), "the argument of a delta")
            return expander
        except Undecided as cause:
            failure = cause
            if not isinstance(cause, TooShort):
                break
    for table in sorted(set().union(*map(tables_in, formulas))):
        if f"the data of {table.name} end" in str(failure):
            raise table.is_left(where)
    raise UnsupportedError(f"it cannot be bounded {where}: {failure}")


def _extents_between(formula: Expr, a: Expr, b: Expr) -> list[Extent]:
    extents = []
    for own, branch in piecewise(formula, a, b).pieces():
        if is_constant(branch):
            terms: tuple[Term, ...] = () if sign(branch) == 0 else (Term(branch, ZERO, ZERO),)
        else:
            terms = Splitter(Span(own.a, own.b, (own.a, own.b))).terms(factored(branch))
        for term in terms:
            prove_analytic(term.g, own)
        extents.append(Extent(own.a, own.b, Piece(own.a, own.b, (), terms, ())))
    return extents


def _with_ends_decided(found: list[PointTerm], ends: Ends, equation: Equation) -> Iterable[PointTerm]:
    """On a ring the two ends are one point, so a delta there counts once. At any other end it is refused."""
    at_ends = [term for term in found if any(end is not None and not order(term[0], end) for end in ends)]
    is_ring = equation.coupling is not None and equation.coupling.is_plain
    if at_ends and not (is_ring and compare(at_ends[0][1], at_ends[-1][1]) == 0):
        raise delta_at_an_end(at_ends[0][0])
    return [term for term in found if term not in at_ends[1:]]


def delta_at_an_end(x: Expr) -> InputError:
    return InputError(
        f"a delta at the end x = {show(x)} could count whole or half; `eigenfunction` gives the values there"
    )
