"""The coefficients as floating-point functions, against values from math, mpmath and scipy."""

import builtins
import math
import re
import sys
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from mpsl import Problem
from mpsl.formulas.exact.algebra import VARIABLE, add, multiply, number
from mpsl.formulas.expression import Call, Sum
from mpsl.formulas.functions.calculus import derivative
from mpsl.formulas.size_limits import MAX_DEPTH
from mpsl.problem.float64.translate import to_function
from mpsl.problem.problem import equation_of

POINTS = [0.11, 0.3, 0.52, 0.89]
ELEMENTARY = {
    **{
        f"{name}(x)": getattr(math, name)
        for name in "exp log sin cos tan sinh cosh tanh atan asin acos asinh atanh erf sqrt".split()  # noqa: SIM905
    },
    "7/3": lambda x: 7 / 3,
    "x": lambda x: x,
    "-x": lambda x: -x,
    "-1/x^3-(x-2)^5": lambda x: -1 / x**3 - (x - 2) ** 5,
    "pi*x/(1+x)/(2+x)^(3/2)": lambda x: math.pi * x / (1 + x) / (2 + x) ** 1.5,
    "x^(-sqrt(2))+2^x": lambda x: x ** -math.sqrt(2) + 2**x,
    "cbrt(x-1/2)": lambda x: math.cbrt(x - 0.5),
    "floor(3x-2)^2+ceil(2x)": lambda x: math.floor(3 * x - 2) ** 2 + math.ceil(2 * x),
    "max(x,1/2)*sign(x-2/5)": lambda x: math.copysign(max(x, 0.5), x - 0.4),
    "sin(x)^2*(1+sin(x))": lambda x: math.sin(x) ** 2 * (1 + math.sin(x)),
}
SPECIAL = {
    "gamma(x+3)": lambda x: mpmath.gamma(x + 3),
    "besselj(1/3,30x)": lambda x: mpmath.besselj(mpmath.mpf(1) / 3, 30 * x),
    "besseli(2,x)": lambda x: mpmath.besseli(2, x),
    "bessely(1,x)": lambda x: mpmath.bessely(1, x),
    "besselk(1/2,x)": lambda x: mpmath.besselk(0.5, x),
    "airyai(-4x)+2*airybi(x)": lambda x: mpmath.airyai(-4 * x) + 2 * mpmath.airybi(x),
    "sn(3x,1/2)+2*cn(x,1/2)+4*dn(x,1/2)": lambda x: sum(
        c * mpmath.ellipfun(name, u, m=0.5) for c, name, u in ((1, "sn", 3 * x), (2, "cn", x), (4, "dn", x))
    ),
    "erf(x)": mpmath.erf,
}


def as_function(formula, interval="1/10,9/10", **options):
    return Problem(q=formula, interval=interval, **options).approx().q


def assert_values(function, points, expected):
    """Floats and arrays take different code, so both are tried."""
    for found in ([function(float(x)) for x in points], function(np.array(points))):
        np.testing.assert_allclose(found, [float(value) for value in expected], rtol=1e-12, atol=1e-15)


@pytest.mark.parametrize("formula", ELEMENTARY)
def test_elementary_formulas(formula):
    assert_values(as_function(formula), POINTS, list(map(ELEMENTARY[formula], POINTS)))


@pytest.mark.parametrize("formula", SPECIAL)
def test_special_functions_with_and_without_scipy(formula, monkeypatch):
    problem, expected = Problem(q=formula, interval="1/10,9/10"), list(map(SPECIAL[formula], POINTS))
    assert_values(problem.approx().q, POINTS, expected)
    monkeypatch.setitem(sys.modules, "scipy", None)
    assert_values(problem.approx().q, POINTS, expected)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("formula", "points", "expected"),
    [
        ("-1/x", [0, math.inf, math.nan], [-math.inf, 0, math.nan]),
        ("(1-x)^(-3/4)", [1, 2], [math.inf, math.nan]),
        ("log(x)+sqrt(x)", [0, -1], [-math.inf, math.nan]),
        ("1/cosh(x)^2+x^3", [1000, -1e200], [1e9, -math.inf]),
        ("floor(x)+sign(x)", [math.inf, math.nan, 0], [math.inf, math.nan, 0]),
        ("heaviside(x)*sqrt(x)+1", [-1, 4], [1, 3]),
        ("heaviside(x)*besselk(1/2,x)", [-1], [0]),
    ],
)
def test_points_without_a_value(formula, points, expected):
    assert_values(as_function(formula), points, expected)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("formula", "points", "reference"),
    [
        ("asinh(x)", [-1e8, 1e-10, 1e200], mpmath.asinh),
        ("3*asinh(2x-1)", [-1e8], lambda x: 3 * mpmath.asinh(2 * x - 1)),
        ("atanh(x/2)", [1e-10, -1.5], lambda x: mpmath.atanh(x / 2)),
        ("log1p(x^2)", [1e-10], lambda x: mpmath.log1p(x * x)),
        ("1/expm1(x)", [1e-10, 800], lambda x: 1 / mpmath.expm1(x)),
        ("(1-exp(-2x))/x", [1e-12], lambda x: -mpmath.expm1(-2 * x) / x),
        ("5*erfc(x)*exp(x^2)", [-2, 10], lambda x: 5 * mpmath.erfc(x) * mpmath.exp(x * x)),
        ("coth(x)", [800, -800], mpmath.coth),
        ("exp(abs(x))/(1+exp(abs(x)))", [-800, 1e6], lambda x: 1),
        ("log(cosh(x))", [800], lambda x: mpmath.log(mpmath.cosh(x))),
        ("exp(x)", [800], lambda x: math.inf),
        ("sinc(2x)", [0, 0.5], lambda x: mpmath.sinc(2 * x)),
        ("(1-cos(x))/x^2", [0], lambda x: 0.5),
        ("x*log(abs(x))", [0], lambda x: 0),
        ("sin(x)/abs(x)", [0], lambda x: math.nan),
        ("sin(x)/x^3", [0], lambda x: math.nan),
        ("cos(1/x)", [0], lambda x: math.nan),
    ],
)
def test_values_that_cancel_or_overflow_as_written(formula, points, reference):
    q, expected = as_function(formula), [float(reference(mpmath.mpf(x))) for x in points]
    for found in ([q(float(x)) for x in points], q(np.array(points))):
        np.testing.assert_allclose(found, expected, rtol=1e-13)


