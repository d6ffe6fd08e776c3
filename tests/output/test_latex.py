"""LaTeX tables: their titles, their alignment, and a choice of columns."""

import re
import shutil
import subprocess

import pytest

import mpsl
from mpsl import Ball
from mpsl.output.latex import Titled, title, without_layout
from mpsl.output.sheet import Sheet

NUMBERS = ["1", "-22.5", "0.125", "3.5e-09", "+1.25e-120", "<2e+03", ">30.0", "~260"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("k", "$k$"),
        ("lambda", r"$\lambda$"),
        ("mu_N", r"$\mu^{(N)}$"),
        ("rho_error", r"$\rho^{(N)}$ error"),
        ("lambda_float64_signed", r"$\lambda^{(N)}$ error (float64, signed)"),
        ("stand_in_float64_digits", "stand-in digits (float64)"),
        ("ħ", r"$\hbar$"),
        ("ϕ_1", r"$\phi_{1}$"),
        ("y''?`", r"y'{}'?\textasciigrave{}"),
        ("V0", "$V_{0}$"),
        ("omega_n", r"$\omega_{n}$"),
        ("λ", r"$\lambda$"),
        ("delta", r"$\delta$"),
        (Titled("delta", r"$\delta\lambda$"), r"$\delta\lambda$"),
        ("k=12", "$k=12$"),
        ("dlambda/dV0", r"$\partial \lambda/\partial V_{0}$"),
        ("dE/dmy_depth", r"dE/dmy\_depth"),
        ("enriched", "enriched"),
        ("my_error", r"my\_error"),
        ("lambda_", r"lambda\_"),
        (r"$\beta$", r"\$\textbackslash{}beta\$"),
        ("a--b", "a-{}-b"),
    ],
)
def test_symbols_are_typeset_and_other_names_stay_text(name, expected):
    assert title(name) == expected


def test_numbers_stand_right_and_text_left():
    rows = [[1, Ball("9", "1e-9", 4), "a", "word " * 20], [10, Ball("16", "1e-9", 4), "2", ""]]
    latex = Sheet(["k", "E", "code", "note"], rows).latex()
    assert r"{rrrp{0.4\linewidth}}" in latex and r"$16.00$\phantom{$0$}" in latex and "$9.000$ &" in latex
    assert "{l}" in Sheet(["code"], [["a"], ["b"], ["2"]]).latex()


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_latex_puts_the_points_below_each_other(tmp_path):
    table = Sheet(["x"], [[number] for number in NUMBERS]).latex()
    tails = re.findall(r"(?m)^\$\D*[0-9]+(.*) \\\\$", table)
    widths = "".join(rf"\setbox0\hbox{{${{}}{tail}}}\typeout{{width \the\wd0}}" for tail in tails)
    hostile = Sheet([r"\input{x}", "β_1"], [["*[a]^~%#&", "Ω ≤ √x² ∞"], ["[", "-1/2"]], ["^^5c"]).latex()
    document = (
        rf"\documentclass{{article}}\begin{{document}}{widths}" + f"\n{table}{hostile}" + r"\end{document}"
    )
    (tmp_path / "t.tex").write_text(document, encoding="utf-8")
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", "t.tex"], cwd=tmp_path, input=b"", capture_output=True
    )
    assert run.returncode == 0, run.stdout
    found = [float(width) for width in re.findall(rb"width ([0-9.]+)pt", run.stdout)]
    assert len(found) == len(NUMBERS) and max(found) - min(found) < 0.01


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_no_character_stops_pdflatex(tmp_path):
    codes = [*range(0x20, 0x460), *range(0x2000, 0x2270), 0x6570, 0x1F600]
    table = Sheet(["Größe 数"], [[f"a{chr(code)}"] for code in codes]).latex()
    assert r"Größe {\ifdefined\Umathchar 数\else[U+6570]\fi}" in table
    document = rf"\documentclass{{article}}\begin{{document}}\setbox0\hbox{{{table}}}\end{{document}}"
    (tmp_path / "t.tex").write_text(document, encoding="utf-8")
    run = subprocess.run(["pdflatex", "-interaction=nonstopmode", "t.tex"], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, re.findall(rb"(?m)^!.*", run.stdout)


def test_the_layout_of_an_earlier_release_holds_the_same_table():
    old = "% q\n\\begin{tabular}{ll}\n\\hline\nk & lambda \\\\\n\\hline\n$1$ & $9.0$ \\\\\n$2$ & $16$ \\\\\n"
    old += "\\hline\n\\end{tabular}\n"
    new = Sheet(["k", "lambda"], [[1, "9.0"], [2, "16"]], ["q"]).latex()
    assert new != old and without_layout(new) == without_layout(old)
    assert without_layout(new) != without_layout(old.replace("16", "17"))
    assert without_layout(new) != without_layout(old.replace("% q", "% p"))


def test_columns_are_chosen_by_their_csv_names():
    spectrum = mpsl.solve("klotter", "1-2", 3)
    assert spectrum.render("csv", columns="lambda, k") == "lambda,k\n1.00,1\n4.00,2\n"
    assert "$k$" not in spectrum.render("latex", columns=["lambda"])
    for format, columns, cause in [
        ("text", "mu", "choose from k, lambda"),
        ("json", "k", "JSON always"),
        ("csv", [], "list their names"),
        ("csv", 3, "list their names"),
        ("csv", "k,,lambda", "list their names"),
    ]:
        with pytest.raises(mpsl.InputError, match=cause):
            spectrum.render(format, columns=columns)
