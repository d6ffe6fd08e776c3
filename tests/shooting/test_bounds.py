"""With too few terms or bits, the bounds must grow to cover the truth, and the counts stay right."""

from dataclasses import replace
from fractions import Fraction
from functools import partial

import pytest
from flint import arb, arb_poly, ctx

import mpsl
from mpsl.arithmetic.bounds import Undecided, to_arb
from mpsl.arithmetic.precision import working_precision
from mpsl.problem.problem import equation_of
from mpsl.shooting import retry
from mpsl.shooting.cells import taylor_cell
from mpsl.shooting.cells.sliver import short_step, sliver_integrals
from mpsl.shooting.charts.system import shifted
from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.counting.counter import Counter
from mpsl.shooting.counting.partition import Partition
from mpsl.shooting.counting.probe import Baseline
from mpsl.shooting.crossing import crossing
from mpsl.shooting.crossing.mesh import Section, build_mesh
from mpsl.shooting.crossing.transfer import Transfer
from mpsl.shooting.ends.domain import domain_of
from mpsl.shooting.search.parts_to_cross import partition_of
from mpsl.shooting.search.steer_phase import WkbPhase
from mpsl.shooting.search.steer_search import close_in
from mpsl.shooting.series import fundamental_matrix as series
from mpsl.shooting.series.fixed_series import FixedSeries
from mpsl.shooting.window import Window
from tests.reference import TRUE_EIGENVALUES, exact

CHEBYSHEV = mpsl.Problem(p="sqrt(1-x^2)", w="1/sqrt(1-x^2)")
REFERENCE = {entry["name"]: entry for entry in TRUE_EIGENVALUES}


def string_transfer(problem_length, lam):
    """The exact matrix across a free string of that length."""
    r = lam.sqrt()
    sine, cosine = (r * problem_length).sin_cos()
    return cosine, sine / r, -r * sine, cosine


def airy_transfer(start, stop, lam):
    (a, da, b, db), (A, dA, B, dB) = (start - lam).airy(), (stop - lam).airy()
    return [
        arb.pi() * entry for entry in (A * db - B * da, B * a - A * b, dA * db - dB * da, dB * a - dA * b)
    ]


def near_pole_transfer(start, stop, lam):
    return string_transfer(((stop + arb(9) / 8) / (start + arb(9) / 8)).log(), lam)


EXACT_STEPS = {
    "constant": (mpsl.Problem(), lambda start, stop, lam: string_transfer(stop - start, lam)),
    "airy": (mpsl.Problem(q="x"), airy_transfer),
    "near a pole": (mpsl.Problem(p="x+9/8", w="1/(x+9/8)"), near_pole_transfer),
}


@pytest.mark.slow
@pytest.mark.parametrize("packed", [False, True], ids=["power by power", "packed"])
@pytest.mark.parametrize("name", EXACT_STEPS)
@pytest.mark.parametrize(
    ("terms", "bits", "precision", "negligible"),
    [
        (None, 90, 128, 4),
        (3, 90, 128, 4),
        (9, 90, 128, 4),
        (None, 4, 128, 4),
        (None, 90, 24, 4),
        (None, 90, 128, 85),
    ],
    ids=["enough", "3 terms", "9 terms", "few fixed-point bits", "few ball bits", "few powers of lambda"],
)
def test_each_step_encloses_the_exact_matrix(name, packed, terms, bits, precision, negligible, monkeypatch):
    monkeypatch.setattr(series._FixedCell, "suits_packing", lambda _: packed)
    monkeypatch.setattr(series, "_NEGLIGIBLE_BITS", negligible)
    problem, truth = EXACT_STEPS[name]
    window, widest = Window(arb(0.9), arb(9.2)), 0.0
    with working_precision(128):
        cells = build_mesh([Section(equation_of(problem).pieces[0])], window, 90)
    for cell in cells:
        with working_precision(precision):
            steps = replace(cell, terms=terms or cell.terms, bits=bits).steps()
        near, far = cell.coefficients.near, cell.coefficients.far
        nodes = [2 * s - 1 for s in (near, (near + far) / 2, far)]
        for lam in (window.lower, arb(4), window.upper):
            with working_precision(128):
                matrices = next(Transfer(steps, window).at([lam]))
            with working_precision(400):
                for matrix, start, stop in zip(matrices, nodes, nodes[1:], strict=False):
                    for entry, true in zip(matrix, truth(to_arb(start), to_arb(stop), lam), strict=True):
                        assert entry.is_finite() and entry.contains(true)
                        widest = max(widest, float(entry.rad()))
    # The packed recurrence never cuts off a power of lambda.
    starved = (terms, bits, precision) != (None, 90, 128) or (negligible > 4 and not packed)
    assert widest > 1e-12 if starved else widest < 1e-22


