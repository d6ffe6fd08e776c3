"""Signed errors, the enriched value, a user's own correction, and swept parameters."""

import csv
import io
import json
import math
import multiprocessing
import pickle
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest

import mpsl
from mpsl.studies import yardstick
from mpsl.studies.measurement import with_sign
from tests.commands import run
from tests.reference import GALERKIN, TRUE_EIGENVALUES, assert_encloses, exact

TRUE = {entry["name"]: entry["values"] for entry in TRUE_EIGENVALUES}
FAMILY = mpsl.Problem(q="c/(1+x)^g", left="neumann", set={"c": 10, "g": "1/2"})
SMALL = {"N": [9, 19], "k": 1, "stand_in": 9}


@pytest.mark.slow
def test_signed_errors_match_the_outside_values():
    (outside,) = (entry for entry in GALERKIN if (entry["name"], entry["N"]) == ("paper-q3-a", 49))
    study = mpsl.study_correction("paper-q3-a", 49, [1, 5, 20], stand_in=49)
    for row in study.rows:
        truth, values = exact(TRUE["paper-q3-a"][str(row.k)]), outside["values"][str(row.k)]
        assert_encloses(row.lambda_error_signed, exact(values["lambda_N"]) / truth - 1, 8)
        assert_encloses(row.mu_error_signed, exact(values["mu_N"]) / truth - 1, 8)
        assert float(row.rho_error) == abs(float(row.rho_error_signed))
    assert any(row.rho_error_signed.upper < 0 for row in study.rows)
    header = study.render("csv").partition("\n")[0].split(",")
    assert header.index("stand_in_float64_digits") == 13 and "mu_float64_signed" in header[14:]


def test_a_value_that_is_too_high_has_a_positive_error_at_a_negative_eigenvalue():
    # For q = -10 and N = 1, the value is 5/2 - 10 and the eigenvalue π²/4 - 10.
    (row,) = mpsl.study_correction(mpsl.Problem(q="-10"), 1, 1, stand_in=1).rows
    assert float(row.lambda_error_signed) == pytest.approx((2.5 - math.pi**2 / 4) / (10 - math.pi**2 / 4))


def test_an_error_that_is_only_bounded_has_no_sign():
    assert with_sign(mpsl.Ball("-1e-50", "2e-40")) == "<2.1e-40"
    assert [with_sign(mpsl.Ball(mid, "1e-20")) for mid in ("-0.25", "0.25")] == ["-2.50e-01", "+2.50e-01"]


@pytest.mark.slow
def test_every_study_measures_the_enriched_value_on_request():
    truth = exact(TRUE["paper-intro"]["5"])
    error = exact(mpsl.solve_galerkin("paper-intro", 25, 5, enrich=1)[5].lambda_enriched.mid) - truth
    arguments = {"problem": "paper-intro", "N": 25, "k": 5}
    studies = [
        mpsl.study_convergence(**arguments, enrich=1),
        mpsl.study_correction(**arguments, enrich=1, stand_in=25),
        mpsl.study_precision(**arguments, enrich=1, bits=24),
    ]
    assert_encloses(studies[0].rows[0].enriched_error_signed, error, 8)
    assert_encloses(studies[1].rows[0].enriched_error, error / truth, 8)
    assert float(studies[1].rows[0].enriched_float64) == pytest.approx(float(error / truth), abs=1e-12)
    as_written, inverted = studies[2].rows
    assert_encloses(inverted.enriched_truncation, error / truth, 8)
    assert as_written.enriched_rounding is None and 0 < float(inverted.enriched_rounding) < 1e-4
    for study in studies:
        assert study.to_dict()["enrich"] == 1 and "enriched_" in study.render("csv") and study.plot().axes
        assert r"\_" not in study.render("latex")
    assert "enriched" not in mpsl.study_convergence(**arguments).render("json")


