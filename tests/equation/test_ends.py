"""The kind of each end, its conditions and its continuum, as `describe` reports them."""

import json
import pickle
from fractions import Fraction

import mpmath
import pytest

import mpsl
from mpsl import Problem, UnsupportedError
from mpsl.problem.problem import equation_of
from tests.commands import run
from tests.reference import assert_encloses, exact

REGULAR, CIRCLE, POINT = "regular", "limit-circle", "limit-point"


@pytest.mark.parametrize(
    ("options", "kind"),
    [
        ({"q": "log(x)/sqrt(x)"}, REGULAR),
        ({"q": "exp(-1/x)/x^5"}, REGULAR),
        ({"q": "1/x-1/sin(x)"}, REGULAR),
        ({"q": "1/x-1.0000000000000000000001/sin(x)"}, CIRCLE),
        ({"q": "x^-1.0000000000000000000001"}, CIRCLE),
        ({"q": "(sin(x)+1e-300)/x^(3/2)"}, CIRCLE),
        ({"q": "sin(sqrt(x))/x^(3/2)"}, CIRCLE),
        ({"q": "0.7499999/x^2"}, CIRCLE),
        ({"q": "0.75/x^2"}, POINT),
        ({"q": "x^-2.01"}, POINT),
        ({"p": "x", "w": "x"}, CIRCLE),
        ({"p": "x^4", "w": "x^2"}, POINT),
        ({"q": "(3/4+1/log(x/2))/x^2"}, "singular"),
        ({"q": "(2+sqrt(2))/x^2", "w": "x^(2*sqrt(2)-1)"}, "singular"),
    ],
    ids=str,
)
def test_weyls_alternative(options, kind):
    ends = mpsl.describe(Problem(interval="0,1", **options)).ends
    assert ends["left"] == {"kind": kind, "condition": "dirichlet" if kind == REGULAR else "principal"}
    assert ends["right"] == {"kind": REGULAR, "condition": "dirichlet"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "start", "count"),
    [
        ({"q": "x^2-1e6*x"}, None, None),
        ({"w": "1/x^3"}, None, None),
        ({"q": "1/x"}, "0", 0),
        ({"q": "3*tanh(x)", "w": "2", "left": "y'=y"}, "1.5", 0),
        ({"q": "5/x^2", "w": "2/x^2"}, "2.625", 0),
        ({"p": "exp(x)", "w": "exp(x)"}, "0.25", 0),
        ({"q": "-1/(4*x^2)"}, "0", 0),
        ({"q": "-0.2500001/x^2"}, "0", "infinite"),
        ({"q": "-1/(4*x^2)-0.26/(x*log(x))^2", "interval": "2,inf"}, "0", "infinite"),
        ({"q": "-1/(4*x^2)-0.24/(x*log(x))^2", "interval": "2,inf"}, "0", None),
        ({"q": "1-1/sqrt(1+x^2)-(1-tanh(x))/4", "interval": "-inf,inf"}, "0.5", "infinite"),
        ({"q": "heaviside(x-1)*(1-1/sqrt(1+x^2))", "interval": "-inf,inf"}, "0", 0),
    ],
    ids=str,
)
def test_the_start_of_the_continuum_and_the_count_below_it(options, start, count):
    continuum = mpsl.describe(Problem(**{"interval": "1,inf"} | options)).continuum
    assert (continuum is None) == (start is None)
    if start:
        assert_encloses(continuum["from"], exact(start), 30)
        assert continuum["count"] == count


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"q": "-0.2500001/x^2", "interval": "0,1"}, "oscillate without end at the left end x = 0"),
        ({"q": "-x^-2.01", "interval": "0,1"}, "unbounded below"),
        ({"q": "x^2-exp(x/100)"}, "oscillate without end as x tends to inf"),
        ({"q": "x^3"}, "oscillate without end as x tends to -inf"),
        ({"p": "x", "q": "-1/(x*log(x))", "w": "1/(x*log(x))", "interval": "2,inf"}, "on the border"),
        ({"q": "cos(x)"}, "start of the continuum is unknown"),
        ({"q": "x^2*(1+2*sin(x))"}, "not proved to keep one sign"),
        ({"w": "1-exp(x-1000)"}, "w is not positive"),
        ({"q": "sqrt(1e9-x^2)"}, "complex"),
        ({"q": "1/(x-1e9)"}, "pole at x = 1000000000"),
    ],
    ids=str,
)
def test_refusals(options, cause):
    with pytest.raises(mpsl.InputError, match=cause):
        Problem(**{"interval": "-inf,inf"} | options)


