"""Phase cells, long cells and blocks must hold the true matrix, however poor their polynomials are."""

from collections import deque
from fractions import Fraction
from itertools import pairwise
from types import SimpleNamespace

import pytest
from flint import arb, arb_mat, arb_poly, ctx

import mpsl
from mpsl.arithmetic.disc import NotAnalytic
from mpsl.formulas.enclosures.rational import Ratio
from mpsl.problem.problem import equation_of
from mpsl.shooting.cells import phase_cell
from mpsl.shooting.cells.long_cell import LongCell, _least_size, _Unknown
from mpsl.shooting.cells.phase_cell import PhaseCell, rotation
from mpsl.shooting.cells.taylor_cell import TaylorCell
from mpsl.shooting.charts.cell_coefficients import CellCoefficients
from mpsl.shooting.charts.system import ChartSystem
from mpsl.shooting.crossing import blocks
from mpsl.shooting.crossing.blocks import Block, BlockTree, real_size
from mpsl.shooting.crossing.crossing import Crossing
from mpsl.shooting.crossing.mesh import Section
from mpsl.shooting.crossing.purpose import FOR_ANY_LAMBDA
from mpsl.shooting.matrices import propagate, whole_product
from mpsl.shooting.window import Window

pytestmark = pytest.mark.bits(192)


def piece_of(**options):
    return equation_of(mpsl.Problem(**options)).pieces[0]


def coefficients_of(lam, from_right=False, **options):
    piece, window = piece_of(**options), Window(arb(lam) - 1, arb(lam) + 3)
    system = ChartSystem(piece, piece.right if from_right else piece.left, shift=window.centre)
    return CellCoefficients(system, Fraction(0), Fraction(1), window)


def between(solutions, a, b):
    with ctx.workprec(1200):
        return (arb_mat(solutions(arb(b))) * arb_mat(solutions(arb(a))).inv()).entries()


def string(P, V):
    with ctx.workprec(1200):
        k = (-P * V).sqrt()
        sine, cosine = (2 * k).sin_cos()
        return cosine, sine * P / k, -sine * k / P, cosine


def airy(lam, a, b):
    def solutions(x):
        ai, ai_slope, bi, bi_slope = (x - lam).airy()
        return [[ai, bi], [ai_slope, bi_slope]]

    return between(solutions, a, b)


def bessel(lam, a, b):
    def solutions(x):
        u = arb(lam).sqrt() * x
        return [[u.bessel_j(0), u.bessel_y(0)], [-u * u.bessel_j(1), -u * u.bessel_y(1)]]

    return between(solutions, a, b)


def assert_holds(matrix, truth, share):
    """Compare in the units in which the entries off the diagonal are alike."""
    size = abs(truth[0]) + abs(truth[3]) + abs(truth[1] * truth[2]).sqrt()
    unit = abs(truth[2] / truth[1]).sqrt()
    for ball, value, scale in zip(matrix, truth, (1, unit, 1 / unit, 1), strict=True):
        assert ball.is_finite() and ball.contains(value) and ball.rad() * scale < share * size


@pytest.mark.parametrize(
    ("a", "g", "error_P", "error_V"),
    [(0, 50 + 2**-12, 0, 0), (2**-12, 50, 0, 0), (0, 50, 2**-16, 0), (0, 50, 0, 2**-6), (0, 50, 0, 0)],
)
def test_each_part_of_the_residual_of_a_phase_counts(a, g, error_P, error_V):
    polynomials = [arb_poly([c]) for c in (1, -2500, a, g)]
    found = rotation(*polynomials[:2], arb(error_P), arb(error_V), *polynomials[2:])
    assert_holds(whole_product(found.matrices), string(arb(1) + error_P, arb(-2500) - error_V), 0.02)


@pytest.mark.parametrize("k", [0.25, 1, 1.5, 3, 4.75, 11, 22, 1000.5])
@pytest.mark.parametrize("start", [0, 0.75, 3])
def test_a_phase_cell_shows_every_zero(k, start):
    found = rotation(arb_poly([1]), arb_poly([-k * k]), arb(0), arb(0), arb_poly(), arb_poly([k]))
    signs = [True] + [
        y > 0 for y, _ in propagate(found.matrices, (arb(start).sin(), k * arb(start).cos()))[1:]
    ]
    changes = sum(one != other for one, other in pairwise(signs))
    assert found.zeros + changes == int(float((start + 2 * k) / arb.pi()))


