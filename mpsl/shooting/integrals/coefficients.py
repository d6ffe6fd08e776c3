"""The coefficients of an expansion in eigenfunctions, looked up by their index."""

from bisect import bisect_right
from contextlib import suppress
from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any

from flint import arb

from mpsl.arithmetic.ball import Ball
from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.precision import working_precision
from mpsl.equation.pieces.breaks import piecewise
from mpsl.equation.pieces.deltas import split_deltas
from mpsl.formulas.decisions import loose_ball
from mpsl.formulas.enclosures.evaluate import value_at
from mpsl.formulas.expression import Expr
from mpsl.output.balls import BallArray
from mpsl.output.plot import check_plot_target, new_figure, plain_text, save_figure
from mpsl.output.result import FORMAT_VERSION, ByIndex
from mpsl.output.sheet import Sheet
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem, equation_of
from mpsl.shooting.integrals.element_matrix import NOTHING_FOUND, PROVED, Side, formula_keys, require_entries
from mpsl.shooting.integrals.operator import Operator
from mpsl.shooting.modes.eigenfunctions import eigenfunctions, scale_remark

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLOT_STEPS, _PLOT_STEPS_PER_ZERO = 600, 12


@stable_pickle
@dataclass(frozen=True, repr=False)
class Coefficients(ByIndex[Ball], BallArray):
    """A mapping from each index k to a ball that contains the c_k of f = Σ c_k y_k, where f is `of`.

    `basis` tells of the y_k. Indices past the last eigenvalue are left out.
    """

    basis: Side
    _entries: dict[int, Ball]
    digits: int
    index_base: int
    of: str
    normalise: str | None = None
    of_options: dict[str, Any] = field(default_factory=dict)
    _read_back: tuple[str, ...] = ()

    @property
    def problem(self) -> Problem:
        return self.basis.problem

    @property
    def eigenvalues(self) -> dict[int, Ball]:
        return self.basis.eigenvalues

    def to_dict(self) -> dict[str, Any]:
        document = {"format": FORMAT_VERSION, "problem": self.problem.to_dict()}
        document |= {"digits": self.digits, "index_base": self.index_base}
        document |= formula_keys(self.of, self.of_options, self.normalise)
        document["eigenvalues"] = [
            {"k": k, "lambda": self.eigenvalues[k].to_dict(), "coefficient": ball.to_dict()}
            for k, ball in self.items()
        ]
        return document | self.basis.keys_of_json()

    def plot(self, path: str | PathLike[str] | None = None) -> "Figure":
        """Draw f beside its partial sum, and the sizes of the coefficients. The curves are not proved."""
        import numpy

        check_plot_target(path)
        require_entries(self)
        basis = eigenfunctions(
            self.problem, list(self), self.digits, at=[], index_base=self.index_base, normalise=self.normalise
        )
        grid = basis[max(self)]._grid(_PLOT_STEPS + _PLOT_STEPS_PER_ZERO * max(self))
        xs = numpy.array([float(loose_ball(x)) for _, x in grid])
        formula = split_deltas(Operator(self.of, self.problem, self.of_options).formula)[0]
        figure, (curves, sizes) = new_figure(2, size=(7.5, 6.5))
        curves.plot(
            xs,
            _approx_values(formula, grid[0][1], grid[-1][1], xs.tolist()),
            label=plain_text(f"f = {self.of}", 50),
        )
        total = sum(float(c) * basis[k].approx(xs) for k, c in self.items() if c.lower or c.upper)
        curves.plot(xs, total + 0 * xs, "--", label=f"sum of {len(self)} terms")
        curves.set(title=plain_text(str(self.problem), 70), xlabel=plain_text(self.problem.var))
        curves.legend()
        shown = {k: abs(float(c)) for k, c in self.items() if not c.lower <= 0 <= c.upper and float(c)}
        sizes.plot(list(shown), list(shown.values()), "o")
        sizes.set(xlabel="k", ylabel="size of the coefficient", yscale="log" if shown else "linear")
        sizes.locator_params(axis="x", integer=True)
        return save_figure(figure, path)

    def _rows(self) -> list[list[Ball]]:
        return [[ball] for ball in self.values()]

    def _sheet(self) -> Sheet:
        equation = equation_of(self.problem)
        header = [equation.eigenvalue.index_name, equation.eigenvalue.name, "coefficient"]
        above = [str(self.problem), "; ".join([f"The coefficients of f = {self.of}", *self._read_back])]
        below = [
            f"{scale_remark(self.normalise)}. {PROVED}" if self else NOTHING_FOUND,
            *self.basis.remarks(),
        ]
        if self.basis.continuum or equation.is_indefinite:
            below.append("These eigenfunctions are not complete, so their sum need not be f.")
        return Sheet(header, [(k, self.eigenvalues[k], ball) for k, ball in self.items()], above, below)


def _approx_values(formula: Expr, a: Expr, b: Expr, xs: list[float]) -> list[float]:
    points, branches = piecewise(formula, a, b)
    breaks, values = [float(loose_ball(x)) for x in points[1:-1]], []
    with working_precision(128):
        for x in xs:
            values.append(float("nan"))
            with suppress(Undecided):
                values[-1] = float(value_at(branches[bisect_right(breaks, x)], arb(x)))
    return values
