"""Hard problems must not take many more bits or cells than easy ones."""

from fractions import Fraction

import pytest
from flint import arb, ctx

import mpsl
from mpsl.shooting.crossing.steer_mesh import Mesher
from tests.reference import assert_encloses


@pytest.fixture
def meshers(monkeypatch):
    made, start = [], Mesher.__init__
    monkeypatch.setattr(Mesher, "__init__", lambda *a: made.append(a[0]) or start(*a))
    return made


@pytest.mark.slow
def test_many_wells_need_no_more_bits_than_one(meshers):
    walls = "+".join(f"{(-1) ** (i + 1)}*heaviside(x-{i})" for i in range(1, 25))
    problem = mpsl.Problem(q=f"2500*({walls})", interval="0,25")
    spectrum = mpsl.solve(problem, "1-13", 25)
    assert max(mesher.bits for mesher in meshers) < 160
    # The eleven inner wells are square wells to 20 digits: κ tan(κ/2) = √(2500 - κ²).
    with ctx.workprec(200):
        for k in range(1, 12):
            roots = [(spectrum[k].ball + side * arb(10) ** -19).sqrt() for side in (-1, 1)]
            below, above = (r * (r / 2).tan() - (2500 - r * r).sqrt() for r in roots)
            assert below < 0 < above
    assert all(spectrum[k].upper < spectrum[k + 1].lower for k in range(1, 11))


def test_an_eigenfunction_at_many_digits_is_expanded_once(meshers):
    ((_, y, _),) = mpsl.eigenfunctions(mpsl.Problem(interval="0,pi"), 1, 300, at="1").points[1]
    with ctx.workprec(1400):
        assert_encloses(y, (2 / arb.pi()).sqrt() * arb(1).sin(), 300)
    assert len([mesher for mesher in meshers if mesher.bits > 1100]) <= 2


def test_a_point_beside_a_singular_end_needs_no_more_bits(meshers):
    # With u = (1 - x)^(1/100), y = √2/10 · sin(π u).
    problem = mpsl.Problem(p="(1-x)^0.99", w="(1-x)^-0.99", interval="0,1")
    ((_, y, _),) = mpsl.eigenfunctions(problem, 1, 20, at=[1 - Fraction(1, 10**300)]).points[1]
    with ctx.workprec(200):
        assert_encloses(y, arb(2).sqrt() / 10 * (arb.pi() / 1000).sin(), 18)
    assert max(mesher.bits for mesher in meshers) < 200


def test_a_symmetric_double_well_is_not_split_to_get_its_modes(meshers):
    # The pair of eigenvalues agrees to 130 digits.
    problem = mpsl.Problem(q="22500*heaviside(1-abs(x))", interval="-2,2")
    for k, ((_, y, f), (_, Y, F)) in mpsl.eigenfunctions(problem, "1-2", 8, at="-1.25,1.25").points.items():
        assert 0.7 < float(y) < 0.75 and float(f) < 0
        assert (float(Y), float(F)) == ((-1) ** (k + 1) * float(y), (-1) ** k * float(f))
    assert max(mesher.bits for mesher in meshers) < 130


@pytest.mark.slow
def test_a_hopeless_mesh_is_refused_early(meshers):
    with pytest.raises(mpsl.CertificationError, match="too fast to follow"):
        mpsl.solve(mpsl.Problem(q="sin(1e7*x)"), 1, 5)
    assert sum(mesher.made for mesher in meshers) <= 2000


@pytest.mark.slow
@pytest.mark.parametrize(("q", "shift"), [("1e200", "1e200"), ("0", "1e200*(sqrt(8)-2*sqrt(2)+1e-300)")])
def test_edges_that_need_many_bits(q, shift):
    # The eigenvalues are q + (k π/2)².
    spectrum = mpsl.solve(mpsl.Problem(q=q), between=(f"{shift}+pi", f"{shift}+10*pi"))
    assert list(spectrum) == [2, 3] and not spectrum.at_edge


@pytest.mark.slow
@pytest.mark.parametrize(("interval", "k"), [("0,1e6", 1), ("-1e6,1e6", 2), ("-1e6,1e5", 2), ("-1e6,0", 1)])
def test_a_tail_is_followed_only_as_far_as_the_points(interval, k, meshers):
    # Up to far less than rounding, y = ±2 π^(-1/4) x exp(-x²/2) on a half line.
    function = mpsl.eigenfunctions(mpsl.Problem(q="x^2", interval=interval), k, 20, at=[])[k]
    side = 1 if interval == "0,1e6" else -1
    for x in (1, 2, 3, 17):
        with ctx.workprec(200):
            truth = 2 * x * (-arb(x * x) / 2).exp() / (arb.pi().root(4) * arb(k).sqrt())
            assert_encloses(function(side * x), truth, 18)
    assert sum(mesher.made for mesher in meshers) < 500


def test_an_eigenfunction_above_a_large_constant():
    ((_, y, _),) = mpsl.eigenfunctions(mpsl.Problem(q="1e50*pi"), 1, 10, at="0").points[1]
    assert_encloses(y, 1, 10)


def test_an_eigenvalue_far_below_the_rest_is_found_in_a_few_windows(meshers):
    spectrum = mpsl.solve(mpsl.Problem(left="1,1e-15"), 1, 10)
    assert_encloses(spectrum[1], -(10**30), 10)
    assert len(meshers) < 20


@pytest.mark.slow
def test_a_well_that_is_tiny_beside_a_singular_end():
    # Scaling x by 1e-16 multiplies the eigenvalues by 1e32.
    wide, tiny = (
        mpsl.solve(mpsl.Problem(q=f"-{c}/sqrt(x)", interval="0,1"), 1, 8)[1] for c in ("1e6", "1e30")
    )
    assert float(tiny) == pytest.approx(float(wide) * 1e32, rel=1e-8)