@pytest.mark.parametrize(
    ("P", "k", "g"), [(1, 50, [51]), (1, 50.895, [51.115]), (1, 50, [-50]), (0, 0, [1, 0.5])]
)
def test_a_phase_that_is_far_off_gives_no_count(P, k, g):
    found = rotation(arb_poly([P]), arb_poly([-k * k]), arb(0), arb(0), arb_poly(), arb_poly(g))
    assert not any(entry.is_finite() for matrix in found.matrices for entry in matrix)


def test_an_error_in_p_enters_both_residuals_and_the_phase():
    error, zero, one = arb(2) ** -20, arb_poly(), arb_poly([1])
    for a in (zero, one):  # so that all of the drift comes from R₂, or from R₁
        # The drift is 2 · error and counts twice. The last angle is 2π/3, and is off by 2 · error.
        last = rotation(zero, zero, error, arb(0), a, one).matrices[-1]
        assert 5.7 < last[0].rad() / error < 6.1


@pytest.mark.parametrize(
    ("lam", "options", "least_P", "least_V"),
    [(0, {"p": "1/(1+x^8/2^10)"}, 1, 0), (0, {"q": "x^8/2^10"}, 0, 1), (-1, {"w": "1+x^8/2^10"}, 0, 2)],
)
def test_the_tail_of_each_coefficient_reaches_the_phase(lam, options, least_P, least_V, monkeypatch):
    monkeypatch.setattr(phase_cell, "rotation", lambda _P, _V, error_P, error_V, *_: (error_P, error_V))
    error_P, error_V = PhaseCell(coefficients_of(lam, **options), 4, 8, 150).passage_at(arb(lam + 3))
    assert least_P <= 2**10 * error_P < 2 and least_V <= 2**10 * error_V < 3


@pytest.mark.parametrize("from_right", [False, True])
@pytest.mark.parametrize(("terms", "share"), [(8, 0.1), (20, 1e-9), (70, 1e-36)])
def test_a_phase_cell_holds_bessels_matrix(terms, share, from_right):
    cell = PhaseCell(coefficients_of(10**6, from_right, p="x", w="x", interval="3,4"), 6, terms, 150)
    assert_holds(whole_product(cell.passage_at(arb(10**6)).matrices), bessel(10**6, 3, 4), share)


def test_a_phase_cell_covers_the_terms_that_it_never_saw():
    # To first order, a bump that small adds its integral over 2k to the phase.
    lam, bump = 10**4, arb(2) ** -20
    cell = PhaseCell(coefficients_of(lam, q="x^8/2^20", interval="-1,1"), 8, 8, 150)
    matrix = whole_product(cell.passage_at(arb(lam)).matrices)
    assert matrix[0].contains((200 - bump / 900).cos()) and matrix[0].rad() < 1e-2


@pytest.mark.slow
@pytest.mark.parametrize("from_right", [False, True])
@pytest.mark.parametrize(
    ("terms", "precision", "share"), [(48, 192, 1e-2), (999, 50, 1e-4), (999, 192, 1e-40)]
)
def test_a_long_cell_holds_the_true_matrix(terms, precision, share, from_right):
    for lam, options, truth in (
        (-60, {"q": "x", "interval": "0,2"}, airy(-60, 0, 2)),
        (60, {"q": "x", "interval": "0,2"}, airy(60, 0, 2)),
        (30, {"p": "x", "w": "x", "interval": "2,4"}, bessel(30, 2, 4)),
    ):
        cell = LongCell(coefficients_of(lam, from_right, **options), 150)
        cell.most_terms, cell._precision = terms, precision
        assert_holds(cell.passage_at(arb(lam)).matrices[0], truth, share)


def test_the_residual_of_a_series_holds_its_rounding():
    top, bottom = arb_poly([7, 3]), arb_poly([3, 1])
    with ctx.workprec(20):
        unknown, known = _Unknown(Ratio(top, bottom), 1), deque([arb(1)], 2)
        terms = [arb(1)]
        for n in range(1, 60):
            terms.append(unknown.term(n, known))
            known.appendleft(terms[-1])
        bound = unknown.residual(59, known)
    residual = bottom * arb_poly(terms).derivative() - top * arb_poly(terms)
    assert 1e-7 < sum(map(abs, residual.integral().coeffs())) < bound < 1e-2


