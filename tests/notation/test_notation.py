"""Problems as people type them."""

import decimal
import json
from fractions import Fraction

import mpmath
import pytest
import sympy

import mpsl
from mpsl import InputError, Problem
from mpsl.formulas.expression import Number
from mpsl.notation.constants import parse_constant
from tests.commands import finish, run, start
from tests.reference import DATA, assert_rounds_to

TYPED = json.loads((DATA / "typed" / "typed.json").read_text())


@pytest.mark.slow
@pytest.mark.parametrize("entry", TYPED, ids=lambda entry: " ".join(entry["arguments"])[:40])
def test_typed_input_gives_its_value_or_is_refused(entry, monkeypatch):
    monkeypatch.chdir(DATA / "typed")
    status, out, err = run("solve", *entry["arguments"], "-k", entry.get("k", 1), "--format", "json")
    assert status == entry.get("exit", 0), err
    if not status:
        ball = json.loads(out)["eigenvalues"][0]["lambda"]
        assert_rounds_to(mpsl.Ball(ball["mid"], ball["rad"]), entry["lambda"])


@pytest.mark.parametrize(
    ("text", "exact"),
    [
        ("2(3+1)", 8),
        ("l(l+1)", 6),
        ("3l^2", 12),
        ("-2l l", -8),
        ("1/(2l)", "1/4"),
        ("(1<l<3) + (1<l<2) + (1<l<=2)", 2),
        ("(l==2) + 2(l!=2) + 4(l~=3)", 5),
        ("(l>3 or l>1 and l>0) + 2(not l>1)", 1),
        ("mod(-1,3) + 10rem(-1,3) + 100(-1%3)", 192),
        ("floor(-1/2) + 10Ceiling[1/2]", 9),
        ("UnitStep[0] + 10np.heaviside(0,3)", 31),
        ("1 if l<0 else 2 if l<3 else 3", 2),
        ("Piecewise[{{1, l>0}, {2, l>1}}] + Piecewise[{{7, l<0}}]", 1),
        ("np.clip(5,0,l)", 2),
        ("1.5*^2", 150),
        ("2·10^3", 2000),
        ("gamma(5) + sinc(0) + besselj(0,0)", 26),
        ("sn(ellipk(1/3),1/3) + cn(2ellipk(1/3),1/3)", 0),
    ],
)
def test_each_notation_has_its_exact_meaning(text, exact):
    assert parse_constant(text, "c", {"l": 2}) == Number(Fraction(exact))


@pytest.mark.parametrize(
    ("options", "readings"),
    [
        ({"p": "hbar^2/2m", "set": "hbar=1,m=2"}, ["hbar^2/(2*m)", "(hbar^2/2)*m"]),
        ({"q": "0·5"}, ["0.5", "0*5"]),
        ({"q": "2d-3", "set": "d=3"}, ["2e-3", "2*d-3"]),
        ({"q": "r*z"}, ["r or z"]),
        ({"q": "a(x)", "set": "a=3"}, ["a function", "the parameter times"]),
    ],
)
def test_an_ambiguity_is_refused_with_both_readings(options, readings):
    with pytest.raises(InputError) as caught:
        Problem(**options)
    assert all(reading in str(caught.value) for reading in readings)


@pytest.mark.parametrize(
    ("options", "remark"),
    [
        ({"q": "phi^2"}, "variable: phi"),
        ({"q": "u^2", "var": "u"}, "variable: u"),
        ({"q": "E*x"}, "E is Euler's number"),
        ({"q": "np.sinc(x)"}, "sin(pi*u)/(pi*u)"),
    ],
)
def test_the_first_line_shows_what_was_inferred(options, remark):
    assert remark in str(mpsl.solve(Problem(**options), 1, 5)).splitlines()[0]


def test_no_hint_makes_the_potential_constant():
    with pytest.raises(InputError, match="If it is the variable, give --var u"):
        Problem(q="u^2")


def test_an_mpf_keeps_all_its_digits():
    with mpmath.workdps(50):
        assert parse_constant(1 + mpmath.mpf(2) ** -30, "c").value == 1 + Fraction(1, 2**30)
        assert parse_constant(mpmath.mpf("0.1"), "c").value == Fraction(1, 10)
    with mpmath.workdps(5000):
        assert abs(parse_constant(mpmath.mpf(1) / 3, "c").value - Fraction(1, 3)) < Fraction(1, 10**4999)


