"""Which lines and columns of a table are read, and what is refused as ambiguous."""

import json
import pickle

import numpy as np
import pytest
import scipy.io
from random_data import campaign

import mpsl
from mpsl import InputError, Problem
from tests.commands import run

POINTS = [["2", "3", "5"], ["1", "2.25", "4"]]
XS, YS = [2, 3, 5], [1, 2.25, 4]


class Index(list):
    def __init__(self, values, name=None):
        super().__init__(values)
        self.name = name


class Frame(dict):
    """What mpsl uses of a data frame."""

    def __init__(self, index=None, **columns):
        super().__init__(columns)
        self.columns, self.index = list(columns), index or Index(range(3))


@pytest.fixture
def read(tmp_path):
    def problem(source, **options):
        if isinstance(source, str):
            (tmp_path / "v").write_text(source)
            source = tmp_path / "v"
        return Problem(q="V(r)", interval="2,5", data={"V": source}, interpolate="linear", **options)

    return problem


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("V_eV,r\n1,2\n2.25,3\n4,5\n", {}),
        ("# V (eV)  r (Å)\n1 2\n2.25 3\n4 5\n", {}),
        ("V,r\neV,m\n1,2\n2.25,3\n4,5\n", {"data_lines": "V=3-"}),
        ("V=1 r=2\nV=2.25 r=3\nV=4 r=5\n", {}),
        ("V=1.000, r=2\nV=2.250, r=3\nV=4.000, r=5\n", {}),
        (",r,V\n0,2,1\n1,3,2.25\n2,5,4\n", {}),
        (",0,1\n0,2,1\n1,3,2.25\n2,5,4\n", {}),
        (",V\n2.0,1\n3.0,2.25\n5.0,4\n", {}),
        ("3\n2 1 minimum\n3 2.25\n5 4\nend\n", {}),
        ("r;V\n2;1\n3;2,25\n5;4\n", {}),
        ("0,1\n2.0,1.0\n3.0,2.25\n5.0,4.0\n", {"data_lines": {"V": range(2, 5)}}),
        (",V,dV\n2,1,7\n3,2.25,8\n5,4,nan\n", {"data_columns": "V=1,V"}),
        ("# e E r\n7 1 2\n8 2.25 3\n9 4 5\n", {"data_columns": {"V": ("r", "E")}}),
        ("2 1\n3 2.25\n4 ***\n5 4\n9 9 9\n", {"data_lines": "V=1-2,4"}),
        ('{"V": [1, 2.25, 4], "r": [2, 3, 5], "unit": "eV"}', {}),
        (list(zip(XS, YS, strict=True)), {}),
        (dict(zip(XS, YS, strict=True)), {}),
        ([{"V": y, "r": x} for x, y in zip(XS, YS, strict=True)], {}),
        (np.array([XS, XS, YS]).T, {"data_columns": {"V": (1, 3)}}),
        (Frame(V=YS, r=XS), {}),
        (Frame(Index([7, 8, 12]), r=XS, V=YS), {}),
        (Frame(Index(XS, "r"), V=YS), {}),
        (Frame(Index(XS), dV=XS, V=YS), {"data_columns": "V=index,2"}),
    ],
)
def test_what_is_read(read, source, options):
    assert read(source, **options).to_dict()["data"] == {"V": POINTS}


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ("0,1\n2.0,9.0\n3.0,4.0\n5.0,3.0\n", {}, "V=1-4 or --data-lines V=2-4"),
        ("Potential curve\n0 1\n2.0 9.0\n3.0 4.0\n5.0 3.0\n", {}, "header that numbers"),
        (",V,dV\n2.0,1,1\n3.0,2,2\n5.0,4,3\n", {}, "--data-columns V=1,2"),
        (",V,dV\n0,1,1\n1,2,2\n2,4,3\n", {}, "--data-columns V=1,2"),
        (",V\n0,1\n1,2\n2,4\n", {}, "only number the rows"),
        ("r,V,dV\n2,,1\n3,,2\n5,,3\n", {}, "has 3"),
        ("energy,distance\n1,2\n2,3\n4,5\n", {}, "V=1,2 or --data-columns V=2,1"),
        ("mass 1.0\n2 1\n3 2\n5 4\n", {}, "line 1 could be a point.* V=2-4"),
        ("r V\nat about 2 1\n3 2\n5 4\n", {}, "line 2 could be a point"),
        ("r V\n2 1 7\n3 2 8\n5 4 9\n", {}, "has 3"),
        (",0,1\n,2.0,9.0\n,3.0,4.0\n,5.0,3.0\n", {}, "header that numbers"),
        ("2 1\n3 2\nnext\n2 4\n5 4\n", {}, "line 3 is no point"),
        ("2 1 7\n3 8\n5 4 9\n", {"data_columns": "V=1,2"}, "line 2 has 2 cells"),
        ("2 1\n5 4\n", {"data_columns": "V=0,1"}, "count from 1"),
        ("r V\n2 1\n5 4\n", {"data_columns": "V=r,U"}, "no column is called 'U'"),
        ("2 1\n5 4\n", {"data_columns": "V=1,1"}, "same column"),
        ("2 1\n5 4\n", {"data_columns": "U=1,2"}, "no data are called U"),
        ("2 1\n5 4\n", {"data_lines": "V=7-9"}, "no line 7"),
        ("2 1\n3 2\n5 4\n", {"data_lines": "V=1,3"}, "two lines or all between"),
        ("2 1\n5 4\n", {"data_lines": {"V": (1, 2)}}, "V=12-59"),
        ((XS, YS), {"data_lines": "V=1-2"}, "no text file"),
        (({0: 2, 1: 5}, {0: 1, 1: 4}), {}, "keys or the values"),
        (({2, 3, 5}, YS), {}, "set cannot stand"),
        ([(2, 1), (5, 4)], {}, "two points, or xs and ys"),
        ((XS, ["1", "2,250", "4"]), {}, "decimal mark or group"),
        (Frame(Index([2.0, 3.0, 5.0]), V=YS, dV=XS), {}, "--data-columns V=3,1"),
    ],
)
def test_what_is_refused(read, source, options, cause):
    with pytest.raises(InputError, match=cause):
        read(source, **options)


