"""Verdicts and counts of correct digits, against closed forms."""

import decimal
import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest
from flint import ctx

from mpsl import Ball, InputError, Problem, assert_eigenvalues, check
from mpsl.checking.correct_digits import Tolerance, judge_value
from mpsl.number_files.numerals import read_number
from tests.reference import DATA

SQUARES = Problem(interval=(0, "pi"))  # λ_k = k²
FROM_ZERO = Problem(interval=(0, "pi"), bc="neumann")  # λ_k = (k − 1)²


def rows(problem, values, **options):
    (column,) = check(problem, values, **options).columns
    return column.rows


@pytest.mark.slow
def test_the_three_codes_of_the_paper():
    report = check("paper-intro", DATA / "three_codes.csv")
    assert {c.name: c.rows[0].correct_digits for c in report.columns} == {
        "MATSLISE2": 3.5,
        "SLEDGE": 5.3,
        "SLEIGN2": 3.3,
    }
    assert not report
    assert not any(column.diagnoses for column in report.columns)
    assert [c.ok for c in check("paper-intro", DATA / "three_codes.csv", rtol=1e-4).columns] == [
        False,
        True,
        False,
    ]


@pytest.mark.slow
def test_counts_and_verdicts_agree_with_the_exact_errors():
    generator = random.Random(1)
    errors = [Fraction(generator.randint(-999, 999) or 1, 10 ** generator.randint(5, 90)) for _ in range(12)]
    found = rows(SQUARES, [k * k * (1 + error) for k, error in enumerate(errors, 1)], rtol="1.2345e-40")
    for k, (row, error) in enumerate(zip(found, errors, strict=True), 1):
        assert row.correct_digits == round(-math.log10(abs(error)), 1)
        assert not row.at_least
        assert row.ok == (abs(error) <= Fraction("1.2345e-40"))
        assert k * k * abs(error) <= Fraction(row.error) <= k * k * abs(error) * Fraction(3, 2)


def test_a_value_with_a_hundred_digits():
    context = mpmath.mp.clone()
    context.dps = 130
    truth = context.pi**2 / 4
    text = context.nstr(truth, 100)
    (row,) = rows(Problem(), [text], rtol="1e-98")
    assert row.ok
    assert row.correct_digits == round(float(-context.log10(abs(context.mpf(text) / truth - 1))), 1)


def test_an_exact_value_gets_a_lower_bound():
    assert [(r.ok, r.correct_digits, r.at_least) for r in rows(SQUARES, [1, 4])] == [(True, 30, True)] * 2
    assert rows(SQUARES, [1], rtol="1e-70")[0].correct_digits >= 70


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"rtol": "1e-10"}, {"atol": "4e-10"}])
def test_the_edge_of_the_tolerance(options):
    edge, hair = 4 + Fraction(4, 10**10), Fraction(1, 10**70)
    assert rows(SQUARES, {2: edge - hair}, **options)[0].ok
    assert not rows(SQUARES, {2: edge + hair}, **options)[0].ok
    assert not rows(SQUARES, {2: edge + hair**2}, **options)[0].ok
    (tie,) = rows(SQUARES, {2: edge}, **options)
    assert tie.ok
    assert "equals the tolerance" in tie.note


def test_a_wide_ball_proves_nothing():
    tolerance = Tolerance(Fraction(1, 1000), Fraction(0))
    verdict = judge_value(read_number("1.0005"), Fraction(1, 2000), Ball("1", "0.001"), tolerance)
    assert (verdict.ok, verdict.understated, verdict.is_tie, verdict.is_final) == (None, None, False, False)
    assert verdict.correct_digits <= -math.log10(0.0015)


@pytest.mark.parametrize(
    ("options", "expected"),
    [({}, [False, True]), ({"atol": 1e-8}, [True, False]), ({"atol": 1e-8, "rtol": 1e-10}, [True, True])],
)
def test_atol_alone_replaces_rtol_and_both_means_either(options, expected):
    assert [row.ok for row in rows(SQUARES, {1: "1.000000001", 20: "400.00000003"}, **options)] == expected


@pytest.mark.slow
def test_a_zero_eigenvalue():
    assert check(FROM_ZERO, [0, 1, 4]).ok
    assert check(FROM_ZERO, ["0 +/- 1.1e-60", 1, 4]).ok
    assert not check(FROM_ZERO, ["0.001 +/- 0.5", 1, 4]).ok
    assert check(FROM_ZERO, [-1e-14, 1, 4], atol=1e-12).ok
    row = rows(FROM_ZERO, [-1e-14, 1, 4])[0]
    assert (row.ok, row.correct_digits) == (False, 14)
    assert "--atol" in row.note


def test_a_tiny_eigenvalue_is_not_taken_for_zero():
    tiny = FROM_ZERO.replace(q="1e-40")
    assert [(row.ok, row.correct_digits) for row in rows(tiny, [0])] == [(False, 0)]
    assert [(row.ok, row.correct_digits) for row in rows(tiny, ["1.00000000001e-40"])] == [(True, 11)]


def test_a_wild_value_has_negative_digits():
    assert [row.correct_digits for row in rows(SQUARES, ["1e20000", "-4", "1e-20000"])] == [-20000, -0.3, 0]


def test_blanks_are_faults_that_leave_the_other_rows_alone():
    (column,) = check(SQUARES, [1, math.nan, None, 16]).columns
    assert [row.ok for row in column.rows] == [True, False, False, True]
    assert [row.note[:6] for row in column.rows[1:3]] == ["item 2", "item 3"]
    assert not column.diagnoses


def test_k_pairs_with_the_values_in_the_order_given_or_picks_rows():
    assert check(SQUARES, [100, 4, 9], k="10,2-3").ok
    assert check(SQUARES, [100, 4], k=[9, 1], index_base=0).ok
    assert [row.k for row in rows(SQUARES, {1: 1, 2: 5, 3: 9}, k=[1, 3])] == [1, 3]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rtol": -1}, "rtol"),
        ({"atol": math.nan}, "atol"),
        ({"rtol": "tight"}, "rtol"),
        ({"rtol": 0}, "above 0"),
        ({"rtol": "1e-20000"}, "at least"),
        ({"k": "1-3"}, "3 indices"),
        ({"k": range(1, 10**12)}, "more than 20001"),
        ({"decimal": ","}, "decimal"),
        ({"column": "x"}, "no single column"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(InputError, match=cause):
        check(SQUARES, [1, 4], **options)


def test_the_assertion():
    assert assert_eigenvalues(SQUARES, [1, 4, 9.0000001], rtol=1e-6) is None
    with pytest.raises(AssertionError, match=r"(?s)FAIL.*Missed the eigenvalue k = 2"):
        assert_eigenvalues(SQUARES, [1, 9, 16])
    with pytest.raises(AssertionError, match="understate"):
        assert_eigenvalues(SQUARES, {"E": [1 + 1e-12], "error": [1e-15]})


def test_a_report_pickles_and_ignores_the_callers_precision():
    values = [Decimal("1.00000000000000000000001"), 4.5]
    expected, before = check(SQUARES, values), ctx.prec
    with decimal.localcontext(prec=2, traps=[decimal.Inexact, decimal.FloatOperation]), mpmath.workprec(5):
        assert pickle.loads(pickle.dumps(check(SQUARES, values))).render() == expected.render()
    assert ctx.prec == before
