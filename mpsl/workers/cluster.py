"""Running tasks on a Dask cluster, which may die, or have another mpsl or none."""

import pickle
import warnings
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor
from typing import Any, TypeVar

from mpsl.errors import InputError
from mpsl.version import __version__
from mpsl.workers.executors import map_on_executor

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_SECONDS_TO_CONNECT = 5
_SECONDS_TO_FETCH = 120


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
        with warnings.catch_warnings(action="ignore"):  # `_check_versions` says what matters
            client = Client(scheduler, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except Exception as error:  # another version of Dask fails in many ways
        raise InputError(f"cannot reach a Dask scheduler at {scheduler:.200}: {error!s:.300}") from None
    with client:
        yield from map_on_client(function, tasks, client, workers)


def map_on_client(
    function: Callable[[Task], Answer], tasks: Iterable[Task], client: Any, workers: int
) -> Generator[tuple[Task, Answer | Exception], None, None]:
    try:
        versions, threads = client.get_versions(), sum(client.nthreads().values())
    except Exception as error:
        raise InputError(f"the Dask scheduler does not answer: {error!s:.300}") from None
    _check_versions(versions)
    executor = _Submitter(client)
    yield from map_on_executor(
        function, tasks, executor, max(workers, threads), lambda: client.status == "running"
    )


def _check_versions(versions: dict[str, Any]) -> None:
    def essentials(report: dict[str, Any]) -> str:
        python = ".".join(str(report["packages"]["python"]).split(".")[:2])
        return f"Python {python} and distributed {report['packages']['distributed']}"

    own = essentials(versions["client"])
    for name, report in {"the scheduler": versions["scheduler"], **versions["workers"]}.items():
        if essentials(report) != own:
            raise InputError(f"{name} has {essentials(report)}, but this process has {own}; install the same")


def run_task(version: str, call: bytes) -> Any:
    """Run on a worker. Its name and place stay, so that any version of mpsl can report a mismatch."""
    if version != __version__:
        return InputError(
            f"a worker has mpsl {__version__}, not {version}; install the same on every machine"
        )
    function, task = pickle.loads(call)
    return function(task)


class _Call:
    """Loading its pickle runs the task. So the scheduler sees only bytes, and needs no mpsl."""

    def __init__(self, function: Callable[[Any], Any], task: Any) -> None:
        self._call = pickle.dumps((function, task))

    def __reduce__(self) -> tuple[Any, ...]:
        return run_task, (__version__, self._call)


class _Submitter(Executor):
    """Dask's own executor never completes a future whose result could not be fetched."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def submit(self, function: Any, /, *tasks: Any, **_: Any) -> Any:
        return _Pending(self._client.submit(pickle.loads, pickle.dumps(_Call(function, *tasks)), pure=False))


class _Pending:
    def __init__(self, future: Any) -> None:
        self._future, self.cancel = future, future.cancel

    def add_done_callback(self, callback: Callable[["_Pending"], None]) -> None:
        self._future.add_done_callback(lambda _: callback(self))

    def result(self) -> Any:
        try:
            return self._future.result(timeout=_SECONDS_TO_FETCH)
        except ModuleNotFoundError as error:
            return InputError(
                f"a worker lacks {error.name or 'a module'}; install the same mpsl on every machine"
            )
