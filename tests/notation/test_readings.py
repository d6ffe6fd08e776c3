"""Text with two readings, other tools' spellings, and the read-back."""

import json
import math
import random
import re
from fractions import Fraction

import mpmath
import pytest
import sympy

import mpsl
from mpsl import InputError, Problem
from mpsl.equation.analysis import analyse
from mpsl.equation.conditions.parse import ProblemParameters
from mpsl.formulas.decisions import compare, loose_ball
from mpsl.formulas.expression import Number
from mpsl.notation.constants import parse_constant, parse_constants
from mpsl.notation.lists import entries_of, spelt_out
from mpsl.notation.names import AmbiguityError
from mpsl.problem.problem import equation_of
from tests.commands import run

WAVES = "y''+lambda*y=0"


def meaning(equation):
    return equation.formulas, equation.left, equation.right, equation.coupling, equation.eigenvalue.power


def analysed(options, as_released):
    names = ProblemParameters(options.get("set"))
    names.as_released = as_released
    texts = {name: text for name, text in options.items() if name != "set"}
    defaults = {"interval": "1,2"} | ({} if "equation" in texts else {"q": "0", "p": "1", "w": "1"})
    return analyse(defaults | texts, names), names


# The options, the other reading as the refusal names it, and what the first release made of them.
TWO_READINGS = [
    ({"q": "e^-a(x-1)", "set": "a=2"}, "e^(-a*(x-1))", {"q": "exp(-2)*(x-1)"}),
    ({"q": "e^-2 x"}, "e^(-2*x)", {"q": "exp(-2)*x"}),
    ({"q": "e^(-1/2)x^2"}, "e^((-1/2)*x^2)", {"q": "exp(-1/2)*x^2"}),
    ({"q": "e^-x(1+x)"}, "e^(-x*(1+x))", {"q": "exp(-x)*(1+x)"}),
    ({"q": "2^-3abs(x)"}, "2^(-3*abs(x))", {"q": "abs(x)/8"}),
    ({"q": "x^n(n+1)", "set": "n=2"}, "x^(n*(n+1))", {"q": "3*x^2"}),
    ({"q": "x/1.5×10^3"}, "x/(1.5*10^3)", {"q": "x*2000/3"}),
    ({"q": "x^2·5"}, "x^2.5", {"q": "5*x^2"}),
    ({"q": "1.5 e-3"}, "1.5e-3", {"q": "1.5*exp(1)-3"}),
    ({"q": "a", "set": "a=1.5×10−3"}, "1.5e-3", {"q": "12"}),
    ({"q": "4.7(-3)"}, "a power of ten", {"q": "-14.1"}),
    ({"left": "y^(1)=0"}, "the derivative y'", {}),
    ({"q": "2e^-3"}, "2e-3", {"q": "2*exp(-3)"}),
    ({"q": "c^2(x)", "set": "c=3"}, "the value of c^2 at x", {"q": "9*x"}),
    ({"q": "c(2)", "set": "c=3"}, "the value of c at 2", {"q": "6"}),
    ({"q": "square(x+1)", "set": "square=3"}, "the function square", {"q": "3*(x+1)"}),
    ({"q": "e^2*e^-x", "set": "e=2"}, "exp(-x)", {"q": "4*2^(-x)"}),
    ({"q": "E*x+2E-1", "set": "E=3"}, "2*E-1", {"q": "3*x+0.2"}),
    ({"q": "x*X"}, "a parameter X", {"q": "x*x"}),
    ({"q": "r^2", "set": "R=5"}, "the variable or the parameter R", {"q": "25"}),
    ({"q": "a", "set": "a=4.7446(2)"}, "an uncertainty", {"q": "9.4892"}),
    ({"q": "a", "set": "a=2+-0.1"}, "an uncertainty", {"q": "1.9"}),
    ({"q": "(2 +- 0.1)*x"}, "an uncertainty", {"q": "1.9*x"}),
    ({"q": "a", "set": "a=(2+-0.1)/10"}, "an uncertainty", {"q": "0.19"}),
    ({"q": "a", "set": "a=1-3"}, "the range 1..3", {"q": "-2"}),
    ({"q": "a", "set": "a=0–pi"}, "linspace(0,pi,count)", {"q": "-pi"}),
    ({"q": "a", "set": "a=[1 -1]"}, "the list 1,-1", {"q": "0"}),
    ({"left": "q=0"}, "its flux", {}),
    ({"left": "Q(1)=0"}, "its flux", {}),
    ({"left": "h=0"}, "something else", {}),
    ({"left": "u'(1)=0", "right": "v(2)=0"}, "v could be", {"left": "y'=0"}),
    ({"left": "D(y)(1)=0", "set": "D=1"}, "the derivative y'", {}),
    ({"equation": "R''+lambda*R=0", "left": "u(1)=0"}, "the unknown R", {"equation": WAVES}),
    ({"equation": "y''+lambda*y+Lambda*y=0"}, "a parameter", {"equation": "y''+2*lambda*y=0"}),
    ({"equation": "y''+y/2lambda=0"}, "y/(2*lambda)", {"equation": "y''+lambda*y/2=0"}),
    ({"equation": "y''+lambda(x)*y=0"}, "the value of lambda", {"equation": "y''+lambda*x*y=0"}),
    ({"equation": "(y')'(2x)+lambda*y=0"}, "an argument", {"equation": "2*x*y''+lambda*y=0"}),
    ({"equation": "y''+d/dx(x) dy/dx+lambda*y=0"}, "d/dx(a*b)", {"equation": "y''+y'+lambda*y=0"}),
]
# The options, what they mean, and what the first release made of them.
CORRECTED = [
    (
        {"left": "(py')(1)=2y(1)", "right": "(y')(2)=y"},
        {"left": "py'=2*y", "right": "y'=y"},
        {"left": "py'=2*y", "right": "2*y'=y"},
    ),
    ({"left": "ẏ(1)=0"}, {"left": "y'=0"}, {}),
    (
        {"equation": "(x y')'(x)+lambda y=0"},
        {"equation": "(x*y')'+lambda*y=0"},
        {"equation": "x*(x*y')'+lambda*y=0"},
    ),
    ({"equation": "y'' (x)+lambda y=0"}, {"equation": WAVES}, {"equation": "x*y''+lambda*y=0"}),
]


