"""The transfer matrix of every half cell, as a polynomial in λ with a proved error."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, repeat
from operator import mul

from flint import arb, arb_mat

from mpsl.arithmetic.bounds import plus_minus
from mpsl.shooting.cells.cell import Cell
from mpsl.shooting.cells.joint import Joint
from mpsl.shooting.cells.sliver import Sliver
from mpsl.shooting.cells.step import Step
from mpsl.shooting.matrices import Matrix
from mpsl.shooting.series.expansion import end_values
from mpsl.shooting.window import Window

_MAX_ENTRIES_AT_ONCE = 100_000
_MAX_ROWS_AT_ONCE = 16  # FLINT's block product, used for more, is slow on entries of such unlike sizes


def steps_across(cell: Cell | Sliver | Joint, window: Window) -> list[Step]:
    """Return the steps into the centre of a cell and out of it, or the one across a sliver or a joint."""
    if isinstance(cell, Joint):
        if cell.window is not window or (cell.start, cell.stop) != (0, 1):
            raise AssertionError("the joint was made for another window, or is cut")
        return [cell.step]
    if isinstance(cell, Sliver):
        return [cell.step]
    values = end_values(cell, window)
    scales = [arb((1, exponent)) for exponent in (0, -values.balance, values.balance, 0)]
    unit, upper, lower, _ = (scale * arb((1, -values.bits)) for scale in scales)

    def unscaled(a: int, b: int, c: int, d: int) -> Matrix:
        return unit * a, upper * b, lower * c, unit * d

    inwards = [unscaled(d, -b, -c, a) for a, b, c, d in values.left]  # the adjugate, since det = 1
    outwards = [unscaled(*entries) for entries in values.right]
    errors = [values.error * scale for scale in scales]
    return [Step(powers, errors, cell.P, cell.K) for powers in (inwards, outwards)]


class Transfer:
    """Evaluates many steps at many λ by one matrix product."""

    def __init__(self, steps: list[Step], window: Window) -> None:
        self.window = window
        self._degree = max(len(step.powers) for step in steps)
        padding = (arb(0),) * 4
        rows = [
            [entry for step in steps for entry in (step.powers[j] if j < len(step.powers) else padding)]
            for j in range(self._degree)
        ]
        rows.append([plus_minus(error) for step in steps for error in step.errors])
        self._table = arb_mat(rows)

    def at(self, lambdas: Sequence[arb]) -> Iterator[list[Matrix]]:
        """Yield the matrices of all steps for each λ in turn."""
        batch = max(1, min(_MAX_ROWS_AT_ONCE, _MAX_ENTRIES_AT_ONCE // self._table.ncols()))
        for start in range(0, len(lambdas), batch):
            yield from self._combine([[*self._powers(lam), arb(1)] for lam in lambdas[start : start + batch]])

    def derivative_at(self, lam: arb) -> list[Matrix]:
        """Return the derivatives of the matrices with respect to λ."""
        # The error is analytic on |ε| <= 1, so Cauchy's estimate bounds its derivative.
        clearance = 1 - abs(self.window.epsilon(lam))
        slopes = [j * power for j, power in enumerate(self._powers(lam)[:-1], 1)]
        weights = [arb(0), *slopes, 1 / clearance]
        return next(self._combine([[weight / self.window.radius for weight in weights]]))

    def _powers(self, lam: arb) -> list[arb]:
        return list(accumulate(repeat(self.window.epsilon(lam), self._degree - 1), mul, initial=arb(1)))

    def _combine(self, weights: list[list[arb]]) -> Iterator[list[Matrix]]:
        for row in (arb_mat(weights) * self._table).tolist():
            entries = iter(row)
            yield list(zip(entries, entries, entries, entries, strict=True))