def test_own_correction_is_measured_beside_the_others():
    seen = []

    def twice(parts):
        seen.append(parts)
        return parts.lambda_N - 2 * parts.Delta.sum()

    study = mpsl.study_correction(FAMILY, [9, 19], 0, stand_in=9, index_base=0, correction=twice)
    for row in study.rows:
        expected = 2 * float(row.mu_error_signed) - float(row.lambda_error_signed)
        assert expected < 0 and float(row.own_error_signed) == pytest.approx(expected, rel=1e-7)
    assert study.summaries[0].own_order == pytest.approx(4, abs=0.2)
    assert "own_error" in study.render() and "near 0" not in study.render()
    assert pickle.loads(pickle.dumps(study)) == study
    parts = seen[0]
    assert (parts.N, parts.k, float(parts.order), parts.problem) == (9, 0, 4, FAMILY)
    # The paper's term for one end, rebuilt from the parts.
    term = (parts.sigma[0, 0] * parts.z_hat[0]) ** 2 / (parts.order * (parts.N + 1) ** parts.order)
    assert float(term) == pytest.approx(float(parts.lambda_N - parts.mu_N), rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [int, float, np.float32, Fraction, Decimal, mpmath.mpf, np.atleast_1d])
def test_own_correction_may_return_any_real_number(kind):
    study = mpsl.study_correction(mpsl.Problem(interval=(0, "pi")), 3, 2, correction=lambda parts: kind(3))
    assert_encloses(study.rows[0].own_error_signed, Fraction(-1, 4), 8)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("correction", "cause"),
    [
        ("mu_N", "must be a function"),
        (lambda parts: None, "returned None at N = 9, k = 1"),
        (lambda parts: math.nan, "finite real"),
        (lambda parts: 1j, "finite real"),
        (lambda parts: parts.z_hat, "one finite"),
        (lambda parts: parts.lambda_N / 0, "finite real"),
        (lambda parts: parts.value, "raised AttributeError"),
    ],
)
def test_a_faulty_correction_is_named(correction, cause):
    with pytest.raises(mpsl.InputError, match=cause):
        mpsl.study_correction(FAMILY, **SMALL, correction=correction)


def test_returning_the_change_for_the_value_is_remarked_on():
    study = mpsl.study_correction(FAMILY, **SMALL, correction=lambda parts: parts.Delta.sum())
    assert "not the change" in study.render()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options"), [("convergence", {}), ("correction", {"stand_in": 9}), ("precision", {"bits": "24"})]
)
def test_a_sweep_holds_the_study_of_each_member(name, options):
    flags = [word for key, value in options.items() for word in (f"--{key.replace('_', '-')}", str(value))]
    problem = ["--q", "c/(1+x)^g", "--left", "neumann", "--set", "g=1/2,0", "--set", "c=10"]
    printed = run("study", name, *problem, "-N", "5", "-k", "1", *flags, "--jobs", "2", "--format", "json")
    document, study = json.loads(printed.out), getattr(mpsl, f"study_{name}")
    singles = [study(FAMILY.replace(set={"g": g}), 5, 1, **options) for g in ("1/2", "0")]
    assert document["parameters"] == ["g"] and document["studies"] == [each.to_dict() for each in singles]

    swept = study(FAMILY, iter([5]), iter([1]), sweep={"g": ["1/2", 0]}, **options)
    assert swept.to_dict() == document and pickle.loads(pickle.dumps(swept)) == swept
    table = list(csv.DictReader(io.StringIO(swept.render("csv"))))
    assert list(dict.fromkeys((row["g"], row["predicted_order"]) for row in table)) == [
        ("1/2", "4"),
        ("0", "inf"),
    ]
    assert swept.plot().axes[0].get_xlabel() == "g" and "$g$ & " in swept.render("latex")


@pytest.mark.slow
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods()[:2])
def test_a_closure_reaches_the_workers_and_its_failure_comes_back(method, monkeypatch):
    monkeypatch.setattr("mpsl.workers.worker.start_method", lambda: method)
    values = {"1": 3}
    with pytest.raises(mpsl.InputError, match="at c = 2: your correction raised KeyError"):
        mpsl.study_correction(
            FAMILY,
            **SMALL,
            correction=lambda parts: values[parts.problem.set["c"]],
            sweep={"c": "1,2"},
            jobs=2,
        )


