import random

import pytest
from flint import arb

from mpsl import InputError, Problem, UnsupportedError, problems, solve
from mpsl.arithmetic.precision import working_precision
from mpsl.equation.equation import Term
from mpsl.formulas.expression import ONE, ZERO, Quotient, children
from tests.formulas.helpers import assert_terms_sum_to, exponents, fractions, pieces_of
from tests.reference import TRUE_EIGENVALUES, assert_encloses


@pytest.mark.slow
@pytest.mark.parametrize("options", [entry["problem"] for entry in TRUE_EIGENVALUES])
def test_reference_problems_keep_their_values(options):
    pieces = pieces_of(**options)
    assert_terms_sum_to(options.get("q", "0"), pieces)
    assert_terms_sum_to(options.get("w", "1"), pieces, "w")
    assert_terms_sum_to(f"1/({options.get('p', '1')})", pieces, "inverse_p")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("q", "interval", "expected"),
    [
        (problems()["paper-q2-nd"].q, "-1,1", ["0 1/2", "7/8 -1/4"]),
        (problems()["paper-q4-a"].q, "-1,1", ["2/5 1/5", "1/5 2/5", "-3/5 -3/5"]),
        ("1/sqrt(1-x^2)", "-1,1", ["1/2 1/2"]),
        ("1/sqrt(sin(x))", "0,pi", ["1/2 1/2"]),
        ("1/(1-cos(x))^(1/4)", "0,2*pi", ["1/2 1/2"]),
        ("sqrt(cos(x))", "-pi/2,pi/2", ["-1/2 -1/2"]),
        ("sqrt(tan(x))", "0,pi/2", ["1/2 -1/2"]),
        ("1/sqrt(2-x^2)", "-sqrt(2),sqrt(2)", ["1/2 1/2"]),
        ("1/sqrt(pi^2*x-x^3)", "0,pi", ["1/2 1/2"]),
        ("1/sqrt(log(x)*(1-log(x)))", "1,e", ["1/2 1/2"]),
        ("1/sqrt(cosh(1)-cosh(x))", "-1,1", ["1/2 1/2"]),
        ("(x-sin(x))^(-1/4)", "0,1", ["0 3/4"]),
        ("1/sqrt(1-x^200)", "0,1", ["1/2 0"]),
        ("sin(x)/x^(3/2)", "0,1", ["0 1/2"]),
        ("(exp(x)-1-x-x^2/2)/x^3.5", "0,1", ["0 1/2"]),
        ("x/sqrt(x)", "0,1", ["0 -1/2"]),
        ("(1-cos(x))/x^2", "0,1", ["0 0"]),
        ("1/x^2-1/sin(x)^2", "0,3", ["0 0"]),
        ("sqrt(x)+1/sqrt(x)+x^(7/2)", "0,1", ["0 1/2"]),
        ("(1+sqrt(x))^2", "0,1", ["0 0", "0 -1/2"]),
        ("sqrt(x)^4", "0,1", ["0 0"]),
        ("exp(-log(x)/2)", "0,1", ["0 1/2"]),
        ("x^(-sqrt(2)^2/4)", "0,1", ["0 1/2"]),
        ("x^-0.999999999999999999999999999999", "0,1", ["0 0.999999999999999999999999999999"]),
        ("1/sqrt(x-1e30)", "1e30,1e30+1", ["0 1/2"]),
        ("1/sqrt(sin(x))", "0,3.141592653589793", ["0 1/2"]),
        ("(sin(x)^2+cos(x)^2-1)/x^2", "0,1", []),
        ("1/(x^2+1e-60)", "-1,1", ["0 0"]),
        ("1/(x^2-2*x+1+1e-24)", "0,2", ["0 0"]),
        ("1/(1+1e-40-x)", "-1,1", ["0 0"]),
        ("1/(2+atan(x))", "0,3", ["0 0"]),
    ],
)
def test_exponents_and_values(q, interval, expected):
    (piece,) = pieces_of(q=q, interval=interval)
    assert exponents(piece.q) == fractions(*expected)
    assert not any(term.rough for term in piece.q)
    assert_terms_sum_to(q, [piece])


def test_irrational_exponents_merge_when_they_differ_by_a_whole_number():
    q = "x^(-1/pi)+x^(1-1/pi)+(1-x)^(sqrt(2)-2)"
    (piece,) = pieces_of(q=q, interval="0,1")
    assert len(piece.q) == 2
    assert_terms_sum_to(q, [piece])


@pytest.mark.parametrize(
    "q", ["exp(sqrt(x))", "1/(x^(1/2)+x^(1/3))", "(sqrt(1-x)-1)/x", "sqrt(sqrt(x)-x)", "acos(x)/sqrt(x)"]
)
def test_rough_terms(q):
    (piece,) = pieces_of(q=q, interval="0,1")
    assert [term.rough for term in piece.q] == [True]
    assert_terms_sum_to(q, [piece])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("q", "pair"),
    [
        ("sin(sqrt(x))/x", "0 1/2"),
        ("1/acos(x)", "1/2 0"),
        ("(1-cos(x^(1/3)*sqrt(1-x)))/(x-x^2)", "0 1/3"),
        ("1/sqrt(sin(sqrt(x))-sqrt(x)+x^(4/3))", "0 2/3"),
        ("(sin(x^(1/3))/x^(1/3)-exp(sqrt(x)))/x", "0 1/2"),
        ("1/tanh(x^0.95)", "0 19/20"),
    ],
)
def test_zeros_of_rough_factors_move_into_the_exponents(q, pair):
    (piece,) = pieces_of(q=q, interval="0,1")
    assert exponents(piece.q) == fractions(pair)
    assert_terms_sum_to(q, [piece])


