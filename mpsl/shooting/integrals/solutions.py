"""The live states of a family on one panel, as polynomials in z with bounds on their errors."""

from collections.abc import Sequence
from copy import copy
from itertools import accumulate, repeat
from operator import mul
from typing import NamedTuple

from flint import arb, arb_mat, fmpz_mat

from mpsl.arithmetic.bounds import plus_minus
from mpsl.shooting.integrals.kernel import FLUX, Y
from mpsl.shooting.integrals.layers import Family, State
from mpsl.shooting.integrals.panels import PanelPlan
from mpsl.shooting.matrices import Matrix, Vector
from mpsl.shooting.series.fundamental_matrix import SeriesPlan, expand_cell
from mpsl.shooting.step import StepSize


class Polynomials(NamedTuple):
    """Row i of `terms` is within errors[i] of function i for |z| <= 1, and both are at most sizes[i]."""

    terms: arb_mat
    errors: list[arb]
    sizes: list[arb]


class Solutions:
    """One expansion in z and ε serves all the live states."""

    def __init__(self, plan: PanelPlan, family: Family) -> None:
        states = plan.live[family]
        window = family.window(states)
        cell = SeriesPlan(plan.panel.coefficients(family, window), *plan.orders[family])
        series = expand_cell(cell)
        self.size = StepSize(cell.P, cell.K)
        self._error, self._balance, unit = series.error, arb((1, series.balance)), arb((1, -series.bits))
        # Row 2j + c holds the coefficient of ε^j in solution c. Its y starts at z^2j, and its f one earlier.
        rows = [(2 * j, column) for j, columns in enumerate(series.powers) for column in columns]
        tables = [[0] * n + own.y for n, own in rows], [([0] * n + own.f)[1:] for n, own in rows]
        self._tables = [_padded(table) for table in tables]
        self._norms = [
            [unit * sum(sum(map(abs, row)) for row in table[c::2]) for c in (0, 1)] for table in tables
        ]
        self._powers = {
            state: list(
                accumulate(repeat(window.epsilon(state.lam), len(series.powers) - 1), mul, initial=unit)
            )
            for state in states
        }

    def mirrored(self) -> "Solutions":
        """Return the same on the mirror image of the panel, where y(z) and f(z) become y(-z) and -f(-z)."""
        image = copy(self)
        # Solution 1 also changes its sign, so that it still starts from f = 1.
        image._tables = [
            fmpz_mat(
                [
                    [-x if (component + i + n) % 2 else x for n, x in enumerate(row)]
                    for i, row in enumerate(table.tolist())
                ]
            )
            for component, table in enumerate(self._tables)
        ]
        return image

    def steps(self) -> dict[State, tuple[Matrix, Matrix]]:
        """Return for each state the matrix from z = -1 to the centre, and that from there to z = 1."""
        y, f = ((table * _at_both_ends(table.ncols())).tolist() for table in self._tables)
        by_power = [[*y[i], *y[i + 1], *f[i], *f[i + 1]] for i in range(0, len(y), 2)]
        values = arb_mat(list(self._powers.values())) * arb_mat(by_power)
        blur, balance = plus_minus(self._error), self._balance
        found: dict[State, tuple[Matrix, Matrix]] = {}
        for state, row in zip(self._powers, values.tolist(), strict=True):
            a, A, b, B, c, C, d, D = (value + blur for value in row)
            # The way in is the adjugate, since the determinant is 1.
            found[state] = (d, -b / balance, -c * balance, a), (A, B / balance, C * balance, D)
        return found

    def __contains__(self, state: State) -> bool:
        return state in self._powers

    def polynomials(self, component: int, states: Sequence[State], values: Sequence[Vector]) -> Polynomials:
        """A live state has its (y, f) at the centre among the values, and any other a bound on the panel."""
        table, norms = self._tables[component], self._norms[component]
        scale = {Y: arb(1), FLUX: self._balance}[component]
        weights, errors, sizes = [], [], []
        for state, vector in zip(states, values, strict=True):
            if state in self:
                y, f = vector[0] * scale, vector[1] * scale / self._balance
                weights.append([power * start for power in self._powers[state] for start in (y, f)])
                y, f = y.abs_upper(), f.abs_upper()
                errors.append(self._error * (y + f))
                sizes.append(norms[0] * y + norms[1] * f + errors[-1])
            else:
                weights.append([arb(0)] * table.nrows())
                errors.append(vector[component].abs_upper())
                sizes.append(errors[-1])
        return Polynomials(arb_mat(weights) * arb_mat(table), errors, sizes)


def _padded(rows: list[list[int]]) -> fmpz_mat:
    length = max(map(len, rows))
    return fmpz_mat([row + [0] * (length - len(row)) for row in rows])


def _at_both_ends(terms: int) -> fmpz_mat:
    return fmpz_mat([[1 - 2 * (n % 2), 1] for n in range(terms)])
