"""The paper's method as a user would write it in numpy, with slips to choose from. It uses none of mpsl.

Its integrals come from Gauss-Jacobi quadrature, where mpsl has recurrences.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Legendre
from numpy.polynomial.legendre import legvander
from scipy.linalg import eigh, eigh_tridiagonal

DIRICHLET, NEUMANN, ROBIN = (1, 0), (0, 1), (1, -1)


@dataclass(frozen=True)
class Term:
    """g(t) (1 - t)^(r - beta) (1 + t)^(ell - gamma), with a g that is nonzero at the ends."""

    g: Callable
    beta: float
    gamma: float
    r: int = 0
    ell: int = 0


@dataclass(frozen=True)
class Case:
    """`q` is the text for mpsl, and `terms` the same in t, where x = c + h t."""

    q: str
    terms: tuple[Term, ...]
    left: tuple[float, float]
    right: tuple[float, float]
    interval: tuple[float, float] = (-1, 1)

    @property
    def statement(self):
        left, right, interval = (f"{a},{b}" for a, b in (self.left, self.right, self.interval))
        return {"q": self.q, "left": left, "right": right, "interval": interval}


def q1(left, right):
    return Case(
        "10*exp(1-x)/((1-x)^(3/4)*(1+x)^(1/4))",
        (Term(lambda t: 10 * np.exp(1 - t), 0.75, 0.25),),
        left,
        right,
    )


def q2(left, right):
    first = Term(lambda t: 10 * np.cos(4 * (1 + t)), 0, 0.5)
    second = Term(lambda t: 20 * np.sinc(4 * (1 + t) / np.pi), 0.875, 0.75, ell=1)
    text = "10*cos(4*(1+x))/(1+x)^(1/2)+5*sin(4*(1+x))/((1-x)^(7/8)*(1+x)^(3/4))"
    return Case(text, (first, second), left, right)


def even(left, right):
    return Case("10/(1-x^2)^(3/4)", (Term(lambda t: 10 + 0 * t, 0.75, 0.75),), left, right)


def stretched(left, right):
    """On (1, 7), where h = 3."""
    terms = (Term(lambda t: (4 + 3 * t) / 3**0.9, 0.5, 0.4), Term(lambda t: -2 / 3**0.25 + 0 * t, 0, 0.25))
    return Case("x/((7-x)^(1/2)*(x-1)^(2/5))-2/(x-1)^(1/4)", terms, left, right, (1, 7))


def linear(left, right):
    return Case("5*x", (Term(lambda t: 5 * t, 0, 0),), left, right)


def gauss_jacobi(count, a, b):
    """Return the nodes and weights for (1 - t)^a (1 + t)^b, by Golub and Welsch."""
    n = np.arange(1.0, count)
    s = 2 * n + a + b
    diagonal = np.append((b - a) / (a + b + 2), (b * b - a * a) / (s * (s + 2)))
    ratios = np.append(1, (n + a + b)[1:] / (s - 1)[1:])
    nodes, vectors = eigh_tridiagonal(
        diagonal, np.sqrt(4 * n * (n + a) * (n + b) * ratios / (s * s * (s + 1)))
    )
    total = 2 ** (a + b + 1) * math.gamma(a + 1) * math.gamma(b + 1) / math.gamma(a + b + 2)
    return nodes, total * vectors[0] ** 2


def basis(left, right, N, slip):
    R = np.zeros((N + 2, N))
    for n in range(N):
        j = np.arange(n, n + 3)
        end = -1 if slip == "second condition at -1" else 1
        at_left = (left[0] - left[1] * j * (j + 1) / 2) * (-1.0) ** j
        at_right = (right[0] + end * right[1] * j * (j + 1) / 2) * float(end) ** j
        if slip == "r(1) for r'(1)":
            at_right = np.full(3, right[0] + right[1])
        is_symmetric = left[0] * right[1] + right[0] * left[1] == 0 or slip == "eta = 0"
        c = np.array([at_right[2], 0, -at_right[0]]) if is_symmetric else np.cross(at_left, at_right)
        c = c / (abs(c).max() * (-1 if c[0] < 0 else 1))
        if slip == "theta as printed" and n:
            c[2] = -(n * (n + 1) ** 2 * (n + 2) + 4) / ((n + 1) * (n + 2) ** 2 * (n + 3) - 4)
        R[j, n] = c
    return R


def correction(case, N, h, legendre, slip):
    kappa_left, kappa_right = int(case.left[1] == 0), int(case.right[1] == 0)
    z = Legendre(legendre)
    z_left = (z.deriv()(-1) if kappa_left else z(-1)) / 2**kappa_right
    z_right = (-z.deriv()(1) if kappa_right else z(1)) / 2**kappa_left
    if slip == "z not halved":
        z_left, z_right = z_left * 2**kappa_right, z_right * 2**kappa_left
    if slip == "slope of z_hat":
        z_left = z.deriv(2)(-1) / 2

    def omega(own, other, kappa):
        if own <= 0 and own == round(own):
            return 0
        return 2 * (2 - own - kappa) * 2 ** (1 - own - other) * math.gamma(1 - own) / math.gamma(own)

    ends = []
    for term in case.terms:
        gamma = term.gamma - term.ell - kappa_left
        beta = term.beta - (term.ell if slip == "ell for r" else term.r) - kappa_right
        sigma_left = h * h * term.g(-1.0) * omega(gamma, beta, kappa_left)
        sigma_right = h * h * term.g(1.0) * omega(beta, gamma, kappa_right)
        ends.append((sigma_left * z_left, 6 - 4 * gamma, sigma_right * z_right, 6 - 4 * beta))
    M = N if slip == "N for N + 1" else N + 1
    cross = (-1) ** N * {"cross flipped": -1, "cross missing": 0, "cross 1.1": 1.1}.get(slip, 1)
    total = 0
    for i, (li, pli, ri, pri) in enumerate(ends):
        for j, (lj, plj, rj, prj) in enumerate(ends):
            if slip != "only i = j" or i == j:
                total += (slip != "left missing") * 2 * li * lj / ((pli + plj) * M ** ((pli + plj) / 2))
                total += 2 * ri * rj / ((pri + prj) * M ** ((pri + prj) / 2))
                total += cross * li * rj / (2 * M ** (1 + (pli + prj) / 2))
                total += cross * ri * lj / (2 * M ** (1 + (pri + plj) / 2))
    return total / h**2 * {"added": -1, "uncorrected": 0, "correction 1.01": 1.01}.get(slip, 1)


def stages(case, N, slip=None, *, scales=None, count=5, dtype=np.float64, inverted=True):
    """Return every stage. `scales` multiplies the basis functions."""
    h = (case.interval[1] - case.interval[0]) / 2
    moments, Q_hat = np.zeros(2 * N + 3), np.zeros((N + 2, N + 2))
    for term in case.terms:
        a, b = term.r - term.beta, term.ell - term.gamma
        t, w = gauss_jacobi(N + 30, a, b)
        t = -t if slip == "mirrored" else t
        g = term.g(-t if slip == "mirrored" else t)
        moments += (w * g) @ legvander(t, 2 * N + 2)
        if slip == "Gauss-Legendre":
            t, w = gauss_jacobi(4 * N, 0, 0)
            g = term.g(t) * (1 - t) ** a * (1 + t) ** b
        Q_hat += legvander(t, N + 1).T * (w * g) @ legvander(t, N + 1)
    left, right = (
        (alpha, beta / (1 if slip == "h forgotten" else h)) for alpha, beta in (case.left, case.right)
    )
    if slip == "outward normal":
        left = (left[0], -left[1])
    R = (basis(left, right, N, slip) * (1 if scales is None else scales)).astype(dtype)
    n, Q_hat = np.arange(N), Q_hat.astype(dtype)
    A = np.diag(-2 * (2 * n + 3) * R[n, n] * R[n + 2, n] / (1 if slip == "A on (-1, 1)" else h * h)).astype(
        dtype
    )
    B = R.T * (2 / (2 * np.arange(N + 2) + 1)).astype(dtype) @ R
    Q = R.T @ Q_hat @ R
    count = min(count, N)
    if inverted:
        shift = 1 - 2 * min(0, float(eigh(A + Q, B)[0][0]))
        inverses, vectors = eigh(B, A + Q + shift * B)
        values, vectors = 1 / inverses[::-1] - shift, vectors[:, ::-1]
    else:
        values, vectors = eigh(A + Q, B)
    vectors = vectors[:, :count]
    norms = (vectors * (vectors if slip == "length 1" else B @ vectors)).sum(axis=0)
    corrections = [correction(case, N, h, z, slip) for z in (R @ (vectors / np.sqrt(norms))).T]
    found = {"moments": moments, "Q_hat": Q_hat, "R": R, "A": A, "B": B, "Q": Q, "lambda_N": values[:count]}
    return {name: x.astype(dtype) for name, x in (found | {"mu_N": values[:count] - corrections}).items()}
