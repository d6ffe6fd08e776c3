"""Each term of the lower bound: that it has the value in the proof, and that it is needed."""

import random
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, arb_poly, fmpq_poly, fmpz

from mpsl import CertificationError, Problem
from mpsl.arithmetic.bounds import to_arb, to_fraction
from mpsl.arithmetic.precision import working_precision
from mpsl.galerkin.basis import Basis
from mpsl.galerkin.chebyshev import ChebyshevSeries
from mpsl.galerkin.enclosure import comparison, enclose_true_eigenvalues, potential
from mpsl.galerkin.enclosure.comparison import ComparisonPencil, free_basis
from mpsl.galerkin.enclosure.potential import ShiftedPotential
from mpsl.galerkin.fixed_matrix import FixedMatrix, largest
from mpsl.galerkin.model import model_of

DEGREE = 7
CEILING = Fraction(9, 2)

# On (1, 5), x = 3 + 2t. Each term of f = 4 q - CEILING is (g, β, γ) for g(t) / ((1 - t)^β (1 + t)^γ).
Q = "x/((5-x)^(3/4)*(x-1)^(1/4)) - 1/(x-1)^(1/2) + x^2/10"
T = arb_poly([0, 1])


def terms_of_f():
    x = 3 + 2 * T
    smooth = x * x * (arb(4) / 10) - to_arb(CEILING)
    return [(2 * x, 0.75, 0.25), (arb_poly([-arb(8).sqrt()]), 0, 0.5), (smooth, 0, 0)]


def integral(polynomial, beta=0, gamma=0):
    """Integrate polynomial / ((1 - t)^β (1 + t)^γ) by Euler's beta function, in powers of 1 + t."""
    right, total = 1 - arb(beta), arb(0)
    for j, c in enumerate(polynomial(T - 1).coeffs()):
        left = j + 1 - arb(gamma)
        total += c * 2 ** (left + right - 1) * left.gamma() * right.gamma() / (left + right).gamma()
    return total


def legendre(n):
    return arb_poly(fmpq_poly.legendre_p(n))


def against_f(polynomial):
    return sum(integral(polynomial * g, beta, gamma) for g, beta, gamma in terms_of_f())


def forms_by_definition(u, w, robin, margin, depth, eta):
    """Return K(u, w) and B(u, w) as docs/proofs-enclosure.md defines them."""
    remainder = sum(
        integral(u * w * g * other, beta + b - 1, gamma + c - 1)
        for g, beta, gamma in terms_of_f()
        for other, b, c in terms_of_f()
    )
    for n in range(1, DEGREE):
        slope = legendre(n).derivative()
        bubble = slope * (1 - T * T)
        remainder -= against_f(u * bubble) * against_f(w * bubble) / integral(bubble * slope)
    top = sum(
        integral(u * P) * integral(w * P) / integral(P * P) for P in map(legendre, (DEGREE - 1, DEGREE))
    )
    ends = sum(sigma * u(end) * w(end) for end, sigma in zip((-1, 1), robin, strict=True))
    energy = integral(u.derivative() * w.derivative()) + against_f(u * w) + ends
    return energy - remainder / margin - depth * eta * top, integral(u * w) - (1 - eta) * top


@pytest.mark.slow
@pytest.mark.parametrize(
    ("left", "right", "robin", "depth", "eta"),
    [
        ("3,1", "5,2", (-6, 5), 49, 1 / 8),
        ("dirichlet", "1,-4", (0, -0.5), 2, 1),
        ("neumann", "dirichlet", (0, 0), 49, 1 / 8),
        ("dirichlet", "dirichlet", (0, 0), 2, 1),
    ],
)
def test_the_pencil_is_the_one_in_the_proof(left, right, robin, depth, eta):
    model = model_of(Problem(q=Q, interval="1,5", left=left, right=right))
    bound, basis = ComparisonPencil(ShiftedPotential(model, CEILING), DEGREE), free_basis(model, DEGREE)
    (pencil,) = bound.pencils([basis], Fraction(depth), scale=80)
    with working_precision(250):
        functions = [
            legendre(int(i)) * a + legendre(int(j)) * b
            for (i, j), (a, b) in zip(basis.degrees, basis.coefficients, strict=True)
        ]
        ends = [end for end, fixed in zip((-1, 1), model.dirichlet, strict=True) if fixed]
        assert len(functions) == DEGREE + 1 - len(ends)
        assert all(abs(w(end)) < 1e-60 for w in functions for end in ends)
        matrices = [matrix.balls() for matrix in pencil]
        for i, j in zip(*np.triu_indices(len(basis)), strict=True):
            expected = forms_by_definition(functions[i], functions[j], robin, bound.margin, depth, eta)
            for matrix, value in zip(matrices, expected, strict=True):
                assert value.is_finite() and matrix[i, j].rad() < 1e-15
                assert matrix[i, j].contains(value) and matrix[j, i].contains(value)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_bessel_sum_covers_the_worst_matrix_within_the_radius(sign):
    whole, centre, radius, scale = free_basis(model_of(Problem()), 40), 5000, 300, 4
    last = Basis(whole.degrees[-3:], whole.coefficients[-3:], whole.length)
    total = comparison._bessel_sum(FixedMatrix(np.full((3, 3), fmpz(centre)), scale, radius), last)
    worst = sum(Fraction(n * (n + 1), 4 * n + 2) for n in (37, 38, 39)) * (centre + sign * radius) ** 2
    distance = abs(worst / 2**scale - int(total.integers[0, 0]))
    assert distance <= total.radius < 1.2 * distance


