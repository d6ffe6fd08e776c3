"""A whole solver on many problems, and the problems as floats."""

import json
import math
import pickle

import numpy as np
import pytest

import mpsl
from mpsl import Problem
from tests.commands import run


def from_the_tables(problem, k):
    table = mpsl.reference_table(problem.name)
    return np.array([float(table[i]) for i in k])


@pytest.mark.slow
def test_a_perfect_solver_passes_the_whole_catalogue():
    card = mpsl.scorecard(from_the_tables, rtol=1e-14)
    assert card and {score.problem for score in card.scores} == set(mpsl.problems())
    by_name = {score.problem: score for score in card.scores}
    assert [row.k for row in by_name["morse"].rows] == [1, 2] and by_name["pryce-48"].status == "empty"
    kinds = {
        "paine-1": "regular",
        "paper-intro": "weakly regular",
        "bessel": "limit-circle",
        "hydrogen": "infinite",
    }
    assert {name: by_name[name].kind for name in kinds} == kinds
    assert pickle.loads(pickle.dumps(card)).render("csv") == card.render("csv")


@pytest.mark.slow
def test_no_fault_of_the_solver_ends_the_run(tmp_path):
    def solver(problem, k):
        right = from_the_tables(problem, k)
        if problem.name == "hydrogen":
            raise NotImplementedError("finite intervals only")
        return {
            "mathieu": lambda: 1 / 0,
            "klotter": lambda: [1, math.nan],
            "paine-2": lambda: right[:1],
            "bessel": lambda: "/some/file",
            "harmonic": lambda: [3, 5],
            "quartic": lambda: (1 / 0 for _ in k),
        }.get(problem.name, lambda: right)()

    expected = {"paine-1": "passed", "hydrogen": "declined", "klotter": "failed", "harmonic": "failed"}
    expected |= dict.fromkeys(("mathieu", "paine-2", "bessel", "quartic"), "error")
    card = mpsl.scorecard(solver, list(expected), k="1-2", rtol=1e-8)
    assert not card and {score.problem: score.status for score in card.scores} == expected
    assert all(
        text in card.render()
        for text in ("ZeroDivisionError", "Missed", "regular: 1 of 4", "finite intervals")
    )
    assert json.loads(card.render("json"))["ok"] is False and "<table>" in card._repr_html_()
    card.plot(tmp_path / "card.png")
    assert (tmp_path / "card.png").stat().st_size > 10_000
    assert mpsl.scorecard(solver, ["paine-1", "hydrogen"]) and not mpsl.scorecard(solver, "hydrogen")


def test_a_changed_problem_is_not_judged_by_the_shipped_table():
    assert not mpsl.scorecard(from_the_tables, Problem.load("mathieu", set={"r": 1}), 1)
    assert mpsl.scorecard(lambda _, k: [i * i for i in k], {"string": Problem(interval="0,pi")}, tables=False)


def test_a_file_with_a_column_of_problems(tmp_path):
    path = tmp_path / "results.csv"
    path.write_text("problem,k,lambda\nklotter,1,1\nharmonic,2,3\nklotter,3,9\n")
    assert run("check", "--values", path).status == 0 and mpsl.check(values=path)
    assert "several problems" in run("check", "klotter", "--values", path).err
    path.write_text("problem,code,k,lambda\npryce-3,A,1,1\npryce-3,B,1,2\n")
    found = run("check", "--values", path, "--format", "json")
    assert [(s["code"], s["status"]) for s in json.loads(found.out)["scores"]] == [
        ("A", "passed"),
        ("B", "failed"),
    ]
    path.write_text("problem,k,lambda\nklotter,1,1\nharmonik,2,3\n")
    assert found.status == 1 and "line 3: no problem" in run("check", "--values", path).err


def test_a_problem_as_floats():
    approx = Problem(
        p="2+abs(x)", q="erf(x)+floor(x)+3*delta(x-1/2)", interval="-1,inf", w="exp(-x)", left="y'=y"
    ).approx()
    x = np.array([-0.5, 1.5])
    assert approx.p(x) == pytest.approx([2.5, 3.5]) and approx.q(1.5) == pytest.approx(math.erf(1.5) + 1)
    assert (approx.a, approx.b, approx.right, approx.breaks[:2]) == (-1, math.inf, None, (0, 0.5))
    assert approx.left[0] + 3 * approx.left[1] == pytest.approx(0) and approx.deltas == ((0.5, 3, 0),)
    assert Problem().approx().w(x).tolist() == [1, 1] and isinstance(Problem().approx().q(0), float)
    assert Problem(bc="coupled(1,2,0,1)").approx().coupling.tolist() == [[1, 2], [0, 1]]
    assert Problem(bc="bloch(1)").approx().coupling[0, 0] == pytest.approx(np.exp(1j))


def test_a_solver_returns_the_root_that_the_equation_asks_for():
    def solver(problem, k):
        return [(i * i / problem.w(0)) ** (1 / problem.power) for i in k]

    equations = ("u''+4 beta^2 u=0", "u''+u/R^2=0", "u''+lambda u=0")
    card = mpsl.scorecard(solver, [Problem(equation=text, interval="0,pi") for text in equations], "1-2")
    assert [score.status for score in card.scores] == ["passed"] * 3
