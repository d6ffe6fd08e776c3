"""mpsl's side of the rows. It uses only public names, so that it also runs in another checkout."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy

import mpsl

Work = Callable[[], object]

POINTS = numpy.linspace(-0.99, 0.99, 10_000)
FLOATS = POINTS.tolist()


def solving(problem: dict[str, str] | str, k: object, digits: int) -> Work:
    return lambda: mpsl.solve(problem if isinstance(problem, str) else mpsl.Problem(**problem), k, digits)


def python(*arguments: str) -> str:
    return subprocess.run([sys.executable, *arguments], check=True, capture_output=True, text=True).stdout


def tabulating(jobs: int) -> Work:
    def run() -> None:
        names = [name for name in mpsl.problems() if name.startswith("paper-")]
        with tempfile.TemporaryDirectory() as out:
            options = ["-k", "1-50", "--digits", "100", "--out", out, "--jobs", str(jobs)]
            python("-m", "mpsl", "table", *names, *options)

    return run


@cache
def approx_q(name: str) -> Callable[[Any], Any]:
    return mpsl.Problem.load(name).approx().q


def at_each_float(function: Callable[[float], float]) -> None:
    for x in FLOATS:
        function(x)
