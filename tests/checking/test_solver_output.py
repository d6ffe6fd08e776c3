"""Logs, markup, footers and stray fields: nothing wrong slips by, and the advice of a refusal works."""

import datetime
import re

import openpyxl
import pytest
import scipy.io

from tests.commands import run

RIGHT = ["1.0000000012", "4.0000000031", "9.0000000104"]
TABLE, BARE = "k lambda\n1 1.0\n2 4.0\n3 9.0\n", "1.0\n4.0\n9.0\n"
LONG = "method,k,lambda\nfd,1,1.0\nfd,2,4.0\n"


def check_file(path, *options):
    return run("check", "--interval", "0,pi", "--rtol", "1e-6", "--values", path, *options)


@pytest.fixture
def check(tmp_path):
    def check_text(text, *options):
        (tmp_path / "values").write_text(text, encoding="utf-8")
        return check_file(tmp_path / "values", *options)

    return check_text


def filled(above, row, values):
    rows = (row.replace("@k", str(k)).replace("@r", RIGHT[k - 1]) for k in range(1, len(values) + 1))
    return above + "".join(text.replace("@v", v) + "\n" for text, v in zip(rows, values, strict=True))


LATEX = ["\\textbf{@v}", "$\\mathbf{@v}$", "\\num{@v}", "{\\bf @v}", "\\(@v\\)", "\\underline{\\textbf{@v}}"]
LAYOUTS = [
    *(("k & Exact & Ours \\\\\n", f"@k & @r & {cell} \\\\") for cell in LATEX),
    ("| k | exact | mine |\n|--|--|--|\n", "| @k | @r | **@v** |"),
    ("k,exact,mine\n", "@k,@r,tensor(@v)"),
    ("k,exact,mine\n", "@k,@r,Float64(@v)"),
    ("", "Eigenvalue @k: @v (converged in 5 iterations)"),
    ("", "Found eigenvalue @v after 12 iterations"),
    ("", "Index: @k\nEigenvalue: @v\nIterations: 12\n"),
    ("", "k=@k, lambda=@v, iters=5"),
    ("", "[@k/3] lambda = @v"),
    ("", "[ Info: λ[@k] = @v"),
    ("[INFO] start\n", "[INFO] lambda[@k] = @v"),
    ("2024-05-01 12:00:00,001 INFO starting\n", "2024-05-01 12:00:0@k,123 INFO k=@k lambda=@v"),
    ("", "lambda =\n\n   @v\n"),
    ("3×2 DataFrame\n Row │ k      lambda\n     │ Int64  Float64\n─────┼──────────────\n", "   @k │  @k  @v"),
    ("k,re,im\n", "@k,@v,0.0"),
    ("N,k,lambda\n", "100,@k,@r\n200,@k,@v"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("above", "row"), LAYOUTS)
def test_right_values_pass_and_a_spoilt_one_does_not(check, above, row):
    right = check(filled(above, row, RIGHT))
    assert right.status == 0 and set(re.findall(r"\d+ of \d+", right.out)) == {"3 of 3"}
    assert check(filled(above, row, [*RIGHT[:2], "7.7"])).status == 1
    for spoilt in ("NaN", "ERROR", ""):
        for values in ([spoilt, *RIGHT[1:]], [*RIGHT[:2], spoilt]):
            assert check(filled(above, row, values)).status in (1, 2)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["Eigenvalues: {} {}", "eigenvalues = {}, {}", "lambda = {},{}"])
def test_a_labelled_list_is_one_code(check, form):
    assert "2 of 2" in check(form.format(*RIGHT)).out
    for first in (RIGHT[0], "1.7"):
        assert check(form.format(first, RIGHT[0])).status == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        *(LONG + rows for rows in ("shoot,1,\nshoot,2,\n", "shoot,,\n", "inverse iteration,1,\n")),
        "method,k,lambda\nshoot,1,\nshoot,2,\nfd,1,1.0\nfd,2,4.0\n",
        "fd,1,1.0\nfd,2,4.0\nshoot,1,\n",
        "[1/2] lambda = 1.0\n[2/2] lambda = 1.0\n",
        "[1/2] k=2 lambda=1.0\n[2/2] k=3 lambda=4.0\n",
        "fd: 1.0000001 1.0000001\nshoot: 1.0000001 1.0000001\n",
        "k,re,im\n1,1.0,0\n2,4.0,0.003\n",
        "N,k,lambda\n100,1,1.0\n100,1,1.0\n",
        *(BARE + word for word in ("#undef", "nothing", "[]", "masked")),
    ],
)
def test_a_missing_or_wrong_value_fails(check, text):
    assert check(text).status == 1


