from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from mpsl import InputError, Problem
from mpsl.arithmetic.precision import working_precision
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.expression import Number
from mpsl.formulas.functions.elementary import OF_ONE
from mpsl.notation.constants import parse_constant, parse_constants
from tests.formulas.helpers import MP, assert_close, assert_terms_sum_to, by_mpmath, pieces_of


@pytest.mark.parametrize(
    ("value", "exact"),
    [
        ("0.1", "1/10"),
        ("1e-3", "1/1000"),
        ("2.5D+1", "25"),
        (".5+5.", "11/2"),
        ("-2^2", "-4"),
        ("2**3**2", "512"),
        ("2^-1*4", "2"),
        ("1/2/4", "1/8"),
        ("1-2-3", "-4"),
        ("2*-3", "-6"),
        ("−3×2²", "-12"),
        ("2⁻²", "1/4"),
        ("[1+2]*SQRT(4)", "6"),
        ("π/Pi", "1"),
        ("max(1, 3, 2) + min(1, -1)", "2"),
        ("heaviside(0) + sign(0)", "1/2"),
        (0.1, "1/10"),
        (1e-7, "1/10000000"),
        (np.float32(0.1), "1/10"),
        (np.int64(7), "7"),
        (np.array(0.25), "1/4"),
        (Fraction(-1, 3), "-1/3"),
        (Decimal("0.30"), "3/10"),
        (MP.mpf("0.1"), "1/10"),
    ],
)
def test_numbers_are_exact(value, exact):
    assert parse_constant(value, "c") == Number(Fraction(exact))


def test_a_number_may_be_longer_than_int_accepts():
    assert parse_constant("0." + "3" * 5000, "c").value == Fraction(10**5000 // 3, 10**5000)
    assert parse_constant(10**5000, "c").value == 10**5000


def test_lists_split_only_outside_brackets():
    assert [text for text, _ in parse_constants("[max(1,2), pi/2 ,(3)]", "at")] == ["max(1,2)", "pi/2", "(3)"]
    assert [c.value for _, c in parse_constants([0.5, "h"], "at", {"h": 2})] == [Fraction(1, 2), 2]


@pytest.mark.parametrize("name", [name for name in OF_ONE if not name.startswith("arc") and name != "sgn"])
def test_each_function_agrees_with_mpmath(name):
    shift = "1+" if name == "acosh" else ""
    with working_precision(300):
        assert_close(constant(parse_constant(f"{name}({shift}0.3)", "c")), by_mpmath(f"{name}({shift}0.3)"))
    formula = f"{name}({shift}x)"
    assert_terms_sum_to(formula, pieces_of(q=formula, interval="0.1,0.9"))


@pytest.mark.parametrize(
    ("q", "position", "words"),
    [
        ("x 2", 2, "operator is missing"),
        ("1/2x", 3, "1/(2*x) or (1/2)*x"),
        ("x²^3", 2, "(x^2)^3 or x^(2^3)"),
        ("e^2x", 3, "e^(2*x) or e^2*x"),
        ("1+*x", 2, "unexpected '*'"),
        ("sin(x", 5, "')' is missing"),
        ("x)", 1, "unexpected ')'"),
        ("", 0, "empty"),
        ("sin x", 4, "needs brackets"),
        ("1+sqr(x)", 2, "did you mean sqrt?"),
        ("x+t", 2, "--set t=VALUE"),
        ("|x|", 0, "abs("),
        ("0,5*x", 1, "decimal mark"),
        ("x&1", 1, "joins comparisons"),
        ("exp(x,2)", 0, "one argument"),
        ("__import__('os')", 0, "unknown function"),
        ("x.real", 1, "unexpected '.'"),
        ("x+1/(1-1)", 3, "division by zero"),
        ("x+nan", 2, "not a finite number"),
    ],
)
def test_an_error_points_at_its_place(q, position, words):
    with pytest.raises(InputError) as caught:
        Problem(q=q)
    message, text, caret = str(caught.value).split("\n")
    assert message.startswith("q: ") and words in message
    assert (text, caret) == ("  " + q, " " * (2 + position) + "^")


def test_a_long_formula_is_shown_only_around_the_error():
    with pytest.raises(InputError) as caught:
        Problem(q="x+" * 2000 + "$" + "+x" * 2000)
    _, text, caret = str(caught.value).split("\n")
    assert len(text) < 100 and text[caret.index("^")] == "$"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("q", "words"),
    [
        ("9^9^9^9", "too large"),
        ("exp(exp(exp(9)))", "too large"),
        ("1e999999999", "too large"),
        ("1e" + "9" * 400, "too large"),
        ("1e-999999999", "too small"),
        ("x^1e9", "exponent is too large"),
        ("x^exp(100)", "exponent is too large"),
        ("(1+1e-9000)^9000", "too large"),
        ("*".join(["1e9999"] * 100), "too large"),
        ("*".join(["e^9999"] * 3), "too large"),
        ("exp(exp(exp(exp(9+x))))", "too large"),
        ("x+" * 30_000 + "x", "too long"),
        ("(" * 2400 + "x" + ")" * 2400, "nested too deeply"),
        ("x^" * 2400 + "x", "nested too deeply"),
        ("1+x*(" * 100 + "x" + ")" * 100, "nested too deeply"),
        ("tan(" * 100 + "x" + ")" * 100, "written out"),
        ("abs(sin(1e6*x))", "too many break points"),
    ],
    ids=lambda text: text[:20],
)
def test_limits(q, words):
    with pytest.raises(InputError, match=words):
        Problem(q=q)


@pytest.mark.slow
@pytest.mark.parametrize(
    "q",
    [
        "+".join(f"sin({i}*x)/{i}" for i in range(1, 400)),
        "+".join(f"x^(-1/{i})" for i in range(2, 480)),
        "1+x*(" * 70 + "x" + ")" * 70,
        "tanh(" * 100 + "x" + ")" * 100,
        "*".join(f"({i}+x^(1/{i}))" for i in range(2, 60)),
        "*".join(f"({i}+sqrt(x))" for i in range(2, 60)),
        "(1+sqrt(x))^1000",
    ],
    ids=lambda text: text[:20],
)
def test_long_and_nested_formulas_work(q):
    assert_terms_sum_to(q, pieces_of(q=q, interval="0,1"), places=(300,))
