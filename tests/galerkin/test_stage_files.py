"""The stages as data: the parts of the correction, the conversions and the files."""

import json
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import arb
from scipy.io import loadmat

from mpsl import InputError, Problem, galerkin_matrices, solve_galerkin
from mpsl.galerkin.correction_parts import CorrectedPair
from tests.commands import run

pytestmark = pytest.mark.bits(1000)


def test_the_parts_of_the_correction():
    # S_1 is spanned by z = c (1 + x)(3 - x), where c² = 15/256. So ẑ = c (3 - x).
    stages = galerkin_matrices(Problem(q="3/((1-x)^(3/4)*(1+x)^(1/4))", right="neumann"), 1)
    c, gamma, beta = (arb(15) / 256).sqrt(), arb(-3) / 4, arb(3) / 4
    left, right = (
        3 * 2 * (2 - own - kappa) * 2 ** (1 - beta - gamma) * (1 - own).gamma() / own.gamma()
        for own, kappa in ((gamma, 1), (beta, 0))
    )
    u, v = left * 4 * c, right * 2 * c  # the orders are 9 and 3, and N + 1 is 2
    delta = u * u / (9 * 2**9) + v * v / (3 * 2**3) - u * v / 2**7
    found = [*stages.sigma.entries(), *stages.z_hat.entries(), *stages.Delta.entries()]
    for ball, exact in zip(found, (left, right, 4 * c, 2 * c, delta), strict=True):
        assert ball.contains(exact) and ball.rad() < 1e-30


def test_the_deltas_sum_to_the_correction():
    stages = galerkin_matrices("paper-q4-a", 8, k=[1, 6], index_base=0)
    rows = solve_galerkin("paper-q4-a", 8, [2, 7], digits=60)
    assert stages.k == pickle.loads(pickle.dumps(stages)).k == (1, 6)
    for i, row in enumerate(rows.values()):
        total = sum(stages.Delta.tolist()[i])
        assert total.contains(row.lambda_N.ball - row.mu_N.ball) and total.rad() < 1e-29
        assert stages.mu_N[i, 0].contains(row.mu_N.ball) and stages.mu_N[i, 0].rad() < 1e-30
        assert stages.z_hat[i, 0] > 0


def test_an_undecided_sign_of_z_hat_leaves_room_for_both():
    def signed(left):
        return CorrectedPair(
            arb(1), arb(1), np.empty(0), np.array([left, arb(3)]), np.empty(0)
        ).signed_z_hat()

    assert list(signed(arb(-2))) == [2, -3]
    right = signed(arb(0, 1e-9))[1]
    assert right.contains(3) and right.contains(-3) and right.rad() < 3.01


def test_the_files_hold_the_digits(tmp_path):
    for name in ("a.json", "a.npz", "a.mat", "a"):
        arguments = ["--q", "1/sqrt(1-x^2)", "-N", 2, "--digits", 50, "--matrices", tmp_path / name]
        assert "lambda_N" in run("galerkin", *arguments).out
    document = json.loads((tmp_path / "a.json").read_text())
    assert abs(Fraction(document["B"][1][1]) - Fraction(20, 21)) < 1e-50
    with mpmath.workdps(70):
        assert abs(mpmath.mpf((tmp_path / "a" / "moments.csv").read_text().split()[0]) - mpmath.pi) < 1e-50
    with np.load(tmp_path / "a.npz") as arrays:
        assert arrays["moments"][:3].tolist() == [np.pi, 0, np.pi / 4]
        assert np.array_equal(np.loadtxt(tmp_path / "a" / "R.csv", delimiter=","), arrays["R"])
    assert loadmat(tmp_path / "a.mat")["moments"][0].tolist() == [np.pi]


def test_conversions():
    stages = galerkin_matrices(Problem(), 1, digits=5)
    assert stages.to_numpy("B").tolist() == [[2.4]] and stages.to_numpy()["lambda_N"].tolist() == [2.5]
    assert {"R,2,0,-1", "lambda_N,1,0,2.5"} <= set(stages.render("csv").splitlines())
    assert (
        r"Q\_hat" in stages.render("latex") and "3 x 3" in repr(stages) and "<table>" in stages._repr_html_()
    )
    with pytest.raises(InputError, match="too large for float64"):
        galerkin_matrices(Problem(q="1e400"), 1).to_numpy("Q")


@pytest.mark.parametrize(
    "arguments, complaint",
    [
        (["a.xlsx"], "end it in .mat, .npz, .json, or in /"),
        (["nowhere/a.npz"], "does not exist"),
        (["a.npz", "--float64"], "leave out one of the two"),
    ],
)
def test_refusals(arguments, complaint, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, out, err = run("galerkin", "-N", 2, "--matrices", *arguments)
    assert (status, out) == (2, "") and complaint in err and not list(tmp_path.iterdir())
