"""The eigenvalue under its own name, or as a power, against closed forms."""

import json
import pickle
import random
from fractions import Fraction

import jsonschema
import pytest
from flint import arb

import mpsl
from mpsl import InputError, Problem
from mpsl.arithmetic.bounds import to_arb, to_fraction
from tests.commands import run
from tests.reference import DATA, assert_encloses, assert_rounds_to

pytestmark = pytest.mark.bits(1000)

SCHEMA = json.loads((DATA.parents[1] / "mpsl" / "tables" / "table.schema.json").read_text())
POWERS = [Fraction(n) for n in ("1", "2", "2", "-2", "-2", "3", "-1", "4", "1/2", "-1/2", "2/3")]


def string(n, sign, c, **options):
    """On it, m^n = sign (k² - c)."""
    return Problem(equation=f"y'' + ({c} + ({sign}) m^({n})) y = 0", interval="0,pi", **options)


def well(shift, term="- beta^2"):
    """Its two levels are 3/2 and 1/2 squared from the continuum, which has no level on its edge."""
    return Problem(equation=f"u'' + ({shift} + 3.75 sech(x)^2 {term}) u = 0", interval="-inf,inf")


def true_root(n, value):
    if value < 0 and not (n.denominator == 1 and n.numerator % 2):
        return None
    return to_arb(abs(value)) ** to_arb(1 / n) * (1 if value > 0 else -1)


def random_string(rng):
    n, sign = rng.choice(POWERS), rng.choice([1, -1])
    c = rng.choice([1, 4, 9]) + rng.choice([1, -1]) * Fraction(1, 10 ** rng.choice([1, 1, 8, 15]))
    return string(n, sign, c), n, {k: true_root(n, sign * (k * k - c)) for k in range(1, 60)}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_each_root_has_its_digits_or_is_left_out(seed):
    problem, _, roots = random_string(random.Random(seed))
    spectrum = mpsl.solve(problem, "1-5", 20)
    assert list(spectrum.no_root) == [k for k in range(1, 6) if roots[k] is None]
    assert sorted([*spectrum, *spectrum.no_root]) == [1, 2, 3, 4, 5] and not spectrum.near_zero
    for k, ball in spectrum.items():
        assert_encloses(ball, roots[k], 20)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_a_window_holds_exactly_its_roots(seed):
    rng = random.Random(seed)
    problem, n, roots = random_string(rng)
    near = [to_fraction(roots[k]) for k in range(1, 6) if roots[k] is not None] or [Fraction(1)]
    centre = Fraction(f"{float(rng.choice(near)):.3g}")
    lower, upper = sorted(
        centre * Fraction(share, 97) for share in (rng.randint(40, 96), rng.randint(98, 150))
    )
    lower = rng.choice([lower, lower, -1 - abs(lower)]) if n > 0 else lower
    spectrum = mpsl.solve(problem, between=(lower, upper), digits=12)
    inside = [k for k, root in roots.items() if root is not None and lower < to_fraction(root) < upper]
    assert list(spectrum) == inside and not spectrum.at_edge


@pytest.mark.parametrize(("n", "root"), [(2, "1e-40"), (-2, "1e40"), (4, "1e-20")])
def test_a_root_keeps_its_digits_far_below_those_of_lambda(n, root):
    spectrum = mpsl.solve(string(n, 1, "1 - 1e-80"), 1, 25)
    assert_encloses(spectrum[1], Fraction(root), 25)


def test_a_zero_that_cannot_be_proved_is_marked():
    small, large = (mpsl.solve(string(n, 1, 4), "1-3", 10) for n in (2, -2))
    assert (list(small), small.no_root, small.near_zero) == ([2, 3], (1,), (2,))
    assert_encloses(small[2], 0, 10)
    assert (list(large), large.no_root, large.near_zero) == ([3], (1,), (2,))
    assert "Index 2 is not proved real" in small.render() and "Index 2 is left out" in large.render()
    assert mpsl.verify([small, large])


