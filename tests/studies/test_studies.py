"""The three studies of one problem, against outside values and closed forms."""

import csv
import io
import json
import math
import pickle
from fractions import Fraction

import flint
import mpmath
import pytest

import mpsl
from mpsl.cli.main import main
from mpsl.studies import yardstick
from mpsl.studies.measurement import is_bound
from tests.reference import GALERKIN, TRUE_EIGENVALUES, assert_encloses, exact

TRUE = {entry["name"]: entry for entry in TRUE_EIGENVALUES}
ROUGH = mpsl.Problem(q="exp(x)/x^(2/3)", interval=(0, 2), left="neumann")


@pytest.fixture(scope="module")
def convergence():
    return mpsl.study_convergence(ROUGH, "19,39,79", [0, 2], index_base=0)


@pytest.fixture(scope="module")
def correction():
    return mpsl.study_correction("paper-q3-a", [21, 49], [1, 5, 20], stand_in=99)


@pytest.fixture(scope="module")
def precision():
    return mpsl.study_precision(ROUGH, [10, 20, 60], 1, bits="24,float64,113")


@pytest.mark.slow
def test_observed_order_meets_the_theorem_outside_the_paper(convergence):
    assert convergence.predicted_order == pytest.approx(10 / 3)
    assert [(row.N, row.k) for row in convergence.rows] == [(N, k) for N in (19, 39, 79) for k in (0, 2)]
    for row in convergence.rows:
        assert (row.order is None) == (row.N == 79)
        assert row.order is None or float(row.order) == pytest.approx(10 / 3, abs=0.03)
        assert float(row.delta) == pytest.approx(float(row.error) * (1 - 2 ** (-10 / 3)), rel=0.01)


def test_smooth_problem_has_the_errors_of_its_closed_form():
    # For q = 0 and N = 1 the trial function is 1 - x², whose Rayleigh quotient is 5/2.
    study = mpsl.study_convergence(mpsl.Problem(), [1, 21], 1)
    first, last = study.rows
    assert study.predicted_order == math.inf
    assert study.to_dict()["predicted_order"] is None
    with flint.ctx.workprec(200):
        assert_encloses(first.error, flint.arb(5) / 2 - flint.arb.pi() ** 2 / 4, 8)
    assert 0 < last.error.lower < last.error.upper < 1e-40  # below the 30 digits that references start at


@pytest.mark.slow
def test_zero_eigenvalue_gets_absolute_errors_and_bounds():
    study = mpsl.study_correction(mpsl.Problem(bc="neumann"), [5, 9], [1, 2], stand_in=11)
    assert [summary.absolute for summary in study.summaries] == [True, False]
    assert [is_bound(row.lambda_error) for row in study.rows] == [True, False, True, False]
    assert all(row.rho_error is None for row in study.rows)
    assert all(summary.mu_order is None for summary in study.summaries)
    assert "k = 1 cannot be told from zero" in study.render()
    assert "proved bound" in study.render()


@pytest.mark.slow
def test_correction_errors_match_the_outside_values(correction):
    (outside,) = (entry for entry in GALERKIN if (entry["name"], entry["N"]) == ("paper-q3-a", 49))
    rows = [row for row in correction.rows if row.N == 49]
    assert len(rows) == 3
    for row in rows:
        truth, values = exact(TRUE["paper-q3-a"]["values"][str(row.k)]), outside["values"][str(row.k)]
        assert_encloses(row.lambda_error, abs(exact(values["lambda_N"]) / truth - 1), 8)
        assert_encloses(row.mu_error, abs(exact(values["mu_N"]) / truth - 1), 8)
        for name in ("lambda", "mu", "rho"):
            rounded, proved = getattr(row, f"{name}_float64"), getattr(row, f"{name}_error")
            assert float(rounded) == pytest.approx(float(proved), abs=1e-12)


@pytest.mark.slow
def test_richardson_uses_the_predicted_order_and_half_the_size(correction):
    rows = {(row.N, row.k): row for row in correction.rows}
    fine, coarse = (exact(mpsl.solve_galerkin("paper-q3-a", N, 5)[5].lambda_N.mid) for N in (49, 24))
    truth = exact(TRUE["paper-q3-a"]["values"]["5"])
    assert_encloses(rows[49, 5].rho_error, abs(Fraction(16 * fine - coarse, 15) / truth - 1), 8)
    assert rows[21, 20].rho_error is None
    assert "too few eigenvalues" in correction.render()