def test_each_residual_of_a_long_cell_grows_by_gronwalls_factor(monkeypatch):
    monkeypatch.setattr(_Unknown, "residual", lambda *_: arb(1))
    cell = LongCell(coefficients_of(0, q="15"), 100)  # P = 1 and K = 16
    cell._least = arb(1), arb(1)
    _, y, _, f = cell._solution(cell._V, 1, 0)
    assert 2 <= y.rad() / arb(4).cosh() < 2.01 and 17 <= f.rad() / arb(4).cosh() < 17.01


def test_the_least_size_of_a_denominator():
    assert 16 < _least_size(arb_poly([3, 1]) ** 6) <= 64
    with pytest.raises(NotAnalytic):
        _least_size(arb_poly([0.9, 1]))


def test_only_a_cell_in_a_barrier_may_be_long():
    assert TaylorCell(coefficients_of(0, q="100"), 2, 10, 10, (0, 0)).K > 100
    for q in ("-100", "2"):  # the second is no barrier at the top of the window
        with pytest.raises(AssertionError, match="too long"):
            TaylorCell(coefficients_of(0, q=q, interval="0,20"), 2, 10, 10, (0, 0))


def test_the_real_size_of_a_polynomial_sees_cancellation():
    chebyshev = [arb_poly([1]), arb_poly([0, 1])]
    while len(chebyshev) < 21:
        chebyshev.append(arb_poly([0, 2]) * chebyshev[-1] - chebyshev[-2])
    assert 1 <= real_size(chebyshev[20]) < 1.01
    assert 3.0625 <= real_size(chebyshev[3] + 2 + arb_poly([0.0625]).left_shift(30)) < 3.1


def uniform(coefficients, error):
    return Block([arb_poly(coefficients)] * 4, [arb(error)] * 4)


def test_a_product_of_blocks_holds_the_largest_factors():
    (entry, *_) = uniform([1, 2], 0.5).after(uniform([3, 1], 0.25)).at(arb(1))
    assert entry.contains(2 * 3.5 * 4.25) and entry.rad() < 5.76


def test_what_a_block_drops_goes_into_its_error():
    block = uniform([arb(1, 0.25), 1, 2**-10], 1)
    assert block.entries[0].degree() == 1 and block.at(arb(1))[0].contains(3.25 + 2**-10)


def test_a_levelled_block_is_a_multiple_by_a_true_exponential(monkeypatch):
    monkeypatch.setattr(blocks, "ctx", SimpleNamespace(prec=6))  # cuts the series short
    levelled = Block([arb_poly([5, 3]), arb_poly(), arb_poly(), arb_poly()], [arb(0)] * 4).levelled()
    for epsilon, truth in ((-1, 2 * 2), (1, 8 / 2)):
        (entry, *_) = levelled.at(arb(epsilon))
        assert entry.contains(truth) and entry.rad() < 0.3


def test_a_levelled_block_has_lagranges_remainder(monkeypatch):
    # The factor is exp(-ε log 2), cut off before its term of the third order.
    monkeypatch.setattr(blocks, "ctx", SimpleNamespace(prec=4))
    monkeypatch.setattr(Block, "after", lambda factor, _: factor)
    factor = Block([arb_poly([5, 3]), arb_poly(), arb_poly(), arb_poly()], [arb(0)] * 4).levelled()
    assert factor.at(arb(-1))[0].contains(2) and factor.errors[0] < 0.12


@pytest.mark.slow
@pytest.mark.parametrize("keeps_scale", [False, True])
@pytest.mark.parametrize(("bits", "share"), [(64, 1e-3), (120, 1e-20)])
def test_a_tree_of_blocks_holds_a_positive_multiple(bits, share, keeps_scale):
    window = Window(arb(10), arb(50))
    steps = Crossing([Section(piece_of(q="x", interval="0,60"))], window, bits, FOR_ANY_LAMBDA).steps
    tree = BlockTree(steps, window, keeps_scale)
    for lam in (10, 20, 23.125, 30, 50):
        matrix, truth = tree.whole_at(arb(lam)), airy(lam, 0, 60)
        factors = [ball / value for ball, value in zip(matrix, truth, strict=True)]
        assert all(f > 0 and f.overlaps(factors[0]) and f.rad() < share * f for f in factors)
        assert factors[0].contains(1) == keeps_scale
