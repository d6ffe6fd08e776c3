"""A parameter in each kind of place, against differences of proved eigenvalues, and where none exists."""

import pickle
from fractions import Fraction

import pytest
from flint import arb

import mpsl
from mpsl import Problem
from tests.commands import run
from tests.reference import assert_encloses, exact

LINE = {"interval": "-inf,inf"}
TABLE = {"data": {"V": ([0, 1, 2, 3, 4], [0, 1, 0.5, 2, 1])}}
STEP = Fraction(1, 10**6)


def problem(options, value):
    return Problem(**{"interval": "0,1", "set": {"a": value}} | options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "value"),
    [
        ({"p": "x^a"}, "1/2"),
        ({"q": "x^(-a)"}, 1),
        ({"w": "x^a"}, 0),
        ({"equation": "u''+a*u'/r+k^2*u=0"}, 2),
        ({"p": "1+V(x)", "interval": "0,a", "right": "y'+y=0", "interpolate": "spline"} | TABLE, 2),
        ({"q": "x+a*delta(sin(pi*x))", "bc": "periodic"}, 2),
        ({"p": "1+sqrt(abs(x-a))"}, "1/3"),
        ({"q": "a*x+log(abs(x-1/3-a))"}, 0),
        ({"q": "-50", "w": "a*(x>a)"}, "1/2"),
        ({"q": "a*x"}, 0),
        ({"w": "x-a", "interval": "0,3"}, 1),
        ({"q": "abs(x)^a"} | LINE, 2),
        ({"q": "a*(a+1)/x^2-2/x", "interval": "0,inf"}, 0),
        ({"q": "1/sqrt(abs(x-a))"}, "1/3"),
        ({"q": "1/sqrt(a^2-x^2)", "interval": "-a,a"}, 1),
        ({"q": "1/sqrt(abs(x^2-a))"}, "1/4"),
        ({"q": "abs(x-a)+floor(3*a*x)"}, "1/2"),
        ({"q": "9*(sin(x)>a)", "interval": "0,3"}, "1/2"),
        ({"w": "1+a*x*delta(2*x-a)"}, "1/3"),
        ({"q": "x+a*delta(x-1/3)"}, 0),
        ({"q": "besselj(0,a*x)"}, 2),
        ({"q": "a*V(x)", "interval": "0,a+1/2", "interpolate": "spline"} | TABLE, 2),
        ({"q": "V(a*x)", "interval": "0,2.5", "interpolate": "step"} | TABLE, 1),
        ({"right": "y'+a*y=0"}, 0),
        ({"left": "a*y'-y=0", "p": "1+a+a*x"}, 1),
        ({"right": "y'=a*lambda*y"}, 1),
        ({"q": "x", "bc": "coupled(a+1,1,a,1)"}, 1),
        ({"q": "5*delta(x-1/3)", "interval": "0,a", "bc": "bloch(a)"}, 1),
        ({"interval": "0,a", "bc": "periodic"}, 2),
        ({"equation": "u''+u'/r+k^2*u=0", "interval": "0,a", "right": "neumann"}, 2),
        ({"equation": "u''+x*u'+lambda*u=0", "interval": "0,a", "right": "u'(a)=-u(a)"}, 2),
        ({"equation": "u''+exp(-a*x^2)*sin(x)*u'+lambda*u=0", "interval": "0,a", "right": "u'=-u"}, 1),
        ({"equation": "u''-a*x*u=lambda*u"}, 1),
    ],
)
def test_a_derivative_agrees_with_a_difference(options, value):
    ball = mpsl.solve(problem(options, value), 2, 9, derivative="a").derivatives["a"][2]
    above, below = (mpsl.solve(problem(options, Fraction(value) + h), 2, 16)[2] for h in (STEP, -STEP))
    difference = (exact(above.mid) - exact(below.mid)) / (2 * STEP)
    assert abs(exact(ball.mid) - difference) < abs(difference) / 10**8


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "value", "cause"),
    [
        ({"q": "x^2+a*x^4"} | LINE, 0, "changes its kind as x tends to -inf"),
        ({"p": "x", "w": "x", "q": "a^2/x"}, 0, "changes its kind at x = 0"),
        ({"q": "a^2/(x^2+a^2)", "interval": "-1,1"}, 0, "changes its kind at x = 0"),
        ({"q": "1/sqrt(x)+(x>a)"}, 0, "changes its kind at x = 0"),
        ({"q": "a^2/x^2", "left": "neumann"}, 0, "changes its kind at x = 0"),
        ({"q": "a^2/(x^2+a^2)*delta(x)", "interval": "-1,1"}, 0, "size of the delta"),
        ({"q": "x^(-a)"}, 2, "changes its kind at x = 0"),
        ({"q": "(x^a-x^(2*a))/x^2"}, 0, "changes its kind at x = 0"),
        ({"equation": "u''+a*u'/r+k^2*u=0"}, 1, "changes its kind"),
        ({"q": "x^2-delta(tanh(x)-a)"} | LINE, 1, "changes its kind as x tends to inf"),
        ({"q": "delta(a/x+x-1/2)", "left": "neumann"}, 0, "changes its kind at x = 0"),
        ({"p": "1+abs(x-a)", "left": "y'=y"}, 0, "kink of p passes the end"),
        ({"p": "1+(x>a^2)", "left": "y'=y"}, 0, "kink of p passes the end"),
        (
            {"p": "1+V(x)", "interval": "0,a", "right": "y'=y", "interpolate": "linear"} | TABLE,
            2,
            "kink of p",
        ),
        ({"p": "1/(1+a^2/sqrt(x))", "left": "y'=y"}, 0, "p may be zero or infinite"),
        ({"p": "1+x^a", "left": "y'=y"}, "1/2", "write py' for y'"),
        ({"equation": "(3+a*x)*y''+lambda*y=0", "left": "py'=y"}, 0, "integrating factor"),
        (
            {"equation": "2*x*y''+a*y'+lambda*y=0", "interval": "1,2", "left": "py'=y"},
            2,
            "integrating factor",
        ),
        ({"q": "-50", "w": "(x>1/2)+a"}, 0, "all the indices shift"),
        ({"q": "-50", "w": "(x>1/2)+a^2*delta(x-1/4)"}, 0, "all the indices shift"),
        ({"q": "a*delta(x)+2*delta(x-1)", "bc": "periodic"}, 2, "two ends unequally"),
        ({"q": "abs(x-a)^(3/2)+(x>1/2)"}, "1/2", "changes its kind at x = 1/2"),
        ({"q": "sqrt(abs(x-a))+V(x)", "interval": "0,2", "interpolate": "step"} | TABLE, 1, "kind at x = 1"),
        ({"q": "V(x)/(x-a)^2", "interval": "a,2", "interpolate": "linear"} | TABLE, 1, "kind at x = 1"),
        ({"q": "-50", "w": "(x>1/2)+(1/4<x<1/4+a^2)"}, 0, "all the indices shift"),
        ({"q": "-50", "w": "(x>1/2)+a*(x<1/8)"}, 0, "all the indices shift"),
        ({"q": "x>a"}, 0, "meet at x = 0 and move apart"),
        ({"q": "(x>a)+3*(x>1/2)"}, "1/2", "meet at x = 1/2 and move apart"),
        ({"q": "x^2>a", "interval": "-1,1"}, 0, "appears or vanishes"),
        ({"q": "abs(a*x)"}, 0, "appears or vanishes"),
        ({"q": "abs(a)*x"}, 0, "at just this value the argument of abs is zero"),
        ({"right": "a*y'+y=0"}, 0, "becomes Dirichlet's"),
        ({"q": "a*cos(4*pi*x)", "bc": "periodic"}, 0, "the parameter parts the two"),
        ({"q": "a*sin(4*pi*x)", "bc": "periodic"}, 0, "the parameter parts the two"),
        ({"bc": "bloch(a)"}, 0, "the parameter parts the two"),
        ({"q": "besselj(a,x)", "interval": "1,2"}, 2, "only an argument can be differentiated"),
        ({"q": "x", "interval": "0,a"}, "inf", "infinite"),
    ],
)
def test_where_no_derivative_is_proved_the_cause_is_named(options, value, cause):
    with pytest.raises(mpsl.InputError, match=cause):
        mpsl.solve(problem(options, value), 2, 3, derivative="a")