def test_the_bessel_sum_counts_the_product_of_two_errors():
    whole = free_basis(model_of(Problem()), 40)
    last = Basis(whole.degrees[-1:], whole.coefficients[-1:], whole.length)
    total = comparison._bessel_sum(FixedMatrix(np.full((1, 1), fmpz(0)), 0, 1000), last)
    assert Fraction(39 * 40, 158) * 1000**2 <= total.radius < 1.1e7


@pytest.mark.parametrize(("entry", "scale"), [(1000, 0), (1, 10)], ids=["weights", "product"])
def test_the_bessel_sum_counts_its_rounding(entry, scale):
    whole = free_basis(model_of(Problem()), 40)
    last = Basis(whole.degrees[-1:], whole.coefficients[-1:], whole.length)
    total = comparison._bessel_sum(FixedMatrix(np.full((1, 1), fmpz(entry)), scale, 0), last)
    lost = Fraction(39 * 40, 158) * entry**2 / 2**scale - int(total.integers[0, 0])
    assert 0 < lost <= total.radius <= entry + 2


@pytest.mark.parametrize("wide", ["potential", "sum", "square"])
def test_each_matrix_of_the_dense_part_brings_its_radius(wide, monkeypatch):
    def matrix(name):
        return FixedMatrix(np.full((1, 1), fmpz(0)), 0, 10**9 * (name == wide))

    model = model_of(Problem(q=Q, interval="1,5", bc="neumann"))
    bound, projected = (
        ComparisonPencil(ShiftedPotential(model, CEILING), DEGREE),
        iter(["potential", "square"]),
    )
    monkeypatch.setattr(comparison, "_project", lambda *_: [matrix(next(projected))])
    monkeypatch.setattr(comparison, "_bessel_sum", lambda *_: matrix("sum"))
    (part,) = bound._dense_parts([None], 40)
    least = Fraction(10**9, 1 if wide == "potential" else bound.margin)
    assert least + 1 <= part.radius <= least + 2


@pytest.mark.parametrize("name", ["matrix", "square_matrix"])
def test_the_errors_of_both_moment_matrices_reach_the_pencil(monkeypatch, name):
    model = model_of(Problem(q=Q, interval="1,5", bc="neumann"))
    bound, bases = ComparisonPencil(ShiftedPotential(model, CEILING), DEGREE), [free_basis(model, DEGREE)]
    ((sharp, _),) = bound.pencils(bases, Fraction(1), scale=80)
    honest, offset = getattr(ShiftedPotential, name), 2**60

    def blurred(self, size, scale):
        matrix = honest(self, size, scale)
        return FixedMatrix(matrix.integers + offset, scale, matrix.radius + offset)

    monkeypatch.setattr(ShiftedPotential, name, blurred)
    ((blunt, _),) = bound.pencils(bases, Fraction(1), scale=80)
    assert 1000 * sharp.radius < largest(blunt.integers - sharp.integers) <= blunt.radius < 2**75


@pytest.mark.parametrize("sign", [1, -1])
def test_each_cell_floor_lies_below_the_whole_cell(sign):
    model, steps = model_of(Problem(q=f"{sign}*(3+x)/((1-x)^(3/4)*(1+x)^(1/4))")), 12
    with working_precision(64):
        floors = potential._weighted_floors(model, model.piece.q[0], steps)
    for i, floor in enumerate(floors):
        t = np.cos(np.pi * np.clip(i + np.linspace(-0.5, 0.5, 101), 0, steps) / steps)
        least = np.min(sign * (3 + t) * (1 - t) ** 0.25 * (1 + t) ** 0.75)
        assert least - 2 < float(floor) <= least + 1e-12


def test_the_error_of_an_expansion_lowers_the_floors():
    floors = potential._cell_floors(ChebyshevSeries([arb(1)], arb(0.25)), 2, tolerance=arb(1))
    assert list(floors) == [0.75] * 3


