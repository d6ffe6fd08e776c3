"""Guessing a strip for r = F/y on a tail, and the size of y. `envelopes` checks the guess."""

from fractions import Fraction
from typing import NamedTuple

from flint import arb

from mpsl.arithmetic.bounds import Undecided, to_fraction
from mpsl.arithmetic.precision import working_precision
from mpsl.asymptotics.expansion import Expansion
from mpsl.asymptotics.scale import CONSTANT, Scale, value_of
from mpsl.equation.ends.tail import Tail
from mpsl.formulas.exact.normal_form import rational_form
from mpsl.shooting.integrals.leading import leading_sum
from mpsl.shooting.window import Window

_SHORT_BITS = 40


class Trial(NamedTuple):
    """r should lie between two multiples of scales, and y fall at least as fast as `size`."""

    upper: tuple[Fraction, Scale]
    lower: tuple[Fraction, Scale]
    size: Scale


def trial_for(tail: Tail, window: Window, slack: float) -> Trial:
    """Follow the smaller root of a r² - σ r = b, and give away about that share of the decay twice."""
    top, bottom = b_at(tail, window.upper), b_at(tail, window.lower)
    a, sigma = tail.a.in_the_limit(), tail.sigma
    upper, scale = _root(top, False, a.upper, sigma, slack)
    lower = _root(bottom, True, a.lower, sigma, -max(slack, 0.25))
    if scale.growth <= 0:
        gap = slack * (abs(sigma / 2 - upper) if abs(sigma / 2 - upper) > 0 else arb(1))
        size = tail.exp_tau ** _short((upper * a.lower).max(upper * a.upper) + gap)
    else:
        speed = scale * tail.rate.lead
        if (G := speed.primitive()) is None:
            raise Undecided("the decay has no scale")
        factor = value_of(tail.rate.terms[0][1]) / value_of(G.rate[0][1])
        size = Scale(((G, rational_form(_short((1 - slack) * upper * a.lower * factor))),))
    return Trial((_short(upper), scale), (_short(lower[0]), lower[1]), size)


def b_at(tail: Tail, lam: arb) -> Expansion:
    return leading_sum([tail.b_q, tail.b_w.times(tail.base - rational_form(to_fraction(lam)))])


def _root(b: Expansion, is_largest: bool, a: arb, sigma: int, slack: float) -> tuple[arb, Scale]:
    values = b.in_the_limit(None if b.growth > 0 else CONSTANT)
    limit = values.upper if is_largest else values.lower
    if b.growth > 0:
        return (slack - 1) * (limit / a).sqrt(), b.lead ** Fraction(1, 2)
    nu = (sigma * sigma + 4 * a * limit).max(arb(0)).mid().sqrt() / (2 * a)
    return sigma / (2 * a) - nu + slack * (nu if nu > 0 or not is_largest else arb(1)), CONSTANT


def _short(x: arb) -> Fraction:
    if not x.is_finite():
        raise Undecided("the solutions may oscillate")
    with working_precision(_SHORT_BITS):
        return to_fraction(+x)
