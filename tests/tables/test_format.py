"""Table format 1: what is written, what is read back, and what is refused."""

import csv
import json
import pickle
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest

import mpsl
from tests.commands import run
from tests.reference import SINGULAR, TRUE_EIGENVALUES, assert_encloses, assert_promise, assert_rounds_to

FROZEN = Path(__file__).parent / "frozen"
SHIPPED = mpsl.problems()
SCHEMA = json.loads(files("mpsl.tables").joinpath("table.schema.json").read_text())
TABLE = (FROZEN / "table.json").read_text()


def test_a_table_holds_the_eigenvalues_and_follows_the_schema(tmp_path):
    [path] = mpsl.write_tables("klotter", tmp_path, "0-2", 25, index_base=0).paths
    document = json.loads(path.read_text())
    jsonschema.validate(document, SCHEMA)
    assert document["versions"]["mpsl"] == mpsl.__version__
    table = mpsl.load_table(path)
    assert (list(table), table.digits, table.problem) == ([0, 1, 2], 25, mpsl.Problem.load("klotter"))
    for k, ball in table.items():
        assert_encloses(ball, (k + 1) ** 2, 25)
    assert table.render("json") == path.read_text()
    assert pickle.loads(pickle.dumps(table)) == table


def test_exports_show_proved_digits_and_need_no_new_computation(tmp_path):
    command = ["table", "klotter", "-k", "1-2", "--digits", "6", "--out", tmp_path, "--format"]
    assert json.loads(run(*command, "json").out)["tables"][0]["status"] == "written"
    [listed] = csv.DictReader(run(*command, "csv").out.splitlines())
    assert listed["status"] == "kept"
    assert Path(listed["export"]).read_text() == "k,lambda\n1,1.00000\n2,4.00000\n"
    assert run(*command, "latex").status == 0
    assert r"$2$ & $4.00000$ \\" in (tmp_path / "klotter.tex").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["table.json", "window.json"])
def test_files_of_release_1_still_open_and_verify(name):
    jsonschema.validate(json.loads((FROZEN / name).read_text()), SCHEMA)
    table = mpsl.load_table(FROZEN / name)
    assert table.problem == mpsl.Problem.load(FROZEN / "problem.toml")
    assert len(table) == 3
    assert mpsl.verify(FROZEN / name).ok


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_a_table_survives_a_windows_editor(tmp_path, encoding):
    (tmp_path / "saved.json").write_text(TABLE, encoding=encoding, newline="\r\n")
    assert mpsl.load_table(tmp_path / "saved.json") == mpsl.load_table(FROZEN / "table.json")


def edited(**changes):
    return json.dumps(
        {key: value for key, value in (json.loads(TABLE) | changes).items() if value != "absent"}
    )


def test_whole_numbers_may_have_a_point(tmp_path):
    (tmp_path / "saved.json").write_text(edited(format=1.0, digits=25.0))
    assert mpsl.load_table(tmp_path / "saved.json") == mpsl.load_table(FROZEN / "table.json")


def with_row(k=1, mid="1", rad="0"):
    return edited(eigenvalues=[{"k": k, "lambda": {"mid": mid, "rad": rad}}])


def test_only_three_keys_are_required_and_new_ones_are_ignored(tmp_path):
    (tmp_path / "bare.json").write_text(
        edited(digits="absent", versions="absent", index_base="absent", note=[])
    )
    bare, full = mpsl.load_table(tmp_path / "bare.json"), mpsl.load_table(FROZEN / "table.json")
    assert dict(bare) == dict(full)
    assert bare.digits >= full.digits
    for ball in bare.values():
        assert_promise(ball, bare.digits)


UNREADABLE = {
    "empty": "",
    "truncated": TABLE[: len(TABLE) // 2],
    "JSON file": "k,lambda\n1,2.5\n",
    "JSON object": "[1, 2]",
    "upgrade mpsl": edited(format=2),
    "whole number": edited(format=True),
    "Galerkin": edited(N=100),
    "no eigenvalues": edited(eigenvalues=[]),
    "'problem' is missing": edited(problem="absent"),
    "must be an object": edited(problem="paper-intro"),
    "unknown key 'potential'": edited(problem={"potential": "x"}),
    "not integrable": edited(problem={"q": "1/x"}),
    "continuum: 'count' must be a whole": edited(continuum={"from": {"mid": "0", "rad": "0"}, "count": "3"}),
    "continuum: the key 'from'": edited(continuum={"count": 3}),
    "digits must be between": edited(digits=10**9),
    "two strings": edited(between=[0, 1]),
    "rows": edited(eigenvalues=[0] * 30_000),
    "row 1: k must be between": with_row(k=10**12 + 1),
    "must be a string": with_row(mid=1.5),
    "decimal string": with_row(mid="NaN"),
    "negative": with_row(rad="-1e-30"),
    "larger exponent": with_row(rad="1e-9999999"),
    "more digits": with_row(mid="1" * 50_000),
    "stands twice": TABLE.replace('"mid"', '"mid": "0", "mid"'),
    "nested too deeply": '{"format": ' + "[" * 200_000,
    "too large": '{"format": ' + "9" * 10_000 + "}",
}


@pytest.mark.parametrize("cause", UNREADABLE)
def test_an_unreadable_table_exits_2_with_its_cause(tmp_path, monkeypatch, cause):
    monkeypatch.chdir(tmp_path)
    Path("bad.json").write_text(UNREADABLE[cause])
    status, out, err = run("verify", "bad.json")
    assert (status, out) == (2, "")
    assert "bad.json" in err and cause in err


def test_a_table_that_contradicts_itself_does_not_load(tmp_path):
    (tmp_path / "wide.json").write_text(with_row(rad="0.1"))
    with pytest.raises(mpsl.InputError, match=r"k = 1: the radius 0\.1 is too large"):
        mpsl.load_table(tmp_path / "wide.json")


@pytest.mark.slow
@pytest.mark.parametrize("name", mpsl.problems())
def test_each_catalogue_problem_has_a_shipped_table(name):
    table = mpsl.reference_table(name)
    jsonschema.validate(table.to_dict(), SCHEMA)
    existing = [k for k in range(1, 51) if not table.continuum or table.continuum.lists(k)]
    assert (table.problem, list(table), table.digits) == (mpsl.Problem.load(name), existing, 100)


@pytest.mark.slow
@pytest.mark.parametrize(
    "entry",
    [e for e in TRUE_EIGENVALUES + SINGULAR if e["group"] in ("paper", "singular") and e["name"] in SHIPPED],
    ids=lambda e: e["name"],
)
def test_shipped_tables_agree_with_outside_values(entry):
    table = mpsl.reference_table(entry["name"])
    for k, printed in entry["values"].items():
        if int(k) <= 50:
            assert_rounds_to(table[int(k)], printed)


def test_the_thousand_digits_agree_with_the_hundred():
    sharp, wide = mpsl.reference_table("paper-intro-1000")[1], mpsl.reference_table("paper-intro")[1]
    assert_promise(sharp, 1000)
    assert wide.lower <= sharp.lower and sharp.upper <= wide.upper


def test_shipped_tables_answer_to_aliases_and_to_nothing_else():
    assert mpsl.reference_table("Pryce-3") == mpsl.reference_table("klotter")
    with pytest.raises(mpsl.InputError, match="the names are"):
        mpsl.reference_table("../reference_data/klotter")
