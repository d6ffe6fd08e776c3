"""Each term of the proofs, in a case where leaving it out would claim too much."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest
from flint import acb, arb, arb_poly, ctx

import mpsl
from mpsl.arithmetic.bounds import Undecided, to_arb
from mpsl.arithmetic.disc import Disc
from mpsl.equation.equation import Jump
from mpsl.formulas.exact.algebra import number
from mpsl.formulas.expression import ZERO, Number
from mpsl.problem.problem import equation_of
from mpsl.shooting.cells import taylor_cell
from mpsl.shooting.cells.joint import across_jump
from mpsl.shooting.cells.sliver import Sliver, short_step, sliver_integrals
from mpsl.shooting.charts.cell_coefficients import CoefficientBounds
from mpsl.shooting.charts.system import ChartSystem
from mpsl.shooting.counting.barriers import survey
from mpsl.shooting.counting.counter import checkpoints
from mpsl.shooting.crossing.mesh import Section, build_mesh
from mpsl.shooting.crossing.transfer import Transfer
from mpsl.shooting.ends.boundary import DIRICHLET, Boundary, barrier_cut
from mpsl.shooting.ends.domain import Part, domain_of
from mpsl.shooting.matrices import directions, propagate
from mpsl.shooting.modes import mode
from mpsl.shooting.modes.support import with_parity
from mpsl.shooting.search.parts_to_cross import partition_of
from mpsl.shooting.search.steer_phase import WkbPhase
from mpsl.shooting.series import fundamental_matrix as series
from mpsl.shooting.series.fixed_series import FixedSeries
from mpsl.shooting.series.packed import packed_end_values
from mpsl.shooting.step import Step
from mpsl.shooting.window import Window

pytestmark = pytest.mark.bits(256)


def equation(**options):
    return equation_of(mpsl.Problem(**options))


def polynomials(column, j):
    return arb_poly(column.y).left_shift(2 * j), arb_poly(column.f).left_shift(2 * j).right_shift(1)


def size(polynomial):
    return sum(map(abs, polynomial.coeffs()), arb(0))


def function_of(fixed):
    """The function that is furthest from the series, among those its error allows."""
    return arb_poly(fixed.terms) * arb((1, -fixed.bits)) + fixed.error.mid()


@pytest.mark.parametrize("j", [0, 3])
@pytest.mark.parametrize(
    ("P_terms", "V_terms", "length", "P_error", "V_error"),
    [
        (1, 30, 20, 0, 0),
        (30, 0, 20, 0, 0),
        (13, 70, 111, 0, 0),
        (70, 12, 111, 0, 0),
        (1, 1, 60, 0, 0),
        (1, 1, 60, 2**-9, 0),
        (1, 1, 60, 0, 2**-9),
    ],
    ids=["V y", "P f", "blocks", "blocks and terms", "rounding", "error of P", "error of V"],
)
def test_the_residual_of_a_power_is_bounded(j, P_terms, V_terms, length, P_error, V_error):
    # With terms of one sign nothing cancels, so the bound is nearly attained.
    rng, bits = random.Random(1), 60
    P, V = (
        FixedSeries([rng.getrandbits(bits - 4) for _ in range(terms)], bits, arb(error))
        for terms, error in ((P_terms, P_error), (V_terms, V_error))
    )
    source = [rng.getrandbits(2 * bits) if j and k < 3 else 0 for k in range(length)]
    starts = [(0, 0)] * 2 if j else [(1 << bits, 0), (0, 1 << bits)]
    power = series._Power(P, V, j, [source[:], source[:]], starts)
    pushed = arb_poly(source).left_shift(2 * j).right_shift(2) * arb((1, -bits))
    worst = arb(0)
    for column, (y0, f0) in zip(power.columns, starts, strict=True):
        y, f = polynomials(column, j)
        worst = worst.max(size(y0 + (function_of(P) * f).integral() - y))
        worst = worst.max(size(f0 + (function_of(V) * y + pushed).integral() - f))
    assert worst < power.residual() < 100 * (worst + 1)


@pytest.mark.parametrize(("kept", "error"), [(0, 0), (5, 0), (40, 2**-9)])
def test_the_residual_of_a_source_is_bounded(kept, error):
    unit = FixedSeries([1 << 60], 60, arb(0))
    power = series._Power(unit, unit, 0, [[0] * 12, [0] * 12], [(1 << 60, 0), (0, 0)])
    G = FixedSeries([1 << 59] * 4, 60, arb(error))
    y, _ = polynomials(power.columns[0], 0)
    taken = (arb_poly(G.terms) * arb((1, -60)) * y).truncate(kept)
    lost = size((function_of(G) * y - taken).integral())
    assert lost < power.residual_of_source(G, kept) < 4 * lost


@pytest.mark.parametrize(
    ("upper", "terms", "lengths"),
    [(1, 6, [0]), (1, 60, [0]), (1, 60, [2, 60, 60, 60, 0]), (2**-40, 8, [8, 8, 0])],
    ids=["first power", "last power", "short source", "narrow window"],
)
@pytest.mark.parametrize("scales", [(0, 0), (0, 4)], ids=["K larger", "P larger"])
def test_a_cell_counts_every_residual_and_its_growth(upper, terms, lengths, scales, monkeypatch):
    # On this cell y' = f and f' = (4 - λ) y.
    planned = iter(lengths)
    monkeypatch.setattr(series, "_useful_length", lambda *_: next(planned))
    shares = []
    for name in ("residual", "residual_of_source"):
        method = getattr(series._Power, name)
        monkeypatch.setattr(series._Power, name, lambda *a, m=method: shares.append(m(*a)) or shares[-1])
    window = Window(arb(-upper), arb(upper))
    (cell,) = build_mesh([Section(equation(q="4").pieces[0])], window, 60)
    expansion = series.expand_cell(replace(cell, terms=terms, scales=scales))
    growth = 5 * arb(2).cosh()
    assert len(shares) == 2 * len(expansion.powers)
    assert expansion.error > 0.999 * sum(shares) * growth * arb((1, -expansion.bits))
    y = sum(sum(first.y) * (-1) ** j for j, (first, _) in enumerate(expansion.powers))
    assert abs(y * arb((1, -expansion.bits)) - (4 + arb(upper)).sqrt().cosh()) < expansion.error


def test_cauchy_tails_are_those_of_a_geometric_series():
    discs = [Disc(acb(bound)) for bound in (1, 3, 5)]
    sizes = CoefficientBounds(arb(2), discs, Window(arb(-7), arb(7)))
    assert list(sizes.tails(4)) == [arb(bound) / 8 for bound in (1, 3, 35)] and sizes.K == 38


def test_the_errors_of_a_step_carry_the_scale_of_the_flux():
    window = Window(arb(0), arb(2**40))
    (cell,) = build_mesh([Section(equation(interval="0,2^-19").pieces[0])], window, 60)
    expansion = series.end_values(cell)
    balance = arb((1, expansion.balance))
    assert balance > 2**18
    for step in cell.steps():
        for error, scale in zip(step.errors, (1, 1 / balance, balance, 1), strict=True):
            assert error.overlaps(expansion.error * scale)


def test_the_error_of_a_derivative_grows_towards_the_edge_of_the_window():
    # The error ε^8 is at most 1, and its slope at ε = 7/8 is above 3.
    step = Step([[arb(0)] * 4], [arb(1)] * 4, arb(0), arb(0))
    slope = Transfer([step], Window(arb(-0.5), arb(0.5))).derivative_at(arb(7) / 16)[0][0]
    assert slope.contains(16 * (arb(7) / 8) ** 7) and slope.rad() < 17


def test_a_sliver_encloses_the_matrix_of_constant_coefficients():
    window, P, K = Window(arb(0), arb(1)), arb(0.25), arb(2)
    steps = [short_step(P, K)]
    (matrix,) = next(Transfer(steps, window).at([arb(1)]))
    sinh, cosh = (root := (P * K).sqrt()).sinh_cosh()
    for entry, true in zip(matrix, (cosh, P * sinh / root, K * sinh / root, cosh), strict=True):
        assert entry.contains(true) and entry.rad() < 5


def test_no_stretch_between_checkpoints_can_hold_two_zeros():
    step = Step([], [arb(1)] * 4, arb(0.5), arb(0.5))
    assert checkpoints([step.size] * 8) == [3, 6, 8]
    for lam in range(200, 400, 20):
        cells = build_mesh([Section(equation().pieces[0])], Window(arb(lam - 1), arb(lam)), 400)
        assert all(cell.coefficients.step * 2 * arb(lam).sqrt() < arb.pi() for cell in cells)


@pytest.mark.parametrize("spread", [0, 2**-12])
def test_directions_hold_the_slope_for_every_matrix_in_the_balls(spread):
    rng = random.Random(2)
    angles = [arb(rng.randint(1, 9)) / 8 for _ in range(60)]
    exact = [(t.cos(), t.sin(), -t.sin(), t.cos()) for t in angles]
    first = (arb(1), arb(0), arb(0, spread), arb(1))
    nodes = [*range(2, 61, 2), 61]
    found = directions([first, *exact], (arb(1), arb(0)), nodes)
    for shear in (-spread, spread):
        truth = propagate(exact, (arb(1), arb(shear)))
        for node, (y, f) in zip(nodes, found, strict=True):
            true_y, true_f = truth[node - 1]
            assert y * true_y > 0 and (f / y).overlaps(true_f / true_y)
            assert y.rad() + f.rad() < 100 * spread + 1e-60


@pytest.mark.parametrize(
    ("options", "highest"),
    [({"q": "1e4*x", "interval": "0,1"}, 0.5), ({"q": "1e6-1e-9/(1-x)^0.9", "interval": "0,1"}, 0)],
)
def test_a_barrier_holds_for_the_whole_window_and_up_to_the_end(options, highest):
    barriers = [
        s for s in survey([Section(equation(**options).pieces[0])], Window(arb(0), arb(5000))) if s.is_barrier
    ]
    assert barriers and all(stretch.start[1] >= highest for stretch in barriers)
    assert (barriers[-1].stop[1] == 1) == bool(highest)


@pytest.mark.parametrize(("alpha", "kept"), [(200, False), (0, False), (-200, True)])
def test_an_end_that_adds_negative_energy_stays(alpha, kept):
    well = equation(q="x^2", interval="-100,100", left=(alpha, -1), right=(alpha, 1))
    whole = replace(well, symmetric=False)
    parts = partition_of(whole, WkbPhase(whole), Window(arb(0), arb(4)), 64).parts
    assert len(parts) == (3 if kept else 1)
    assert parts[0].left.is_cut == parts[-1].right.is_cut != kept
    halves = partition_of(well, WkbPhase(well), Window(arb(0), arb(4)), 64).parts
    assert [(part.copies, part.mirrored) for part in halves] == [(2, False)] * kept + [(1, True)]


def starved_mode(problem, lam, bits, k=1):
    equation, window = equation_of(problem), Window((lam - 1).mid(), (lam + 1).mid())
    parity = (-1) ** (k - 1) if equation.symmetric else 0
    part = with_parity(equation, domain_of(equation, window, halved=equation.symmetric), parity)
    return mode.Mode(equation, part, parity, lam, bits)


def test_a_point_in_a_cell_gets_the_error_of_the_series(monkeypatch):
    sine = starved_mode(mpsl.Problem(interval="0,pi"), arb(1), 100)
    monkeypatch.setattr(taylor_cell, "expand_cell", lambda cell: series.expand_cell(replace(cell, terms=6)))
    x = Fraction(1, 7)
    truths = [(2 / arb.pi()).sqrt() * value for value in to_arb(x).sin_cos()]
    for ball, truth in zip(sine.at(Number(x)), truths, strict=True):
        assert ball.contains(truth) and 1e-9 < ball.rad() < 0.1


def test_a_point_in_a_sliver_gets_the_change_across_it():
    # y = √(2/π) sin(π x^(1/π)), whose value at the end is exactly zero.
    problem = mpsl.Problem(p="x^(1-1/pi)", w="x^(1/pi-1)", interval="0,1")
    x = Fraction(1, 10**90)
    y, _ = starved_mode(problem, arb(1), 30).at(Number(x))
    assert y.contains((2 / arb.pi()).sqrt() * (arb.pi() * to_arb(x) ** (1 / arb.pi())).sin())
    assert y.rad() < 1e-8


def test_a_point_in_a_sliver_gets_the_change_of_the_flux():
    problem = mpsl.Problem(p="x^(1-1/pi)", w="x^(1/pi-1)", interval="0,1", left="neumann")
    x = Fraction(1, 10**90)
    _, f = starved_mode(problem, arb(0.25), 30).at(Number(x))
    assert f.contains(-(arb.pi() / 2 * to_arb(x) ** (1 / arb.pi())).sin() / (2 * arb.pi()).sqrt())
    assert f.rad() < 1e-8


def test_the_nodes_of_a_mode_hold_for_every_lambda_in_its_ball():
    lam = 16 * arb.pi() ** 2 + arb(2**-12, 2**-11)
    y, _ = starved_mode(mpsl.Problem(interval="0,1"), lam, 100, k=4).at(Number(Fraction(1, 4)))
    assert y.contains(0) and y.rad() < 1e-3


def test_a_cell_of_a_mode_holds_for_every_lambda_and_every_point_in_their_balls():
    sine = starved_mode(mpsl.Problem(interval="0,pi"), arb(1), 100)
    sine._epsilon = arb(2**-12, 2**-11)
    truth = (2 / arb.pi()).sqrt() * (arb(1) / 7).sin()
    for offset, limit in ((arb(1) / 7, 1e-3), (arb(0, 9), 2)):
        y, _ = sine._solution(0)(offset)
        assert y.contains(truth) and y.rad() < limit


def test_a_blurred_point_gets_every_cell_that_it_may_lie_in(monkeypatch):
    sine = starved_mode(mpsl.Problem(interval="0,pi"), arb(121), 100)
    monkeypatch.setattr(sine, "_solution", lambda i: lambda _: (arb(i), arb(-i)))
    monkeypatch.setattr(mode, "constant", lambda _: arb(0, 9))
    y, f = sine.at(ZERO)
    last = len(sine._cells) - 1
    assert last > 1 and y.contains(0) and y.contains(last) and f.contains(-last)


@pytest.mark.parametrize("cut", [Fraction(1, 16), Fraction(1, 8)])
def test_a_tail_cut_too_early_leaves_a_wide_ball_around_the_truth(cut):
    # y = 2 π^(-1/4) x exp(-x²/2) meets both conditions exactly, with λ = 3.
    well = equation(q="x^2", interval="0,48", right="2303,48")
    part = Part(
        [Section(well.pieces[0], stop=cut)], Boundary((DIRICHLET,)), barrier_cut(), Window(arb(2), arb(4))
    )
    early = mode.Mode(well, part, 0, arb(3), 100)
    for x in (Fraction(1, 2), 44 * cut):
        y, _ = early.at(Number(x))
        assert y.contains(2 * to_arb(x) * to_arb(-x * x / 2).exp() / arb.pi().root(4))
        assert y.rad() < 0.1
    with pytest.raises(Undecided, match="beyond the mesh"):
        early.at(Number(49 * cut))


def test_the_norm_counts_what_may_lie_beyond_a_cut():
    # |y f| is 1e-13 at the cut, and all that is known beyond it is q - λ w > 2^-20.
    well = equation(q="x^2", interval="0,48", right="2303,48")
    part = Part(
        [Section(well.pieces[0], stop=Fraction(1, 8))],
        Boundary((DIRICHLET,)),
        barrier_cut(),
        Window(arb(2), arb(3 + 2**-20)),
    )
    y, _ = mode.Mode(well, part, 0, arb(3), 100).at(Number(Fraction(1)))
    assert 1e-8 < y.rad() < 1e-5


def test_a_sliver_holds_for_the_whole_window():
    piece = equation(w="x^(-1/2)", interval="0,1").pieces[0]
    assert 2 <= sliver_integrals(piece, piece.left, arb(1) / 64, Window(arb(-8), arb(8)))[1] < 2.01


def test_a_cell_counts_the_tails_of_its_coefficients():
    # Eight terms of x^8 are all zero, so nothing but Cauchy's estimate knows of q.
    window = Window(arb(-(2**-90)), arb(2**-90))
    (cell,) = build_mesh([Section(equation(q="1e-9*x^8").pieces[0])], window, 60)
    assert 1e-9 / 9 < series.expand_cell(replace(cell, terms=8)).error < 1


def test_a_lambda_outside_the_window_is_refused():
    with pytest.raises(AssertionError, match="outside the window"):
        Window(arb(0), arb(1)).epsilon(arb(1, 2**-90))


def test_a_delta_counts_both_parts_of_its_size():
    # |q - λ w| is largest at λ = -1.
    joint = across_jump(Jump(ZERO, number(5), number(2)), Window(arb(-1), arb(3)))
    assert joint.step.K == 7


def test_a_short_step_has_the_errors_of_its_theorem():
    assert list(short_step(arb(0.25), arb(2)).errors) == [1, 0.5, 4, 1]


def test_a_point_in_a_sliver_may_have_all_of_its_change():
    # With 1/p = 1 and q = λ = 0, y rises by exactly the length.
    piece, window = equation(interval="0,1").pieces[0], Window(arb(0), arb(0))
    sliver = Sliver(ChartSystem(piece, piece.left, shift=arb(0)), Fraction(1, 8), window)
    y, f = sliver.solution([(arb(0), arb(1))], arb(0))(arb(0.125))
    assert y.contains(0.125) and y.rad() < 0.126 and f == 1


@pytest.mark.parametrize("start", [(1, 0), (0, 1)])
def test_the_error_of_each_column_reaches_a_solution(start, monkeypatch):
    (cell,) = build_mesh([Section(equation().pieces[0])], Window(arb(0), arb(1)), 60)
    monkeypatch.setattr(taylor_cell, "expand_cell", lambda _: series.CellSeries([], 60, 0, arb(1)))
    for polynomial in cell.polynomials(tuple(map(arb, start)), arb(0)):
        assert 1 <= polynomial[0].rad() < 1.01


def test_a_cell_counts_the_residual_of_every_power(monkeypatch):
    (cell,) = build_mesh([Section(equation().pieces[0])], Window(arb(0), arb(1)), 60)
    monkeypatch.setattr(series._Power, "residual", lambda power: arb(2**60 * (power.j == 2)))
    expansion = series.expand_cell(cell)
    assert expansion.error > arb((1, 60 - expansion.bits))


@pytest.mark.parametrize("lam", [0.125, 0.875])
def test_the_mass_beyond_a_cut_has_a_term_for_each_edge_of_the_window(lam):
    mass = barrier_cut().mass_beyond(arb(1), arb(7), arb(lam), Window(arb(0), arb(1)))
    assert mass.contains(64) and mass.rad() < 64.01


@pytest.mark.parametrize("side", [1, -1])
def test_a_window_reaches_both_edges_from_a_centre_that_is_rounded(side):
    edges = sorted([arb(side), arb(side) + side * arb(2) ** -100 * 3])
    with ctx.workprec(64):
        window = Window(*edges)
    assert all(abs(edge - window.centre) <= window.radius < 2**-98 for edge in edges)


def test_each_division_that_rounds_down_is_followed_by_a_unit():
    zero = FixedSeries([], 60, arb(0))
    power = series._Power(zero, zero, 0, [[0] * 12, [0] * 12], [(1 << 60, 0), (0, 0)])
    assert power.dropped == power.residual_of_source(zero, 5) == 1
    # Three products that are cut off, their division, and the error of the inverse.
    assert packed_end_values(zero, zero, zero, 0, 1)[2] == 3 + 1 + 1
