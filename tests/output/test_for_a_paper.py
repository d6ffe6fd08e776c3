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
