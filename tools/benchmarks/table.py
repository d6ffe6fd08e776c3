"""The table of docs/performance.md: each row beside its baseline, in wall time."""

import math
import os
import platform
import statistics
import sys
import time
from decimal import Decimal
from importlib.metadata import distributions

import mpsl
from benchmarks.child import measured
from benchmarks.measure import timings
from benchmarks.rows import Row
from benchmarks.work import Work

PACKAGES = ("python-flint", "numpy", "mpmath", "pyslise")
SECONDS_PER_TURN = 1.0
SECONDS_PER_ROW = 20.0
SECONDS_FOR_ONE_ROUND = 60.0  # a longer round is not repeated


def print_table(rows: dict[int, Row]) -> None:
    packages = ", ".join(f"{name} {found.version}" for name in PACKAGES for found in distributions(name=name))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {packages}\n")
    print("| | Work | mpsl | Beside | Its time and accuracy | Ratio | Goal |\n|---|---|---|---|---|---|---|")
    for number, row in rows.items():
        print(line(number, row), flush=True)


def line(number: int, row: Row) -> str:
    rounds, start = [], time.perf_counter()
    while time.perf_counter() - start < (SECONDS_FOR_ONE_ROUND if len(rounds) < 2 else SECONDS_PER_ROW):
        rounds.append((mean_time(row.run), mean_time(row.baseline)))
    ours, theirs = (statistics.median(times) for times in zip(*rounds, strict=True))
    share, faster = ours / theirs, row.goal < 1
    reached, own, peer = share <= row.goal, f"{ours:.3g} s", f"{theirs:.3g} s"
    if row.peer_truth:
        peer += f", {peer_digits(row.baseline(), row.peer_truth()):.1f} digits"
    if row.megabytes and sys.platform == "linux":
        peak = measured("megabytes", number)
        reached, own = reached and peak < row.megabytes, f"{own}, {peak:.0f} MB"
    goal = as_ratio(row.goal, faster).split()[0] + ("" if reached else ", **missed**")
    return f"| {number} | {row.work} | {own} | {row.beside} | {peer} | {as_ratio(share, faster)} | {goal} |"


def mean_time(work: Work) -> float:
    """Repeat short work, so that both sides of a row meet the same share of the machine's noise."""
    return statistics.mean(timings(work, SECONDS_PER_TURN))


def peer_digits(values: dict[int, object], truth: mpsl.Spectrum) -> float:
    """Return the fewest correct digits among the peer's values."""
    return min(
        -math.log10(abs((Decimal(value) - Decimal(truth[k].mid)) / Decimal(value)))
        for k, value in values.items()
    )


def as_ratio(share: float, faster: bool) -> str:
    return f"{float(f'{1 / share:.3g}'):g}× faster" if faster else f"{share:.3g}× the time"
