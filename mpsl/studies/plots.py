"""The figures of the studies, in the paper's line styles: λ dashed, μ solid and ρ dotted.

An error that is only bounded is never drawn. Errors are drawn as their log10, which reaches far
below the smallest float.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from mpsl.arithmetic.ball import Ball
from mpsl.output.plot import new_figure
from mpsl.studies.floats import bits_label
from mpsl.studies.measurement import estimated_log10, is_known
from mpsl.studies.rows import ConvergenceRow, CorrectionRow, PrecisionRow

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Item = TypeVar("Item")

METHODS = {
    "lambda": (r"$\lambda^{(N)}$", "--", "C0"),
    "mu": (r"$\mu^{(N)}$", "-", "C3"),
    "rho": (r"$\rho^{(N)}$", ":", "C2"),
    "enriched": (r"$\lambda^{(N,M)}$", "-.", "C4"),
    "own": ("your correction", "-", "C1"),
}
_PENCILS: dict[str, dict[str, Any]] = {
    "as written": {"marker": "o", "linestyle": "-."},
    "inverted": {"marker": "s", "linestyle": "-", "linewidth": 0.8, "fillstyle": "none"},
}
_MOST_CURVES = 6
_MOST_TICKS = 7
_MOST_LARGE_MARKS = 12


def convergence_figure(rows: Sequence[ConvergenceRow], predicted: float) -> "Figure":
    """Draw δλ and the true error against N, and the observed orders beside the predicted one."""
    figure, (errors, orders) = new_figure(1, 2, size=(9.5, 4.2))
    for place, k in enumerate(_spread(_distinct(row.k for row in rows), _MOST_CURVES)):
        series = [row for row in rows if row.k == k]
        sizes, colour = [row.N for row in series], f"C{place}"
        errors.plot(sizes, log_errors(row.error for row in series), "--.", color=colour)
        errors.plot(sizes, log_errors(row.delta for row in series), "o", fillstyle="none", color=colour)
        errors.plot(sizes, log_errors(row.enriched_error for row in series), "-.x", color=colour)
        observed = [math.nan if row.order is None else float(row.order) for row in series]
        orders.plot(sizes, observed, "--o", label=f"$k$ = {k}", color=colour)
    errors.plot([], [], "k--.", label=r"error $|\lambda^{(N)}-\lambda|$")
    errors.plot([], [], "ko", fillstyle="none", label=r"$\delta\lambda = |\lambda^{(N)}-\lambda^{(2N+1)}|$")
    if any(row.enriched_error for row in rows):
        errors.plot([], [], "k-.x", label=r"enriched $|\lambda^{(N,M)}-\lambda|$")
    if math.isfinite(predicted):
        orders.axhline(predicted, color="k", linewidth=1, label=f"predicted, $p$ = {predicted:.6g}")
    errors.set_ylabel(r"$\log_{10}$ absolute error")
    orders.set_ylabel("observed order")
    orders.ticklabel_format(axis="y", useOffset=False)
    for axes in (errors, orders):
        _size_axis(axes, [row.N for row in rows])
        mark_if_empty(axes)
    shared_legend(figure, columns=5)
    return figure


def correction_figure(rows: Sequence[CorrectionRow], absolute: Collection[int]) -> "Figure":
    """Draw the errors against N for the middle k, and against k for the middle N."""
    figure, (left, right) = new_figure(1, 2, size=(9.5, 4.2))
    k, N = middle(row.k for row in rows), middle(row.N for row in rows)
    _draw_against_size(left, [row for row in rows if row.k == k], "", absolute)
    _draw_against_index(right, [row for row in rows if row.N == N], "", absolute)
    _correction_legend(figure)
    return figure


def paper_figure(
    columns: Iterable[tuple[str, Sequence[CorrectionRow], Sequence[CorrectionRow]]],
) -> "Figure":
    """Draw two problems, each as (title, rows of one k, rows of one N), in the paper's layout."""
    figure, panels = new_figure(2, 2, size=(8.0, 6.0))
    for top, bottom, (title, by_size, by_index) in zip(panels[:2], panels[2:], columns, strict=True):
        _draw_against_size(top, by_size, f"{title}, ", ())
        _draw_against_index(bottom, by_index, f"{title}, ", ())
    _correction_legend(figure)
    return figure


