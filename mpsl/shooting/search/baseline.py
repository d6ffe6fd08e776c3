"""Where the indices start, if w is not positive everywhere.

The count of zeros is the number of directions in which the form of q - λ w is negative. If w >= 0, it
falls as λ → -∞ to that of the functions which vanish wherever w does not. If w takes both signs and
the count at λ = 0 is zero, the count at a λ > 0 is the number of eigenvalues between the two.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.equation.equation import Equation, Section
from mpsl.errors import UnsupportedError
from mpsl.formulas.decisions import sign
from mpsl.formulas.expression import ZERO
from mpsl.shooting.cells.joint import Joint, across_jump, across_link
from mpsl.shooting.counting.counter import Counter
from mpsl.shooting.counting.partition import Partition
from mpsl.shooting.counting.probe import Baseline
from mpsl.shooting.ends.boundary import DIRICHLET, Boundary, satisfying
from mpsl.shooting.ends.domain import Part
from mpsl.shooting.retry import precision_for
from mpsl.shooting.search.parts_to_cross import partition_of, without_barriers
from mpsl.shooting.search.steer_phase import WkbPhase
from mpsl.shooting.window import Window

_TRIES = (24, 96, 400)


def baseline_of(equation: Equation, phase: WkbPhase) -> Baseline:
    if equation.is_indefinite:
        is_below = equation.threshold is None or sign(equation.threshold) == 1
        if not is_below or _count_at_zero(phase, lambda *at: [partition_of(equation, phase, *at)]) != 0:
            raise UnsupportedError(
                "w takes both signs, and -(p y')' + q y is not proved positive definite with these "
                "conditions; mpsl needs that to give the eigenvalues an index"
            )
        return Baseline(from_zero=True)
    if all(piece.w_sign for piece in equation.pieces):
        return Baseline()
    zeros = _count_at_zero(
        phase, lambda window, bits: [without_barriers(part, bits) for part in _weightless(equation, window)]
    )
    if zeros is None:
        raise UnsupportedError(
            "where w is zero, -(p y')' + q y = 0 may have a solution that vanishes at both ends of the "
            "stretch; the index of the lowest eigenvalue is then not decided"
        )
    return Baseline(zeros)


def _count_at_zero(phase: WkbPhase, partitions: Callable[[Window, int], list[Partition]]) -> int | None:
    """Return the sum of their counts at λ = 0, if it can be decided."""
    for bits in _TRIES:
        with suppress(Undecided), precision_for(2 * bits + phase.offset_bits):
            window = Window(arb(0), arb(0))
            probes = [Counter(one, bits, Baseline()).probe([arb(0)])[0] for one in partitions(window, bits)]
            if all(probe.count is not None for probe in probes):
                return sum(probe.count or 0 for probe in probes)
    return None


def _weightless(equation: Equation, window: Window) -> Iterator[Part]:
    """Yield each stretch without weight or mass, with Dirichlet's condition where it meets one."""
    chain: list[Section | Joint | None] = []  # None stands for whatever has weight
    for i in range(len(equation.pieces) + 1):
        if jump := equation.jumps.get(i):
            chain.append(across_jump(jump, window) if jump.w is ZERO else None)
        chain += [None if piece.w_sign else Section(piece) for piece in equation.pieces[i : i + 1]]
    if equation.coupling:
        if not equation.coupling.is_plain:
            chain.append(across_link(equation.coupling, equation.pieces[-1].b, window))
        turn = chain.index(None)
        chain = [*chain[turn:], *chain[:turn], None]
    fixed = Boundary((DIRICHLET,))
    for is_weightless, group in groupby(enumerate(chain), key=lambda entry: entry[1] is not None):
        places, run = zip(*group, strict=True)
        if is_weightless and any(isinstance(element, Section) for element in run):
            part = Part(list(run), fixed, fixed, window)
            if places[0] == 0:
                part = replace(part, left=satisfying(equation.left, 1))
            if places[-1] == len(chain) - 1:
                part = replace(part, right=satisfying(equation.right, -1))
            yield part
