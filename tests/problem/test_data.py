"""Tabulated coefficients."""

import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

import mpsl
from mpsl import InputError, Problem
from tests.commands import run
from tests.reference import assert_encloses, assert_rounds_to


def tabulated(xs, ys, kind, **options):
    return Problem(**{"q": "V(x)", "interval": "0,1"} | options, data={"V": (xs, ys)}, interpolate=kind)


def assert_same_level(problem, formula):
    finer = mpsl.solve(Problem(q=formula, interval="0,1"), 2, 40)[2]
    assert_rounds_to(finer, str(mpsl.solve(problem, 2, 25)[2]))


@pytest.mark.slow
@pytest.mark.parametrize("count", [4, 5, 12, 13, 40])
def test_a_spline_through_a_cubic_is_that_cubic(count):
    xs = [Fraction(i * i, (count - 1) ** 2) for i in range(count)]
    assert_same_level(tabulated(xs, [90 * x**3 - 7 * x for x in xs], "spline"), "90x^3-7x")


@pytest.mark.slow
@pytest.mark.parametrize("count", [2, 3, 4, 9, 60])
def test_the_spline_is_scipys(count):
    rng = random.Random(count)
    xs = [0, *sorted(rng.random() for _ in range(count - 2)), 1]
    ys, points = [rng.random() for _ in xs], np.linspace(0, 1, 101)
    assert np.allclose(tabulated(xs, ys, "spline").approx().q(points), CubicSpline(xs, ys)(points), rtol=1e-8)


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(
    ("kind", "formula"), [("linear", "where(x<1/4,40-160x,8x-2)"), ("step", "40(x<1/4)")]
)
def test_lines_and_steps_in_either_order(kind, formula, way):
    assert_same_level(tabulated([0, 0.25, 1][::way], [40, 0, 6][::way], kind), formula)


def test_a_table_may_stand_inside_a_formula_and_cover_only_where_it_is_used():
    problem = tabulated([0, 0.125, 0.25], [0, 1, 2], "linear", q="where(x<1/2,exp(V(x^2)),3)")
    assert_same_level(problem, "where(x<1/2,exp(8x^2),3)")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,V\n0,1\n0.5,2\n0.5,3\n1,1\n", "line 4: x = 0.5 is repeated"),
        ("x,V\n0,1\n0.5,nan\n1,1\n", "line 3: nan is not"),
        ("x,V\n0,1\n0.5,\n1,1\n", "line 3"),
        ("x,V\n0,1\n0.7,2\n0.5,3\n1,1\n", "line 4: x = 0.5 is out of order"),
        ("x,V\n0,1\n0.9,2\n", r"leaves the data of V .* 9/10 \(line 3\)"),
        ("0 1 2\n1 2 3\n", "two columns"),
    ],
)
def test_a_bad_file_is_refused_by_row(text, cause, tmp_path):
    (path := tmp_path / "v.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        Problem(q="V(x)", interval="0,1", data={"V": path}, interpolate="linear")


@pytest.mark.parametrize(
    ("kind", "options", "cause"),
    [
        (None, {}, "linear, spline or step"),
        ("cubic", {}, "linear, spline or step"),
        ("step", {"q": "x"}, "appears nowhere"),
        ("step", {"interval": "0,inf"}, "leaves the data"),
    ],
)
def test_other_refusals(kind, options, cause):
    with pytest.raises(InputError, match=cause):
        tabulated([0, 1], [1, 2], kind, **options)


def test_a_table_and_a_pickle_hold_the_data(tmp_path):
    (path := tmp_path / "v.txt").write_text("# r V\n0 1.5\n0.3 2D1\n1 -4\n")
    options = [
        "--q",
        "V(r)",
        "--interval",
        "0,1",
        "--data",
        f"V={path}",
        "--interpolate",
        "spline",
        "-k",
        "1",
    ]
    assert "3 points, interpolated as a not-a-knot cubic spline" in run("solve", *options).out.splitlines()[0]
    assert run("table", *options, "--out", tmp_path).status == 0
    problem = Problem(q="V(r)", interval="0,1", data={"V": path}, interpolate="spline")
    stored = pickle.dumps(problem)
    path.unlink()
    assert run("verify", *tmp_path.glob("*.json")).status == 0
    assert pickle.loads(stored) == problem


@pytest.mark.slow
def test_ten_thousand_points():
    xs = np.arange(10_000)
    problem = tabulated(xs, xs % 7, "step", interval="0,9999")
    assert len(problem.approx().breaks) == 9998


def test_a_step_begins_at_its_point():
    xs, ys = ["0", "0.1", "0.3", "2"], [0, 10, 50, 7]
    assert_same_level(tabulated(xs, ys, "step", q="V(min(x^2,0.1))"), "10*heaviside(x^2-0.1)")


def test_a_masked_value_is_missing():
    with pytest.raises(InputError, match="row 2"):
        tabulated([0, 0.5, 1], np.ma.masked_invalid([1, np.nan, 2]), "linear")


def test_an_array_of_points_serves():
    problem = Problem(
        q="V(x)", interval="0,1", data={"V": np.array([[0, 0], [1, 3], [2, 6]])}, interpolate="linear"
    )
    assert_same_level(problem, "3x")


@pytest.mark.parametrize(
    "text", ["0,1510\n1,1513\n2,1516\n", "x,V\n0,1510\n2,1516\n", "V (eV),x\n1510,0\n1516,2\n"]
)
def test_a_file_of_whole_numbers_has_two_columns(tmp_path, text):
    (path := tmp_path / "v.csv").write_text(text)
    assert_same_level(Problem(q="V(x)", interval="0,1", data={"V": path}, interpolate="linear"), "1510+3x")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 2\n1.0 1.5\n0.5 2.5\n0.0 1.5\n", "table's size"),
        ("0 1.5\n1 2.5\nabout 3 more\n", "line 3 .* V=1-2"),
    ],
)
def test_a_line_that_may_be_no_point_is_named(tmp_path, text, message):
    (path := tmp_path / "v.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        Problem(q="V(x)", interval="0,1", data={"V": path}, interpolate="linear")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "beyond", "formula"),
    [
        ("linear", "constant", "min(max(160x-32,8),24)"),
        ("linear", "polynomial", "160x-32"),
        ("step", "constant", "8+8(x>0.3)+8(x>0.35)"),
    ],
)
def test_beyond_the_data(kind, beyond, formula):
    assert_same_level(tabulated([0.25, 0.3, 0.35], [8, 16, 24], kind, extrapolate=beyond), formula)


