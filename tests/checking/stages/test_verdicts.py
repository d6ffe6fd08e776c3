"""Right implementations pass, wrong ones do not, and the first wrong stage and its cause are named."""

import json
import pickle
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from flint import arb
from scipy.linalg import eigvalsh

from mpsl import InputError, Problem, assert_eigenvalues, check
from mpsl.checking.stages.steer_scaling import Scaling, ScalingSearch
from tests.checking.stages.implementation import (
    DIRICHLET,
    NEUMANN,
    ROBIN,
    basis,
    even,
    linear,
    q1,
    q2,
    stages,
    stretched,
)
from tests.commands import run

SAMPLES = Path(__file__).parents[2] / "data" / "stages"
N = 9
SCALES = np.cos(np.arange(N)) + 0.1
# The paper's basis has a small xi_0 here, so mpsl itself computes in another.
NEARLY_DEPENDENT = even((2.9, 1), (-2.9, 1))


def judged(case, values, names=None, size=N, **options):
    chosen = {name: values[name] for name in names.split()} if names else values
    return check(Problem(**case.statement), chosen, N=size, **options)


def first_fault(report):
    assert not report
    stage = next(stage for stage in report.stages if not stage.ok)
    assert stage.name == report.first_wrong
    return stage.name, stage.cause


@pytest.mark.slow
@pytest.mark.parametrize(
    "case", json.loads((SAMPLES / "cases.json").read_text()), ids=lambda c: c["arguments"][-1]
)
def test_the_samples(case, monkeypatch):
    monkeypatch.chdir(SAMPLES)
    status, out, _ = run("check", *case["arguments"], "--format", "json")
    document = json.loads(out)
    assert (status, document["first_wrong"]) == (int(bool(case["first_wrong"])), case["first_wrong"])
    assert [column["name"] for column in document["columns"]] == ["lambda_N", "mu_N"]
    if case["first_wrong"] == "moments":
        wanted = {"name": "moments", "ok": False, "correct_digits": 7.0, "worst": [7]}
        assert document["stages"][0].items() >= wanted.items()


@pytest.mark.slow
@pytest.mark.parametrize("scales", [None, SCALES], ids=["plain", "scaled"])
@pytest.mark.parametrize(
    "case",
    [q2(DIRICHLET, NEUMANN), q1(ROBIN, ROBIN), stretched((2, 1), DIRICHLET), NEARLY_DEPENDENT],
    ids=lambda case: case.q[:12],
)
def test_a_right_implementation_passes(case, scales):
    values = stages(case, N, scales=scales)
    report = judged(case, values)
    assert report and len(report.stages) == 8
    assert all(11 < stage.correct_digits <= 20 for stage in report.stages)
    assert judged(case, values, "A B Q")


@pytest.mark.slow
@pytest.mark.parametrize("case", [q1(NEUMANN, NEUMANN), linear(DIRICHLET, DIRICHLET)], ids=["q1", "odd"])
def test_any_matrices_of_a_scaled_basis_pass_until_one_entry_is_spoilt(case):
    values = stages(case, N, scales=SCALES)
    for names in (names for count in (1, 2, 3) for names in combinations("RABQ", count) if names != ("A",)):
        assert judged(case, values, " ".join(names)), names
        spoilt = values[names[-1]].copy()
        spoilt[4, 4] += 1e-7 * abs(spoilt).max()
        assert judged(case, values | {names[-1]: spoilt}, " ".join(names)).first_wrong == names[-1], names


def test_a_scaling_hides_no_fault():
    case = q1(NEUMANN, NEUMANN)
    values = stages(case, N)
    assert judged(case, values | {"R": values["R"] * SCALES}).first_wrong == "A"
    assert judged(case, values | {"B": 2 * values["B"]}, "A B").first_wrong == "B"
    # R_0 = 1 is orthogonal to the rest and has no slope, so only this entry shows its scale.
    values["B"][0, 0] = 1
    assert judged(case, values, "A B").stages[1].worst == (0, 0)
    values["R"][:, 3] = 0
    assert judged(case, values, "R").first_wrong == "R"


