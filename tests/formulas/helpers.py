"""Formulas evaluated by mpmath, with no part of mpsl, and the comparison of balls with them."""

import re
from fractions import Fraction

import mpmath

from mpsl import Problem
from mpsl.arithmetic.bounds import to_fraction
from mpsl.arithmetic.precision import working_precision
from mpsl.formulas.enclosures.evaluate import constant, value_at
from mpsl.notation.constants import Parameters
from mpsl.notation.parser import Parser
from mpsl.problem.problem import equation_of

MP = mpmath.MPContext()
MP.dps = 120

_NAMES = {
    **{name: getattr(MP, name) for name in dir(MP) if not name.startswith("_")},
    "abs": abs,
    "min": min,
    "max": max,
    "log2": lambda u: MP.log(u, 2),
    "cbrt": lambda u: MP.sign(u) * MP.cbrt(abs(u)),
    "heaviside": lambda u: (1 + MP.sign(u)) / 2,
}


def parsed(text):
    return Parser(text, Parameters(), with_x=True).formula()


def by_mpmath(text, x=None):
    """Evaluate one of the tests' own formulas as Python."""
    source = re.sub(r"(?<![\w.])([0-9][0-9.]*(?:e-?[0-9]+)?)", r"mpf('\1')", text).replace("^", "**")
    return +eval(source, {**_NAMES, "x": x})


def to_mp(ball):
    """Return the ball's midpoint."""
    exact = to_fraction(ball)
    return MP.mpf(exact.numerator) / exact.denominator


def assert_close(ball, truth):
    """The ball is finite, good to 50 digits, and holds mpmath's value to within that one's rounding."""
    assert ball.is_finite()
    mid, rad = to_mp(ball), to_mp(ball.rad())
    scale = max(abs(truth), 1)
    assert abs(mid - truth) <= rad + scale * 1e-90, f"{ball} misses {truth}"
    assert rad <= scale * 1e-50


def pieces_of(**options):
    return equation_of(Problem(**options)).pieces


def assert_terms_sum_to(formula, pieces, coefficient="q", places=(1, 300, 777, 1023)):
    """On each piece, at these 1024ths of it, the terms add up to the formula."""
    with working_precision(500):
        for piece in pieces:
            a, b = constant(piece.a), constant(piece.b)
            for place in places:
                x = (a + (b - a) * place / 1024).mid()
                total = 0 * x
                for term in getattr(piece, coefficient):
                    assert constant(term.beta) < 1 and constant(term.gamma) < 1
                    total += (
                        value_at(term.g, x) / (b - x) ** constant(term.beta) / (x - a) ** constant(term.gamma)
                    )
                assert_close(total, by_mpmath(formula, to_mp(x)))


def exponents(terms):
    """Return the sorted (beta, gamma) of terms whose exponents are rational."""
    return sorted((term.beta.value, term.gamma.value) for term in terms)


def fractions(*pairs):
    return sorted(tuple(map(Fraction, pair.split())) for pair in pairs)
