"""`enclose=True` as users see it: containment, width, order and refusal."""

import math
import random
import re
from fractions import Fraction

import pytest
from flint import arb, ctx

from mpsl import CertificationError, Problem, solve, solve_galerkin
from mpsl.arithmetic.bounds import to_fraction
from mpsl.arithmetic.precision import working_precision
from tests.reference import TRUE_EIGENVALUES, assert_encloses, exact

pytestmark = pytest.mark.slow

REFERENCES = {entry["name"]: entry for entry in TRUE_EIGENVALUES}
PAPER = [name for name, entry in REFERENCES.items() if entry["group"] == "paper"]
INTRO = Problem(**REFERENCES["paper-intro"]["problem"])


def width(row):
    return 2 * exact(row.enclosure.rad)


def assert_tight(row, truth, ratio):
    """The enclosure holds the truth, and is at most `ratio` times as wide as the error of λ^(N)."""
    assert row.enclosure.lower <= truth <= row.enclosure.upper
    assert width(row) <= ratio * (exact(row.lambda_N.mid) - truth)


def assert_tight_on_reference(name, N, ratio):
    truths = {int(k): exact(value) for k, value in REFERENCES[name]["values"].items() if int(k) <= 10}
    rows = solve_galerkin(Problem(**REFERENCES[name]["problem"]), N, list(truths), enclose=True)
    for k, truth in truths.items():
        assert_tight(rows[k], truth, ratio)


@pytest.mark.parametrize("name", PAPER)
def test_the_papers_problems_at_a_modest_size(name):
    assert_tight_on_reference(name, 30, ratio=1.5)


@pytest.mark.parametrize("name", ["paper-intro", "paper-q1-nd", "paper-q2-rr"])
def test_the_papers_problems_at_199(name):
    assert_tight_on_reference(name, 199, ratio=1.4)


@pytest.mark.parametrize(
    "name",
    [
        "dependent-basis",
        "long-exponents",
        "attractive",
        "bounded-rough",
        "near-pole",
        "paine-1",
        "mathieu-21",
        "robin-near-zero",
    ],
)
def test_other_problems_of_the_class(name):
    assert_tight_on_reference(name, 29, ratio=2.5)


def test_a_cluster_is_enclosed_before_it_is_resolved_and_separated_after():
    entry = REFERENCES["coffey-evans-30"]
    problem = Problem(**entry["problem"])
    coarse, fine = (solve_galerkin(problem, N, "3-5", enclose=True) for N in (50, 80))
    for k in (3, 4, 5):
        for row, most in ((coarse[k], 1e-1), (fine[k], 1e-10)):
            assert row.enclosure.lower <= exact(entry["values"][str(k)]) <= row.enclosure.upper
            assert width(row) < most
    assert coarse[3].enclosure.upper > coarse[4].enclosure.lower
    assert (
        fine[3].enclosure.upper < fine[4].enclosure.lower < fine[4].enclosure.upper < fine[5].enclosure.lower
    )


@pytest.mark.parametrize(
    ("left", "right", "offset"),
    [("dirichlet", "dirichlet", 0), ("neumann", "neumann", 1), ("neumann", "dirichlet", Fraction(1, 2))],
)
@pytest.mark.parametrize("q", [0, -(10**6), 10**20])
def test_a_constant_potential_is_enclosed_to_all_digits(left, right, offset, q):
    problem = Problem(q=str(q), interval="0,pi", left=left, right=right)
    for k, row in solve_galerkin(problem, 70, "1-4", digits=40, enclose=True).items():
        assert_encloses(row.enclosure, q + (k - offset) ** 2, 40)


@pytest.mark.parametrize(("N", "k", "truth"), [(1, 1, 1), (2, 1, 1), (3, 2, 4), (12, 1, 1), (12, 6, 36)])
def test_the_smallest_sizes(N, k, truth):
    assert_tight(solve_galerkin(Problem(interval="0,pi"), N, k, enclose=True)[k], truth, ratio=10)


def test_a_smooth_problem_loses_nothing_by_asking_for_many_indices():
    rows = solve_galerkin(Problem(interval="0,pi"), 24, "1-10", digits=60, enclose=True)
    for k, row in rows.items():
        assert_tight(row, k * k, ratio=4)


