"""What `solve` takes and returns in Python."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy
import pytest
from flint import ctx

import mpsl
from tests.reference import assert_encloses

SQUARES = mpsl.Problem(interval="0,pi")


@pytest.mark.parametrize("k", ["3,1-2", [3, 2, 1, 1], range(1, 4), numpy.arange(1, 4)])
def test_indices_in_every_form(k):
    assert list(mpsl.solve(SQUARES, k, 5)) == [1, 2, 3]


def test_indices_from_zero():
    spectrum = mpsl.solve(SQUARES, "0,2", 10, index_base=0)
    assert_encloses(spectrum[2], 9, 10)
    with pytest.raises(KeyError, match="counted from 0"):
        spectrum[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"k": 0}, "index-base"),
        ({"k": "5-2"}, "backwards"),
        ({"k": "1-99999999999"}, "more than 20001 indices"),
        ({"k": 10**12 + 1}, "between 1 and 1000000000000"),
        ({"k": range(1, 10**12)}, "more than 20001 indices"),
        ({"k": 1.5}, "whole number"),
        ({"k": []}, "no index"),
        ({"k": "one"}, "cannot read"),
        ({"digits": 0}, "digits"),
        ({"digits": 10**9}, "digits"),
        ({"index_base": 2}, "index base"),
    ],
)
def test_bad_requests_are_refused(arguments, message):
    with pytest.raises(mpsl.InputError, match=message):
        mpsl.solve(SQUARES, **arguments)


def test_conversions():
    spectrum = mpsl.solve(SQUARES, [2, 3], 40)
    assert numpy.asarray(spectrum).tolist() == [4.0, 9.0]
    assert abs(spectrum.to_mpmath()[1] - 9) < 1e-39 and 9 in spectrum[3].to_interval()
    assert spectrum[2].ball.contains(4) and spectrum[2].ball.rad() < 4e-40
    assert pickle.loads(pickle.dumps(spectrum)) == spectrum
    assert f"<td>4.{'0' * 39}</td>" in spectrum._repr_html_()


def test_global_settings_neither_matter_nor_change():
    expected = mpsl.solve("paper-intro", 2, 20).render("json")
    saved = ctx.prec, ctx.cap
    try:
        ctx.prec, ctx.cap = 7, 2
        with mpmath.workprec(9):
            assert mpsl.solve("paper-intro", 2, 20).render("json") == expected
            assert (ctx.prec, ctx.cap, mpmath.mp.prec) == (7, 2, 9)
    finally:
        ctx.prec, ctx.cap = saved


@pytest.mark.slow
def test_threads_do_not_disturb_each_other():
    def solved(digits):
        return mpsl.solve("paine-1", "1-3", digits)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solved, [5, 60, 20, 35])) == list(map(solved, [5, 60, 20, 35]))
