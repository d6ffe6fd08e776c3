"""Time mpsl beside its peers and beside itself, and print the table of docs/performance.md.

    pip install ".[benchmark]"
    python tools/benchmark.py [ROW ...]

The two sides of a row take turns, and the median wall time over the turns counts. Every run starts from
the problem's text, with mpsl's caches empty.
"""

import os

# One core, for numpy here and in every child process.
os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))

import argparse
import math
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from importlib.metadata import version
from pathlib import Path

import mpmath
import numpy
from flint import acb_mat, arb, arb_mat, ctx
from plain_quartic import ground_state
from pyslise import Pyslise
from scipy.interpolate import CubicSpline

import mpsl

INTRO = {"q": "10/(1-x^2)^(3/4)", "bc": "neumann"}
PAINE = {"q": "exp(x)", "interval": "0,pi"}
QUARTIC = {"q": "x^4", "interval": "-inf,inf"}
BESSEL = {"p": "x", "w": "x", "interval": "0,1"}
BUMP, WEIGHT = "1.3*exp(-(x-0.1)^2/3)", "exp(-x^2/2)"
GAUSSIAN = {"p": WEIGHT, "w": WEIGHT, "q": f"{WEIGHT}*{BUMP}", "interval": "-20,20"}
LIOUVILLE = {"q": f"x^2/4-1/2+{BUMP}", "interval": "-20,20"}
ROOT = Path(__file__).parents[1]
WELL = ROOT / "tests" / "data" / "typed" / "data" / "double_well.csv"
SPLINE = {"p": "1/1800", "q": "V(r)", "interval": "1,12", "data": f"V={WELL}", "interpolate": "spline"}
RELEASE = "d1fe93c"
INTRO_INDICES = (1, 5, 10, 20)
SECONDS_PER_TURN = 1.0
SECONDS_PER_ROW = 20.0
SECONDS_FOR_ONE_ROUND = 60.0  # a longer round is not repeated

Work = Callable[[], object]


@dataclass(frozen=True)
class Row:
    """mpsl's time should be at most `goal` times the baseline's, and its memory below `megabytes`."""

    work: str
    beside: str
    run: Work
    baseline: Work
    goal: float
    peer_truth: Work | None = None
    megabytes: int | None = None


def solving(problem: dict[str, str] | str, k: object, digits: int) -> Work:
    return lambda: mpsl.solve(problem if isinstance(problem, str) else mpsl.Problem(**problem), k, digits)


def pyslise_intro() -> dict[int, float]:
    """Cut ε off each end, grade the mesh towards it, and move ∫q over the cut into a Robin condition."""
    cut = 2.0**-30
    jumps = sorted(side * (1 - 2.0**-j) for side in (-1, 1) for j in range(1, 30))
    solver = Pyslise(lambda x: 10 / ((1 - x) * (1 + x)) ** 0.75, -1 + cut, 1 - cut, 1e-8, jumps)
    slope = 10 * 2**-0.75 * 4 * cut**0.25
    return {k: solver.eigenvaluesByIndex(k - 1, k, (1, slope), (1, -slope))[0][1] for k in INTRO_INDICES}


def pyslise_paine() -> dict[int, float]:
    return {
        i + 1: value for i, value in Pyslise(math.exp, 0, math.pi, 1e-12).eigenvaluesByIndex(0, 10, (0, 1))
    }


def pyslise_spline() -> dict[int, float]:
    spline = CubicSpline(*numpy.loadtxt(WELL, delimiter=",", skiprows=1).T)
    solver = Pyslise(lambda r: 1800 * float(spline(r)), 1, 12, 1e-8)
    return {i + 1: value / 1800 for i, value in solver.eigenvaluesByIndex(0, 26, (0, 1))}


def mpmath_paine() -> dict[int, str]:
    def end_value(lam: mpmath.mpf) -> mpmath.mpf:
        return mpmath.odefun(lambda x, u: [u[1], (mpmath.exp(x) - lam) * u[0]], 0, [0, 1])(mpmath.pi)[0]

    with mpmath.workdps(30):
        return {1: mpmath.nstr(mpmath.findroot(end_value, 4.9), 32)}


@cache
def symmetric_matrix(size: int) -> numpy.ndarray:
    entries = numpy.random.default_rng(0).standard_normal((size, size))
    return entries + entries.T


@cache
def ball_matrix(size: int) -> arb_mat:
    with ctx.workprec(128):
        return arb_mat(symmetric_matrix(size).tolist()) * arb(3).sqrt()  # fills all 128 bits


def flint_eig() -> object:
    with ctx.workprec(128):
        return acb_mat(ball_matrix(200)).eig()


