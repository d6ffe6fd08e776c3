"""The size of the solutions at a singular end: Weyl's alternative, and what the principal one tends to.

Where b has a limit, the solutions go like g^(σ/2 ± ν) with ν² = σ²/4 + b. That is exact up to a
factor if the limit is reached fast, and up to g^ε otherwise. Where b → +∞, ν is larger than any number.
"""

from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from mpsl.arithmetic.bounds import Undecided
from mpsl.asymptotics.scale import CONSTANT, Scale, by_growth, sign_of
from mpsl.equation.ends.frame import is_integrable
from mpsl.equation.ends.tail import Tail
from mpsl.formulas.exact.normal_form import Form, rational_form

_TINY, _HUGE = Fraction(1, 10**6), 10**6


class Vanishing(NamedTuple):
    """Which of y, y' and p y' are proved to tend to zero, for every eigenfunction."""

    y: bool
    slope: bool
    flux: bool


def kind_of(tail: Tail | None) -> str:
    """Return "regular", "limit-circle", "limit-point", or "singular" if that is undecided."""
    if tail is None or tail.is_regular:
        return "regular"
    with suppress(Undecided):
        return _weyl_kind(tail)
    return "singular"


def _weyl_kind(tail: Tail) -> str:
    if tail.threshold is not None:  # a limit-circle end adds no essential spectrum
        return "limit-point"
    weight, nu = tail.W.lead, _nu(tail)
    if tail.b_q.growth > 0 and not is_integrable(weight * tail.exp_tau**_HUGE):
        return "limit-point"
    if nu is None:
        return "singular"
    # The largest solution is square integrable or not.
    square = weight * tail.exp_tau ** (nu.scaled(2) + rational_form(tail.sigma))
    if tail.decay_rate(False) is None:
        least, most = (square * tail.exp_tau**e for e in (-_TINY, _TINY))
    else:  # with equal exponents it has a factor τ
        least, most = square, square if sign_of(nu) else square * tail.exp_tau**_TINY
    if is_integrable(most):
        return (
            "limit-circle"
            if tail.Q.is_zero or tail.Q.eventual_sign() or _is_surely_singular(tail)
            else "singular"
        )
    return "singular" if is_integrable(least) else "limit-point"


def is_flat(tail: Tail) -> bool:
    """Say whether p y' (for σ = -1) or y (otherwise) has a finite limit that is not zero."""
    return tail.b_q.growth < 0 and tail.b_w.growth < 0 and tail.decay_rate(False) is not None


def vanishing(tail: Tail) -> Vanishing:
    with suppress(Undecided):
        return _vanishing(tail)
    return Vanishing(False, False, False)


def _vanishing(tail: Tail) -> Vanishing:
    per_x = CONSTANT / tail.approach.speed().lead
    if tail.b_q.growth > 0 or tail.b_w.growth > 0:
        # y and f fall faster than any power of g.
        return Vanishing(True, (tail.P.lead * per_x * tail.exp_tau**-_HUGE).growth < 0, True)
    if is_flat(tail) and tail.sigma >= 0:
        # y tends to a constant, so f is the integral of (q - λ w) y.
        source = max((f.lead for f in (tail.Q, tail.W) if not f.is_zero), key=by_growth).primitive()
        return Vanishing(False, source is not None and (tail.P.lead * per_x * source).growth < 0, True)
    nu = _nu(tail)
    if nu is None:
        return Vanishing(False, False, False)
    size = tail.exp_tau ** (rational_form(Fraction(tail.sigma, 2)) - nu)

    def falls(factor: Scale) -> bool:
        with suppress(Undecided):  # ν is a root, which can hide that two exponents are equal
            if tail.threshold is not None:  # ν is 0 at the threshold, and positive at every eigenvalue
                return (size * factor).growth <= 0
            return (size * factor * tail.exp_tau ** (0 if tail.decay_rate(False) else _TINY)).growth < 0
        return False

    return Vanishing(falls(CONSTANT), falls(tail.rate.lead * per_x), falls(CONSTANT / tail.gauge))


def _nu(tail: Tail) -> Form | None:
    nu_squared = tail.nu_squared()
    if nu_squared is None:
        return None
    return nu_squared.power(Fraction(1, 2)) if sign_of(nu_squared) else rational_form(0)


def _is_surely_singular(tail: Tail) -> bool:
    return not (is_integrable(tail.P.lead) and is_integrable(tail.W.lead))
