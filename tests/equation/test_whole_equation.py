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
        ("y'' + lambda^2 y = 0", {}, "first power"),
        ("y'' + lambda y' = 0", {}, "factor of the unknown itself"),
        ("-psi'' = E psi", {}, "eigenvalue is missing"),
        ("u'' + v' = lambda u", {}, "exactly one name"),
        ("-y'' = lambda y", {"q": "x"}, "either a whole equation"),
        ("y'' + y' + lambda y = 0", {"bc": "periodic"}, "y' or the flux"),
        ("y'' + y' + lambda y = 0", {"left": "1,2"}, "y' or to the flux"),
        ("y'' - x^-1 y = lambda y", {"interval": "0,inf"}, "write -lambda for lambda"),
    ],
)
def test_refusals(equation, options, cause):
    with pytest.raises(InputError, match=cause):
        Problem(equation=equation, **options)
