"""Eigenfunctions, elements or coefficients for each value of a parameter."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any

from mpsl.arithmetic.ball import Ball
from mpsl.errors import InputError
from mpsl.formulas.decisions import loose_ball
from mpsl.notation.constants import parse_constant
from mpsl.output.plot import check_plot_target, new_figure, plain_text, save_figure
from mpsl.output.progress import track
from mpsl.output.result import FORMAT_VERSION, Result
from mpsl.output.sheet import Sheet
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem, parameters_of
from mpsl.shooting.integrals.coefficients import Coefficients
from mpsl.shooting.integrals.element_matrix import Elements
from mpsl.shooting.modes.eigenfunctions import Eigenfunctions
from mpsl.sweeps.levels import MAX_POINTS, plotted_parameter
from mpsl.sweeps.members import Source, plan_one
from mpsl.sweeps.stacking import failing_at, stacked

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Member = Eigenfunctions | Elements | Coefficients

_MOST_IN_LEGEND, _MOST_MARKED, _PLOT_STEPS = 12, 30, 400


@stable_pickle
@dataclass(frozen=True, repr=False)
class Series(Result):
    """One result for each choice of the swept `parameters`. `values` has their texts, in the same order."""

    parameters: tuple[str, ...]
    values: tuple[tuple[str, ...], ...]
    results: tuple[Member, ...]

    def to_dict(self) -> dict[str, Any]:
        document = {"format": FORMAT_VERSION, "parameters": list(self.parameters)}
        return document | {
            "values": list(map(list, self.values)),
            "results": [r.to_dict() for r in self.results],
        }

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw each integral against the one parameter that is swept, or each eigenfunction against x."""
        check_plot_target(path)
        name = plotted_parameter(self.parameters)
        figure, (axes,) = new_figure()
        curves: dict[str, list[tuple[float, float]]] = {}
        for (text,), result in zip(self.values, self.results, strict=True):
            if isinstance(result, Eigenfunctions):
                for k, function in result.items():
                    xs = [float(loose_ball(x)) for _, x in function._grid(_PLOT_STEPS + 12 * k)]
                    curves[f"{name} = {text}, k = {k}"] = list(
                        zip(xs, function.approx(xs).tolist(), strict=True)
                    )
                continue
            place = float(loose_ball(parse_constant(text, name, parameters_of(result.problem))))
            balls: Mapping[Any, Ball] = result
            for key, ball in balls.items():
                label = f"j = {key[0]}, k = {key[1]}" if isinstance(result, Elements) else f"k = {key}"
                curves.setdefault(label, []).append((place, float(ball)))
        for label, points in curves.items():
            marker = "." if len(points) <= _MOST_MARKED else ""
            axes.plot(*zip(*sorted(points), strict=True), marker=marker, label=plain_text(label, 40))
        is_of_x = isinstance(self.results[0], Eigenfunctions)
        axes.set(title=plain_text(self._sheet().above[0], 70), xlabel="x" if is_of_x else plain_text(name))
        if 0 < len(curves) <= _MOST_IN_LEGEND:
            axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1))
        return save_figure(figure, path)

    def _sheet(self) -> Sheet:
        return stacked(self.parameters, self.values, [result._sheet() for result in self.results])


def sweep(
    function: Callable[..., Member],
    problem: Source,
    values: Mapping[str, object],
    *arguments: Any,
    **keywords: Any,
) -> Series:
    """Call `eigenfunctions`, `elements` or `expand` for each combination of the parameters' values.

    The other arguments are passed on. `solve_sweep` does the same for `solve`.
    """
    plan = plan_one(problem, values, {})
    members = ({name: member.options["set"][name] for name in plan.values} for member in plan)
    base = plan.bases[0].options
    return series_of(
        list(plan.values),
        members,
        lambda own: function(Problem(**base | {"set": base["set"] | own}), *arguments, **keywords),
    )


def series_of(
    swept: list[str], members: Iterable[dict[str, str]], compute: Callable[[dict[str, str]], Member]
) -> Series:
    """Compute each member, which gives the text of each parameter."""
    members = list(islice(members, MAX_POINTS + 1))
    if len(members) > MAX_POINTS:
        raise InputError(f"the sweep has more than {MAX_POINTS:,} members, the limit; split it")
    values, results = [tuple(member[name] for name in swept) for member in members], []
    for member, own in track(list(zip(members, values, strict=True)), "sweep"):
        with failing_at(swept, own):
            results.append(compute(member))
        if not isinstance(results[-1], Member):
            raise InputError(
                "a sweep takes eigenfunctions, elements or expand; solve has solve_sweep, and a study sweep="
            )
    return Series(tuple(swept), tuple(values), tuple(results))
