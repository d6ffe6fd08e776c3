"""Writing files so that each is either whole or absent, whenever the process stops."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mpsl.errors import InputError

PathLike = str | os.PathLike[str]

_PARTIAL, _LOCK = ".mpsl-{}.partial", ".mpsl-lock"
_SECONDS_BETWEEN_TRIES = 0.01


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in str(os.fspath(path)):
        raise InputError(f"expected the path of a file or folder, not {path!r:.40}")
    return Path(os.path.expanduser(path))


def source_name(path: PathLike) -> str:
    """Return what messages call a file that is read, where "-" is standard input."""
    return "standard input" if os.fspath(path) == "-" else os.fsdecode(path)


def make_folder(path: PathLike) -> Path:
    """Create the folder if need be, and raise InputError unless files can be written in it."""
    folder = as_path(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise InputError(f"{folder} is a file; name a folder") from None
    except OSError as error:
        raise InputError(f"cannot create the folder {folder}: {error.strerror}") from None
    _check_folder(folder)
    return folder


def check_writable(path: PathLike) -> Path:
    """Raise InputError unless a file can be written at `path`. Nothing is left behind."""
    target = as_path(path)
    try:
        if target.is_dir():
            raise InputError(f"{target} is a folder; name a file")
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror}") from None
    _check_folder(target.parent)
    return target


def _check_folder(folder: Path) -> None:
    probe = _partial_in(
        folder
    )  # not `tempfile`, which on Windows takes a refusal for a name in use, and retries
    try:
        probe.touch(exist_ok=False)
        probe.unlink(missing_ok=True)
    except FileNotFoundError:
        raise InputError(f"the folder {folder} does not exist; create it first") from None
    except OSError as error:
        raise InputError(f"cannot write in the folder {folder}: {error.strerror}") from None


def _partial_in(folder: Path) -> Path:
    return folder / _PARTIAL.format(os.urandom(8).hex())


def write_atomically(path: PathLike, content: str | bytes, *, replace: bool = True) -> None:
    """Put `content` (text as UTF-8) at `path`, or raise InputError and change nothing."""
    target = Path(os.path.realpath(as_path(path)))
    partial = _partial_in(target.parent)
    try:
        with open(partial, "xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        (os.replace if replace else _publish)(partial, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    finally:
        with suppress(OSError):
            partial.unlink()


def _publish(partial: Path, target: Path) -> None:
    """Give the file its name, unless another process has taken that."""
    try:
        os.link(partial, target)
    except OSError:
        if os.path.lexists(target):
            raise
        os.rename(partial, target)  # this file system has no links


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other runs of mpsl out of the folder. The system releases the lock if the process dies."""
    if sys.platform == "win32":
        while True:
            with suppress(FileExistsError, PermissionError):
                handle = os.open(folder / _LOCK, os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
                break
            _check_folder(folder)
            time.sleep(_SECONDS_BETWEEN_TRIES)
    else:
        import fcntl

        handle = os.open(folder, os.O_RDONLY)
        with suppress(OSError):  # some network file systems have no locks, but `_publish` still holds
            fcntl.flock(handle, fcntl.LOCK_EX)
    try:
        yield
    finally:
        os.close(handle)


@contextmanager
def clearing_leftovers(folder: Path) -> Iterator[None]:
    """Remove the partial files that a killed process left in the folder.

    They go at the end of the block, so that a process that is still alive has had time to finish its own.
    """
    leftovers = list(folder.glob(_PARTIAL.format("*")))
    yield
    for path in leftovers:
        with suppress(OSError):
            path.unlink()
