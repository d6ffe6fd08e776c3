"""The figure of a swept study: its errors at one N and k, against a parameter."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from mpsl.arithmetic.ball import Ball
from mpsl.errors import InputError
from mpsl.formulas.decisions import loose_ball
from mpsl.notation.constants import parse_constant
from mpsl.output.plot import new_figure, plain_text
from mpsl.studies.floats import bits_label
from mpsl.studies.plots import METHODS, log_errors, mark_if_empty, middle, shared_legend
from mpsl.studies.rows import ConvergenceRow, CorrectionRow, PrecisionRow
from mpsl.studies.study import Study

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_PANELS = 12
_WIDEST_LINEAR_RANGE = 50

# A curve's label, line style and colour.
Style = tuple[str, str, str]


def check_panels(counts: Iterable[int]) -> None:
    """Refuse to draw a sweep whose parameters have so many values each."""
    if math.prod(sorted(counts)[:-1]) > MAX_PANELS:
        raise InputError(
            "the plot runs along the parameter with the most values, and has a panel for each choice of the "
            f"others; that makes more than {MAX_PANELS} panels. Take fewer values, or leave out the plot"
        )


def sweep_figure(parameters: Sequence[str], studies: Sequence[Study[Any]]) -> "Figure":
    counts = {name: len({study.problem.set[name] for study in studies}) for name in parameters}
    check_panels(counts.values())
    along = max(counts, key=counts.__getitem__)
    panels: dict[str, list[Study[Any]]] = {}
    for study in studies:
        others = ", ".join(f"{name} = {study.problem.set[name]}" for name in parameters if name != along)
        panels.setdefault(others, []).append(study)
    N, k = _usual_point(studies)
    columns = min(len(panels), 2 if len(panels) == 4 else 3)
    rows = math.ceil(len(panels) / columns)
    figure, all_axes = new_figure(rows, columns, size=(max(8.0, 4.0 * columns), 1.4 + 3.0 * rows))
    for axes in all_axes[len(panels) :]:
        axes.remove()
    for axes, (title, members) in zip(all_axes, panels.items(), strict=False):
        members = sorted(members, key=lambda study: _value(study, along))
        places = [_value(study, along) for study in members]
        curves = [_curves(study, N, k) for study in members]
        for style in dict.fromkeys(style for each in curves for style in each):
            label, line, colour = style
            errors = log_errors(each.get(style) for each in curves)
            axes.plot(places, errors, marker=".", linestyle=line, color=colour, label=label)
        if 0 < places[0] * _WIDEST_LINEAR_RANGE < places[-1] and _is_geometric(places):
            axes.set_xscale("log")
        kind = "absolute" if isinstance(members[0].rows[0], ConvergenceRow) else "relative"
        axes.set(xlabel=plain_text(along), ylabel=rf"$\log_{{10}}$ {kind} error")
        axes.set_title(plain_text(title, 40), fontsize="medium")
        mark_if_empty(axes)
    shared_legend(figure, columns=2 if isinstance(studies[0].rows[0], PrecisionRow) else 5)
    figure.suptitle(f"N = {N}, k = {k}")
    return figure


def _usual_point(studies: Sequence[Study[Any]]) -> tuple[int, int]:
    """Return the largest N and the middle k that most members have: a smooth q has other defaults."""
    points = Counter((max(row.N for row in s.rows), middle(row.k for row in s.rows)) for s in studies)
    return points.most_common(1)[0][0]


def _value(study: Study[Any], name: str) -> float:
    return float(loose_ball(parse_constant(study.problem.set[name], name, study.problem.set)))


def _is_geometric(places: Sequence[float]) -> bool:
    return places[len(places) // 2] < places[-1] / 4


def _curves(study: Study[Any], N: int, k: int) -> Mapping[Style, Ball | None]:
    rows = [row for row in study.rows if (row.N, row.k) == (N, k)]
    if not rows:
        return {}
    first = rows[0]
    if isinstance(first, ConvergenceRow):
        curves = {METHODS["lambda"]: first.error, METHODS["enriched"]: first.enriched_error}
    elif isinstance(first, CorrectionRow):
        curves = {style: getattr(first, f"{method}_error") for method, style in METHODS.items()}
    else:
        curves = {
            (f"truncation of {symbol}", line, colour): getattr(first, f"{method}_truncation", None)
            for method, (symbol, line, colour) in METHODS.items()
        }
        for place, row in enumerate(row for row in rows if row.pencil == "inverted"):
            label = f"rounding of {METHODS['mu'][0]}, {bits_label(row.bits)}, inverted"
            curves[label, ":", f"C{(place + 5) % 10}"] = row.mu_rounding
    return {style: error for style, error in curves.items() if error is not None}