@pytest.mark.parametrize(("options", "other", "released"), TWO_READINGS, ids=lambda x: str(x)[:40])
def test_two_readings_are_refused_but_stored_text_keeps_its_own(options, other, released):
    with pytest.raises(AmbiguityError) as caught:
        analysed(options, as_released=False)
    assert other in str(caught.value)
    stored, names = analysed(options, as_released=True)
    assert meaning(stored) == meaning(analysed(released, as_released=False)[0])
    assert names.differs_from_release and any("as stored" in remark for remark in names.remarks)


@pytest.mark.parametrize(("options", "meant", "released"), CORRECTED, ids=lambda x: str(x)[:40])
def test_a_corrected_reading_is_known_to_differ(options, meant, released):
    for as_released, plain in ((False, meant), (True, released)):
        found, names = analysed(options, as_released)
        assert meaning(found) == meaning(analysed(plain, as_released=False)[0]) and names.differs_from_release


@pytest.mark.parametrize(
    ("options", "plain"),
    [
        ({"q": "x^2(3-x)"}, "x^2*(3-x)"),
        ({"q": "a^2(1-x)+x^a(3-x)^a", "set": "a=3"}, "9*(1-x)+x^3*(3-x)^3"),
        ({"q": "e^-x sin(x)+e^-x/x"}, "exp(-x)*sin(x)+exp(-x)/x"),
        ({"q": "e**-2*x+x**1/2+x/1.5*10**3"}, "exp(-2)*x+x/2+2000*x/3"),
        ({"q": "x+-0.1+1.5×10^3(x+1)"}, "x-0.1+1500*(x+1)"),
        ({"q": "a*x+b", "set": "a=1-1e-6,b=pi-1"}, "0.999999*x+(pi-1)"),
        ({"q": "E*x+a", "set": "E=2E-1,a=1.5E-3"}, "0.2*x+0.0015"),
        ({"q": "2*r*x", "set": "R=5"}, "10*x"),
        ({"q": "z/r", "set": "Z=2"}, "2/x"),
        ({"q": "Z/z", "set": "Z=2"}, "2/x"),
        ({"q": "Delta*delta(x-3/2)", "set": "Delta=2"}, "2*delta(x-3/2)"),
        ({"q": "dV/dx*x", "set": "dV=6,dx=2"}, "3*x"),
        ({"q": "sin^2(2x)+sech²(x)"}, "sin(2*x)^2+sech(x)^2"),
    ],
    ids=str,
)
def test_text_with_one_reading_is_read(options, plain):
    found, names = analysed(options, as_released=False)
    assert meaning(found) == meaning(analysed({"q": plain}, as_released=False)[0])
    assert not names.differs_from_release


