"""A short run of each random campaign in tools/."""

from collections import Counter
from dataclasses import replace

import campaign
import mpmath
import pytest
import random_formulas

import mpsl

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("seed", [2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 15, 16, 17, 18, 19])
def test_a_disguised_problem_is_solved(seed):
    assert campaign.attempt("disguised", seed).verdict == "proved"


@pytest.mark.parametrize("seed", [3, 4, 5, 6, 7, 8])
def test_an_extreme_request_is_solved(seed):
    assert campaign.attempt("extremes", seed).verdict == "proved"


def test_random_chains_are_solved_or_rightly_refused():
    outcomes = [campaign.attempt("chains", seed) for seed in range(60)]
    others = [outcome for outcome in outcomes if outcome.verdict != "proved"]
    assert len(others) < 8 and all("not proved positive definite" in outcome.detail for outcome in others)


def test_the_campaign_sees_each_kind_of_miss():
    found = mpsl.solve("morse", [1, 4], 10)
    right = campaign.Solvable("", ("", ""), "", lambda _: mpmath.mpf(-6.25), count=3, threshold=0)
    assert not campaign.misses(right, [1, 4], found)
    for wrong in (
        {"level": lambda _: mpmath.mpf(-6.2500001)},
        {"count": 4},
        {"count": 2},
        {"threshold": 1},
        {"threshold": None},
    ):
        assert campaign.misses(replace(right, **wrong), [1, 4], found)


def test_a_list_that_ends_early_must_say_truly_where():
    found = mpsl.solve("morse", [1], 10)
    right = campaign.Solvable("", ("", ""), "", lambda k: -(mpmath.mpf(3.5 - k) ** 2), count=3, threshold=0)
    for edge, is_true in (("-3", True), ("-2", False)):
        early = replace(
            found, continuum=replace(found.continuum, count=None, complete_below=edge, count_below=1)
        )
        assert bool(campaign.misses(right, [1, 2], early)) != is_true


def test_random_formulas_agree_with_mpmath():
    total = sum(map(random_formulas.compare, range(150)), Counter())
    assert len(total) == 3 and all(held and count > 80 for (_, held), count in total.items())
