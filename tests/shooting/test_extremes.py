"""Far indices, long lists and many digits."""

import random
from fractions import Fraction

import pytest
from flint import arb, ctx

import mpsl
from mpsl.shooting.cells.long_cell import LongCell
from mpsl.shooting.cells.phase_cell import PhaseCell
from mpsl.shooting.crossing import steer_mesh
from mpsl.shooting.crossing.blocks import BlockTree
from mpsl.shooting.search import steer_plan
from tests.commands import run
from tests.reference import COUPLED, assert_encloses, assert_promise, assert_rounds_to

LINE = "-inf,inf"


@pytest.mark.slow
@pytest.mark.parametrize("entry", [e for e in COUPLED if e["group"] == "far"], ids=lambda e: e["name"])
def test_the_far_references(entry):
    spectrum = mpsl.solve(mpsl.Problem(**entry["problem"]), map(int, entry["values"]), entry["digits"] + 3)
    for k, value in entry["values"].items():
        assert_rounds_to(spectrum[int(k)], value)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "k", "truth"),
    [
        ({"q": "x^2", "interval": LINE}, 10**12, 2 * 10**12 - 1),
        ({"q": "-2/x", "interval": "0,inf"}, 10**5, Fraction(-1, 10**10)),
        ({"p": "1-x^2"}, 10**6, 10**6 * (10**6 - 1)),
        ({"interval": "0,2*pi", "bc": "periodic"}, 2 * 10**9 + 1, 10**18),
        ({"q": "-10^7*(10^7+1)*sech(x)^2", "interval": LINE}, 10**6 + 1, -81 * 10**12),
        ({"q": "7*delta(x)", "interval": "-pi,pi"}, 2 * 10**7, 10**14),
        ({"w": "heaviside(x)", "interval": "-1,pi", "bc": "neumann"}, 10**8 + 1, 10**16),
    ],
)
def test_a_far_eigenvalue_in_closed_form(options, k, truth):
    assert_encloses(mpsl.solve(mpsl.Problem(**options), k, 26)[k], truth, 26)


def test_near_and_far_indices_in_one_request():
    indices = [1, 2, 500, 5000, 5001, 10**6, 10**12 - 1, 10**12]
    for k, ball in mpsl.solve(mpsl.Problem(interval="0,pi"), indices).items():
        assert_encloses(ball, k * k, 30)


def test_short_spellings_of_far_indices():
    assert list(mpsl.solve(mpsl.Problem(), "1e6,10^7,2_000_000,3e4-30001", 5)) == [
        30000,
        30001,
        10**6,
        2 * 10**6,
        10**7,
    ]


def test_a_pass_that_a_neighbour_would_get_too_says_so():
    problem = mpsl.Problem(interval="0,pi")
    assert "neighbours" in mpsl.check(problem, {10**11: 1e22}).render()
    assert "neighbours" not in mpsl.check(problem, {10**11: 1e22}, rtol=1e-14).render()


def test_a_far_window_is_complete():
    spectrum = mpsl.solve(mpsl.Problem(interval="0,pi"), between=("1e22-1", "(1e11+2)^2+1"))
    assert list(spectrum) == [10**11, 10**11 + 1, 10**11 + 2]


