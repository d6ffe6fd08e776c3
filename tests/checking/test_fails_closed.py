"""A wrong or missing value never passes, and what solvers really print is read."""

import json
import sys

import numpy as np
import openpyxl
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import mpsl
from mpsl.checking import correct_digits
from tests.commands import run
from tests.reference import DATA

GOOD = ["4.8966693800", "10.0451898933", "16.0192672505", "23.2662709400"]


@pytest.fixture(autouse=True, scope="module")
def shipped_values():
    table = mpsl.reference_table("paine-1")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            "mpsl.checking.check.Reference", lambda problem: correct_digits.Reference(problem, table)
        )
        yield


def status_of(path, *options):
    return run("check", "paine-1", "--rtol", "1e-6", "--values", path, *options)


def status_of_text(folder, text, *options):
    (folder / "values").write_text(text, encoding="utf-8")
    return status_of(folder / "values", *options)


SAMPLES = {
    0: "evtru_like.txt float32.txt list.yaml long.csv matlab_complex.txt pandas_default.json pydict.txt",
    1: "complex_last.txt complex_nan_last.txt hline_mid.tex short_lambda.json solver_nan.csv "
    "status_first.csv status_last_nan.csv",
    2: "empty_column.txt pandas_series.csv starred_first.txt",
}


@pytest.mark.slow
@pytest.mark.parametrize(("name", "status"), [(n, s) for s, names in SAMPLES.items() for n in names.split()])
def test_the_samples(name, status):
    found = status_of(DATA / "check" / name)
    assert found.status == status and (status < 2 or "--skip 1" in found.err)


# What stands above the rows, each row, and what stands below.
LAYOUTS = [
    ("", "{v}", ""),
    ("My solver\nN = 100\ntol = 1e-8\n", "{v}", "Done in 0.25 s\n"),
    ("", "{k} {v}", ""),
    ("Run 7\nk lambda\n", "{k} {v}", "CPU time: 0.5\n"),
    ("k,lambda\n", "{k},{v}", ""),
    ("k,lambda,status\n", "{k},{v},", ""),
    ("k,reference,solver\n", "{k},{good},{v}", ""),
    ("k,lambda,level\n", "{k},{good},{v}", ""),
    ("k;E\n", "{k};{v}", ""),
    ("code,k,value\nB,1,4.8966693800\n", "A,{k},{v}", ""),
    ("| k | E |\n|--|--|\n", "| {k} | {v} |", ""),
    ("\\begin{tabular}{ll}\nk & E \\\\\n", "\\hline {k} & {v} \\\\", "\\end{tabular}\n"),
    ("", "E[{k}] = {v}", ""),
    ("", "k={k} lambda={v}", ""),
    ("", "Eigenvalue {k}: {v}", ""),
    ("C A benchmark\n", "V {k} {v} 1D-07", ""),
    ("  a = 0.000000E+00\n", "  IFLAG = 1\n  NUMEIG,EIG,TOL = {k}  {v}  3.1E-09", ""),
    ("eigenvalues:\n", "  - {v}", ""),
    ("[\n", "{v},", "]\n"),
    ("{'E': [\n", "{v},", "]}\n"),
    ("", '{{"k": {k}, "E": "{v}"}}', ""),
]
SPOILT = [
    *(
        "99.9",
        "-{v}",
        "0",
        "1{v}",
        "{v}e1",
        "nan",
        "NaN",
        "inf",
        "None",
        "*****",
        "failed",
        "diverged",
        "{v}+3.1i",
    ),
    *(
        "99.9 *",
        "99.9*",
        "*99.9",
        "(99.9)",
        "~99.9",
        "99.9 not converged",
        "about 99.9",
        "99.9 + 3.1i",
        "(nan+0j)",
    ),
    *("NaN not converged", "99,9", "99.9.1", "99.9?", "error", "not found", "1e999", "99 9"),
]


def laid_out(layout, values):
    above, row, below = layout
    rows = (row.format(k=k, v=v, good=GOOD[k - 1]) + "\n" for k, v in enumerate(values, 1))
    return above + "".join(rows) + below


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout[1])
def test_a_good_file_passes_in_every_layout(tmp_path, layout):
    found = status_of_text(tmp_path, laid_out(layout, GOOD))
    assert found.status == 0 and "4 of 4" in found.out


