import pickle
import random
from fractions import Fraction
from itertools import pairwise

import numpy
import pytest
from flint import arb

import mpsl
from mpsl.arithmetic.bounds import to_arb, to_fraction
from tests.reference import exact

pytestmark = pytest.mark.bits(800)

CHEBYSHEV = mpsl.Problem(p="sqrt(1-x^2)", w="1/sqrt(1-x^2)")


def assert_holds(function, x, y, flux, digits):
    size = to_fraction(abs(y).max(abs(flux)))
    for ball, truth in ((function(x), y), (function.flux(x), flux)):
        assert truth.is_finite() and truth.rad() < to_arb(size) / 10**100
        assert abs(exact(ball.mid) - to_fraction(truth)) <= exact(ball.rad) + to_fraction(truth.rad())
        assert exact(ball.rad) <= size / 10**digits


@pytest.mark.slow
@pytest.mark.parametrize("k", [1, 4])
def test_chebyshev_modes_at_the_ends_near_them_and_at_a_node(k):
    function = mpsl.eigenfunctions(CHEBYSHEV, k, 30, at=[])[k]
    for x in (-1, -1 + Fraction(1, 10**70), Fraction(-1, 2), 0, Fraction(7, 10), 1):
        angle, scale = k * to_arb(-Fraction(x)).acos(), (2 / arb.pi()).sqrt()
        assert_holds(function, x, scale * angle.sin(), scale * k * angle.cos(), 30)


def test_points_inside_the_sliver_at_an_end():
    problem = mpsl.Problem(p="x^(1-1/pi)", w="x^(1/pi-1)", interval="0,1", bc="neumann")
    function = mpsl.eigenfunctions(problem, 3, 15, at=[])[3]
    for x in (Fraction(1, 10**400), Fraction(1, 10**20), Fraction(1, 3)):
        angle, scale = 2 * arb.pi() * to_arb(x) ** (1 / arb.pi()), (2 / arb.pi()).sqrt()
        assert_holds(function, x, scale * angle.cos(), -2 * scale * angle.sin(), 15)


@pytest.mark.slow
def test_a_tail_keeps_its_relative_digits():
    # y = c exp(-x²/2) meets these conditions exactly, and falls by 195 orders.
    problem = mpsl.Problem(q="x^2", interval="-30,30", left="30,-1", right="30,1")
    function = mpsl.eigenfunctions(problem, 1, 20, at=[])[1]
    scale = (arb.pi().sqrt() * arb(30).erf()).rsqrt()
    for x in (-30, -17, 0, 29, 30):
        y = scale * (-arb(x * x) / 2).exp()
        assert_holds(function, x, y, -x * y, 20)


@pytest.mark.slow
def test_modes_in_a_cluster_keep_their_parity():
    modes = mpsl.eigenfunctions(
        mpsl.Problem.load("coffey-evans", set={"beta": 50}), "3-5", 6, at="-1.4,0,1.4"
    )
    for k, ((_, left, _), (_, middle, _), (_, right, _)) in modes.points.items():
        assert float(left) > 0.1 and float(right) == pytest.approx((-1) ** (k + 1) * float(left), rel=1e-6)
        assert (abs(float(middle)) < 1e-6) == (k == 4)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_modes_are_orthonormal_and_have_the_right_zeros(seed):
    rng = random.Random(seed)
    a, b, c = rng.randint(-30, 30), rng.randint(1, 5), rng.randint(1, 3)
    problem = mpsl.Problem(
        q=f"{a}*abs(x)+sin({b}*x)", p=f"1+{c}*heaviside(x)", w=f"2+x/{b}", left=(rng.randint(-2, 2), 1)
    )
    nodes, weights = numpy.polynomial.legendre.leggauss(24)
    xs, weights = numpy.concatenate([nodes - 1, nodes + 1]) / 2, numpy.tile(weights, 2) / 2
    modes = mpsl.eigenfunctions(problem, "1-4", 14, at=[])
    values = numpy.array([mode(xs) for mode in modes.values()], dtype=float)
    assert values * weights * (2 + xs / b) @ values.T == pytest.approx(numpy.eye(4), abs=1e-12)
    for k, row in enumerate(values, 1):
        assert row[0] > 0 and sum(u * v < 0 for u, v in pairwise(row)) == k - 1


def test_the_default_grid_holds_both_ends_and_survives_pickling():
    modes = mpsl.eigenfunctions(mpsl.Problem(interval="0,pi"), 0, 12, index_base=0)
    points = modes.to_dict()["eigenfunctions"][0]["points"]
    assert [points[i]["x"] for i in (0, 10, 20)] == ["0", "1.5708", "pi"]
    assert points[0]["y"] == points[-1]["y"] == {"mid": "0", "rad": "0"}
    copy = pickle.loads(pickle.dumps(modes))
    assert copy == modes
    assert_holds(copy[0], "pi/2", (2 / arb.pi()).sqrt(), arb(0), 12)


def test_a_point_outside_is_refused():
    with pytest.raises(mpsl.InputError, match="outside the interval"):
        mpsl.eigenfunctions(CHEBYSHEV, at="0,1.0000001")


@pytest.mark.slow
def test_plot(tmp_path):
    mpsl.eigenfunctions(CHEBYSHEV, "1-2", 5).plot(tmp_path / "y.png")
    assert (tmp_path / "y.png").read_bytes().startswith(b"\x89PNG")
