"""A value, a slope or a flux at one point, in place of ∫w y² = 1."""

import re
from functools import partial

from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.equation.pieces.assembly import inverse_p_at_end
from mpsl.equation.pieces.breaks import cut_at_zeros, piecewise
from mpsl.errors import InputError
from mpsl.formulas.decisions import compare, decided, sign
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import add, number
from mpsl.formulas.expression import ONE, Expr
from mpsl.messages import about
from mpsl.notation.constants import as_text, parse_constant
from mpsl.problem.problem import Problem, equation_of
from mpsl.shooting.matrices import Vector
from mpsl.shooting.modes.level import Level
from mpsl.shooting.modes.names import names_for_new_text
from mpsl.shooting.modes.points import parse_point
from mpsl.shooting.retry import with_enough_bits

_FORM = re.compile(r"(?P<name>[^\s'′()=]+) ?(?P<prime>['′]?) ?\((?P<point>[^=]+)\) ?==?(?P<value>[^=]+)")
_USUAL_NAMES = ("y", "u", "psi", "ψ", "phi", "φ")
_SPARE_BITS = 32
_BITS_TO_TELL_FROM_ZERO = 200


class Normalisation:
    """`text` is y(a)=c, y'(a)=c or py'(a)=c, where a whole equation's own unknown may stand for y."""

    def __init__(self, text: object, problem: Problem) -> None:
        self.text, self._problem = as_text(text, "normalise"), problem
        names = names_for_new_text(problem)
        unknowns = [
            name
            for name in ((names.unknown, "y") if names.unknown else _USUAL_NAMES)
            if name != names.variable
        ]
        match = _FORM.fullmatch(re.sub(r"^p ?\* ?|^p ", "p", self.text))
        is_flux = bool(match and match["name"] not in unknowns and match["name"][0] == "p" and match["prime"])
        if not match or match["name"][is_flux:] not in unknowns:
            y = unknowns[0]
            raise InputError(
                f"normalise: give a value, a slope or a flux at a point, as in {y}(0)=1, {y}'(0)=1 or "
                f"p{y}'(0)=1, not {self.text!r:.40}"
            )
        with about("normalise"):
            self._point, self._component = parse_point(match["point"], problem), int(bool(match["prime"]))
            self._value = parse_constant(match["value"], "the value", names)
            if not decided(sign(self._value), "the value is zero"):
                raise InputError("the value cannot be zero")
            if self._component:
                self._refuse_a_delta()
            if is_flux and problem.equation and "p" in names:
                raise InputError("p could be the parameter or the coefficient here; rename the parameter")
            self._weight = self._inverse_p() if self._component and not is_flux else ONE

    def factor(self, level: Level, bits: int) -> arb:
        """Enclose, to about that many bits, what the function with ∫w y² = 1 has to be multiplied by."""
        return with_enough_bits(partial(self._factor, level, bits), bits + bits // 8 + _SPARE_BITS)

    def _factor(self, level: Level, wanted: int, bits: int) -> arb:
        vector: Vector = level.mode(bits, [self._point]).at(self._point)
        own, other = vector[self._component], vector[1 - self._component]
        if own.rel_accuracy_bits() >= wanted and not own.is_zero():
            return constant(self._value) / (own * constant(self._weight))
        if own.is_zero() or (
            own.contains(0) and other.rel_accuracy_bits() > wanted + _BITS_TO_TELL_FROM_ZERO
        ):
            raise InputError(
                f"normalise: the left side of {self.text:.40} is zero for eigenfunction {level.index}, "
                "counted from 1, or too small to tell; take another point, or the "
                + ("slope", "value")[self._component]
            )
        raise Undecided("the value that fixes the scale is not enclosed closely enough")

    def _refuse_a_delta(self) -> None:
        equation = equation_of(self._problem)
        ends = list(filter(None, map(equation.end_point, (0, 1))))
        if all(compare(self._point, end) != 0 for end in ends) and any(
            compare(self._point, jump.x) == 0 for jump in equation.jumps.values()
        ):
            raise InputError("the slope jumps at a delta, where either side could be meant")

    def _inverse_p(self) -> Expr:
        """Return the limit of 1/p at the point, which must be the same from both sides."""
        equation, limits = equation_of(self._problem), []
        for side, way in enumerate((-1, 1)):
            end = equation.end_point(side) or add(self._point, number(way))
            if compare(end, self._point) != 0:
                a, b = (self._point, end)[::way]
                limits.append(
                    inverse_p_at_end(cut_at_zeros(piecewise(equation.formulas["p"], a, b)), 1 - side)
                )
        if compare(limits[0], limits[-1]) != 0:
            raise InputError("the slope jumps with p there, so either side could be meant; fix the flux py'")
        return limits[0]
