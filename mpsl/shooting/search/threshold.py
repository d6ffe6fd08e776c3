"""Counting the eigenvalues below the start of the continuous spectrum."""

from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

from mpsl.arithmetic.ball import EXACT, GUARD_DIGITS, Ball, certified_ball
from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.precision import bits_for_digits
from mpsl.equation.equation import Equation
from mpsl.errors import CertificationError
from mpsl.formulas.decisions import compare, sign, simplify
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import number
from mpsl.formulas.expression import Expr, Number
from mpsl.shooting.continuum import Continuum
from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.counting.counter import Counter
from mpsl.shooting.crossing.purpose import MeshPurpose, TooManyCells
from mpsl.shooting.retry import precision_for, with_enough_bits
from mpsl.shooting.search.finder import EigenvalueFinder
from mpsl.shooting.search.parts_to_cross import partition_of
from mpsl.shooting.search.steer_threshold import (
    BITS_ON_A_RUNG,
    FAR_TAIL_BITS,
    FIRST_BITS,
    LAST_BITS,
    affordable_cells,
    is_worth_counting,
    rungs,
)
from mpsl.shooting.window import PointWindow


def find_indexed(
    finder: EigenvalueFinder, indices: list[int], digits: int
) -> tuple[dict[int, Bracket], Continuum | None]:
    """Return brackets for those of the sorted indices that are proved to exist."""
    continuum = continuum_of(finder, indices[-1], digits)
    return finder.find([k for k in indices if is_listed(k, finder.equation, continuum)], digits), continuum


def is_listed(index: int, equation: Equation, continuum: Continuum | None) -> bool:
    """Say whether there is an eigenvalue with this index, counted from 1, as far as is known."""
    return index <= (equation.total or index) and (continuum is None or continuum.lists(index))


def continuum_of(finder: EigenvalueFinder, needed: int, digits: int) -> Continuum | None:
    """Return the continuum, if any, with enough of a count to tell which indices up to `needed` exist."""
    equation = finder.equation
    if equation.threshold is None:
        return None
    start = ball_around(equation.threshold, digits)
    if _has_infinitely_many(equation):
        return Continuum(start, "infinite")
    phase, threshold, found = finder.phase, equation.threshold, Continuum(start)
    most_cells, is_in_reach = affordable_cells(phase, needed), is_worth_counting(phase, needed)
    if is_in_reach and (count := _count_at(finder, threshold, FIRST_BITS, most_cells)) is not None:
        return Continuum(start, count)
    if not needed:
        return found
    likely, closer, further = rungs(phase, needed)
    found = _first_decided(finder, found, [likely], needed)
    if found.count_below is None or found.count_below < needed:
        found = _first_decided(finder, found, further if found.count_below is None else closer, needed)
    if (found.count_below or 0) >= needed:
        return Continuum(start)
    if (count := _count_at(finder, threshold, LAST_BITS, most_cells)) is not None:
        return Continuum(start, count)
    if found.count_below is None:
        raise CertificationError(
            "the eigenvalues near the continuum cannot be counted, since the tail is too long; ask for fewer"
        )
    return found


def _first_decided(
    finder: EigenvalueFinder, known: Continuum, edges: list[Decimal], needed: int
) -> Continuum:
    for text in (str(edge).lower() for edge in edges):
        if (count := count_below(finder, number(Fraction(Decimal(text))), needed)) is not None:
            return Continuum(known.start, None, text, count)
    return known


def count_below(finder: EigenvalueFinder, point: Expr, estimated_count: int) -> int | None:
    """Return n(λ) at a constant below the threshold, or None if it is undecided or too costly."""
    threshold = finder.equation.threshold
    if threshold is None or compare(point, threshold) != -1:
        raise AssertionError("the point does not lie below a continuum")
    return _count_at(finder, point, BITS_ON_A_RUNG, affordable_cells(finder.phase, estimated_count))


def _count_at(finder: EigenvalueFinder, point: Expr, tries: tuple[int, ...], most_cells: int) -> int | None:
    """Return n(λ) at a constant up to the threshold, or None if these numbers of bits do not decide it."""
    phase = finder.phase
    with suppress(TooManyCells, CertificationError):
        for bits in (phase.offset_bits + more for more in tries):
            # q - λ w may cancel over a very long tail.
            with suppress(Undecided), precision_for(3 * bits + FAR_TAIL_BITS):
                window = PointWindow(point)
                partition = partition_of(finder.equation, phase, window, bits, most_cells)
                counter = Counter(partition, bits, finder.baseline, MeshPurpose(1, most_cells=most_cells))
                if (count := counter.probe([window.ball])[0].count) is not None:
                    return count
    return None


def _has_infinitely_many(equation: Equation) -> bool:
    tails = [end.tail for end in equation.open_ends if end]
    return any(
        tail.threshold is not None
        and equation.threshold is not None
        and compare(tail.threshold, equation.threshold) == 0
        and tail.oscillates_at_base
        for tail in tails
    )


def ball_around(threshold: Expr, digits: int) -> Ball:
    value = simplify(threshold)
    if sign(value) == 0:
        return Ball("0", "0", digits)
    if isinstance(value, Number) and not 10**digits % value.value.denominator:
        exact = EXACT.scaleb(Decimal(int(value.value * 10**digits)), -digits)
        return Ball(format(EXACT.normalize(exact), "f"), "0", digits)

    def attempt(_: int) -> Ball:
        ball = constant(value)
        if not ball.rad() * 10 ** (digits + GUARD_DIGITS) < ball.abs_lower():
            raise Undecided("the start of the continuum is not known closely enough")
        return certified_ball(ball, digits)

    return with_enough_bits(attempt, bits_for_digits(digits + GUARD_DIGITS))