def flint_product() -> object:
    with ctx.workprec(128):
        return ball_matrix(800) * ball_matrix(800)


def python(*arguments: str) -> str:
    return subprocess.run([sys.executable, *arguments], check=True, capture_output=True, text=True).stdout


def tabulating(jobs: int) -> Work:
    def run() -> None:
        names = [name for name in mpsl.problems() if name.startswith("paper-")]
        with tempfile.TemporaryDirectory() as out:
            python(
                "-m",
                "mpsl",
                "table",
                *names,
                "-k",
                "1-50",
                "--digits",
                "100",
                "--out",
                out,
                "--jobs",
                str(jobs),
            )

    return run


def in_the_release() -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = f"{folder}/release.zip"
        subprocess.run(["git", "archive", "-o", archive, RELEASE, "mpsl"], cwd=ROOT, check=True)
        shutil.unpack_archive(archive, folder)
        command = [sys.executable, "-m", "mpsl", "solve", "paper-intro", "-k", "1-1000"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)


def far_row(name: str, problem: dict[str, str] | str, k: int, goal: float) -> Row:
    work = f"`solve`, {name}, k = {k:,}, 30 digits"
    return Row(work, "k = 100", solving(problem, k, 30), solving(problem, 100, 30), goal)


ROWS = [
    Row(
        "`solve`, `paper-intro`, k = 1, 5, 10, 20, 16 digits",
        "pyslise, tuned",
        solving(INTRO, INTRO_INDICES, 16),
        pyslise_intro,
        1 / 5,
        peer_truth=solving(INTRO, INTRO_INDICES, 20),
    ),
    Row(
        "`solve`, q = exp(x) on `0,pi`, k = 1, 30 digits",
        "`mpmath.odefun` and `findroot`",
        solving(PAINE, 1, 30),
        mpmath_paine,
        1 / 200,
        peer_truth=solving(PAINE, 1, 40),
    ),
    Row(
        "The same, k = 1…10, 16 digits",
        "pyslise, tolerance 1e-12",
        solving(PAINE, "1-10", 16),
        pyslise_paine,
        50,
        peer_truth=solving(PAINE, "1-10", 20),
    ),
    Row(
        "`solve`, `paper-intro`, k = 1, 1,000 digits",
        "100 digits",
        solving(INTRO, 1, 1000),
        solving(INTRO, 1, 100),
        200,
        megabytes=1000,
    ),
    Row(
        "`solve`, `paper-intro`, k = 1,000, 30 digits",
        "k = 100",
        solving(INTRO, 1000, 30),
        solving(INTRO, 100, 30),
        12,
    ),
    Row(
        "`solve`, `paper-intro` with exponent 0.7071067811, k = 5, 50 digits",
        "exponent 3/4",
        solving(INTRO | {"q": "10/(1-x^2)^0.7071067811"}, 5, 50),
        solving(INTRO, 5, 50),
        5,
    ),
    Row(
        "`galerkin`, `paper-q2-rr`, N = 200, k = 1…25, 30 digits",
        "`acb_mat.eig`, 128 bits",
        lambda: mpsl.solve_galerkin("paper-q2-rr", 200, "1-25", 30),
        flint_eig,
        1 / 15,
    ),
    Row(
        "The same at N = 800",
        "one `arb_mat` product, 128 bits",
        lambda: mpsl.solve_galerkin("paper-q2-rr", 800, "1-25", 30),
        flint_product,
        4,
        megabytes=1500,
    ),
    Row(
        "The same with `--float64`",
        "one `numpy.linalg.eigh`",
        lambda: mpsl.approx_galerkin("paper-q2-rr", 800, "1-25"),
        lambda: numpy.linalg.eigh(symmetric_matrix(800)),
        2,
    ),
    Row(
        "`table` of the 13 paper problems, k = 1…50, 100 digits, `--jobs 2`",
        "`--jobs 1`",
        tabulating(2),
        tabulating(1),
        1 / 1.7,
    ),
    Row(
        "`mpsl --help`, as a process",
        '`python -c "import flint, numpy"`',
        lambda: python("-m", "mpsl", "--help"),
        lambda: python("-c", "import flint, numpy"),
        1.5,
    ),
    Row(
        "`solve`, q = x⁴ on the line, k = 1, 1,000 digits",
        "`plain_quartic.py`, unproved",
        solving(QUARTIC, 1, 1000),
        lambda: ground_state(1000),
        10,
    ),
    Row(
        "The same at 10,000 digits",
        "The same",
        solving(QUARTIC, 1, 10_000),
        lambda: ground_state(10_000),
        10,
        megabytes=1000,
    ),
    far_row("`paine-1`", "paine-1", 10**6, 3),
    far_row("`paper-intro`", INTRO, 10**6, 10),
    far_row("Bessel's J₀", BESSEL, 10**6, 10),
    far_row("q = x⁴ on the line", QUARTIC, 50_000, 20),
    Row(
        "`solve`, `paper-intro`, k = 1…1,000, 30 digits",
        f"Commit {RELEASE}, as a process",
        solving(INTRO, "1-1000", 30),
        in_the_release,
        1 / 5,
    ),
    Row(
        "The same, k = 1…10,000",
        "k = 1…1,000",
        solving(INTRO, "1-10000", 30),
        solving(INTRO, "1-1000", 30),
        20,
        megabytes=1000,
    ),
    Row(
        "`solve`, hydrogen, k = 1…10, 30 digits",
        "`paper-q1-dn`",
        solving({"q": "-2/x", "interval": "0,inf"}, "1-10", 30),
        solving("paper-q1-dn", "1-10", 30),
        5,
    ),
    Row(
        "`solve`, p = w = exp(−x²/2) with a bump in q, on `-20,20`, k = 1…4, 15 digits",
        "Its Liouville form",
        solving(GAUSSIAN, "1-4", 15),
        solving(LIOUVILLE, "1-4", 15),
        5,
    ),
    Row(
        "`solve`, a spline through 47 points, k = 1…26, 10 digits",
        "pyslise on scipy's spline, tolerance 1e-8",
        solving(SPLINE, "1-26", 10),
        pyslise_spline,
        30,
        peer_truth=solving(SPLINE, "1-26", 20),
    ),
]


