"""Elements and expansions against closed forms, their refusals, and what a result can do."""

import json
import pickle
from fractions import Fraction

import numpy
import pytest
from flint import arb

import mpsl
from mpsl import Problem
from mpsl.shooting.integrals import steer_panels
from tests.commands import run
from tests.reference import assert_encloses

DIGITS = 6
BOX = {"interval": "0,1"}
RING = BOX | {"bc": "periodic"}
HERMITE = {"equation": "y''-2*x*y'+lambda*y=0", "interval": "-inf,inf"}

pytestmark = pytest.mark.bits(200)


def problem(options):
    return Problem.load(options) if isinstance(options, str) else Problem(**options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "k", "of", "truth"),
    [
        ("harmonic", 2, "x^4", lambda: Fraction(15, 4)),
        ("harmonic", 1, "exp(x^2/2)", lambda: arb(2).sqrt()),
        ("harmonic", 1, "x>10", lambda: arb(10).erfc() / 2),
        ("harmonic", 1, "log(abs(x))", lambda: arb(0.5).digamma() / 2),
        ("harmonic", 2, "1/x^2", lambda: 2),
        ("harmonic", 1, "floor(x)", lambda: Fraction(-1, 2)),
        ("hydrogen", 1, "exp(x)", lambda: 8),
        ("hydrogen", 1, "x^(-5/2)", lambda: 4 * (arb.pi() / 2).sqrt()),
        ("legendre", 2, "x*d/dx", lambda: 1),
        (BOX, 1, "-x^-1*x^2 d/dx", lambda: Fraction(1, 2)),
        (BOX, 1, "x·d/dx", lambda: Fraction(-1, 2)),
        (RING, 2, "delta(sin(pi*x))", lambda: 2 / arb.pi()),
        (RING | {"w": "1+delta(x)"}, 1, "cos(2*pi*x)", lambda: Fraction(1, 2)),
        (BOX, 1, "1/x^2", lambda: 2 * arb.pi() * (2 * arb.pi()).si()),
        (HERMITE, 2, "x^2", lambda: Fraction(3, 2)),
        ({"q": "1e12*x^2", "interval": "-1,2"}, 1, "x^2", lambda: arb("5e-7 +/- 1e-50")),
        ({"q": "-2*delta(x)", "interval": "-inf,inf"}, 1, "x^2", lambda: Fraction(1, 2)),
        ({"w": "delta(x-1/3)", "interval": "0,1"}, 1, "x", lambda: Fraction(1, 3)),
        ({"p": "exp(x)", "w": "exp(-x)", "interval": "0,inf"}, 1, "exp(-x)", lambda: Fraction(1, 2)),
        ({"q": "5*delta(x-1/4)", "interval": "0,1", "bc": "periodic"}, 4, "x", lambda: Fraction(1, 2)),
        ({"interval": "0,2*pi", "bc": "periodic"}, 3, "cos(2*x)", lambda: Fraction(-1, 2)),
    ],
)
def test_a_mean(options, k, of, truth):
    assert_encloses(mpsl.elements(problem(options), k, DIGITS, of=of)[k, k], truth(), DIGITS)


@pytest.mark.slow
def test_a_distant_overlap_keeps_its_digits():
    near = Problem(q="(x-d)^2", interval="-inf,inf", set="d=0")
    assert str(mpsl.elements(near, 1, DIGITS, with_set="d=30")[1, 1]) == "1.92195e-98"  # exp(-225)


@pytest.mark.slow
def test_a_logarithm_beside_a_steep_potential_needs_few_panels(monkeypatch):
    monkeypatch.setattr(steer_panels, "MAX_CELLS", 1000)
    whole, half = (
        mpsl.elements(Problem(q="x^4", **options), 1, 4, of="x^4*log(abs(x))")[1, 1]
        for options in ({"interval": "-inf,inf"}, {"interval": "0,inf", "left": "neumann"})
    )
    assert str(whole) == str(half)


@pytest.mark.slow
@pytest.mark.parametrize("x", ["1", "1/1000"])
def test_a_cap_may_be_deeper_than_the_precision(x):
    # At this critical pole, y² times the slope does not fall. y is √(2x) exp(-x²/2).
    plane = Problem(q="x^2-1/(4*x^2)", interval="0,inf")
    truth = (2 * arb(x)).sqrt() * (-(arb(x) ** 2) / 2).exp()
    assert_encloses(mpsl.expand(plane, "1-2", 3, of=f"delta(x-{x})")[1], truth, 3)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "k", "x"), [("harmonic", 3, "sqrt(1/2)"), ("hydrogen", 2, "2")])
