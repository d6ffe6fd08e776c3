"""A new kind of cell, or of end, is one class, and the count and the eigenfunctions take it as it is."""

from dataclasses import replace
from fractions import Fraction

import pytest
from flint import arb

import mpsl
from mpsl.formulas.exact.algebra import number
from mpsl.problem.problem import equation_of
from mpsl.shooting.cells.cell import ChartCell, Passage
from mpsl.shooting.counting.counter import Counter, signs_of
from mpsl.shooting.counting.partition import Partition
from mpsl.shooting.counting.probe import Baseline
from mpsl.shooting.crossing.purpose import FOR_ANY_LAMBDA
from mpsl.shooting.crossing.steer_mesh import Mesher
from mpsl.shooting.ends.boundary import DIRICHLET, NEUMANN, Boundary
from mpsl.shooting.ends.domain import domain_of
from mpsl.shooting.modes.mode import Mode
from mpsl.shooting.step import StepSize
from mpsl.shooting.window import Window
from tests.reference import assert_encloses

pytestmark = pytest.mark.bits(200)


class FreeString(ChartCell):
    """A cell of the string of length π, crossed in closed form."""

    def __init__(self, coefficients):
        self.coefficients, self.length = coefficients, 2 * arb.pi() * coefficients.step

    def passage_sizes(self):
        return [StepSize(arb(2), arb(2))] * 2

    def passage_at(self, lam):
        z = self.length / 2 * arb(lam).sqrt()
        return Passage(
            [(z.cos(), z.sinc() * self.length / 2, -lam * z.sinc() * self.length / 2, z.cos())] * 2
        )


def test_a_new_kind_of_cell(monkeypatch):
    cover = Mesher.cover
    monkeypatch.setattr(Mesher, "cover", lambda *at: [FreeString(c.coefficients) for c in cover(*at)])
    spectrum = mpsl.solve(mpsl.Problem(interval="0,pi", right="neumann"), "9-10", 20)
    for k in (9, 10):
        assert_encloses(spectrum[k], Fraction(2 * k - 1, 2) ** 2, 20)


class Plateau(Boundary):
    """Beyond it q = 2, so the solution is exp(-κ t) with κ = √(2 - λ)."""

    def vectors_at(self, lam):
        return ((arb(1), (2 - lam).sqrt()),) * 2

    def mass_beyond(self, y, g, lam, window):
        return y * y / (2 * (2 - lam).sqrt())


def test_an_end_that_depends_on_lambda():
    # y = sin x meets exp(-t) smoothly at 3π/4, so λ = 1, and ∫y² = 3π/8 + 1/2.
    equation = equation_of(mpsl.Problem(interval="0,3*pi/4", right="neumann"))
    part = domain_of(equation, Window(arb(0.5), arb(1.5)))
    part = replace(part, right=Plateau((DIRICHLET, NEUMANN)))
    points = [1 - arb(2) ** -90, 1 + arb(2) ** -90]
    assert [probe.count for probe in Counter(Partition(part), 120, Baseline()).probe(points)] == [0, 1]
    signs = signs_of(Partition(part), 120, Baseline(), FOR_ANY_LAMBDA)
    assert [signs.at(lam).is_odd for lam in points] == [False, True]
    y, _ = Mode(equation, part, 0, arb(1), 120).at(number(1))
    assert y.contains(arb(1).sin() / (3 * arb.pi() / 8 + 0.5).sqrt()) and y.rad() < 1e-30
