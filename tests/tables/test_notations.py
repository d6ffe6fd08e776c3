"""Stored text keeps the meaning that it had, even where the same text is now refused or read otherwise."""

import json
import pickle
from pathlib import Path

import pytest

import mpsl
from mpsl import InputError, Problem
from mpsl.pickles import rebuilt
from tests.commands import run

FROZEN = Path(__file__).parent / "frozen"
FLUX = {"interval": "0,1", "left": "(py')(0)=y(0)"}


def lowest(problem):
    return str(mpsl.solve(problem, 1, 6)[1])


@pytest.mark.parametrize(
    ("name", "meaning"), [("ambiguous", {"q": "-x", "interval": "0,1"}), ("corrected", {"interval": "0,1"})]
)
def test_an_old_table_keeps_its_problem_when_stored_again(name, meaning, tmp_path):
    table = mpsl.load_table(FROZEN / f"{name}.json")
    assert lowest(table.problem) == lowest(Problem(**meaning)) and "as stored, it reads" in str(table.problem)
    (tmp_path / "again.json").write_text(table.render("json"))
    assert mpsl.verify([FROZEN / f"{name}.json", tmp_path / "again.json"])
    assert pickle.loads(pickle.dumps(table.problem)) == Problem(**table.problem.to_dict()) == table.problem


def test_an_old_pickle_keeps_its_problem():
    old = rebuilt("Problem._named", None, FLUX)
    assert lowest(old) == "9.86960" and old != Problem(**FLUX)


def test_new_tables_and_pickles_keep_the_corrected_reading(tmp_path):
    problem = Problem(**FLUX)
    (path := tmp_path / "new.json").write_text(mpsl.solve(problem, 1, 6).render("json"))
    assert json.loads(path.read_text())["problem"]["notation"] == "2" and mpsl.verify(path)
    assert lowest(mpsl.load_table(path).problem) == lowest(pickle.loads(pickle.dumps(problem))) == "4.11586"


def test_text_that_both_notations_read_alike_names_neither():
    assert "notation" not in Problem(q="2x", notation=1).to_dict()
    with pytest.raises(InputError, match="notations 1 and 2"):
        Problem(notation=3)


def test_an_ambiguous_problem_file_opens_as_it_did(tmp_path):
    (path := tmp_path / "p.toml").write_text('q = "a*x/2×10^0"\ninterval = "0,1"\n', "utf-8")
    solved = run("solve", path, "--set", "a=2", "-k", 1, "--digits", 6)
    assert "as stored, it reads" in solved.out and lowest(Problem(q="x", interval="0,1")) in solved.out
    assert run("solve", path, "--set", "a=1,2", "-k", 1, "--digits", 6).status == 0


def test_new_text_over_a_problem_file_is_not_taken_for_old(tmp_path):
    (path := tmp_path / "p.toml").write_text('interval = "0,1"\n')
    with pytest.raises(InputError, match="could be"):
        Problem.load(path, q="x/2×10^0")


def test_a_problem_file_whose_meaning_was_corrected_says_so(tmp_path):
    (path := tmp_path / "p.toml").write_text("".join(f'{key} = "{text}"\n' for key, text in FLUX.items()))
    for problem in (Problem.load(path), Problem.load(path, q="0*x")):
        assert lowest(problem) == "4.11586" and "read this text otherwise" in str(problem)
    assert lowest(Problem.load(path, notation=1)) == "9.86960"


@pytest.mark.parametrize(
    "options",
    [{"left": "(y'+y)(0)=0"}, {"equation": "(x y')'(x)+E y=0"}, {"equation": "(x y')'(x)+lambda^2 y=0"}],
)
def test_text_that_the_first_release_refused_is_not_said_to_have_changed(options):
    problem = Problem(interval="0,1", **options)
    assert "otherwise" not in str(problem) and pickle.loads(pickle.dumps(problem)) == problem