def test_a_delta_on_a_zero_needs_only_the_usual_cancellation(name, k, x):
    found = mpsl.expand(name, k, 3, of=f"delta(x-{x})")[k].ball
    assert found.contains(0) and 1e-70 < found.rad() < 1e-30


@pytest.mark.slow
@pytest.mark.parametrize("x", [-500, 500])
def test_a_delta_far_out_keeps_its_digits(x):
    well = Problem(q="-2*delta(x)", interval="-inf,inf")
    assert str(mpsl.expand(well, 1, 3, of=f"delta(x-({x}))")[1]) == "7.12e-218"  # exp(-500)


def test_a_pair_that_no_bits_could_part_has_its_elements():
    wells = Problem(q="3000*(abs(x)-1)^2", interval="-3,3")
    found = mpsl.elements(wells, [1, 2], DIGITS, of="x")
    assert (str(found[1, 1]), str(found[1, 2])) == ("0", "-1.00000")


def test_functions_on_intervals_that_do_not_meet_are_orthogonal():
    assert str(mpsl.elements(Problem(**BOX), 1, with_=Problem(interval="1,2"))[1, 1]) == "0"


def test_an_operator_has_its_own_data_and_parameters(tmp_path):
    (table := tmp_path / "dipole.csv").write_text("0,0\n0.5,1\n1,2\n")
    options = ["--interval", "0,1", "--data", f"mu={table}", "--interpolate", "linear", "--set", "c=3"]
    done = run("elements", *options, "--of", "c*mu(x)", "-k", 1, "--digits", 5, "--format", "csv")
    assert done.out.splitlines() == ["j,k,value", "1,1,3.0000"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "keywords", "cause"),
    [
        ("hydrogen", {"of": "1/x^3"}, "diverges at the left end x = 0$"),
        ("hydrogen", {"of": "exp(3*x)"}, "diverges as x tends to inf$"),
        ("harmonic", {"of": "exp(x^2)"}, "diverges as x tends to -inf, or is too near"),
        ("harmonic", {"of": "1/x^2"}, "diverges at x = 0, unless"),
        (BOX, {"of": "1/(1-x)^3"}, "diverges at the right end x = 1$"),
        (BOX, {"of": "1/(x-1/2)*d/dx"}, "unless an eigenfunction or its slope"),
        (BOX, {"of": "sin(1/(x-1/3))/(x-1/3)"}, "too coarse"),
        # y² falls like exp(-1.39 x²), so this one converges.
        ({"q": "x^2*(2+sin(x))", "interval": "-inf,inf"}, {"of": "exp(1.2*x^2)"}, "too coarse"),
        (BOX, {"of": "delta(x)"}, "whole or half"),
        (RING, {"of": "delta(x-1/2)", "with_": Problem(interval="0,1/2", bc="neumann")}, "whole or half"),
        (RING, {"of": "delta(x)", "with_": Problem(**BOX, bc="antiperiodic")}, "whole or half"),
        (RING | {"w": "1+delta(x)"}, {"of": "x"}, "where the ring closes"),
        ({"w": "delta(x)"}, {"of": "1+delta(x)"}, "meets a point mass"),
        (
            BOX | {"right": "y'=lambda*y"},
            {"with_": Problem(interval="1,2", left="y'=-lambda*y")},
            "only the mass",
        ),
        *(
            (BOX, {"of": f"{start}d/dx"}, "must come last")
            for start in ("x+", "1 − x*", "x ≥ 1/2*", "2^", "x/")
        ),
        (BOX, {"of": "d^2/dx^2"}, "only a first derivative"),
        (BOX, {"of": "x", "set": "c=1"}, "c appears neither"),
        (BOX, {"with_": Problem(w="2")}, "weights must be the same"),
        (BOX, {"diagonal": True, "j": 2}, "leave out -j"),
        (BOX, {"normalise": "y(0)=1"}, "is zero for eigenfunction 1"),
        (BOX, {"normalise": "z(0)=1"}, "as in y\\(0\\)=1"),
        ({"w": "1+delta(x)"}, {"of": "delta(x)"}, "meets a point mass"),
        ({"w": "1+delta(x)"}, {"of": "d/dx"}, "where y' may jump"),
        ({"p": "2+sign(x)"}, {"normalise": "y'(0)=1"}, "either side"),
        ({"bc": "bloch(1)"}, {}, "complex"),
    ],
)
def test_a_refusal(options, keywords, cause):
    with pytest.raises(mpsl.InputError, match=cause):
        mpsl.elements(problem(options), 1, 3, **keywords)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("normalise", "truth"), [("y(1/2)=3", 3), ("y'(0)=-2*pi", -2), ("py'(1)=-8*pi", 2), ("p*u'(0)=4*pi", 1)]
)
def test_a_normalisation_sets_the_scale_and_the_sign(normalise, truth):
    string = Problem(p=4, interval="0,1")
    y = mpsl.eigenfunctions(string, 1, DIGITS, at=[], normalise=normalise)[1]
    assert_encloses(pickle.loads(pickle.dumps(y))("1/2"), truth, DIGITS)
    assert_encloses(
        mpsl.elements(string, 1, DIGITS, normalise=normalise)[1, 1], Fraction(truth**2, 2), DIGITS
    )
    found = mpsl.expand(string, 1, DIGITS, of="sin(pi*x)", normalise=normalise)
    assert_encloses(found[1], Fraction(1, truth), DIGITS)


