"""FLINT's process-wide context, borrowed and given back."""

import math
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

_lock = threading.RLock()


def _renew_lock() -> None:
    # A forked child would otherwise wait for a thread that only its parent has.
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


@contextmanager
def working_precision(bits: int, terms: int | None = None) -> Iterator[None]:
    """Compute with `bits` bits, and series of `terms` terms if given.

    The context is shared by all threads, so they take turns. Never yield, or wait for another
    thread, inside this block.
    """
    with _lock:
        saved = ctx.prec, ctx.cap, ctx.threads
        try:
            ctx.prec = bits
            if terms is not None:
                ctx.cap = terms
            if saved[2] != 1:
                ctx.threads = 1
            yield
        finally:
            ctx.prec, ctx.cap = saved[:2]
            if saved[2] != 1:
                ctx.threads = saved[2]


def bits_for_digits(digits: float) -> int:
    return math.ceil(digits * math.log2(10))
