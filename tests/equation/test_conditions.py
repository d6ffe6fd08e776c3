import numpy as np
import pytest

from mpsl import InputError, Problem
from mpsl.formulas.decisions import compare
from mpsl.formulas.expression import ZERO
from mpsl.notation.constants import parse_constants
from mpsl.problem.problem import equation_of


def assert_condition(condition, pair):
    for found, (text, expected) in zip(
        (condition.alpha, condition.beta), parse_constants(pair, "pair"), strict=True
    ):
        assert compare(found, expected) == 0
        assert (found is ZERO) == (text == "0")


@pytest.mark.parametrize(
    ("condition", "pair"),
    [
        ("Dirichlet", "1,0"),
        (" NEUMANN ", "0,1"),
        ("5,8", "5,8"),
        ("[5, -pi]", "5,-pi"),
        ("sin(pi),1", "0,1"),
        ((0.1, "e"), "1/10,e"),
        (np.array([1, -1]), "1,-1"),
        ("y=0", "1,0"),
        ("2y-3py'=0", "2,-3"),
        ("p y' = pi*y/2", "-pi/2,1"),
        ("2*(y+p*y′)=y", "1,2"),
        ("y'=y", "-1,1/3"),
        ("y'+py'=0", "0,4/3"),
        ("y'(1)=2y(b)", "-2,1/3"),
        ("2p(1)y'(1)-y(1)=0", "-1,2"),
        ("y cos(1)+p(b)*y' sin(1)=0", "cos(1),sin(1)"),
    ],
    ids=str,
)
def test_forms(condition, pair):
    assert_condition(equation_of(Problem(p="2+x", right=condition)).right, pair)


@pytest.mark.parametrize(
    ("p", "inverse"),
    [("sqrt(2-x)", "1/sqrt(2)"), ("2*sin(x)/x", "1/2"), ("3+sqrt(x)", "1/3"), ("3+sign(x-1)", "1/2")],
)
def test_a_slope_is_converted_with_p_at_that_end(p, inverse):
    assert_condition(equation_of(Problem(p=p, interval="0,2", left="y'=0")).left, f"0,{inverse}")


@pytest.mark.parametrize(("p", "state"), [("sqrt(1-x^2)", "zero"), ("1/(1+x)", "infinite")])
def test_only_the_flux_exists_where_p_degenerates(p, state):
    with pytest.raises(InputError, match=f"left condition: p is {state} .* only the flux"):
        Problem(p=p, left="y'=y")
    assert_condition(equation_of(Problem(p=p, left="py'=y")).left, "-1,1")


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("0,0", "both coefficients"),
        ("du=0", "write the derivative as y'"),
        ("p*y=y'", "only in the flux"),
        ("y/p*y'=0", "linear"),
        ("y=y", "both coefficients"),
        ("y=1", "homogeneous"),
        ("y*y'=0", "linear"),
        ("sin(y)=0", "linear"),
        ("y'=x*y", "must be a constant"),
        ("y'=lambda*y", "negative mass"),
        ("Periodic", "cannot be mixed"),
        ("anti-periodic", "cannot be mixed"),
        ("y(-1)=y(1)", "cannot be mixed"),
        ("y(a)=y(b)", "cannot be mixed"),
        ("bounded", "this end is regular"),
        ("neuman", "did you mean neumann"),
        ("robin", "a pair such as"),
        ((1, 2, 3), "a pair such as"),
        ("dirichlet,neumann", "--left and --right"),
    ],
    ids=str,
)
def test_refusals(condition, message):
    with pytest.raises(InputError, match=message):
        Problem(left=condition)