@pytest.mark.slow
@pytest.mark.parametrize("count", [5, 13])
def test_a_spline_through_a_parabola_goes_on_as_the_oscillator(count):
    xs = [Fraction(i, 2) - 1 for i in range(count)]
    problem = tabulated(xs, [x * x for x in xs], "spline", extrapolate="polynomial", interval="-inf,inf")
    assert_encloses(mpsl.solve(problem, 2, 15)[2], 3, 15)


@pytest.mark.slow
def test_a_value_that_holds_to_infinity_starts_the_continuum():
    problem = tabulated([0, 1, 2], [-9, -9, 2], "linear", extrapolate="constant", interval="0,inf")
    spectrum = mpsl.solve(problem, 1, 12)
    assert_encloses(spectrum.continuum.start, 2, 12)
    finer = mpsl.solve(Problem(q="min(max(11x-20,-9),2)", interval="0,inf"), 1, 25)[1]
    assert_rounds_to(finer, str(spectrum[1]))


@pytest.mark.parametrize("count", [5, 14])
def test_the_slope_of_a_spline_is_scipys(count):
    rng = random.Random(count)
    xs, ys = np.linspace(0.125, 0.875, count), [rng.random() for _ in range(count)]
    points = np.linspace(0, 1, 41)
    for order, q in ((1, "V'(x)"), (2, "V''(x)")):
        problem = tabulated(xs, ys, "spline", q=q, extrapolate="polynomial")
        assert np.allclose(problem.approx().q(points), CubicSpline(xs, ys)(points, order), rtol=1e-8)


def test_the_slope_of_straight_lines_is_steps():
    problem = tabulated([0, 0.25, 0.5], [0, 10, 5], "linear", q="V'(x)", extrapolate="constant")
    assert_same_level(problem, "where(x<1/4,40,where(x<1/2,-20,0))")


@pytest.mark.parametrize(
    ("kind", "q", "formula"),
    [
        ("linear", "V(x)*delta(x-1/4)", "5*delta(x-1/4)"),
        ("linear", "V(x)*delta(x-1/2)", "10*delta(x-1/2)"),
        ("step", "V(x)*delta(x-3/4)", "10*delta(x-3/4)"),
        ("linear", "V'(x)*delta(x-1/4)", "20*delta(x-1/4)"),
    ],
)
def test_a_table_times_a_delta(kind, q, formula):
    problem = tabulated([0, 0.5, 1], [0, 10, 4], kind, q=q)
    assert_rounds_to(
        mpsl.solve(Problem(q=formula, interval="0,1"), 1, 30)[1], str(mpsl.solve(problem, 1, 20)[1])
    )


@pytest.mark.parametrize(
    ("kind", "options", "cause"),
    [
        ("step", {"q": "V(x)*delta(x-1/2)"}, "either side could be meant"),
        ("linear", {"q": "V'(x)*delta(x-1/2)"}, "either side could be meant"),
        ("linear", {"q": "V(4x)*delta(x-1/2)"}, "leaves the data"),
        ("linear", {"q": "delta(V(x)-1)"}, "cannot hold data"),
        ("step", {"q": "V'(x)"}, "has jumps"),
        ("linear", {"q": "V''(x)"}, "has jumps"),
        ("spline", {"q": "V''(x)", "extrapolate": "constant"}, "has jumps"),
        ("step", {"extrapolate": "polynomial"}, "give constant"),
        ("linear", {"extrapolate": "linear"}, "polynomial or constant"),
    ],
)
def test_what_has_no_single_meaning_is_refused(kind, options, cause):
    with pytest.raises(InputError, match=cause):
        tabulated([0, 0.5, 1], [0, 10, 4], kind, **options)
