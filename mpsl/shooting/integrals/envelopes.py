"""Bounds on |y| and |p y'| beyond a cut, each as a scale in u times a factor.

At a singular end the notation is that of the tail's frame: ẏ = a F, and r = F/y obeys ṙ = b + σ r - a r².
"""

from abc import ABC, abstractmethod
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from mpsl.arithmetic.bounds import Undecided, to_arb, to_fraction
from mpsl.asymptotics.expander import Expander
from mpsl.asymptotics.expansion import Beyond, Expansion, monomial
from mpsl.asymptotics.scale import CONSTANT, Scale, by_growth, sign_of, value_of
from mpsl.equation.ends.frame import is_integrable, tail_integral
from mpsl.equation.ends.tail import Tail
from mpsl.formulas.exact.normal_form import NOTHING, Form, rational_form
from mpsl.shooting.ends.boundary import Boundary
from mpsl.shooting.ends.cuts import funnel_cut, funnel_rate
from mpsl.shooting.integrals.leading import leading_sum
from mpsl.shooting.integrals.steer_trials import Trial, trial_for
from mpsl.shooting.matrices import Matrix
from mpsl.shooting.step import StepSize
from mpsl.shooting.window import Window

_ZERO = arb(0)


class Cutoff(NamedTuple):
    """Beyond the cut, |y| and |f| are at most their scales times `factors` applied to |y| and |f| at it.

    `action` is the range of slopes at a singular end, and the size of the sliver at a regular one.
    """

    factors: Matrix
    action: Boundary | StepSize


class Envelope(ABC):
    """It holds for every λ of a window. `scales` are those of y and of the flux."""

    scales: tuple[Scale, Scale]

    @abstractmethod
    def at(self, u: arb) -> Cutoff:
        """Check the hypotheses from an exact u on, or raise Undecided."""

    def holds_eventually(self) -> bool:
        """Say whether the hypotheses hold from some u on. Those of a sliver or a funnel always do."""
        return True


class SliverEnvelope(Envelope):
    """At a regular end. `densities` are 1/p, q and w times |dx/du|, and y may be known to vanish there."""

    def __init__(
        self, expander: Expander, densities: list[Expansion], window: Window, vanishes: bool
    ) -> None:
        self._expander, self._densities, self._window, self._vanishes = expander, densities, window, vanishes
        self.scales = (densities[0].lead.primitive() or CONSTANT) if vanishes else CONSTANT, CONSTANT

    def at(self, u: arb) -> Cutoff:
        self._expander.check(beyond := Beyond(u))
        A, Q, W = (integral_beyond(density, beyond) for density in self._densities)
        B = Q + self._window.size * W
        if not 2 * A * B < 1:
            raise Undecided("the sliver at an end is too long")
        growth = 1 / (1 - A * B)
        of_y, of_f = (growth, growth * A), (growth * B, growth)
        if self._vanishes:  # |y| <= max |f| · ∫1/p, and that integral is bounded by a multiple of the scale
            of_y = of_f[0] * A / self.scales[0].at(u), of_f[1] * A / self.scales[0].at(u)
        return Cutoff((*of_y, *of_f), StepSize(A.upper(), B.upper()))


