import json
import pickle

import pytest
from flint import ctx

from mpsl import InputError, Problem, UnsupportedError, problems
from mpsl.galerkin.paper_class import paper_piece
from mpsl.problem.problem import as_problem, equation_of
from tests.reference import TRUE_EIGENVALUES

WELL = Problem(q="-c/x^beta", interval="0,L", left="h,1", set={"c": 2, "beta": 0.1, "L": "pi", "h": "c/2"})
WELL_FILE = """# A well, né à Zürich
q = "-c/x^beta"
interval = [0, "L"]
left = "h,1"

[set]
c = 2
beta = 0.1
L = "pi"
h = "c/2"
"""


def test_a_problem_is_a_value():
    for same in (Problem(**json.loads(json.dumps(WELL.to_dict()))), pickle.loads(pickle.dumps(WELL))):
        assert same == WELL and hash(same) == hash(WELL) and equation_of(same) == equation_of(WELL)
    assert Problem(bc="Neumann", interval=(0, 1)) == Problem(left="neumann", right="neumann", interval="0, 1")
    assert Problem(q="x") != Problem(q="-x")
    assert str(Problem(q="x\n+1", w=2)) == "q = x +1, w = 2 on (-1, 1); left: dirichlet; right: dirichlet"
    with pytest.raises(AttributeError):
        WELL.q = "0"


def test_parameters_stand_for_their_values():
    assert equation_of(WELL) == equation_of(Problem(q="-2/x^0.1", interval="0,pi", left="1,1"))
    assert Problem(q="a*x+b", set="a=1, b=max(2,3)").set == {"a": "1", "b": "max(2,3)"}
    assert equation_of(Problem(q="0*x+c/x^2", set={"c": 0})).pieces[0].q == ()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"q": "beta*x"}, "--set beta=VALUE"),
        ({"q": "beta*x", "set": {"bta": 1}}, "did you mean bta"),
        ({"q": "x", "set": {"beta": 1}}, "beta appears nowhere"),
        ({"q": "a*x+A", "set": {"a": 1}}, "only a has a value"),
        ({"q": "a", "set": {"a": "b", "b": "a"}}, "defined through itself"),
        ({"q": "a0", "set": {f"a{i}": f"a{i + 1}" for i in range(500)}}, "through one another"),
        ({"q": "a", "set": {"a": "x"}}, "must be a constant"),
        ({"q": "pi", "set": {"pi": 1}}, "already has a meaning"),
        ({"set": {"2a": 1}}, "not a name"),
        ({"set": "beta"}, "NAME=VALUE"),
        ({"q": lambda x: x}, "as text"),
        ({"q": 1j}, "real number"),
        ({"q": True}, "real number"),
    ],
)
def test_bad_parameters_and_types(options, message):
    with pytest.raises(InputError, match=message):
        Problem(**options)


def test_replace():
    assert WELL.replace(set={"c": 3}).set == {**WELL.set, "c": "3"}
    both = WELL.replace(bc="neumann", right="1,2")
    assert (both.left, both.right) == ("neumann", "1,2")
    assert WELL.replace(q="x", bc="neumann").set == {"L": "pi"}
    with pytest.raises(InputError, match="appears nowhere"):
        WELL.replace(q="x", set={"beta": 1})
    with pytest.raises(InputError, match="unknown option 'potential'"):
        WELL.replace(potential="x")


def test_the_analysis_neither_uses_nor_changes_the_global_precision():
    options = {"q": "1/sqrt(sin(x))+abs(x-1)", "interval": "0,pi", "left": "pi,1"}
    expected = equation_of(Problem(**options))
    with ctx.workprec(2):
        assert equation_of(Problem(**options)) == expected
        assert ctx.prec == 2


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_files_in_any_encoding(tmp_path, encoding, line_end):
    path = tmp_path / "well.toml"
    path.write_bytes(WELL_FILE.replace("\n", line_end).encode(encoding))
    assert as_problem(path) == WELL and as_problem(str(path)).name == "well"


def test_files_in_any_letter_case_with_exact_decimals(tmp_path):
    path = tmp_path / "a.toml"
    path.write_text('Q = "C*SIN(X)+b"\nBC = "Neumann"\n[SET]\nc = 0.1000000000000000000000001\n')
    problem = Problem.load(path, set={"b": 1}, left="dirichlet")
    expected = Problem(q="0.1000000000000000000000001*sin(x)+1", right="neumann")
    assert equation_of(problem) == equation_of(expected)


def test_a_file_pasted_from_a_word_processor(tmp_path):
    path = tmp_path / "a.toml"
    path.write_text("q\u00a0=\u00a0“x”\ninterval = [−2, 1]", encoding="utf-8")
    assert Problem.load(path) == Problem(q="x", interval="-2,1")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('intervall = "0,1"', "unknown key 'intervall'; did you mean interval"),
        ('q = "x"\nQ = "1"', "given twice"),
        ("q = 1/x", "not valid TOML.*line 1"),
        ('q = "x 2"', "a.toml: q: syntax error"),
        ("q = [1, 2]", "q must be text"),
        ("q = 2020-01-01", "q must be text"),
        ("interval = [inf, 0]", "left end must be below"),
        ("# nothing", "states no problem"),
        ("q = " + "[" * 5000, "nested too deeply"),
        ("#" * 1_000_001, "limit"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_files(tmp_path, text, message):
    path = tmp_path / "a.toml"
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        Problem.load(path)


def test_the_catalogue_has_the_papers_problems():
    papers = {entry["name"]: entry["problem"] for entry in TRUE_EIGENVALUES if entry["group"] == "paper"}
    assert len(papers) == 13
    for name, options in papers.items():
        assert problems()[name] == Problem(**options)


@pytest.mark.slow
def test_catalogue_names():
    catalogue = problems()
    assert [problem.name for problem in catalogue.values()] == list(catalogue)
    assert all(f"pryce-{n}" in catalogue for n in (1, 2, 3, 5, 6, 7, 9, 10))
    assert Problem.load("Coffey_Evans") == Problem.load("pryce7") == catalogue["coffey-evans"]
    assert Problem.load("mathieu", set={"r": 1}).set == {"r": "1"}
    assert Problem.load("mathieu", q="x") == Problem(q="x", interval="0,pi")
    listed = json.loads(catalogue.render("json"))["problems"]
    assert {entry["name"]: Problem(**entry["problem"]) for entry in listed} == dict(catalogue)
    with pytest.raises(InputError, match="did you mean paper-intro"):
        Problem.load("paper-into")


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"w": "2"}, "p = w = 1"),
        ({"q": "abs(x)"}, "break point at x = 0"),
        ({"q": "exp(sqrt(1+x))"}, "analytic"),
    ],
)
def test_outside_the_papers_class(options, reason):
    with pytest.raises(UnsupportedError, match=f"`galerkin`.*{reason}.*mpsl solve"):
        paper_piece(Problem(**options), "galerkin")


def test_inside_the_papers_class():
    assert len(paper_piece("paper-q4-a", "galerkin").q) == 3
