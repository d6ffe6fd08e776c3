"""The slopes that a tail allows at a cut, for a whole window of λ.

In the frame of the tail, r = F/y obeys ṙ = b + σ r - a r², and the slope into the interval is -r/H.
"""

from contextlib import suppress
from fractions import Fraction

from flint import arb

from mpsl.arithmetic.bounds import Undecided, plus_minus, to_arb
from mpsl.asymptotics.expansion import Beyond, Expansion
from mpsl.asymptotics.scale import sign_of, value_of
from mpsl.equation.ends.principal import is_flat
from mpsl.equation.ends.tail import Tail
from mpsl.shooting.cells.sliver import tail_integrals
from mpsl.shooting.ends.boundary import DIRICHLET, Boundary
from mpsl.shooting.window import PointWindow, Window


def cut_at(tail: Tail, condition: Boundary, u: arb, window: Window) -> Boundary:
    """Return the cut at an exact u, or raise Undecided if no theorem holds from there on."""
    if tail.is_regular:
        return regular_cut(tail, condition, u, window)
    with suppress(Undecided):
        return funnel_cut(tail, u, window)
    with suppress(Undecided):
        return riccati_cut(tail, u, window, Fraction(0))
    return riccati_cut(tail, u, window, Fraction(tail.sigma, 2))


def riccati_cut(tail: Tail, u: arb, window: Window, kappa: Fraction) -> Boundary:
    """If b + σ κ - a κ² > 0 on the tail, the principal solution has no zero there, and r <= κ."""
    beyond = tail.beyond(u)
    excess = tail.excess(kappa, window.top - tail.base)  # since w > 0, the highest λ is the worst
    if not (excess.lead.at(u) > 0 and excess.over_lead(beyond).sign > 0):
        raise Undecided(f"the solutions may still oscillate {tail.where}")
    return Boundary((DIRICHLET, _with_slope((-to_arb(kappa) / tail.H(u)).lower())))


def funnel_cut(tail: Tail, u: arb, window: Window) -> Boundary:
    """Trap r beside the smaller root μ of its limiting equation.

    Let |a - 1| <= A e and |b - lim b| <= B e, where e = exp(-δ (τ - τ₀)). With E = B + A μ² and
    k = 2ν + δ - 2A|μ|, suppose that k > 0 and 4 (1 + A) E <= k². Then no solution leaves the funnel
    |r - μ| <= 2E e/k as τ falls, so one stays inside all the way, and it is the principal one.
    """
    delta, nu_squared = funnel_rate(tail, window), tail.nu_squared()
    if delta is None or nu_squared is None or sign_of(nu_squared) < 0:
        raise Undecided(f"the equation does not settle fast {tail.where}")
    beyond, rate = tail.beyond(u), to_arb(delta)
    nu = value_of(nu_squared).sqrt() if sign_of(nu_squared) else arb(0)
    mu = arb(tail.sigma) / 2 - nu
    A, B = (_envelope(tail, f.without_constant(), delta, beyond) for f in (tail.a, tail.b_q))
    if tail.threshold is None:  # otherwise λ is the base, and b is b_q
        B += window.size * _envelope(tail, tail.b_w, delta, beyond)
    E, k = B + A * mu * mu, 2 * nu + rate - 2 * A * abs(mu)
    if not (k > 0 and k * k > 4 * (1 + A) * E):
        raise Undecided(f"the equation has not settled yet {tail.where}")
    Z, H = 2 * E / k, tail.H(u)
    slope = -(mu + plus_minus(Z)) / H
    at_end = None
    if is_flat(tail):
        # log y - μ τ changes by the integral of (a - 1) μ + a (r - μ), and μ is 0, or -1 where σ is.
        drift = plus_minus((A * abs(mu) + (1 + A) * Z) / rate).exp()
        at_end = (drift, arb(0)) if tail.sigma >= 0 else (arb(0), drift / H)
    return Boundary((_with_slope(slope.upper()), _with_slope(slope.lower())), at_end=at_end)


def funnel_rate(tail: Tail, window: Window) -> Fraction | None:
    """Return the δ of a funnel, if b has the same limit for the whole window."""
    if tail.threshold is None:
        return tail.decay_rate(at_base=False) if tail.b_w.growth < 0 else None
    at_base = isinstance(window, PointWindow) and not sign_of(window.top - tail.base)
    return tail.decay_rate(at_base=True) if at_base else None


def regular_cut(tail: Tail, condition: Boundary, u: arb, window: Window) -> Boundary:
    """Carry the condition at a regular end across the tail, which is a sliver."""
    P, K = tail_integrals(tail, u, window)
    ((y, g),) = condition.vectors
    if not 2 * P * K < 1:
        raise Undecided(f"the tail {tail.where} is too long")
    # These are the entries of the sliver's matrix, all times 1 - P K.
    diagonal = 1 - P * K + plus_minus(P * K)
    if y.is_zero():
        # g stays positive, so y rises from zero, and to at most P.
        return Boundary((DIRICHLET, _with_slope(((1 - 2 * P * K) / P).lower())))
    y, g = diagonal * y + plus_minus(P * g), plus_minus(K * y) + diagonal * g
    if not y > 0:
        raise Undecided(f"the solution may have a zero {tail.where}")
    return Boundary((_with_slope((g / y).upper()), _with_slope((g / y).lower())))


def _envelope(tail: Tail, gap: Expansion, delta: Fraction, beyond: Beyond) -> arb:
    """Return a C with |gap| <= C exp(-δ (τ - τ₀)) on the tail."""
    assert beyond.start is not None
    growth = tail.exp_tau**delta
    return (gap.times(1, growth).values(beyond).bound() / growth.at(beyond.start)).upper()


def _with_slope(slope: arb) -> tuple[arb, arb]:
    if not slope.is_finite():
        raise Undecided("a slope is not finite")
    return arb(1), slope
