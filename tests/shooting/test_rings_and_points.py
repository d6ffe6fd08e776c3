"""Coupled conditions, deltas, masses and weights that are not positive."""

import random
from fractions import Fraction

import pytest
from flint import arb

import mpsl
from mpsl import Problem
from mpsl.shooting.counting.counter import checkpoints
from mpsl.shooting.step import Step
from tests.reference import COUPLED, SINGULAR, assert_encloses, assert_promise, assert_rounds_to

pytestmark = pytest.mark.bits(600)

ENTRIES = [e for e in COUPLED + SINGULAR if e["group"] in ("coupled", "points", "weights")]


def levels(k, digits=20, **options):
    return list(mpsl.solve(Problem(**options), k, digits).values())


def assert_same(first, second, digits=20):
    for one, other in zip(first, second, strict=True):
        assert_promise(one, digits)
        assert one.ball.overlaps(other.ball)


@pytest.mark.slow
@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["name"])
def test_reference_values(entry):
    digits = entry["digits"] + 2
    spectrum = mpsl.solve(Problem(**entry["problem"]), [int(k) for k in entry["values"]], digits)
    for k, printed in entry["values"].items():
        assert_rounds_to(spectrum[int(k)], printed)
        assert_promise(spectrum[int(k)], digits)
    assert "continuum" not in entry or spectrum.continuum.count == entry["continuum"]["count"]


def periodic_coefficients(seed):
    rng = random.Random(seed)
    a, b, c = (rng.randint(-30, 30) for _ in range(3))
    q = f"{a}*cos(x)+{b}*sin(2*x)+{c}*abs(sin(x-1))+{rng.randint(-3, 3)}*delta(sin(x/2-1/4))"
    return {"q": q, "p": f"2+cos(x+{rng.randint(0, 3)})", "w": rng.choice(["1", "3+sin(x)"])}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_shifting_the_period_moves_no_eigenvalue(seed):
    options = periodic_coefficients(seed) | {"bc": ["periodic", "antiperiodic", "bloch(2)"][seed]}
    assert_same(*(levels("1-5", interval=f"{a},{a}+2*pi", **options) for a in ("0", "-7/3")))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3, 6))
def test_a_ring_interlaces_with_dirichlets_eigenvalues(seed):
    options = periodic_coefficients(seed) | {"interval": "0,2*pi"}
    ring, fixed = levels("1-6", bc=f"bloch({seed - 3}*pi/2)", **options), levels("1-5", **options)
    assert all(ring[k].upper < fixed[k].lower and fixed[k].upper < ring[k + 1].lower for k in range(5))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6, 8))
def test_two_periods_give_the_periodic_and_the_antiperiodic_spectrum(seed):
    options = periodic_coefficients(seed)
    both = [
        ball
        for bc in ("periodic", "antiperiodic")
        for ball in levels("1-4", interval="0,2*pi", bc=bc, **options)
    ]
    assert_same(
        levels("1-7", interval="0,4*pi", bc="periodic", **options), sorted(both, key=lambda b: b.lower)[:7]
    )


def test_a_gap_of_1e_30_is_resolved():
    # To first order the gap is the Fourier coefficient, and the second order moves both edges alike.
    low, high = levels("2-3", 45, q="1e-30*cos(2*x)", interval="0,2*pi", bc="periodic")
    assert_encloses(low, arb(1 - arb(10) ** -30 / 2, 1e-59), 45)
    assert_encloses(high, arb(1 + arb(10) ** -30 / 2, 1e-59), 45)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "k", "truth"),
    [
        ({"interval": "0,1", "bc": "bloch(1e-20)"}, 1, lambda: Fraction(1, 10**40)),
        ({"interval": "0,pi", "left": "y(0)=-y(pi)", "right": "y'(b)+y'(a)=0"}, 4, lambda: 9),
        ({"interval": "0,pi", "bc": "coupled(-1,0,0,-1)"}, 2, lambda: 1),
        ({"p": "sqrt(1-x^2)", "w": "1/sqrt(1-x^2)", "bc": "periodic"}, 3, lambda: 4),
        ({"p": "1+x^2", "w": "1/(1+x^2)", "interval": "-inf,inf", "bc": "antiperiodic"}, 2, lambda: 1),
        ({"q": "-6*delta(3*x-1)", "interval": "-inf,inf"}, 1, lambda: -1),
        ({"q": "-4*x*delta(x^3-1/8)*(3/4)", "interval": "-inf,inf"}, 1, lambda: -1),
        ({"q": "-delta(x)-dirac(-x)", "interval": "-inf,inf"}, 1, lambda: -1),
        ({"q": "x^2+7*delta(x)", "interval": "-inf,inf"}, 2, lambda: 3),
        ({"w": "delta(x-1/3)+delta(x-2/3)", "interval": "0,1"}, 2, lambda: 9),
        ({"w": "0", "interval": "0,1", "right": "py'=2*lambda*y"}, 1, lambda: Fraction(1, 2)),
        ({"w": "heaviside(x)", "interval": "-1,pi", "left": "neumann"}, 2, lambda: Fraction(9, 4)),
        ({"interval": "0,pi", "right": "py'=lambda*y", "set": {"lambda": 0}}, 1, lambda: Fraction(1, 4)),
    ],
    ids=lambda value: str(value) if isinstance(value, dict) else "",
)
def test_closed_forms(options, k, truth):
    assert_encloses(levels(k, **options)[0], truth(), 20)


