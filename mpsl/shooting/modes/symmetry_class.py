"""Whether an eigenfunction is even or odd, and which separated problem it solves then."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.equation.conditions.coupling import mirrored_conditions, multiplier
from mpsl.equation.equation import Equation
from mpsl.errors import UnsupportedError
from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.counting.counter import Counter
from mpsl.shooting.counting.probe import Baseline
from mpsl.shooting.ends.domain import domain_of
from mpsl.shooting.modes.support import with_parity
from mpsl.shooting.retry import with_enough_bits
from mpsl.shooting.search.finder import EigenvalueFinder
from mpsl.shooting.search.parts_to_cross import without_barriers
from mpsl.shooting.search.steer_search import Tolerance
from mpsl.shooting.window import Window

_DIGITS_TO_SEPARATE = 150
_SPARE_BITS = 16


class SymmetryClass(NamedTuple):
    """`parity` is 1, -1, or 0 without symmetry.

    If λ was not separated from a neighbour, `pair` is the bracket of both.
    """

    equation: Equation
    parity: int
    pair: Bracket | None = None
    even_half: Equation | None = None

    def eigenvalue(self, finder: EigenvalueFinder, k: int, bracket: Bracket, tolerance: Tolerance) -> arb:
        """Enclose the eigenvalue of this parity, given a bracket of λ_k that meets the tolerance."""
        if (
            self.pair
            and self.even_half
            and bracket.n_inside == 1
            and _even_ones(self.even_half, bracket) != (self.parity > 0)
        ):
            # More bits have parted the pair after all, and the order is the other one.
            k = self.pair.below + self.pair.above + 1 - k
            bracket = finder.refine(k, self.pair, tolerance)
        return bracket.around(k)


def require_real(equation: Equation) -> None:
    if equation.coupling and not multiplier(equation.coupling):
        raise UnsupportedError(
            "the eigenfunctions are complex unless theta is a multiple of pi; `solve` gives the eigenvalues"
        )
    if equation.coupling and any(equation.open_ends):
        raise UnsupportedError("with a coupled condition, eigenfunctions need a finite interval")


def symmetry_class(finder: EigenvalueFinder, k: int, bracket: Bracket, digits: int) -> SymmetryClass:
    equation = finder.equation
    if equation.coupling is None:
        # y has k - 1 zeros beside those of the baseline.
        return SymmetryClass(equation, (-1) ** (k - 1 + finder.baseline.zeros) if equation.symmetric else 0)
    if not multiplier(equation.coupling):  # a complex eigenfunction has a simple eigenvalue, and no parity
        return SymmetryClass(equation, 0)
    if bracket.n_inside > 1:
        bracket = finder.refine(k, bracket, finder.tolerance(digits + _DIGITS_TO_SEPARATE))
    halves = {}
    for parity in (1, -1) if equation.even and not any(equation.open_ends) else ():
        if conditions := mirrored_conditions(equation.coupling, parity):
            halves[parity] = replace(
                equation, left=conditions[0], right=conditions[1], symmetric=True, coupling=None
            )
    if bracket.n_inside > 1 and not halves:
        raise UnsupportedError(
            f"eigenvalue {k}, counted from 1, may be double, and the problem is not symmetric about the "
            "midpoint. So no eigenfunction is singled out; leave it out, or centre the interval on "
            "a point of symmetry"
        )
    if not halves:
        return SymmetryClass(equation, 0)
    even = _even_ones(halves[1], bracket)
    if max(even, bracket.n_inside - even) > 1:
        raise UnsupportedError(f"eigenvalue {k}, counted from 1, lies too close to others of its symmetry")
    parity = 1 if even and k == bracket.below + 1 else -1
    return SymmetryClass(halves[parity], parity, bracket if bracket.n_inside > 1 else None, halves[1])


def _even_ones(equation: Equation, bracket: Bracket) -> int:
    """Count the eigenvalues in the bracket that have an even eigenfunction."""
    return with_enough_bits(partial(_count_inside, equation, bracket), bracket.bits + _SPARE_BITS)


def _count_inside(equation: Equation, bracket: Bracket, bits: int) -> int:
    window = Window(max(bracket.lower, arb(0)) if equation.is_indefinite else bracket.lower, bracket.upper)
    partition = without_barriers(with_parity(equation, domain_of(equation, window, halved=True), 1), bits)
    low, high = Counter(partition, bits, Baseline()).probe([window.lower, window.upper])
    if low.count is None or high.count is None:
        raise Undecided("the symmetry of the eigenfunction is undecided")
    return high.count - low.count