def test_the_derivative_in_lambda_encloses_the_exact_one():
    window, lam = Window(arb(1), arb(9)), arb(8)
    with working_precision(128):
        cell = build_mesh([Section(equation_of(mpsl.Problem()).pieces[0])], window, 90)[0]
        length = to_arb(cell.coefficients.far - cell.coefficients.near)
        truth = -length * (lam.sqrt() * length).sin() / (2 * lam.sqrt())
        for terms, limit in ((5, 100), (cell.terms, 1e-20)):
            steps = replace(cell, terms=terms).steps()
            slope = Transfer(steps, window).derivative_at(lam)[0][0]
            assert slope.contains(truth) and slope.rad() < limit


def test_a_sliver_bounds_its_integrals():
    problem = mpsl.Problem(p="sqrt(x)", q="-3/x^(3/4)", w="x^(-1/3)", interval="0,1")
    with working_precision(64):
        window, reach = Window(arb(-5), arb(1)), arb(2) ** -36
        piece = shifted(equation_of(problem).pieces[0], window.centre)
        P, K = sliver_integrals(piece, piece.left, reach, window)
        assert 2 * reach.sqrt() <= P < 2.001 * reach.sqrt()
        assert 12 * arb(2) ** -9 + 1.5 * arb(2) ** -24 <= K < 12.01 * arb(2) ** -9
        assert short_step(P, K).errors[1] > P and short_step(P, K).errors[2] > K


def test_fixed_point_series_count_what_they_lose():
    with working_precision(64):
        fixed = FixedSeries.of(arb_poly([arb(1, 0.125), arb(1) / 3]), arb(0.25), 4, 1)
        assert fixed.terms == [32, 11] and 0.75 + 1 / 48 < fixed.error < 0.9
        assert fixed.coarser(1).terms == [4, 1] and fixed.coarser(1).error > fixed.error + 3 / 16
    product = [32 * 160, 32 * 80 + 11 * 160, 11 * 80]
    for kept in range(-1, 5):
        assert fixed.overflow([160, 80], kept) == sum(product[max(kept, 0) :]) // 16 + 1


@pytest.mark.slow
@pytest.mark.parametrize("name", ["paper-q2-rr", "long-exponents", "barrier", "all-singular"])
@pytest.mark.parametrize(("terms", "bits", "precision"), [(14, 60, 128), (None, 18, 128), (None, 60, 30)])
def test_a_starved_search_gives_a_wide_bracket_around_the_truth(name, terms, bits, precision, monkeypatch):
    def short_mesh(*arguments):
        shorten = partial(replace, terms=terms) if terms else replace
        return [shorten(c) if hasattr(c, "terms") else c for c in build_mesh(*arguments)]

    monkeypatch.setattr(crossing, "build_mesh", short_mesh)
    entry = REFERENCE[name]
    truth = arb(float(entry["values"]["1"]))
    equation = equation_of(mpsl.Problem(**entry["problem"]))
    with working_precision(precision):
        window = Window((truth - 0.7).mid(), (truth + 0.4).mid())
        counter = Counter(Partition(domain_of(equation, window, halved=equation.even)), bits, Baseline())
        below, above = (probe.count for probe in counter.probe([window.lower, window.upper]))
        assert below == 0 and above in (1, 2)
        bracket = close_in(
            counter, Bracket(window.lower, window.upper, below, above, bits), [1], lambda _: arb(0)
        )[1]
    assert bracket.lower < truth < bracket.upper
    assert 1e-15 < bracket.width < 1.2


def test_too_short_a_barrier_leaves_the_count_undecided():
    # Cut for 1 bit, the Dirichlet and Neumann levels differ visibly; between them nothing is claimed.
    equation = equation_of(mpsl.Problem(q="x^2", interval="0,100"))
    with working_precision(128):
        window = Window(arb(2), arb(4))
        counter = Counter(partition_of(equation, WkbPhase(equation), window, 1), 100, Baseline())
        points = [arb(2), 3 - arb(2) ** -70, 3 + arb(2) ** -70, arb(4)]
        assert [probe.count for probe in counter.probe(points)] == [0, None, None, 1]


@pytest.mark.slow
def test_solve_refuses_when_more_bits_do_not_help(monkeypatch):
    monkeypatch.setattr(taylor_cell, "end_values", lambda cell: series.end_values(replace(cell, terms=12)))
    monkeypatch.setattr(retry, "MAX_EXTRA_BITS", 80)
    with pytest.raises(mpsl.CertificationError, match="could not certify"):
        mpsl.solve(CHEBYSHEV, 2, 30)
    ball = mpsl.solve(CHEBYSHEV, 2, 1)[2]
    assert abs(exact(ball.mid) - 4) <= exact(ball.rad) < Fraction(1, 10)


def test_undecided_work_is_retried_with_more_bits():
    def attempt(bits):
        if bits < 300:
            raise Undecided("not yet")
        return ctx.prec

    assert retry.with_enough_bits(attempt, 50) > 300
