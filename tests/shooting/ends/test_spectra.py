"""Singular ends and infinite intervals, against a separate program and against closed forms."""

import os
from fractions import Fraction

import pytest
from flint import arb, ctx

import mpsl
from mpsl import CertificationError, Problem
from mpsl.problem.problem import equation_of
from tests.reference import SINGULAR, assert_encloses, assert_promise, assert_rounds_to, exact

pytestmark = [pytest.mark.slow, pytest.mark.bits(600)]

LINE, HALF_LINE = "-inf,inf", "0,inf"
MANY_DIGITS = 1000 if os.environ.get("MPSL_FULL_TABLES") else 120


@pytest.mark.parametrize("entry", [e for e in SINGULAR if e["group"] == "singular"], ids=lambda e: e["name"])
def test_reference_values_thresholds_and_counts(entry):
    known, indices = entry.get("continuum"), [int(k) for k in entry["values"]]
    past = [known["count"] + 1] if known and isinstance(known["count"], int) else []
    digits = entry["digits"] + 2
    spectrum = mpsl.solve(Problem(**entry["problem"]), indices + past, digits)
    assert list(spectrum) == sorted(indices)
    for k, printed in entry["values"].items():
        assert_rounds_to(spectrum[int(k)], printed)
        assert_promise(spectrum[int(k)], digits)
    if known:
        found = spectrum.continuum
        assert_encloses(found["from"], exact(known["from"]), digits)
        if known.get("resonant"):
            assert (found.count, found.complete_below, found.count_below) == (None, "-1e-30", known["count"])
        elif known["count"] is not None:
            assert found.count == known["count"] and "complete_below" not in found


PI = arb.pi


@pytest.mark.parametrize(
    ("options", "k", "truth"),
    [
        ({"q": "-2/x", "interval": HALF_LINE}, 1000, lambda: Fraction(-1, 10**6)),
        ({"q": "1000*1001/x^2-2/x", "interval": HALF_LINE}, 1, lambda: Fraction(-1, 1001**2)),
        ({"q": "2/x", "interval": "-inf,0"}, 2, lambda: Fraction(-1, 4)),
        ({"q": "(x-1e6)^2", "interval": LINE}, 2, lambda: 3),
        ({"q": "x^2-2e6*x", "interval": LINE}, 1, lambda: 1 - 10**12),
        ({"q": "1e-40*x^2", "interval": LINE}, 2, lambda: Fraction(3, 10**20)),
        ({"q": "(1e12-1/4)/x^2+x^2", "interval": HALF_LINE}, 1, lambda: 2 + 2 * 10**6),
        ({"p": "1e-38", "q": "-2e-28/x", "interval": HALF_LINE}, 2, lambda: Fraction(-1, 4 * 10**18)),
        ({"q": "-1e-10*(1+1e-10)/cosh(x)^2", "interval": LINE}, 1, lambda: Fraction(-1, 10**20)),
        ({"q": "pi-1e-9*(1+1e-9)/cosh(x)^2", "interval": LINE}, 1, lambda: PI() - arb(10) ** -18),
        ({"q": "2*tanh(x)-6/cosh(x)^2", "interval": LINE}, 1, lambda: Fraction(-17, 4)),
        ({"interval": HALF_LINE, "left": "y'=-3y"}, 1, lambda: -9),
        ({"w": "1/(1+x^2)^2", "interval": LINE}, 3, lambda: 8),
        ({"p": "1+x^2", "w": "1/(1+x^2)", "interval": LINE}, 3, lambda: 9),
        ({"p": "1+x^2", "w": "1/(1+x^2)", "interval": LINE, "right": "neumann"}, 1, lambda: Fraction(1, 4)),
        (
            {"p": "-1/log(x)", "w": "-log(x)", "interval": "0,1/2"},
            1,
            lambda: (2 * PI() / (1 + arb(2).log())) ** 2,
        ),
        (
            {"p": "x^2*exp(1/x)", "w": "exp(-1/x)/x^2", "interval": "0,1"},
            1,
            lambda: (PI() * arb(1).exp()) ** 2,
        ),
        ({"w": "1/x^4", "interval": "1,1e8"}, 1, lambda: (PI() / (1 - arb(10) ** -8)) ** 2),
    ],
    ids=lambda value: str(value) if isinstance(value, dict) else "",
)
def test_closed_forms(options, k, truth):
    assert_encloses(mpsl.solve(Problem(**options), k, 25)[k], truth(), 25)


@pytest.mark.parametrize("size", ["1e-15", "1e-25"])
def test_a_centrifugal_term_does_not_hide_a_small_scale(size):
    problem = Problem(p=f"{size}^2", q=f"(x/{size})^2+15/4*({size}/x)^2", interval=HALF_LINE)
    assert Fraction(2) ** equation_of(problem).open_ends[1].octave < 4 * exact(size)
    assert_encloses(mpsl.solve(problem, 1, 25)[1], 6, 25)


def test_a_cut_too_far_out_is_not_blamed_on_the_input():
    end = equation_of(Problem(q="-2/x", interval=HALF_LINE)).open_ends[1]
    with pytest.raises(CertificationError, match="settles too slowly"):
        end.sections_out_to(Fraction(2**200_000))


def test_q_and_a_multiple_of_w_cancel():
    plain, shifted = (
        mpsl.solve(Problem(w="x^12", q=q, interval="0,10"), 1, d)[1] for q, d in (("0", 40), ("1e6*x^12", 25))
    )
    assert_encloses(shifted, plain.ball + 10**6, 25)


def test_many_digits_of_hydrogen_and_bessel():
    assert_encloses(mpsl.solve("hydrogen", 1, MANY_DIGITS)[1], -1, MANY_DIGITS)
    ball = mpsl.solve("bessel", 1, MANY_DIGITS)[1]
    assert_promise(ball, MANY_DIGITS)
    with ctx.workprec(4 * MANY_DIGITS + 100):
        below, above = (arb(str(edge)).sqrt().bessel_j(0) for edge in (ball.lower, ball.upper))
        assert below > 0 > above


def test_wells_far_apart_each_hold_their_state():
    spectrum = mpsl.solve(Problem(q="-2/cosh(x-500)^2-(3/4)/cosh(x+300)^2", interval=LINE), "1-2", 20)
    assert_encloses(spectrum[1], -1, 20)
    assert_encloses(spectrum[2], Fraction(-1, 4), 20)


def test_a_window_ends_at_the_continuum():
    for between in ("-3,0", "-3,5", "-3,inf"):
        assert list(mpsl.solve("morse", digits=5, between=between)) == [2, 3]
    assert list(mpsl.solve("morse", digits=5, between="-inf,-1")) == [1, 2]
    assert list(mpsl.solve("morse", digits=5, between="-1e30,-1e-30")) == [1, 2, 3]
    assert list(mpsl.solve("hydrogen", digits=5, between="-0.1,-0.011")) == [4, 5, 6, 7, 8, 9]
    assert not mpsl.solve("pryce-48", between="-5,9/4")


@pytest.mark.parametrize(
    ("name", "between", "cause"),
    [
        ("hydrogen", "-1,0", "infinitely many"),
        ("harmonic", "0,inf", "infinitely many"),
        ("morse", "0,1", "lies in the continuous spectrum"),
        ("morse", "inf,0", "lower edge first"),
    ],
)
def test_windows_that_are_refused(name, between, cause):
    with pytest.raises(mpsl.InputError, match=cause):
        mpsl.solve(name, between=between)
