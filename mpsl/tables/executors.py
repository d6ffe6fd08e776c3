"""Running tasks on any `concurrent.futures.Executor`, a Dask cluster's among them."""

import queue
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future
from typing import TypeVar

from mpsl.errors import CertificationError, InputError

Task = TypeVar("Task")
Answer = TypeVar("Answer")

# An executor does not say how many workers it has. This many tasks keep a machine busy.
_LEAST_IN_FLIGHT = 64
_SECONDS_TO_CONNECT = 5


def map_on_executor(
    function: Callable[[Task], Answer], tasks: Iterable[Task], executor: Executor, workers: int
) -> Generator[tuple[Task, Answer | Exception], None, None]:
    """Yield each task with its answer as it finishes, or with an error if the executor lost it.

    Only a bounded number of tasks is submitted at a time, so memory does not grow with their count.
    """
    in_flight: dict[Future[Answer], Task] = {}
    finished: queue.SimpleQueue[Future[Answer]] = queue.SimpleQueue()

    def collect() -> tuple[Task, Answer | Exception]:
        future = finished.get()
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
            future.cancel()


def map_on_dask(
    function: Callable[[Task], Answer], tasks: Iterable[Task], scheduler: str, workers: int
) -> Generator[tuple[Task, Answer | Exception], None, None]:
    """Do as `map_on_executor` on the cluster whose scheduler has this address."""
    try:
        from distributed import Client
        from distributed.comm import get_address_host
    except ImportError:
        raise InputError(
            "a scheduler needs Dask distributed, which is mpsl's cluster extra: "
            'run `pip install distributed`, or `pip install ".[cluster]"` in the mpsl folder'
        ) from None
    if not isinstance(scheduler, str) or not scheduler.strip():  # Dask would start a cluster of its own
        raise InputError("the scheduler must be an address, such as tcp://127.0.0.1:8786")
    try:
        get_address_host(scheduler)  # a Client with a malformed address hangs when it is collected
        client = Client(scheduler, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler:.200}: {error}") from None
    with client:
        threads = sum(client.nthreads().values())
        yield from map_on_executor(function, tasks, client.get_executor(pure=False), max(workers, threads))


def _lost(error: Exception) -> CertificationError:
    return CertificationError(f"the executor lost it ({type(error).__name__}: {error})")
