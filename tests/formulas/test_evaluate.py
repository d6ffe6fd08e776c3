from fractions import Fraction

import pytest
from flint import acb, arb

from mpsl.arithmetic.disc import Disc, NotAnalytic
from mpsl.formulas.enclosures.chart import Chart
from mpsl.formulas.enclosures.evaluate import enclose, enclose_near_end, taylor, value_at
from mpsl.formulas.expression import Number
from mpsl.notation.constants import Parameters
from mpsl.notation.parser import Parser
from tests.formulas.helpers import MP, assert_close, by_mpmath, pieces_of, to_mp

pytestmark = pytest.mark.bits(256)

# Each is the g of its own only term on (0, 1), and is analytic in x^(1/root) at 0.
QUOTIENTS = [
    ("sin(x)/x", 1),
    ("(x-atan(x))/x^3", 1),
    ("(sinh(x)/x-1)/x^2", 1),
    ("sin(pi*x)/(x-x^2)", 1),
    ("tanh(sqrt(x))/sqrt(x)", 2),
    ("(exp(x^(1/3))-sin(x)/x)/x^(1/3)", 3),
]


def parsed(formula):
    return Parser(formula, Parameters(), with_x=True).formula()


def only_g(formula):
    (piece,) = pieces_of(q=formula, interval="0,1")
    (term,) = piece.q
    return term.g, piece


def by_cauchy(function, terms):
    """Taylor coefficients from 24 points on a circle so small that the next 24 add under 1e-100."""
    with MP.workdps(700):
        points = [MP.expjpi(MP.mpf(2 * j + 1) / 24) / 10**5 for j in range(24)]
        values = list(map(function, points))
        return [MP.fdot(values, [z**-k for z in points]).real / 24 for k in range(terms)]


@pytest.mark.slow
@pytest.mark.parametrize(
    "formula",
    [
        "sinh(x)*cosh(2*x)-tanh(3*x)",
        "erf(x)/(2+atan(x))^3",
        "log(2+x)*(1+x^2)^(1/pi)",
        "sin(x)^3*exp(cos(x))",
    ],
)
@pytest.mark.parametrize("centre", [0, -0.75])
def test_taylor_coefficients(formula, centre):
    found = taylor(parsed(formula), arb(centre), arb(0.25), 5)
    for ball, truth in zip(found, by_cauchy(lambda z: by_mpmath(formula, centre + z / 4), 5), strict=True):
        assert_close(ball, truth)


@pytest.mark.slow
@pytest.mark.parametrize(("formula", "root"), QUOTIENTS)
@pytest.mark.parametrize("stretch", [1, 7])
@pytest.mark.parametrize("centre", [0, 2**-200, 2**-20])
def test_quotients_in_a_chart(formula, root, stretch, centre):
    """x = (s^stretch / 2)^root, for s = centre + step · z."""
    g, piece = only_g(formula)
    chart = Chart(piece.left, Number(Fraction(1, 2**root)), root * stretch)
    if stretch > 1 and centre:
        centre **= 1 / 8
    step = centre / 4 or 0.5

    def function(z):
        sigma = (centre + step * z) ** stretch / 2
        in_sigma = formula.replace("sqrt(x)", "@").replace("x^(1/3)", "@").replace("exp", "#")
        return by_mpmath(in_sigma.replace("x", f"(@^{root})").replace("@", "x").replace("#", "exp"), sigma)

    found = taylor(g, arb(centre), arb(step), 4, chart)
    for ball, truth in zip(found, by_cauchy(function, 4), strict=True):
        assert_close(ball, truth)


@pytest.mark.slow
@pytest.mark.parametrize("formula", [formula for formula, _ in QUOTIENTS])
@pytest.mark.parametrize("reach", [2**-10, 2**-30, 2**-150])
def test_quotients_near_an_end(formula, reach):
    g, piece = only_g(formula)
    near = enclose_near_end(g, piece.left, arb(reach)).real()
    assert near.rad() < 4 * reach ** (1 / 3) + 1e-6
    for x in (reach, reach / 1000):
        with MP.workdps(400):
            truth = by_mpmath(formula, MP.mpf(x))
        assert abs(to_mp(near) - truth) <= to_mp(near.rad())
        assert_close(value_at(g, arb(x)), truth)


def test_a_quotient_on_a_disc_that_holds_its_end():
    g, _ = only_g("(x-atan(x))/x^3")
    image = enclose(g, Disc(acb(0.125), arb(0.25)))
    assert image.radius < 0.25
    for k in range(8):
        truth = by_mpmath("(x-atan(x))/x^3", 0.125 + MP.expjpi(k / 4) / 4)
        assert abs(truth - to_mp(image.centre.real)) <= to_mp(image.radius)
    with pytest.raises(NotAnalytic):
        enclose(g, Disc(acb(0), arb(1)))


def test_the_tail_of_a_quotient_holds_a_term_past_those_summed():
    g, _ = only_g("(sin(x)+x*(1024*x)^24)/x")
    values = enclose(g, Disc(acb(0), arb(2**-10))).real()
    assert values.contains(arb(2**-10).sinc() + 1) and values.rad() < 10

    formula = "(sin(x)+2^400*x^11)/x"
    (found,) = taylor(only_g(formula)[0], arb(2**-60), arb(0), 1)
    assert_close(found, by_mpmath(formula, MP.mpf(2**-60)))


@pytest.mark.slow
def test_nested_quotients():
    formula = "(sin(x*" * 12 + "1" + ")/x)" * 12
    g, piece = only_g(formula)
    assert_close(value_at(g, arb(2**-60)), by_mpmath(formula, MP.mpf(2**-60)))
    assert enclose_near_end(g, piece.left, arb(2**-20)).real().contains(1)


def test_a_rough_formula_is_analytic_only_in_its_chart():
    g, piece = only_g("tanh(sqrt(x))/sqrt(x)")
    around_end = Disc(acb(0), arb(0.25))
    assert enclose(g, around_end, Chart(piece.left, power=2)).real().contains(1)
    with pytest.raises(NotAnalytic):
        enclose(g, around_end, Chart(piece.left, power=3))


@pytest.mark.parametrize("formula", ["1/x", "sqrt(x)", "log(x)", "(x-1)^(1/3)"])
def test_no_series_at_a_singularity(formula):
    with pytest.raises(NotAnalytic):
        taylor(parsed(formula), arb(0), arb(1), 3)
