"""A wrong choice by the steering code is stopped before it can reach a result."""

from dataclasses import replace
from fractions import Fraction

import pytest
from flint import arb

import mpsl
from mpsl.arithmetic.bounds import Undecided
from mpsl.problem.problem import equation_of
from mpsl.shooting.cells.cell import Cell, Patch
from mpsl.shooting.charts.system import Segment
from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.counting.counter import Counter
from mpsl.shooting.counting.parts import parts_without
from mpsl.shooting.counting.probe import Baseline, Probe
from mpsl.shooting.crossing.mesh import Section, build_mesh
from mpsl.shooting.crossing.steer_mesh import Mesher
from mpsl.shooting.ends.domain import domain_of
from mpsl.shooting.modes.mode import Mode
from mpsl.shooting.modes.support import support_in
from mpsl.shooting.series.expansion import end_values
from mpsl.shooting.window import Window

WINDOW, OTHER = Window(arb(0), arb(400)), Window(arb(0), arb(800))
WELL = equation_of(mpsl.Problem(q="x^2", interval="-100,100", right="y'=200y"))
ROUGH = equation_of(mpsl.Problem(q="x^(-1/pi)", interval="0,1")).pieces[0]


def gap(start, stop):
    return lambda *_: [((0, Fraction(start)), (0, Fraction(stop)))]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda runs: runs[1:],
        lambda runs: runs[:-1],
        lambda runs: [*runs, runs[-1]],
        lambda runs: [runs[0]._replace(with_sliver=False), *runs[1:]],
        lambda runs: [runs[0]._replace(cells=runs[0].cells[::2]), *runs[1:]],
    ],
)
def test_a_mesh_must_cover_its_section_once(spoil, monkeypatch):
    cover = Mesher.cover
    monkeypatch.setattr(Mesher, "cover", lambda *given: spoil(cover(*given)))
    with pytest.raises(AssertionError, match="exactly once"):
        build_mesh([Section(ROUGH)], WINDOW, 20)


def test_a_cell_checks_its_hypotheses():
    piece = WELL.pieces[0]
    segment = Segment(piece, piece.left, shift=WINDOW.centre)
    with pytest.raises(AssertionError, match="too long"):
        Cell(Patch(segment, Fraction(0), Fraction(1), WINDOW), 2, 10, 20, (0, 0))
    cell = Cell(Patch(segment, Fraction(0), Fraction(1, 10**5), WINDOW), 2, 10, 20, (0, 0))
    with pytest.raises(AssertionError, match="too small"):
        replace(cell, rho=1)
    with pytest.raises(AssertionError, match="another window"):
        end_values(cell, OTHER)
    with pytest.raises(AssertionError, match="not shifted"):
        Patch(segment, Fraction(0), Fraction(1), OTHER)


@pytest.mark.parametrize("choose", [gap(0, "1/2"), gap("3/4", 1), gap("1/4", "1/8")])
def test_a_gap_must_hold_only_positive_energy(choose):
    with pytest.raises(AssertionError, match="positive energy"):
        parts_without(domain_of(WELL, WINDOW), choose)


def test_a_part_serves_only_its_own_window_and_a_mode_needs_the_only_one():
    parts = parts_without(domain_of(WELL, WINDOW), gap("3/4", "7/8"))
    with pytest.raises(AssertionError, match="another window"):
        Counter(parts, OTHER, 20, Baseline())
    with pytest.raises(Undecided, match="not confined to one part"):
        wells = equation_of(mpsl.Problem(q="1e6*heaviside(1/2-abs(x))", right="neumann"))
        support_in(domain_of(wells, WINDOW), lambda *_: [((1, Fraction(1, 8)), (1, Fraction(7, 8)))], 20)
    with pytest.raises(AssertionError, match="that `support` gives"):
        Mode(WELL, replace(parts[0], copies=2), 1, arb(1), WINDOW, 20)


def test_a_bracket_holds_only_the_indices_between_its_counts():
    low, high = Probe(arb(1), 2, arb(1)), Probe(arb(2), 4, arb(1))
    bracket = Bracket.between(low, high, 20)
    assert bracket.around(3).contains(1) and bracket.around(4).contains(2)
    for k in (2, 5):
        with pytest.raises(AssertionError, match="does not hold"):
            bracket.around(k)
    with pytest.raises(AssertionError, match="two counts"):
        Bracket.between(low, replace(high, count=None), 20)