def test_two_variables_of_a_workspace(read, tmp_path):
    scipy.io.savemat(path := tmp_path / "a.mat", {"E": YS, "r": XS, "other": np.arange(50)})
    assert read(path, data_columns="V=r,E").to_dict()["data"] == {"V": POINTS}
    with pytest.raises(InputError, match="choose two by name"):
        read(path)


def test_the_heading_reads_back_lines_columns_and_ranges(read):
    said = "from lines 2-4, with column 2 (r) from 2 to 5 and column 1 (V_eV) from -1 to 4"
    assert str(read("V_eV,r\n1,2\n-1,3\n4,5\n")).endswith(said)


def test_every_choice_outlives_the_file(tmp_path):
    (tmp_path / "v.txt").write_text("junk 1 2\n7 2 1\n8 3 2.25\n9 5 4\n0 0\n")
    (tmp_path / "p.toml").write_text(
        'q = "V(r)"\ninterval = "0,6"\ninterpolate = "linear"\nextrapolate = "constant"\n'
        'data = {V = "v.txt"}\ndata-columns = {V = [2, 3]}\ndata_lines = {V = "2-4"}\n'
    )
    problem = Problem.load(tmp_path / "p.toml")
    choices = ["--data-columns", "V=2,3", "--data-lines", "V=2-4", "--extrapolate", "constant"]
    stated = ["--q", "V(r)", "--interval", "0,6", "--data", f"V={tmp_path}/v.txt", "--interpolate", "linear"]
    request = ["table", *stated, *choices, "-k", 1, "--digits", 5, "--out", tmp_path, "--format", "latex"]
    assert "1 written" in run(*request).out and "1 kept" in run(*request).out
    (tmp_path / "v.txt").unlink()
    (table,) = tmp_path.glob("*.json")
    stored = json.loads(table.read_text())["problem"]
    assert (stored["data"], stored["extrapolate"]) == ({"V": POINTS}, "constant")
    assert mpsl.load_table(table).problem == problem == pickle.loads(pickle.dumps(problem))
    assert mpsl.verify(table)


def test_two_rows_of_two_in_a_problem_file_are_xs_and_ys(tmp_path):
    (path := tmp_path / "p.toml").write_text(
        'q = "V(x)"\ninterpolate = "step"\n[data]\nV = [[-1, 1], [5, 7]]\n'
    )
    assert Problem.load(path).to_dict()["data"] == {"V": [["-1", "1"], ["5", "7"]]}


@pytest.mark.slow
def test_random_tables_are_read_or_refused():
    counts, misread = campaign(range(400))
    assert not misread and counts["read"] > 240
