"""The enriched space by another road: sums of powers (1 + t)^a (1 - t)^b, and Euler's beta integral."""

from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import product

from flint import acb_mat, arb, arb_mat, ctx

from mpsl.arithmetic.bounds import to_arb
from mpsl.arithmetic.precision import working_precision


def summed(terms):
    """A function is a dict from (a, b) to the coefficient of s^a (L - s)^b."""
    total = defaultdict(lambda: arb(0))
    for powers, c in terms:
        total[powers] += c
    return dict(total)


def times(u, v):
    return summed(((a + c, b + d), x * y) for ((a, b), x), ((c, d), y) in product(u.items(), v.items()))


def combination(*pairs):
    return summed((powers, weight * c) for weight, u in pairs for powers, c in u.items())


def derivative(u):
    rising = [((a - 1, b), c * to_arb(a)) for (a, b), c in u.items() if a]
    return summed(rising + [((a, b - 1), -c * to_arb(b)) for (a, b), c in u.items() if b])


def integral(u, length=2):
    return sum(c * _beta(a, b, length, ctx.prec) for (a, b), c in u.items())


@cache
def _beta(a, b, length, _bits):
    a, b = to_arb(a + 1), to_arb(b + 1)
    return to_arb(length) ** (a + b - 1) * a.gamma() * b.gamma() / (a + b).gamma()


def least_exponents(gammas, dirichlet, count):
    """List every sum of up to `count` steps, and take the least."""
    steps, sums = {Fraction(1), *(2 - gamma for gamma in gammas)}, {Fraction(dirichlet)}
    for _ in range(count + 1):
        sums |= {s + step for s in sums for step in steps}
    return sorted(s for s in sums if s.denominator != 1)[:count]


def ritz_values(case, N, left, right):
    """Return the Ritz values for a PolynomialProblem, with these exponents at its two ends."""
    with working_precision(1200):
        basis = [{(j, 0): arb(c) for j, c in enumerate(u.coeffs())} for u in case._basis(N)]
        basis += [{(s, 2): arb(1)} for s in left] + [{(2, s): arb(1)} for s in right]
        q = summed(((j - gamma, -beta), to_arb(c)) for g, beta, gamma in case.terms for j, c in enumerate(g))
        images = [combination((-1, derivative(derivative(u))), (1, times(q, u))) for u in basis]
        K = arb_mat([[integral(times(u, v), case.length) for u in basis] for v in images])
        B = arb_mat([[integral(times(u, v), case.length) for u in basis] for v in basis])
        return sorted((value.real for value in acb_mat(B.solve(K)).eig()), key=arb.mid)
