"""Certified eigenvalues, looked up by their index."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import TYPE_CHECKING, Any

from mpsl.arithmetic.ball import Ball
from mpsl.equation.equation import Equation
from mpsl.output.result import FORMAT_VERSION, ByIndex
from mpsl.output.sheet import Item, Sheet
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem, equation_of
from mpsl.shooting.continuum import Continuum
from mpsl.shooting.derivative import (
    Derivative,
    condition_remarks,
    derivative_cells,
    derivative_header,
    keys_of_row,
)

if TYPE_CHECKING:
    import mpmath
    import numpy


@stable_pickle
@dataclass(frozen=True, repr=False)
class Spectrum(ByIndex[Ball]):
    """A mapping from each index k, counted from `index_base`, to a ball that contains λ_k.

    For a window, `between` holds its edges, and `at_edge` maps the index of each eigenvalue that
    could not be separated from an edge to "lower" or "upper". Those are in the mapping too.

    With a continuous spectrum, `continuum` is set, and indices past the last eigenvalue are left out.

    If the equation holds a power of its eigenvalue, each ball is the root. The indices in `no_root` have no
    real, finite one, and are left out. At those in `near_zero` the power could not be told from 0, so the
    root may not be real: for a positive power the ball bounds its size, and otherwise it is left out.

    `derivatives[name][k]` is the derivative of eigenvalue k by that parameter, if it was asked for.
    """

    problem: Problem
    _entries: dict[int, Ball]
    digits: int
    index_base: int = 1
    between: tuple[str, str] | None = None
    at_edge: dict[int, str] = field(default_factory=dict)
    continuum: Continuum | None = field(default=None, kw_only=True)
    no_root: tuple[int, ...] = field(default=(), kw_only=True)
    near_zero: tuple[int, ...] = field(default=(), kw_only=True)
    derivatives: dict[str, Derivative] = field(default_factory=dict, kw_only=True)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"derivatives": {}} | state)  # earlier releases stored none

    @property
    def total(self) -> int | None:
        """The number of eigenvalues, if w is positive only at point masses."""
        return equation_of(self.problem).total

    def to_numpy(self) -> "numpy.ndarray":
        """Return the midpoints as float64, in order of k."""
        import numpy

        return numpy.array([float(ball) for ball in self.values()], dtype=float)

    def to_mpmath(self) -> "list[mpmath.mpf]":
        """Return the midpoints with all their digits, in order of k."""
        return [ball.to_mpmath() for ball in self.values()]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> "numpy.ndarray":
        return self.to_numpy().astype(dtype or float)

    def to_dict(self) -> dict[str, Any]:
        document = {"format": FORMAT_VERSION, "problem": self.problem.to_dict()}
        document |= {"digits": self.digits, "index_base": self.index_base}
        if self.between:
            document["between"] = list(self.between)
        document["eigenvalues"] = [
            {"k": k, "lambda": ball.to_dict()}
            | ({"at_edge": self.at_edge[k]} if k in self.at_edge else {})
            | keys_of_row(self.derivatives, k)
            for k, ball in self.items()
        ]
        equation = equation_of(self.problem)
        document |= {"positive_only": True} if equation.is_indefinite else {}
        document |= {"total": equation.total} if equation.total else {}
        document |= rootless_keys(self.no_root, self.near_zero)
        return document | ({"continuum": self.continuum.to_dict()} if self.continuum else {})

    def _sheet(self) -> Sheet:
        eigenvalue = equation_of(self.problem).eigenvalue
        header = [eigenvalue.index_name, eigenvalue.name, "at_edge"][: 3 if self.at_edge else 2]
        rows: list[Sequence[Item]] = [
            (k, ball, self.at_edge.get(k))[: len(header)] for k, ball in self.items()
        ]
        header += derivative_header(self.derivatives)
        rows = [(*row, *derivative_cells(self.derivatives, k)) for k, row in zip(self, rows, strict=True)]
        below = ["Every digit shown is proved, the last one rounded."] if self else []
        below += condition_remarks(self.derivatives)
        if self.between:
            amount = "These are all the" if self else "There are no"
            limit = ""
            if self.continuum and self.continuum.of:
                limit = ", outside the continuum" + " and the gap beside it" * bool(
                    self.continuum.complete_below
                )
            elif self.continuum:
                limit = f", {self.continuum.side} {self.continuum.complete_below or 'the continuum'}"
            if undecided := sorted(set(self.near_zero) - self.keys()):
                limit += f", except perhaps at index {', '.join(map(str, undecided))}"
            below.append(f"{amount} eigenvalues between {self.between[0]} and {self.between[1]}{limit}.")
        elif not self:
            below.append("None of the eigenvalues asked for was found.")
        if self.at_edge:
            below.append("One marked at_edge cannot be separated from that edge, and may lie just outside.")
        return Sheet(header, rows, [str(self.problem)], below + remarks_on(self))


def rootless_keys(no_root: Sequence[int], near_zero: Sequence[int]) -> dict[str, list[int]]:
    """Return what the JSON says of the indices without a proved root."""
    return {key: list(ks) for key, ks in (("no_root", no_root), ("near_zero", near_zero)) if ks}


def remarks_on(spectrum: Spectrum) -> list[str]:
    return remarks(equation_of(spectrum.problem), spectrum.continuum, spectrum.no_root, spectrum.near_zero)


def remarks(
    equation: Equation,
    continuum: Continuum | None,
    no_root: Sequence[int] = (),
    near_zero: Sequence[int] = (),
) -> list[str]:
    """Say what the indices count, unless that is all of an endless spectrum, and which have no root."""
    eigenvalue = equation.eigenvalue
    found, power = [str(continuum)] if continuum else [], eigenvalue.raised
    k = "k" if eigenvalue.index_name == "k" else "the index"
    if equation.is_indefinite:
        counted = f"values of {power}" if eigenvalue.is_root else "eigenvalues"
        found.append(
            f"w takes both signs, so {k} counts the positive {counted}. The negative ones come from -w."
        )
    if eigenvalue.power < 0:
        first = "lowest" if eigenvalue.sign > 0 else "highest"
        found.append(f"The index counts the values of {power}, from the {first}.")
    elif eigenvalue.falls:
        found.append(f"As the equation is written its eigenvalues fall, so {k} counts from the highest.")
    if equation.total:
        found.append(f"w is positive only at point masses, so the number of eigenvalues is {equation.total}.")
    if no_root:
        cause = "0" if eigenvalue.may_be_negative else "negative" if eigenvalue.power > 0 else "not positive"
        found.append(
            f"{_indices(no_root)} left out: there {power} is {cause}, so {eigenvalue.name} has no real, "
            "finite value."
        )
    if near_zero and eigenvalue.power < 0:
        found.append(
            f"{_indices(near_zero)} left out: there {power} cannot be told from 0, so {eigenvalue.name} is "
            "infinite, or too large to be found with these digits."
        )
    elif near_zero:
        found.append(
            f"{_indices(near_zero)} not proved real: there {power} cannot be told from 0, and the ball "
            f"bounds the size of {eigenvalue.name}."
        )
    return found


def _indices(ks: Sequence[int]) -> str:
    runs = [[k for _, k in run] for _, run in groupby(enumerate(ks), key=lambda pair: pair[1] - pair[0])]
    listed = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
    return f"Index {listed} is" if len(ks) == 1 else f"The indices {listed} are"
