"""A user's text stays text in every format, and numbers stay numbers."""

import csv
import io

from mpsl import Ball
from mpsl.output.sheet import Sheet

SHEET = Sheet(
    ["k", "=SUM(A1)", r"\input{x}_%"],
    [[1, Ball("-1.2345e-9", "1e-20", 3), "-2+3"], [10, Ball("0", "1e-40"), "<b>\x1b[0m\n"]],
    above=["title\n\\evil ^^5c"],
)


def test_csv_holds_no_formula():
    rows = list(csv.reader(io.StringIO(SHEET.csv())))
    assert rows[0][1] == "'=SUM(A1)" and rows[1] == ["1", "-1.23e-9", "'-2+3"]


def test_latex_holds_no_command():
    latex = SHEET.latex()
    assert r"\textbackslash{}input\{x\}\_\%" in latex and latex.startswith("% title \\evil ^ ^5c\n")
    assert r"$-1.23\times 10^{-9}$" in latex and r"$0 \pm 1\times 10^{-40}$" in latex


def test_html_and_text_hold_no_markup():
    assert "<b>" not in SHEET.html() and "&lt;b&gt;" in SHEET.html()
    assert "\x1b" not in SHEET.text() and len(SHEET.text().splitlines()) == 5
