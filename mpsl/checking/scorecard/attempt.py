"""One call of the user's solver, in this process or in a worker that can be killed."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from decimal import Decimal
from functools import partial
from numbers import Real
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

from mpsl.checking.entries import Column
from mpsl.checking.reader import columns_of
from mpsl.checking.scorecard.report import Status
from mpsl.errors import InputError
from mpsl.problem.problem import Problem

if TYPE_CHECKING:
    from mpsl.problem.approx_problem import ApproxProblem

Solver = Callable[[Any, list[int]], Any]
Task = tuple[Problem, list[int]]

# The kill comes this much after the limit, so that a solver that ended in time can hand over its values.
_SECONDS_OF_GRACE = 0.25
_MOST_SECONDS = 10**9


class Attempt(NamedTuple):
    """The values that the solver gave, or else the `status` that says why there are none."""

    status: Status | None = None
    note: str | None = None
    seconds: float | None = None
    columns: tuple[Column, ...] = ()


def check_timeout(timeout: object) -> float | None:
    if timeout is None:
        return None
    if isinstance(timeout, Decimal) and timeout.is_finite():
        timeout = float(timeout)
    number: Any = timeout if isinstance(timeout, Real) and not isinstance(timeout, bool) else 0
    if not number > 0:
        raise InputError(f"timeout must be a number of seconds above 0, not {timeout!r:.40}")
    return float(min(number, _MOST_SECONDS))


@contextmanager
def attempts(solver: Solver, timeout: float | None) -> Iterator[Callable[[Task], Attempt]]:
    """Give a function that runs the solver on a problem and its indices. No fault of the solver escapes."""
    if timeout is None:
        yield lambda task: _prepare(solver, task)()
        return
    from mpsl.workers.timed import TimedWorker
    from mpsl.workers.worker import WorkerDied

    too_slow = Attempt("timeout", f"no answer within {timeout:g} s", timeout)

    def attempt(task: Task) -> Attempt:
        try:
            made = worker.call(task, timeout + _SECONDS_OF_GRACE)
        except TimeoutError:
            return too_slow
        except WorkerDied as cause:
            return Attempt("error", f"the solver ended its process ({cause})")
        return too_slow if (made.seconds or 0) > timeout else made

    with closing(TimedWorker(partial(_prepare, solver))) as worker:
        yield attempt


def _prepare(solver: Solver, task: Task) -> Callable[[], Attempt]:
    problem, indices = task
    return partial(_call, solver, problem.approx(), indices)


def _call(solver: Solver, problem: "ApproxProblem", indices: list[int]) -> Attempt:
    start = time.perf_counter()
    try:
        values = solver(problem, list(indices))
        values = list(values) if isinstance(values, Iterator) else values
    except NotImplementedError as error:
        return Attempt("declined", f"{error!s:.200}" or None)
    except (Exception, SystemExit) as error:
        return Attempt("error", f"{type(error).__name__}: {error!s:.200}", time.perf_counter() - start)
    seconds = time.perf_counter() - start
    try:
        if values is None or isinstance(values, str | PathLike):
            raise InputError(f"it returned {values!r:.40}")
        columns = columns_of(values, indices)
    except InputError as error:
        return Attempt("error", f"not a value for each index: {error}", seconds)
    return Attempt(seconds=seconds, columns=tuple(columns))
