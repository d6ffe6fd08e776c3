"""Proving again what a table says of the continuous spectrum, and of the number of eigenvalues."""

from collections.abc import Iterator
from fractions import Fraction

from mpsl.arithmetic.ball import keeps_promise
from mpsl.formulas.decisions import compare, show
from mpsl.formulas.exact.algebra import number
from mpsl.problem.problem import equation_of
from mpsl.request import DEFAULT_DIGITS, MAX_INDEX
from mpsl.shooting.search.finder import EigenvalueFinder
from mpsl.shooting.search.threshold import continuum_of, count_below
from mpsl.tables.stored import StoredTable
from mpsl.tables.verify_report import Finding


def continuum_faults(table: StoredTable) -> Iterator[Finding]:
    claim, equation = table.continuum, equation_of(table.problem)
    if table.total not in (None, equation.total):
        yield Finding(None, "wrong", f"the number of eigenvalues is not {table.total}")
    if table.positive_only != equation.is_indefinite:
        yield Finding(None, "wrong", "'positive_only' must be set exactly if w takes both signs")
    if claim is None:
        return
    if (threshold := equation.threshold) is None:
        yield Finding(None, "wrong", "the problem has no continuous spectrum")
        return
    lower, upper = (number(Fraction(edge)) for edge in (claim.start.lower, claim.start.upper))
    sides = compare(lower, threshold), compare(threshold, upper)
    if 1 in sides:
        yield Finding(None, "wrong", f"the continuum starts at {show(threshold)}, outside its ball")
    elif None in sides:
        yield Finding(None, "undecided", "the continuum starts on the edge of its ball; widen the radius")
    elif table.digits and not keeps_promise(claim.start, table.digits):
        yield Finding(
            None, "wrong", f"the start of the continuum does not have the {table.digits} digits claimed"
        )
    finder = EigenvalueFinder(equation)
    if claim.count is not None:
        needed = min(claim.count, MAX_INDEX) + 1 if isinstance(claim.count, int) else 0
        fresh = continuum_of(finder, needed, DEFAULT_DIGITS)
        yield from _count_faults(claim.count, fresh.count if fresh else None, "the continuum")
    if claim.complete_below is not None and claim.count_below is not None:
        edge = number(Fraction(claim.complete_below))
        if compare(edge, threshold) != -1:
            yield Finding(None, "wrong", "complete_below does not lie below the continuum")
        else:
            found = count_below(finder, edge, claim.count_below)
            yield from _count_faults(claim.count_below, found, claim.complete_below)


def _count_faults(claimed: int | str, found: int | str | None, edge: str) -> Iterator[Finding]:
    if found is None:
        yield Finding(None, "undecided", f"the count of {claimed} below {edge:.40} could not be proved")
    elif found != claimed:
        yield Finding(None, "wrong", f"the count below {edge:.40} is {found}, not {claimed}")