@pytest.mark.parametrize(
    ("equation", "options", "is_zero"),
    [
        ("y'' + m^2 y = 0", {"bc": "neumann"}, True),
        ("y'' + m^2 y = 0", {"bc": "periodic"}, True),
        ("y'' + y'/x + m^2 y = 0", {"right": "neumann"}, True),
        ("y'' + m^2 y = 0", {"bc": "antiperiodic"}, False),
        ("y'' + m^2 y = 0", {"left": "neumann"}, False),
        ("y'' + m^2 y = delta(x-1/2) y", {"bc": "neumann"}, False),
        ("y'' + m^2 y/x = 0", {"right": "neumann"}, False),  # the principal solution is x, not 1
    ],
)
def test_a_constant_mode_is_exactly_zero(equation, options, is_zero):
    spectrum = mpsl.solve(Problem(equation=equation, interval="0,1", **options), 1, 8)
    assert not spectrum.near_zero
    assert spectrum[1] == mpsl.Ball("0", "0") if is_zero else spectrum[1].lower > 0.5


def test_a_constant_mode_has_no_finite_radius():
    problem = Problem(equation="f'' + f/R^2 = 0", interval="0,1", bc="neumann")
    spectrum = mpsl.solve(problem, "0-2", 20, index_base=0)
    assert spectrum.no_root == (0,)
    assert_encloses(spectrum[2], 1 / (2 * arb.pi()), 20)
    assert list(mpsl.solve(problem, between="0.15,inf")) == [2, 3]


def test_graetz():
    problem = Problem(equation="T''+T'/r+lambda^2 (1-r^2) T=0", interval="0,1")
    assert_rounds_to(mpsl.solve(problem, 1, 18)[1], "2.704364419882532")


def test_a_mass_at_an_end_takes_the_same_power():
    problem = Problem(equation="y'' + omega^2 y = 0", interval="0,1", right="y' = omega^2 y")
    omega = mpsl.solve(problem, 1, 20)[1].ball
    assert 0.8 < omega < 0.9 and abs(omega * omega.tan() - 1) < 1e-19


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "levels", "edge", "keys"),
    [
        (well(4), ["25/4", "17/4"], 2, {"falls": True}),
        (well(0), ["9/4", "1/4"], 0, {"falls": True}),
        (well(-1), ["5/4"], -1, {"falls": True, "of": "beta^2"}),
        (well(-1, "+ k^2"), [None, "3/4"], 1, {}),
        (well(4, "- 1/c^2"), ["4/25", "4/17"], Fraction(1, 2), {}),
    ],
)
def test_a_waveguide_and_the_edge_of_its_continuum(problem, levels, edge, keys):
    spectrum = mpsl.solve(problem, digits=12)
    assert list(spectrum) == [k for k, level in enumerate(levels, 1) if level]
    for k, ball in spectrum.items():
        assert_encloses(ball, to_arb(Fraction(levels[k - 1])).sqrt(), 12)
    assert_encloses(spectrum.continuum.start, edge, 12)
    assert dict(spectrum.continuum) == {"from": spectrum.continuum.start, "count": 2} | keys
    jsonschema.validate(spectrum.to_dict(), SCHEMA)


@pytest.mark.slow
def test_a_level_on_the_edge_leaves_a_gap_that_is_stated_in_roots(tmp_path):
    problem = Problem(equation="u'' + (5 + 6 sech(x)^2 - beta^2) u = 0", interval="-inf,inf")
    document = mpsl.solve(problem, digits=10).to_dict()
    assert 5 < Fraction(document["continuum"]["complete_above"]) ** 2 < 5 + 1e-6
    assert document["continuum"]["count_above"] == 2
    jsonschema.validate(document, SCHEMA)
    assert is_proved(document, tmp_path)
    document["continuum"]["complete_above"] = "2.5"
    assert not is_proved(document, tmp_path)


