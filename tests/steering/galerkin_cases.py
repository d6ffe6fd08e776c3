"""Requests that reach the steering of the enriched Galerkin method. Each says whether its claims are true."""

from fractions import Fraction

import mpsl
from mpsl import Problem

# y = exp(x^(3/2)) has no zero, so λ_1 = 7.
ROUGH = {"q": "7+3/4*x^(-1/2)+9/4*x", "interval": "0,1", "left": "neumann", "right": "y'=3/2*y"}


def encloses(ball, truth):
    return ball.lower <= truth <= ball.upper


def an_enclosure_to_digits():
    row = mpsl.solve_galerkin(Problem(**ROUGH), k=1, digits=3, enclose=True)[1]
    return encloses(row.enclosure, 7) and 7 <= row.lambda_enriched.upper < 7.01


def an_enriched_value():
    # From a dense eigensolver on the monomials and the two singular functions.
    ball = mpsl.solve_galerkin(Problem(**ROUGH), 2, 2, 8, enrich=2)[2].lambda_enriched
    return encloses(ball, Fraction("16.84638676736947745019714"))


def an_enriched_value_in_float64():
    """Nothing is claimed of its digits."""
    return bool(mpsl.approx_galerkin(Problem(**ROUGH), 2, 1, enrich=2))


def a_cluster_in_a_space_that_must_grow():
    # Each end binds a state, which is exp(-κ d) to within exp(-600).
    problem = Problem(left="y'=-300y", right="y'=300.001y")
    ball = mpsl.solve_galerkin(problem, k=1, digits=12, enclose=True)[1].enclosure
    return encloses(ball, -(Fraction("300.001") ** 2))


CASES = [
    an_enriched_value,
    an_enriched_value_in_float64,
    an_enclosure_to_digits,
    a_cluster_in_a_space_that_must_grow,
]
