"""`check` and `assert_eigenvalues`: from a problem and another code's values to a report."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

from mpsl.checking.check_columns import Standard
from mpsl.checking.correct_digits import Reference
from mpsl.checking.entries import Choice, Choices
from mpsl.checking.groups import by_problem
from mpsl.checking.reader import Reader, refuse_shortfall
from mpsl.checking.report import CheckReport
from mpsl.checking.scorecard.report import Scorecard
from mpsl.checking.scorecard.run import score_groups
from mpsl.errors import InputError
from mpsl.messages import about
from mpsl.number_files.decoding import StandardInput
from mpsl.number_files.sources import values_name
from mpsl.problem.problem import Problem, as_problem, equation_of
from mpsl.request import MAX_INDICES, Indices, check_index_base, parse_indices
from mpsl.shooting.spectrum import remarks


def check(
    problem: Problem | str | os.PathLike[str] | None = None,
    values: Any = None,
    *,
    k: Indices | None = None,
    rtol: Any = None,
    atol: Any = None,
    index_base: int = 1,
    column: Choice | Sequence[Choice] | None = None,
    index_column: Choice | None = None,
    error_column: Choice | Sequence[Choice] | None = None,
    decimal: str | None = None,
    skip: Indices | None = None,
    sheet: str | None = None,
    pattern: str | None = None,
    N: int | None = None,
) -> CheckReport | Scorecard:
    """Judge another code's eigenvalues against certified ones.

    `values` is a path, a list or array of numbers or of (index, value) rows, or a dict from index
    to value or from name to column. `k` gives the indices of values that have none, or else picks rows.

    A value v passes if |v − λ| ≤ max(rtol · |λ|, atol). A tolerance that is not given is 0, and
    rtol is 1e-10 if neither is. Each verdict and count of correct digits is proved. No ball can prove
    an equality, so an error that is proved equal to the tolerance to 100 digits passes, with a note.

    The arguments from `column` to `pattern` settle what a file leaves open. Columns are named, or
    numbered from 1; `index_column="none"` says that there is none, and `decimal` is "point" or "comma".
    `skip` gives the numbers of lines that are no rows, and `sheet` the name of a worksheet. A `pattern`
    such as "index {k} is {value}" reads any log: each match is a row, and all other text is ignored.

    With `N`, the values are stages of the Galerkin method at that size, and are judged against the
    proved ones; see docs/stages.md.

    Without a problem, a column "problem" of catalogue names gives each row its own, and the result
    is a scorecard. Failing that, the problem is `Problem()`.
    """
    stated = None if problem is None else as_problem(problem)
    standard = Standard.of(rtol, atol, check_index_base(index_base))
    reader = Reader.of(decimal, skip, sheet, pattern)
    if values is None:
        raise InputError("no values are given")
    indices = None if k is None else _indices_in_order(k, index_base)
    choices = Choices(_choices(column), index_column, _choices(error_column), indices, index_base)
    if isinstance(values, str) and values == "-":
        values = StandardInput(values)
    problem = Problem() if stated is None else stated
    if N is not None:
        from mpsl.checking.stages.check import check_stages  # which loads numpy

        return check_stages(problem, values, N, standard, choices, reader.columns_and_notes)
    grid = reader.grid(values, choices)
    with about(values_name(values)):
        if stated is None and (groups := by_problem(grid)):
            if indices is None:
                refuse_shortfall(grid, len(grid.rows))
            return score_groups(groups, choices, standard, grid.notes)
    columns = reader.columns(values, grid, choices, equation_of(problem).eigenvalue.name)
    checked = standard.judge(columns, Reference(problem))
    if grid.may_start_with_header and not checked[0].rows[0].ok:
        raise InputError(
            f"{values_name(values)}: the 0 on line 1 may be the header that pandas writes, or a wrong "
            "eigenvalue; give --skip 1 if it is the header, or write 0.0"
        )
    grid.notes += remarks(equation_of(problem), None)
    return CheckReport(
        problem, checked, str(standard.rtol), str(standard.atol), index_base, tuple(grid.notes)
    )


def assert_eigenvalues(problem: Problem | str | os.PathLike[str] | None, values: Any, **options: Any) -> None:
    """Raise AssertionError, with the faulty rows and their diagnosis, unless `check` finds no fault.

    The options are those of `check`.
    """
    __tracebackhide__ = True  # pytest then points at the caller's line
    report = check(problem, values, **options)
    if not report.ok:
        shown = report.render() if isinstance(report, Scorecard) else report._faults()
        raise AssertionError(f"the values are at fault\n\n{shown}")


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
        if len(found) > MAX_INDICES:
            raise InputError(f"k names more than {MAX_INDICES} indices")
    return found or parse_indices([])


def _choices(given: Choice | Sequence[Choice] | None) -> list[Choice]:
    if given is None:
        return []
    return list(given) if isinstance(given, Sequence) and not isinstance(given, str) else [given]