def test_a_pair_that_parts_too_slowly_to_show_has_both_slopes_in_its_ball():
    # The slopes to the two sides are 1 ± 1e-12/2, and the even and the odd function both have the mean 1.
    options = {"q": "a*(1+1e-12*sin(4*pi*x))", "bc": "periodic"}
    ball = mpsl.solve(problem(options, 0), 2, 7, derivative="a").derivatives["a"][2]
    assert ball.lower <= 1 - Fraction(1, 2 * 10**12) and 1 + Fraction(1, 2 * 10**12) <= ball.upper


def test_a_root_that_stays_zero_has_the_derivative_zero_and_any_other_zero_is_refused():
    rod = {"equation": "u''+omega^2*u=0", "interval": "0,a", "bc": "neumann"}
    assert str(mpsl.solve(problem(rod, 2), 1, 5, derivative="a").derivatives["a"][1]) == "0"
    with pytest.raises(mpsl.UnsupportedError, match="the root has no derivative"):
        mpsl.solve(problem({"equation": "u''+(omega^2-a)*u=0", "bc": "neumann"}, 0), 1, 5, derivative="a")


@pytest.mark.bits(100)
def test_a_spectrum_carries_its_derivatives_and_condition_numbers():
    string = Problem(w="m", interval="0,L", set="L=pi,M=2,m=M^2")
    found = pickle.loads(
        pickle.dumps(mpsl.solve(string, [0, 1], 6, index_base=0, derivative=["L", "M", "m"]))
    )
    assert_encloses(found.derivatives["L"][1], -2 / arb.pi(), 6)
    assert found.derivatives["M"].to_numpy().tolist() == pytest.approx([-0.25, -1])
    assert "1  1.00000   -0.636620   2.00     -1.00000    2.00     -0.250000   1.00" in found.render()
    assert list(found.to_dict()["eigenvalues"][0]["derivatives"]) == ["L", "M", "m"]


def test_the_command_sweeps_and_names_an_unknown_parameter():
    done = run("solve", "--interval", "0,L*pi", "--set", "L=1,2", "-k", 2, "--derivative", "L", "--digits", 3)
    assert "2  2  1.00    -1.00       2.00" in done.out
    assert "no parameter of the problem" in run("solve", "mathieu", "--derivative", "q").err