class FunnelEnvelope(Envelope):
    """In a funnel |r - μ| <= Z e, so y is g^μ times a factor between two known bounds."""

    def __init__(self, tail: Tail, window: Window) -> None:
        delta, nu_squared = funnel_rate(tail, window), tail.nu_squared()
        if delta is None or nu_squared is None or sign_of(nu_squared) < 0:
            raise Undecided(f"the equation does not settle fast {tail.where}")
        nu = nu_squared.power(Fraction(1, 2)) if sign_of(nu_squared) else NOTHING
        self._tail, self._window, self._delta = tail, window, delta
        self._mu = rational_form(Fraction(tail.sigma, 2)) - nu
        size = tail.exp_tau**self._mu if sign_of(self._mu) else CONSTANT
        self._of_r = CONSTANT if sign_of(self._mu) else tail.exp_tau**-delta
        self.scales = size, size * self._of_r / tail.gauge

    def at(self, u: arb) -> Cutoff:
        tail, mu = self._tail, value_of(self._mu)
        boundary, H, rise = funnel_cut(tail, u, self._window), tail.H(u), tail.exp_tau**self._delta
        high, low = (abs(g * H + mu) for _, g in boundary.vectors)
        Z = high.max(low)
        A = tail.a.without_constant().times(1, rise).values(tail.beyond(u)).bound() / rise.at(u)
        # log y - μ τ changes by the integral of (a - 1) μ + a (r - μ).
        drift = ((A * abs(mu) + (1 + A) * Z) / to_arb(self._delta)).exp()
        of_f = drift * (abs(mu) + Z) / H
        return Cutoff((drift / self.scales[0].at(u), _ZERO, of_f / self.scales[1].at(u), _ZERO), boundary)


class RiccatiEnvelope(Envelope):
    """r lies between two functions at which ṙ points away from the strip between them."""

    def __init__(self, tail: Tail, window: Window, trial: Trial) -> None:
        self._tail, times = tail, tail.expander.times
        self._upper, self._lower = (monomial(*bound) for bound in (trial.upper, trial.lower))
        self._of_r = max(self._upper.lead, self._lower.lead, key=by_growth)
        self.scales = trial.size, trial.size * self._of_r / tail.gauge
        bottom = rational_form(to_fraction(window.lower))
        self._positive = [
            tail.a,
            self._excess(self._upper, window.top),  # since w > 0, the highest λ is the worst here
            self._excess(self._lower, bottom).times(-1),
            self._upper - self._lower,
            # Only the principal solution can be as small as those below the strip.
            monomial(Fraction(tail.sigma, 2)) - times(tail.a, self._lower),
            Expansion(trial.size.rate) - times(times(tail.a, self._upper), tail.rate),
        ]

    def holds_eventually(self) -> bool:
        return all(f.eventual_sign() > 0 for f in self._positive)

    def _excess(self, kappa: Expansion, lam: Form) -> Expansion:
        """Return τ' (b + σ κ - a κ² - κ̇) for a κ of one term."""
        tail, times = self._tail, self._tail.expander.times
        parts = [times(tail.a, times(kappa, kappa)).times(-1), tail.b_q, tail.b_w.times(tail.base - lam)]
        rise = leading_sum([*parts, kappa.times(tail.sigma)])
        return leading_sum([times(rise, tail.rate), times(kappa, Expansion(kappa.lead.rate)).times(-1)])

    def at(self, u: arb) -> Cutoff:
        tail = self._tail
        beyond, H = tail.beyond(u), tail.H(u)
        if not all(f.lead.at(u) > 0 and f.over_lead(beyond).sign > 0 for f in self._positive):
            raise Undecided(f"the solutions are not trapped yet {tail.where}")
        most = max(kappa.over(self._of_r, beyond).bound() for kappa in (self._upper, self._lower))
        high, low = (-kappa.at(beyond) / H for kappa in (self._lower, self._upper))
        boundary = Boundary(((arb(1), high.upper()), (arb(1), low.lower())))
        of_f = most * self._of_r.at(u) / H
        return Cutoff((1 / self.scales[0].at(u), _ZERO, of_f / self.scales[1].at(u), _ZERO), boundary)


def singular_envelope(tail: Tail, window: Window, slack: float) -> Envelope:
    """`slack` steers: it is about the share of the decay that the envelope gives away."""
    with suppress(Undecided):
        return FunnelEnvelope(tail, window)
    return RiccatiEnvelope(tail, window, trial_for(tail, window, slack))


def integral_beyond(f: Expansion, beyond: Beyond) -> arb:
    """Bound ∫|f| du by C · G at the start, where |f| <= -C G' on the whole tail and G tends to zero."""
    if f.is_zero:
        return _ZERO
    if not is_integrable(f.lead):
        raise Undecided("a density is not proved integrable")
    return tail_integral(f, beyond)
