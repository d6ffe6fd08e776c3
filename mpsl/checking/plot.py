"""Correct digits against the index: of each code on one problem, or of one code on many."""

import math
import os
from collections.abc import Sequence
from decimal import Decimal
from itertools import cycle
from typing import TYPE_CHECKING, Any

from mpsl.checking.rows import CheckedColumn, CheckedRow
from mpsl.output.plot import check_plot_target, new_figure, plain_text, save_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_IN_LEGEND = 12
_MOST_DIGITS = 16
_MOST_LABELLED = 16


def plot_digits(
    columns: Sequence[CheckedColumn], tolerance: str, title: str, path: str | os.PathLike[str] | None
) -> "Figure":
    check_plot_target(path)
    from matplotlib.ticker import MaxNLocator

    figure, (axes,) = new_figure()
    handles = []
    for column, marker in zip(columns, cycle("os^Dv<>ph")):
        rows = sorted(column.rows, key=lambda row: row.k)
        # A wild value has any number of digits below zero, and would flatten the rest.
        digits = [float("nan") if row.correct_digits is None else max(row.correct_digits, -1) for row in rows]
        size = 6 if len(rows) <= 60 else 2
        style: dict[str, Any] = {
            "marker": marker,
            "markersize": size,
            "markerfacecolor": "white",
            "linewidth": 1,
        }
        (line,) = axes.plot([row.k for row in rows], digits, label=plain_text(column.name, 30), **style)
        handles.append(line)
        passed = [(row.k, count) for row, count in zip(rows, digits, strict=True) if row.ok]
        if passed:
            axes.plot(*zip(*passed, strict=True), marker, markersize=size, color=line.get_color())
        blank = [row.k for row in rows if row.correct_digits is None]
        axes.plot(blank, [0] * len(blank), "x", color=line.get_color())
    handles = handles[:_MOST_IN_LEGEND]
    if rtol := Decimal(tolerance):
        needed = -float(rtol.log10())
        handles.append(
            axes.axhline(needed, color="black", linestyle="--", linewidth=1, label=f"rtol {rtol:.3g}")
        )
    axes.update_datalim([(columns[0].rows[0].k, 0)])
    axes.autoscale_view()
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set_xlabel("index k    (filled: within tolerance, hollow: not, ×: no value)")
    axes.set_ylabel("correct digits, −log₁₀ of the relative error")
    figure.suptitle(plain_text(title), fontsize="medium")
    axes.legend(handles=handles, loc="upper left", bbox_to_anchor=(1.01, 1))
    return save_figure(figure, path)


def plot_heat_map(
    labels: Sequence[str],
    scores: Sequence[tuple[str, str, Sequence[CheckedRow]]],
    path: str | os.PathLike[str] | None,
) -> "Figure":
    """`scores` holds the kind, the status and the rows of each problem."""
    check_plot_target(path)
    ks = sorted({row.k for _, _, rows in scores for row in rows}) or [1]
    found = [{row.k: row for row in rows} for _, _, rows in scores]
    digits = [
        [math.nan if k not in rows else max(rows[k].correct_digits or 0, 0) for k in ks] for rows in found
    ]
    figure, (axes,) = new_figure(size=(7.5, min(1.8 + 0.19 * len(scores), 60)))
    image = axes.imshow(
        digits, aspect="auto", vmin=0, vmax=_MOST_DIGITS, cmap="viridis", interpolation="nearest"
    )
    axes.grid(False)
    for i, ((kind, status, _), rows) in enumerate(zip(scores, found, strict=True)):
        if not rows:
            axes.text((len(ks) - 1) / 2, i, status, ha="center", va="center", fontsize=7, color="dimgray")
        for j, k in enumerate(ks):
            if k in rows and not rows[k].ok:
                axes.plot(j, i, "x", color="red", markersize=5)
        if not i or kind != scores[i - 1][0]:
            axes.axhline(i - 0.5, color="black", linewidth=0.8)
            axes.annotate(f" {kind}", (1, i), xycoords=("axes fraction", "data"), va="center", fontsize=8)
    ticks = range(0, len(ks), math.ceil(len(ks) / _MOST_LABELLED))
    axes.set_xticks(ticks, [str(ks[j]) for j in ticks])
    axes.set_yticks(range(len(labels)), [plain_text(label, 30) for label in labels], fontsize=7)
    axes.set_xlabel("index k    (×: outside the tolerance)")
    figure.colorbar(image, ax=axes, location="top", aspect=40, label="correct digits", pad=0.01)
    return save_figure(figure, path)
