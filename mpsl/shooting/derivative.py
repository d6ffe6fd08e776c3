"""The derivatives of some eigenvalues by one parameter."""

from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any

from mpsl.arithmetic.ball import Ball
from mpsl.output.balls import BallArray
from mpsl.output.plot import check_plot_target, new_figure, plain_text, save_figure
from mpsl.output.result import FORMAT_VERSION, ByIndex
from mpsl.output.sheet import Sheet
from mpsl.pickles import stable_pickle

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@stable_pickle
@dataclass(frozen=True, repr=False)
class Derivative(ByIndex[Ball], BallArray):
    """A mapping from each index k to a ball that contains the derivative of eigenvalue k by `parameter`.

    `condition[k]` holds |θ/λ · ∂λ/∂θ| to three digits, or is None where λ may be zero.
    """

    eigenvalue: str
    parameter: str
    _entries: dict[int, Ball]
    condition: dict[int, Ball | None]
    index_base: int

    def to_dict(self) -> dict[str, Any]:
        rows = [{"k": k} | keys_of_row({self.parameter: self}, k) for k in self]
        return {"format": FORMAT_VERSION, "index_base": self.index_base, "eigenvalues": rows}

    def plot(self, path: str | PathLike[str] | None = None) -> "Figure":
        """Draw the derivatives against the index."""
        check_plot_target(path)
        figure, (axes,) = new_figure()
        axes.plot(list(self), self.to_numpy(), marker="o")
        axes.set(xlabel="k", ylabel=plain_text(f"d{self.eigenvalue}/d{self.parameter}"))
        axes.locator_params(axis="x", integer=True)
        return save_figure(figure, path)

    def _rows(self) -> list[list[Ball]]:
        return [[ball] for ball in self.values()]

    def _sheet(self) -> Sheet:
        alone = {self.parameter: self}
        rows = [(k, *derivative_cells(alone, k)) for k in self]
        return Sheet(["k", *derivative_header(alone)], rows, below=condition_remarks(alone))


def derivative_header(derivatives: dict[str, Derivative]) -> list[str]:
    return [
        text for name, own in derivatives.items() for text in (f"d{own.eigenvalue}/d{name}", f"cond({name})")
    ]


def derivative_cells(derivatives: dict[str, Derivative], k: int) -> list[Ball | None]:
    return [ball for own in derivatives.values() for ball in (own[k], own.condition[k])]


def condition_remarks(derivatives: dict[str, Derivative]) -> list[str]:
    return [
        f"cond({name}) is the relative condition number |{name}/{own.eigenvalue} d{own.eigenvalue}/d{name}|: "
        f"a code that rounds {name} loses about log10 of it in digits."
        for name, own in list(derivatives.items())[:1]
    ]


def keys_of_row(derivatives: dict[str, Derivative], k: int) -> dict[str, Any]:
    """Return what the derivatives add to the JSON of eigenvalue k."""
    conditions = {name: own.condition[k] for name, own in derivatives.items()}
    keys = {
        "derivatives": {name: own[k].to_dict() for name, own in derivatives.items()},
        "condition_numbers": {name: ball and ball.to_dict() for name, ball in conditions.items()},
    }
    return keys if derivatives else {}
