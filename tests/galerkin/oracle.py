"""The Galerkin eigenvalues by another road: monomials, Euler's beta integral and FLINT's own eigensolver."""

from fractions import Fraction

from flint import acb_mat, arb, arb_mat, fmpq, fmpq_mat, fmpq_poly

from mpsl import Problem
from mpsl.arithmetic.precision import working_precision


def rational(x):
    x = Fraction(x)
    return fmpq(x.numerator, x.denominator)


class PolynomialProblem:
    """q = Σ g(s) / ((L - s)^β s^γ) with polynomials g in s = x - a, on an interval of length L."""

    def __init__(self, terms, left, right, a=-1, length=2):
        self.terms, self.left, self.right, self.a, self.length = terms, left, right, a, length

    @property
    def problem(self):
        s, rest = f"(x-({self.a}))", f"({self.a + self.length}-x)"
        q = "+".join(
            "(" + "+".join(f"({c})*{s}^{i}" for i, c in enumerate(g)) + f")/({rest}^({beta})*{s}^({gamma}))"
            for g, beta, gamma in self.terms
        )
        ends = (self.a, self.a + self.length)
        return Problem(q=q or "0", interval=ends, left=self.left, right=self.right)

    def eigenvalues(self, N):
        basis = self._basis(N)
        with working_precision(800):
            K = arb_mat([[self._energy(u, v) for u in basis] for v in basis])
            B = arb_mat([[self._integral(u * v, 0, 0) for u in basis] for v in basis])
            return sorted((value.real for value in acb_mat(B.solve(K)).eig()), key=arb.mid)

    def _basis(self, N):
        monomials = [fmpq_poly([0] * j + [1]) for j in range(N + 2)]
        rows = [
            [rational(alpha) * u(end) + rational(beta) * u.derivative()(end) for u in monomials]
            for (alpha, beta), end in ((self.left, 0), (self.right, rational(self.length)))
        ]
        kernel, dimension = fmpq_mat(rows).numer_denom()[0].nullspace()
        assert dimension == N
        return [fmpq_poly(column) for column in kernel.transpose().tolist()[:N]]

    def _energy(self, u, v):
        total = self._integral(-u * v.derivative().derivative(), 0, 0)
        for g, beta, gamma in self.terms:
            total += self._integral(u * v * fmpq_poly([rational(c) for c in g]), beta, gamma)
        return total

    def _integral(self, polynomial, beta, gamma):
        total, right = arb(0), arb(1 - rational(beta))
        for j, c in enumerate(polynomial.coeffs()):
            left = arb(j + 1 - rational(gamma))
            scale = arb(rational(self.length)) ** (left + right - 1)
            total += c * scale * left.gamma() * right.gamma() / (left + right).gamma()
        return total


def random_problem(rng):
    def fraction(low, high):
        return Fraction(rng.randint(8 * low, 8 * high - 1), 8)

    def condition():
        return rng.choice([(1, 0), (0, 1), (fraction(-6, 6), 1), (fraction(-6, 6), 1)])

    terms = [
        ([fraction(-9, 9) for _ in range(rng.randint(1, 3))], fraction(-2, 1), fraction(-2, 1))
        for _ in range(rng.randint(1, 3))
    ]
    return PolynomialProblem(
        terms, condition(), condition(), fraction(-3, 3), fraction(0, 4) + Fraction(1, 8)
    )
