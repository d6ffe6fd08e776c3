"""Matrix elements, looked up by their two indices."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any

from mpsl.arithmetic.ball import Ball
from mpsl.errors import InputError
from mpsl.output.balls import BallArray
from mpsl.output.plot import check_plot_target, new_figure, plain_text, save_figure
from mpsl.output.result import FORMAT_VERSION, Result
from mpsl.output.sheet import Item, Sheet
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem, equation_of
from mpsl.shooting.continuum import Continuum
from mpsl.shooting.modes.eigenfunctions import pair_remarks, scale_remark
from mpsl.shooting.modes.level import FoundLevels
from mpsl.shooting.spectrum import remarks, rootless_keys

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PROVED = "Every digit shown is proved, the last one rounded."
NOTHING_FOUND = "None of the eigenvalues asked for was found."

_WIDEST_MATRIX = 400  # characters in a line of text
_MOST_TICKS = 20


@stable_pickle
@dataclass(frozen=True)
class Side:
    """The eigenfunctions on one side of an integral. The last fields are as in Eigenfunctions."""

    problem: Problem
    eigenvalues: dict[int, Ball]
    continuum: Continuum | None = None
    paired: tuple[int, ...] = ()
    no_root: tuple[int, ...] = ()
    near_zero: tuple[int, ...] = ()

    @staticmethod
    def of(problem: Problem, indices: list[int], found: FoundLevels) -> "Side":
        balls, paired = {k: found.balls[k] for k in indices}, tuple(k for k in found.paired if k in indices)
        return Side(problem, balls, found.continuum, paired, found.no_root, found.near_zero)

    def keys_of_json(self) -> dict[str, Any]:
        document: dict[str, Any] = {"paired": list(self.paired)} if self.paired else {}
        document |= rootless_keys(self.no_root, self.near_zero)
        return document | ({"continuum": self.continuum.to_dict()} if self.continuum else {})

    def remarks(self, index: str = "k") -> list[str]:
        own = remarks(equation_of(self.problem), self.continuum, self.no_root, self.near_zero)
        return own + pair_remarks(self.paired, index)


@stable_pickle
@dataclass(frozen=True, repr=False)
class Elements(Result, BallArray, Mapping[tuple[int, int], Ball]):
    """A mapping from each pair (j, k) to a ball that contains ∫ w ỹ_j f y_k, where f is `of`.

    `rows` tells of the ỹ_j, and `columns` of the y_k. As an array it is the matrix, or with `diagonal` the
    vector of the elements with j = k. Indices past the last eigenvalue are left out.
    """

    rows: Side
    columns: Side
    _entries: dict[tuple[int, int], Ball]
    digits: int
    index_base: int
    of: str
    diagonal: bool = False
    normalise: str | None = None
    of_options: dict[str, Any] = field(default_factory=dict)
    _read_back: tuple[str, ...] = ()

    @property
    def problem(self) -> Problem:
        return self.columns.problem

    def __getitem__(self, pair: tuple[int, int]) -> Ball:
        if pair not in self._entries:
            raise KeyError(
                f"(j, k) = {pair!r} was not computed or does not exist; "
                f"indices are counted from {self.index_base}"
            )
        return self._entries[pair]

    def __iter__(self) -> Iterator[tuple[int, int]]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def to_dict(self) -> dict[str, Any]:
        document = {"format": FORMAT_VERSION, "problem": self.problem.to_dict()}
        if self._has_two_problems:
            document["with"] = {"problem": self.rows.problem.to_dict()} | self.rows.keys_of_json()
        document |= {"digits": self.digits, "index_base": self.index_base}
        document |= formula_keys(self.of, self.of_options, self.normalise)
        document["elements"] = [{"j": j, "k": k, "value": ball.to_dict()} for (j, k), ball in self.items()]
        return document | self.columns.keys_of_json()

    def plot(self, path: str | PathLike[str] | None = None) -> "Figure":
        """Draw a matrix as the logarithms of its sizes, and a diagonal, a row or a column as a curve."""
        check_plot_target(path)
        require_entries(self)
        figure, (axes,) = new_figure()
        js, ks = list(self.rows.eigenvalues), list(self.columns.eigenvalues)
        if self.diagonal or 1 in (len(js), len(ks)):
            is_column = len(ks) < len(js)
            axes.plot(js if is_column else ks, list(map(float, self.values())), marker="o")
            axes.set(xlabel="j" if is_column else "k", ylabel="element")
            axes.locator_params(axis="x", integer=True)
        else:
            sizes = [[_log_size(ball) for ball in row] for row in self._rows()]
            figure.colorbar(
                axes.imshow(sizes, aspect="auto"), label="log₁₀ of the size; blank where it may be 0"
            )
            for axis, indices in ((axes.xaxis, ks), (axes.yaxis, js)):
                step = 1 + (len(indices) - 1) // _MOST_TICKS
                axis.set_ticks(range(0, len(indices), step), list(map(str, indices[::step])))
            axes.set(xlabel="k", ylabel="j")
            axes.grid(False)
        axes.set_title(plain_text(f"{self.of} for {self.problem}", 70))
        return save_figure(figure, path)

    def _sheets(self) -> list[Sheet]:
        """People get a matrix, unless it is too wide for a page. CSV has a row for each element."""
        return [self._matrix() if self._fits_a_page else self._sheet()]

    @property
    def _has_two_problems(self) -> bool:
        return self.rows.problem != self.problem

    @property
    def _fits_a_page(self) -> bool:
        return len(self.columns.eigenvalues) * (self.digits + 8) <= _WIDEST_MATRIX

    @property
    def _is_vector(self) -> bool:
        return self.diagonal

    def _rows(self) -> list[list[Ball]]:
        if self.diagonal:
            return [[ball] for ball in self.values()]
        return [[self[j, k] for k in self.columns.eigenvalues] for j in self.rows.eigenvalues] if self else []

    def _sheet(self) -> Sheet:
        return self._framed(["j", "k", "value"], [[j, k, ball] for (j, k), ball in self.items()])

    def _matrix(self) -> Sheet:
        if self.diagonal or not self:
            return self._sheet()
        rows: list[list[Item]] = [
            [j, *row] for j, row in zip(self.rows.eigenvalues, self._rows(), strict=True)
        ]
        return self._framed(["j", *(f"k={k}" for k in self.columns.eigenvalues)], rows)

    def _framed(self, header: list[str], rows: list[list[Item]]) -> Sheet:
        above = [str(self.problem)]
        below = [
            f"{scale_remark(self.normalise)}. {PROVED}" if self else NOTHING_FOUND,
            *self.columns.remarks(),
        ]
        if self._has_two_problems:
            above = [f"k: {self.problem}", f"j: {self.rows.problem}"]
            below += [f"For j: {remark}" for remark in self.rows.remarks("j")]
        else:
            below += pair_remarks([j for j in self.rows.paired if j not in self.columns.paired], "j")
        above.append("; ".join([f"The integral of w y_j f y_k, with f = {self.of}", *self._read_back]))
        return Sheet(header, rows, above, below)


def formula_keys(of: str, options: Mapping[str, Any], normalise: str | None) -> dict[str, Any]:
    keys = {"of": of, "of_options": dict(options), "normalise": normalise}
    return {key: value for key, value in keys.items() if value}


def require_entries(result: Mapping[Any, Ball]) -> None:
    if not result:
        raise InputError("there is nothing to draw: none of the eigenvalues asked for was found")


def _log_size(ball: Ball) -> float:
    return float("nan") if ball.lower <= 0 <= ball.upper else float(abs(ball.lower).log10())
