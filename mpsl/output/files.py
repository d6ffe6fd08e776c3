"""Writing files so that each is either whole or absent, whenever the process stops."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mpsl.errors import InputError

PathLike = str | os.PathLike[str]

_PARTIAL = ".mpsl-{}.partial"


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
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except FileNotFoundError:
        raise InputError(f"the folder {folder} does not exist; create it first") from None
    except OSError as error:
        raise InputError(f"cannot write in the folder {folder}: {error.strerror}") from None


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Put `content` (text as UTF-8) at `path`, or raise InputError and change nothing."""
    target = Path(os.path.realpath(as_path(path)))
    partial = target.with_name(_PARTIAL.format(os.urandom(8).hex()))
    try:
        with open(partial, "xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(partial, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    finally:
        with suppress(OSError):
            partial.unlink()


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