@pytest.mark.slow
@pytest.mark.parametrize("factor", [1, -3, 1e300, 0, np.inf])
def test_spoilt_steering_passes_no_wrong_matrix(factor, monkeypatch):
    spoilt = Scaling(np.full(N, arb(factor)), rank=(), fits=True)
    monkeypatch.setattr(ScalingSearch, "best", lambda search: spoilt)
    case = q1(ROBIN, ROBIN)
    values = stages(case, N, "theta as printed", scales=-3.0)
    if factor in (0, np.inf):
        with pytest.raises(AssertionError, match="finite and nonzero"):
            judged(case, values, "R A B Q")
    else:
        assert not any(stage.ok for stage in judged(case, values, "R A B Q").stages)


def test_a_matrix_that_could_be_scaled_or_wrong_is_refused():
    case = q1(DIRICHLET, DIRICHLET)
    values = stages(case, N)
    for name, array in (("A", values["A"] * SCALES**2), ("Q", 2 * values["Q"])):
        with pytest.raises(InputError, match=f"{name} may be wrong, or right for a basis that is scaled"):
            judged(case, {name: array})
    assert judged(case, {"A": np.eye(N)})


@pytest.mark.slow
@pytest.mark.parametrize(
    "slip, case, stage, cause",
    [
        ("mirrored", q1(DIRICHLET, NEUMANN), "moments", "mirrored"),
        ("Gauss-Legendre", q1(DIRICHLET, DIRICHLET), "Q_hat", "quadrature"),
        ("theta as printed", q1(ROBIN, ROBIN), "R", "misprint"),
        ("second condition at -1", q1(DIRICHLET, NEUMANN), "R", "misprint"),
        ("r(1) for r'(1)", q1(ROBIN, NEUMANN), "R", "misprint"),
        ("eta = 0", q1(NEUMANN, DIRICHLET), "R", "misprint"),
        ("outward normal", q1(ROBIN, NEUMANN), "R", "conditions"),
        ("h forgotten", stretched((2, 1), (1, 3)), "R", "conditions"),
        ("A on (-1, 1)", stretched(DIRICHLET, NEUMANN), "A", "factor"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_slip_before_the_eigenvalues(slip, case, stage, cause):
    values = stages(case, N, slip, scales=SCALES)
    assert first_fault(judged(case, values)) == (stage, cause)
    if stage == "R":
        assert first_fault(judged(case, values, "B")) == ("B", cause)
        assert first_fault(judged(case, values, "lambda_N")) == ("lambda_N", cause)


@pytest.mark.slow
@pytest.mark.parametrize(
    "slip, cause",
    [
        ("cross flipped", "cross_term_flipped"),
        ("cross missing", "cross_term_missing"),
        ("cross 1.1", "cross_term_factor"),
        ("only i = j", "term_missing"),
        ("left missing", "end_missing"),
        ("N for N + 1", "other_N"),
        ("added", "correction_sign"),
        ("uncorrected", "no_correction"),
        ("correction 1.01", "factor"),
        ("ell for r", "misprint"),
        ("slope of z_hat", "misprint"),
        ("z not halved", "end_values"),
        ("length 1", "normalisation"),
    ],
)
def test_a_slip_in_the_correction(slip, cause):
    case = q2(DIRICHLET, ROBIN)
    values = stages(case, N, slip)
    assert first_fault(judged(case, values, "lambda_N mu_N")) == ("mu_N", cause)
    assert first_fault(judged(case, values, "mu_N")) == ("mu_N", cause)


@pytest.mark.slow
def test_the_correction_is_judged_against_its_own_size():
    case = q1(NEUMANN, DIRICHLET)
    right, wrong = (stages(case, 60, slip, inverted=False) for slip in (None, "cross flipped"))
    assert abs(wrong["mu_N"] / right["mu_N"] - 1).max() < 1e-10
    assert judged(case, right, "lambda_N mu_N", 60) and judged(case, right, "mu_N", 60)
    report = judged(case, wrong, "lambda_N mu_N", 60)
    assert first_fault(report) == ("mu_N", "cross_term_flipped")
    assert report.stages[1].correct_digits > 10 and report.stages[1].correction_digits < 5
    # Ten decimals leave the corrections only a few digits, which still tell the two apart.
    for values, passes in ((right, True), (wrong, False)):
        printed = {name: np.char.mod("%.10f", values[name]) for name in ("lambda_N", "mu_N")}
        assert judged(case, printed, size=60).ok == passes


def test_two_runs_of_an_eigensolver_excuse_only_what_their_error_covers():
    case, noise = q1(NEUMANN, DIRICHLET), np.random.default_rng(1).uniform(-1e-12, 1e-12, (2, 5))
    values = stages(case, N)
    lambdas, mus = values["lambda_N"] * (1 + noise[0]), values["mu_N"]
    assert judged(case, {"lambda_N": lambdas, "mu_N": mus * (1 + noise[1])})
    report = judged(case, {"lambda_N": lambdas, "mu_N": mus * (1 + 30 * noise[1])})
    assert first_fault(report) == ("mu_N", "correction")


@pytest.mark.slow
@pytest.mark.parametrize(
    "name, spoil, cause",
    [
        ("moments", lambda x: x * (np.arange(len(x)) + 0.5), "normalisation"),
        ("moments", lambda x: np.roll(x, -1), "index"),
        ("moments", lambda x: x * (1 + 1e-16 * 3.0 ** np.arange(len(x))), "unstable"),
        ("moments", lambda x: np.append(x[:-3], x[-3:] * 1.1), "too_few_moments"),
        ("Q_hat", lambda x: x + 1e-3 * np.eye(len(x)) * np.arange(len(x)), "later_columns"),
        ("B", np.triu, "triangle"),
        ("A", np.negative, "sign"),
        ("lambda_N", lambda x: x + 1e-5, "eigensolver"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_the_pattern_of_an_error_is_described(name, spoil, cause):
    case = q1(NEUMANN, ROBIN)
    values = stages(case, N)
    assert first_fault(judged(case, values | {name: spoil(values[name])})) == (name, cause)


@pytest.mark.parametrize("name", ["moments", "Q_hat"])
@pytest.mark.parametrize("factor, fault", [(0, "is missing."), (-1, "is -1 times"), (1.5, "is 1.5 times")])
def test_a_wrong_term_of_q_is_named(name, factor, fault):
    case = stretched(NEUMANN, ROBIN)
    first, second = case.terms
    values = stages(replace(case, terms=(first, replace(second, g=lambda t: factor * second.g(t)))), N)
    report = judged(case, values, name)
    assert first_fault(report) == (name, "term")
    assert f"beta = 0 and gamma = 1/4 {fault}" in report.stages[0].message
    assert "beta = 1/2" not in report.stages[0].message


def test_a_matrix_that_lacks_a_band():
    case = q1(NEUMANN, ROBIN)
    values = stages(case, N)
    assert first_fault(judged(case, values | {"B": np.triu(np.tril(values["B"], 1), -1)})) == (
        "B",
        "unfilled",
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "a, q, words", [(1, 0, "left out"), (1, -1, "A - Q"), (-1, 1, "Q - A"), (9, 1, "h^2")]
)
def test_a_pencil_that_is_formed_wrongly(a, q, words):
    case = stretched(DIRICHLET, ROBIN)
    values = stages(case, N)
    report = judged(case, {"lambda_N": eigvalsh(a * values["A"] + q * values["Q"], values["B"])[:4]})
    assert first_fault(report) == ("lambda_N", "pencil") and words in report.stages[0].message


def test_the_papers_basis_where_it_is_dependent():
    case = linear((3, 1), (-3, 1))
    R = basis(case.left, case.right, N, None)
    assert np.linalg.matrix_rank(R) < N
    assert first_fault(judged(case, {"R": R})) == ("R", "dependent_basis")


@pytest.mark.slow
@pytest.mark.parametrize("scales", [None, SCALES, np.sign(SCALES)], ids=["plain", "scaled", "signs"])
@pytest.mark.parametrize("form, cause", [("%.7e", "digits"), ("%.7f", "digits"), (np.float32, "rounding")])
def test_few_digits_fail_with_a_tolerance_that_serves(form, cause, scales):
    def stored(slip):
        if form is np.float32:
            return stages(case, N, slip, scales=scales, dtype=form)
        return {name: np.char.mod(form, x) for name, x in stages(case, N, slip, scales=scales).items()}

    case = q1(NEUMANN, ROBIN)
    report = judged(case, stored(None))
    assert first_fault(report) == ("moments", cause)
    rtol = report.stages[0].message.rpartition("--rtol ")[2].rstrip(".")
    assert float(rtol) <= 1e-3 and judged(case, stored(None), rtol=rtol)
    assert first_fault(judged(case, stored("cross flipped"), rtol=rtol)) == ("mu_N", "cross_term_flipped")
    # The advice is no looser for a code whose later stage is wrong.
    assert judged(case, stored("cross 1.1")).stages[0].message.endswith(f"--rtol {rtol}.")


@pytest.mark.slow
def test_the_loss_of_the_pencil_as_written_is_recognised():
    case = even(NEUMANN, NEUMANN)
    report = judged(case, stages(case, 150, inverted=False), "lambda_N", 150, rtol=1e-14)
    assert first_fault(report) == ("lambda_N", "rounding") and "as written" in report.stages[0].message


@pytest.mark.slow
def test_eigenvalues_of_another_size_or_index():
    case = q1(NEUMANN, DIRICHLET)

    def message(values):
        return judged(case, values).stages[0].message

    for size in (N - 1, N + 2, 30):
        assert message(stages(case, size)["lambda_N"]) == f"The values belong to N = {size}."
    values = stages(case, N)
    assert "right for k = 2, 3, 4, 5;" in message(values["lambda_N"][1:])
    assert "under the name mu_N" in message(values["mu_N"])
    assert judged(case, values["lambda_N"][[4, 1]], k=[5, 2])


def test_verdicts_are_exact():
    # For q = 0 and N = 1, R_0 = P_0 - P_2 gives A = 6, B = 12/5 and an eigenvalue of 5/2.
    rtol, hair = Fraction(1, 10**40), Fraction(1, 10**90)
    for excess, passes in ((-hair, True), (0, True), (hair, False)):
        off = 1 + rtol + excess
        values = {"R": [1, 0, -1], "B": Fraction(12, 5) * off, "lambda_N": [Fraction(5, 2) * off]}
        report = check(Problem(), values, N=1, rtol=rtol)
        assert [(stage.ok, stage.correct_digits) for stage in report.stages[1:]] == [(passes, 40.0)] * 2


def test_zeros_and_missing_values():
    problem = Problem(bc="neumann")
    assert check(problem, {"Q": np.zeros((2, 2)), "lambda_N": [3e-16], "mu_N": [3e-16]}, N=2)
    assert not check(problem, [1e-6], N=2)
    report = check(problem, {"Q": [[0, None], [0, 0]], "mu_N": [0, np.nan]}, N=2)
    assert [(x.ok, x.correct_digits, x.worst) for x in report.stages] == [
        (False, None, (0, 1)),
        (False, None, (2,)),
    ]
    assert json.loads(report.render("json"))["stages"][0]["cause"] == "no_value"


def test_values_beyond_the_range_of_floats():
    right = stages(q1(NEUMANN, NEUMANN), 2)["lambda_N"]
    assert check("paper-q1-nn", {"lambda_N": right, "mu_N": ["1e9000"]}, N=2).first_wrong == "mu_N"
    narrow = Problem(interval="0,2e-200")
    assert check(narrow, {"A": "6e400", "B": 2.4, "lambda_N": "2.5e400"}, N=1)
    assert check(narrow, {"A": "6e400", "B": 2.4, "lambda_N": "2.6e400"}, N=1).first_wrong == "lambda_N"


def test_assertions_and_conversions():
    assert_eigenvalues("paper-q1-nn", SAMPLES / "right.json", N=12)
    with pytest.raises(AssertionError, match=r"first wrong stage is mu_N[\s\S]*cross term"):
        assert_eigenvalues("paper-q1-nn", SAMPLES / "cross.json", N=12)
    report = check("paper-q1-nn", SAMPLES / "moment.json", N=12)
    assert pickle.loads(pickle.dumps(report)).to_dict() == report.to_dict()
    assert report.render("csv").splitlines()[1].startswith("moments,7.0,FAIL,[7],")


@pytest.mark.slow
def test_the_plot(tmp_path):
    check("paper-q1-nn", SAMPLES / "moment.json", N=12).plot(tmp_path / "stages.svg")
    assert "Q_hat" in (tmp_path / "stages.svg").read_text()