@pytest.mark.parametrize(("last", "status"), [("paine-2,,", 1), ("paine-2,1,", 1), ("paine-2", 2)])
def test_a_problem_without_values(tmp_path, last, status):
    (path := tmp_path / "values").write_text(f"problem,k,lambda\npaine-1,1,4.8966693800\n{last}\n")
    assert run("check", "--rtol", "1e-6", "--values", path).status == status


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        LONG + "shoot,1,ERROR\n",
        "method,k,lambda\nshoot\nfd,1,1.0\n",
        "method k lambda\nshoot 1\nfd 1 1.0\nfd 2 4.0\n",
        BARE + "---\n",
        "- 1.0\n- 4.0\n- ---\n",
        "4-element Vector{Float64}:\n" + BARE,
        "Number of eigenvalues: 4\n" + BARE,
        "Segmentation fault\n" + TABLE,
        "Ground state energy: 1.7\nk lambda\n2 4.0\n3 9.0\n",
        "lambda: 1.7\n1.0\n4.0\n",
        "Index: 1\nEigenvalue: 1.0\nIndex: 2\nEigenvalue: 4.0\nIndex: 3\n",
        *(
            TABLE + footer
            for footer in (
                "Segmentation fault (core dumped)",
                'Traceback (most recent call last):\n  File "s.py", line 9, in f\nZeroDivisionError: x',
                "Illegal instruction",
                "Process finished with exit code 139",
                "Maximum iterations reached",
                "# eigenvalue 4 did not converge",
                "The last eigenvalue came out as 17.5",
                "after 12 iterations we get 17.5",
                "shoot = 17.5",
            )
        ),
    ],
)
def test_a_doubtful_line_is_refused_with_the_skip_that_settles_it(check, text):
    refused = check(text)
    assert refused.status == 2
    assert check(text, "--skip", re.search(r"--skip ([0-9-]+)", refused.err)[1]).status == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "footer",
    [
        "Done.",
        "All eigenvalues converged.",
        "Max error: 1.2e-9",
        "Elapsed time is 0.123456 seconds.\n>> ",
        "Computed 3 eigenvalues in 0.5 seconds",
        "Process finished with exit code 0",
        "real 0m0.031s\nuser 0m0.020s",
        "N = 100",
        "---",
        "The continuous spectrum starts at 12.25, with 3 eigenvalues below it.",
    ],
)
def test_a_plain_footer_passes(check, footer):
    assert check(TABLE + footer).status == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("k,exact,mine\n1,1.0,Dual(1.3)\n2,4.0,Dual(4.7)\n", ["--column", "exact"]),
        ("k,exact,solver\n1,1.0,Dual(1.3)\n2,4.0,Dual(4.7)\n", ["--column", "exact"]),
        ("1 1.0 -999.0\n2 4.0 -999.0\n3 9.0 -999.0\n", ["--column", "2"]),
        ('{"eigenvalues": [1.0, 4.0, 9.0], "lambda_4": 17.5}', ["--column", "eigenvalues"]),
        ('{"eigenvalues": [1.0, 4.0, 9.0], "shoot": null}', ["--column", "eigenvalues"]),
        ('{"eigenvalues": [1.0, 4.0, 9.0], "converged": false}', ["--column", "eigenvalues"]),
        ('{"eigenvalues": [1.0, 4.0, 9.0], "nev": 4}', ["-k", "1-3"]),
        ("[1/3] lambda = 1.0\n[2/3] lambda = 4.0\n", ["-k", "1-2"]),
        ("fd,shoot\n1.0,1.0\n2.0,4.0\n3.0,9.0\n", ["--index-column", "1"]),
        ('{"fd": [1.0, 2.0, 3.0], "shoot": [1.0, 4.0, 9.0]}', ["--index-column", "1"]),
    ],
)
def test_a_doubtful_field_names_the_option_that_settles_it(check, text, remedy):
    refused = check(text)
    assert (refused.status, check(text, *remedy).status) == (2, 0) and remedy[0] in refused.err


def test_settings_beside_the_values_pass(check):
    settings = '"a": 0.0, "b": 3.14, "error": null, "converged": true, "n_eigenvalues": 2'
    assert check(f'{{"eigenvalues": [1.0, 4.0], {settings}}}').status == 0
    assert check("1 1.0 0.0 100\n2 4.0 0.0 100\n").status == 0
    assert check("k,lambda,note\n1,1.0,tol=1e-8\n2,4.0,h = 0.5\n").status == 0


@pytest.mark.parametrize(
    "title",
    [
        "q = 0 on (0, 1); left: dirichlet; right: dirichlet",
        "N = 24; the error of lambda_N falls like N^-8.4.",
        "Eigenvalues for alpha = 0.5",
        "Energy levels of a box of width 3.14159",
    ],
)
def test_a_title_with_numbers_passes(check, title):
    assert check(f"{title}\n{TABLE}").status == 0


def test_stacked_tables_are_checked_in_turn(check):
    text = f"Method A\n{TABLE}\nMethod B\n{TABLE.replace('9.0', '7.7')}"
    spans = re.findall(r"--skip ([0-9-]+)", check(text).err)
    assert [check(text, "--skip", span).status for span in spans] == [0, 1]


@pytest.mark.parametrize(("last", "status"), [(9.0, 0), ("=2*5", 1), (datetime.date(2024, 1, 9), 2)])
def test_the_last_cell_of_a_workbook(tmp_path, last, status):
    book = openpyxl.Workbook()
    for cell in ("lambda", 1.0, 4.0, last):
        book.active.append([cell])
    book.save(path := tmp_path / "values.xlsx")
    assert check_file(path).status == status


def test_a_scalar_in_a_mat_file(tmp_path):
    scipy.io.savemat(path := tmp_path / "values.mat", {"E": [1.0, 4.0, 9.0], "lambda4": 17.5})
    assert [check_file(path, *options).status for options in ([], ["--column", "E"])] == [2, 0]
