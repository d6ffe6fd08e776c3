"""Progress bars on standard error, shown only for long work in a terminal."""

import sys
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

_SECONDS_BEFORE_SHOWING = 1.0

_shown: ContextVar[bool] = ContextVar("progress shown", default=False)


@contextmanager
def show_progress() -> Iterator[None]:
    """Show progress bars for the mpsl calls inside this block."""
    token = _shown.set(True)
    try:
        yield
    finally:
        _shown.reset(token)


def track(items: Iterable[Item], label: str, total: int | None = None) -> Iterable[Item]:
    """Pass the items through, counting them on a bar if progress is being shown."""
    if not _shown.get():
        return items
    from tqdm import tqdm

    return tqdm(
        items,
        desc=label,
        total=len(items) if isinstance(items, Sized) else total,
        file=sys.stderr,
        delay=_SECONDS_BEFORE_SHOWING,
        leave=False,
        bar_format="{desc} {bar} {n_fmt}/{total_fmt} [{elapsed}<{remaining}]",
    )