@pytest.mark.slow
def test_summary_fits_orders_and_judges_the_stand_in(correction):
    first, _, last = correction.summaries
    assert first.lambda_order == pytest.approx(4, abs=0.05)
    assert first.mu_order > 5.5
    assert last.mu_order is None  # only N = 49 resolves k = 20
    mu = exact(mpsl.solve_galerkin("paper-q3-a", 99, 1)[1].mu_N.mid)
    assert_encloses(first.stand_in_error, abs(mu / exact(TRUE["paper-q3-a"]["values"]["1"]) - 1), 8)


def test_even_sizes_serve_without_richardson():
    (row,) = mpsl.study_correction(ROUGH, 20, 1, richardson=False, stand_in=20).rows
    assert row.rho_error is None
    assert row.mu_error.upper * 100 < row.lambda_error.lower


@pytest.mark.slow
def test_rounding_is_the_distance_from_the_proved_galerkin_value(precision):
    (row,) = (row for row in precision.rows if (row.bits, row.N, row.pencil) == (24, 20, "as written"))
    rounded = Fraction(float(mpsl.approx_galerkin(ROUGH, 20, 1, bits=24, inverted=False)[1].lambda_N))
    proved, truth = (
        exact(mpsl.solve_galerkin(ROUGH, 20, 1)[1].lambda_N.mid),
        exact(mpsl.solve(ROUGH, 1)[1].mid),
    )
    assert_encloses(row.lambda_rounding, abs(rounded - proved) / truth, 8)
    assert_encloses(row.lambda_truncation, proved / truth - 1, 8)
    assert row.eigenvalue_lost == pytest.approx(math.log10(abs(rounded - proved) / truth * 2**24), abs=0.06)


@pytest.mark.slow
def test_the_inverted_pencil_loses_few_digits_at_any_precision(precision):
    last = {(row.bits, row.pencil): row for row in precision.rows if row.N == 60}
    for bits in (24, "float64", 113):
        inverted = last[bits, "inverted"]
        losses = (
            inverted.moments_lost,
            inverted.q_hat_lost,
            inverted.eigenvalue_lost,
            inverted.correction_lost,
        )
        assert 0 < max(losses) < 3
    found = {(each.bits, each.pencil): each for each in precision.summaries}
    assert found[24, "as written"].lambda_crossover in (20, 60)
    assert not found[24, "as written"].lambda_extrapolated
    assert found["float64", "inverted"].lambda_extrapolated
    assert found["float64", "inverted"].lambda_crossover > 1000


@pytest.mark.slow
def test_the_pencil_as_written_loses_digits_that_the_inverted_one_keeps():
    as_written, inverted = mpsl.study_precision("paper-q2-rr", 100, 5, bits=24).rows
    assert as_written.eigenvalue_lost > inverted.eigenvalue_lost + 1


def test_a_breakdown_is_a_row_and_not_an_error():
    # The eigenvalues are near 10^340, past the largest float64.
    tiny = mpsl.Problem(interval=(0, "10^-170"))
    assert mpsl.study_correction(tiny, 3, 1).rows[0].lambda_float64 is None
    study = mpsl.study_precision(tiny, 4, 1, bits="float64")
    assert [(row.eigenvalue_lost, row.lambda_rounding) for row in study.rows] == [(None, None)] * 2
    assert "breakdown" in study.render()
    assert json.loads(study.render("json"))["summaries"][0]["lambda_crossover"] == 4


