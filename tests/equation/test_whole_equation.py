"""Equations in the form of a textbook."""

import json
import pickle
from fractions import Fraction

import pytest
from flint import arb

import mpsl
from mpsl import InputError, Problem
from mpsl.arithmetic.precision import working_precision
from tests.commands import run
from tests.reference import assert_encloses


@pytest.mark.slow
@pytest.mark.parametrize(
    ("equation", "options", "second"),
    [
        ("(1-x^2) y'' - 2x y' + lambda y = 0", {}, 2),
        ("lambda*u + ((1-x^2)*u')' = 0", {}, 2),
        ("d/dx((1-x^2) dy/dx) == -λy", {}, 2),
        ("y'' + cot(theta) y' + (lambda - m^2/sin(theta)^2) y = 0", {"interval": "0,pi", "set": "m=1"}, 6),
        ("H'' = 2z H' - lambda H", {"interval": "-inf,inf"}, 2),
        ("x y'' + (1-x) y' + lambda y = 0", {"interval": "0,inf"}, 1),
        ("(1-x^2) y'' - x y' + lambda y = 0", {"bc": "neumann"}, 1),
        ("-R'' - 2/r R' - 2R/r = lambda R", {"interval": "0,inf"}, "-1/4"),
        ("x''(t) + 2x'(t) + lambda x(t) = 0", {"interval": "0,pi"}, 5),
        ("(x y)'' + lambda x y = 0", {"interval": "0,pi"}, 4),
        ("y''[x] == lambda y[x]", {"interval": "0,pi"}, -4),
        ("y'' + 2y' = 2lambda y", {"interval": "0,pi", "bc": "y'=-y"}, -1),
        # y = exp(-∫b/2) u with b = exp(sin x), which has no primitive in closed form.
        ("y''+e^sin(x) y'+(lambda+cos(x) e^sin(x)/2+e^(2sin(x))/4) y=0", {"interval": "0,pi"}, 4),
    ],
)
def test_an_equation_gives_its_known_eigenvalue(equation, options, second):
    assert_encloses(mpsl.solve(Problem(equation=equation, **options), 2, 20)[2], Fraction(second), 20)


def test_the_eigenfunction_is_the_users_own_y():
    problem = Problem(equation="y'' + 2y' + lambda y = 0", interval="0,pi")
    rows = json.loads(
        run(
            "eigenfunction",
            "--equation",
            problem.equation,
            "--interval",
            "0,pi",
            "--at",
            "1,2",
            "--format",
            "json",
        ).out
    )
    values = [point["y"]["mid"] for point in rows["eigenfunctions"][0]["points"]]
    with working_precision(200):
        ratio = arb(values[1]) / arb(values[0]) - arb(-1).exp() * arb(2).sin() / arb(1).sin()
        assert abs(ratio) < 1e-14


def test_falling_eigenvalues_keep_their_sign_everywhere(tmp_path):
    problem = Problem(equation="y'' = lambda y", interval="0,pi")
    window = mpsl.solve(problem, between=(-9, -2), digits=10)
    assert list(window) == [2, 3] and window.at_edge == {3: "lower"}
    assert "counts from the highest" in str(window)
    assert mpsl.check(problem, [-1.0, -4.0], rtol=1e-9) and not mpsl.check(problem, [1.0, 4.0], rtol=1e-9)
    assert run("table", "--equation", problem.equation, "-k", "1-2", "--out", tmp_path).status == 0
    assert run("verify", *tmp_path.glob("*.json")).status == 0
    assert pickle.loads(pickle.dumps(problem)) == problem == Problem(**problem.to_dict())


@pytest.mark.slow
def test_a_factor_without_a_closed_form_serves_at_a_singular_end():
    # u = y exp(∫f/2) turns y'' + f y' into u'' - (f'/2 + f²/4) u. Here f' is zero at that end.
    whole = Problem(equation="y'' + exp(-x^2) y' + (lambda - 1/x) y = 0", interval="0,1")
    plain = Problem(q="1/x - x*exp(-x^2) + exp(-2*x^2)/4", interval="0,1")
    assert str(mpsl.solve(whole, 1, 10)[1]) == str(mpsl.solve(plain, 1, 10)[1])


def test_describe_shows_the_sturm_liouville_form():
    shown = str(mpsl.describe(Problem(equation="y'' - 2x y' + lambda y = 0", interval="-inf,inf")))
    assert "p = exp(-x^2), q = 0, w = exp(-x^2)" in shown