def test_a_delta_inside_a_barrier_is_not_cut_out_with_it():
    (bound,) = levels(1, q="1e12*heaviside(x)-2000001*delta(x-1/2)")
    assert_encloses(bound, arb(-1_000_000.25, 1e-99), 20)
    (loaded,) = levels(1, q="1e12*heaviside(x)", w="1+1e9*delta(x-1/2)")
    assert float(loaded) == pytest.approx(2e-3)


def test_deltas_that_do_not_mirror_break_the_symmetry():
    for name in "qw":
        one, other = (
            levels("1-3", **{name: f"1+{a}*delta(x-1/2)+{b}*delta(x+1/2)"}) for a, b in ((1, 5), (5, 1))
        )
        assert_same(one, other)


@pytest.mark.parametrize("q", ["10*delta(x)", "10*delta(x-1)", "10*pi*delta(sin(pi*x))"])
def test_a_delta_on_the_seam_of_a_ring_counts_once(q):
    assert_same(
        levels("1-3", q=q, interval="0,1", bc="bloch(1)"), mpsl.solve("kronig-penney", "1-3").values()
    )


def test_a_deep_barrier_cuts_a_ring_open():
    ring = levels("1-2", q="-1e10*cos(x)", interval="0,2*pi", bc="coupled(-1,0,0,-1)")
    assert_same(ring, levels("1-2", q="-1e10*cos(x)", interval="-pi,pi"))


def test_zeros_where_the_weight_vanishes_belong_to_no_eigenvalue():
    # On the left, y = sin(3πx/2 + 3π/2) for every λ. It has one zero inside, and y' = 0 at x = 0.
    options = {"q": "-(3*pi/2)^2*heaviside(-x)", "w": "heaviside(x)", "interval": "-1,pi"}
    assert_encloses(levels(1, **options)[0], Fraction(1, 4), 20)


@pytest.mark.slow
def test_a_negative_weight_is_a_barrier_only_for_the_lowest_lambda_of_the_window():
    # q - λ w is positive on the left for large λ alone, and the states at the right reach into it.
    spectrum = levels("1-30", 10, w="x", q="1e4*heaviside(x-1/2)-1")
    assert_same([spectrum[0], spectrum[-1]], levels([1, 30], 10, w="-x", q="1e4*heaviside(-x-1/2)-1"), 10)


def test_a_list_ends_with_the_last_mass():
    beads = Problem(w="delta(x-1/3)+delta(x-2/3)", interval="0,1")
    for spectrum in (
        mpsl.solve(beads),
        mpsl.solve(beads, between="0,inf"),
        mpsl.solve(beads, between="0,1e30"),
    ):
        assert list(spectrum) == [1, 2] and spectrum.to_dict()["total"] == 2 and mpsl.verify(spectrum)
    assert mpsl.check(beads, [3, 9]) and not mpsl.check(beads, [3, 9, 27]) and not mpsl.check(beads, [9, 27])


def test_a_window_holds_both_indices_of_a_double_eigenvalue():
    assert list(mpsl.solve(Problem(interval="0,2*pi", bc="periodic"), between="1/2,5")) == [2, 3, 4, 5]


def test_check_does_not_call_a_double_eigenvalue_repeated():
    ring = Problem(interval="0,2*pi", bc="periodic")
    assert mpsl.check(ring, [0, 1, 1, 4, 4, 9, 9])
    (column,) = mpsl.check(ring, [0, 1.001, 1.001, 4.01, 4.01, 9, 9]).columns
    assert not column.diagnoses
    (column,) = mpsl.check(ring, [0, 1, 4, 4, 9, 9, 16]).columns
    assert [found.kind for found in column.diagnoses] == ["missed"]