def precision_figure(rows: Sequence[PrecisionRow], absolute: Collection[int]) -> "Figure":
    """For the middle k, draw rounding beside truncation, and the digits lost by N and by stage."""
    methods = ["lambda", "mu", *["enriched"] * any(row.enriched_truncation for row in rows)]
    figure, panels = new_figure(2, len(methods), size=(4.75 * len(methods), 7.2))
    by_method, (by_size, by_stage, *spare) = dict(zip(methods, panels, strict=False)), panels[len(methods) :]
    for axes in spare:
        axes.remove()
    k = middle(row.k for row in rows)
    rows = [row for row in rows if row.k == k]
    sizes = _distinct(row.N for row in rows)
    stages = {
        "moments": "moments",
        "q_hat": r"$\hat{Q}$",
        "eigenvalue": "eigenvalue",
        "correction": "correction",
    }
    for colour, bits in enumerate(_distinct(row.bits for row in rows)):
        name = bits_label(bits)
        for pencil, marks in _PENCILS.items():
            series = [row for row in rows if (row.bits, row.pencil) == (bits, pencil)]
            style = {"color": f"C{colour}", "markersize": 4, **marks}
            for method, axes in by_method.items():
                errors = log_errors(getattr(row, f"{method}_rounding") for row in series)
                axes.plot(sizes, errors, label=f"{name}, {pencil}", **style)
            by_size.plot(sizes, _floats(row.eigenvalue_lost for row in series), **style)
            losses = _floats(getattr(series[-1], f"{stage}_lost") for stage in stages)
            by_stage.plot(range(len(stages)), losses, **style)
    for method, axes in by_method.items():
        symbol, line, _ = METHODS[method]
        errors = log_errors(getattr(row, f"{method}_truncation") for row in rows[: len(sizes)])
        axes.plot(sizes, errors, "k.", linestyle=line, linewidth=2, label=f"truncation of {symbol}")
        axes.set(title=f"Rounding and truncation of {symbol}, $k$ = {k}", ylabel=_error_label([k], absolute))
    by_size.set(title=f"Loss in the eigenvalue, $k$ = {k}", ylabel="digits lost")
    by_stage.set(title=f"Loss by stage, $N$ = {sizes[-1]}", xlabel="stage", ylabel="digits lost")
    by_stage.set_xticks(range(len(stages)), list(stages.values()))
    for axes in (*by_method.values(), by_size):
        _size_axis(axes, sizes)
        mark_if_empty(axes)
    shared_legend(figure, columns=4)
    return figure


def _draw_against_size(
    axes: "Axes", rows: Sequence[CorrectionRow], title: str, absolute: Collection[int]
) -> None:
    sizes = [row.N for row in rows]
    _draw_errors(axes, sizes, rows, absolute)
    _size_axis(axes, sizes)
    axes.set_title(f"{title}$k$ = {rows[0].k}", fontsize="medium")


def _draw_against_index(
    axes: "Axes", rows: Sequence[CorrectionRow], title: str, absolute: Collection[int]
) -> None:
    _draw_errors(axes, [row.k for row in rows], rows, absolute)
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    axes.set_xlabel("index $k$")
    axes.set_title(f"{title}$N$ = {rows[0].N}", fontsize="medium")


def _draw_errors(
    axes: "Axes", places: list[int], rows: Sequence[CorrectionRow], absolute: Collection[int]
) -> None:
    # Many marks would hide the line styles.
    dot, circle = (3, 5) if len(places) <= _MOST_LARGE_MARKS else (0, 2.2)
    for depth, (method, (symbol, line, colour)) in enumerate(METHODS.items()):
        exact = [getattr(row, f"{method}_error") for row in rows]
        rounded = [getattr(row, f"{method}_float64", None) for row in rows]
        if any(exact):
            # μ equals λ where q is smooth; the dashes stay visible if they lie on top.
            style: dict[str, Any] = {"color": colour, "zorder": 5 - depth}
            axes.plot(places, log_errors(exact), f".{line}", markersize=dot, label=symbol, **style)
            axes.plot(places, log_errors(rounded), "o", markersize=circle, fillstyle="none", mew=0.5, **style)
    axes.set_ylabel(_error_label([row.k for row in rows], absolute))
    mark_if_empty(axes)


def _correction_legend(figure: "Figure") -> None:
    figure.axes[-1].plot([], [], "ko", markersize=5, fillstyle="none", label="the same in float64")
    shared_legend(figure, columns=6)


def shared_legend(figure: "Figure", columns: int) -> None:
    """Put one legend under all panels, where it can hide no curve."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns, handlelength=3)


def _size_axis(axes: "Axes", sizes: Iterable[int]) -> None:
    """Make the x axis logarithmic, with ticks at sizes that were studied and do not crowd."""
    ordered = sorted(set(sizes))
    least_ratio = (ordered[-1] / ordered[0]) ** (1 / (_MOST_TICKS + 1))
    ticks = ordered[:1]
    for N in ordered[1:]:
        if ticks[-1] * least_ratio <= N:
            ticks.append(N)
    axes.set_xscale("log")
    axes.set_xlim(ordered[0] / 1.1, ordered[-1] * 1.1)
    axes.set_xticks(ticks, [str(N) for N in ticks])
    axes.set_xticks([], minor=True)
    axes.set_xlabel("matrix size $N$")


def mark_if_empty(axes: "Axes") -> None:
    curves = [line for line in axes.get_lines() if line.get_marker() != "None"]
    if all(np.isnan(line.get_ydata()).all() for line in curves):
        axes.text(0.5, 0.7, "nothing measurable; see the table", ha="center", transform=axes.transAxes)
        axes.set_yticks([])


def _error_label(indices: Iterable[int], absolute: Collection[int]) -> str:
    zeros = [k for k in _distinct(indices) if k in absolute]
    return r"$\log_{10}$ relative error" + "".join(f"\n(absolute for $k$ = {k})" for k in zeros)


def log_errors(errors: Iterable[Ball | None]) -> list[float]:
    return [estimated_log10(error) if error and is_known(error) else math.nan for error in errors]


def _floats(values: Iterable[float | None]) -> list[float]:
    return [math.nan if value is None else value for value in values]


def _distinct(items: Iterable[Item]) -> list[Item]:
    return list(dict.fromkeys(items))


def middle(values: Iterable[int]) -> int:
    ordered = sorted(set(values))
    return ordered[len(ordered) // 2]


def _spread(items: list[Item], most: int) -> list[Item]:
    """Return at most so many of the items, evenly spaced from the first to the last."""
    if len(items) <= most:
        return items
    return [items[i * (len(items) - 1) // (most - 1)] for i in range(most)]