def mean_time(work: Work) -> float:
    """Repeat short work, so that both sides of a row meet the same share of the machine's noise."""
    times: list[float] = []
    while sum(times) < SECONDS_PER_TURN:
        for name, module in list(sys.modules.items()):
            for member in vars(module).values() if name.startswith("mpsl.") else ():
                if hasattr(member, "cache_clear"):
                    member.cache_clear()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.mean(times)


def peer_digits(values: dict[int, object], truth: mpsl.Spectrum) -> float:
    """Return the fewest correct digits among the peer's values."""
    return min(
        -math.log10(abs((Decimal(value) - Decimal(truth[k].mid)) / Decimal(value)))
        for k, value in values.items()
    )


def peak_megabytes(number: int) -> float:
    return float(python(__file__, "--memory", str(number)))


def own_peak_megabytes() -> float:
    # getrusage would report the parent's peak, which a child inherits.
    status = dict(
        line.split(":") for line in Path("/proc/self/status").read_text().splitlines() if "VmHWM" in line
    )
    return int(status["VmHWM"].split()[0]) / 1024


def as_ratio(share: float, faster: bool) -> str:
    return f"{float(f'{1 / share:.3g}'):g}× faster" if faster else f"{share:.3g}× the time"


def measure(number: int, row: Row) -> str:
    rounds, start = [], time.perf_counter()
    while time.perf_counter() - start < (SECONDS_FOR_ONE_ROUND if len(rounds) < 2 else SECONDS_PER_ROW):
        rounds.append((mean_time(row.run), mean_time(row.baseline)))
    ours, theirs = (statistics.median(times) for times in zip(*rounds, strict=True))
    share, faster = ours / theirs, row.goal < 1
    reached, own, peer = share <= row.goal, f"{ours:.3g} s", f"{theirs:.3g} s"
    if row.peer_truth:
        peer += f", {peer_digits(row.baseline(), row.peer_truth()):.1f} digits"
    if row.megabytes and sys.platform == "linux":
        peak = peak_megabytes(number)
        reached, own = reached and peak < row.megabytes, f"{own}, {peak:.0f} MB"
    goal = as_ratio(row.goal, faster).split()[0] + ("" if reached else ", **missed**")
    return f"| {number} | {row.work} | {own} | {row.beside} | {peer} | {as_ratio(share, faster)} | {goal} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("rows", nargs="*", type=int, help=f"rows from 1 to {len(ROWS)}; by default all")
    parser.add_argument(
        "--memory", type=int, metavar="ROW", help="run mpsl's side once and print its peak MB"
    )
    arguments = parser.parse_args()
    if arguments.memory:
        ROWS[arguments.memory - 1].run()
        print(own_peak_megabytes())
        return
    packages = ", ".join(f"{name} {version(name)}" for name in ("python-flint", "numpy", "mpmath", "pyslise"))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {packages}\n")
    print("| | Work | mpsl | Beside | Its time and accuracy | Ratio | Goal |\n|---|---|---|---|---|---|---|")
    for number, row in enumerate(ROWS, 1):
        if number in arguments.rows or not arguments.rows:
            print(measure(number, row), flush=True)


if __name__ == "__main__":
    main()
