"""The basis against the paper's table, and the matrices against their definitions."""

import pickle

import mpmath
import pytest
from flint import acb_mat, arb, arb_mat, fmpq, fmpq_poly

from mpsl import InputError, Problem, galerkin_matrices, solve_galerkin
from mpsl.arithmetic.precision import working_precision

pytestmark = pytest.mark.bits(400)

N = 7


def robin_both(n):
    if n == 0:
        return fmpq(2, 3), 1, fmpq(1, 3)
    # The paper prints + 4 in the numerator of θ, with which R_n does not satisfy the conditions.
    below = (n + 1) * (n + 2) ** 2 * (n + 3) - 4
    return 1, fmpq(4 * (2 * n + 3), below), -fmpq(n * (n + 1) ** 2 * (n + 2) - 4, below)


def robin_neumann(n):
    below = (n + 2) ** 2 * (2 + (n + 1) * (n + 3))
    return 1, fmpq(2 * (2 * n + 3), below), -fmpq((n + 1) ** 2 * (2 + n * (n + 2)), below)


TABLE = {
    ("dirichlet", "dirichlet"): lambda n: (1, 0, -1),
    ("neumann", "neumann"): lambda n: (1, 0, -fmpq(n * (n + 1), (n + 2) * (n + 3))),
    ("dirichlet", "neumann"): lambda n: (1, fmpq(2 * n + 3, (n + 2) ** 2), -(fmpq(n + 1, n + 2) ** 2)),
    ("neumann", "dirichlet"): lambda n: (1, -fmpq(2 * n + 3, (n + 2) ** 2), -(fmpq(n + 1, n + 2) ** 2)),
    ("y'=y", "neumann"): robin_neumann,
    ("y'=y", "y'=y"): robin_both,
}


def assert_holds(balls, exact_entries):
    assert balls.contains(arb_mat(exact_entries))
    assert all(entry.rad() < 1e-30 for entry in balls.entries())


def inner(u, v):
    primitive = (u * v).integral()
    return primitive(1) - primitive(-1)


@pytest.mark.parametrize("left, right", TABLE)
def test_the_papers_table_and_the_matrices_that_follow(left, right):
    stages = galerkin_matrices(Problem(q="3-x+5*x^4", left=left, right=right), N)
    q, P = fmpq_poly([3, -1, 0, 0, 5]), [fmpq_poly.legendre_p(j) for j in range(N + 2)]
    columns = [[0] * n + list(TABLE[left, right](n)) + [0] * (N - 1 - n) for n in range(N)]
    R = [sum(c * p for c, p in zip(column, P, strict=True)) for column in columns]
    assert_holds(stages.R.transpose(), columns)
    assert_holds(stages.A, [[-inner(u, v.derivative().derivative()) for u in R] for v in R])
    assert_holds(stages.B, [[inner(u, v) for u in R] for v in R])
    assert_holds(stages.Q, [[inner(u, q * v) for u in R] for v in R])
    assert_holds(stages.Q_hat, [[inner(u, q * v) for u in P] for v in P])


def test_the_matrices_have_the_eigenvalues_on_any_interval():
    problem = Problem(q="1/sqrt(sin(x))", interval="0,pi", left="6,pi", right="6,-pi")
    stages, rows = galerkin_matrices(problem, N, digits=60), solve_galerkin(problem, N)
    values = sorted((value.real for value in acb_mat(stages.B.solve(stages.A + stages.Q)).eig()), key=arb.mid)
    for value, row in zip(values, rows.values(), strict=True):
        assert row.lambda_N.ball.contains(value)


def test_mpmath_matrices_keep_their_digits():
    stages = pickle.loads(pickle.dumps(galerkin_matrices(Problem(), 3, digits=50)))
    B = stages.to_mpmath("B")
    with mpmath.workdps(60):
        assert abs(B[0, 0] - mpmath.mpf(12) / 5) < 1e-50
    assert (stages.weight_moments.nrows(), stages.weight_moments.ncols()) == (9, stages.exponents.nrows())
    with pytest.raises(InputError, match="Q_hat"):
        stages.to_mpmath("problem")


def test_a_huge_weight_under_a_tiny_g():
    found = galerkin_matrices(Problem(q="((1+x)/2)^999.5"), 1).weight_moments[0, 0]
    with working_precision(3000):
        assert found.rad() < 1e-30 and found.contains(arb(2) ** 1000.5 / 1000.5)