def test_no_sign_is_asked_before_y_can_leave_a_dirichlet_end():
    one, zero = arb(1), arb(0)
    link = Step([[one, zero, one, one]], [zero] * 4, arb(2), arb(2))
    cell = Step([[one, one, zero, one]], [zero] * 4, arb(0.5), arb(0.5))
    assert checkpoints([step.size for step in (link, cell, cell, link, cell)]) == [2, 3, 4, 5]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bc": "coupled(1,1,1,1)"}, "det K = 0"),
        ({"bc": "coupled(1,0,1)"}, "write coupled"),
        ({"bc": "bloch"}, r"write bloch\(theta\)"),
        ({"p": "2+x", "left": "y(a)=y(b)", "right": "y'(a)=y'(b)"}, "det K = 3"),
        ({"left": "y(a)=y(b)", "right": "2y(a)=2y(b)"}, "must fix both"),
        ({"left": "y(a)=y(b)", "right": "py'(a)=py'(b)+lambda*y(b)"}, "cannot depend on the eigenvalue"),
        ({"bc": "periodic", "p": "1-x^2"}, "needs regular ends"),
        ({"bc": "periodic", "interval": "0,inf"}, "needs regular ends"),
        ({"bc": "periodic", "right": "neumann"}, "cannot be mixed"),
        ({"left": "periodic"}, "cannot be mixed"),
        ({"left": "periodic", "right": "antiperiodic"}, "cannot be mixed"),
        ({"left": "y(1)=0"}, "for the other end"),
        ({"p": "1+delta(x)"}, "only in q and in w"),
        ({"q": "exp(delta(x))"}, "inside a function"),
        ({"q": "delta(x)*delta(x-1/2)"}, "another delta"),
        ({"q": "delta(delta(x))"}, "inside a function"),
        ({"q": "delta(x^2)"}, "slope that is not zero"),
        ({"q": "delta(x+heaviside(x))"}, "either side"),
        ({"q": "delta(x+1)+2*delta(x-1)", "bc": "periodic"}, "shift the interval"),
        ({"bc": "periodic", "left": "neumann", "right": "neumann"}, "cannot be mixed"),
        ({"q": "delta(2)"}, "must hold x"),
        ({"q": "delta(x-1)"}, "whole or half"),
        ({"q": "heaviside(x)*delta(x)"}, "either side"),
        ({"q": "delta(x)/x"}, "division by zero"),
        ({"q": "delta(sin(x))", "interval": "1,inf"}, "without end"),
        ({"w": "1-delta(x)"}, "mass at x = 0 is negative"),
        ({"left": "py'=lambda*y"}, "negative mass"),
        ({"right": "py'=-lambda*y"}, "negative mass"),
        ({"right": "py'=lambda^2*y"}, "only through a mass"),
        ({"right": "y=lambda*py'"}, "only through a mass"),
        ({"right": "py'=sqrt(lambda)*y"}, "only through a mass"),
        ({"right": "y=lambda*y"}, "needs the flux"),
        ({"w": "0"}, "zero everywhere"),
        ({"w": "-1"}, "nowhere positive"),
        ({"w": "x", "bc": "neumann"}, "not proved positive definite"),
        ({"w": "x", "q": "-3"}, "not proved positive definite"),
        ({"w": "heaviside(x)", "q": "-pi^2"}, "not decided"),
    ],
    ids=str,
)
def test_refusals(options, cause):
    with pytest.raises(mpsl.InputError, match=cause):
        mpsl.solve(Problem(**options), 1, 5)


def test_a_window_of_an_indefinite_problem_starts_at_zero():
    assert list(mpsl.solve("pryce-55", digits=5, between="0,50")) == [1, 2]
    with pytest.raises(mpsl.UnsupportedError, match="from -w"):
        mpsl.solve("pryce-55", between="-1,50")


@pytest.mark.parametrize(
    ("bc", "quarter_turns"), [("periodic", (0, 1, 1, 2)), ("antiperiodic", (0.5, 0.5, 1.5, 1.5))]
)
def test_a_mass_on_the_seam_is_one_mass(bc, quarter_turns):
    # Four masses of 1/π at unit distances have λ = 2π (1 - cos φ), for the phase φ from one to the next.
    spectrum = mpsl.solve(mpsl.Problem(w="delta(sin(pi*x))", interval="0,4", bc=bc), digits=10)
    assert spectrum.total == 4 and list(spectrum) == [1, 2, 3, 4]
    for ball, turns in zip(spectrum.values(), quarter_turns, strict=True):
        assert_encloses(ball, 2 * arb.pi() * (1 - arb(turns / 2).cos_pi()), 10)