@pytest.mark.slow
def test_the_default_decimal_context_does_not_leak_in():
    arguments = ("solve", "--q", "1e40*x", "-k", "1", "--digits", "12")
    changed = "import decimal; c = decimal.DefaultContext; c.clamp, c.prec, c.capitals, c.Emax = 1, 3, 0, 50"
    changed += "; c.rounding = 'ROUND_UP'; c.traps[decimal.Inexact] = True"
    assert finish(start(*arguments, before=changed)) == run(*arguments)
    with decimal.localcontext(prec=2, clamp=1, Emax=50):
        narrow = run(*arguments)
    assert narrow == run(*arguments)


@pytest.mark.slow
def test_sympy_expressions():
    r, lam, y = sympy.Symbol("r"), sympy.Symbol("lambda"), sympy.Function("y")
    q = sympy.Piecewise((r**2 / 3, (r > 0) & (r < sympy.Rational(1, 2))), (sympy.Abs(r) * sympy.E, True))
    assert mpsl.solve(Problem(q=q), 1)[1] == mpsl.solve(Problem(q="where(0<x<1/2,x^2/3,e*abs(x))"), 1)[1]
    equation = sympy.Eq(-y(r).diff(r, 2) - 2 / r * y(r).diff(r), lam * y(r))
    assert_rounds_to(mpsl.solve(Problem(equation=equation, interval=(0, sympy.pi)), 2)[2], "4." + "0" * 28)


def assert_same_level(options, other):
    finer = mpsl.solve(Problem(interval="1,2", **other), 1, 30)[1]
    assert_rounds_to(finer, str(mpsl.solve(Problem(interval="1,2", **options), 1, 20)[1]))


def test_sympy_objects_keep_their_meaning():
    x, lam, y = sympy.Symbol("x"), sympy.Symbol("lamda"), sympy.Function("y")
    assert_same_level({"q": sympy.jn(1, x)}, {"q": "sin(x)/x^2-cos(x)/x"})
    assert_same_level({"q": sympy.yn(0, x)}, {"q": "-cos(x)/x"})
    energy = sympy.Symbol("E")
    assert_same_level({"q": sympy.E * x + energy, "set": {energy: 2}}, {"q": "exp(1)*x+2"})
    flux = sympy.Derivative(x * y(x).diff(x), x)
    assert_same_level({"equation": sympy.Eq(flux, -lam * y(x))}, {"p": "x"})
    with pytest.raises(InputError, match="unknown function 'y'"):
        Problem(q=y(x))
    for refused, message in (
        (sympy.jn(0, -sympy.Symbol("x", positive=True)), "complex"),
        (sympy.Piecewise((5, sympy.Xor(x > 0, x > 1.5)), (0, True)), "Xor"),
        (sympy.Derivative(y(x), (x, energy)), "order of a derivative"),
    ):
        with pytest.raises(InputError, match=message):
            Problem(q=refused, interval="1,2")


@pytest.mark.parametrize(
    "options",
    [
        {"q": "jn(1,x)"},
        {"q": "sympy.yn(1,x+2)"},
        {"q": "x.^2.^3"},
        {"q": "e^πx"},
        {"q": "where((x>0) ^ (x>1/2), 5, 0)"},
        {"q": "d*x", "set": "d=3", "left": "y'=(2d-1)*y"},
    ],
)
def test_what_two_languages_read_differently_is_refused(options):
    with pytest.raises(InputError, match="could be"):
        Problem(**options)


def test_a_root_that_is_added_twice_is_no_asinh():
    assert_same_level({"q": "log(x+2*max(sqrt(1+x^2),1))"}, {"q": "log(x+2*sqrt(1+x^2))"})


def test_a_very_long_number_may_stand_in_a_special_function_or_a_root():
    assert_same_level({"q": "besselj(10^-5000,x)+abs(cos(x)+1-x+10^-5000)"}, {"q": "j0(x)+abs(cos(x)+1-x)"})