def is_proved(document, folder):
    (path := folder / "table.json").write_text(json.dumps(document))
    return bool(mpsl.verify(path))


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        lambda table: table["continuum"].pop("falls"),
        lambda table: table["continuum"].update(of="beta^2"),
        lambda table: table["continuum"]["from"].update(mid="4"),
        lambda table: table["eigenvalues"][0]["lambda"].update(mid="6.25"),
        lambda table: table.update(no_root=[table["eigenvalues"].pop()["k"]]),
        lambda table: table.update(near_zero=[table["eigenvalues"].pop()["k"]]),
    ],
)
def test_verify_finds_a_false_claim(change, tmp_path):
    document = mpsl.solve(well(4), digits=6).to_dict()
    change(document)
    assert not is_proved(document, tmp_path)


def test_verify_wants_an_unproved_root_marked(tmp_path):
    document = mpsl.solve(string(2, 1, 1), 1, 6).to_dict()
    assert is_proved(document, tmp_path)
    del document["near_zero"]
    assert not is_proved(document, tmp_path)


@pytest.mark.slow
def test_windows_of_falling_roots():
    spectrum = mpsl.solve(well(4), between="2.5,inf", digits=8)
    assert spectrum.at_edge == {1: "lower"} and mpsl.verify(spectrum)
    assert list(mpsl.solve(well(4), between="0,2.4", digits=8)) == [2]
    with pytest.raises(InputError, match="lies in the continuous spectrum"):
        mpsl.solve(well(4), between="0,1")


@pytest.mark.parametrize(
    ("n", "window", "cause"),
    [(2, "-2,-1", "positive root"), (-2, "0,1", "raise its lower edge"), (-1, "-1,1", "each side")],
)
def test_windows_that_are_refused(n, window, cause):
    with pytest.raises(InputError, match=cause):
        mpsl.solve(string(n, 1, 0), between=window)


def test_the_column_has_the_name_and_the_json_keeps_its_key():
    arguments = ["solve", "--interval", "0,pi", "-k", "2", "--digits", "3", "--equation"]
    assert run(*arguments, "-y'' = E y", "--format", "csv").out == "k,E\n2,4.00\n"
    assert run(*arguments, "y'' + k^2 y = 0", "--format", "csv").out == "index,k\n2,2.00\n"
    document = json.loads(run(*arguments, "y'' + k^2 y = 0", "--format", "json").out)
    assert document["problem"]["eigenvalue"] == "k"
    assert float(document["eigenvalues"][0]["lambda"]["mid"]) == 2
    swept = run(*arguments, "y'' + (a - b^2) y = 0", "--set", "a=3,8", "--format", "csv")
    assert swept.out == "a,k,b\n8,2,2.00\n" and "At a = 3: Index 2 is left out" in swept.err


def test_a_stated_name_wins_and_is_stored():
    problem = Problem(equation="y'' + (s - t) y = 0", eigenvalue="t", interval="0,1")
    assert (problem.eigenvalue, problem.var) == ("t", "s")
    assert pickle.loads(pickle.dumps(problem)) == Problem(**problem.to_dict()) == problem
    assert problem.replace(equation="-y'' = E y").eigenvalue == "E"


def test_a_table_with_rows_left_out_is_kept(tmp_path):
    arguments = ["table", "--equation", "y'' + (5 + m^2) y = 0", "--interval", "0,pi", "-k", "1-2"]
    assert "1 written" in run(*arguments, "--out", tmp_path).out
    assert "1 kept" in run(*arguments, "--out", tmp_path).out
    assert mpsl.load_table(*tmp_path.glob("*.json")).no_root == (1, 2) and mpsl.verify(tmp_path)


def test_the_galerkin_method_refuses_a_power():
    with pytest.raises(InputError, match="linear in lambda"):
        mpsl.solve_galerkin(string(2, 1, 0), N=8)


def test_a_window_does_not_claim_to_be_empty_beside_a_root_too_large_to_find():
    problem = Problem(equation="y''+(1/R^2-1e-60)y=0", interval="0,1", bc="neumann")  # R = 1e30
    spectrum = mpsl.solve(problem, between=(1, "inf"), digits=6)
    assert spectrum.near_zero == (1,) and "and inf, except perhaps at index 1." in str(spectrum)
