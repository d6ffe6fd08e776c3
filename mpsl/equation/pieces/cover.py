"""Proofs about a whole span, from finitely many discs that cover it.

A disc with a real centre on which `enclose` succeeds proves the formula analytic there, and real
on the real axis. A rough end gets the one-sided enclosure of `enclose_near_end` in place of a disc,
and a wild end gets the hypotheses of its expansion.
"""

import math
from contextlib import suppress
from typing import NoReturn

from flint import acb, arb

from mpsl.arithmetic.bounds import Undecided, estimated_log2
from mpsl.arithmetic.disc import Disc
from mpsl.arithmetic.precision import working_precision
from mpsl.asymptotics.expansion import Beyond
from mpsl.equation.pieces.span import Span
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import checked_constant, loose_ball, short_text
from mpsl.formulas.enclosures.evaluate import constant, enclose, enclose_near_end
from mpsl.formulas.exact.algebra import is_constant, subtract
from mpsl.formulas.expression import Call, Expr, Power, Quotient, children, whole
from mpsl.formulas.size_limits import MAX_DECADES, MAX_MAGNITUDE_BITS
from mpsl.formulas.vanishing import is_rough, is_wild

_MAX_HALVINGS = 1100
_LOCATED_LEVEL = 60  # a cell this small fixes every digit of a place in a message
_SPARE_BITS = 1024
_MAX_WORK = 400_000  # nodes evaluated in one proof: a few seconds
_QUOTIENT_COST = 60  # its series, in nodes


class Unproved(Exception):
    """The sign could not be proved around `place`."""

    def __init__(self, place: str) -> None:
        super().__init__(place)
        self.place = place


def prove_analytic(g: Expr, span: Span) -> None:
    """Prove g real and analytic on the closed span, but for its rough or wild ends, or refuse it."""
    if is_constant(g):
        checked_constant(g)
    else:
        _Cover(g, span, 0).prove()


def prove_sign(g: Expr, span: Span, side: int) -> None:
    """Prove that side · g > 0 on the closed span, given that it is at one end, or raise Unproved."""
    if not is_constant(g):
        _Cover(g, span, side).prove()


class _Cover:
    """Bisection from left to right. Cell (i, level) is the i-th of 2^level equal parts of the span."""

    def __init__(self, g: Expr, span: Span, side: int) -> None:
        self.g, self.span, self.side = g, span, side
        self.rough = [is_rough(g, end) for end in span.ends]
        self.wild = {end: span.expanded(g, end, bool(side)) for end in span.ends if is_wild(g, end)}
        self.length = subtract(span.b, span.a)
        # These bits tell the span's points apart, however far from zero it lies.
        offset = estimated_log2(loose_ball(span.a)) - estimated_log2(loose_ball(self.length))
        self.bits = 64 + math.ceil(min(max(0, offset), 4 * MAX_MAGNITUDE_BITS))

    def prove(self) -> None:
        cells, work, cost, spare = [(0, 0)], 0, 0, 0
        while cells:
            i, level = cells.pop()
            bits = self.bits + 64 * (level // 16)
            if self._holds(i, level, bits + spare):
                continue
            # Where rounding is the obstacle, halving would never end; so more bits are tried too.
            if not spare and level % 8 == 4 and self._holds(i, level, bits + _SPARE_BITS):
                spare = _SPARE_BITS
                continue
            cost = cost or _cost(self.g) + 10
            work += cost * (2 + (bits + spare) // 400)
            if level >= _MAX_HALVINGS or work > _MAX_WORK or self._sign_turns(i, level, bits + spare):
                with working_precision(bits + spare):
                    self._refuse(i, level)
            cells += [(2 * i + 1, level + 1), (2 * i, level + 1)]

    def _holds(self, i: int, level: int, bits: int) -> bool:
        with suppress(Undecided), working_precision(bits):
            for end, (expander, expansion) in self.wild.items():
                if i == (0 if end.direction > 0 else 2**level - 1):
                    expander.check(Beyond(arb((1, level))))
                    return level > 0 and self.side in (0, expansion.eventual_sign())
            values = self._enclosure(self.g, i, level)
            return (bool(self.wild) or _is_moderate(values)) and (
                not self.side or self.side * values.real() > 0
            )
        return False

    def _sign_turns(self, i: int, level: int, bits: int) -> bool:
        """Tell whether g has the wrong sign just past a tiny cell, so that halving it is in vain."""
        if not self.side or level != _LOCATED_LEVEL or i + 1024 >= 2**level:
            return False
        with suppress(Undecided), working_precision(bits):
            return self.side * self._enclosure(self.g, i + 1024, level).real() < 0
        return False

    def _cell(self, i: int, level: int) -> Disc:
        half = constant(self.length) / 2 ** (level + 1)
        return Disc(acb(constant(self.span.a) + (2 * i + 1) * half), half)

    def _enclosure(self, expr: Expr, i: int, level: int) -> Disc:
        cell = self._cell(i, level)
        for end, rough, index in zip(self.span.ends, self.rough, (0, 2**level - 1), strict=True):
            if rough and i == index:
                return enclose_near_end(expr, end, 2 * cell.radius)
        return enclose(expr, cell)

    def _culprit(self, expr: Expr, i: int, level: int) -> Expr | None:
        """Return a subtree that cannot be enclosed on the cell although its children can."""
        with suppress(Undecided):
            self._enclosure(expr, i, level)
            return None
        return next(filter(None, (self._culprit(child, i, level) for child in children(expr))), expr)

    def _refuse(self, i: int, level: int) -> NoReturn:
        try:
            cell = self._cell(i, level)
        except Undecided:
            raise UnsupportedError(
                "the ends of the interval cannot be evaluated; write them more simply"
            ) from None
        centre = cell.centre.real
        place = "x = " + ("0" if abs(centre) < constant(self.length) * 1e-15 else short_text(centre))
        culprit = self._culprit(self.g, i, level)
        if culprit is None and self.side and _is_moderate(self._enclosure(self.g, i, level)):
            raise Unproved(place)
        if isinstance(culprit, Power) and (whole(culprit.exponent) or 1) < 0:
            raise UnsupportedError(
                f"pole near {place}, inside the interval: a denominator is zero there, "
                "or is too small or varies too fast for a proof that it is not"
            )
        fractional = isinstance(culprit, Power) and whole(culprit.exponent) is None
        if fractional or (isinstance(culprit, Call) and culprit.name == "log"):
            what = "the base of a fractional power" if fractional else "the argument of log"
            raise UnsupportedError(
                f"branch point near {place}, inside the interval: {what} is not proved positive there, "
                "so the value may be complex, and its zero cannot be located exactly"
            )
        raise InputError(
            f"the formula is too large near {place} (the limit is 1e{MAX_DECADES}), "
            "or varies too fast to be bounded"
        )


def _cost(expr: Expr) -> int:
    return (_QUOTIENT_COST if isinstance(expr, Quotient) else 1) + sum(map(_cost, children(expr)))


def _is_moderate(values: Disc) -> bool:
    return estimated_log2(values.bound()) <= MAX_MAGNITUDE_BITS
