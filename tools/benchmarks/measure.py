"""Measuring the time and the memory of some work."""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.work import Work


def timings(work: Work, seconds: float, clock: Callable[[], float] = time.perf_counter) -> list[float]:
    """Repeat the work with mpsl's caches empty, until it has taken that long in all."""
    times, total = [], 0.0
    caches = _caches()
    while total < seconds:
        for cached in caches:
            cached.cache_clear()
        start = clock()
        work()
        times.append(clock() - start)
        total += times[-1]
        caches = _caches() if len(times) == 1 else caches  # the first run may have loaded more modules
    return times


def cpu_seconds() -> float:
    """Return the CPU time of this process and of its finished children."""
    used = os.times()
    return time.process_time() + used.children_user + used.children_system


def own_peak_megabytes() -> float:
    # getrusage would report the parent's peak, which a child inherits.
    status = dict(
        line.split(":") for line in Path("/proc/self/status").read_text().splitlines() if "VmHWM" in line
    )
    return int(status["VmHWM"].split()[0]) / 1024


def _caches() -> list:
    modules = [module for name, module in sys.modules.items() if name.startswith("mpsl.")]
    return [
        member for module in modules for member in vars(module).values() if hasattr(member, "cache_clear")
    ]
