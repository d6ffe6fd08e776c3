"""`mpsl check` from the command line, and mpsl's own output read back."""

import csv
import io
import json

import pytest

from mpsl.cli.main import main

SQUARES = ["--interval", "0,pi"]
AROUND_ZERO = ["--q", "-4", *SQUARES]  # λ = −3, 0, 5, …


@pytest.fixture
def run(capsys, tmp_path):
    def check_text(text, *arguments):
        (tmp_path / "values").write_text(text, encoding="utf-8")
        status = main(["check", *arguments, "--values", str(tmp_path / "values")])
        return status, *capsys.readouterr()

    return check_text


def test_json_is_strict_whatever_the_values(run):
    status, out, _ = run("k,mine\n1,1\n2,NaN\n3,9.0009\n4,1e9999\n", *SQUARES, "--format", "json")
    document = json.loads(out, parse_constant=pytest.fail)
    assert (status, document["format"], document["problem"]["interval"]) == (1, 1, "0,pi")
    (column,) = document["columns"]
    assert column["name"] == "mine"
    assert [(row["k"], row["correct_digits"], row["ok"]) for row in column["rows"]] == [
        (1, 30, True),
        (2, None, False),
        (3, 4, False),
        (4, -9997.8, False),
    ]
    assert "line 3" in column["rows"][1]["note"]


@pytest.mark.parametrize(
    ("text", "options", "status"),
    [
        ("1\n4\n", [], 0),
        ("1\n4.1\n", [], 1),
        ("1\n4.1\n", ["--atol", "0.2"], 0),
        ("", [], 2),
    ],
)
def test_exit_status(run, text, options, status):
    assert run(text, *SQUARES, *options)[0] == status


def test_standard_input(monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO("1\r\n4\r\n".encode("utf-16"))))
    assert main(["check", *SQUARES, "--values", "-"]) == 0
    assert "2 of 2 within rtol 1e-10" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize("format", ["json", "csv", "text", "latex"])
@pytest.mark.parametrize(
    ("command", "options"),
    [
        (["solve", *AROUND_ZERO, "-k", "1-4"], AROUND_ZERO),
        (["solve", *AROUND_ZERO, "--between", "0,12"], AROUND_ZERO),
        (["solve", *AROUND_ZERO, "-k", "2", "--digits", "12"], AROUND_ZERO),
        (["galerkin", "-N", "24", "-k", "1-3"], []),
    ],
)
def test_own_output_reads_back(run, capsys, command, options, format):
    assert main([*command, "--format", format]) == 0
    status, out, _ = run(capsys.readouterr().out, *options, "--format", "json")
    names = [column["name"] for column in json.loads(out)["columns"]]
    assert (status, names) == (0, ["lambda_N", "mu_N"] if command[0] == "galerkin" else ["lambda"])


def test_own_json_brings_its_index_base(run, capsys):
    main(["solve", *SQUARES, "-k", "0-2", "--index-base", "0", "--format", "json"])
    assert run(capsys.readouterr().out, *SQUARES)[0] == 0


@pytest.mark.slow
def test_names_stay_text(run, tmp_path):
    text = "k,=cmd|x,$\\frac{$ 5_\x1b[2J\n1,1,1.5\n2,4,NaN\n"
    _, out, err = run(text, *SQUARES, "--format", "csv")
    assert next(csv.DictReader(io.StringIO(out)))["column"] == "'=cmd|x"
    assert "0 of 2 within" in err
    assert "\x1b" not in out + err
    assert r"\$\textbackslash{}frac\{\$ 5\_" in run(text, *SQUARES, "--format", "latex")[1]
    assert run(text, *SQUARES, "--plot", str(tmp_path / "digits.png"))[0] == 1
    assert (tmp_path / "digits.png").read_bytes().startswith(b"\x89PNG")


def test_a_bad_plot_target_is_refused_before_the_work(run, tmp_path):
    assert run("1\n", *SQUARES, "--plot", str(tmp_path / "digits.xyz"))[:2] == (2, "")
