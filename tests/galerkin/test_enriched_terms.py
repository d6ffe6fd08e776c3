"""Each term of the bounds of docs/proofs-enriched.md: that it has the value in the proof, or is needed."""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from flint import arb, arb_mat

from mpsl import Problem
from mpsl.arithmetic.bounds import Undecided
from mpsl.formulas.exact.algebra import number
from mpsl.formulas.expression import ZERO
from mpsl.galerkin.basis import Basis
from mpsl.galerkin.chebyshev import ChebyshevSeries
from mpsl.galerkin.enclosure.lehmann import temple_loss
from mpsl.galerkin.enclosure.residual import Residuals
from mpsl.galerkin.enrichment import ritz, space
from mpsl.galerkin.enrichment.coercivity import attraction_bound, coercive_shift
from mpsl.galerkin.enrichment.exponents import Ladder
from mpsl.galerkin.enrichment.functions import Functions, singular_functions
from mpsl.galerkin.enrichment.ritz import EnrichedPencil, RitzPair
from mpsl.galerkin.enrichment.space import Border
from mpsl.galerkin.fixed_matrix import FixedMatrix
from mpsl.galerkin.model import model_of
from mpsl.galerkin.moments import ExpandedTerm, Weight
from mpsl.galerkin.pencil.certified import Pair
from tests.galerkin.enriched_oracle import combination, derivative, integral, times

pytestmark = pytest.mark.bits(200)


def assert_close(found, expected):
    assert found.is_finite() and abs(found - expected) < 1e-7 * abs(expected)


def fixed(rows, radius=0):
    return FixedMatrix(np.array([[x << 100 for x in row] for row in rows], dtype=object), 100, radius << 100)


@pytest.mark.parametrize(
    ("left", "right", "pull"), [("y'=-3y", "y'=5y", 8), ("y'=3y", "y'=-5y", 0), ("dirichlet", "y'=y", 1)]
)
def test_the_shift_counts_the_potential_and_the_ends_that_attract(left, right, pull):
    model = model_of(Problem(q="1/sqrt(1+x)", left=left, right=right))
    terms = [ExpandedTerm(model.piece.q[0], ChebyshevSeries([arb(-2), arb(1)], arb(0.5)), arb(1))]
    L = 3.5 * arb(8).sqrt() + pull
    assert_close(attraction_bound(model, terms), L)
    assert_close(coercive_shift(model, terms), 2 * L * L + L / 2 + 0.5)


def test_the_shift_outweighs_a_state_bound_at_an_end():
    # With the Robin term doubled, exp(-2 κ d) has the energy -4 κ² ‖v‖², and 2σ - 1 must make up for that.
    sigma = coercive_shift(model_of(Problem(left="y'=-100y")), [])
    assert 4e4 < 2 * sigma - 1 < 4.02e4


@pytest.mark.parametrize("line", [(9, 0), (0, 9)], ids=["the mean leads", "the first moment leads"])
def test_the_residual_is_the_one_in_the_lemma(line):
    model = model_of(Problem(q="2/(1+x)^(3/4) - x/(1-x)^(1/3)"))
    s, t, rho = Fraction(5, 4), Fraction(5, 3), arb(70)
    singular = singular_functions((Ladder(number(s), 2),), (Ladder(number(t), 1),))
    z = singular.combined(np.array([[1], [-2], [1]])) + Functions.polynomials(np.array([line]).T)
    same = {(s, 2): 1, (s + 1, 2): -2, (2, t): 1, (0, 0): line[0] - line[1], (1, 0): line[1]}
    third = Fraction(1, 3)
    q = {(Fraction(-3, 4), 0): 2, (1, -third): -1, (0, -third): 1, (0, 0): -rho}
    r = combination((-1, derivative(derivative(same))), (1, times(q, same)))
    mean, first = abs(integral(r)), abs(integral(times(r, {(1, 0): 1, (0, 0): -1})))
    assert mean > first if line[0] else first > mean
    expected = integral(times(times(r, r), {(1, 1): 1})).sqrt() + arb(3).sqrt() * mean.max(first)
    assert_close(Residuals(model, arb(1), 200).of_functions(z, [rho])[0], expected)