@pytest.mark.slow
@pytest.mark.parametrize("name", ["convergence", "correction", "precision"])
def test_results_render_pickle_and_plot(name, request, tmp_path):
    study = request.getfixturevalue(name)
    document = json.loads(study.render("json"))
    assert (document["study"], len(document["rows"])) == (name, len(study.rows))
    assert mpsl.Problem(**document["problem"]) == study.problem
    table = list(csv.DictReader(io.StringIO(study.render("csv")), strict=True))
    assert [(int(row["N"]), int(row["k"])) for row in table] == [(row.N, row.k) for row in study.rows]
    assert study.render("latex").count(r"\begin{tabular}") == study._repr_html_().count("<table>") > 0
    assert pickle.loads(pickle.dumps(study)) == study
    assert all(axes.get_xlabel() and axes.get_ylabel() for axes in study._figure().axes)
    study.plot(tmp_path / "study.png")
    assert (tmp_path / "study.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_plot_has_the_line_styles_of_the_paper(correction):
    styles = {line.get_label(): line.get_linestyle() for line in correction._figure().axes[0].get_lines()}
    assert [styles[rf"$\{letter}^{{(N)}}$"] for letter in ("lambda", "mu", "rho")] == ["--", "-", ":"]


@pytest.mark.slow
def test_studies_neither_read_nor_change_the_global_precisions():
    def run():
        return [
            mpsl.study_convergence(ROUGH, 5, 1),
            mpsl.study_correction(ROUGH, 5, 1),
            mpsl.study_precision(ROUGH, 5, 1, bits=40),
        ]

    usual = run()
    with flint.ctx.workprec(2), mpmath.workprec(2):
        assert run() == usual
        assert (flint.ctx.prec, mpmath.mp.prec) == (2, 2)


@pytest.mark.slow
def test_command_prints_the_study_and_draws_it(capsys, tmp_path):
    target = tmp_path / "orders.svg"
    problem = ["--q", "exp(x)/x^(2/3)", "--interval", "0,2", "--left", "neumann"]
    sizes = ["-N", "9", "-N", "19", "-k", "0", "--index-base", "0"]
    assert main(["study", "convergence", *problem, *sizes, "--format", "json", "--plot", str(target)]) == 0
    assert (
        json.loads(capsys.readouterr().out)
        == mpsl.study_convergence(ROUGH, "9,19", 0, index_base=0).to_dict()
    )
    assert "<svg" in target.read_text()


@pytest.fixture
def no_solving(monkeypatch):
    def fail(*arguments):
        pytest.fail("the work started before the refusal")

    monkeypatch.setattr(yardstick.Yardstick, "__init__", fail)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("correction paper-intro -N 49,100", "odd N"),
        ("correction paper-intro -N 9,49 -k 10", "smallest N is 9"),
        ("convergence paper-intro -N 9,49 -k 9 --index-base 0", "k = 9 needs N of at least 10"),
        ("precision paper-intro -N 9 -k 10", "smallest N is 9"),
        ("correction paper-intro -k 10 --stand-in 9", "stand-in"),
        ("correction paper-intro -k 3000", "too high"),
        ("convergence paper-intro -N 49,2000", "between 1 and 1999"),
        ("convergence paper-intro -N 1500 --digits 5000", "memory"),
        ("convergence paper-intro --digits 0", "digits"),
        ("precision paper-intro -N 1601", "between 1 and 1600"),
        ("precision paper-intro --bits 53,7", "between 8 and 10000"),
        ("precision paper-intro --bits double", "24,53,113"),
        ("precision paper-intro --bits 8,9,10,11,12,13,14,15,16", "at most 8"),
        ("convergence --p 1+x^2", "mpsl solve"),
        ("correction --q abs(x)", "mpsl solve"),
        ("precision --w 2", "mpsl solve"),
        ("convergence paper-intro --plot {tmp}/absent/plot.png", "does not exist"),
        ("correction paper-intro --plot {tmp}/plot.txt", ".png"),
        ("paper --out {tmp}/file", "is a file"),
        ("paper --out {tmp}", "table-1.csv is a folder"),
    ],
)
def test_refusals_come_before_the_work(arguments, cause, no_solving, capsys, tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "table-1.csv").mkdir()
    assert main(["study", *(word.format(tmp=tmp_path) for word in arguments.split())]) == 2
    printed = capsys.readouterr()
    assert cause in printed.err
    assert not printed.out


@pytest.mark.parametrize("arguments", [["precision", "paper-intro", "--plot"], ["paper", "--out"]])
def test_missing_plot_extra_is_named_first(arguments, no_solving, monkeypatch, capsys, tmp_path):
    monkeypatch.setattr("mpsl.output.plot.find_spec", lambda name: None)
    assert main(["study", *arguments, str(tmp_path / "new.png")]) == 2
    assert "pip install" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_default_stand_in_that_is_too_large_is_named():
    with pytest.raises(mpsl.InputError, match=r"stand-in.*too much memory"):
        mpsl.study_correction(ROUGH, 399, digits=9000)
