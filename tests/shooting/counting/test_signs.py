"""Signs become counts only where nothing can hide between them."""

import pytest
from flint import arb

from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.counting.ledger import Ledger
from mpsl.shooting.counting.probe import Baseline
from mpsl.shooting.counting.signs import Isolated, Sign, Signs, separated
from mpsl.shooting.ends.boundary import DIRICHLET, Boundary, barrier_cut
from mpsl.shooting.ends.domain import Part
from mpsl.shooting.window import Window

FIXED = Boundary((DIRICHLET,))


def string(left, right, zeros=0, **settings):
    """A string of length π, whose eigenvalues are k² between fixed ends."""

    def whole(lam):
        sine, cosine = lam.sqrt().sin_cos_pi()
        return cosine, sine / lam.sqrt(), -sine * lam.sqrt(), cosine

    part = Part([], left, right, Window(arb(0), arb(99)), **settings)
    return Signs([(part, whole)], Baseline(zeros), Ledger())


def test_the_sign_says_whether_the_count_is_odd():
    lambdas = [arb(lam) for lam in (0.5, 2, 4, 5)]
    assert [string(FIXED, FIXED).at(lam).is_odd for lam in lambdas] == [False, True, None, False]
    assert string(FIXED, FIXED, zeros=1).at(arb(2)).is_odd is False
    assert string(FIXED, FIXED, copies=2).at(arb(2)).is_odd is False
    assert string(FIXED, FIXED, mirrored=True).at(arb(0.5)).is_odd is True


def test_each_cut_must_leave_the_sign_alone():
    assert string(FIXED, barrier_cut()).at(arb(2)).is_odd is True
    assert string(FIXED, barrier_cut()).at(arb(3)).is_odd is None
    assert string(barrier_cut(), FIXED).at(arb(3)).is_odd is None


def test_two_cuts_that_add_one_each_are_seen():
    loose = Boundary((DIRICHLET, (arb(1), arb(-5))))  # each binds a state near -25
    assert string(loose, loose).at(arb(0.5)).is_odd is None


def test_signs_separate_only_if_they_show_every_eigenvalue():
    signs, bracket = string(FIXED, FIXED), Bracket(arb(2), arb(30), 1, 5, 53)
    assert separated(bracket, [signs.at(arb(lam)) for lam in (5, 20)]) is None
    pairs = separated(bracket, [signs.at(arb(lam)) for lam in (4, 5, 6, 10, 20)])
    found = [(low.lam, low.count, high.lam, high.count) for low, high in pairs]
    assert found == [(2, 1, 5, 2), (6, 2, 10, 3), (10, 3, 20, 4), (20, 4, 30, 5)]
    with pytest.raises(AssertionError, match="do not rise"):
        separated(bracket, [Sign(arb(31), True, arb(1))])


def test_a_sign_is_a_count_only_inside_the_bracket_of_one_eigenvalue():
    signs = string(FIXED, FIXED)
    bracket = Bracket(arb(10), arb(20), 3, 4, 53)
    with pytest.raises(AssertionError, match="not proved"):
        Isolated(signs, bracket)
    with pytest.raises(AssertionError, match="not proved"):
        signs.separate(bracket, [arb(15)])
    signs.ledger.record(*bracket.probes())
    counter = Isolated(signs, bracket)
    assert [probe.count for probe in counter.probe([arb(15), arb(16), arb(17)])] == [3, None, 4]
    with pytest.raises(AssertionError, match="outside"):
        counter.probe([arb(30)])
    with pytest.raises(AssertionError, match="single"):
        Isolated(signs, Bracket(arb(2), arb(20), 1, 4, 53))
