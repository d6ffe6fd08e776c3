"""A pool of worker processes that outlives the death of any of them.

When a worker of `ProcessPoolExecutor` dies, every pending task fails and nothing says which one was
to blame; and before Python 3.14 it cannot stop a running task on Ctrl-C.
"""

import contextvars
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import cycle
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from typing import Any, Generic, TypeVar

from flint import ctx

from mpsl.arithmetic.precision import working_precision
from mpsl.errors import CertificationError

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_MOST_HANDLES = 60  # one wait on Windows takes 63
_SECONDS_A_GROUP = 0.005


def map_in_processes(
    function: Callable[[Task], Answer], tasks: Iterable[Task], jobs: int
) -> Generator[tuple[Task, Answer | Exception], None, None]:
    """Yield each task with its answer as it finishes, or with an error if its worker died.

    `function` must not raise. Tasks are drawn only as workers fall free, and closing the generator
    ends the workers at once.
    """
    workers: list[_Worker[Task, Answer]] = []
    try:
        for task in tasks:
            if len(workers) < jobs:
                workers.append(_Worker(function))
                workers[-1].give(task)
            else:
                worker = _first_to_finish(workers)
                finished = worker.take()
                worker.give(task)  # first, so that it computes while the caller stores the answer
                yield finished
        while workers:
            worker = _first_to_finish(workers)
            yield worker.take()
            worker.stop()
            workers.remove(worker)
    finally:
        for worker in workers:
            worker.stop()


class _Worker(Generic[Task, Answer]):
    """One process with one task at a time. It is started when needed, and again after it died."""

    connection: Connection

    def __init__(self, function: Callable[[Task], Answer]) -> None:
        self._function = function
        self._process: Any = None

    def give(self, task: Task) -> None:
        if self._process is None or not self._process.is_alive():
            self.stop()
            self._start()
        self._task = task
        with suppress(OSError):  # it has just died, which `take` will report
            self.connection.send(task)

    def take(self) -> tuple[Task, Answer | Exception]:
        try:
            return self._task, self.connection.recv()
        except (EOFError, OSError):
            self._process.join()
            code = self._process.exitcode
            cause = f"signal {-code}" if code < 0 else f"exit status {code}"
            return self._task, CertificationError(f"its worker process died ({cause})")

    def stop(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self.connection.close()
            self._process = None

    def _start(self) -> None:
        # The program's choice or the platform's default, without fixing it for the program.
        method = (
            multiprocessing.get_start_method(allow_none=True) or multiprocessing.get_all_start_methods()[0]
        )
        context: Any = multiprocessing.get_context(method)
        self.connection, far_end = context.Pipe()
        process = context.Process(target=_serve, args=(self._function, far_end), daemon=True)
        # That leaves FLINT no threads. A forked child would wait for them, and only its parent has them.
        with far_end, _interrupt_deferred(method), working_precision(ctx.prec):
            process.start()
            self._process = process


def _first_to_finish(workers: list[_Worker[Task, Answer]]) -> _Worker[Task, Answer]:
    groups = [workers[i : i + _MOST_HANDLES] for i in range(0, len(workers), _MOST_HANDLES)]
    for group in cycle(groups):
        if ready := wait([worker.connection for worker in group], _SECONDS_A_GROUP if groups[1:] else None):
            break
    return next(worker for worker in workers if worker.connection in ready)


@contextmanager
def _interrupt_deferred(method: str) -> Iterator[None]:
    """Hold Ctrl-C back. A child inherits that, so it prints no traceback while it is still starting."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    if method != "fork":
        resource_tracker.ensure_running()  # its start would let the signal through again
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def _serve(function: Callable[[Task], Answer], connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C too, and ends its workers
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            # In an empty context, a forked worker does not draw progress bars over its parent's.
            connection.send(contextvars.Context().run(function, connection.recv()))


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
