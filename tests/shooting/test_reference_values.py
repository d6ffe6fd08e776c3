"""The true eigenvalues against a separate program, and against closed forms."""

from fractions import Fraction
from itertools import pairwise

import pytest
from flint import arb, ctx

import mpsl
from tests.reference import TRUE_EIGENVALUES, assert_encloses, assert_promise, assert_rounds_to

pytestmark = pytest.mark.bits(600)


def root_near(function, ball):
    """Enclose a sign change of a closed form far more tightly than the ball that suggests it."""
    x, step = arb(ball.mid), arb(10) ** -60
    for _ in range(5):
        x = (x - function(x) * step / (function(x + step) - function(x))).mid()
    radius = arb(10) ** -100
    assert function(x - radius) * function(x + radius) < 0
    return arb(x, radius)


@pytest.mark.slow
@pytest.mark.parametrize("entry", TRUE_EIGENVALUES, ids=lambda entry: entry["name"])
def test_reference_values_are_reproduced_to_the_last_digit(entry):
    spectrum = mpsl.solve(mpsl.Problem(**entry["problem"]), [int(k) for k in entry["values"]], 52)
    for k, printed in entry["values"].items():
        assert_rounds_to(spectrum[int(k)], printed)
        assert_promise(spectrum[int(k)], 52)


SQUARES = {
    "klotter": "klotter",
    "chebyshev": mpsl.Problem(p="sqrt(1-x^2)", w="1/sqrt(1-x^2)"),
    "exponents near 1": mpsl.Problem(p="100*x^0.99/pi", w="pi*x^-0.99/100", interval="0,1"),
    "long exponents": mpsl.Problem(
        p="x^0.2928932/(0.7071068*pi)", w="0.7071068*pi/x^0.2928932", interval="0,1"
    ),
    "irrational exponents": mpsl.Problem(p="x^(1-1/pi)", w="x^(1/pi-1)", interval="0,1"),
    "rough": mpsl.Problem(p="5/(3*pi*(1+sqrt(x)))", w="3*pi*(1+sqrt(x))/5", interval="0,1"),
    "interior singularity": mpsl.Problem(p="4*sqrt(abs(x))/pi", w="pi/(4*sqrt(abs(x)))"),
    "vanishing weight": mpsl.Problem(p="1/(3*pi*x^2)", w="3*pi*x^2", interval="0,1"),
}


@pytest.mark.slow
@pytest.mark.parametrize("problem", SQUARES.values(), ids=SQUARES)
def test_problems_that_are_a_free_string_in_disguise(problem):
    for k, ball in mpsl.solve(problem, [1, 2, 7], 30).items():
        assert_encloses(ball, k * k, 30)


def test_euler_equation():
    spectrum = mpsl.solve(mpsl.Problem(p="x^2", interval=(1, "exp(pi/3)")), "1-4", 60)
    for k, ball in spectrum.items():
        assert_encloses(ball, Fraction(1, 4) + 9 * k * k, 60)


def test_two_layer_string():
    def mismatch(lam):
        r = lam.sqrt()
        return r.sin() * (r * 3 / 2).cos() * 6 + r.cos() * (r * 3 / 2).sin()

    problem = mpsl.Problem(p="1+3*heaviside(x)", w="1+8*heaviside(x)")
    spectrum = mpsl.solve(problem, "1-6", 40)
    for ball in spectrum.values():
        assert_encloses(ball, root_near(mismatch, ball), 40)
    grid = [mismatch(arb(float(spectrum[6]) + 0.01) * i / 500) > 0 for i in range(1, 501)]
    assert sum(a != b for a, b in pairwise(grid)) == 6


@pytest.mark.slow
@pytest.mark.parametrize("slope", [1, 37, -500])
def test_airy_equation(slope):
    def mismatch(lam):
        (ai0, _, bi0, _), (ai1, _, bi1, _) = (
            ((slope * x - lam) / arb(slope * slope).root(3)).airy() for x in (-1, 1)
        )
        return ai0 * bi1 - ai1 * bi0

    for ball in mpsl.solve(mpsl.Problem(q=f"{slope}*x"), "1-3", 40).values():
        assert_encloses(ball, root_near(mismatch, ball), 40)


@pytest.mark.slow
def test_a_thousand_digits():
    with ctx.workprec(4000):
        truth = (arb.pi() / arb(2).log()) ** 2 + arb(0.25)
        assert_encloses(mpsl.solve(mpsl.Problem(p="x^2", interval="1,2"), 1, 1000)[1], truth, 1000)


def test_an_index_in_the_thousands():
    assert_encloses(mpsl.solve(mpsl.Problem(q=3, interval="0,pi"), 2000, 20)[2000], 2000**2 + 3, 20)


@pytest.mark.parametrize(
    "options", [{"bc": "neumann"}, {"q": "-pi^2/4"}, {"p": "sqrt(1-x)", "bc": "neumann"}]
)
def test_a_zero_eigenvalue_gets_twice_the_digits(options):
    assert_encloses(mpsl.solve(mpsl.Problem(**options), 1, 25)[1], 0, 25)


@pytest.mark.parametrize(
    ("options", "unit", "offset"),
    [
        ({"interval": "0,pi/10^40"}, 10**80, 0),
        ({"interval": "0,pi*10^40"}, Fraction(1, 10**80), 0),
        ({"interval": "10^30,10^30+pi"}, 1, 0),
        ({"interval": "0,pi", "q": "10^25"}, 1, 10**25),
    ],
)
def test_extreme_scales(options, unit, offset):
    for k, ball in mpsl.solve(mpsl.Problem(**options), "1-2", 40).items():
        assert_encloses(ball, unit * k * k + offset, 40)
        assert Fraction(ball.rad) < unit / 10**10


def test_a_long_tail_and_a_narrow_well():
    # Walls this far out move the oscillator's levels by less than exp(-9000).
    for k, ball in mpsl.solve(mpsl.Problem(q="x^2", interval="0,100"), "1-3", 30).items():
        assert_encloses(ball, 4 * k - 1, 30)
    for k, ball in mpsl.solve(mpsl.Problem(q="10^12*x^2"), "1-2", 30).items():
        assert_encloses(ball, 10**6 * (2 * k - 1), 30)


def test_two_boundary_layers_are_both_counted():
    spectrum = mpsl.solve(mpsl.Problem(left="1000,1", right="1000,-1"), "1-3", 20)
    for k in (1, 2):
        assert_encloses(spectrum[k], arb(-(10**6), 1e-100), 20)
    assert 2.4 < float(spectrum[3]) < 2.5


def test_a_high_wall_doubles_each_level():
    def mismatch(lam):
        return (lam.sqrt() * 9 / 10).tan() + (lam / (10**10 - lam)).sqrt()

    spectrum = mpsl.solve(mpsl.Problem(q="10^10*heaviside(0.1-abs(x))"), "1-4", 30)
    for k, ball in spectrum.items():
        assert_encloses(ball, root_near(mismatch, ball), 30)
        assert float(ball) == pytest.approx(((k + 1) // 2 * 3.14159 / 0.9) ** 2, rel=1e-3)