@pytest.mark.parametrize(
    ("options", "plain", "shown"),
    [
        ({"q": "e^x/2"}, "exp(x)/2", "read as (e^x)/2"),
        ({"q": "e^-2*x"}, "exp(-2)*x", "read as e^(-2)*x"),
        ({"q": "e^-x^2/2"}, "exp(-x**2)/2", "read as e^(-x^2)/2"),
        ({"q": "x^1/2+x^3/2+x^2/2"}, "x/2+x**3/2+x**2/2", "read as (x^1)/2+(x^3)/2+x^2/2"),
        ({"q": "1+x/1.5*10^3"}, "1+x*2000/3", "read as 1+(x/1.5)*10^3"),
        ({"q": "2*10-3"}, "17", "2*10-3 is a difference"),
        ({"q": "(2+-0.1)*x"}, "1.9*x", "read as (2+(-0.1))*x"),
        ({"q": "x^2(1-a)", "set": "a=1-0.25"}, "x**2/4", "read as x^2*(1-a)"),
        ({"q": "(1-x)(x)"}, "(1-x)*x", "read as (1-x)*(x)"),
        ({"left": "u(1)=0", "right": "y(2)=0"}, "0", "u is the unknown"),
        ({"equation": WAVES, "left": "u(1)=0"}, "0", "u is the unknown"),
    ],
    ids=str,
)
def test_released_text_keeps_its_standard_meaning_and_is_read_back(options, plain, shown):
    found, names = analysed(options, as_released=False)
    assert meaning(found) == meaning(analysed({"q": plain}, as_released=False)[0])
    assert not names.differs_from_release and shown in "; ".join(names.remarks)


@pytest.mark.slow
def test_text_whose_every_operator_is_written_has_the_value_that_python_gives_it():
    rng, atoms = random.Random(0), {"e": math.e, "a": 3.0, "1": 1.0, "2": 2.0, "1.5": 1.5, "10": 10.0}
    operators = ["+", "-", "*", "/", "*-", "/-", "+-"]
    for _ in range(300):
        powers = [rng.choice(list(atoms)) + rng.choice(["", "^1", "^-2", "^a", "^-a"]) for _ in range(4)]
        text = powers[0] + "".join(rng.choice(operators) + power for power in powers[1:])
        found = float(loose_ball(parse_constant(text, "c", {"a": 3})))
        assert found == pytest.approx(eval(text.replace("^", "**"), dict(atoms)), rel=1e-9, abs=1e-9), text


@pytest.mark.slow
@pytest.mark.parametrize(
    "equation",
    [
        "u_xx+λu=0",
        "ÿ+lambda*y=0",
        "(d^2/dx^2+lambda)psi=0",
        "(d/dx+1)(d/dx-1)y+(1+lambda)y=0",
        "d/dx d/dx y+lambda y=0",
        "d^2 y/d x^2+lambda y=0",
        "d^2y/(du^2)+lambda y=0",
        "diff(diff(T(t)))+lambda*T(t)=0",
        "Eq(Derivative(y(x), (x, 2)), -lambda*y(x))",
        "y''+s y=0",
        '-ψ"=Eψ',
        "E_z''+k_x E_z=0",
        "d^2E/dx^2+lambda E=0",
        "diff(E(z),z,2)+lambda E(z)=0",
        "d^2Gamma/dx^2+a Gamma=0",
        "-½y''=½ lambda y",
    ],
)
def test_each_spelling_of_one_equation(equation):
    assert str(mpsl.solve(Problem(equation=equation, interval="0,pi"), 3, 6)[3]) == "9.00000"


@pytest.mark.parametrize(
    ("equation", "name", "power"),
    [
        ("y''+(omega/2)^2 y=0", "omega", 2),
        ("c^2 y''+y=0", "c", -2),
        ("(lambda y')'+y=0", "lambda", -1),
        ("y''+sqrt(E) y=0", "E", Fraction(1, 2)),
        ("y''+E^-x y+gamma^2 y=0", "gamma", 2),
        ("y''(t)+s t y(t)=0", "s", 1),
    ],
)
def test_the_eigenvalue_and_its_power(equation, name, power):
    found = equation_of(Problem(equation=equation, interval="1,2")).eigenvalue
    assert (found.name, found.power) == (name, power)


def test_a_derivative_of_a_table_keeps_the_chain_rule():
    table = {"data": {"rho": ([0, 4], [1, 9])}, "interpolate": "linear", "interval": "0,1"}
    for equation, weight in (
        ("-y''=lambda drho/dz y", 2),
        ("-y''=lambda rho'(2z) y", 2),
        ("-y''=lambda diff(rho(2z),z) y", 4),
    ):
        level = mpsl.solve(Problem(equation=equation, **table), 1, 12)[1]
        assert float(level) == pytest.approx(float(mpmath.pi**2 / weight), rel=1e-11)


