"""`mpsl galerkin`."""

import json

import pytest

from mpsl import Ball
from mpsl.cli.main import main
from tests.reference import GALERKIN, assert_rounds_to

ENTRY = next(entry for entry in GALERKIN if (entry["name"], entry["N"]) == ("paper-q2-rr", 49))


def rows(capsys, *arguments):
    assert main(["galerkin", "paper-q2-rr", "-N", "49", "-k", "5", "--format", "json", *arguments]) == 0
    return json.loads(capsys.readouterr().out)["eigenvalues"]


def test_proved_balls(capsys):
    (row,) = rows(capsys, "--digits", "45")
    assert list(row) == ["k", "lambda_N", "mu_N"]
    assert_rounds_to(Ball(**row["mu_N"]), ENTRY["values"]["5"]["mu_N"])


def test_float64(capsys):
    (row,) = rows(capsys, "--float64")
    assert row["mu_N"]["rad"] is None
    assert float(row["mu_N"]["mid"]) == pytest.approx(float(ENTRY["values"]["5"]["mu_N"]), rel=1e-13)


def test_the_enclosure_in_text(capsys):
    assert main(["galerkin", "paper-intro", "-N", "30", "-k", "5", "--enclose", "--format", "csv"]) == 0
    header, row = (line.split(",") for line in capsys.readouterr().out.splitlines())
    assert header == ["k", "lambda_N", "mu_N", "lambda_lower", "lambda_upper"]
    assert 70.9 < float(row[3]) < 70.978997 < float(row[4]) < 71


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("paper-intro", "-N"),
        ("paper-intro -N 5 -k 6", "k = 6 needs N"),
        ("paper-intro -N 5 --float64 --enclose", "cannot --enclose"),
        ("paper-intro -N 5 --float64 --digits 40", "no --digits"),
        ("--p 1+x^2 -N 5", "solve"),
    ],
)
def test_bad_input(capsys, arguments, message):
    assert main(["galerkin", *arguments.split()]) == 2
    captured = capsys.readouterr()
    assert message in captured.err and not captured.out
