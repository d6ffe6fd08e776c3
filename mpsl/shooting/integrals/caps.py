"""The last bit before a point that no panel can reach, which is bounded and not expanded."""

from collections.abc import Sequence
from functools import cache

from flint import arb

from mpsl.asymptotics.expander import Approach, Expander
from mpsl.asymptotics.expansion import Beyond, Expansion
from mpsl.asymptotics.scale import CONSTANT, Scale
from mpsl.equation.ends.tail import Tail, tail_of
from mpsl.equation.pieces.breaks import order
from mpsl.equation.pieces.deltas import split_deltas
from mpsl.formulas.decisions import show
from mpsl.formulas.exact.algebra import MINUS_ONE, subtract
from mpsl.formulas.expression import ZERO, Expr
from mpsl.formulas.functions.elementary import power
from mpsl.shooting.charts.system import terms_of, times_power
from mpsl.shooting.integrals.envelopes import (
    Envelope,
    SliverEnvelope,
    integral_beyond,
    singular_envelope,
)
from mpsl.shooting.integrals.kernel import Factor, Integrand, Kernel, expander_for
from mpsl.shooting.integrals.layers import Family, Layer, State
from mpsl.shooting.integrals.subintervals import Subinterval
from mpsl.shooting.matrices import Vector


class Tip:
    """One side of a point, or an infinite end, with the formulas of the layers there.

    `side` is 0 if the tip is at the left end of its subinterval. A family has 1/p, q and w, a kernel its one.
    """

    def __init__(
        self,
        approach: Approach,
        side: int,
        where: str,
        formulas: dict[Layer, list[Expr]],
        integrands: Sequence[Integrand],
    ) -> None:
        self.approach, self.side, self.where, self._formulas = approach, side, where, formulas
        self.families = [layer for layer in formulas if isinstance(layer, Family)]
        self.integrands = [integrand for integrand in integrands if integrand.kernel in formulas]
        self.tails = {family: self._tail(family) for family in self.families if self._is_singular(family)}
        self.envelope, self.expanded = cache(self._envelope), cache(self._expanded)

    @classmethod
    def finite(cls, subinterval: Subinterval, side: int, integrands: Sequence[Integrand]) -> "Tip":
        end, formulas = subinterval.ends[side], {}
        for layer, piece in subinterval.pieces.items():
            own = terms_of(piece) if isinstance(layer, Family) else [piece.q]
            formulas[layer] = [times_power(terms, piece, end, ZERO) for terms in own]
        is_an_end = any(isinstance(layer, Family) and _ends_at(layer, side, end.point) for layer in formulas)
        where = f"at {('the left end ', 'the right end ')[side] * is_an_end}x = {show(end.point)}"
        return cls(Approach(end, subtract(subinterval.b, subinterval.a)), side, where, formulas, integrands)

    @classmethod
    def infinite(cls, layers: Sequence[Layer], side: int, integrands: Sequence[Integrand]) -> "Tip | None":
        formulas: dict[Layer, list[Expr]] = {}
        tails = []
        for layer in layers:
            if isinstance(layer, Kernel) and layer.ends[side] is None:
                formulas[layer] = [layer.smooth]
            elif isinstance(layer, Family) and layer.ends[side] is None:
                p, q, w = (split_deltas(layer.equation.formulas[name])[0] for name in "pqw")
                formulas[layer] = [power(p, MINUS_ONE), q, w]
                tails += [end.tail for end in [layer.equation.open_ends[side]] if end]
        return cls(tails[0].approach, side, tails[0].where, formulas, integrands) if tails else None

    def is_end_of(self, family: Family) -> bool:
        return self.approach.length is None or _ends_at(family, self.side, self.approach.end.point)

    def density(self, integrand: Integrand, slack: float) -> Expansion:
        """Return the kernel times |dx/du| and the scales of both factors."""
        rows, columns = (self._scale(factor, slack) for factor in (integrand.rows, integrand.columns))
        return self.expanded(integrand.kernel)[1][0].times(1, rows * columns)

    def _scale(self, factor: Factor | None, slack: float) -> Scale:
        return (
            self.envelope(factor.family, factor.states, slack).scales[factor.component]
            if factor
            else CONSTANT
        )

    def _is_singular(self, family: Family) -> bool:
        return self.is_end_of(family) and family.equation.is_singular(self.side)

    def _tail(self, family: Family) -> Tail:
        end = family.equation.open_ends[self.side]
        if end and end.tail.approach == self.approach:
            return end.tail
        P, q, w = self._formulas[family]
        tail = tail_of(self.approach, P, q, w, self.where)
        if tail.is_regular:
            raise AssertionError("an end is singular in one coordinate, and regular in another")
        return tail

    def _expanded(self, layer: Layer) -> tuple[Expander, list[Expansion]]:
        expander = expander_for(self.approach, self._formulas[layer], self.where)
        return expander, [expander.times(expander(f), self.approach.speed()) for f in self._formulas[layer]]

    def _envelope(self, family: Family, states: tuple[State, ...], slack: float) -> Envelope:
        window = family.window(states)
        if (tail := self.tails.get(family)) is None:
            return SliverEnvelope(
                *self.expanded(family), window, all(self._vanishes(family, s) for s in states)
            )
        return singular_envelope(tail, window, slack)

    def _vanishes(self, family: Family, state: State) -> bool:
        """Say whether y is zero at this regular point, by its condition or its parity."""
        if self.is_end_of(family):
            equation = state.equation
            return equation.coupling is None and (equation.left, equation.right)[self.side].beta is ZERO
        return (
            state.parity < 0
            and family.middle is not None
            and not order(family.middle, self.approach.end.point)
        )


class Cap:
    """All of a tip beyond an exact u. It raises Undecided unless every bound holds from there on."""

    def __init__(self, tip: Tip, u: arb, slack: float) -> None:
        self.tip, self.u, beyond = tip, u, Beyond(u)
        self._cutoff = cache(lambda family, states: tip.envelope(family, states, slack).at(u))
        self.actions = {family: self._cutoff(family, family.states).action for family in tip.families}
        self.integrals: dict[Integrand, arb] = {}
        for integrand in tip.integrands:
            tip.expanded(integrand.kernel)[0].check(beyond)
            self.integrals[integrand] = integral_beyond(tip.density(integrand, slack), beyond)
            for factor in filter(None, (integrand.rows, integrand.columns)):
                self._cutoff(factor.family, factor.states)

    def amplitude(self, factor: Factor, at_cut: Vector) -> arb:
        """Bound a function of the factor over its scale, given its (y, f) at the cut.

        The product of two amplitudes and the entry of `integrals` bounds the cap's share of an integral.
        """
        of_y, of_f = self._cutoff(factor.family, factor.states).factors[2 * factor.component :][:2]
        return of_y * at_cut[0].abs_upper() + of_f * at_cut[1].abs_upper()


def _ends_at(family: Family, side: int, point: Expr) -> bool:
    end = family.ends[side]
    return end is not None and not order(end, point)
