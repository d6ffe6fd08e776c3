"""The forms that the stages may come in, and those that are refused."""

import json

import numpy as np
import pytest
from scipy import sparse
from scipy.io import loadmat, savemat

from mpsl import InputError, Problem, UnsupportedError, check, galerkin_matrices, solve_galerkin
from mpsl.galerkin.stages import STAGES
from tests.checking.stages.implementation import NEUMANN, q1, stages
from tests.commands import run

N = 6
VALUES = stages(q1(NEUMANN, NEUMANN), N)


def judged(values, **options):
    return check("paper-q1-nn", values, N=N, **options)


def passed(values, **options):
    report = judged(values, **options)
    return [stage.name for stage in report.stages] if report else None


@pytest.mark.slow
@pytest.mark.parametrize("target", ["stages.mat", "stages.npz", "stages.json", "stages"])
@pytest.mark.parametrize(
    "statement, options",
    [
        (["paper-q2-rr", "-N", 7], ["-k", "0,3,6", "--index-base", 0, "--digits", 5]),
        (["--q", "1e-40/sqrt(x)", "--interval", "0,1000", "-N", 2], []),
        (["--left", "3,1", "--right", "3,-1", "-N", 4], []),
        (["--bc", "neumann", "-N", 1], []),
    ],
    ids=["some indices", "faint", "dependent", "zero"],
)
def test_what_galerkin_writes_passes(statement, options, target, tmp_path):
    assert run("galerkin", *statement, *options, "--matrices", tmp_path / target).status == 0
    status, out, _ = run(
        "check", *statement, "--values", tmp_path / target, "--rtol", 1e-14, "--format", "json"
    )
    assert (status, tuple(stage["name"] for stage in json.loads(out)["stages"])) == (0, STAGES)


@pytest.mark.slow
def test_results_and_their_tables_pass(tmp_path):
    assert passed(galerkin_matrices("paper-q1-nn", N, 60), rtol="1e-58") == list(STAGES)
    rows = solve_galerkin("paper-q1-nn", N, "1,2", digits=12, enclose=True)
    assert passed(rows) == ["lambda_N", "mu_N"]
    for form in ("text", "csv", "json"):
        (tmp_path / "rows").write_text(rows.render(form))
        assert passed(tmp_path / "rows") == ["lambda_N", "mu_N"]
        assert passed(tmp_path / "rows", column="mu_N") == ["mu_N"]


@pytest.mark.slow
@pytest.mark.parametrize("vectors", ["row", "column"])
def test_matlabs_shapes(vectors, tmp_path):
    values = VALUES | {name: sparse.csc_matrix(VALUES[name]) for name in "RAB"}
    values |= {"lambda_N": np.diag(VALUES["lambda_N"]), "Q": VALUES["Q"] + 0j, "N": N}
    assert passed(values) == list(STAGES)
    for saved in (values, {"mine": values}):
        savemat(tmp_path / "mine.mat", saved, oned_as=vectors)
        assert passed(tmp_path / "mine.mat") == list(STAGES)


@pytest.mark.slow
def test_tables(tmp_path):
    def table(header, *columns):
        rows = zip(
            *([*map(str, column), *[""] * (len(columns[0]) - len(column))] for column in columns), strict=True
        )
        (tmp_path / "table.csv").write_text("\n".join([header, *map(",".join, rows)]))
        return tmp_path / "table.csv"

    moments, lambdas, mus = (VALUES[name] for name in ("moments", "lambda_N", "mu_N"))
    assert passed(list(lambdas)) == passed({2: lambdas[1]}) == ["lambda_N"]
    assert passed(table("k,lambda,mu", [2, 4], lambdas[1::2], mus[1::2])) == ["lambda_N", "mu_N"]
    assert not judged(table("k,lambda_N,mu_N", [2, 4], lambdas[:2], mus[:2]))
    assert not judged(table("lambda_N,mu_N", lambdas, mus[:-1]))
    assert passed(table("m,moments", range(len(moments)), moments)) == ["moments"]
    assert passed(table("moments,mu_N", moments, mus)) == ["moments", "mu_N"]
    assert passed(table("N,lambda_1,mu_1", [N, 12], [lambdas[0], 30.3], [mus[0], 30.2])) == [
        "lambda_N",
        "mu_N",
    ]
    with pytest.raises(InputError, match="it states N = 7, 12"):
        judged(table("N,lambda_1,lambda_2", [7, 12], [lambdas[0], 30.3], [lambdas[1], 42.2]))


