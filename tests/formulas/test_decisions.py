import random
from fractions import Fraction

import pytest

from mpsl import InputError
from mpsl.arithmetic.precision import working_precision
from mpsl.formulas.decisions import compare, sign
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.identities import as_tree, normal
from mpsl.formulas.exact.symbolic_series import symbolic_series
from mpsl.formulas.expression import End, Number, Product, Sum
from mpsl.notation.constants import Parameters, parse_constant
from mpsl.notation.parser import Parser
from tests.formulas.helpers import MP, assert_close, by_mpmath


def compared(left, right):
    return compare(parse_constant(left, "c"), parse_constant(right, "c"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "identity",
    [
        "(pi+1)^2 = pi^2+2*pi+1",
        "sqrt(2)*sqrt(6) = 2*sqrt(3)",
        "1/(sqrt(2)-1) = sqrt(2)+1",
        "(1+sqrt(5))^2/4 = (3+sqrt(5))/2",
        "sqrt(1e-60) = 1e-30",
        "sqrt(2e61) = 2e30*sqrt(5)",
        "8^(1/3) = 2",
        "(2^pi)^(1/pi) = 2",
        "sqrt(pi^2) = pi",
        "sqrt((1-pi)^2)^2 = (pi-1)^2",
        "exp(log(3)/2) = sqrt(3)",
        "log(12) = 2*log(2)+log(3)",
        "log(e^2/pi) = 2-log(pi)",
        "cosh(log(2)) = 5/4",
        "tanh(1) = (e^2-1)/(e^2+1)",
        "sin(1)^2+cos(1)^2 = 1",
        "sin(1+pi/2) = cos(-1)",
        "sin(6*pi/7) = cos(5*pi/14)",
        "4*atan(1) = pi",
        "asin(1/2) = pi/6",
        "sin(asin(0.3)) = 0.3",
        "tan(atan(-2)+pi/4) = -1/3",
        "cos(2*atan(3)) = -4/5",
        "cos(atan(2)+atan(3)) = -1/sqrt(2)",
        "erf(-2) = -erf(2)",
    ],
)
def test_identities_are_proved_and_near_misses_are_not(identity):
    left, right = identity.split("=")
    assert compared(left, right) == 0
    assert compared(left, right + "+1e-500") == -1
    assert compared(left + "+exp(-3000)", right) == 1


def test_trees_that_were_never_folded_compare_by_value():
    rng = random.Random(3)

    def tree(depth):
        if depth == 0:
            value = Fraction(rng.randint(-2, 2))
            return Number(value), value
        (u, a), (v, b) = tree(depth - 1), tree(rng.randrange(depth))
        return rng.choice([(Sum((u, v)), a + b), (Product((u, v)), a * b)])

    for _ in range(300):
        (u, a), (v, b) = tree(rng.randrange(4)), tree(rng.randrange(3))
        assert compare(u, v) == (a > b) - (a < b)


def test_a_ball_around_zero_proves_nothing():
    assert compared("sin(2)", "2*sin(1)*cos(1)") is None
    with pytest.raises(InputError, match="cannot decide"):
        parse_constant("1/(sin(2)-2*sin(1)*cos(1))", "c")


def test_a_root_of_a_square_is_not_its_base():
    assert compared("sqrt((1-pi)^2)", "1-pi") == 1
    assert compared("sqrt(cos(2)^2)", "cos(2)") == 1
    assert compared("(cos(2)*cos(3))^(1/2)", "0") == 1


@pytest.mark.slow
@pytest.mark.parametrize("denominator", [12, 10, 7])
def test_sines_of_multiples_of_pi(denominator):
    with working_precision(300):
        for n in range(-2 * denominator, 2 * denominator + 1):
            for text in (f"sin({n}*pi/{denominator})", f"cos({n}*pi/{denominator}-1)"):
                assert_close(constant(as_tree(normal(parse_constant(text, "c")))), by_mpmath(text))


def random_constant(rng, depth):
    if depth == 0:
        return rng.choice(["pi", "e", "2", "3", "(1/2)", "(-1)", "(-5/6)", "12", "(pi/3)", "(-pi/4)"])
    u, v = random_constant(rng, depth - 1), random_constant(rng, rng.randrange(depth))
    function = rng.choice(["sin", "cos", "exp", "log", "sqrt", "sinh", "cosh", "tanh", "atan", "erf"])
    exponent = rng.choice(["2", "3", "-1", "-2", "1/2", "-3/2", "2/3", "pi"])
    shapes = [
        f"({u}+{v})",
        f"({u}-{v})",
        f"({u}*{v})",
        f"({u}/{v})",
        f"({u}^({exponent}))",
        f"{function}({u})",
    ]
    return rng.choice(shapes + shapes[-2:])


@pytest.mark.slow
def test_normal_forms_keep_the_value():
    rng, checked = random.Random(1), 0
    for _ in range(600):
        text = random_constant(rng, 3)
        try:
            tree = parse_constant(text, "c")
        except InputError:  # complex, infinite or huge
            continue
        if sign(tree) == 0:  # mpmath's rounding error may stand under a root
            assert abs(by_mpmath(text)) < 1e-25
            continue
        with working_precision(600):
            assert_close(constant(as_tree(normal(tree))), by_mpmath(text))
        checked += 1
    assert checked > 400


@pytest.mark.slow
@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize(
    "formula",
    [
        "exp(x^2)*sin(x)",
        "cos(2*x)^3",
        "log(1+x^2)/x",
        "sinh(x)-cosh(x^2)",
        "tanh(x^2)",
        "atan(x^2)",
        "erf(x^2)",
        "x^pi",
    ],
)
def test_exact_series_agree_with_mpmath(formula, direction):
    end = End(parse_constant("1/2", "c"), direction)
    series = symbolic_series(Parser(formula, Parameters(), with_x=True).formula(), end, 5)
    truths = MP.taylor(lambda t: by_mpmath(formula, 0.5 + direction * t), 0, 4)
    with working_precision(300):
        for coefficient, truth in zip(series, truths, strict=True):
            assert_close(constant(as_tree(coefficient)), truth)
