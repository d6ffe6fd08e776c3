"""`check` and `assert_eigenvalues`: from a problem and another code's values to a report."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from mpsl.checking.columns import Choice, Choices, Entry, find_columns
from mpsl.checking.diagnosis import diagnose
from mpsl.checking.report import CheckReport, faults
from mpsl.checking.rows import CheckedColumn, CheckedRow
from mpsl.checking.verdict import Reference, Tolerance, Verdict, decide
from mpsl.errors import CertificationError, InputError
from mpsl.problem.problem import Problem, as_problem
from mpsl.reading.numerals import (
    COMMA,
    POINT,
    Blank,
    Numeral,
    from_object,
    read_number,
    tidy,
    two_digits_up,
)
from mpsl.reading.sources import read_source, values_name
from mpsl.request import MAX_DIGITS, MAX_INDEX, Indices, check_index_base, parse_indices
from mpsl.shooting.continuum import Continuum

DEFAULT_RTOL = "1e-10"

_DECIMAL_MARKS = {None: None, "point": POINT, "comma": COMMA}


def check(
    problem: Problem | str | os.PathLike[str],
    values: Any,
    *,
    k: Indices | None = None,
    rtol: Any = None,
    atol: Any = None,
    index_base: int = 1,
    column: Choice | Sequence[Choice] | None = None,
    index_column: Choice | None = None,
    error_column: Choice | Sequence[Choice] | None = None,
    decimal: str | None = None,
) -> CheckReport:
    """Judge another code's eigenvalues against certified ones.

    `values` is a path, a list or array of numbers or of (index, value) rows, or a dict from index
    to value or from name to column. `k` gives the indices of values that have none, or else picks rows.

    A value v passes if |v − λ| ≤ max(rtol · |λ|, atol). A tolerance that is not given is 0, and
    rtol is 1e-10 if neither is. Each verdict and count of correct digits is proved. No ball can prove
    an equality, so an error that is proved equal to the tolerance to 100 digits passes, with a note.

    The last four arguments settle what a file leaves open. Columns are named, or numbered from 1;
    `index_column="none"` says that there is none, and `decimal` is "point" or "comma".
    """
    problem = as_problem(problem)
    index_base = check_index_base(index_base)
    relative = _tolerance(DEFAULT_RTOL if rtol is None and atol is None else rtol, "rtol")
    absolute = _tolerance(atol, "atol")
    if not (relative.value or absolute.value):
        raise InputError("rtol or atol must be above 0, since no computation proves that a value is exact")
    if decimal not in tuple(_DECIMAL_MARKS):
        raise InputError(f"decimal must be 'point' or 'comma', not {decimal!r:.40}")
    indices = None if k is None else _indices_in_order(k, index_base)
    choices = Choices(_choices(column), index_column, _choices(error_column), indices, index_base)

    grid = read_source(values, _DECIMAL_MARKS[decimal])
    try:
        columns = find_columns(grid, choices)
    except InputError as error:
        raise InputError(f"{values_name(values)}: {error}") from None

    tolerance, reference = Tolerance(relative.exact, absolute.exact), Reference(problem)
    verdicts = decide((entry for found in columns for entry in found.entries), tolerance, reference)
    checked = tuple(
        CheckedColumn(
            found.name,
            tuple(_row(entry, verdicts.get(entry), reference, index_base) for entry in found.entries),
            tuple(diagnose(found, verdicts, reference, tolerance.rtol, index_base)),
        )
        for found in columns
    )
    return CheckReport(problem, checked, str(relative), str(absolute), index_base, tuple(grid.notes))


def assert_eigenvalues(problem: Problem | str | os.PathLike[str], values: Any, **options: Any) -> None:
    """Raise AssertionError, with the faulty rows and their diagnosis, unless `check` finds no fault.

    The options are those of `check`.
    """
    __tracebackhide__ = True  # pytest then points at the caller's line
    report = check(problem, values, **options)
    if not report.ok:
        raise AssertionError(f"the eigenvalues are at fault\n\n{faults(report)}")


def _tolerance(given: Any, name: str) -> Numeral:
    if given is None:
        given = 0
    number = read_number(tidy(given).strip()) if isinstance(given, str) else from_object(given)
    if not isinstance(number, Numeral) or number.value < 0:
        raise InputError(f"{name} must be a number such as 1e-10, and not negative, but is {given!r:.40}")
    if 0 < number.exact < Fraction(1, 10**MAX_DIGITS):
        raise InputError(f"{name} must be at least 1e-{MAX_DIGITS}, the most digits that mpsl computes")
    return number


def _indices_in_order(k: Indices, index_base: int) -> list[int]:
    """Return the indices as listed, since the values are paired with them."""
    parts: Iterable[Indices] = [k]
    if isinstance(k, str):
        parts = k.split(",")
    elif isinstance(k, Iterable) and getattr(k, "ndim", 1) != 0:
        parts = k
    found: list[int] = []
    for part in parts:
        found += parse_indices(part, index_base)
        if len(found) > MAX_INDEX:
            raise InputError(f"k names more than {MAX_INDEX} indices")
    return found or parse_indices([])


def _choices(given: Choice | Sequence[Choice] | None) -> list[Choice]:
    if given is None:
        return []
    return list(given) if isinstance(given, Sequence) and not isinstance(given, str) else [given]


def _past_the_last(value: Numeral, continuum: Continuum | None, subject: str) -> str:
    """Say why a value is wrong whose index has no eigenvalue."""
    if continuum is None:
        return "no such eigenvalue: there is one for each point mass"
    if continuum.complete_below is None:
        return f"no such eigenvalue: the count below the continuum is {continuum.count}"
    if Fraction(continuum.complete_below) <= value.exact < Fraction(continuum.start.upper):
        raise CertificationError(f"{subject} is undecided: the value is too close to the continuum")
    return f"not this eigenvalue, which could lie only between {continuum.complete_below} and the continuum"


def _row(entry: Entry, verdict: Verdict | None, reference: Reference, index_base: int) -> CheckedRow:
    k = entry.k - 1 + index_base
    if isinstance(entry.value, Blank):
        found = f"{entry.value.text} is not a finite real number" if entry.value.text else "the cell is empty"
        return CheckedRow(k, ok=False, note=f"{entry.place}: {found}")
    if verdict is None and entry.k:
        reason = _past_the_last(entry.value, reference.continuum, f"{entry.place}: the verdict at k = {k}")
        return CheckedRow(k, ok=False, value=str(entry.value), note=reason)
    if verdict is None:
        return CheckedRow(k, ok=False, value=str(entry.value), note="no eigenvalue has the index 0")
    if verdict.ok is None and not verdict.is_tie:
        raise CertificationError(
            f"{entry.place}: the verdict at k = {k} needs more than {MAX_DIGITS} digits; loosen the tolerance"
        )
    ok = bool(verdict.ok) or verdict.is_tie
    note = "the error equals the tolerance to 100 digits" if verdict.is_tie else None
    if verdict.is_zero:
        note = "lambda is zero, so decimal places are counted" + ("" if ok else "; only --atol applies")
    shown_digits = max(16, entry.value.digits + 2)
    return CheckedRow(
        k,
        ok,
        str(entry.value),
        verdict.correct_digits,
        verdict.digits_are_least,
        two_digits_up(verdict.error),
        None if entry.claimed_error is None else two_digits_up(entry.claimed_error),
        replace(verdict.eigenvalue, digits=min(shown_digits, verdict.eigenvalue.digits or shown_digits)),
        note,
    )
