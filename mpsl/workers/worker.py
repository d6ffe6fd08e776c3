"""One worker process, which may die at any moment and never outlives its parent."""

import math
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from typing import Any

from flint import ctx

from mpsl.arithmetic.precision import working_precision

_SECONDS_BETWEEN_CHECKS = 0.1


class WorkerDied(Exception):
    """The message gives the signal or the exit status."""


class Worker:
    """A process that runs `serve` on its end of a pipe. It can be started again after it died.

    A worker that runs `foreign` code may start processes of its own. On POSIX they end when it does.
    """

    connection: Connection

    def __init__(self, serve: Callable[[Connection], None], *, foreign: bool = False) -> None:
        self._serve = serve
        self._foreign = foreign
        self._process: Any = None

    @property
    def is_alive(self) -> bool:
        return self._process is not None and self._process.is_alive()

    def send(self, message: object) -> None:
        with suppress(OSError):  # it has just died, which `receive` will report
            self.connection.send(message)

    def receive(self, seconds: float = math.inf) -> Any:
        """Return the next message. If none comes, stop the worker and raise WorkerDied or TimeoutError."""
        deadline = time.monotonic() + seconds
        with suppress(EOFError, OSError):
            # A child of the worker may keep the pipe open, so the pipe alone does not show a death.
            while self.is_alive and time.monotonic() < deadline:
                if self.connection.poll(_SECONDS_BETWEEN_CHECKS):
                    return self.connection.recv()
            if self.connection.poll():
                return self.connection.recv()
        # A process closes its pipe a moment before it has an exit status.
        while self.is_alive and time.monotonic() < deadline:
            time.sleep(_SECONDS_BETWEEN_CHECKS / 10)
        code = self._process.exitcode
        self.stop()
        raise TimeoutError if code is None else WorkerDied(_cause_of_death(code))

    def start(self) -> None:
        self.stop()
        method = start_method()
        context: Any = multiprocessing.get_context(method)
        self.connection, far_end = context.Pipe()
        arguments = (self._serve, far_end, self._foreign)
        process = context.Process(target=_main, args=arguments, daemon=not self._foreign)
        # That leaves FLINT no threads. A forked child would wait for them, and only its parent has them.
        with far_end, _interrupt_deferred(method), working_precision(ctx.prec):
            process.start()
            self._process = process

    def stop(self) -> None:
        if self._process is None:
            return
        self._process.kill()
        if self._foreign and sys.platform != "win32":
            with suppress(OSError):  # it has not made its group yet
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.join()
        self.connection.close()
        self._process = None


def start_method() -> str:
    """Return the program's choice or the platform's default, without fixing it for the program."""
    return multiprocessing.get_start_method(allow_none=True) or multiprocessing.get_all_start_methods()[0]


def _cause_of_death(code: int) -> str:
    if code >= 0:
        return f"exit status {code}"
    name = next((known.name for known in signal.Signals if known == -code), None)
    return f"signal {-code}, {name}" if name else f"signal {-code}"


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


def _main(serve: Callable[[Connection], None], connection: Connection, foreign: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C too, and ends its workers
    if foreign and sys.platform != "win32":
        _lead_a_guarded_group(connection)
    else:
        threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        serve(connection)


def _lead_a_guarded_group(connection: Connection) -> None:
    """Make a process group that is killed when the parent ends.

    The guard is a process, since a thread never runs while C code holds the interpreter's lock.
    """
    os.setsid()
    if os.fork() == 0:
        try:
            connection.close()
            _wait_for_parent()
        finally:
            os.killpg(0, signal.SIGKILL)


def _exit_with_parent() -> None:
    _wait_for_parent()
    os._exit(1)


def _wait_for_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