@pytest.mark.parametrize(
    ("left", "right"), [("dE/dx=0", "E=0"), ("dx(E)(x='left')=0", 'E(x="right") = 0')], ids=str
)
def test_conditions_on_a_field(left, right):
    found = equation_of(Problem(equation="E''+lambda E=0", left=left, right=right))
    assert meaning(found) == meaning(equation_of(Problem(left="neumann")))


@pytest.mark.parametrize(
    ("equation", "remedy"),
    [
        ("y''+(2E-1-x^2)y=0", "write 2*E-1"),
        ("((1-x^2)y')'+n(n+1)y=0", "write lambda"),
        (r"\frac{d^2y}{dx^2}+\lambda y=0", "LaTeX is not read"),
        ("@(x,u) -diff(u,2)=lambda*u", "leave out the @(x)"),
        ("D2y+k^2*y=0", "write the second one as y''"),
    ],
)
def test_a_refused_equation_names_a_remedy(equation, remedy):
    with pytest.raises(InputError, match=re.escape(remedy)):
        Problem(equation=equation)


def test_sympy_conditions():
    x, y = sympy.Symbol("x"), sympy.Function("y")
    slope = y(x).diff(x)
    typed = Problem(
        left=sympy.Eq(slope.subs(x, 0), 2 * y(0)),
        right=slope.subs(x, sympy.pi),
        interval=sympy.Interval(0, sympy.pi),
    )
    assert meaning(equation_of(typed)) == meaning(
        equation_of(Problem(left="y'=2*y", right="y'=0", interval="0,pi"))
    )


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("log(8,2)+Log[2,32]", 8),
        ("np.square(3)+np.reciprocal(4)+exp2(3)+factorial(4)", 41.25),
        ("acot(-2)+ArcCot[0]", mpmath.acot(-2) + mpmath.pi / 2),
        ("asec(3)+2acsc(-3)", mpmath.asec(3) + 2 * mpmath.acsc(-3)),
        ("acoth(3)+2asech(1/3)+4acsch(-2)", mpmath.acoth(3) + 2 * mpmath.acosh(3) + 4 * mpmath.acsch(-2)),
        (
            "expit(1)+cosec(1)+2cosech(1)+radians(90)",
            mpmath.sigmoid(1) + mpmath.csc(1) + 2 * mpmath.csch(1) + mpmath.pi / 2,
        ),
    ],
)
def test_more_functions(text, value):
    assert float(loose_ball(parse_constant(text, "c"))) == pytest.approx(float(value), rel=1e-12)


@pytest.mark.parametrize("q", ["log(2,x)", "arccot(x)", "sin^-1(x)", "sin^2(x)^3", "diff(x^2)"])
def test_functions_on_which_tools_differ_are_refused(q):
    with pytest.raises(InputError):
        Problem(q=q, interval="2,3")


@pytest.mark.parametrize(
    ("text", "entries"),
    [
        ("[-2 -1]", ["-2", "-1"]),
        ("[0 pi / 2]", ["0", "pi / 2"]),
        ("[2 - 1]", ["[2 - 1]"]),
        ("[-Inf Inf]", ["-Inf", "Inf"]),
        ("[0;max(1, 2)]", ["0", "max(1, 2)"]),
        ("(0,1]", ["0", "1"]),
        ("(1,2)*(3,4)", ["(1,2)*(3,4)"]),
    ],
)
def test_lists(text, entries):
    assert entries_of(text) == entries


def test_sweeps_and_points():
    assert spelt_out("[1, 3..4]", "r") == ["1", "3", "4"] and spelt_out("[1 -1]", "r") == ["1", "-1"]
    middle = spelt_out("linspace(2E,4E,3)", "a")[1]
    assert compare(parse_constant(middle, "a", {"E": 5}), Number(Fraction(15))) == 0
    assert [x.value for _, x in parse_constants("linspace(0,1,num=3),[2 3]", "at")] == [0, 0.5, 1, 2, 3]
    swept = json.loads(
        run("solve", "mathieu", "--set", "r=[1,2]", "-k", 1, "--digits", 5, "--format", "json").out
    )
    assert [spectrum["problem"]["set"]["r"] for spectrum in swept["spectra"]] == ["1", "2"]
    for arguments, cause in (
        (("solve", "mathieu", "--set", "r=1,000"), "one number or two"),
        (("describe", "mathieu", "--set", "r=[1,2]"), "several values"),
        (("eigenfunction", "mathieu", "--at", "1-3"), "the range 1..3"),
    ):
        assert cause in run(*arguments).err


