"""Proving again what a table says of the continuous spectrum, and of the number of eigenvalues."""

from collections.abc import Iterator
from fractions import Fraction

from mpsl.arithmetic.ball import keeps_promise
from mpsl.formulas.decisions import compare, show
from mpsl.formulas.exact.algebra import number
from mpsl.problem.problem import equation_of
from mpsl.request import DEFAULT_DIGITS, MAX_INDEX
from mpsl.shooting.search.finder import EigenvalueFinder
from mpsl.shooting.search.stated_continuum import linear_scale, scale_of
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
    scale = scale_of(equation) if claim.of is None else linear_scale(equation.eigenvalue)
    if (claim.of or equation.eigenvalue.name, claim.falls) != (scale.name, scale.falls):
        way = "fall" if scale.falls else "rise"
        yield Finding(None, "wrong", f"the continuum must be stated in values of {scale.name}, which {way}")
        return
    start = scale.exact_root(threshold)
    assert start is not None
    lower, upper = (number(Fraction(edge)) for edge in (claim.start.lower, claim.start.upper))
    sides = compare(lower, start), compare(start, upper)
    if 1 in sides:
        yield Finding(None, "wrong", f"the continuum starts at {show(start)}, outside its ball")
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
        yield from _count_faults(claim.count, fresh.count if fresh else None, f"{claim.side} the continuum")
    if claim.complete_below is not None and claim.count_below is not None:
        root = Fraction(claim.complete_below)
        is_possible = root > 0 or (scale.power > 0 and (scale.may_be_negative or not root))
        if not is_possible or compare(edge := scale.exact_lambda(number(root)), threshold) != -1:
            yield Finding(None, "wrong", f"complete_{claim.side} does not lie {claim.side} the continuum")
        else:
            found = count_below(finder, edge, claim.count_below)
            yield from _count_faults(claim.count_below, found, f"{claim.side} {claim.complete_below}")


def _count_faults(claimed: int | str, found: int | str | None, where: str) -> Iterator[Finding]:
    if found is None:
        yield Finding(None, "undecided", f"the count of {claimed} {where:.50} could not be proved")
    elif found != claimed:
        yield Finding(None, "wrong", f"the count {where:.50} is {found}, not {claimed}")
