"""A pool of worker processes in which a death fails only the task of the worker that died.

Each worker has a pipe of its own, so it is always known which task was lost. The usual pools share one
queue among their workers, and none of them gives that guarantee:

- `ProcessPoolExecutor` and loky 3.7 fail every pending task when one worker dies.
- pebble 5.2 fails all later tasks if a worker is killed while no task runs. If a task ends its process
  with exit status 0, as Fortran's STOP does, its answer never comes.
"""

import contextvars
from collections.abc import Callable, Generator, Iterable
from functools import partial
from itertools import cycle
from multiprocessing.connection import Connection, wait
from typing import TypeVar

from mpsl.errors import CertificationError
from mpsl.workers.worker import Worker, WorkerDied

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
    running: dict[Worker, Task] = {}

    def give(worker: Worker, task: Task) -> None:
        running[worker] = task
        if not worker.is_alive:
            worker.start()
        worker.send(task)

    def take(worker: Worker) -> tuple[Task, Answer | Exception]:
        try:
            return running[worker], worker.receive()
        except WorkerDied as cause:
            return running[worker], CertificationError(f"its worker process died ({cause})")

    try:
        for task in tasks:
            if len(running) < jobs:
                give(Worker(partial(_serve, function)), task)
            else:
                worker = _first_to_finish(list(running))
                finished = take(worker)
                give(worker, task)  # first, so that it computes while the caller stores the answer
                yield finished
        while running:
            worker = _first_to_finish(list(running))
            yield take(worker)
            worker.stop()
            del running[worker]
    finally:
        for worker in running:
            worker.stop()


def _first_to_finish(workers: list[Worker]) -> Worker:
    groups = [workers[i : i + _MOST_HANDLES] for i in range(0, len(workers), _MOST_HANDLES)]
    for group in cycle(groups):
        if ready := wait([worker.connection for worker in group], _SECONDS_A_GROUP if groups[1:] else None):
            break
    return next(worker for worker in workers if worker.connection in ready)


def _serve(function: Callable[[Task], Answer], connection: Connection) -> None:
    while True:
        # In an empty context, a forked worker does not draw progress bars over its parent's.
        connection.send(contextvars.Context().run(function, connection.recv()))