@pytest.mark.parametrize(
    ("equation", "options", "cause"),
    [
        ("y'' + sin(y) = lambda y", {}, "not linear"),
        ("y y'' = lambda y", {}, "not linear"),
        ("y'' + lambda y = x", {}, "not homogeneous"),
        ("y'''' = lambda y", {}, "higher order"),
        ("(x y'')' = lambda y", {}, "higher order"),
        ("y' = lambda y", {}, "no second derivative"),
        ("y'' + lambda(lambda+1) y = 0", {}, "one fixed power"),
        ("y'' + sqrt(k^2) y = 0", {}, "one fixed power"),
        ("lambda y'' + lambda^2 y + y = 0", {}, "one fixed power"),
        ("y'' + lambda y' = 0", {}, "factor of the unknown itself"),
        ("-psi'' = x psi", {}, "eigenvalue is missing"),
        ("-psi'' - e^2/r psi = E psi", {"interval": "0,inf"}, "e and E have no value"),
        ("-psi'' + E^x psi = E psi", {}, "write exp"),
        ("-y'' = k y", {"eigenvalue": "a"}, "appears nowhere"),
        ("-y'' = k^2 y", {"right": "y'=k y"}, "only through a mass"),
        ("d^2y/dt^2 + dy/dx + lambda y = 0", {}, "derivative by x"),
        ("u'' + v' = lambda u", {}, "exactly one name"),
        ("-y'' = lambda y", {"q": "x"}, "either a whole equation"),
        ("y'' + y' + lambda y = 0", {"bc": "periodic"}, "y' or the flux"),
        ("y'' + y' + lambda y = 0", {"left": "1,2"}, "y' or to the flux"),
    ],
)
def test_refusals(equation, options, cause):
    with pytest.raises(InputError, match=cause):
        Problem(equation=equation, **options)


@pytest.mark.parametrize(
    ("equation", "interval"),
    [
        ("-y''+(x/abs(x))'*y=lambda*y", "-1,1"),
        ("-y''+(sqrt(x^2))''*y=lambda*y", "-1,1"),
        ("-y''+(x/abs(x)*y)'-x/abs(x)*y'=lambda*y", "-1,1"),
        ("(2+atan(1/x))*y''-y'/(1+x^2)+lambda*(2+atan(1/x))*y=0", "-1,1"),
        ("y''+exp(atan(1/x))/(1+x^2)*y'+lambda*y=0", "-1,1"),
        ("x*y''-y'+lambda*x^3*y=0", "-1,2"),
        ("x*y''+y'/2+lambda*x*y=0", "-1,2"),
        ("-y''+(x^2+((x-50)/abs(x-50))')*y=lambda*y", "-inf,inf"),
    ],
)
def test_no_derivative_or_integrating_factor_passes_a_jump(equation, interval):
    with pytest.raises(mpsl.UnsupportedError, match="how solutions join"):
        Problem(equation=equation, interval=interval)


@pytest.mark.slow
def test_a_divisor_may_vanish_at_an_end_or_have_a_corner():
    assert_encloses(
        mpsl.solve(Problem(equation="y''+(log(x^2))' y'+lambda y=0", interval="0,pi"), 2)[2], 4, 30
    )
    kinked = Problem(equation="-y''+((1/(1+abs(x)))'+sign(x)/(1+abs(x))^2) y=lambda y", interval="-pi,pi")
    assert_encloses(mpsl.solve(kinked, 2)[2], 1, 30)


def test_a_self_adjoint_equation_keeps_its_flux_and_its_norm():
    typed, stated = Problem(equation="-2y''=lambda y", right="1,1"), Problem(p=2, right="1,1")
    assert (typed.p, typed.w) == ("2", "1")
    assert str(mpsl.solve(typed, 1)[1]) == str(mpsl.solve(stated, 1)[1])


@pytest.mark.parametrize(
    ("equation", "options", "message"),
    [
        ("(xy')'+lambda xy=0", {}, r"one name or x\*y"),
        ("(1-x^2)y''-2xy'+λy=0", {}, r"one name or x\*y"),
        ("-y''+x^2' y=lambda y", {}, "a prime follows a number"),
        ("-(2+x)y''-y'=lambda y", {"bc": "periodic"}, "could join y' or the flux"),
        ("-(2+x)y''=lambda y", {"left": "1,1"}, "y' or to the flux"),
        ("y''+(delta(x)+delta(-x)) y'+lambda y=0", {}, "steps or data"),
    ],
)
def test_an_equation_with_two_readings_is_refused(equation, options, message):
    with pytest.raises(InputError, match=message):
        Problem(equation=equation, **options)


def test_chebyshevs_equation_says_which_condition_gives_its_polynomials():
    equation = "(1-x^2) y'' - x y' + lambda y = 0"
    assert "neumann gives" in str(Problem(equation=equation))
    assert "neumann gives" not in str(Problem(equation=equation, bc="dirichlet"))
