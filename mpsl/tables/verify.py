"""Proving a stored table again from its problem alone.

A fresh ball F contains λ_k. If F lies inside the stored ball S, so does λ_k; if F misses S, so does
λ_k. An F that only overlaps S proves nothing, and is computed again with more digits. That ends
unless λ_k lies exactly on the edge of S, so the digits are bounded and the row is then undecided.
All comparisons are of exact decimals.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from mpsl.arithmetic.ball import EXACT, GUARD_DIGITS, Ball
from mpsl.errors import CertificationError, InputError
from mpsl.formulas.decisions import compare
from mpsl.formulas.exact.algebra import number
from mpsl.formulas.expression import Expr
from mpsl.messages import about
from mpsl.output.files import PathLike, as_path, source_name
from mpsl.output.progress import track
from mpsl.request import MAX_DIGITS
from mpsl.shooting.search.between import parse_edges
from mpsl.shooting.solve import solve
from mpsl.shooting.spectrum import Spectrum, remarks_on
from mpsl.tables.stored import Row, StoredTable, parse_stored, promised_digits, read_stored
from mpsl.tables.table import reference_path
from mpsl.tables.verify_continuum import continuum_faults
from mpsl.tables.verify_report import Finding, TableVerdict, Verification

METHODS = ("shooting", "galerkin")

_LEAST_DIGITS = 10
_EXTRA_DIGITS = 50


class _Method(NamedTuple):
    """How fresh balls for a table are proved: those of some indices, and those of a window."""

    rows: Callable[[StoredTable, list[int], int], Spectrum]
    window: Callable[[StoredTable, tuple[str, str], int], Spectrum]


_SHOOTING = _Method(
    lambda table, ks, digits: solve(table.problem, ks, digits, index_base=table.index_base),
    lambda table, edges, digits: solve(
        table.problem, None, digits, between=edges, index_base=table.index_base
    ),
)


def verify(
    tables: PathLike | Spectrum | Iterable[PathLike | Spectrum], *, by: str = "shooting"
) -> Verification:
    """Prove that each ball contains the eigenvalue of its index, and is as tight as its table claims.

    `tables` is one or several of: a file from `mpsl table` or `mpsl solve --format json`, a folder of
    such files, the name of a shipped table, a Spectrum. A window is also proved complete,
    and what a table says of its continuum is proved too.

    `by` = "galerkin" proves the tables of the paper's class by the Galerkin enclosure in place of shooting.
    Any other table is then undecided, and its finding says why.

    The result is false if a row is wrong or undecided. Raises InputError, before any proof, if a file
    cannot be read.
    """
    if by not in METHODS:
        raise InputError(f"unknown method {by!r:.40}; choose {' or '.join(METHODS)}")
    if isinstance(tables, str | Spectrum) or not isinstance(tables, Iterable):
        tables = [tables]
    stored = [table for source in tables for table in _read(source)]
    if not stored:
        raise InputError("no table is given")
    return Verification(tuple(_verdict(name, table, by) for name, table in track(stored, "tables")))


def _read(source: object) -> Iterator[tuple[str, StoredTable]]:
    if isinstance(source, Spectrum):
        yield source.problem.name or "spectrum", parse_stored(source.to_dict())
        return
    path = as_path(source)
    if os.path.isdir(path):
        files = sorted(str(file) for file in path.glob("*.json") if not file.name.startswith("."))
        if not files:
            raise InputError(f"the folder {path} holds no .json tables")
        yield from ((file, read_stored(file)) for file in files)
    else:
        shipped = reference_path(source) if isinstance(source, str) and not os.path.lexists(path) else None
        yield source_name(path), read_stored(str(shipped or path))


def _verdict(name: str, table: StoredTable, by: str) -> TableVerdict:
    findings = [Finding(k, "wrong", reason) for k, reason in table.flaws()]
    try:
        method = _SHOOTING if by == "shooting" else _galerkin_for(table)
        with about(name):
            findings += _uncontained_rows(table, method)
            findings += _rootless_faults(table, method)
            findings += _derivative_faults(table) if method is _SHOOTING else _unproved_derivatives(table)
            findings += _window_faults(table, method)
            findings += continuum_faults(table)
    except CertificationError as error:
        findings.append(Finding(None, "undecided", str(error)))
    findings.sort(key=lambda finding: (finding.k is None, finding.k))
    return TableVerdict(name, len(table.rows), tuple(findings))


def _galerkin_for(table: StoredTable) -> _Method:
    # Imported here, so that shooting does not wait for numpy.
    from mpsl.tables.verify_galerkin import check_class, rows_by_galerkin, window_by_galerkin

    check_class(table)
    return _Method(rows_by_galerkin, window_by_galerkin)


def _unproved_derivatives(table: StoredTable) -> Iterator[Finding]:
    if any(row.derivatives for row in table.rows):
        yield Finding(None, "undecided", "the Galerkin method proves no derivatives. Use `--by shooting`")


def _uncontained_rows(table: StoredTable, method: _Method) -> Iterator[Finding]:
    digits_for = {row: _first_digits(row.ball) for row in table.rows if row.k >= table.index_base}
    while digits_for:
        # Rows of like precision share one run of the solver.
        bound = 2 * min(digits_for.values())
        batch = [row for row, digits in digits_for.items() if digits <= bound]
        digits = max(map(digits_for.pop, batch))
        fresh = method.rows(table, [row.k for row in batch], digits)
        for row in batch:
            if row.k not in fresh:
                is_sure = fresh.continuum is None or fresh.continuum.count is not None
                is_sure = row.k in fresh.no_root or (is_sure and row.k not in fresh.near_zero)
                remark = " ".join(remarks_on(fresh))
                reason = f"no eigenvalue of this index was found. {remark}"
                yield Finding(row.k, "wrong" if is_sure else "undecided", reason)
                continue
            if _inside(fresh[row.k], row.ball):
                if row.k in fresh.near_zero and row.k not in table.near_zero:
                    yield Finding(row.k, "undecided", "the root is not proved real; list it in 'near_zero'")
                continue
            if _apart(fresh[row.k], row.ball):
                yield Finding(row.k, "wrong", _miss(row, fresh))
            elif digits < (most := _most_digits(row.ball)):
                digits_for[row] = min(2 * digits, most)
            else:
                reason = f"at {digits} digits the eigenvalue is still on the ball's edge; widen the radius"
                yield Finding(row.k, "undecided", reason)


def _rootless_faults(table: StoredTable, method: _Method) -> Iterator[Finding]:
    """Check what the table says of the indices that it leaves out for want of a root."""
    left_out = sorted({*table.no_root, *table.near_zero} - {row.k for row in table.rows})
    if not left_out:
        return
    fresh = method.rows(table, left_out, table.digits or _LEAST_DIGITS)
    for k in left_out:
        if k in fresh.near_zero and (k in table.no_root or k in fresh):
            yield Finding(k, "undecided", "it is left out, but is not proved to have no root")
        elif k not in (*fresh.no_root, *fresh.near_zero):
            found = f"is {fresh[k]}" if k in fresh else "was not found"
            yield Finding(k, "wrong", f"it is said to have no root, but the eigenvalue {found}")


def _derivative_faults(table: StoredTable) -> Iterator[Finding]:
    for row in (row for row in table.rows if row.k >= table.index_base):
        for name, ball in row.derivatives:
            for digits in (_first_digits(ball) + GUARD_DIGITS, _most_digits(ball)):
                digits = min(digits, MAX_DIGITS)
                fresh = solve(table.problem, row.k, digits, index_base=table.index_base, derivative=[name])
                true = fresh.derivatives[name][row.k] if row.k in fresh else None
                if true is None or _inside(true, ball):  # a row without an eigenvalue is found elsewhere
                    break
                if _apart(true, ball):
                    yield Finding(row.k, "wrong", f"the derivative by {name:.40} is {true}, outside its ball")
                    break
            else:
                yield Finding(row.k, "undecided", f"the derivative by {name:.40} is on its ball's edge")


def _first_digits(ball: Ball) -> int:
    """Return digits that resolve the radius, or the midpoint if a far smaller radius is unlikely to hold."""
    return min(max(min(promised_digits(ball), len(ball.mid)) + 2, _LEAST_DIGITS), MAX_DIGITS)


def _most_digits(ball: Ball) -> int:
    resolved = promised_digits(ball) if Decimal(ball.rad) else 0
    return min(max(resolved, len(ball.mid)) + _EXTRA_DIGITS, MAX_DIGITS)


def _inside(inner: Ball, outer: Ball) -> bool:
    return outer.lower <= inner.lower and inner.upper <= outer.upper


def _apart(one: Ball, other: Ball) -> bool:
    return one.upper < other.lower or other.upper < one.lower


def _may_hold(ball: Ball, point: Expr) -> bool:
    lower, upper = (number(Fraction(edge)) for edge in (ball.lower, ball.upper))
    return compare(lower, point) != 1 and compare(point, upper) != 1


def _miss(row: Row, fresh: Spectrum) -> str:
    true = fresh[row.k]
    gap = max(EXACT.subtract(true.lower, row.ball.upper), EXACT.subtract(row.ball.lower, true.upper))
    shown = Ball(true.mid, true.rad, max(20, min(Decimal(true.mid).adjusted() - gap.adjusted() + 2, 40)))
    reason = f"the eigenvalue, {shown}, lies about {gap:.1e} outside the ball"
    for other in (row.k - 1, row.k + 1):
        if other in fresh and _inside(fresh[other], row.ball):
            return f"{reason}, which holds eigenvalue {other} instead"
    return reason


def _window_faults(table: StoredTable, method: _Method) -> Iterator[Finding]:
    """Check the claim that the rows are the eigenvalues of the window, where a table makes it."""
    if table.between is None:
        yield from (
            Finding(row.k, "wrong", "it is marked at_edge, but the table has no window")
            for row in table.rows
            if row.at_edge
        )
        return
    digits = table.digits or _LEAST_DIGITS
    fresh = method.window(table, table.between, digits)
    listed = {row.k for row in table.rows}
    claimed_inside = {row.k for row in table.rows if not row.at_edge}
    for k in fresh.keys() - fresh.at_edge.keys() - listed:
        yield Finding(k, "wrong", "the eigenvalue lies in the window, but has no row")
    for k in claimed_inside - fresh.keys():
        yield Finding(k, "wrong", "the eigenvalue lies outside the window")
    _, edges = parse_edges(table.between, table.problem)
    for row in (row for row in table.rows if row.at_edge):
        edge = edges[row.at_edge == "upper"]
        if row.k not in fresh or edge is None or not _may_hold(row.ball, edge):
            yield Finding(
                row.k, "wrong", f"the eigenvalue does not lie at the {row.at_edge} edge of the window"
            )
    if (
        fresh.continuum
        and fresh.continuum.complete_below
        and not (table.continuum and table.continuum.complete_below)
    ):
        yield Finding(None, "undecided", f"the window is not proved complete. {fresh.continuum}")
    for k in set(fresh.near_zero) - fresh.keys() - set(table.near_zero):
        yield Finding(k, "undecided", "the eigenvalue may be too large to be found; list it in 'near_zero'")
    for k in fresh.at_edge.keys() - (listed - claimed_inside):
        yield Finding(k, "undecided", "the eigenvalue cannot be separated from an edge of the window")
