"""A user's function in a worker process, which is killed when a call takes too long."""

import multiprocessing
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from multiprocessing.connection import Connection
from types import ModuleType
from typing import Generic, TypeVar

from mpsl.errors import InputError
from mpsl.workers.worker import Worker, WorkerDied, start_method

Task = TypeVar("Task")
Answer = TypeVar("Answer")

# Does whatever should not be timed, and returns the call that should be. Neither may raise.
Prepare = Callable[[Task], Callable[[], Answer]]


class TimedWorker(Generic[Task, Answer]):
    """One process serves call after call, and a new one follows a kill or a crash.

    A forked worker inherits `prepare`. Any other gets it through cloudpickle, so that closures and
    functions typed in a notebook arrive too. Tasks and answers must pickle in the ordinary way.
    """

    def __init__(self, prepare: Prepare[Task, Answer]) -> None:
        if multiprocessing.current_process().daemon:
            raise InputError(
                "a timeout needs another process, which a worker of multiprocessing.Pool may not start; "
                "use concurrent.futures.ProcessPoolExecutor, or leave the timeout out"
            )
        self._is_forked = start_method() == "fork"
        self._worker = Worker(partial(_serve, prepare if self._is_forked else _packed(prepare)), foreign=True)

    def call(self, task: Task, seconds: float) -> Answer:
        """Return the answer, or raise TimeoutError or WorkerDied. The clock starts once all is prepared."""
        if not self._worker.is_alive:
            self._start()
        self._worker.send(task)
        self._worker.receive()
        return self._worker.receive(seconds)

    def close(self) -> None:
        self._worker.stop()

    def _start(self) -> None:
        with nullcontext() if self._is_forked else _main_script_hidden():
            self._worker.start()
        try:
            failure = self._worker.receive()
        except WorkerDied as cause:
            failure = f"the process died with {cause}"
        if failure:
            raise _cannot_travel(failure)


def _packed(prepare: Prepare[Task, Answer]) -> bytes:
    import cloudpickle

    try:
        return cloudpickle.dumps(prepare)
    except Exception as error:
        raise _cannot_travel(f"{type(error).__name__}: {error}") from None


def _cannot_travel(cause: str) -> InputError:
    return InputError(
        f"a timeout needs the function in another process, and it cannot be loaded there ({cause:.200}); "
        "create such objects inside the function, or leave the timeout out"
    )


@contextmanager
def _main_script_hidden() -> Iterator[None]:
    """Keep a spawned worker from running the user's script again. cloudpickle brings all that it needs."""
    script = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


def _serve(given: Prepare[Task, Answer] | bytes, connection: Connection) -> None:
    try:
        prepare = pickle.loads(given) if isinstance(given, bytes) else given
    except Exception as error:
        connection.send(f"{type(error).__name__}: {error}")
        return
    connection.send(None)  # no failure
    while True:
        call = prepare(connection.recv())
        connection.send("started")
        answer = call()
        for stream in (sys.stdout, sys.stderr):  # the process will end by a kill, which flushes nothing
            with suppress(AttributeError, ValueError, OSError):
                stream.flush()
        connection.send(answer)
