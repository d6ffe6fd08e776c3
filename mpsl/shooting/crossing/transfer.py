"""The matrices of many steps, and their derivatives, at any λ of the window."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, repeat
from operator import mul

from flint import arb, arb_mat

from mpsl.arithmetic.bounds import plus_minus
from mpsl.shooting.matrices import Matrix
from mpsl.shooting.step import Step
from mpsl.shooting.window import Window

_MAX_ENTRIES_AT_ONCE = 100_000
_MAX_ROWS_AT_ONCE = 16  # FLINT's block product, used for more, is slow on entries of such unlike sizes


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