@pytest.mark.parametrize(
    "f", ["1+sqrt(x)", "2+(1-x^2)^(1/3)", "sqrt(x)-x^2/2", "(exp(x)-1)^(2/3)", "x^(-1/2)", "tanh(sqrt(x))"]
)
def test_p_and_w(f):
    pieces = pieces_of(p=f, w=f, interval="0,1")
    assert_terms_sum_to(f, pieces, "w")
    assert_terms_sum_to(f"1/({f})", pieces, "inverse_p")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("w", "integral"),
    [
        ("sin(sqrt(x))/x", lambda: 2 * arb(1).si()),
        ("1/acos(x)", lambda: (arb.pi() / 2).si()),
        ("max(sin(x),1/4)", lambda: arb(0.25).asin() / 4 + arb(15).sqrt() / 4 - arb(1).cos()),
    ],
)
def test_with_p_the_inverse_of_w_the_spectrum_is_that_of_a_string(w, integral):
    found = solve(Problem(p=f"1/({w})", w=w, interval="0,1"), 3, 25)[3]
    with working_precision(200):
        assert_encloses(found, (3 * arb.pi() / integral()) ** 2, 25)


def test_trees_stay_small():
    def has_quotient(expr):
        return isinstance(expr, Quotient) or any(map(has_quotient, children(expr)))

    (piece,) = pieces_of(q="1/sqrt(1-x^2)", p="pi/pi")
    assert piece.inverse_p == piece.w == (Term(ONE, ZERO, ZERO),)
    assert [term.g for term in piece.q] == [ONE]
    assert pieces_of(q="sin(pi)")[0].q == ()
    assert not has_quotient(pieces_of(q="1/sqrt(pi^4-x^4)", interval="-pi,pi")[0].q[0].g)


@pytest.mark.slow
def test_random_formulas_keep_their_values():
    rng = random.Random(2)
    zeros = [
        "x",
        "(1-x)",
        "(x-x^2)",
        "sin(pi*x)",
        "(exp(x)-1)",
        "log(2-x)",
        "(1-x^3)",
        "abs(x-1/3)",
        "tanh(x)",
    ]
    smooth = ["3", "cos(3*x)", "(x-2)", "exp(-x)", "1/(1+x^2)", "sign(x-1/2)", "(1-x)", "sin(x)", "pi"]
    powers = ["-1/3", "-1/4", "1/2", "-0.21", "3/2", "2", "1/pi"]

    def term():
        singular = [f"{rng.choice(zeros)}^({rng.choice(powers)})" for _ in range(rng.randrange(3))]
        return "*".join([rng.choice(smooth), *singular])

    for _ in range(60):
        q = f"{term()}-({term()}+{rng.choice(smooth)})*(1+{rng.choice(zeros)}^(1/2))^({rng.choice(powers)})"
        assert_terms_sum_to(q, pieces_of(q=q, interval="0,1"), places=(1, 700))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"q": "1/(x-1/3)"}, "pole at x = 1/3, inside"),
        ({"q": "tan(2*x)"}, "pole at x = -pi/4, inside"),
        ({"q": "1/(cos(x)-x)"}, "pole at x = 0.739085"),
        ({"q": "1/(x^2-1e-80)"}, "pole at x = -1e-40"),
        ({"q": "sqrt(x)"}, "complex just left of x = 0, a branch point"),
        ({"q": "(x-2)^(1/3)"}, "complex"),
        ({"q": "sqrt(1-2*exp(-100*(x-sin(x)/9)^2))"}, r"x = -0.09\d+, a branch point"),
        ({"q": "1/sqrt(sin(x))", "interval": "0,3.1415927"}, "complex just right of x = pi"),
        ({"q": "sqrt(-1)"}, "complex"),
        ({"q": "(-2)^x"}, "complex"),
        ({"q": "1/heaviside(x)"}, "between x = -1 and x = 0: division by zero"),
        ({"q": "1/sin((1+x)^(1/pi))"}, "cannot decide"),
        ({"p": "x-cos(x)"}, "p: it is negative between x = -1 and x = 0.739085"),
        ({"p": "1-1.000001*exp(-1e8*(x-cos(x))^2)"}, "pole at x = 0.73908"),
        ({"w": "cos(x)^2-2*x*cos(x)+x^2"}, "w: it vanishes or changes sign near x = 0.73"),
        ({"p": "-1"}, "p: it is negative"),
        ({"p": "0"}, "p: it is zero"),
        ({"q": "log(abs(x))/x"}, "singularity at x = 0, inside"),
        ({"interval": "inf,0"}, "left end must be below"),
        ({"interval": "1,0"}, "left end must be below"),
        ({"interval": "pi,4*atan(1)"}, "left end must be below"),
        ({"interval": "0,x"}, "must be a constant"),
        ({"interval": "0,1,2"}, "two ends"),
    ],
    ids=str,
)
def test_refusals_name_cause_and_place(options, message):
    with pytest.raises(InputError, match=message):
        Problem(**options)


def test_a_problem_that_makes_sense_is_unsupported_rather_than_wrong():
    with pytest.raises(UnsupportedError):
        Problem(q="-1/x^2", interval="0,1")
