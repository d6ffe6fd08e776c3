import pytest

from mpsl import Problem, UnsupportedError
from mpsl.formulas.decisions import compare
from mpsl.notation.constants import parse_constants
from mpsl.problem.problem import equation_of
from tests.formulas.helpers import assert_terms_sum_to, exponents, fractions, pieces_of


@pytest.mark.slow
@pytest.mark.parametrize(
    ("q", "interval", "points"),
    [
        ("abs(2*x-1)", "-1,1", ["1/2"]),
        ("sign(pi/4-x)", "0,1", ["pi/4"]),
        ("heaviside(abs(abs(x)-1/2)-1/4)", "-1,1", ["-3/4", "-1/2", "-1/4", "0", "1/4", "1/2", "3/4"]),
        ("max(x^2,x)+min(x,3/2)", "-1,2", ["0", "1", "3/2"]),
        ("abs(x-1/3)+heaviside(3*x-1)", "0,1", ["1/3"]),
        ("((x-1/4)^2)^(1/4)", "-1,1", ["1/4"]),
        ("sqrt(x^2)", "-1,1", ["0"]),
        ("cbrt(x)", "-1,1", ["0"]),
        ("sin(x)/x", "-1,1", ["0"]),
        ("heaviside(x)*sqrt(abs(x))", "-1,1", ["0"]),
        ("abs(x^2-1/2)", "-1,1", ["-1/sqrt(2)", "1/sqrt(2)"]),
        ("abs(x^2+x-1)", "-1,1", ["(sqrt(5)-1)/2"]),
        ("abs(x^2+(pi+1)*x)+sign(x)", "-1,1", ["0"]),
        ("abs(exp(x)-2)", "-1,1", ["log(2)"]),
        ("abs(sin(x))^(-1/2)", "-4,4", ["-pi", "0", "pi"]),
        ("heaviside(cos(pi*x)-1/2)", "0,2", ["1/3", "5/3"]),
        ("abs(sin(x)-0.3)", "0,pi", ["asin(0.3)", "pi-asin(0.3)"]),
        ("max(cos(2*x),-1/3)", "-1,3", ["-acos(-1/3)/2", "acos(-1/3)/2", "pi-acos(-1/3)/2"]),
        ("abs(x-sin(x))", "-1,1", ["0"]),
        ("abs(x-1)+abs(2+sin(x))+sign(x+5)", "-1,1", []),
    ],
)
def test_break_points_are_exact(q, interval, points):
    pieces = pieces_of(q=q, interval=interval)
    for piece, (_, point) in zip(pieces[1:], parse_constants(points, "points"), strict=True):
        assert compare(piece.a, point) == 0
    assert_terms_sum_to(q, pieces)


def test_an_interior_singularity_is_an_end_of_two_pieces():
    left, right = pieces_of(q="1/abs(x-1/4)^(1/2)")
    assert (exponents(left.q), exponents(right.q)) == (fractions("1/2 0"), fractions("0 1/2"))


def test_the_coefficients_share_their_break_points():
    p, q, w = "1+heaviside(x)", "abs(x-1/2)", "2+sign(x+1/2)"
    pieces = pieces_of(p=p, q=q, w=w)
    assert len(pieces) == 4
    for formula, coefficient in ((f"1/({p})", "inverse_p"), (q, "q"), (w, "w")):
        assert_terms_sum_to(formula, pieces, coefficient)


def test_points_that_nearly_coincide_stay_apart():
    assert len(pieces_of(q="sign(x-pi/4)+sign(x-pi/4-1e-100)")) == 3


@pytest.mark.slow
def test_many_break_points():
    q = "+".join(f"{i % 7}*heaviside(x-{i}/100)+abs(x-{i}/100)" for i in range(1, 100))
    pieces = pieces_of(q=q, interval="0,1")
    assert len(pieces) == 100
    assert_terms_sum_to(q, pieces[::11], places=(500,))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("q", "interval", "count"),
    [
        ("abs(cos(x)-x)", "-1,1", 2),
        ("heaviside(1e-30-(cos(x)-x)^2)", "-1,1", 3),
        ("max(x,3/x)", "1,5", 2),
        ("abs(sin(x)+cos(x))", "0,10", 4),
        ("min(400*(x^-12-x^-6),50)", "0.5,5", 2),
        ("abs(besselj(0,x))", "0,10", 4),
        ("abs(x^5-3*x+1)", "-2,2", 4),
        ("sqrt(abs(exp(x)-3*x))", "0,2", 3),
    ],
)
def test_break_points_without_a_closed_form(q, interval, count):
    pieces = pieces_of(q=q, interval=interval)
    assert len(pieces) == count
    assert_terms_sum_to(q, pieces)


@pytest.mark.slow
def test_a_break_point_that_cannot_be_located_is_refused():
    with pytest.raises(UnsupportedError, match=r"near x = 0\.73.* cannot be located exactly"):
        Problem(q="abs(cos(x)^2-2*x*cos(x)+x^2)")


@pytest.mark.parametrize(
    ("options", "even", "symmetric"),
    [
        ({"q": "10/(1-x^2)^(3/4)", "bc": "neumann"}, True, True),
        ({"q": "1/sqrt(1-x)+1/sqrt(1+x)"}, True, True),
        ({"q": "-40*cos(2*x)+400*sin(2*x)^2", "interval": "-pi/2,pi/2"}, True, True),
        ({"q": "cos(2*x)+1/sqrt(sin(x))", "interval": "0,pi"}, True, True),
        ({"q": "x*tanh(x)", "w": "cosh(x)", "p": "1+abs(x)"}, True, True),
        ({"q": "heaviside(x-1/3)-heaviside(x-2/3)", "interval": "0,1"}, True, True),
        ({"left": "3,1", "right": "6,-2"}, True, True),
        ({"bc": "y'=y"}, True, False),
        ({"left": "neumann"}, True, False),
        ({"q": "x^2+1e-60*x"}, False, False),
        ({"q": "x^2", "w": "2+1e-60*sin(x)"}, False, False),
        ({"q": "x^2", "p": "2+1e-60*sign(x)"}, False, False),
        ({"q": "abs(x-1e-60)"}, False, False),
        ({"q": "x^2", "interval": "-1,1+1e-60"}, False, False),
        ({"q": "1+1e-60*sqrt(x^2)/x"}, False, False),
    ],
    ids=str,
)
def test_symmetry_is_proved_not_guessed(options, even, symmetric):
    equation = equation_of(Problem(**options))
    assert (equation.even, equation.symmetric) == (even, symmetric)
