"""The options that the commands share."""

import csv
import json

import pytest

from mpsl import Ball, __version__
from tests.commands import run
from tests.reference import assert_encloses

SQUARES = ["--interval", "0,pi"]
COMMANDS = ["solve", "eigenfunction", "galerkin", "study", "table", "verify", "check", "problems"]


def solved(*arguments):
    status, out, err = run("solve", *arguments, "--format", "json")
    assert (status, err) == (0, "")
    return {row["k"]: Ball(**row["lambda"]) for row in json.loads(out)["eigenvalues"]}


def test_values_may_begin_with_a_minus_sign():
    balls = solved("--q", "-5", "--interval", "-pi/2,pi/2", "--left", "-1,0", "--between", "-3,0")
    assert list(balls) == [2]
    assert_encloses(balls[2], -1, 30)


def test_options_override_the_file(tmp_path):
    (tmp_path / "well.toml").write_text('q = "a+b+c"\nbc = "neumann"\nset = {a = 1, b = 2, c = 3}')
    options = [*SQUARES, "--bc", "dirichlet", "--set", "a=10", "--set", "b=20", "-k", "2", "--digits", "40"]
    assert_encloses(solved(tmp_path / "well.toml", *options)[2], 4 + 10 + 20 + 3, 40)


def test_repeated_lists_are_joined():
    assert list(solved(*SQUARES, "-k", "1", "-k", "3-4")) == [1, 3, 4]
    out = run("eigenfunction", *SQUARES, "--at", "0,1", "--at", "2", "--format", "json").out
    assert [point["x"] for point in json.loads(out)["eigenfunctions"][0]["points"]] == ["0", "1", "2"]


def test_the_default_indices_follow_the_index_base():
    assert list(solved(*SQUARES, "--index-base", "0")) == list(range(10))
    out = run("eigenfunction", *SQUARES, "--at", "1", "--index-base", "0", "--format", "json").out
    assert [entry["k"] for entry in json.loads(out)["eigenfunctions"]] == [0]


def test_each_format_shows_the_eigenvalue():
    def shown(format):
        return run("solve", *SQUARES, "-k", "3", "--digits", "4", "--format", format).out

    assert "3  9.000\n" in shown("text")
    assert list(csv.reader(shown("CSV").splitlines())) == [["k", "lambda"], ["3", "9.000"]]
    assert r"$3$ & $9.000$ \\" in shown("latex")


@pytest.mark.parametrize(
    ("cause", "arguments"),
    [
        ("more than once", ["solve", "--q", "x", "--q", "1"]),
        ("more than once", ["solve", "--digits", "5", "--digits", "6"]),
        ("several values", ["describe", "--q", "a", "--set", "a=1", "--set", "a=2"]),
        ("several values", ["describe", "--q", "a", "--set", "a=1,2"]),
        ("NAME=VALUE", ["solve", "--q", "a", "--set", "1"]),
        ("not both", ["solve", "-k", "1", "--between", "0,1"]),
        ("not a valid integer", ["solve", "--digits", "many"]),
        ("k starts at 1", ["solve", "-k", "0"]),
        ("'xml' is not one of", ["solve", "--format", "xml"]),
        ("Did you mean 'solve'", ["slove"]),
        ("kind of image", ["eigenfunction", "--plot", "y.doc"]),
        ("does not exist", ["eigenfunction", "--plot", "no/such/folder/y.png"]),
        ("Usage", []),
    ],
)
def test_bad_usage_exits_2_with_the_cause_on_stderr(cause, arguments):
    status, out, err = run(*arguments)
    assert (status, out) == (2, "")
    assert cause in err


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_is_listed_and_has_examples(command):
    assert f"\n  {command} " in run("--help").out
    status, out, _ = run(command, "-h")
    assert status == 0 and f"  mpsl {command}" in out


def test_the_version_and_the_catalogue():
    assert run("--version") == (0, f"mpsl {__version__}\n", "")
    assert "paper-intro" in run("problems").out
