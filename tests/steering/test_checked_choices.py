"""A wrong choice by the steering code is stopped before it can reach a result."""

from dataclasses import replace
from fractions import Fraction

import pytest
from flint import arb

import mpsl
from mpsl.arithmetic.bounds import Undecided
from mpsl.equation.pieces import breaks
from mpsl.formulas.exact.algebra import number
from mpsl.problem.problem import equation_of
from mpsl.shooting.cells.taylor_cell import TaylorCell
from mpsl.shooting.charts.cell_coefficients import CellCoefficients
from mpsl.shooting.charts.system import ChartSystem
from mpsl.shooting.counting import partition
from mpsl.shooting.counting.barriers import Stretch, survey
from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.counting.counter import Counter
from mpsl.shooting.counting.partition import Partition
from mpsl.shooting.counting.probe import Baseline, Probe
from mpsl.shooting.crossing.mesh import Section, build_mesh
from mpsl.shooting.crossing.steer_mesh import Mesher
from mpsl.shooting.ends.domain import domain_of
from mpsl.shooting.modes.mode import Mode
from mpsl.shooting.modes.support import support_in
from mpsl.shooting.window import Window

WINDOW, OTHER = Window(arb(0), arb(400)), Window(arb(0), arb(800))
WELL = equation_of(mpsl.Problem(q="x^2", interval="-100,100", right="y'=200y"))
ROUGH = equation_of(mpsl.Problem(q="x^(-1/pi)", interval="0,1")).pieces[0]


def gap(start, stop):
    return lambda *_: [Stretch((0, Fraction(start)), (0, Fraction(stop)))]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda cells: cells[1:],
        lambda cells: cells[:-1],
        lambda cells: [*cells, cells[-1]],
        lambda cells: cells[::-1],
        lambda cells: [cells[0], *cells[2:]],
        lambda cells: [],
    ],
)
def test_a_mesh_must_cover_its_section_once(spoil, monkeypatch):
    cover = Mesher.cover
    monkeypatch.setattr(Mesher, "cover", lambda *given: spoil(cover(*given)))
    with pytest.raises(AssertionError, match="exactly once"):
        build_mesh([Section(ROUGH)], WINDOW, 20)


def test_a_cell_checks_its_hypotheses():
    piece = WELL.pieces[0]
    system = ChartSystem(piece, piece.left, shift=WINDOW.centre)
    with pytest.raises(AssertionError, match="too long"):
        TaylorCell(CellCoefficients(system, Fraction(0), Fraction(1), WINDOW), 2, 10, 20, (0, 0))
    cell = TaylorCell(CellCoefficients(system, Fraction(0), Fraction(1, 10**5), WINDOW), 2, 10, 20, (0, 0))
    with pytest.raises(AssertionError, match="too small"):
        replace(cell, rho=1)
    with pytest.raises(AssertionError, match="not shifted"):
        CellCoefficients(system, Fraction(0), Fraction(1), OTHER)


@pytest.mark.parametrize(
    ("piece", "window", "cause"), [(ROUGH, OTHER, "another window"), (replace(ROUGH), WINDOW, "exactly once")]
)
def test_a_mesh_must_belong_to_its_piece_and_its_window(piece, window, cause, monkeypatch):
    cells = build_mesh([Section(piece)], window, 20)
    monkeypatch.setattr(Mesher, "cover", lambda *_: cells)
    with pytest.raises(AssertionError, match=cause):
        build_mesh([Section(ROUGH)], WINDOW, 20)


@pytest.mark.parametrize("chart", [(WELL.pieces[0].left,), (ROUGH.left, -1), (ROUGH.left, 1, -2)])
def test_a_chart_must_run_into_its_piece(chart):
    with pytest.raises(AssertionError, match="into its piece"):
        ChartSystem(ROUGH, *chart)


@pytest.mark.parametrize(
    ("choose", "cause"),
    [
        (gap(0, "1/2"), "do not cover"),
        (gap("3/4", 1), "negative energy"),
        (gap("1/4", "1/8"), "out of order"),
        (gap("-1/4", "1/8"), "leave the domain"),
    ],
)
def test_a_gap_must_hold_only_positive_energy(choose, cause):
    with pytest.raises(AssertionError, match=cause):
        Partition(domain_of(WELL, WINDOW), choose)


def test_a_well_that_the_survey_loses_is_not_taken_for_a_barrier(monkeypatch):
    wells = equation_of(mpsl.Problem(q="1e5*(x^2-1)^2+50*x", interval="-2,2"))
    monkeypatch.setattr(partition, "survey", lambda *at: [s for s in survey(*at) if s.is_barrier])
    with pytest.raises(AssertionError, match="do not cover"):
        Partition(domain_of(wells, OTHER), gap(0, "1/2"))


def test_a_cut_must_be_an_exact_point():
    line = equation_of(mpsl.Problem(q="x^2", interval="0,inf"))
    for u in (None, arb(100, 1), arb(-100)):
        with pytest.raises(AssertionError, match="no cut"):
            domain_of(line, WINDOW, (None, u))


@pytest.mark.parametrize("point", [-1, 1, 2])
def test_a_break_point_must_lie_inside_its_span(point, monkeypatch):
    monkeypatch.setattr(breaks, "proposed_zeros", lambda *_: [number(0), number(point)])
    with pytest.raises(AssertionError, match="outside its span"):
        mpsl.Problem(q="abs(x)+17")


def test_only_counts_that_were_proved_make_a_bracket():
    counter = Counter(Partition(domain_of(equation_of(mpsl.Problem()), WINDOW)), 30, Baseline())
    bracket = Bracket.between(*counter.probe([arb(1), arb(3)]), 30)
    assert counter.ledger.confirmed(bracket).around(1).contains(arb.pi() ** 2 / 4)
    for change in ({"lower": arb(2)}, {"upper": arb(2)}, {"below": -1}, {"above": 2}, {"upper": arb(3, 1)}):
        with pytest.raises(AssertionError, match="not proved"):
            counter.ledger.confirmed(replace(bracket, **change))


def test_a_mode_needs_the_only_part_that_can_hold_its_eigenvalue():
    parts = Partition(domain_of(WELL, WINDOW), gap("3/4", "7/8")).parts
    with pytest.raises(Undecided, match="not confined to one part"):
        wells = equation_of(mpsl.Problem(q="1e6*heaviside(1/2-abs(x))", right="neumann"))
        support_in(
            domain_of(wells, WINDOW), lambda *_: [Stretch((1, Fraction(1, 8)), (1, Fraction(7, 8)))], 20
        )
    with pytest.raises(AssertionError, match="that `support` gives"):
        Mode(WELL, replace(parts[0], copies=2), 1, arb(1), 20)


def test_a_bracket_holds_only_the_indices_between_its_counts():
    low, high = Probe(arb(1), 2, arb(1)), Probe(arb(2), 4, arb(1))
    bracket = Bracket.between(low, high, 20)
    assert bracket.around(3).contains(1) and bracket.around(4).contains(2)
    for k in (2, 5):
        with pytest.raises(AssertionError, match="does not hold"):
            bracket.around(k)
    with pytest.raises(AssertionError, match="two counts"):
        Bracket.between(low, replace(high, count=None), 20)
