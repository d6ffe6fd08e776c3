"""`scorecard`: a whole solver, or a file of its results, against many problems."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from mpsl.checking.check_columns import Standard
from mpsl.checking.columns import find_columns
from mpsl.checking.correct_digits import Reference
from mpsl.checking.entries import Choices, Column
from mpsl.checking.scorecard.attempt import Attempt, Solver, Task, attempts, check_timeout
from mpsl.checking.scorecard.baseline import comparable_baseline, compared, fingerprint
from mpsl.checking.scorecard.kinds import KINDS, check_kinds, problem_kind
from mpsl.checking.scorecard.report import Score, Scorecard
from mpsl.errors import CertificationError, InputError
from mpsl.messages import about, suggestion
from mpsl.number_files.grid import Grid
from mpsl.output.progress import track
from mpsl.problem.catalogue import CATALOGUE_KINDS
from mpsl.problem.named_problems import ALL_NAMES, NAMED_PROBLEMS, catalogue_name
from mpsl.problem.problem import Problem, as_problem
from mpsl.request import Indices, parse_indices
from mpsl.tables.table import reference_path, reference_table

Source = Problem | str | os.PathLike[str]
Sources = Source | Iterable[Source] | Mapping[str, Source]


def scorecard(
    solver: Solver,
    problems: Sources | None = None,
    k: Indices = (1, 2, 10),
    *,
    rtol: Any = None,
    atol: Any = None,
    tables: bool = True,
    kinds: str | Iterable[str] | None = None,
    timeout: float | None = None,
    baseline: Scorecard | dict[str, Any] | str | os.PathLike[str] | None = None,
) -> Scorecard:
    """Run a solver on each problem, by default the catalogue, and judge its eigenvalues as `check` does.

    `solver(problem, k)` gets `Problem.approx()` and a list of those indices that have an eigenvalue,
    counted from 1, and returns a value for each. It declines a problem by raising NotImplementedError.
    No exception of the solver ends the run. `tables=False` computes what the shipped tables would give.

    `kinds` keeps only problems of those kinds, which `mpsl.problems()` shows. With a `timeout` in seconds
    for each problem, the solver runs in another process, where it may also hang or crash. With a
    `baseline`, which is an earlier card, its dict or the file that its `save` wrote, the card is true unless
    a problem did worse than there.
    """
    if not callable(solver):
        raise InputError("the solver must be a function of a problem and a list of indices")
    standard, indices = Standard.of(rtol, atol, 1), parse_indices(k)
    kinds, timeout = check_kinds(kinds), check_timeout(timeout)
    cases = _cases(problems, kinds)
    planned = replace(_card([blank for blank, _ in cases], standard, []), k=tuple(indices))
    earlier = None if baseline is None else comparable_baseline(baseline, planned)
    with attempts(solver, timeout) as attempt:
        scores = [
            score
            for blank, problem in track(cases, "problems")
            for score in _run(attempt, blank, problem, indices, standard, tables)
        ]
    card = replace(planned, scores=_by_kind(scores))
    return card if earlier is None else compared(card, earlier, kinds)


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


def _cases(problems: Sources | None, kinds: Sequence[str]) -> list[tuple[Score, Problem]]:
    """Return each problem of those kinds, with a score that is yet to be filled in."""
    if problems is None:
        named = _named([name for name in NAMED_PROBLEMS if CATALOGUE_KINDS[name] in kinds])
    elif not (named := _named(problems)):
        raise InputError("no problem is given")
    cases = [(blank, problem) for name, problem in named if (blank := _blank(name, problem)).kind in kinds]
    if not cases:
        raise InputError(f"none of the problems is of the kind {' or '.join(kinds)}")
    return cases


def _named(problems: Sources) -> list[tuple[str, Problem]]:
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
    attempt: Callable[[Task], Attempt],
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
    made = attempt((problem, indices))
    blank = replace(blank, seconds=made.seconds)
    if made.status:
        return [replace(blank, status=made.status, note=made.note)]
    return _judged(blank, list(made.columns), standard, reference, named=len(made.columns) > 1)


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
    return Score(name, problem_kind(problem), "empty", fingerprint=fingerprint(problem))


def _by_kind(scores: list[Score]) -> tuple[Score, ...]:
    return tuple(sorted(scores, key=lambda score: KINDS.index(score.kind)))


def _card(scores: list[Score], standard: Standard, notes: list[str]) -> Scorecard:
    return Scorecard(_by_kind(scores), str(standard.rtol), str(standard.atol), tuple(notes))
