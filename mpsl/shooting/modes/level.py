"""One eigenvalue, narrowed on demand, with what singles out its eigenfunction."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from flint import arb

from mpsl.arithmetic.ball import Ball
from mpsl.arithmetic.bounds import Undecided
from mpsl.equation.equation import Equation
from mpsl.errors import InputError
from mpsl.formulas.expression import Expr
from mpsl.request import MAX_EIGENFUNCTION_INDEX
from mpsl.shooting.continuum import Continuum
from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.modes.mode import Mode
from mpsl.shooting.modes.support import support_of
from mpsl.shooting.modes.symmetry_class import SymmetryClass, require_real, symmetry_class
from mpsl.shooting.retry import precision_for
from mpsl.shooting.search.finder import EigenvalueFinder
from mpsl.shooting.search.nth_roots import find_roots
from mpsl.shooting.search.stated_continuum import stated_continuum
from mpsl.shooting.search.steer_phase import WkbPhase
from mpsl.shooting.search.threshold import find_indexed
from mpsl.shooting.window import Window

BITS_PER_NARROW_BIT = 10

_FEWEST_TO_SEARCH_TOGETHER = 3
_DIGITS_PER_BIT, _SPARE_DIGITS = 0.302, 8


class SharperFinder(EigenvalueFinder):
    """It finds the few more digits that an eigenfunction needs, which saves a second search."""

    def find(self, indices: list[int], digits: int) -> dict[int, Bracket]:
        return super().find(indices, digits + _SPARE_DIGITS)


class Level:
    """λ with this index, counted from 1. The bracket that it starts with decides its symmetry."""

    def __init__(self, finder: EigenvalueFinder, index: int, bracket: Bracket, digits: int) -> None:
        self.finder, self.index, self.bracket = finder, index, bracket
        self._first_bracket, self._digits = bracket, digits
        with precision_for(bracket.bits + finder.phase.offset_bits):
            finder.phase.inverse(index)  # this samples a narrow well, which `height` has to know

    @cached_property
    def symmetry(self) -> SymmetryClass:
        return symmetry_class(self.finder, self.index, self._first_bracket, self._digits)

    def eigenvalue(self, bits: int) -> arb:
        """Enclose the eigenvalue of its eigenfunction, closely enough for that many bits of the function."""
        tolerance = self.finder.phase.height(self.bracket.ball) * arb((1, -bits))
        self.bracket = self.finder.refine(self.index, self.bracket, lambda _: tolerance)
        return self.symmetry.eigenvalue(self.finder, self.index, self.bracket, lambda _: tolerance)

    def mode(self, bits: int, points: list[Expr]) -> Mode:
        """Return the normalised eigenfunction, on a mesh that reaches the points."""
        finder = self.finder
        # The norm comes from a derivative in λ, which costs as many bits as the window is narrow.
        unit = finder.phase.height(self.bracket.ball) * arb((1, -8 - bits // BITS_PER_NARROW_BIT))
        lam = self.eigenvalue(bits)
        if not lam.rad() < unit:
            raise Undecided("q is too large beside the spacing of the eigenvalues")
        window = Window((lam.lower() - unit).lower(), (lam.upper() + unit).upper())
        equation, parity = self.symmetry.equation, self.symmetry.parity
        phase = finder.phase if equation is finder.equation else WkbPhase(equation)
        return Mode(equation, support_of(equation, phase, parity, window, bits, points), parity, lam, bits)


class FoundLevels(NamedTuple):
    """The levels that exist and their balls, by the user's index. The other fields are as in a Spectrum."""

    levels: dict[int, Level]
    balls: dict[int, Ball]
    continuum: Continuum | None
    no_root: tuple[int, ...]
    near_zero: tuple[int, ...]

    @property
    def paired(self) -> tuple[int, ...]:
        return tuple(k for k, level in self.levels.items() if level.symmetry.pair is not None)


def find_levels(equation: Equation, indices: list[int], digits: int, index_base: int) -> FoundLevels:
    """Find the levels with real eigenfunctions for these sorted indices, which are counted from 1."""
    shift = index_base - 1
    check_eigenfunction_index(indices[-1] + shift)
    require_real(equation)
    finder = SharperFinder(equation)
    brackets, continuum = find_indexed(finder, indices, digits)
    roots = find_roots(finder, brackets, digits)
    return FoundLevels(
        {i + shift: Level(finder, i, bracket, digits) for i, bracket in roots.brackets.items()},
        {i + shift: ball for i, ball in roots.balls.items()},
        stated_continuum(finder, continuum, digits),
        tuple(i + shift for i in roots.no_root),
        tuple(i + shift for i in roots.near_zero),
    )


def check_eigenfunction_index(k: int) -> None:
    if k > MAX_EIGENFUNCTION_INDEX:
        raise InputError(f"for an eigenfunction, k may reach {MAX_EIGENFUNCTION_INDEX}; solve goes further")


def narrow_together(levels: Iterable[Level], bits: int) -> None:
    """Narrow levels of one finder by one search, which is cheaper than one for each."""
    wide = [
        level
        for level in levels
        if level.bracket.width > level.finder.phase.height(level.bracket.ball) * arb((1, -bits))
    ]
    if len(wide) >= _FEWEST_TO_SEARCH_TOGETHER:
        indices = sorted({level.index for level in wide})
        found = EigenvalueFinder.find(wide[0].finder, indices, round(bits * _DIGITS_PER_BIT))
        for level in wide:
            level.bracket = min(level.bracket, found[level.index], key=lambda bracket: bracket.width)