@pytest.mark.parametrize("tolerance", [100, 0.1, 1e-3, 1e-9])
@pytest.mark.parametrize(("degree", "steps"), [(1, 1), (2, 2), (3, 40), (9, 9), (9, 30), (12, 5)])
def test_the_floors_hold_at_every_order_of_the_expansion(degree, steps, tolerance):
    rng = random.Random(degree)
    coefficients = [rng.uniform(-1, 1) for _ in range(degree + 1)]
    with working_precision(64):
        floors = potential._cell_floors(
            ChebyshevSeries([*map(arb, coefficients)], arb(0)), steps, arb(tolerance)
        )
    for i, floor in enumerate(floors):
        t = np.cos(np.pi * (i + np.linspace(-0.5, 0.5, 101)) / steps)
        least = np.polynomial.chebyshev.chebval(t, coefficients).min()
        assert least - 15 * degree / steps < float(floor) <= least + 1e-12


@pytest.mark.slow
@pytest.mark.parametrize(
    ("q", "function"),
    [
        ("-3/(1+x)^0.95", lambda t: -3 / (1 + t) ** 0.95),
        ("40*x/(1-x)^(1/2)+7*(1+x)^(3/2)", lambda t: 40 * t / (1 - t) ** 0.5 + 7 * (1 + t) ** 1.5),
        ("30*cos(9*x+1)", lambda t: 30 * np.cos(9 * t + 1)),
        ("-1/((x-0.3)^2+0.01)", lambda t: -1 / ((t - 0.3) ** 2 + 0.01)),
    ],
    ids=["attractive", "two-terms", "oscillating", "spike"],
)
def test_the_deficit_bounds_the_weighted_potential_between_the_samples_too(q, function):
    f = ShiftedPotential(model_of(Problem(q=q)), CEILING)
    t = np.linspace(-1, 1, 200_001)[1:-1]
    supremum = np.max((1 - t * t) * (float(CEILING) - function(t)))
    assert all(f.deficit(steps) > supremum for steps in (1, 2, 5, 16))
    assert supremum < f.deficit(2048) < 1.05 * supremum
    margin = ComparisonPencil(f, 30).margin
    assert 30 * 31 - 1.5 * supremum - 1 < margin <= 30 * 31 - supremum


def lower_bound(problem, degree, ceiling, depth, k=1):
    """Return the bound on Λ_k, or None."""
    bound = ComparisonPencil(ShiftedPotential(model_of(problem), Fraction(ceiling)), degree)
    with working_precision(128):
        found = bound.lower_bounds([k], Fraction(depth), 128)
        return to_fraction(found[k].value.lower()) if found else None


def test_without_the_tail_term_the_bound_is_false(monkeypatch):
    problem, truth = Problem(q="10/(1-x^2)^(3/4)", bc="neumann"), Fraction("13.625629055919")
    assert truth - Fraction(1, 10**3) < lower_bound(problem, 20, 14, 1) < truth
    monkeypatch.setattr(ComparisonPencil, "margin", 10**30)
    assert lower_bound(problem, 20, 14, 1) > truth


def test_without_the_deficit_the_bound_is_false(monkeypatch):
    # Λ_9 = (9π/2)² = 199.85947...
    truth = Fraction(81, 4) * Fraction("9.869604401089358")
    assert truth - Fraction(1, 10) < lower_bound(Problem(), 18, 200, 1, k=9) < truth
    monkeypatch.setattr(ShiftedPotential, "deficit", lambda self, steps: arb(0))
    assert lower_bound(Problem(), 18, 200, 1, k=9) > truth


def test_without_the_terms_in_y_the_bound_is_false(monkeypatch):
    # Λ_1 = -100, and f = 0 under the ceiling 0, so that R = 0.
    problem = Problem(bc="10,1")
    assert -110 < lower_bound(problem, 10, 0, 120) < -100
    monkeypatch.setattr(comparison, "_top_coefficients", lambda basis: [])
    assert lower_bound(problem, 10, 0, 120) > -100


def test_a_bound_outside_the_range_of_the_theorem_is_not_used():
    problem = Problem(interval="0,pi")  # Λ_1 = 2.467...
    assert lower_bound(problem, 12, ceiling=10, depth=8) > 2.46
    assert lower_bound(problem, 12, ceiling=10, depth=7) is None
    assert lower_bound(problem, 12, ceiling=1, depth=8) == 1
    assert lower_bound(problem, 12, ceiling=12 * 13, depth=200) is None


def test_a_false_upper_bound_is_noticed():
    with pytest.raises(CertificationError, match="exceeds its upper bound"):
        enclose_true_eigenvalues(model_of(Problem(interval="0,pi")), 12, {1: arb(0.5)}, 10)