def test_the_errors_of_a_ritz_pair_join_its_residual():
    # For q = 0 the constant is an eigenfunction, so nothing else is left.
    pencil = SimpleNamespace(stiffness=fixed([[5]], 2), mass=fixed([[-2]], 1), shift=arb(-4))
    pencil.functions = lambda _pairs: Functions.polynomials(np.array([[1], [0]]))
    residuals = Residuals(model_of(Problem(bc="neumann")), arb(1), 200)
    (found,) = residuals.of_ritz_functions(pencil, [RitzPair(arb(0, 0.25), np.array([arb(1)]), arb(0.5))])
    assert_close(found.upper(), (1 + 2 * 1.25) * arb(7 + 3 * 3).sqrt() * 0.5 + arb(2).sqrt() * 0.25)


def test_the_error_of_a_ritz_vector_has_both_its_parts():
    pencil = EnrichedPencil(None, None, (fixed([[3, 0], [0, 8]]), fixed([[1, 0], [0, 1]])), arb(10), 1, 40)
    pencil._certified.residual_factor = arb(3)
    pair = pencil._turned_back(Pair(arb(-16), np.array([arb(1, 0.25), arb(0, 0.5)]), arb(0.125)))
    assert pair.value == 16 and list(pair.coefficients) == [2, 0]
    assert_close(pair.error, arb(3 * 0.125 * 2 + 2 * 0.75))
    with pytest.raises(Undecided):
        pencil._turned_back(Pair(arb(0, 1), np.array([arb(1), arb(0)]), arb(0)))


def test_the_turned_pencil_keeps_the_errors_of_the_entries():
    scaled = fixed([[3]], 1).scaled(-12, 2).balls()[0, 0]
    assert scaled.contains(-12) and scaled.contains(-6) and scaled.rad() < 3.001


@pytest.mark.parametrize(("inner", "outer"), [(1, 0), (0, 1)])
def test_a_bordered_matrix_keeps_the_errors_of_both_parts(inner, outer):
    block = Basis(np.array([[0]]), np.array([[arb(1)]]), 1)
    border = Border(np.array([[arb(5, outer)]]), np.array([[arb(7)]]))
    balls = ritz._bordered(fixed([[3]], inner), border, block).balls()
    assert balls[0, 0].contains(3 + inner) and balls[0, 1].contains(5 - outer) and balls[1, 1].contains(7)
    assert balls[1, 0].contains(5 + outer) and balls[1, 0].rad() < 1.001


@pytest.mark.parametrize("members", [1, 3])
def test_lehmanns_bound_is_nearly_attained(members):
    # Equal Ritz values 1 couple to one direction of energy 3, so their residuals add up.
    size, coupling, sigma = members + 1, arb(2) ** -20, arb(1)
    H = arb_mat(size, size)
    for i in range(members):
        H[i, i], H[i, members], H[members, i] = 1, coupling, coupling
    H[members, members] = 3
    inverse = (H + sigma).inv()
    residuals = [coupling * inverse[members, members].sqrt()] * members
    lowest = 2 - (1 + members * coupling * coupling).sqrt()
    loss = temple_loss([arb(1)] * members, residuals, arb(3), sigma)
    assert 1 - lowest < loss < 1.001 * (1 - lowest)


@pytest.mark.parametrize("values", [[], [arb(1), arb(3)], [arb(2.5, 1)]])
def test_the_ritz_values_must_lie_below_the_gap(values):
    with pytest.raises(Undecided):
        temple_loss(values, [arb(0)] * len(values), arb(3), arb(1))


def test_a_weight_must_be_integrable():
    with pytest.raises(AssertionError, match="not integrable"):
        Weight.plain((number(Fraction(-3, 2)), ZERO))


def test_a_change_of_basis_must_keep_every_function(monkeypatch):
    proposed, model = space.estimated_orthonormal, model_of(Problem(q="1/sqrt(1+x)"))

    def changed(columns):
        return lambda *given: (*(x[:, columns] for x in proposed(*given)[:2]), 0.0)

    monkeypatch.setattr(space, "estimated_orthonormal", changed([0]))
    with pytest.raises(AssertionError, match="number of functions"):
        ritz.enriched_pencils(model, 3, 2, 1, 64)
    monkeypatch.setattr(space, "estimated_orthonormal", changed([0, 0]))
    with pytest.raises(Undecided, match="positive definite"):
        ritz.enriched_pencils(model, 3, 2, 1, 64).values([1])
