"""Progress bars on standard error, shown only for long work in a terminal."""

import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Item = TypeVar("Item")

_SECONDS_BEFORE_SHOWING = 1.0
_SECONDS_BETWEEN_REDRAWS = 0.5

# The bars that are open, outermost first, or None if progress is not being shown.
_bars: ContextVar[list[Any] | None] = ContextVar("progress bars", default=None)


@contextmanager
def show_progress() -> Iterator[None]:
    """Show progress bars for the mpsl calls inside this block."""
    bars: list[Any] = []
    done = threading.Event()

    def redraw() -> None:  # so that a bar appears, and its clock runs, during one long step
        while not done.wait(_SECONDS_BETWEEN_REDRAWS):
            for bar in list(bars):
                bar.update(0)

    clock = threading.Thread(target=redraw, daemon=True)
    clock.start()
    token = _bars.set(bars)
    try:
        yield
    finally:
        _bars.reset(token)
        done.set()
        clock.join()
        for bar in reversed(bars):  # an exception's traceback keeps the loops, and so their bars, alive
            bar.close()


def track(items: Iterable[Item], label: str, total: int | None = None) -> Iterable[Item]:
    """Pass the items through, counting them on a bar if progress is being shown."""
    bars = _bars.get()
    if bars is None:
        return items
    return _counted(items, label, len(items) if isinstance(items, Sized) else total, bars)


@contextmanager
def tally(label: str, total: int | None = None) -> Iterator[Callable[[], object]]:
    """Give a function that counts one more step, of a `total` that need not be known."""
    bars = _bars.get()
    if bars is None:
        yield lambda: None
    else:
        with _bar(label, total, bars) as bar:
            yield bar.update


def _counted(items: Iterable[Item], label: str, total: int | None, bars: list[Any]) -> Iterator[Item]:
    with _bar(label, total, bars) as bar:
        for item in items:
            yield item
            bar.update()


@contextmanager
def _bar(label: str, total: int | None, bars: list[Any]) -> Iterator[Any]:
    from tqdm import tqdm

    with tqdm(
        desc=label,
        total=total,
        file=sys.stderr,
        delay=_SECONDS_BEFORE_SHOWING,
        miniters=0,
        smoothing=0,
        leave=False,
        bar_format="{desc} {n_fmt} [{elapsed}]"
        if total is None
        else "{desc} {bar:30} {n_fmt}/{total_fmt} [{elapsed}<{remaining}]",
    ) as bar:
        bars.append(bar)
        try:
            yield bar
        finally:
            bars[:] = [other for other in bars if other is not bar]
