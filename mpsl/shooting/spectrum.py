"""Certified eigenvalues, looked up by their index."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from mpsl.arithmetic.ball import Ball
from mpsl.equation.equation import Equation
from mpsl.output.result import FORMAT_VERSION, ByIndex
from mpsl.output.sheet import Sheet
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem, equation_of
from mpsl.shooting.continuum import Continuum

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
    """

    problem: Problem
    _entries: dict[int, Ball]
    digits: int
    index_base: int = 1
    between: tuple[str, str] | None = None
    at_edge: dict[int, str] = field(default_factory=dict)
    continuum: Continuum | None = field(default=None, kw_only=True)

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
            {"k": k, "lambda": ball.to_dict()} | ({"at_edge": self.at_edge[k]} if k in self.at_edge else {})
            for k, ball in self.items()
        ]
        equation = equation_of(self.problem)
        document |= {"positive_only": True} if equation.is_indefinite else {}
        document |= {"total": equation.total} if equation.total else {}
        return document | ({"continuum": self.continuum.to_dict()} if self.continuum else {})

    def _sheet(self) -> Sheet:
        header = ["k", "lambda", "at_edge"][: 3 if self.at_edge else 2]
        rows = [(k, ball, self.at_edge.get(k))[: len(header)] for k, ball in self.items()]
        below = ["Every digit shown is proved, the last one rounded."] if self else []
        if self.between:
            amount = "These are all the" if self else "There are no"
            limit = ", below the continuum" if self.continuum else ""
            if self.continuum and self.continuum.complete_below:
                limit = f", below {self.continuum.complete_below}"
            below.append(f"{amount} eigenvalues between {self.between[0]} and {self.between[1]}{limit}.")
        elif not self:
            below.append("None of the eigenvalues asked for was found.")
        if self.at_edge:
            below.append("One marked at_edge cannot be separated from that edge, and may lie just outside.")
        return Sheet(
            header, rows, [str(self.problem)], below + remarks(equation_of(self.problem), self.continuum)
        )


def remarks(equation: Equation, continuum: Continuum | None) -> list[str]:
    """Say what the indices count, unless that is all of an endless spectrum."""
    found = [str(continuum)] if continuum else []
    if equation.is_indefinite:
        found.append(
            "w takes both signs, so k counts the positive eigenvalues. The negative ones come from -w."
        )
    if equation.lambda_sign < 0:
        found.append("As the equation is written its eigenvalues fall, so k counts from the highest.")
    if equation.total:
        found.append(f"w is positive only at point masses, so the number of eigenvalues is {equation.total}.")
    return found
