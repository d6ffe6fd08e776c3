"""The ordinary cell, crossed by the Taylor series of two solutions about its centre."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import arb, arb_poly

from mpsl.arithmetic.bounds import plus_minus
from mpsl.shooting.cells.cell import ChartCell, Solution
from mpsl.shooting.matrices import Matrix, Vector
from mpsl.shooting.series.fundamental_matrix import SeriesPlan, end_values, expand_cell
from mpsl.shooting.step import Step

# Sturm's comparison keeps zeros π/√(P K) apart in z, so this must stay below π². In a barrier, where
# V + ε G > 0, a solution has at most one zero however long the cell is.
MAX_OSCILLATION = 9


@dataclass(frozen=True)
class TaylorCell(SeriesPlan, ChartCell):
    """No solution has more than one zero in either half of it."""

    has_steps = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (self.P * self.K < MAX_OSCILLATION or self.coefficients.bounds(1).is_barrier):
            raise AssertionError("a cell is too long")
        self.coefficients.forget_all_but(1, self.rho)

    def steps(self) -> list[Step]:
        """Return the step into the centre, and the one out of it."""
        values = end_values(self)
        scales = [arb((1, exponent)) for exponent in (0, -values.balance, values.balance, 0)]
        unit, upper, lower, _ = (scale * arb((1, -values.bits)) for scale in scales)

        def unscaled(a: int, b: int, c: int, d: int) -> Matrix:
            return unit * a, upper * b, lower * c, unit * d

        inwards = [unscaled(d, -b, -c, a) for a, b, c, d in values.left]  # the adjugate, since det = 1
        outwards = [unscaled(*entries) for entries in values.right]
        errors = [values.error * scale for scale in scales]
        return [Step(powers, errors, self.P, self.K) for powers in (inwards, outwards)]

    def solution(self, nodes: Sequence[Vector], epsilon: arb) -> Solution:
        y_of, f_of = self.polynomials(nodes[1], epsilon)

        def at(offset: arb) -> Vector:
            z = self.coefficients.z_at(offset)
            z = z if abs(z) < 2 else arb(0, 1)
            return y_of(z), f_of(z)

        return at

    def polynomials(self, at_centre: Vector, epsilon: arb) -> tuple[arb_poly, arb_poly]:
        """Return ball polynomials in z that enclose y and f for -1 <= z <= 1."""
        expansion = expand_cell(self)
        balance = arb((1, expansion.balance))
        weights = at_centre[0], at_centre[1] / balance
        y_of = f_of = arb_poly()
        power = arb((1, -expansion.bits))
        for j, columns in enumerate(expansion.powers):
            for column, weight in zip(columns, weights, strict=True):
                y_of += arb_poly(column.y).left_shift(2 * j) * (weight * power)
                f_of += arb_poly(column.f).left_shift(2 * j).right_shift(1) * (weight * power)
            power *= epsilon
        error = plus_minus(expansion.error * (abs(weights[0]) + abs(weights[1])))
        return y_of + error, (f_of + error) * balance
