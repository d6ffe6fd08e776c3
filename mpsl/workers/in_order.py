"""A list of tasks whose answers are all needed, computed here or in worker processes."""

import pickle
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from typing import Any, TypeVar

from mpsl.errors import CertificationError, InputError, MpslError
from mpsl.request import whole_number

Task = TypeVar("Task")
Answer = TypeVar("Answer")

MAX_JOBS = 1024


def check_jobs(jobs: int) -> int:
    return whole_number(jobs, "jobs", 1, MAX_JOBS)


def answers_in_order(
    function: Callable[[Task], Answer],
    tasks: Sequence[Task],
    jobs: int,
    finished: Callable[[Task], object] = lambda task: None,
) -> list[Answer]:
    """Return the answer to each task. The first failure stops all the work, and is raised here.

    `function` may be a closure. Tasks and answers must pickle in the ordinary way.
    """
    answers: dict[int, Answer] = {}
    if check_jobs(jobs) == 1 or len(tasks) == 1:
        for place, task in enumerate(tasks):
            answers[place] = function(task)
            finished(task)
        return list(answers.values())

    from mpsl.workers.processes import map_in_processes

    with closing(
        map_in_processes(partial(_attempt, _for_workers(function)), enumerate(tasks), jobs)
    ) as found:
        for (place, task), answer in found:
            if isinstance(answer, Exception):
                raise answer
            answers[place] = answer
            finished(task)
    return [answers[place] for place in range(len(tasks))]


def bare_error(error: Exception) -> MpslError:
    """Return an error of mpsl that pickles, and holds no frames alive through a traceback."""
    if isinstance(error, MpslError):
        return type(error)(str(error))
    if isinstance(error, MemoryError):
        return CertificationError("out of memory")
    return CertificationError(f"a bug in mpsl stopped it ({type(error).__name__}: {error})")


def _for_workers(function: Callable[[Task], Answer]) -> Callable[[Task], Answer] | bytes:
    """A forked worker inherits the function. Any other gets it through cloudpickle."""
    import multiprocessing

    import cloudpickle

    from mpsl.workers.worker import start_method

    if multiprocessing.current_process().daemon:
        raise InputError("a worker of multiprocessing.Pool may not start processes of its own; use jobs=1")
    if start_method() == "fork":
        return function
    try:
        return cloudpickle.dumps(function)
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(
            f"your function cannot be sent to other processes ({cause:.200}); use jobs=1"
        ) from None


def _attempt(function: Callable[[Task], Answer] | bytes, numbered: tuple[int, Task]) -> Any:
    try:
        return (pickle.loads(function) if isinstance(function, bytes) else function)(numbered[1])
    except Exception as error:
        return bare_error(error)