def test_a_parameter_may_have_the_name_of_a_column():
    problem = mpsl.Problem(q="delta*x", set={"delta": 1})
    swept = mpsl.study_convergence(problem, 3, 1, sweep={"delta": [1, 2]})
    assert swept.render("csv", columns="set_delta,k") == "set_delta,k\n1,1\n2,1\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("correction --q 1/(1+x)^g --set g=1/2,3/2", "at g = 3/2"),
        ("correction --q 1/(1+x)^g --set g=1/2,3/4 --jobs 0", "jobs"),
        ("precision --q a*x+b --set a=1..99 --set b=1..99", "more than 2,000"),
        ("convergence --q a*x+b --set a=1..13 --set b=1..13 --plot {tmp}/a.png", "12 panels"),
        ("convergence paper-intro --enrich -1", "enrich"),
        ("correction paper-intro --columns k --format json", "JSON"),
        ("map --gamma 1/2,3/2", "gamma = 3/2"),
        ("map --left upwards", "left = upwards"),
        ("map -N 9 -k 10", "N"),
        ("map --c 1..999", "more than 2,000"),
        ("map --columns gain", "mu_gain"),
    ],
)
def test_refusals_come_before_the_work(arguments, cause, monkeypatch, tmp_path):
    monkeypatch.setattr(yardstick.Yardstick, "__init__", lambda *_, **__: pytest.fail("the work started"))
    printed = run("study", *(word.format(tmp=tmp_path) for word in arguments.split()))
    assert printed.status == 2 and cause in printed.err


@pytest.mark.slow
def test_the_map_shows_gain_and_harm(tmp_path):
    found = mpsl.study_map(19, [0, 14], gamma="1/2", c=[10, -10], left="neumann", robin=400, index_base=0)
    rows = {(row.left, row.c, row.bits, row.k): row for row in found.rows}
    assert len(rows) == len(found.rows) == 3 * 3 * 2
    truth, method = mpsl.solve(FAMILY, 1)[1], mpsl.solve_galerkin(FAMILY, 19, 1)[1]
    before, after = (exact(x.mid) / exact(truth.mid) - 1 for x in (method.lambda_N, method.mu_N))
    assert_encloses(rows["neumann", "10", "exact", 0].mu_error_signed, after, 8)
    assert rows["neumann", "10", "exact", 0].mu_gain == pytest.approx(
        math.log10(abs(before / after)), abs=0.006
    )
    assert rows["neumann", "10", "exact", 14].mu_gain == pytest.approx(0, abs=0.05)
    assert rows["neumann", "10", 24, 0].mu_gain < rows["neumann", "10", "float64", 0].mu_gain
    assert rows["y'=400*y", "10", "exact", 0].mu_gain < -0.5
    assert ["y'=400*y", "exact", "1", "1"] in [line.split()[:4] for line in found.render().splitlines()]
    assert pickle.loads(pickle.dumps(found)) == found

    panel = found.plot().axes[0]
    assert panel.images[0].get_array().tolist() == [
        [rows["neumann", c, "exact", 0].mu_gain for c in ("10", "-10")]
    ]
    options = "-N 19 -k 0,14 --gamma 1/2 --c 10,-10 --left neumann --robin 400 --index-base 0 --format json"
    assert json.loads(run("study", "map", *options.split(), "--jobs", "2").out) == found.to_dict()


def test_a_map_of_high_indices_shows_its_points_for_want_of_a_summary():
    study = mpsl.study_map(4, 4, gamma="1/2", c=1, left="neumann", robin=[], bits=24)
    assert "mu_error_signed" in study.render() and "median" not in study.render()


@pytest.mark.slow
def test_a_sweep_lists_the_predicted_orders_only_if_they_differ():
    same, different = (
        mpsl.study_convergence(FAMILY, 2, 1, sweep={name: ["1/2", "1/4"]}).render() for name in "cg"
    )
    assert "p = 4." in same and "predicted_order" not in same and "predicted_order" in different


def test_a_constant_correction_in_flint_has_an_order_without_a_sign():
    study = mpsl.study_correction(FAMILY, [3, 5], 1, stand_in=5, correction=lambda parts: flint.fmpq(1, 3))
    assert study.render("csv", columns="own_order").split() == ["own_order", "0.00", "0.00"]