@pytest.mark.parametrize(
    ("name", "met", "unmet"),
    [
        ("hydrogen", ["y=0", "dirichlet", "Friedrichs", "bounded"], ["neumann", "y'=y"]),
        ("bessel", ["y'=0", "neumann", "principal"], ["y=0", "y'=y"]),
        ("legendre", ["py'=0", "bounded"], ["y=0", "y'=0"]),
        ("harmonic", ["y=0", "y'(-inf)=3y(-inf)", "decaying"], []),
        ("pryce-43", ["y=0"], ["y'=0"]),
    ],
)
def test_a_condition_at_a_singular_end_must_be_met(name, met, unmet):
    for condition in met:
        assert mpsl.describe(Problem.load(name, left=condition)).ends["left"]["condition"] == "principal"
    for condition in unmet:
        with pytest.raises(UnsupportedError, match="Leave the condition out"):
            Problem.load(name, left=condition)


@pytest.mark.slow
def test_a_limit_that_cannot_be_decided_does_not_stop_the_solver():
    # The principal solution goes like x, but its exponent is found as a nested root.
    options = {"p": "x^sqrt(2)", "q": "sqrt(2)*x^(sqrt(2)-2)", "w": "x^sqrt(2)", "interval": "0,1"}
    with mpmath.workdps(50):
        truth = exact(str(mpmath.besseljzero((1 + mpmath.sqrt(2)) / 2, 1) ** 2))
    for left in ("principal", "y=0"):
        assert_encloses(mpsl.solve(Problem(**options, left=left), 1, 20)[1], truth, 20)
    with pytest.raises(UnsupportedError, match="not proved to meet"):
        Problem(**options, left="y'=0")


@pytest.mark.slow
def test_an_undecided_slope_meets_no_condition():
    # w is x^sqrt(2) in disguise, so y' has a limit that is not zero.
    with pytest.raises(UnsupportedError, match="not proved to meet"):
        Problem(p="x^(1+sqrt(2))", w="x^(sqrt(3+2*sqrt(2))-1)", interval="0,1", left="y'=0")


@pytest.mark.slow
def test_an_undecided_rate_of_decay_gives_way_to_a_smaller_one():
    # w is x in disguise, so y is a multiple of J₁(2√(λx))/√x.
    problem = Problem(p="x^2", w="x^(sqrt(3+2*sqrt(2))-sqrt(2))", interval="0,1")
    assert equation_of(problem).open_ends[0].tail.decay_rate(False) == Fraction(1, 4)
    with mpmath.workdps(50):
        zero = mpmath.besseljzero(1, 1)
        eigenvalue, at_end = exact(str(zero**2 / 4)), exact(str(zero / 2 / abs(mpmath.besselj(0, zero))))
    assert_encloses(mpsl.solve(problem, 1, 20)[1], eigenvalue, 20)
    assert_encloses(mpsl.eigenfunctions(problem, 1, 10, at="0")[1](0), at_end, 10)


@pytest.mark.parametrize("end", ["inf", "+inf", "oo", "Infinity", "∞", float("inf")])
def test_spellings_of_infinity(end):
    assert mpsl.describe(Problem(q="x", interval=(0, end))).ends["right"]["kind"] == POINT


def test_a_parameter_may_be_an_infinite_end():
    assert mpsl.describe(Problem(q="x^2", interval="-L,L", set={"L": "inf"})).ends["left"]["kind"] == POINT
    with pytest.raises(mpsl.InputError, match="not a finite number"):
        Problem(q="x^2/L", interval="0,L", set={"L": "inf"})


def test_a_condition_that_was_left_out_follows_the_problem():
    legendre = Problem().replace(p="1-x^2")
    assert (legendre.left, legendre.replace(p="1").left) == ("principal", "dirichlet")
    assert pickle.loads(pickle.dumps(legendre)) == legendre == Problem(**legendre.to_dict())


def test_describe_as_json():
    status, out, _ = run("describe", "--q", "-heaviside(1/3-x)", "--interval", "0,inf", "--format", "json")
    document = json.loads(out)
    assert status == 0 and list(document) == [
        "format",
        "problem",
        "breaks",
        "conditions",
        "continuum",
        "ends",
    ]
    assert (document["breaks"], document["continuum"]) == (
        ["1/3"],
        {"from": {"mid": "0", "rad": "0"}, "count": 0},
    )
    steps = mpsl.describe("pryce-53")
    assert steps.endless_breaks and pickle.loads(pickle.dumps(steps)) == steps