def test_indices_are_never_dropped():
    lambdas = VALUES["lambda_N"]
    assert passed({"B": VALUES["B"], "lambda_N": {4: lambdas[3]}}) == ["B", "lambda_N"]
    assert not judged({"B": VALUES["B"], "lambda_N": {4: lambdas[0]}})
    assert not judged({"k": [[2, 3]], "lambda_N": lambdas[:2]})
    assert judged({"k": [1, 2], "lambda_N": lambdas[:2]}, index_base=0).stages[0].worst in ((1,), (2,))


@pytest.mark.parametrize(
    "values, complaint",
    [
        ({"R": VALUES["R"].T}, "R: it is 6 x 8, but should be 8 x 6 at N = 6; it looks transposed"),
        ({"Q_hat": VALUES["Q"]}, "should be 8 x 8 at N = 6; its size belongs to N = 4"),
        ({"moments": VALUES["moments"][:-1]}, "should be a list of 15 at N = 6, for m = 0 to 14"),
        ({"A": VALUES["A"].diagonal()}, "it is a list of 6, but should be 6 x 6"),
        ({"A": [[1, 2], [3]]}, "A: its rows differ in length"),
        ({"A": np.full((6, 6), "os.system")}, r"cannot read 'os.system' at \[0, 0\]"),
        ({"lambda_N": np.ones((3, 2))}, "it is 3 x 2, but should be a list of at most 6"),
        ({"lambda_N": np.arange(7) + 0.5}, "up to k = 7, but the method with N = 6 has only 6"),
        ({"lambda_N": [1.5, 2.5], "k": [1]}, "it has 2 values, but k has 1"),
        ({"lambda_N": [1.5, 2.5], "k": [0, 1]}, "--index-base 0"),
        ({"lambda_N": [1.5, 2.5], "k": [1, 1]}, "two values for k = 1"),
        ({"Qhat": VALUES["Q_hat"]}, "'Qhat' is no stage; the stages are moments, .*did you mean Q_hat"),
        (VALUES | {"V": np.eye(6)}, "'V' is no stage.*--column"),
        (VALUES | {"N": 7}, "it states N = 7"),
        ({"sigma": [[1, 2]]}, "it holds no stage"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_refusals(values, complaint):
    with pytest.raises(InputError, match=complaint):
        judged(values)


def test_the_remedy_for_an_unknown_array():
    assert passed(VALUES | {"V": np.eye(6)}, column=["B", "mu_N"]) == ["B", "mu_N"]


def test_a_problem_outside_the_class():
    with pytest.raises(UnsupportedError, match="`check -N` covers"):
        check(Problem(w="2+x"), [1.5], N=N)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".csv", ".npy", ".dat"])
@pytest.mark.parametrize("name", STAGES)
def test_a_file_is_the_stage_that_it_is_named_after(name, suffix, tmp_path):
    (np.save if suffix == ".npy" else np.savetxt)(path := tmp_path / f"{name}{suffix}", VALUES[name])
    assert passed(path) == passed(tmp_path) == [name]


@pytest.mark.parametrize("name", ["mu_N.txt", "mu.txt"])
def test_uncorrected_values_do_not_pass_in_a_file_called_mu(name, tmp_path):
    np.savetxt(tmp_path / name, VALUES["lambda_N"])
    assert judged(tmp_path / name).first_wrong == "mu_N"


@pytest.mark.parametrize("name, comments", [("A.txt", ""), ("mu_N.txt", "# ")])
def test_a_header_goes_before_the_name_of_the_file(name, comments, tmp_path):
    table = np.column_stack([np.arange(1, 6), VALUES["lambda_N"], VALUES["mu_N"]])
    np.savetxt(tmp_path / name, table, header="k lambda_N mu_N", comments=comments)
    assert passed(tmp_path / name) == ["lambda_N", "mu_N"]


@pytest.mark.parametrize(
    "files, cause",
    [
        (["B.csv", "mu_N.out"], r"cannot read .*mu_N.out: .* must end in \.csv"),
        (["B.csv", "B.txt"], "both B.csv and B.txt"),
        (["run.py"], "holds no file that ends in"),
    ],
)
def test_no_stage_in_a_folder_is_passed_over(files, cause, tmp_path):
    for name in files:
        np.savetxt(tmp_path / name, VALUES["B"])
    with pytest.raises(InputError, match=cause):
        judged(tmp_path)


def test_a_folder_may_hold_code_and_hidden_files(tmp_path):
    np.savetxt(tmp_path / "B.csv", VALUES["B"])
    for name in ("B.m", "._B.csv", "run.py"):
        (tmp_path / name).write_text("1")
    assert passed(tmp_path) == ["B"]


def test_the_dict_that_scipy_loads(tmp_path):
    savemat(tmp_path / "mine.mat", VALUES)
    assert passed(loadmat(tmp_path / "mine.mat")) == list(STAGES)
