"""Eigenvalues against a parameter: band diagrams and avoided crossings."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from mpsl.equation.eigenvalue import Eigenvalue
from mpsl.errors import InputError, MpslError
from mpsl.formulas.decisions import loose_ball
from mpsl.notation.constants import as_texts
from mpsl.output.plot import check_plot_target, new_figure, plain_text, save_figure
from mpsl.output.progress import track
from mpsl.output.result import FORMAT_VERSION, Result
from mpsl.output.sheet import Sheet
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem, equation_of, parameters_of
from mpsl.request import DEFAULT_DIGITS, Indices, parse_indices
from mpsl.shooting.derivative import condition_remarks, derivative_cells, derivative_header
from mpsl.shooting.solve import solve
from mpsl.shooting.spectrum import Spectrum, remarks_on
from mpsl.sweeps.members import Source, Sweep, plan_one

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_POINTS = 10_000

_MOST_IN_LEGEND, _MOST_MARKED = 12, 30


@stable_pickle
@dataclass(frozen=True, repr=False)
class Levels(Result):
    """One Spectrum for each choice of the swept `parameters`, whose values are in its `problem.set`."""

    parameters: tuple[str, ...]
    spectra: tuple[Spectrum, ...]

    def to_dict(self) -> dict[str, Any]:
        spectra = [spectrum.to_dict() for spectrum in self.spectra]
        return {"format": FORMAT_VERSION, "parameters": list(self.parameters), "spectra": spectra}

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw each level against the one parameter that is swept."""
        check_plot_target(path)
        name = plotted_parameter(self.parameters)
        values = [float(loose_ball(parameters_of(s.problem)[name])) for s in self.spectra]
        xs, spectra = zip(
            *sorted(zip(values, self.spectra, strict=True), key=lambda pair: pair[0]), strict=True
        )
        figure, (axes,) = new_figure()
        eigenvalue = self._eigenvalue
        label = "λ" if eigenvalue.name == "lambda" else plain_text(eigenvalue.name)
        indices = sorted({k for spectrum in spectra for k in spectrum})
        for k in indices:
            ys = [float(spectrum[k]) if k in spectrum else float("nan") for spectrum in spectra]
            axes.plot(
                xs, ys, marker="." if len(xs) <= _MOST_MARKED else "", label=f"{eigenvalue.index_name} = {k}"
            )
        axes.set(title=plain_text(self._title(), 70), xlabel=plain_text(name), ylabel=label)
        if 0 < len(indices) <= _MOST_IN_LEGEND:
            axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1))
        return save_figure(figure, path)

    def notes(self) -> list[str]:
        """Say for which values a list ends early, or needs a remark."""
        found: dict[str, list[str]] = {}
        shared = self._title().split("; ")
        first, *others = map(remarks_on, self.spectra)
        common = [remark for remark in first if all(remark in other for other in others)]
        for spectrum, remarks in zip(self.spectra, (first, *others), strict=True):
            own = [f"{part}." for part in self._statement(spectrum) if part not in shared]
            if said := " ".join(own + [remark for remark in remarks if remark not in common]):
                found.setdefault(said, []).append(", ".join(self._settings(spectrum)))
        return [" ".join(common)] * bool(common) + [
            f"At {'; '.join(at)}: {said}" for said, at in found.items()
        ]

    @property
    def _eigenvalue(self) -> Eigenvalue:
        return equation_of(self.spectra[0].problem).eigenvalue

    def _settings(self, spectrum: Spectrum) -> list[str]:
        return [f"{name} = {spectrum.problem.set[name]}" for name in self.parameters]

    def _title(self) -> str:
        """State what all members share. A default condition, for one, may depend on a parameter."""
        first, *others = map(self._statement, self.spectra)
        return "; ".join(part for part in first if all(part in other for other in others))

    def _statement(self, spectrum: Spectrum) -> list[str]:
        return [part for part in str(spectrum.problem).split("; ") if part not in self._settings(spectrum)]

    def _sheet(self) -> Sheet:
        has_edges = any(spectrum.at_edge for spectrum in self.spectra)
        own = [self._eigenvalue.index_name, self._eigenvalue.name, *["at_edge"] * has_edges]
        header = [*(f"set_{name}" if name in own else name for name in self.parameters), *own]
        rows = [
            (*(spectrum.problem.set[name] for name in self.parameters), k, ball, spectrum.at_edge.get(k))[
                : len(header)
            ]
            + tuple(derivative_cells(spectrum.derivatives, k))
            for spectrum in self.spectra
            for k, ball in spectrum.items()
        ]
        derivatives = self.spectra[0].derivatives
        return Sheet(
            header + derivative_header(derivatives),
            rows,
            [self._title()],
            [
                "Every digit shown is proved, the last one rounded.",
                *condition_remarks(derivatives),
                *self.notes(),
            ],
        )


def solve_sweep(
    problem: Source,
    sweep: Mapping[str, object],
    k: Indices | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    between: str | Iterable[object] | None = None,
    index_base: int = 1,
    derivative: str | Iterable[str] | None = None,
) -> Levels:
    """Do as `solve` for each combination of the values that `sweep` lists for the parameters."""
    plan = plan_one(problem, sweep, {})
    return levels_of(plan, list(plan.values), k, digits, between, index_base, derivative)


def levels_of(
    plan: Sweep,
    swept: list[str],
    k: Indices | None,
    digits: int,
    between: str | Iterable[object] | None,
    index_base: int,
    derivative: str | Iterable[str] | None = None,
) -> Levels:
    if math.prod(map(len, plan.values.values())) > MAX_POINTS:
        raise InputError(
            f"the sweep has more than {MAX_POINTS:,} members, the limit; `mpsl table` takes more"
        )
    k = None if k is None else [index - 1 + index_base for index in parse_indices(k, index_base)]
    between = between if between is None or isinstance(between, str) else list(between)
    derivative = None if derivative is None else as_texts(derivative, "derivative")
    spectra = []
    for member in track(plan, "sweep"):
        try:
            spectra.append(
                solve(
                    Problem(**member.options),
                    k,
                    digits,
                    between=between,
                    index_base=index_base,
                    derivative=derivative,
                )
            )
        except MpslError as error:
            place = ", ".join(f"{name} = {member.options['set'][name]:.40}" for name in swept)
            raise type(error)(f"at {place}: {error}") from None
    return Levels(tuple(swept), tuple(spectra))


def plotted_parameter(swept: Iterable[str]) -> str:
    if len(names := list(swept)) != 1:
        raise InputError(
            "a plot needs exactly one parameter with several values, as in --set r=linspace(0,5,51)"
        )
    return names[0]