def test_low_indices_stay_tight_beside_the_highest_that_can_be_proved():
    rows = solve_galerkin(INTRO, 49, [1, 5, 30], enclose=True)
    for k in (1, 5):
        assert_tight(rows[k], exact(REFERENCES["paper-intro"]["values"][str(k)]), ratio=1.3)


def test_airy_on_an_interval_far_from_the_origin():
    # y = Ai(x - 10^12 - λ), and the wall 30 units away moves λ by less than 10^-60.
    problem = Problem(q="x-10^12", interval="10^12,10^12+30")
    for k, row in solve_galerkin(problem, 44, "1-3", enclose=True).items():
        with working_precision(200):
            assert_tight(row, -to_fraction(arb.airy_ai_zero(k)), ratio=4)


@pytest.mark.parametrize("q", ["x^2.5*exp(-x)", "x^4.5*exp(-x)/10", "x^20.5*exp(-2*x)/10^12"])
def test_a_mild_potential_whose_weight_is_huge_where_g_is_tiny(q):
    problem = Problem(q=q, interval="0,40")
    row = solve_galerkin(problem, 60, 1, enclose=True)[1]
    assert_tight(row, exact(solve(problem, 1, digits=40)[1].mid), ratio=10)


@pytest.mark.parametrize(("strength", "N"), [(3, 12), (1000, 160)])
def test_a_state_bound_to_a_robin_end(strength, N):
    # y = exp(-strength · x) satisfies both conditions, and has no zero.
    problem = Problem(bc=f"{strength},1")
    assert_tight(solve_galerkin(problem, N, 1, enclose=True)[1], -(strength**2), ratio=4)


