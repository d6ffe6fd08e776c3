"""Sweeps in `solve`."""

import csv
import json
import pickle
from fractions import Fraction

import pytest

import mpsl
from tests.commands import run
from tests.reference import assert_encloses


@pytest.mark.parametrize(
    ("values", "spelt"),
    [
        ("1,5,25", ["1", "5", "25"]),
        ("3..1", ["3", "2", "1"]),
        ("linspace(0,1,5)", ["0", "0.25", "0.5", "0.75", "1"]),
        ("linspace(0,1,4),7", ["0", "1/3", "2/3", "1", "7"]),
    ],
)
def test_a_sweep_is_one_table(values, spelt):
    status, out, _ = run(
        "solve", "--q", "c", "--interval", "0,pi", "--set", f"c={values}", "-k", "2", "--format", "csv"
    )
    header, *rows = csv.reader(out.splitlines())
    assert (status, header, [row[0] for row in rows]) == (0, ["c", "k", "lambda"], spelt)
    assert all(abs(Fraction(value) - 4 - Fraction(c)) < 1e-28 for c, _, value in rows)


@pytest.mark.slow
def test_conditions_that_are_left_out_follow_each_member():
    arguments = ("--p", "1-x^2", "--q", "m^2/(1-x^2)", "--set", "m=0..2", "-k", "2", "--format", "json")
    spectra = json.loads(run("solve", *arguments).out)["spectra"]
    assert [round(float(s["eigenvalues"][0]["lambda"]["mid"]), 9) for s in spectra] == [2, 6, 12]


@pytest.mark.slow
def test_bands_from_python(tmp_path):
    ring = mpsl.Problem(interval="0,pi", bc="bloch(theta)", set="theta=0")
    levels = mpsl.solve_sweep(ring, {"theta": "linspace(0,pi,4)"}, [2], 20)
    for i, spectrum in enumerate(pickle.loads(pickle.dumps(levels)).spectra):
        assert_encloses(spectrum[2], (2 - Fraction(i, 3)) ** 2, 20)
    levels.plot(tmp_path / "bands.png")
    assert (tmp_path / "bands.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--set", "c=0:1:5"], "MATLAB and by Python"),
        (["--set", "c=1,0"], "at c = 0"),
        (["--set", "c=1..20000"], "limit"),
        (["--set", "c=1", "--plot", "levels.png"], "exactly one parameter"),
    ],
)
def test_refusals(arguments, cause):
    status, out, err = run("solve", "--q", "1/c", "-k", "1", *arguments)
    assert (status, out) == (2, "") and cause in err


def test_a_sweep_names_the_members_whose_conditions_differ():
    text = mpsl.solve_sweep(mpsl.Problem(p="x^k", interval="0,1", set="k=1"), {"k": "1/2,1"}, 1, 5).render(
        "text"
    )
    assert "left" not in text.splitlines()[0]
    assert "At k = 1/2: left: dirichlet" in text and "At k = 1: left: principal" in text
    assert text.splitlines()[2].split() == ["set_k", "k", "lambda"]
