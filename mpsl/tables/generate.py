"""Writing the tables of a sweep. Workers only compute; the calling process does all the writing."""

import warnings
from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING

from mpsl.errors import InputError, MpslError
from mpsl.output.files import PathLike, clearing_leftovers, make_folder
from mpsl.output.progress import track
from mpsl.request import DEFAULT_DIGITS, Indices
from mpsl.sweeps.members import Member, Sources, Sweep, plan_sweep
from mpsl.tables.folder import EXPORT_SUFFIXES, DiskFullError, Files, Folder, Request
from mpsl.tables.outcomes import Outcome, Status, SweepReport
from mpsl.workers.in_order import bare_error, check_jobs

if TYPE_CHECKING:
    from concurrent.futures import Executor

# Applies a function to members, and yields each with its files or its error, in any order.
Answers = Generator[tuple[Member, Files | Exception], None, None]
Mapper = Callable[[Callable[[Member], Files | Exception], Iterable[Member]], Answers]


def write_tables(
    problems: Sources,
    out: PathLike,
    k: Indices | None = None,
    digits: int = DEFAULT_DIGITS,
    *,
    sweep: Mapping[str, object] | None = None,
    index_base: int = 1,
    export: str | None = None,
    overwrite: bool = False,
    jobs: int = 1,
    executor: "Executor | None" = None,
    scheduler: str | None = None,
) -> SweepReport:
    """Write a JSON table of the indices `k` (default: the first 50) for each problem, in the folder `out`.

    `problems` is one problem, several, or a mapping from file names without a suffix to problems.
    `sweep` maps parameters to lists of values, and every combination gets a table. `export` is "csv"
    or "latex" for a second file beside each table.

    A finished table is kept, so a rerun does only what is left. A file that holds something else is
    replaced only with `overwrite`. The work runs in `jobs` processes, or on any `executor`, or on the
    Dask `scheduler` at an address.

    A member that fails stops no other: it is listed in the report, and a RuntimeWarning says so.
    """
    request = Request.checked(k, digits, index_base, export)
    mapper = choose_mapper(jobs, executor, scheduler)
    report = write_sweep(plan_sweep(problems, sweep), out, request, mapper, overwrite=overwrite)
    if failures := report.failures:
        path, error = next(iter(failures.items()))
        message = f"{len(failures)} of {len(report.outcomes)} tables failed; {path.name}: {error}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return report


def write_sweep(
    sweep: Sweep,
    out: PathLike,
    request: Request,
    mapper: Mapper,
    *,
    overwrite: bool,
    on_failure: Callable[[Outcome], None] | None = None,
) -> SweepReport:
    """Keep what is finished and report what is in the way, and only then compute the rest."""
    folder = Folder(make_folder(out), request, overwrite)
    outcomes: dict[str, Outcome] = {}

    def record(member: Member, status: Status, error: MpslError | None = None) -> None:
        export = (
            folder.file(member, EXPORT_SUFFIXES[request.export]) if request.export and not error else None
        )
        outcomes[member.name] = Outcome(folder.file(member), status, error, export)
        if error and on_failure:
            on_failure(outcomes[member.name])

    def attempt(member: Member, step: Callable[[], Status | None]) -> None:
        try:
            if status := step():
                record(member, status)
        except DiskFullError:
            raise
        except MpslError as error:
            record(member, "failed", bare_error(error))

    with clearing_leftovers(folder.path):
        for member in track(sweep, "finished tables"):
            attempt(member, partial(_keep, folder, member))
        left = (member for member in sweep.slowest_first() if member.name not in outcomes)
        with closing(mapper(partial(_compute, request), left)) as answers:
            for member, answer in track(answers, "tables", len(sweep) - len(outcomes)):
                attempt(member, partial(_store, folder, member, answer))
    return SweepReport(tuple(outcomes[member.name] for member in sweep))


def choose_mapper(jobs: int, executor: "Executor | None", scheduler: str | None) -> Mapper:
    jobs = check_jobs(jobs)
    if executor is not None and scheduler is not None:
        raise InputError("give an executor or a scheduler, not both")
    if scheduler is not None:
        from mpsl.workers.cluster import map_on_dask

        return partial(map_on_dask, scheduler=scheduler, workers=jobs)
    if executor is not None:
        from mpsl.workers.executors import map_on_executor

        if not hasattr(executor, "submit") or isinstance(executor, type):
            raise InputError("executor must be an instance of concurrent.futures.Executor")
        client = getattr(executor, "_client", executor)  # a Dask Client, or the executor that one made
        if hasattr(client, "get_executor"):
            from mpsl.workers.cluster import map_on_client

            return partial(map_on_client, client=client, workers=jobs)
        return partial(map_on_executor, executor=executor, workers=jobs)
    if jobs > 1:
        from mpsl.workers.processes import map_in_processes

        return partial(map_in_processes, jobs=jobs)
    return lambda function, members: ((member, function(member)) for member in members)


def _keep(folder: Folder, member: Member) -> Status | None:
    return "kept" if folder.keep(member) else None


def _compute(request: Request, member: Member) -> Files | Exception:
    try:
        return request.compute(member)
    except Exception as error:
        return bare_error(error)


def _store(folder: Folder, member: Member, answer: Files | Exception) -> Status:
    if isinstance(answer, Exception):
        raise answer
    folder.store(member, answer)
    return "written"