def test_an_antiperiodic_function_has_no_one_value_at_the_seam():
    with pytest.raises(mpsl.InputError, match="whole or half"):
        mpsl.expand(Problem(**BOX, bc="antiperiodic"), 2, 3, of="delta(sin(pi*x))")


@pytest.mark.slow
@pytest.mark.parametrize("unit", ["1e-60", "1e60"])
@pytest.mark.parametrize("k", [2, 4])
def test_the_sign_on_a_ring_does_not_depend_on_the_unit_of_p(unit, k):
    # These are ±√2 sin(k π (x - 1/4)), which do not feel the delta. The second is zero at the seam.
    ring = Problem(p=unit, q=f"5*{unit}*delta(x-1/4)", **RING)
    truth = 1 if k == 2 else arb(2).sqrt()
    assert_encloses(mpsl.eigenfunctions(ring, k, DIGITS, at=[])[k]("1/8"), truth, DIGITS)
    assert_encloses(mpsl.expand(ring, k, DIGITS, of="delta(x-1/8)")[k], truth, DIGITS)


def test_a_matrix_renders_converts_and_pickles():
    found = mpsl.elements(Problem(**BOX), [1, 2], 5, of="d/dx", j=[1, 2, 3], index_base=1)
    truth = [[0, Fraction(-8, 3)], [Fraction(8, 3), 0], [0, Fraction(24, 5)]]
    assert numpy.allclose(found, numpy.array(truth, dtype=float)) and found.to_mpmath().rows == 3
    assert found.to_arb_mat()[2, 1].contains(arb(24) / 5)
    assert "3  0       4.8000" in found.render() and "3,2,4.8000" in found.render("csv")
    assert "$-2.6667$" in found.render("latex") and len(json.loads(found.render("json"))["elements"]) == 6
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()
    assert mpsl.elements(Problem(**BOX), [0, 1], 5, of="x", diagonal=True, index_base=0).to_numpy().shape == (
        2,
    )


@pytest.mark.slow
def test_indices_past_the_last_eigenvalue_are_left_out():
    found = mpsl.expand(Problem(q="-2*delta(x)", interval="-inf,inf"), [1, 2], DIGITS, of=1)
    assert list(found) == [1] and "not complete" in found.render()
    assert_encloses(found[1], 2, DIGITS)


@pytest.mark.slow
def test_plots():
    pytest.importorskip("matplotlib")
    series = mpsl.expand(Problem(**BOX), "1-9", 4, of="x*(1-x)")
    f, total = (line.get_ydata() for line in pickle.loads(pickle.dumps(series)).plot().axes[0].lines)
    assert 0 < abs(f - total).max() < 1e-3
    assert mpsl.elements(Problem(**BOX), "1-3", 4, of="x").plot().axes[0].images
    slopes = mpsl.solve(Problem(interval="0,L*pi", set="L=1"), [1, 2], 4, derivative="L").derivatives["L"]
    assert numpy.allclose(slopes.plot().axes[0].lines[0].get_ydata(), [-2, -8])
    swept = mpsl.sweep(mpsl.elements, Problem(interval="0,L", set="L=1"), {"L": [2, 1]}, 1, 4, of="x")
    assert numpy.allclose(pickle.loads(pickle.dumps(swept)).plot().axes[0].lines[0].get_ydata(), [0.5, 1])


@pytest.mark.parametrize(
    ("arguments", "last"),
    [
        (["elements", "--set", "L=1,4", "--of", "x"], "4,1,1,2.000"),
        (["elements", "--set", "L=1", "--with-set", "L=3,1"], "1,1,1,1.000"),
        (["expand", "--set", "L=1", "--set", "c=1,2", "--of", "c*sqrt(2)*sin(pi*x)"], "2,1,9.870,2.000"),
        (["eigenfunction", "--set", "L=1,2", "--at", "1/3"], "2,1,1/3,0.5000,1.360"),
    ],
)
def test_a_command_sweeps(arguments, last):
    done = run(*arguments, "--interval", "0,L", "-k", 1, "--digits", 4, "--format", "csv")
    assert done.out.splitlines()[-1] == last and len(done.out.splitlines()) == 3
