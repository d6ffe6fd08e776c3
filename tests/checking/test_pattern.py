"""`--pattern`: each match is a row, and all other text is ignored."""

import pytest

from mpsl import InputError
from mpsl.checking.layouts.source import read_source
from mpsl.number_files.numerals import Blank
from tests.commands import run


@pytest.fixture
def rows(tmp_path):
    def read(text, pattern, mark=None, skipped=frozenset()):
        (path := tmp_path / "log").write_text(text, encoding="utf-8")
        grid = read_source(path, mark, skipped, None, pattern)
        return [" ".join("?" if isinstance(cell, Blank) else str(cell) for cell in row) for row in grid.rows]

    return read


@pytest.mark.parametrize(
    ("pattern", "text", "expected"),
    [
        ("index {k} is {value}", "mesh 1.5\nindex  5\tis 2.5, and index 7 is -9.5D-1.", ["5 2.5", "7 -0.95"]),
        ("{k} {value}", "Run 7\n 0 1.5  2 5.5\n 1 3.5\n", ["0 1.5", "2 5.5", "1 3.5"]),
        ("{k} {value}", "1.5 2.5\n1e-8 0.5\n3 9.5\n", ["3 9.5"]),
        ("{k},{value}", "1,2.5,2,9.5\n", ["1 2.5", "2 9.5"]),
        ("E = {value}", "TIME = 3.5\nE=2.5\nE =\n\n   9.5\n(E = 22.5)", ["2.5", "9.5", "22.5"]),
        ("k={k}: {value} ({error})", "k=  3: 2.5 (1e-3)", ["3 2.5 0.001"]),
        ("{value} +/- {error} at {k}", "2.5 +/- 1e-3 at 4\n9.5 ± 2e-3 at 5", ["4 2.5 0.001", "5 9.5 0.002"]),
        ("{k}: {value} +- {error}", "4: 2.5+-1e-3", ["4 2.5 0.001"]),
        ("E{k} = {value}", "E1 = 2.5 +/- 1e-3\nE2 = 9.5 + 0.0i", ["1 2.5", "2 9.5"]),
        ("$\\lambda_{{k}}$ & {value}", "$\\lambda_{12}$ & 2.5\\\\", ["12 2.5"]),
        ("λ{k} = {value}", "λ₁₀ = 2.5×10^1", ["10 25"]),
        ("E[{k}].*{value}", "E[1].*2.5 E1xx9.5", ["1 2.5"]),
        ("Index: {k} Value: {value}", "Index: 1\nValue: 2.5\nIndex: 2\nValue: 9.5", ["1 2.5", "2 9.5"]),
        ("{value} is number {k}", "so 2.5 is number 3", ["3 2.5"]),
        ("<td>{k}</td><td>{value}</td>", "<td>1</td><td>2.5</td><td>2</td><td></td>", ["1 2.5", "2 ?"]),
        ("{k} is {value} after", "1 is not found after\n2 is 9.5 after", ["1 ?", "2 9.5"]),
        ("index {k} is {value}", "index 1 is\nindex 2 is 9.5\nindex 3 is", ["1 ?", "2 9.5", "3 ?"]),
        ("E = {value}", "E = 2.5*\nE = 2.5 + 3i\nE = NaN\nE = ****\nE = 2.5.1\nE = 2.5e", ["?"] * 6),
        ("E = {value}.", "E = 9.5. E = 1e-3.", ["9.5", "0.001"]),
        ("E = {value}", "E = 2,5\nE = 9,75", ["2.5", "9.75"]),
        ("{k} {value} {error}", "1 2.5 1e-3\n2 NaN NaN\n", ["1 2.5 0.001", "2 ? ?"]),
    ],
)
def test_matches(rows, pattern, text, expected):
    assert rows(text, pattern) == expected


def test_the_other_options_apply(rows):
    assert rows("E = 1.234,5\nE = 7,5\nE = 9,5", "E = {value}", ",", {2}) == ["1234.5", "9.5"]


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [("F = {value}", "nothing matches"), ("{k}", "needs {value}"), ("{value} {value}", "once"), ("", "once")],
)
def test_a_useless_pattern_is_refused(rows, pattern, cause):
    with pytest.raises(InputError, match=cause):
        rows("E = 2.5", pattern)


def test_verdicts_and_the_offer(tmp_path):
    def check(text, *options):
        (path := tmp_path / "log").write_text(text)
        return run("check", "--interval", "0,pi", "--values", path, *options)

    log, pattern = (
        "guess 17.5\nroot 2 at 4.0 ok\nroot 3 at {} ok\nroot 4 at 1.5 bad\n",
        "root {k} at {value} ok",
    )
    assert "--pattern" in check(log.format(9.0)).err
    assert [check(log.format(v), "--pattern", pattern).status for v in (9.0, 9.1, "error")] == [0, 1, 1]
    assert "start of the pattern matches: line 4" in check(log.format(9.0), "--pattern", pattern).out