@pytest.mark.parametrize(
    ("options", "shown"),
    [
        ({"q": "6 sech(2x)^2"}, "is read as 6*sech(2*x)^2"),
        ({"q": "e^-x^2 sin(x)"}, "is read as e^(-x^2)*sin(x)"),
        ({"q": "-e^2/r"}, "e is Euler's number"),
        ({"q": "E^2"}, "E is Euler's number"),
        ({"q": "A*x", "set": "a=2pi"}, "A is the parameter a; a is read as 2*pi"),
        ({"equation": "-d/dx(x dy/dx)=lambda y"}, "the equation is read as -(x*y')' = lambda*y"),
        ({"left": "(y+2py')(1)=0"}, "left is read as (y(1)+2*py'(1)) = 0"),
        ({"left": "u(1)=0"}, "u is the unknown"),
    ],
)
def test_the_first_line_reads_back_what_was_supplied(options, shown):
    assert shown in str(Problem(interval="1,2", **options))


def test_plain_text_is_not_read_back():
    assert str(Problem(q="2*x^-1+e^x", interval="1,2", left="y'=y")).count(";") == 2


@pytest.mark.parametrize(
    ("options", "conditions"),
    [
        ({"p": "2", "left": "y'=y", "right": "5,8"}, ["-y(0) + (1/2) py'(0) = 0", "5 y(1) + 8 py'(1) = 0"]),
        ({"left": "neumann", "right": "y'=2*lambda*y"}, ["py'(0) = 0", "py'(1) - 2 lambda y(1) = 0"]),
        ({"q": "1/x^2"}, ["y(1) = 0"]),
        ({"bc": "antiperiodic"}, ["y(1) = -y(0)", "py'(1) = -py'(0)"]),
        ({"bc": "coupled(2,1,3,2)"}, ["y(1) = 2 y(0) + py'(0)", "py'(1) = 3 y(0) + 2 py'(0)"]),
    ],
)
def test_describe_shows_each_condition_in_y_and_the_flux(options, conditions):
    described = mpsl.describe(Problem(interval="0,1", **options))
    assert described.to_dict()["conditions"] == conditions and " and ".join(conditions) in str(described)


def test_describe_names_functions_as_a_user_does():
    q = "airyai(x)+airybi(x)+3*besselj(1,2*x)+besseli(1/2,x)+besselj(0,2)+bessely(0,x)+besselk(2,x)"
    q += "+besselj(1,x)*besselj(2,x)/besselj(3,x)"
    q += "+gamma(x)+1/gamma(x)+cn(x,1/2)+ellipk(1/3)"
    assert Problem(equation=f"-y''+({q})*y=lambda*y", interval="1,2").q == q


@pytest.mark.parametrize(
    ("equation", "interval", "pqw"),
    [
        ("-1/r^2 d/dr(r^2 dT/dr) - 2/r T = lambda T", "0,inf", ("r^2", "-2*r", "r^2")),
        ("r^2 R'' + r R' + (k^2 r^2 - 1) R = 0", "0,1", ("r", "1/r", "r")),
        ("T'' + T'/r + lambda (1-r^2) T = 0", "-1,0", ("-r", "0", "-r*(1-r^2)")),
        ("x y'' + (1-x) y' + n y = 0", "0,inf", ("x*exp(-x)", "0", "exp(-x)")),
        ("u'' + (4 + 6 sech(x)^2 - b^2) u = 0", "0,1", ("1", "-6/cosh(x)^2-4", "1")),
        ("-y'' + sqrt(x^2)*x*y = lambda y", "-1,1", ("1", "(x^2)^(1/2)*x", "1")),
    ],
)
def test_the_coefficients_of_an_equation_are_shown_plainly(equation, interval, pqw):
    problem = Problem(equation=equation, interval=interval)
    assert (problem.p, problem.q, problem.w) == pqw


def test_a_coupling_that_an_integrating_factor_would_change_is_refused():
    options = {"equation": "y''+sin(x)*y'+lambda*y=0", "interval": "0,2*pi"}
    with pytest.raises(AmbiguityError, match="y' or the flux"):
        Problem(bc="coupled(1,0,3,1)", **options)
    assert equation_of(Problem(bc="coupled(2,0,0,1/2)", **options)).coupling


def test_a_far_pole_of_the_integrating_factor_is_named_as_the_cause():
    with pytest.raises(InputError, match="singular point or a jump inside"):
        Problem(equation="y''+y'/(x-50)+(lambda-x^2)y=0", interval="0,inf")
