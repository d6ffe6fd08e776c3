"""Special functions, roots and primitives against mpmath."""

from fractions import Fraction

import pytest
from flint import acb, arb

import mpsl
from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.disc import Disc
from mpsl.arithmetic.precision import working_precision
from mpsl.formulas.enclosures.evaluate import constant, enclose, taylor, value_at
from mpsl.formulas.exact.algebra import VARIABLE, number
from mpsl.formulas.expression import Call
from mpsl.formulas.functions.calculus import Primitive
from mpsl.formulas.functions.roots import Root
from tests.formulas.helpers import MP, assert_close, parsed, to_mp
from tests.reference import assert_encloses, assert_rounds_to

FUNCTIONS = {
    "besselj(0,x)": (lambda z: MP.besselj(0, z), [0, 2.375, 41]),
    "besselj(-5/2,x)": (lambda z: MP.besselj(-2.5, z), [1.5]),
    "besselj(-3,x)": (lambda z: MP.besselj(-3, z), [-2]),
    "besseli(1/4,x)": (lambda z: MP.besseli(0.25, z), [1.5]),
    "bessely(1/4,x)": (lambda z: MP.bessely(0.25, z), [0.5, 20]),
    "besselk(5/4,x)": (lambda z: MP.besselk(1.25, z), [0.5, 20]),
    "airyai(x)": (MP.airyai, [-9, 0, 4]),
    "airybi(x)": (MP.airybi, [-9, 4]),
    "gamma(x)": (MP.gamma, [-1.5, 0.75, 9]),
    **{
        f"{name}(x,3/4)": (lambda z, name=name: MP.ellipfun(name, z, 0.75), [0, 1.5, -30])
        for name in ("sn", "cn", "dn")
    },
}
CASES = [(text, centre) for text, (_, centres) in FUNCTIONS.items() for centre in centres]


@pytest.mark.slow
@pytest.mark.parametrize(("text", "centre"), CASES)
def test_a_disc_holds_the_values_on_its_rim_and_is_not_much_larger(text, centre):
    with working_precision(100), MP.workdps(25):
        disc = enclose(parsed(text), Disc(acb(centre), arb(0.0625)))
        rim = [FUNCTIONS[text][0](centre + MP.expjpi(MP.mpf(i) / 6) / 16) for i in range(12)]
        farthest = max(abs(value - to_mp(disc.centre.real)) for value in rim)
        assert farthest <= to_mp(disc.radius) <= 10 * max(farthest, abs(rim[0]) / 16)


@pytest.mark.parametrize(("text", "centre"), CASES)
def test_a_series_sums_to_the_value_nearby(text, centre):
    step = MP.ldexp(1, -12)
    with working_precision(260):
        coefficients = taylor(parsed(text), arb(centre), arb(float(step)), 32)
        assert_close(sum(coefficients), FUNCTIONS[text][0](centre + step))


@pytest.mark.slow
@pytest.mark.parametrize(("text", "centre"), CASES)
def test_the_radius_of_a_centre_reaches_the_value_and_the_slope(text, centre):
    with working_precision(100), MP.workdps(40):
        for side in (-1, 1):
            truths = MP.taylor(FUNCTIONS[text][0], centre + side * MP.ldexp(1, -30), 1)
            balls = taylor(parsed(text), arb(centre, 2.0**-30), arb(1), 2)
            for ball, truth in zip(balls, truths, strict=True):
                assert abs(to_mp(ball) - truth) <= to_mp(ball.rad()) < 1e-4 * max(1, abs(truth))


@pytest.mark.parametrize("text", ["gamma(x)", "besselk(0,x)", "bessely(0,x)", "sn(20*x,1/2)"])
def test_a_disc_with_a_singularity_is_refused(text):
    with working_precision(100), pytest.raises(Undecided):
        enclose(parsed(text), Disc(acb(0.0625), arb(0.125)))


def test_the_band_edges_of_lames_equation():
    options = {"q": "6m sn(x,m)^2", "interval": "0,2ellipk(m)", "set": "m=1/3"}
    found = mpsl.solve(mpsl.Problem(**options, bc="antiperiodic"), [1, 2], 40)
    assert_encloses(found[1], Fraction(4, 3), 40)
    assert_encloses(found[2], Fraction(7, 3), 40)


@pytest.mark.slow
def test_a_special_function_may_make_an_end_singular():
    # A shift by iK' turns one potential into the other, and keeps the closed gaps.
    pole = mpsl.solve(mpsl.Problem(q="2/sn(x,1/2)^2", interval="0,2ellipk(1/2)"), 1, 15)[1]
    ring = mpsl.solve(mpsl.Problem(q="sn(x,1/2)^2", interval="0,2ellipk(1/2)", bc="periodic"), 2, 30)[2]
    assert_rounds_to(ring, str(pole))


def test_a_root_is_enclosed_to_any_precision():
    root = Root(parsed("cos(x)-x"), Fraction(73, 100), Fraction(74, 100))
    with working_precision(300):
        assert_close(constant(root.expr), MP.findroot(lambda x: MP.cos(x) - x, 0.7))


@pytest.mark.parametrize(
    ("text", "low", "high"), [("cos(x)-x", 0, 0.5), ("sin(9*x)", -0.5, 0.5), ("1/x", -1, 1)]
)
def test_a_root_needs_a_change_of_sign_and_one_slope(text, low, high):
    with pytest.raises(Undecided):
        Root(parsed(text), Fraction(low), Fraction(high))


@pytest.mark.parametrize(
    ("text", "vanishes"),
    [("(x-cos(x))*exp(x)", True), ("1-cos(x)/x", True), ("cos(x)-x+1e-200", False), ("x*cos(x)-x", False)],
)
def test_another_formula_vanishes_at_a_root_only_by_an_identity(text, vanishes):
    root = Root(parsed("cos(x)-x"), Fraction(7390851, 10**7), Fraction(7390852, 10**7))
    assert root.solves(parsed(text)) == vanishes


def test_a_primitive_without_a_closed_form():
    primitive = Call(Primitive(parsed("exp(sin(x))"), number(1)), VARIABLE)
    truth = MP.quad(lambda x: MP.exp(MP.sin(x)), [1, 3])
    with working_precision(260):
        assert_close(value_at(primitive, arb(3)), truth)
        assert_close(sum(taylor(primitive, arb(3 - 2**-12), arb(2**-12), 32)), truth)
        assert value_at(primitive, arb(2.5, 0.5)).contains(float(truth))


@pytest.mark.slow
def test_a_primitive_does_not_cross_a_pole():
    with working_precision(64), pytest.raises(Undecided):
        value_at(Call(Primitive(parsed("exp(x)/x"), number(1)), VARIABLE), arb(-1))
