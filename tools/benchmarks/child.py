"""One measurement of mpsl's side of a row, in a process of its own that may use another checkout."""

import os
import subprocess
import sys
from pathlib import Path

import mpsl
from benchmarks.measure import cpu_seconds, own_peak_megabytes, timings
from benchmarks.problems import ROOT
from benchmarks.rows import ROWS

SECONDS_PER_TURN = 0.5
SECONDS_THAT_HIDE_IMPORTS = 4.0


class WorkFailed(Exception):
    """The message is the last line that the process wrote."""


def measured(quantity: str, number: int, checkout: Path = ROOT) -> float:
    """Return the "cpu" seconds or the peak "megabytes" of that row's work, with the mpsl of the checkout."""
    # Both settings reach the processes that the work itself starts.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(checkout), str(ROOT / "tools")])}
    command = [sys.executable, "-m", __name__, quantity, str(number)]
    done = subprocess.run(command, cwd=checkout, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise WorkFailed(done.stderr.strip().rpartition("\n")[2] or f"exit status {done.returncode}")
    return float(done.stdout)


def _measure(quantity: str, number: int) -> float:
    if Path(mpsl.__file__).parent.resolve() != Path("mpsl").resolve():
        raise SystemExit(f"mpsl came from {mpsl.__file__}, not from the checkout")
    work, start = ROWS[number - 1].run, cpu_seconds()
    work()
    first = cpu_seconds() - start
    if quantity == "megabytes":
        return own_peak_megabytes()
    if first > SECONDS_THAT_HIDE_IMPORTS:
        return first
    times = timings(work, SECONDS_PER_TURN, cpu_seconds)
    return sum(times) / len(times)


if __name__ == "__main__":
    print(_measure(sys.argv[1], int(sys.argv[2])))