def test_far_tables_are_verified_and_checked(tmp_path):
    problem, k = mpsl.Problem(interval="0,pi"), 10**9
    (path := tmp_path / "far.json").write_text(mpsl.solve(problem, k).render("json"))
    assert mpsl.verify(path)
    path.write_text(path.read_text().replace(f'"k": {k}', f'"k": {k + 1}'))
    assert not mpsl.verify(path)
    assert mpsl.check(problem, {k: 1e18}, rtol=1e-12)
    assert not mpsl.check(problem, {k + 1: 1e18}, rtol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("solve", "paine-1", "-k", "1-20002"), "more than 20001 indices"),
        (("solve", "paine-1", "-k", "1000000000001"), "between 1 and 1000000000000"),
        (("solve", "paine-1", "--between", "0,1e12"), "the limit is 20001"),
        (("solve", "paine-1", "--between", "1e25,1e25+1"), "past eigenvalue"),
        (("eigenfunction", "paine-1", "-k", "20001"), "may reach 20000"),
        (("solve", "paine-1", "-k", "1-2001", "--digits", "10000"), "one request is 2000"),
        (("solve", "paine-1", "-k", "1,000,000", "--index-base", "0"), "one index or several"),
    ],
)
def test_a_request_past_a_limit_is_refused(arguments, message):
    status, out, err = run(*arguments)
    assert (status, out) == (2, "") and message in err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "level"),
    [
        ({"q": "x^2", "interval": LINE}, lambda k: 2 * k - 1),
        ({"p": "1-x^2"}, lambda k: k * (k - 1)),
        ({"interval": "0,2*pi", "bc": "periodic"}, lambda k: (k // 2) ** 2),
        ({"interval": "0,2*pi", "bc": "bloch(pi/2)"}, lambda k: Fraction(2 * k - 1, 4) ** 2),
    ],
)
def test_a_long_list_in_closed_form(options, level):
    spectrum = mpsl.solve(mpsl.Problem(**options), "41-120", 12)
    assert len(spectrum) == 80
    for k, ball in spectrum.items():
        assert_encloses(ball, level(k), 12)


@pytest.mark.slow
def test_many_digits_of_a_polynomial_and_a_rational_problem():
    # y = exp(-x^4/4) solves the first, and √x sin(π log x) the second.
    assert_encloses(
        mpsl.solve(mpsl.Problem(q="x^6-3*x^2+1/3", interval=LINE), 1, 600)[1], Fraction(1, 3), 600
    )
    with ctx.workprec(4000):
        truth = (3 * arb.pi()) ** 2 + arb(1) / 4
        assert_encloses(mpsl.solve(mpsl.Problem(w="1/x^2", interval="1,e"), 3, 600)[3], truth, 600)


def random_problem(rng, is_rational):
    def number():
        return f"({rng.randint(-40, 40)}/{rng.randint(1, 9)})"

    shapes = ["x", "x^2", "x^3", "1/(3+x)", "1/(4+x^2)", "abs(x-1/3)", "delta(x+1/5)"]
    shapes += [] if is_rational else ["exp(x)", "sin(3x)", "1/sqrt(1-x)", "log(1+x)"]
    q = "+".join(f"{number()}*{shape}" for shape in rng.sample(shapes, 3))
    p, w = (rng.choice(["1", "1", "3+x", "1/(2+x^2)"]) for _ in "pw")
    ends = [rng.choice(["dirichlet", "neumann", f"{number()},1"]) for _ in range(2)]
    conditions = {"bc": "bloch:1"} if rng.random() < 0.2 else dict(zip(("left", "right"), ends, strict=True))
    return mpsl.Problem(q=q, p=p, w=w, **conditions)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("method", "switch", "k", "digits"),
    [
        ((PhaseCell, "passage_at"), (steer_mesh, "phase_cell", lambda *_: None), "300", 15),
        ((LongCell, "passage_at"), (steer_plan, "_LONG_CELLS_FROM_BITS", 10**9), "3", 130),
        ((BlockTree, "whole_at"), (steer_plan, "_LONG_LIST", 10**9), "1-52", 10),
    ],
    ids=["phase", "long", "blocks"],
)
def test_each_method_agrees_with_short_cells(method, switch, k, digits, seed, monkeypatch):
    calls, original = [], getattr(*method)
    monkeypatch.setattr(*method, lambda *arguments: calls.append(1) or original(*arguments))
    problem = random_problem(random.Random(seed), method[0] is LongCell)
    quick = mpsl.solve(problem, k, digits)
    assert calls
    calls.clear()
    monkeypatch.setattr(*switch)
    plain = mpsl.solve(problem, k, digits + 4)
    assert not calls and list(quick) == list(plain)
    for index, ball in quick.items():
        assert_promise(ball, digits)
        assert ball.lower <= plain[index].upper and plain[index].lower <= ball.upper
