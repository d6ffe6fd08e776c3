"""Eigenfunctions on rings, across deltas, and with weights that are not positive."""

import pickle

import pytest
from flint import arb

import mpsl
from mpsl import Problem
from tests.reference import assert_encloses

pytestmark = pytest.mark.bits(400)


def mode(k, **options):
    return mpsl.eigenfunctions(Problem(**options), k, 20, at=[])[k]


def test_a_double_eigenvalue_gives_its_even_and_its_odd_function():
    modes = mpsl.eigenfunctions(Problem(interval="0,2*pi", bc="periodic"), "1-3", 20, at=[5])
    truths = [(2 * arb.pi()).rsqrt(), arb(5).cos() / arb.pi().sqrt(), arb(5).sin() / arb.pi().sqrt()]
    for k, truth in enumerate(truths, 1):
        assert_encloses(modes.points[k][0][1], truth, 19)
    assert modes.paired == (2, 3) and "is put first" in modes.render() and "paired" in modes.render("csv")


@pytest.mark.slow
@pytest.mark.parametrize(("sign", "odd"), [("", 2), ("-", 3)])
def test_a_tiny_gap_orders_the_even_and_the_odd_function(sign, odd):
    modes = mpsl.eigenfunctions(
        Problem(q=f"{sign}1e-40*cos(2*x)", interval="0,2*pi", bc="periodic"), "2-3", 5, at=[0]
    )
    assert [k for k in modes if modes.points[k][0][1].mid == "0"] == [odd] and not modes.paired


@pytest.mark.slow
def test_a_pair_that_parts_later_keeps_each_function_at_its_own_eigenvalue(monkeypatch):
    monkeypatch.setattr("mpsl.shooting.modes.symmetry_class._DIGITS_TO_SEPARATE", 60)
    ring = Problem(
        q="10^70*(delta(x-1)+delta(x+1))+10^95*delta(x)", interval="-2,2", bc="coupled(-1,0,10^75,-1)"
    )
    modes = mpsl.eigenfunctions(ring, "1-2", 10, at="-3/2")
    assert modes.paired == (1, 2)
    assert [str(modes.points[k][0][1]) for k in modes] == ["0.7071067812", "0.7071103167"]
    assert str(pickle.loads(pickle.dumps(modes[1]))("3/2")) == "0.7071067812"


def test_a_delta_is_found_under_any_spelling_of_its_point():
    y = mode(1, q="5*delta(x-1/(sqrt(2)-1))+heaviside(x-sqrt(2)-1)", interval="0,4")
    for x in ("1/(sqrt(2)-1)", "sqrt(2)+1"):
        assert float(y.flux(x)) == pytest.approx(float(y.flux("sqrt(2)+1+1e-12")))


def test_a_ring_without_symmetry_is_a_shifted_one_with_it():
    shifted, even = (mode(1, q=q, interval="0,2*pi", bc="periodic") for q in ("3*cos(x-1)", "3*cos(x)"))
    assert shifted(2).ball.overlaps(even(1).ball) and shifted.flux(5).ball.overlaps(even.flux(4).ball)
    assert float(shifted(2).rad) < 1e-20


@pytest.mark.slow
@pytest.mark.parametrize("K", [(2, 0, 3, 0.5), (1, 0.5, 0, 1), (-1, 2, -1, 1), (-2, -1, -3, -2)])
def test_an_eigenfunction_meets_its_coupling(K):
    for k in (1, 2):
        y = mode(k, interval="0,1", bc=f"coupled{K}")
        u, f = y(0).ball, y.flux(0).ball
        assert (
            u > 0 and y(1).ball.overlaps(K[0] * u + K[1] * f) and y.flux(1).ball.overlaps(K[2] * u + K[3] * f)
        )
        assert u.rad() < 1e-18


@pytest.mark.slow
@pytest.mark.parametrize("centre", ["0", "1/3"])
def test_the_flux_at_a_delta_is_the_limit_from_the_right(centre):
    y = mode(1, q=f"-2*delta(x-{centre})+1e-90*{centre}*tanh(x)", interval="-inf,inf")
    assert_encloses(y.flux(centre), arb(-1, 1e-80), 19)
    assert_encloses(y.flux(f"{centre}-1"), arb(arb(-1).exp(), 1e-80), 19)


def test_the_norm_holds_the_masses():
    y = mode(2, w="delta(x-1/3)+delta(x-2/3)", interval="0,1")
    for x, value, flux in (("1/3", 1, -6), ("2/3", -1, 3), (1, 0, 3)):
        assert_encloses(y(x), value * arb(2).rsqrt(), 19)
        assert_encloses(y.flux(x), flux * arb(2).rsqrt(), 19)
    loaded = mode(1, w="0", interval="0,1", right="py'=4*lambda*y")
    assert_encloses(loaded(1), arb(0.5), 19)
    assert_encloses(loaded.flux(1), arb(0.5), 19)


def test_zeros_without_weight_count_towards_the_parity():
    # In the middle y = sin(πx), which adds one zero, so the first eigenfunction is odd.
    y = mode(1, q="-(3*pi/2)^2*heaviside(1/2-abs(x))", w="heaviside(abs(x)-1/2)")
    assert y(0).mid == "0" and float(y("-0.9")) > 0 > float(y("0.9"))


def test_a_weight_of_both_signs_has_the_norm_one():
    y = mode(1, w="sign(x)")
    k = y.eigenvalue.ball.sqrt()
    left, right = (y(x).ball / f(k / 2) for x, f in (("-1/2", arb.sinh), ("1/2", arb.sin)))
    norm = right**2 * (1 - (2 * k).sin() / (2 * k)) / 2 - left**2 * ((2 * k).sinh() / (2 * k) - 1) / 2
    assert norm.contains(1) and norm.rad() < 1e-17


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bc": "bloch(1)"}, "complex"),
        ({"q": "sin(2*x)", "interval": "0,2*pi", "bc": "antiperiodic"}, "may be double"),
    ],
)
def test_other_eigenfunctions_are_refused_with_the_reason(options, cause):
    with pytest.raises(mpsl.UnsupportedError, match=cause):
        mpsl.eigenfunctions(Problem(**options), 1, 5)
