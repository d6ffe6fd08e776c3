"""Transformations of random problems that must move the spectrum in a known way."""

import random
from fractions import Fraction

import pytest

import mpsl
from tests.reference import assert_encloses, assert_promise, exact

pytestmark = pytest.mark.slow

SEEDS = range(6)
DIGITS = 20
INDICES = (1, 2, 5)


def random_potential(rng):
    """Return q on (-1, 1), as a template for the variable."""
    exponents = ["0", "1/2", "3/4", "-1/3", "0.61803", "0.9"]
    shapes = ["1", "cos(3*({x}))", "exp({x})", "1/(2+({x}))", "({x})^2"]
    return "+".join(
        f"({rng.randint(-4, 20)})*{rng.choice(shapes)}"
        f"/((1-({{x}}))^({rng.choice(exponents)})*(1+({{x}}))^({rng.choice(exponents)}))"
        for _ in range(rng.randint(1, 2))
    )


def random_problem(seed):
    rng = random.Random(seed)
    left, right = (rng.choice([(1, 0), (0, 1), (rng.randint(-3, 3), 2)]) for _ in range(2))
    return random_potential(rng), left, right


def solved(digits=DIGITS, **options):
    return mpsl.solve(mpsl.Problem(**options), INDICES, digits)


def assert_same(first, second, scale=1, shift=0):
    for k in INDICES:
        assert_promise(first[k], first.digits)
        assert_promise(second[k], second.digits)
        distance = abs(exact(first[k].mid) * scale + shift - exact(second[k].mid))
        assert distance <= exact(first[k].rad) * scale + exact(second[k].rad)


@pytest.mark.parametrize("seed", SEEDS)
def test_reflection_shift_scaling_and_digits(seed):
    q, (a, b), (c, d) = random_problem(seed)
    plain = {"q": q.format(x="x"), "left": (a, b), "right": (c, d)}
    base = solved(**plain)
    assert_same(base, solved(q=q.format(x="-x"), left=(c, -d), right=(a, -b)))
    assert_same(base, solved(**plain | {"q": plain["q"] + "-77/3"}), shift=Fraction(-77, 3))
    squeezed = solved(q=f"9*({q.format(x='3*x-2')})", interval="1/3,1", left=(3 * a, b), right=(3 * c, d))
    assert_same(base, squeezed, scale=9)
    assert_same(base, solved(digits=3, **plain))
    assert_same(base, solved(digits=55, **plain))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_change_of_variable_and_a_needless_break_point(seed):
    q, left, right = random_problem(100 + seed)
    base = solved(q=q.format(x="x"), left=left, right=right)
    # With x = φ(t), p = 1/φ', and q and w gain a factor φ'; y and the flux stay.
    phi, slope = [("2*x^2-1", "4*x"), ("x^3+x-1", "3*x^2+1")][seed % 2]
    moved = solved(
        q=f"({slope})*({q.format(x=phi)})", p=f"1/({slope})", w=slope, interval="0,1", left=left, right=right
    )
    assert_same(base, moved)
    broken = solved(q=q.format(x="x"), w=f"sign(x-{seed}/7)^2", left=left, right=right)
    assert_same(base, broken)


@pytest.mark.parametrize("seed", range(20))
def test_a_constant_potential(seed):
    rng = random.Random(seed)
    q, m, k = Fraction(rng.randint(-999, 999), 7), rng.randint(1, 9), rng.randint(1, 60)
    digits, ends = rng.randint(1, 80), [rng.choice(["dirichlet", "neumann"]) for _ in range(2)]
    problem = mpsl.Problem(q=q, interval=(1, f"1+pi/{m}"), left=ends[0], right=ends[1])
    truth = q + (m * (k - Fraction(ends.count("neumann"), 2))) ** 2
    assert_encloses(mpsl.solve(problem, k, digits)[k], truth, digits)


@pytest.mark.parametrize("seed", SEEDS)
def test_galerkin_values_lie_above(seed):
    q, left, right = random_problem(200 + seed)
    problem = mpsl.Problem(q=q.format(x="x"), left=left, right=right)
    true, galerkin = mpsl.solve(problem, INDICES, DIGITS), mpsl.solve_galerkin(problem, 40, INDICES, DIGITS)
    for k in INDICES:
        assert galerkin[k].lambda_N.upper >= true[k].lower
        assert float(galerkin[k].lambda_N) == pytest.approx(float(true[k]), rel=0.05, abs=0.05)


def test_many_layers_of_one_material():
    steps = "+".join(f"heaviside(x-{i}*pi/51)*sign(x-{i}*pi/51)-heaviside(x-{i}*pi/51)" for i in range(1, 51))
    for k, ball in mpsl.solve(mpsl.Problem(q=steps, interval="0,pi"), INDICES, DIGITS).items():
        assert_encloses(ball, k * k, DIGITS)
