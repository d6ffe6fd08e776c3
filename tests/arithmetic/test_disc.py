import operator
import random
from fractions import Fraction

import pytest
from flint import acb, arb

from mpsl.arithmetic.bounds import to_arb
from mpsl.arithmetic.disc import Disc, NotAnalytic, tightest
from mpsl.formulas.expression import ANALYTIC_FUNCTIONS
from tests.formulas.helpers import MP, to_mp

pytestmark = pytest.mark.bits(64)

OPERATIONS = {
    **{name: (getattr(Disc, name), getattr(MP, name)) for name in ANALYTIC_FUNCTIONS},
    "inverse": (Disc.inverse, lambda z: 1 / z),
    **{f"^{n}": (lambda d, n=n: d.integer_power(n), lambda z, n=n: z**n) for n in (-3, 0, 1, 2, 7)},
    **{
        f"^{e}": (
            lambda d, e=e: d.power(to_arb(e)),
            lambda z, e=e: z ** (MP.mpf(e.numerator) / e.denominator),
        )
        for e in map(Fraction, ("-7/3", "1/3", "5/2"))
    },
    "^ about 1": (lambda d: d.power(arb(1, 0.25)), lambda z: z**1.25),
    "^ about 0": (lambda d: d.power(arb(0.125, 0.25)), lambda z: z**-0.125),
}


def random_disc(rng):
    """Return a disc, and points on its edge, where an analytic function strays furthest."""
    x, y = rng.uniform(-3, 3), rng.choice([0, rng.uniform(-3, 3)])
    radius, blur = 2 ** rng.uniform(-8, 1), rng.choice([0, 0, 2**-6])
    edge = [MP.mpf(x) + (-1) ** k * blur + 1j * MP.mpf(y) + radius * MP.expjpi(k / 4) for k in range(8)]
    return Disc(acb(arb(x, blur), y), arb(radius)), edge


def holds(disc, z):
    parts = (disc.centre.real, MP.re(z)), (disc.centre.imag, MP.im(z))
    gaps = [max(0, abs(to_mp(ball) - value) - to_mp(ball.rad())) for ball, value in parts]
    return MP.hypot(*gaps) <= to_mp(disc.radius) + 1e-100 and abs(z) <= to_mp(disc.bound()) + 1e-100


@pytest.mark.slow
@pytest.mark.parametrize("name", OPERATIONS)
def test_a_function_of_a_disc_holds_its_values(name):
    on_disc, at_point = OPERATIONS[name]
    rng, enclosed = random.Random(1), 0
    for _ in range(40):
        disc, edge = random_disc(rng)
        try:
            image = on_disc(disc)
        except NotAnalytic:
            continue
        enclosed += 1
        assert all(holds(image, at_point(z)) for z in edge)
    assert enclosed >= 20


@pytest.mark.parametrize("name", [name for name in OPERATIONS if "about" not in name])
def test_a_small_disc_has_a_small_image(name):
    image = OPERATIONS[name][0](Disc(acb(0.75, 0.5), arb(1e-12)))
    assert image.radius + image.centre.rad() < 1e-10


@pytest.mark.slow
@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul])
def test_two_discs(operation):
    rng = random.Random(2)
    for _ in range(20):
        (first, us), (second, vs) = random_disc(rng), random_disc(rng)
        assert all(holds(operation(first, second), operation(u, v)) for u in us for v in vs)


@pytest.mark.parametrize(
    ("name", "centre", "radius"),
    [
        *((name, 0, 0) for name in ("inverse", "^-3", "log", "^1/3")),
        *((name, 3 + 4j, 5) for name in ("inverse", "^-3", "log", "^5/2")),
        *((name, -2, 0) for name in ("log", "^1/3")),
        *((name, -5 + 1j, 1) for name in ("log", "^-7/3")),
        ("atan", 0, 1),
        ("atan", 1 - 5j, 1),
        ("atan", 3j, 0),
        ("tanh", 1.5j, 0.125),
        ("tanh", 0.5 - 4.75j, 0.75),
    ],
)
def test_poles_and_cuts_are_refused(name, centre, radius):
    with pytest.raises(NotAnalytic):
        OPERATIONS[name][0](Disc(acb(centre), arb(radius)))


@pytest.mark.parametrize("name", ["inverse", "log", "^1/3"])
def test_the_width_of_the_centre_counts(name):
    with pytest.raises(NotAnalytic):
        OPERATIONS[name][0](Disc(acb(arb(1, 0.5)), arb(0.5)))


def test_a_disc_is_finite():
    for centre, radius in ((acb(arb.nan()), arb(0)), (acb(0), arb(0, "inf"))):
        with pytest.raises(NotAnalytic):
            Disc(centre, radius)


def test_the_tightest_disc_is_judged_with_its_centre():
    blurred, sharp = Disc(acb(arb(1, 0.5))), Disc(acb(1), arb(1e-9))
    assert tightest(lambda: blurred, Disc(acb(0)).inverse, lambda: sharp) is sharp
    with pytest.raises(NotAnalytic):
        tightest(Disc(acb(0)).inverse)
