"""Figures without pyplot: no window, no backend to choose, no global state."""

import io
import warnings
from importlib.util import find_spec
from typing import TYPE_CHECKING

from mpsl.errors import InputError
from mpsl.output.files import PathLike, as_path, check_writable, write_atomically

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg")


def require_matplotlib() -> None:
    try:
        installed = find_spec("matplotlib") is not None
    except ImportError:
        installed = False
    if not installed:
        raise InputError(
            "plots need matplotlib, which is mpsl's plot extra: "
            'run `pip install matplotlib`, or `pip install ".[plot]"` in the mpsl folder'
        )


def check_plot_target(path: PathLike | None) -> None:
    """Raise InputError unless a figure can be drawn, and saved at any `path`. Call this before the work."""
    require_matplotlib()
    if path is None:
        return
    if as_path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(
            f"cannot tell the kind of image from {path}; end it in one of {', '.join(_SUFFIXES)}"
        )
    check_writable(path)


def new_figure(
    rows: int = 1, columns: int = 1, *, size: tuple[float, float] = (7.0, 4.5), sharex: bool = False
) -> "tuple[Figure, list[Axes]]":
    """Return a figure of `size` inches and its axes, row by row."""
    require_matplotlib()
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    panels = list(figure.subplots(rows, columns, sharex=sharex, squeeze=False).flat)
    for axes in panels:
        axes.grid(alpha=0.3)
    return figure, panels


def plain_text(text: str, longest: int = 90) -> str:
    """Return a user's text as a label that matplotlib shows as it is: no mathtext, one short line."""
    line = "".join(c if c.isprintable() else " " for c in text)
    if len(line) > longest:
        line = line[: longest - 1] + "…"
    # A legend leaves out a label that begins with an underscore.
    return (" " if line.startswith("_") else "") + line.replace("$", r"\$")


def save_figure(figure: "Figure", path: PathLike | None) -> "Figure":
    """Return the figure. With a `path`, first write it atomically, in the format that the suffix names."""
    if path is None:
        return figure
    check_plot_target(path)
    target = as_path(path)
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(image, format=target.suffix[1:].lower(), dpi=150)
    write_atomically(target, image.getvalue())
    return figure
