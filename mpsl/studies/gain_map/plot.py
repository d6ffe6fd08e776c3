"""The map as a grid of panels: a row for each condition, and a column for each precision and for k/N."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from mpsl.output.plot import new_figure, plain_text
from mpsl.studies.floats import bits_label
from mpsl.studies.gain_map.points import CUT_STRENGTH, EXACT, HARM, MapAxes, robin_condition
from mpsl.studies.rows import Bits, MapRow

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.image import AxesImage

_LEAST_GAIN, _MOST_GAIN = -1.5, 4.5
_SHOWN_SHARE = 0.05  # the k/N of the panels that hold k fixed
_MOST_LABELLED = 12

# The left condition, c, the precision and k: all that fixes a point but gamma.
Column = tuple[str, str, Bits, int]


def map_figure(axes: MapAxes, rows: Sequence[MapRow], index_base: int) -> "Figure":
    N, gains = rows[0].N, {(row.gamma, (row.left, row.c, row.bits, row.k)): row.mu_gain for row in rows}
    precisions = list(dict.fromkeys(row.bits for row in rows))
    shares = {k: (k + 1 - index_base) / N for k in sorted({row.k for row in rows})}
    k = min(shares, key=lambda k: abs(shares[k] - _SHOWN_SHARE))
    c = CUT_STRENGTH if CUT_STRENGTH in axes.c else axes.c[-1]
    height, width = len(axes.left) + bool(axes.robin), len(precisions) + 1
    figure, panels = new_figure(height, width, size=(3.5 * width + 0.5, 2.6 * height + 1.3))
    remaining = iter(panels)

    def draw(title: str, xlabel: str, ticks: Sequence[str], columns: Sequence[Column]) -> "AxesImage":
        grid = np.array([[gains[gamma, column] for column in columns] for gamma in axes.gamma], dtype=float)
        panel = next(remaining)
        panel.set_title(title, fontsize="medium")
        panel.set_xlabel(xlabel, labelpad=1)
        return _heat_map(panel, grid, ticks, axes.gamma)

    for left in axes.left:
        name = plain_text(left, 18)
        for bits in precisions:
            draw(
                f"{name}; {_label(bits)}; $k$ = {k}",
                "$c$",
                axes.c,
                [(left, each, bits, k) for each in axes.c],
            )
        ticks = [f"{share:.2f}" for share in shares.values()]
        title = f"{name}; {_label(EXACT)}; $c$ = {plain_text(c, 10)}"
        image = draw(title, "$k/N$", ticks, [(left, c, EXACT, index) for index in shares])
    for bits in precisions if axes.robin else ():
        columns = [(robin_condition(a), CUT_STRENGTH, bits, k) for a in axes.robin]
        draw(f"$y'=ay$; {_label(bits)}; $k$ = {k}; $c$ = {CUT_STRENGTH}", "$a$", axes.robin, columns)
    for panel in remaining:
        panel.remove()
    label = r"digits that $\mu^{(N)}$ gains over $\lambda^{(N)}$;  red is harm;  grey was not measurable"
    figure.colorbar(
        image, ax=figure.axes, location="bottom", label=label, extend="both", shrink=0.5, aspect=45, pad=0.015
    )
    figure.suptitle(rf"$q = c/(1+x)^\gamma$ with the condition named at $x=-1$, and $y(1)=0$;  $N$ = {N}")
    return figure


def _label(bits: Bits) -> str:
    return "no rounding" if bits == EXACT else bits_label(bits)


def _heat_map(panel: "Axes", grid: np.ndarray, ticks: Sequence[str], gammas: Sequence[str]) -> "AxesImage":
    from matplotlib import colormaps
    from matplotlib.colors import TwoSlopeNorm

    colours = colormaps["RdBu"].with_extremes(bad="0.8")
    image = panel.imshow(
        grid, colours, TwoSlopeNorm(0, _LEAST_GAIN, _MOST_GAIN), aspect="auto", origin="lower"
    )
    panel.grid(False)
    for axis, texts in ((panel.xaxis, ticks), (panel.yaxis, gammas)):
        step = -(-len(texts) // _MOST_LABELLED)
        axis.set_ticks(
            range(0, len(texts), step), [plain_text(text, 9) for text in texts[::step]], fontsize=7
        )
    panel.tick_params(axis="x", labelrotation=35 * (sum(map(len, ticks)) > 30), pad=1)
    panel.set_ylabel(r"$\gamma$", labelpad=0)
    if max(grid.shape) <= _MOST_LABELLED:
        for (i, j), gain in np.ndenumerate(grid):
            if not np.isnan(gain):
                is_dark = not 0.6 * _LEAST_GAIN < gain < 0.6 * _MOST_GAIN
                style = {"color": "white" if is_dark else "black", "weight": "bold" if gain <= HARM else None}
                panel.text(j, i, f"{round(gain, 1) + 0.0:.1f}", style, ha="center", va="center", fontsize=7)
    return image
