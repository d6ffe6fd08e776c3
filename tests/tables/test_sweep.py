"""Sweeps: their members and names, and that nothing is lost or overwritten."""

import errno
import os
import re
from fractions import Fraction
from pathlib import Path

import pytest

import mpsl
from mpsl.sweeps.members import plan_sweep
from tests.commands import run
from tests.reference import assert_encloses

SHIFTED = mpsl.Problem(q="c", interval="0,pi", set={"c": 0})  # λ_k = k² + c


def sweep(out, values=(1, 2, 3), k=1, digits=10, **settings):
    return mpsl.write_tables({"shifted": SHIFTED}, out, k, digits, sweep={"c": values}, **settings)


def statuses(report):
    return [outcome.status for outcome in report.outcomes]


def test_every_combination_gets_its_own_table(tmp_path):
    (tmp_path / "sum.toml").write_text('q = "a+b"\ninterval = "0,pi"')  # the file gives no values
    values = ["--set", "b=-1/2,0.25", "--set", "a=10", "--set", "a=20"]
    assert (
        run("table", tmp_path / "sum.toml", *values, "-k", "2", "--out", tmp_path / "new" / "out").status == 0
    )
    expected = {
        f"sum_a={a}_b={text}.json": 4 + a + b
        for a in (10, 20)
        for text, b in (("-1over2", Fraction(-1, 2)), ("0.25", Fraction(1, 4)))
    }
    assert set(os.listdir(tmp_path / "new" / "out")) == set(expected)
    for name, truth in expected.items():
        assert_encloses(mpsl.load_table(tmp_path / "new" / "out" / name)[2], truth, 30)


def test_names_are_safe_and_distinct_even_without_letter_case():
    values = [
        "1/2",
        "1over2",
        "1-2",
        "1*2",
        "1^2",
        "1e2",
        "1E2",
        "../../x",
        "1_b=2",
        "9" * 300,
        "9" * 301,
        "π",
    ]
    sources = dict.fromkeys(["a", "A", "../a", ".a", "a b", "a_c=1", "é", "x" * 300], "mathieu") | {
        "A": "klotter"
    }
    names = [member.name for member in plan_sweep(sources, {"c": values, "C": [1, 2]})]
    assert len({name.lower() for name in names}) == len(sources) * len(values) * 2
    assert all(re.fullmatch(r"\w[\w.=+-]{0,150}", name, re.ASCII) for name in names)


def test_a_name_does_not_depend_on_the_other_values():
    alone = [member.name for member in plan_sweep(SHIFTED, {"c": ["2*pi"]})]
    assert [member.name for member in plan_sweep(SHIFTED, {"c": [1, "2*pi", "2^pi"]})][1:2] == alone


def test_files_of_one_stem_do_not_collide_and_repeats_count_once(tmp_path):
    for folder, q in (("one", 1), ("two", 2)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "well.toml").write_text(f"q = {q}")
    sources = [tmp_path / folder / "well.toml" for folder in ("one", "two", "one")]
    report = mpsl.write_tables(sources, tmp_path, 1, 5)
    assert [mpsl.load_table(path).problem.q for path in report.paths] == ["1", "2"]


def test_a_changed_problem_does_not_take_the_catalogue_name(tmp_path):
    for options in ([], ["--bc", "neumann"]):
        assert run("table", "paine-1", *options, "-k", "1", "--out", tmp_path).status == 0
    assert mpsl.load_table(tmp_path / "paine-1.json").problem == mpsl.Problem.load("paine-1")
    assert len(os.listdir(tmp_path)) == 2


def test_a_failing_member_is_reported_and_stops_no_other(tmp_path):
    status, out, err = run(
        "table", "--q", "1/abs(x)^b", "--set", "b=1/2,3/2,1/4", "-k", "1", "--out", tmp_path
    )
    assert status == 2
    assert "b=3over2" in err and "not integrable" in err
    assert "2 written, 0 kept, 1 failed" in out
    assert len(os.listdir(tmp_path)) == 2


def test_python_warns_of_a_failing_member(tmp_path):
    with pytest.warns(RuntimeWarning, match="1 of 2 tables failed"):
        report = sweep(tmp_path, ["1/0", 1])
    assert not report and statuses(report) == ["failed", "written"]
    assert isinstance(report.failures[report.outcomes[0].path], mpsl.InputError)


def test_a_rerun_computes_only_what_is_missing(tmp_path):
    first, second, _ = sweep(tmp_path).paths
    content, inode = second.read_bytes(), first.stat().st_ino
    second.unlink()
    assert statuses(sweep(tmp_path)) == ["kept", "written", "kept"]
    assert (second.read_bytes(), first.stat().st_ino) == (content, inode)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cause", "earlier"),
    [
        ("no table", lambda path: path.write_text("my notes")),
        ("12 digits", lambda path: sweep(path.parent, [2], digits=12)),
        ("other indices", lambda path: sweep(path.parent, [2], k=2)),
        ("other indices", lambda path: sweep(path.parent, [2], index_base=0)),
        ("another problem", lambda path: sweep(path.parent, [9]).paths[0].rename(path)),
    ],
)
def test_something_else_is_overwritten_only_on_request(tmp_path, cause, earlier):
    path = tmp_path / "shifted_c=2.json"
    earlier(path)
    content = path.read_bytes()
    with pytest.warns(RuntimeWarning, match=f"{cause}.*--overwrite"):
        assert statuses(sweep(tmp_path)) == ["written", "failed", "written"]
    assert path.read_bytes() == content
    assert statuses(sweep(tmp_path, overwrite=True)) == ["kept", "written", "kept"]
    assert_encloses(mpsl.load_table(path)[1], 3, 10)


def test_an_export_overwrites_nothing_either(tmp_path):
    (tmp_path / "shifted_c=1.csv").write_text("my results")
    with pytest.warns(RuntimeWarning, match=r"c=1\.csv exists"):
        sweep(tmp_path, [1], export="csv")
    assert (tmp_path / "shifted_c=1.csv").read_text() == "my results"


def test_a_full_disk_stops_the_sweep_and_a_rerun_finishes_it(tmp_path, monkeypatch):
    def sync_until_full(descriptor):
        if list(tmp_path.glob("*.json")):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch, pytest.raises(mpsl.InputError, match="Make room and run again"):
        patch.setattr(os, "fsync", sync_until_full)
        sweep(tmp_path)
    assert os.listdir(tmp_path) == ["shifted_c=1.json"]
    assert statuses(sweep(tmp_path)) == ["kept", "written", "written"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cause", "arguments"),
    [
        ("Name a PROBLEM", []),
        ("no problem or file", ["klotter", "klutter"]),
        ("jobs must be between", ["klotter", "--jobs", "0"]),
        ("exceed 64 MB", ["klotter", "-k", "1-20000", "--digits", "10000"]),
        ("is not a name", ["klotter", "--set", "../a=1"]),
        ("NAME=VALUE", ["mathieu", "--set", "r=1,,2"]),
        ("members, the limit", ["klotter", *(f"--set=a{i}=1,2" for i in range(70))]),
    ],
)
def test_a_bad_request_is_refused_before_anything_is_written(tmp_path, monkeypatch, cause, arguments):
    monkeypatch.chdir(tmp_path)
    status, _, err = run("table", *arguments, "--out", "out")
    assert status == 2 and cause in err
    assert not Path("out").exists()


def test_the_folder_cannot_be_a_file(tmp_path):
    (tmp_path / "taken").write_text("")
    with pytest.raises(mpsl.InputError, match="name a folder"):
        sweep(tmp_path / "taken")
