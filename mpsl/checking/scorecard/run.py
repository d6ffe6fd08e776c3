"""`scorecard`: a whole solver, or a file of its results, against many problems."""

import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from mpsl.checking.check_columns import Standard
from mpsl.checking.columns import find_columns
from mpsl.checking.correct_digits import Reference
from mpsl.checking.entries import Choices, Column
from mpsl.checking.scorecard.report import Score, Scorecard
from mpsl.equation.ends.principal import kind_of
from mpsl.equation.equation import Equation
from mpsl.errors import CertificationError, InputError
from mpsl.messages import about, suggestion
from mpsl.number_files.grid import Grid
from mpsl.number_files.sources import read_source
from mpsl.output.progress import track
from mpsl.problem.named_problems import ALL_NAMES, NAMED_PROBLEMS, catalogue_name
from mpsl.problem.problem import Problem, as_problem, equation_of
from mpsl.request import Indices, parse_indices
from mpsl.shooting.charts.system import is_smooth
from mpsl.tables.table import reference_path, reference_table

Source = Problem | str | os.PathLike[str]

KINDS = (
    "regular",
    "weakly regular",
    "limit-circle",
    "singular",
    "limit-point",
    "infinite",
    "coupled",
    "deltas",
    "weights",
)


def scorecard(
    solver: Callable[[Any, list[int]], Any],
    problems: Source | Iterable[Source] | Mapping[str, Source] | None = None,
    k: Indices = (1, 2, 10),
    *,
    rtol: Any = None,
    atol: Any = None,
    tables: bool = True,
) -> Scorecard:
    """Run a solver on each problem, by default the catalogue, and judge its eigenvalues as `check` does.

    `solver(problem, k)` gets `Problem.approx()` and a list of those indices that have an eigenvalue,
    counted from 1, and returns a value for each. It declines a problem by raising NotImplementedError.
    No exception of the solver ends the run. `tables=False` computes what the shipped tables would give.
    """
    if not callable(solver):
        raise InputError("the solver must be a function of a problem and a list of indices")
    standard, indices = Standard.of(rtol, atol, 1), parse_indices(k)
    named = _named(NAMED_PROBLEMS.keys() if problems is None else problems)
    if not named:
        raise InputError("no problem is given")
    scores = [
        score
        for name, problem in track(named, "problems")
        for score in _run(solver, _blank(name, problem), problem, indices, standard, tables)
    ]
    return _card(scores, standard, [])


def score_groups(
    groups: list[tuple[str, Grid]], choices: Choices, standard: Standard, notes: list[str]
) -> Scorecard:
    """Judge the rows of each problem that a file names. All of it is read before any is judged."""
    read = []
    for name, grid in groups:
        if catalogue_name(name) is None:
            close = suggestion(name.lower(), ALL_NAMES) or "; `mpsl problems` lists the names"
            raise InputError(f"{grid.places[0]}: no problem of the catalogue is called {name!r:.40}{close}")
        with about(name):
            read.append((name, Problem.load(name), find_columns(grid, choices)))
    scores = []
    for name, problem, columns in track(read, "problems"):
        scores += _judged(_blank(name, problem), columns, standard, _reference(problem, True), named=True)
    return _card(scores, standard, notes)


def _named(problems: Source | Iterable[Source] | Mapping[str, Source]) -> list[tuple[str, Problem]]:
    if isinstance(problems, Mapping):
        return [(str(name), as_problem(source)) for name, source in problems.items()]
    several = problems if isinstance(problems, Iterable) and not isinstance(problems, str) else [problems]
    loaded = list(map(as_problem, several))
    return [
        (problem.name if problem.name and _is_as_named(problem) else str(problem), problem)
        for problem in loaded
    ]


def _is_as_named(problem: Problem) -> bool:
    name = catalogue_name(problem.name or "")
    return name is None or Problem.load(name) == problem


def _reference(problem: Problem, tables: bool) -> Reference:
    name = catalogue_name(problem.name or "")
    table = reference_table(name) if tables and name and reference_path(name) else None
    return Reference(problem, table if table is not None and table.problem == problem else None)


def _run(
    solver: Callable[[Any, list[int]], Any],
    blank: Score,
    problem: Problem,
    indices: list[int],
    standard: Standard,
    tables: bool,
) -> list[Score]:
    reference = _reference(problem, tables)
    try:
        reference.prove(indices)
    except (CertificationError, InputError) as error:
        return [replace(blank, status="undecided", note=str(error))]
    if not (indices := [k for k in indices if k in reference.balls]):
        return [replace(blank, note=reference.explanation())]
    approx, start = problem.approx(), time.perf_counter()
    try:
        values = solver(approx, list(indices))
        values = list(values) if isinstance(values, Iterator) else values
    except NotImplementedError as error:
        return [replace(blank, status="declined", note=f"{error!s:.200}" or None)]
    except (Exception, SystemExit) as error:
        note = f"{type(error).__name__}: {error!s:.200}"
        return [replace(blank, status="error", seconds=time.perf_counter() - start, note=note)]
    blank = replace(blank, seconds=time.perf_counter() - start)
    try:
        if values is None or isinstance(values, str | os.PathLike):
            raise InputError(f"it returned {values!r:.40}")
        columns = find_columns(read_source(values, None), Choices(k=indices))
    except InputError as error:
        return [replace(blank, status="error", note=f"not a value for each index: {error}")]
    return _judged(blank, columns, standard, reference, named=len(columns) > 1)


def _judged(
    blank: Score, columns: list[Column], standard: Standard, reference: Reference, named: bool
) -> list[Score]:
    try:
        checked = standard.judge(columns, reference)
    except CertificationError as error:
        return [replace(blank, status="undecided", note=str(error))]
    return [
        replace(
            blank,
            status="passed" if c.ok else "failed",
            rows=c.rows,
            diagnoses=c.diagnoses,
            code=c.name if named else None,
        )
        for c in checked
    ]


def _blank(name: str, problem: Problem) -> Score:
    return Score(name, _kind(equation_of(problem)), "empty")


def _kind(equation: Equation) -> str:
    """Return the last of KINDS that applies."""
    first, last = equation.pieces[0], equation.pieces[-1]
    found = {kind_of(end.tail) for end in equation.open_ends if end}
    applies = {
        "weakly regular": not (is_smooth(first, first.left) and is_smooth(last, last.right)),
        "infinite": None in (equation.end_point(0), equation.end_point(1)),
        "coupled": equation.coupling is not None,
        "deltas": bool(equation.jumps),
        "weights": any(piece.w_sign < 1 for piece in equation.pieces),
    }
    return max(("regular", *found, *filter(applies.get, applies)), key=KINDS.index)


def _card(scores: list[Score], standard: Standard, notes: list[str]) -> Scorecard:
    grouped = sorted(scores, key=lambda score: KINDS.index(score.kind))
    return Scorecard(tuple(grouped), str(standard.rtol), str(standard.atol), tuple(notes))
