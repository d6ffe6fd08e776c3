"""Running tasks on any `concurrent.futures.Executor`."""

import queue
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future
from contextlib import suppress
from typing import TypeVar

from mpsl.errors import CertificationError

Task = TypeVar("Task")
Answer = TypeVar("Answer")

# An executor does not say how many workers it has. This many tasks keep a machine busy.
_LEAST_IN_FLIGHT = 64
_SECONDS_BETWEEN_CHECKS = 0.5


def map_on_executor(
    function: Callable[[Task], Answer],
    tasks: Iterable[Task],
    executor: Executor,
    workers: int,
    is_alive: Callable[[], bool] = lambda: True,
) -> Generator[tuple[Task, Answer | Exception], None, None]:
    """Yield each task with its answer as it finishes, or with an error if the executor lost it.

    Only a bounded number of tasks is submitted at a time, so memory does not grow with their count.
    """
    in_flight: dict[Future[Answer], Task] = {}
    finished: queue.SimpleQueue[Future[Answer]] = queue.SimpleQueue()

    def collect() -> tuple[Task, Answer | Exception]:
        future = None
        while future is None:
            try:
                future = finished.get(timeout=_SECONDS_BETWEEN_CHECKS)
            except queue.Empty:
                if not is_alive():
                    raise CertificationError(
                        "the scheduler is gone. Run again: finished tables are kept"
                    ) from None
        task = in_flight.pop(future)
        try:
            return task, future.result()
        except Exception as error:
            return task, _lost(error)

    try:
        for task in tasks:
            try:
                future = executor.submit(function, task)
            except Exception as error:
                yield task, _lost(error)
                continue
            in_flight[future] = task
            future.add_done_callback(finished.put)
            while len(in_flight) >= max(_LEAST_IN_FLIGHT, 2 * workers) or not finished.empty():
                yield collect()
        while in_flight:
            yield collect()
    finally:
        for future in in_flight:
            with suppress(Exception):  # an executor that is gone cannot be told
                future.cancel()


def _lost(error: Exception) -> CertificationError:
    return CertificationError(f"the executor lost it ({type(error).__name__}: {error})")
