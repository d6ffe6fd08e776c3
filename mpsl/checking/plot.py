"""The correct digits of each code against the index."""

import os
from collections.abc import Sequence
from decimal import Decimal
from itertools import cycle
from typing import Any

from mpsl.checking.rows import CheckedColumn
from mpsl.output.plot import check_plot_target, new_figure, plain_text, save_figure

_MOST_IN_LEGEND = 12


def plot_digits(
    columns: Sequence[CheckedColumn], tolerance: str, title: str, path: str | os.PathLike[str]
) -> None:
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
    save_figure(figure, path)