@pytest.mark.slow
@given(
    st.sampled_from(LAYOUTS),
    st.integers(0, 3),
    st.sampled_from(SPOILT),
    st.sampled_from(["", "", "* ", "-> ", "WARNING "]),
)
@settings(derandomize=True, deadline=None, database=None, max_examples=1000)
def test_one_spoilt_value_never_passes(tmp_path_factory, layout, row, manner, mark):
    spoilt = manner.format(v=GOOD[row])
    lines = laid_out(layout, [*GOOD[:row], f"@{spoilt}", *GOOD[row + 1 :]]).splitlines()
    marked = [(mark + line if "@" in line else line).replace("@", "") for line in lines]
    found = status_of_text(tmp_path_factory.getbasetemp(), "\n".join(marked))
    assert found.status in (1, 2) and "bug" not in found.err


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("k,lambda,order\n1,4.8966693800,7.5\n2,10.0451898933,99.5\n", ["--column", "lambda"]),
        ("k,lambda,mine\n1,4.8966693800,diverged\n2,10.0451898933,diverged\n", ["--column", "lambda"]),
        ('{"eigenvalues": [4.8966693800, 10.0451898933], "mine": [9.9]}', ["--column", "eigenvalues"]),
        ("4.8966693800\n10.0451898933\nlast 99.9\n", ["--skip", "3"]),
        ("1 4.8966693800\n2 10.0451898933\neigenvalue 3 is missing\n", ["--skip", "3"]),
        ("0\n4.8966693800\n10.0451898933\n", ["--skip", "1"]),
    ],
)
def test_what_is_left_in_doubt_names_the_option_that_settles_it(tmp_path, text, remedy):
    doubtful, settled = status_of_text(tmp_path, text), status_of_text(tmp_path, text, *remedy)
    assert (doubtful.status, settled.status) == (2, 0) and remedy[0] in doubtful.err


def test_a_fixed_width_report_keeps_its_columns_apart(tmp_path):
    report = [
        "*" * 20 + " A REPORT " + "*" * 20,
        "Parameter values:  0.10000000D+00",
        "    Ends: A = 0.00000000D+00 B = 3.14159274D+00",
        "*" * 50,
        "   K     Eigenvalue         IFAIL        Absolute error",
        "                        (on failure)    (est.)   (true)",
        *(f"   {k}     {v:<30} 1.00D-07" for k, v in enumerate(GOOD)),
        " CPU secs:    0.2230, No. of evaluations:      19434",
    ]
    for options in ([], ["--column", "2"]):
        found = status_of_text(tmp_path, "\n".join(report), "--index-base", "0", "--format", "json", *options)
        (column,) = (document := json.loads(found.out))["columns"]
        assert [(row["k"], row["claimed_error"]) for row in column["rows"]] == [
            (k, "1.0e-7") for k in range(4)
        ]
        assert found.status == 0 and "lines 1-3, 6, 11" in document["notes"][0]


@pytest.mark.parametrize(
    "text",
    [
        "- k: 1\n  lambda: 4.8966693800\n- k: 3\n  lambda: 16.0192672505\n",
        "code: mine\neigenvalues:\n- [1, 4.8966693800]\n- [3, 16.0192672505]\n",
        '{"columns": ["k", "lambda"], "index": [0, 1], "data": [[1, 4.89666938], [3, 16.0192672505]]}',
        "{'k': (1, 3), 'E': array([ 4.8966694, 16.019268 ], dtype=float32), 'ok': True}",
        "Computed eigenvalues: [4.89666938+0.j 10.04518989+0.j]",
        "tensor([ 4.8966694, 10.04519], dtype=torch.float64)",
        "2-element Vector{Float64}:\n  4.8966693800\n 10.0451898933\n",
        "0     4.896669\n1    10.045190\nName: E, dtype: float64\n",
    ],
)
def test_other_ways_to_print_right_values(tmp_path, text):
    found = status_of_text(tmp_path, text, *(["--index-base", "0"] if "Name" in text else []))
    assert found.status == 0 and "2 of 2" in found.out


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        [None, "My results"],
        [],
        [None, "k", "lambda"],
        *([None, k, float(v)] for k, v in enumerate(GOOD, 1)),
    ):
        book.active.append(row)
    book.create_sheet("empty")
    book.save(path := tmp_path / "values.xlsx")
    assert status_of(path).status == 0
    book["empty"].append([1, "=1/0"])
    book["empty"].append([2, float(GOOD[1])])
    book.save(path)
    assert "--sheet" in status_of(path).err
    assert [status_of(path, "--sheet", name).status for name in ("Sheet", "empty", "other")] == [0, 1, 2]
    path.write_bytes(path.read_bytes()[:-30])
    assert "damaged" in status_of(path).err


def test_a_mat_file(tmp_path, monkeypatch):
    values, path = np.array(GOOD, dtype=float)[:, None], tmp_path / "values.mat"
    for variables, status in (
        ({"E": values, "N": 100, "note": "text"}, 0),
        ({"E": values, "mine": values + 1}, 1),
    ):
        scipy.io.savemat(path, variables)
        assert status_of(path).status == status
    monkeypatch.setitem(sys.modules, "scipy.io", None)
    assert "pip install scipy" in status_of(path).err


def test_the_assertion_fails_closed_too():
    for values in (
        {"reference": GOOD, "solver": [np.nan] * 4},
        {"k": [1, 2, 3], "lambda": GOOD[:2]},
        {"a": GOOD, "b": []},
    ):
        with pytest.raises(AssertionError):
            mpsl.assert_eigenvalues("paine-1", values, rtol=1e-6)