@pytest.mark.parametrize("exponent", ["0.5", "0.9", "0.999"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_singular_potential_with_a_known_ground_state(exponent, sign):
    # y = exp(c x^e) has y''/y = c e (e - 1) x^(e-2) + c² e² x^(2e-2), so λ_1 = 0.
    e, c = f"(2-{exponent})", f"({sign}/2)"
    q = f"{c}*{e}*({e}-1)*x^({e}-2)+({c}*{e})^2*x^(2*{e}-2)"
    problem = Problem(q=q, interval="0,1", left="neumann", right=f"{c}*{e},-1")
    assert_tight(solve_galerkin(problem, 30, 1, enclose=True)[1], 0, ratio=1.3)


@pytest.mark.parametrize(
    ("options", "order"),
    [
        ({"q": "-2/(1+x)^0.9", "bc": "neumann"}, 2.4),
        ({"q": "10/(1-x^2)^(3/4)", "bc": "neumann"}, 3),
        ({"q": "10/(1-x^2)^(3/4)", "bc": "dirichlet"}, 7),
        ({"q": "3/(1-x)^(1/4)+1/(1+x)^(3/4)", "left": "dirichlet", "right": "1,2"}, 5),
        ({"q": "20*sqrt(1-x^2)"}, 12),
    ],
)
def test_the_width_falls_at_the_predicted_order(options, order):
    coarse, fine = (solve_galerkin(Problem(**options), N, 2, enclose=True)[2] for N in (49, 99))
    # Writing a ball with two digits of radius moves each width by up to 15%.
    assert math.log2(width(coarse) / width(fine)) == pytest.approx(order, abs=0.3)


def random_problem(rng):
    a = rng.randint(-3, 3)
    b = a + rng.choice([0.5, 1, 2, 3])
    exponents = ["0", "-1/2", "1/4", "1/2", "2/3", "7/8"]
    terms = [
        f"({rng.randint(-12, 12) / 4})*{rng.choice(['1', 'cos(2*x)', '(1+x/4)', 'exp(x/3)'])}"
        f"/((({b})-x)^({rng.choice(exponents)})*(x-({a}))^({rng.choice(exponents)}))"
        for _ in range(rng.randint(1, 2))
    ]
    left, right = (rng.choice(["dirichlet", "neumann", f"{rng.randint(-3, 3)},1"]) for _ in range(2))
    return Problem(q="+".join(terms), interval=f"{a},{b}", left=left, right=right)


@pytest.mark.parametrize("seed", range(12))
def test_the_enclosure_contains_the_result_of_shooting(seed):
    rng = random.Random(seed)
    problem, N = random_problem(rng), rng.randint(24, 40)
    spectrum = solve(problem, "1-4", digits=25)
    for k, row in solve_galerkin(problem, N, "1-4", digits=25, enclose=True).items():
        truth = spectrum[k]
        assert row.enclosure.lower <= truth.upper and truth.lower <= row.enclosure.upper
        assert width(row) <= 5 * (exact(row.lambda_N.mid) - exact(truth.mid)) + Fraction(1, 10**22)


@pytest.mark.parametrize("name", ["paper-q1-rr", "attractive", "dependent-basis", "mathieu-21"])
def test_a_tiny_size_is_refused_or_right(name):
    problem, outcomes = Problem(**REFERENCES[name]["problem"]), set()
    k, truth = max((int(k), exact(value)) for k, value in REFERENCES[name]["values"].items() if int(k) <= 8)
    for N in range(k, 2 * k + 6):
        try:
            ball = solve_galerkin(problem, N, k, digits=10, enclose=True)[k].enclosure
        except CertificationError as error:
            assert f"N = {N} is too small" in str(error)
            outcomes.add("refused")
        else:
            assert ball.lower <= truth <= ball.upper
            outcomes.add("proved")
    assert outcomes == {"refused", "proved"}


@pytest.mark.parametrize(
    ("problem", "N", "k"),
    [
        (INTRO, 10, 10),
        (INTRO, 60, 45),
        (Problem(q="x", interval="0,100"), 20, 1),
        (Problem(bc="1000,1"), 10, 1),
        (Problem(right="500,-1", interval="0,4"), 10, 1),
    ],
    ids=["last", "high", "deep", "left-layer", "right-layer"],
)
def test_a_refusal_advises_a_size_that_works(problem, N, k):
    with pytest.raises(CertificationError, match=rf"N = {N} is too small.*`solve`") as refusal:
        solve_galerkin(problem, N, k, digits=10, enclose=True)
    advised = int(re.search(r"Try N = (\d+)", str(refusal.value))[1])
    row = solve_galerkin(problem, advised, k, digits=10, enclose=True)[k]
    assert width(row) < abs(exact(row.lambda_N.mid)) / 1000


@pytest.mark.parametrize(("k", "name"), [(11, "11th"), (22, "22nd"), (23, "23rd")])
def test_a_refusal_names_the_eigenvalue_under_either_index_base(k, name):
    for base in (0, 1):
        with pytest.raises(CertificationError, match=f"the {name} eigenvalue.*a lower k"):
            solve_galerkin(Problem(), k, k - 1 + base, enclose=True, index_base=base)


@pytest.mark.parametrize(("options", "k"), [({"left": "10^30,1"}, 1), ({"q": "10^12*x^2"}, 2)])
def test_a_refusal_advises_nothing_that_cannot_help(options, k):
    with pytest.raises(CertificationError, match=r"too small.*Try `solve`"):
        solve_galerkin(Problem(**options), 20, k, enclose=True)


@pytest.mark.parametrize("q", [10**40, -(10**100)], ids=["high", "low"])
@pytest.mark.parametrize("digits", [3, 10])
def test_a_constant_far_beyond_the_digits_needs_no_larger_size(q, digits):
    for k, row in solve_galerkin(Problem(q=str(q), interval="0,pi"), 20, "1-3", digits, enclose=True).items():
        assert_encloses(row.enclosure, q + k * k, digits)


def test_an_eigenvalue_that_the_basis_misses_is_not_given_another_ones_value():
    # λ_1 = -10^6, but its boundary layer is too thin for this N, and λ_1^(N) is near λ_2.
    problem = Problem(bc="1000,1")
    assert float(solve_galerkin(problem, 30, 1)[1].lambda_N) > 0
    with pytest.raises(CertificationError, match="too small"):
        solve_galerkin(problem, 30, 1, enclose=True)


def test_the_width_depends_on_neither_digits_nor_flints_precision():
    usual = solve_galerkin(INTRO, 20, 2, enclose=True)[2]
    with working_precision(7):
        for digits in (4, 200):
            assert width(solve_galerkin(INTRO, 20, 2, digits, enclose=True)[2]) == width(usual)
        assert ctx.prec == 7
