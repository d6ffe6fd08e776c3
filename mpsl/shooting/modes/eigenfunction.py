"""One true eigenfunction, which encloses its values at any point."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

from flint import arb

from mpsl.arithmetic.ball import GUARD_DIGITS, Ball, enclosing_ball
from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.precision import bits_for_digits
from mpsl.formulas.expression import Expr
from mpsl.notation.constants import as_texts
from mpsl.output.progress import track
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem, equation_of
from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.modes.level import BITS_PER_NARROW_BIT, Level
from mpsl.shooting.modes.mode import Mode
from mpsl.shooting.modes.normalisation import Normalisation
from mpsl.shooting.modes.points import grid, parse_point
from mpsl.shooting.modes.steer_extent import extent
from mpsl.shooting.retry import precision_for, with_enough_bits
from mpsl.shooting.search.finder import EigenvalueFinder
from mpsl.shooting.search.nth_roots import root_of

if TYPE_CHECKING:
    import numpy

    from mpsl.shooting.modes.approx_function import ApproxFunction

_SPARE_BITS = 28
_FLOAT_BITS = 150  # a mesh for these reaches to where y has faded by 2^-64 and more
_CACHES = ("_level", "_normalisation", "_approximations", "_factors")


@stable_pickle
class Eigenfunction:
    """y_k with ∫w y² = 1, positive just inside the left end, or scaled as `normalise` says.

    Calling it at a point, or at each of several, gives balls around y; `flux` gives p y'. A point is
    an exact number or a constant such as "pi/4". Radii are at most 10^-digits · max(|y|, |p y'|).
    """

    normalise: str | None = None
    _first_bracket: Bracket | None = None  # pickles of earlier releases have narrowed the other

    def __init__(
        self, problem: Problem, k: int, level: Level, digits: int, normalisation: Normalisation | None
    ) -> None:
        self.problem, self.k, self.digits = problem, k, digits
        self.normalise = normalisation.text if normalisation else None
        index, bracket = self._index, self._bracket = level.index, level.bracket
        self._level, self._normalisation = level, normalisation
        needed = bits_for_digits(digits + GUARD_DIGITS) + _SPARE_BITS
        self._bits = needed + needed // (BITS_PER_NARROW_BIT - 1)
        self._mode: Mode | None = None
        self.eigenvalue = root_of(equation_of(problem), index, bracket, digits)

    def __call__(self, x: Any) -> Any:
        return self._component(x, 0)

    def flux(self, x: Any) -> Any:
        return self._component(x, 1)

    def approx(self, x: Any) -> "numpy.ndarray":
        """Return y at an array of points in float64, fast and without proof. It is 0 outside the interval."""
        return self._approx(x, 0)

    def approx_flux(self, x: Any) -> "numpy.ndarray":
        """Return p y' as `approx` returns y."""
        return self._approx(x, 1)

    def __repr__(self) -> str:
        return f"<eigenfunction {self.k} of {self.problem}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Eigenfunction) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> tuple[Problem, int, int, int, str | None]:
        return self.problem, self._index, self.k, self.digits, self.normalise

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in _CACHES} | {"_mode": None}

    @cached_property
    def _level(self) -> Level:
        finder = EigenvalueFinder(equation_of(self.problem))
        return Level(finder, self._index, self._first_bracket or self._bracket, self.digits)

    @cached_property
    def _normalisation(self) -> Normalisation | None:
        return None if self.normalise is None else Normalisation(self.normalise, self.problem)

    @cached_property
    def _factors(self) -> dict[int, arb]:
        return {}

    @cached_property
    def _approximations(self) -> "dict[int, ApproxFunction]":
        return {}

    def _factor(self, bits: int) -> arb:
        if self._normalisation and bits not in self._factors:
            self._factors[bits] = self._normalisation.factor(self._level, bits)
        return self._factors.get(bits, arb(1))

    def _grid(self, steps: int) -> list[tuple[str, Expr]]:
        if not any(equation_of(self.problem).open_ends):
            return grid(self.problem, steps, (None, None))
        with precision_for(self._bits + self._level.finder.phase.offset_bits):
            return grid(self.problem, steps, extent(self._level.finder.phase, self._bracket.ball.mid()))

    def _component(self, x: Any, which: int) -> Ball | list[Ball]:
        several = isinstance(x, Iterable) and not isinstance(x, str) and getattr(x, "ndim", 1) != 0
        texts = as_texts(x, "the point x") if several else [x]
        points = [parse_point(text, self.problem) for text in texts]
        balls = [pair[which] for pair in self._enclose(points, self.digits)]
        return balls if several else balls[0]

    def _enclose(self, points: list[Expr], digits: int) -> list[tuple[Ball, Ball]]:
        def evaluate(mode: Mode) -> list[tuple[Ball, Ball]]:
            values = (mode.at(point) for point in track(points, "points"))
            return [_balls(y * factor, f * factor, digits) for y, f in values]

        def attempt(bits: int) -> list[tuple[Ball, Ball]]:
            if self._mode and bits == self._bits:
                with suppress(Undecided):  # it was made for other points, and may stop short of these
                    return evaluate(self._mode)
            mode = self._level.mode(bits, points)
            found = evaluate(mode)
            self._mode, self._bits = mode, bits
            return found

        factor = self._factor(bits_for_digits(self.digits + GUARD_DIGITS) + _SPARE_BITS // 2)
        return with_enough_bits(attempt, self._bits) if points else []

    def _approx(self, x: Any, component: int) -> "numpy.ndarray":
        from mpsl.shooting.modes.approx_function import ApproxFunction, approx_values

        def build(points: list[Expr]) -> ApproxFunction:
            factor = self._factor(_FLOAT_BITS // 2)
            found = with_enough_bits(
                lambda bits: ApproxFunction(self._level.mode(bits, points), component, factor), _FLOAT_BITS
            )
            self._approximations[component] = found
            return found

        return approx_values(x, equation_of(self.problem), self._approximations.get(component), build)


def _balls(y: arb, f: arb, digits: int) -> tuple[Ball, Ball]:
    if y.is_zero() and f.is_zero():  # at a singular end
        return enclosing_ball(y, digits), enclosing_ball(f, digits)
    allowed = y.abs_lower().max(f.abs_lower()) / arb(10) ** (digits + GUARD_DIGITS)
    if not (y.is_finite() and f.is_finite() and y.rad() < allowed and f.rad() < allowed):
        raise Undecided("the eigenfunction is not enclosed closely enough")
    return enclosing_ball(y, digits), enclosing_ball(f, digits)
