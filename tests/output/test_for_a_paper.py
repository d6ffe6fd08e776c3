"""What every result owes to a paper: a figure that can be changed, and a table that `check` reads back."""

import pytest

import mpsl
from tests.commands import run

RESULTS = {
    "sweep": lambda: mpsl.solve_sweep("mathieu", {"r": [1, 2]}, 1, 5),
    "eigenfunctions": lambda: mpsl.eigenfunctions("klotter", 1, digits=5),
    "check": lambda: mpsl.check("klotter", [1.0, 4.0]),
    "stages": lambda: mpsl.check("paper-intro", [14.0], N=4),
    "scorecard": lambda: mpsl.scorecard(lambda problem, k: [1.0], ["klotter"], k=1),
    "study": lambda: mpsl.study_convergence("paper-intro", 5, 1),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", RESULTS)
def test_a_plot_returns_its_figure_with_or_without_a_path(kind, tmp_path):
    result = RESULTS[kind]()
    assert result.plot().axes
    assert result.plot(tmp_path / "figure.svg").axes and (tmp_path / "figure.svg").is_file()
    assert r"\_" not in result.render("latex").split("\\hline")[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "size"),
    [("solve --digits 9", ""), ("galerkin --float64", "-N 9"), ("galerkin --enclose --digits 9", "-N 9")],
)
def test_check_reads_a_latex_table_back(command, size, tmp_path):
    problem = ["--q", "1/sqrt(1-x)", "--bc", "neumann", *size.split()]
    (tmp_path / "t.tex").write_text(run(*command.split(), *problem, "-k", "1-4", "--format", "latex").out)
    assert run("check", *problem, "--values", tmp_path / "t.tex", "--rtol", "1e-7").status == 0


def test_the_command_line_takes_columns():
    command = ["solve", "klotter", "-k", "2", "--digits", "3", "--columns", "lambda", "--format"]
    assert run(*command, "csv").out == "lambda\n4.00\n"
    assert run(*command, "json").status == 2


def test_an_export_of_an_earlier_release_is_kept(tmp_path):
    command = ["table", "klotter", "-k", "3-4", "--digits", "3", "--out", tmp_path, "--format", "latex"]
    assert run(*command).status == 0
    export = tmp_path / "klotter.tex"
    old = export.read_text().replace("{rr}", "{ll}").replace(r"$k$ & $\lambda$", "k & lambda")
    export.write_text(old.replace(r"\phantom{$0$}", ""))
    assert run(*command).status == 0
    export.write_text(old.replace("9.00", "9.01"))
    assert run(*command).status == 2


@pytest.mark.slow
@pytest.mark.parametrize("command", ["solve klotter -k 2 --digits 3", "check klotter --values VALUES"])
def test_a_wrong_column_fails_the_command_but_loses_no_result(command, tmp_path):
    (tmp_path / "values.txt").write_text("1.5\n")
    arguments = [tmp_path / "values.txt" if word == "VALUES" else word for word in command.split()]
    failed = run(*arguments, "--columns", "k,lamda")
    assert failed.status == 2 and "no column 'lamda'" in failed.err
    assert "lambda" in failed.out and failed.out == run(*arguments).out


@pytest.mark.slow
def test_a_wrong_column_loses_no_plot(tmp_path):
    command = "study convergence paper-intro -N 3 -k 1 --columns eror --plot"
    assert run(*command.split(), tmp_path / "errors.svg").status == 2
    assert (tmp_path / "errors.svg").is_file()


def test_a_later_table_keeps_the_problem_and_the_notes_when_it_stands_alone():
    study = mpsl.study_correction(mpsl.Problem(bc="neumann"), 3, 1, stand_in=3)
    alone = study.render("latex", columns="N,mu_error_signed")
    assert str(study.problem) in alone and "errors are absolute" in alone and "too high" in alone
    assert study.render("latex").count(r"\medskip") == 2 and r"\medskip" not in alone
