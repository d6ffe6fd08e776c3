"""The public entry to the true eigenfunctions."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any

from mpsl.arithmetic.ball import Ball
from mpsl.errors import InputError
from mpsl.formulas.decisions import loose_ball
from mpsl.output.plot import check_plot_target, new_figure, plain_text, save_figure
from mpsl.output.progress import track
from mpsl.output.result import FORMAT_VERSION, ByIndex
from mpsl.output.sheet import Sheet
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem, as_problem, equation_of
from mpsl.request import (
    DEFAULT_DIGITS,
    Indices,
    check_digits,
    check_index_base,
    parse_indices,
)
from mpsl.shooting.continuum import Continuum
from mpsl.shooting.modes.eigenfunction import Eigenfunction
from mpsl.shooting.modes.level import find_levels
from mpsl.shooting.modes.normalisation import Normalisation
from mpsl.shooting.modes.points import parse_points
from mpsl.shooting.spectrum import remarks, rootless_keys

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_GRID_STEPS = 20
_PLOT_STEPS = 400
_PLOT_STEPS_PER_ZERO = 16
_PLOT_DIGITS = 4
_MAX_CURVES_IN_LEGEND = 12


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
    normalise: str | None = None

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
        head |= {"normalise": self.normalise} if self.normalise else {}
        head |= rootless_keys(self.no_root, self.near_zero)
        return head | ({"continuum": self.continuum.to_dict()} if self.continuum else {})

    def plot(self, path: str | PathLike[str] | None = None) -> "Figure":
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
        return save_figure(figure, path)

    def _sheet(self) -> Sheet:
        equation = equation_of(self.problem)
        header = [equation.eigenvalue.index_name, "x", "y", "flux", "paired"][: 5 if self.paired else 4]
        rows = [
            (k, *point, "yes" if k in self.paired else None)[: len(header)]
            for k, points in self.points.items()
            for point in points
        ]
        below = [
            f"{scale_remark(self.normalise)}, and flux is p y'. "
            "Every digit shown is proved, the last one rounded."
        ]
        below = below * bool(self) + remarks(equation, self.continuum, self.no_root, self.near_zero)
        if self and equation.jumps:
            below.append(
                "The integral counts the point masses, and at a delta the flux is that just to its right."
            )
        return Sheet(header, rows, [str(self.problem)], below + pair_remarks(self.paired))


def scale_remark(normalise: str | None) -> str:
    return f"Each eigenfunction has {normalise}" if normalise else "The integral of w y^2 is 1"


def pair_remarks(paired: Sequence[int], index: str = "k") -> list[str]:
    return [
        f"At {index} = {', '.join(map(str, paired))} the eigenvalue is double, or too close to its "
        "neighbour to order. The function that is even about the midpoint is put first, and "
        "more digits may swap the two."
    ] * bool(paired)


def eigenfunctions(
    problem: Problem | str | PathLike[str],
    k: Indices | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    at: str | Iterable[object] | None = None,
    index_base: int = 1,
    normalise: str | None = None,
) -> Eigenfunctions:
    """Prove the eigenfunctions with the indices k (by default the first), and evaluate them `at` points.

    Without `at` the points are an even grid that includes the ends. On an infinite interval it covers
    the stretch where each function is visible. Indices past the last eigenvalue are left out.

    `normalise`, such as "y(0)=1" or "y'(0)=1", fixes the scale and the sign in place of ∫w y² = 1.
    """
    digits, index_base = check_digits(digits), check_index_base(index_base)
    indices = parse_indices(index_base if k is None else k, index_base)
    problem = as_problem(problem)
    given = None if at is None else parse_points(at, problem)
    normalisation = None if normalise is None else Normalisation(normalise, problem)
    found = find_levels(equation_of(problem), indices, digits, index_base)
    functions, values = {}, {}
    for k, level in track(found.levels.items(), "modes"):
        function = functions[k] = Eigenfunction(problem, k, level, digits, normalisation)
        named = function._grid(_GRID_STEPS) if given is None else given
        balls = function._enclose([point for _, point in named], digits)
        values[k] = [(text, *pair) for (text, _), pair in zip(named, balls, strict=True)]
        if len(indices) > _MAX_CURVES_IN_LEGEND:
            function._mode = None  # many meshes would fill the memory; it is made again on demand
    return Eigenfunctions(
        problem,
        functions,
        digits,
        index_base,
        values,
        found.continuum,
        found.paired,
        found.no_root,
        found.near_zero,
        normalisation.text if normalisation else None,
    )
