"""The rows of the benchmark. The docs cite them by number, so a new one goes at the end."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy
from plain_quartic import ground_state

import mpsl
from benchmarks.peers import (
    RELEASE,
    flint_eig,
    flint_product,
    in_the_release,
    mpmath_paine,
    pyslise_intro,
    pyslise_paine,
    pyslise_spline,
    symmetric_matrix,
)
from benchmarks.problems import BESSEL, GAUSSIAN, INTRO, INTRO_INDICES, LIOUVILLE, PAINE, QUARTIC, SPLINE
from benchmarks.work import POINTS, Work, approx_q, at_each_float, python, solving, tabulating


@dataclass(frozen=True)
class Row:
    """mpsl's time should be at most `goal` times the baseline's, and its memory below `megabytes`.

    `peer_truth` gives the values by which the baseline's digits are counted. In a heavy row, one side
    takes several seconds or more.
    """

    work: str
    beside: str
    run: Work
    baseline: Work
    goal: float
    peer_truth: Work | None = None
    megabytes: int | None = None
    is_heavy: bool = False


def far_row(name: str, problem: dict[str, str] | str, k: int, goal: float) -> Row:
    work = f"`solve`, {name}, k = {k:,}, 30 digits"
    return Row(work, "k = 100", solving(problem, k, 30), solving(problem, 100, 30), goal)


def derivative_row(problem: str, parameter: str) -> Row:
    work = f"`solve --derivative {parameter}`, `{problem}`, k = 1…3, 30 digits"
    return Row(
        work,
        "Without the derivative",
        lambda: mpsl.solve(problem, "1-3", 30, derivative=parameter),
        solving(problem, "1-3", 30),
        5,
    )


@cache
def tenth_oscillator() -> Any:
    """Its table of polynomials is built by the first call."""
    function = mpsl.eigenfunctions("harmonic", 10, 15, at=[])[10]
    function.approx(0)
    return function


MORSE = {"q": "900*(exp(-2*x)-2*exp(-x))", "interval": "-inf,inf"}
RANDOM_POINTS = numpy.random.default_rng(1).uniform(-6, 6, 100_000)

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
        is_heavy=True,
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
        is_heavy=True,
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
        is_heavy=True,
    ),
    Row(
        "The same at N = 800",
        "one `arb_mat` product, 128 bits",
        lambda: mpsl.solve_galerkin("paper-q2-rr", 800, "1-25", 30),
        flint_product,
        4,
        is_heavy=True,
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
        is_heavy=True,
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
        is_heavy=True,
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
        is_heavy=True,
    ),
    Row(
        "The same, k = 1…10,000",
        "k = 1…1,000",
        solving(INTRO, "1-10000", 30),
        solving(INTRO, "1-1000", 30),
        20,
        is_heavy=True,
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
    Row(
        "`Problem.approx().q` of `paper-intro`, at 10,000 floats one by one",
        "A plain lambda",
        lambda: at_each_float(approx_q("paper-intro")),
        lambda: at_each_float(lambda x: 10 / (1 - x * x) ** 0.75),
        3,
    ),
    Row(
        "The same, as one array",
        "The formula in numpy",
        lambda: approx_q("paper-intro")(POINTS),
        lambda: 10 / (1 - POINTS * POINTS) ** 0.75,
        3,
    ),
    Row(
        "`galerkin --enclose`, `paper-intro`, k = 1…25, 50 digits",
        "`solve`",
        lambda: mpsl.solve_galerkin("paper-intro", k="1-25", digits=50, enclose=True),
        solving(INTRO, "1-25", 50),
        100,
        is_heavy=True,
        megabytes=1000,
    ),
    Row(
        "`elements`, all 20 × 20 of x in a Morse well, 15 digits",
        "`solve` for those 20 levels",
        lambda: mpsl.elements(mpsl.Problem(**MORSE), "1-20", 15, of="x"),
        solving(MORSE, "1-20", 15),
        15,
        megabytes=300,
    ),
    derivative_row("mathieu", "r"),
    derivative_row("hydrogen", "l"),
    derivative_row("morse", "a"),
    Row(
        "`Eigenfunction.approx` of `harmonic`, k = 10, at 100,000 random points",
        "`numpy.sin`",
        lambda: tenth_oscillator().approx(RANDOM_POINTS),
        lambda: numpy.sin(RANDOM_POINTS),
        20,
    ),
]
