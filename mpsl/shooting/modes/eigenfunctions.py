"""The public entry to the true eigenfunctions."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any

from flint import arb

from mpsl.arithmetic.ball import GUARD_DIGITS, Ball, enclosing_ball
from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.precision import bits_for_digits
from mpsl.errors import InputError
from mpsl.formulas.decisions import loose_ball
from mpsl.formulas.expression import Expr
from mpsl.output.plot import check_plot_target, new_figure, plain_text, save_figure
from mpsl.output.progress import track
from mpsl.output.result import FORMAT_VERSION, ByIndex
from mpsl.output.sheet import Sheet
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem, as_problem, equation_of
from mpsl.request import (
    DEFAULT_DIGITS,
    MAX_EIGENFUNCTION_INDEX,
    Indices,
    check_digits,
    check_index_base,
    parse_indices,
)
from mpsl.shooting.continuum import Continuum
from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.modes.mode import Mode
from mpsl.shooting.modes.points import grid, parse_points
from mpsl.shooting.modes.steer_extent import extent
from mpsl.shooting.modes.support import support_of
from mpsl.shooting.modes.symmetry_class import SymmetryClass, require_real, symmetry_class
from mpsl.shooting.retry import precision_for, with_enough_bits
from mpsl.shooting.search.finder import EigenvalueFinder
from mpsl.shooting.search.roots import find_roots, root_of
from mpsl.shooting.search.stated_continuum import stated_continuum
from mpsl.shooting.search.steer_phase import WkbPhase
from mpsl.shooting.search.threshold import find_indexed
from mpsl.shooting.spectrum import remarks, rootless_keys
from mpsl.shooting.window import Window

_GRID_STEPS = 20
_PLOT_STEPS = 400
_PLOT_STEPS_PER_ZERO = 16
_PLOT_DIGITS = 4
_MAX_CURVES_IN_LEGEND = 12
_SPARE_BITS = 28
_BITS_PER_NARROW_BIT = 10
_CACHES = ("_finder", "_class")


@stable_pickle
class Eigenfunction:
    """y_k with ∫w y² = 1, positive just inside the left end.

    Calling it at a point, or at each of several, gives balls around y; `flux` gives p y'. A point is
    an exact number or a constant such as "pi/4". Radii are at most 10^-digits · max(|y|, |p y'|).
    """

    _first_bracket: Bracket | None = None  # in pickles of format 1

    def __init__(self, problem: Problem, index: int, bracket: Bracket, digits: int, index_base: int) -> None:
        self.problem, self.k, self.digits = problem, index + index_base - 1, digits
        self._index, self._bracket = index, bracket
        self._first_bracket = bracket  # it decides the symmetry, so it is never narrowed
        needed = bits_for_digits(digits + GUARD_DIGITS) + _SPARE_BITS
        self._bits = needed + needed // (_BITS_PER_NARROW_BIT - 1)
        self._mode: Mode | None = None
        self.eigenvalue = root_of(equation_of(problem), index, bracket, digits)

    def __call__(self, x: Any) -> Any:
        return self._component(x, 0)

    def flux(self, x: Any) -> Any:
        return self._component(x, 1)

    def __repr__(self) -> str:
        return f"<eigenfunction {self.k} of {self.problem}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Eigenfunction) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> tuple[Problem, int, int, int]:
        return self.problem, self._index, self.k, self.digits

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in _CACHES} | {"_mode": None}

    @cached_property
    def _finder(self) -> EigenvalueFinder:
        finder = EigenvalueFinder(equation_of(self.problem))
        with precision_for(self._bits + finder.phase.offset_bits):
            finder.phase.inverse(self._index)  # this samples a narrow well, which `height` has to know
        return finder

    @cached_property
    def _class(self) -> SymmetryClass:
        return symmetry_class(self._finder, self._index, self._first_bracket or self._bracket, self.digits)

    def _grid(self, steps: int) -> list[tuple[str, Expr]]:
        if not any(equation_of(self.problem).open_ends):
            return grid(self.problem, steps, (None, None))
        with precision_for(self._bits + self._finder.phase.offset_bits):
            return grid(self.problem, steps, extent(self._finder.phase, self._bracket.ball.mid()))

    def _component(self, x: object, which: int) -> Ball | list[Ball]:
        several = isinstance(x, Iterable) and not isinstance(x, str) and getattr(x, "ndim", 1) != 0
        points = [point for _, point in parse_points(x if several else [x], self.problem)]
        balls = [pair[which] for pair in self._enclose(points, self.digits)]
        return balls if several else balls[0]

    def _enclose(self, points: list[Expr], digits: int) -> list[tuple[Ball, Ball]]:
        def evaluate(mode: Mode) -> list[tuple[Ball, Ball]]:
            return [_balls(*mode.at(point), digits) for point in track(points, "points")]

        def attempt(bits: int) -> list[tuple[Ball, Ball]]:
            if self._mode and bits == self._bits:
                with suppress(Undecided):  # it was made for other points, and may stop short of these
                    return evaluate(self._mode)
            mode = self._new_mode(bits, points)
            found = evaluate(mode)
            self._mode, self._bits = mode, bits
            return found

        return with_enough_bits(attempt, self._bits) if points else []

    def _new_mode(self, bits: int, points: list[Expr]) -> Mode:
        finder = self._finder
        # The norm comes from a derivative in λ, which costs as many bits as the window is narrow.
        height = finder.phase.height(self._bracket.ball)
        unit, tolerance = (height * arb((1, -n)) for n in (8 + bits // _BITS_PER_NARROW_BIT, bits))
        self._bracket = finder.refine(self._index, self._bracket, lambda _: tolerance)
        lam = self._class.eigenvalue(finder, self._index, self._bracket, lambda _: tolerance)
        if not lam.rad() < unit:
            raise Undecided("q is too large beside the spacing of the eigenvalues")
        window = Window((lam.lower() - unit).lower(), (lam.upper() + unit).upper())
        equation, parity = self._class.equation, self._class.parity
        phase = finder.phase if equation is finder.equation else WkbPhase(equation)
        return Mode(equation, support_of(equation, phase, parity, window, bits, points), parity, lam, bits)


def _balls(y: arb, f: arb, digits: int) -> tuple[Ball, Ball]:
    if y.is_zero() and f.is_zero():  # at a singular end
        return enclosing_ball(y, digits), enclosing_ball(f, digits)
    allowed = y.abs_lower().max(f.abs_lower()) / arb(10) ** (digits + GUARD_DIGITS)
    if not (y.is_finite() and f.is_finite() and y.rad() < allowed and f.rad() < allowed):
        raise Undecided("the eigenfunction is not enclosed closely enough")
    return enclosing_ball(y, digits), enclosing_ball(f, digits)


@stable_pickle
@dataclass(frozen=True, repr=False)
class Eigenfunctions(ByIndex[Eigenfunction]):
    """A mapping from each index k to its eigenfunction.

    `points[k]` lists (x, y, flux) at the points that were asked for, with x as text. `continuum`,
    `no_root` and `near_zero` are as in a Spectrum.

    An index in `paired` has an eigenvalue that is double, or too close to its
    neighbour to tell. The lower index of the two then gets the even function, and the higher the odd.
    """

    problem: Problem
    _entries: dict[int, Eigenfunction]
    digits: int
    index_base: int
    points: dict[int, list[tuple[str, Ball, Ball]]]
    continuum: Continuum | None = None
    paired: tuple[int, ...] = ()
    no_root: tuple[int, ...] = ()
    near_zero: tuple[int, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        functions = [
            {
                "k": k,
                "lambda": self[k].eigenvalue.to_dict(),
                "points": [{"x": x, "y": y.to_dict(), "flux": f.to_dict()} for x, y, f in points],
            }
            | ({"paired": True} if k in self.paired else {})
            for k, points in self.points.items()
        ]
        head = {"format": FORMAT_VERSION, "problem": self.problem.to_dict(), "digits": self.digits}
        head |= {"index_base": self.index_base, "eigenfunctions": functions}
        head |= rootless_keys(self.no_root, self.near_zero)
        return head | ({"continuum": self.continuum.to_dict()} if self.continuum else {})

    def plot(self, path: str | PathLike[str]) -> None:
        """Draw y and p y' against x."""
        check_plot_target(path)
        if not self:
            raise InputError("there is nothing to draw: none of the eigenvalues asked for was found")
        figure, panels = new_figure(2, size=(7.5, 6), sharex=True)
        eigenvalue = equation_of(self.problem).eigenvalue
        name = "λ" if eigenvalue.name == "lambda" else plain_text(eigenvalue.name)
        for k, function in self.items():
            label = f"{eigenvalue.index_name} = {k}, {name} = {float(function.eigenvalue):.8g}"
            points = function._grid(max(_PLOT_STEPS, _PLOT_STEPS_PER_ZERO * k))
            values = function._enclose([point for _, point in points], min(self.digits, _PLOT_DIGITS))
            xs = [float(loose_ball(point)) for _, point in points]
            for axes, balls in zip(panels, zip(*values, strict=True), strict=True):
                axes.plot(xs, list(map(float, balls)), label=label)
        panels[0].set(title=plain_text(str(self.problem), 70), ylabel="eigenfunction y")
        panels[1].set(xlabel="x", ylabel="flux p y′")
        if len(self) <= _MAX_CURVES_IN_LEGEND:
            figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
        save_figure(figure, path)

    def _sheet(self) -> Sheet:
        equation = equation_of(self.problem)
        header = [equation.eigenvalue.index_name, "x", "y", "flux", "paired"][: 5 if self.paired else 4]
        rows = [
            (k, *point, "yes" if k in self.paired else None)[: len(header)]
            for k, points in self.points.items()
            for point in points
        ]
        below = [
            "The integral of w y^2 is 1, and flux is p y'. Every digit shown is proved, the last one rounded."
        ]
        below = below * bool(self) + remarks(equation, self.continuum, self.no_root, self.near_zero)
        if self and equation.jumps:
            below.append(
                "The integral counts the point masses, and at a delta the flux is that just to its right."
            )
        if self.paired:
            below.append(
                f"At k = {', '.join(map(str, self.paired))} the eigenvalue is double, or too close to its "
                "neighbour to order. The function that is even about the midpoint is put first, and "
                "more digits may swap the two."
            )
        return Sheet(header, rows, [str(self.problem)], below)


def eigenfunctions(
    problem: Problem | str | PathLike[str],
    k: Indices | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    at: str | Iterable[object] | None = None,
    index_base: int = 1,
) -> Eigenfunctions:
    """Prove the eigenfunctions with the indices k (by default the first), and evaluate them `at` points.

    Without `at` the points are an even grid that includes the ends. On an infinite interval it covers
    the stretch where each function is visible. Indices past the last eigenvalue are left out.
    """
    digits, index_base = check_digits(digits), check_index_base(index_base)
    indices = parse_indices(index_base if k is None else k, index_base)
    if indices[-1] - 1 + index_base > MAX_EIGENFUNCTION_INDEX:
        raise InputError(f"for an eigenfunction, k may reach {MAX_EIGENFUNCTION_INDEX}; solve goes further")
    problem = as_problem(problem)
    require_real(equation_of(problem))
    given = None if at is None else parse_points(at, problem)
    finder = EigenvalueFinder(equation_of(problem))
    brackets, continuum = find_indexed(finder, indices, digits)
    roots, continuum = find_roots(finder, brackets, digits), stated_continuum(finder, continuum, digits)
    functions, values, paired = {}, {}, []
    for index, bracket in track(roots.brackets.items(), "modes"):
        function = Eigenfunction(problem, index, bracket, digits, index_base)
        named = function._grid(_GRID_STEPS) if given is None else given
        balls = function._enclose([point for _, point in named], digits)
        paired += [function.k] * (function._class.pair is not None)
        values[function.k] = [(text, *pair) for (text, _), pair in zip(named, balls, strict=True)]
        functions[function.k] = function
        if len(indices) > _MAX_CURVES_IN_LEGEND:
            function._mode = None  # many meshes would fill the memory; it is made again on demand
    no_root, near_zero = (tuple(i - 1 + index_base for i in own) for own in (roots.no_root, roots.near_zero))
    return Eigenfunctions(
        problem, functions, digits, index_base, values, continuum, tuple(paired), no_root, near_zero
    )
