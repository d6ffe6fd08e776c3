"""The work of other codes, beside which mpsl is timed."""

import math
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from typing import Any

import mpmath
import numpy
from flint import acb_mat, arb, arb_mat, ctx

from benchmarks.problems import INTRO_INDICES, ROOT, WELL

RELEASE = "d1fe93c"


def _pyslise(*arguments: Any) -> Any:
    from pyslise import Pyslise  # only the rows that use it need it

    return Pyslise(*arguments)


def pyslise_intro() -> dict[int, float]:
    """Cut ε off each end, grade the mesh towards it, and move ∫q over the cut into a Robin condition."""
    cut = 2.0**-30
    jumps = sorted(side * (1 - 2.0**-j) for side in (-1, 1) for j in range(1, 30))
    solver = _pyslise(lambda x: 10 / ((1 - x) * (1 + x)) ** 0.75, -1 + cut, 1 - cut, 1e-8, jumps)
    slope = 10 * 2**-0.75 * 4 * cut**0.25
    return {k: solver.eigenvaluesByIndex(k - 1, k, (1, slope), (1, -slope))[0][1] for k in INTRO_INDICES}


def pyslise_paine() -> dict[int, float]:
    return {
        i + 1: value for i, value in _pyslise(math.exp, 0, math.pi, 1e-12).eigenvaluesByIndex(0, 10, (0, 1))
    }


def pyslise_spline() -> dict[int, float]:
    from scipy.interpolate import CubicSpline

    spline = CubicSpline(*numpy.loadtxt(WELL, delimiter=",", skiprows=1).T)
    solver = _pyslise(lambda r: 1800 * float(spline(r)), 1, 12, 1e-8)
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


def in_the_release() -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = f"{folder}/release.zip"
        subprocess.run(["git", "archive", "-o", archive, RELEASE, "mpsl"], cwd=ROOT, check=True)
        shutil.unpack_archive(archive, folder)
        command = [sys.executable, "-m", "mpsl", "solve", "paper-intro", "-k", "1-1000"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
