"""Integrals of eigenfunctions that are normalised: the part that all commands share."""

from collections.abc import Iterable, Iterator, Sequence

from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.equation.conditions.coupling import multiplier
from mpsl.equation.equation import Equation
from mpsl.equation.pieces.deltas import split_deltas
from mpsl.formulas.expression import ZERO
from mpsl.shooting.integrals.accuracy import Enclosure
from mpsl.shooting.integrals.kernel import Factor, Integrand, Kernel, PointTerm
from mpsl.shooting.integrals.layers import Family, State, ends_of
from mpsl.shooting.integrals.quadrature import Integrals
from mpsl.shooting.modes.level import Level, narrow_together

_MOST_IN_A_GROUP = 24
_WIDEST_GROUP = 4  # the ratio of its indices, beyond the first few


class Basis:
    """The eigenfunctions of some levels of one equation, for one attempt. `weight` is its `weight_of`."""

    def __init__(self, levels: Iterable[Level], weight: Kernel, bits: int) -> None:
        own = list(dict.fromkeys(levels))
        narrow_together(own, bits)
        self.states = {level: _states_of(level, bits) for level in own}
        self.family = Family(own[0].finder.equation, [s for states in self.states.values() for s in states])
        self.norm = Integrand(weight, self.factor(own), self.factor(own))

    def factor(self, levels: Iterable[Level], component: int = 0) -> Factor:
        return Factor(self.family, tuple(s for level in levels for s in self.states[level]), component)

    def scales(self, norms: Integrals) -> dict[Level, arb]:
        """Return the factors that give each eigenfunction the norm 1, from the integrals of `norm`."""
        squares = {state: norms.values[i][i] for i, state in enumerate(self.family.states)}
        totals = {level: sum((squares[s] for s in states), arb(0)) for level, states in self.states.items()}
        if not all(total > 0 for total in totals.values()):
            raise Undecided("the norm of an eigenfunction is not separated from zero")
        return {level: total.rsqrt() for level, total in totals.items()}


def weight_of(equation: Equation) -> Kernel:
    return Kernel(split_deltas(equation.formulas["w"])[0], ends_of(equation), equation, masses_of(equation))


def masses_of(equation: Equation) -> list[PointTerm]:
    return [(jump.x, jump.w) for jump in equation.jumps.values() if jump.w is not ZERO]


def entry(integrals: Integrals, row: int, column: int) -> Enclosure:
    return Enclosure(integrals.values[row][column], integrals.estimated_sizes[row][column])


def in_groups(indices: Sequence[int]) -> Iterator[list[int]]:
    """Split sorted indices into groups that are cheap on one mesh."""
    group: list[int] = []
    for k in indices:
        if group and (len(group) == _MOST_IN_A_GROUP or k > _WIDEST_GROUP * group[0] + _MOST_IN_A_GROUP):
            yield group
            group = []
        group.append(k)
    yield from [group] if group else []


def _states_of(level: Level, bits: int) -> list[State]:
    lam, (equation, parity, *_) = level.eigenvalue(bits), level.symmetry
    is_complex = equation.coupling is not None and not multiplier(equation.coupling)
    return [State(equation, parity, lam, is_imaginary) for is_imaginary in (False, True)[: 1 + is_complex]]