@pytest.mark.parametrize("formula", ["2", "x", "x^2"])
def test_what_goes_in_and_comes_out(formula):
    q, value = as_function(formula), 4 if formula == "x^2" else 2
    for x in (2.0, 2, np.float64(2), np.float32(2), np.int64(2), Fraction(2), mpmath.mpf(2), np.array(2.0)):
        assert type(q(x)) is np.float64 and q(x) == value
    grid = np.full((2, 3), 2.0)
    assert q(grid).tolist() == q(grid.tolist()).tolist() == [[value] * 3] * 2 and q([]).shape == (0,)
    q(grid)[0, 0] = 9
    assert grid[0, 0] == 2 and q(grid)[0, 0] == value


def test_tabulated_functions():
    xs, ys = [1000, 1001, 1003, 1004, 1007], [3, 1, 4, 1, 5]
    points = [1000, 1000.5, 1001, 1003.9, 1006]
    expected = {
        "linear": np.interp(points, xs, ys),
        "spline": CubicSpline(xs, ys)(points),
        "step": [3, 3, 1, 4, 1],
    }
    for kind, values in expected.items():
        q = as_function("V(x)", "1000,1007", data={"V": (xs, ys)}, interpolate=kind)
        assert_values(q, [*points, 999, 1008, math.nan], [*values, math.nan, math.nan, math.nan])


def test_slopes_and_values_beyond_the_data():
    xs, ys, points = [0, 1, 3, 4, 7], [3, 1, 4, 1, 5], np.array([-1, 0, 2, 7, 7.5])
    spline, options = CubicSpline(xs, ys), {"data": {"V": (xs, ys)}, "interpolate": "spline"}
    problem = Problem(q="V(x)", interval="-1,8", extrapolate="polynomial", **options)
    assert_values(problem.approx().q, points, spline(points))
    assert_values(to_function(derivative(equation_of(problem).formulas["q"])), points, spline(points, 1))
    q = as_function("V(x)", "-1,8", extrapolate="constant", **options)
    assert_values(q, [*points, -math.inf, math.inf], [*spline(points.clip(0, 7)), 3, 5])


@pytest.mark.slow
def test_the_largest_trees_compile():
    deep, expected = VARIABLE, 0.5
    for _ in range(MAX_DEPTH // 3):
        deep = Call("sin", add(multiply(number(2), Call("cos", deep)), number(1)))
        expected = math.sin(2 * math.cos(expected) + 1)
    assert_values(to_function(deep), [0.5], [expected])
    wide = Sum(tuple(Call("cos", multiply(number(n), VARIABLE)) for n in range(1, 401)))
    assert_values(to_function(wide), [0.5], [math.fsum(math.cos(n / 2) for n in range(1, 401))])


def test_no_text_of_the_user_is_compiled(monkeypatch):
    problem = Problem(
        q="quit*print(velocity)",
        var="velocity",
        set={"quit": 3},
        data={"print": ([-1, 1], [0, 2])},
        interpolate="linear",
    )
    sources, compile_ = [], compile
    monkeypatch.setattr(builtins, "compile", lambda *given: sources.append(given[0]) or compile_(*given))
    q = problem.approx().q
    monkeypatch.undo()
    assert q(0.5) == 4.5 and sources and not re.search("quit|print|velocity", " ".join(sources))
