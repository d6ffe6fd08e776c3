"""The equation at an end, in the variables in which every singular end looks alike.

Let u → ∞ at the end, and let P, Q and W be 1/p, q and w times |dx/du|. Take the variable τ = log g and
F = H f, with f the outward flux, g a scale that grows, and H = c g^σ about the size of a primitive
of P. Then, with a dot for d/dτ,

    ẏ = a F,   Ḟ = σ F + b y,   a = P/(H τ'),   b = (Q - λ W) H/τ'.

a stays near 1, and the solutions oscillate or not as b stays below or above -σ²/4.
"""

from flint import arb

from mpsl.arithmetic.bounds import to_fraction
from mpsl.asymptotics.expander import Expander
from mpsl.asymptotics.expansion import Beyond, Expansion
from mpsl.asymptotics.scale import CONSTANT, Scale, U, Unbounded, order, value_of
from mpsl.formulas.exact.normal_form import UNIT, rational_form
from mpsl.formulas.expression import Expr


class Frame:
    def __init__(self, expander: Expander, inverse_p: Expr, q: Expr, w: Expr) -> None:
        self.expander = expander
        self.P, self.Q, self.W = map(self._density, (inverse_p, q, w))
        self.require_positive(self.P, "p")
        # The primitive of 1/u is log u, which would make τ grow needlessly slowly.
        gauge = self.P.lead.primitive() if order(self.P.lead, U**-1) else CONSTANT
        if gauge is None:
            raise Unbounded("the integral of 1/p grows like the logarithm of a logarithm")
        self.gauge: Scale = gauge
        self.sigma = gauge.growth
        self.exp_tau = gauge**self.sigma if self.sigma else U
        self.rate = Expansion(self.exp_tau.rate)
        per_rate = expander.power(self.rate, -UNIT)
        a = expander.times(self.P, per_rate).times(1, CONSTANT / gauge)
        self._factor = a.limit() or rational_form(to_fraction(a.in_the_limit().upper))
        self._scaling = per_rate.times(self._factor, gauge)
        self.a = a.times(self._factor.power(-1))
        self.b_w = self.b_of(w)

    def require_positive(self, density: Expansion, name: str) -> None:
        if density.is_zero or self.expander.signed(density, name) < 0:
            raise Unbounded(f"{name} is not positive there, as it must be at a singular or infinite end")

    def b_of(self, formula: Expr) -> Expansion:
        """Return what this part of q - λ w adds to b."""
        return self.expander.times(self._density(formula), self._scaling)

    def H(self, u: arb) -> arb:
        return value_of(self._factor) * self.gauge.at(u)

    def integrals(self, beyond: Beyond) -> list[arb]:
        """Bound the integrals of P, |Q| and W over the tail, at a regular end."""
        self.expander.check(beyond)
        return [tail_integral(density, beyond) for density in (self.P, self.Q, self.W)]

    def _density(self, formula: Expr) -> Expansion:
        return self.expander.times(self.expander(formula), self.expander.approach.speed())


def is_integrable(scale: Scale) -> bool:
    primitive = scale.primitive()
    return primitive is not None and primitive.growth < 0


def tail_integral(f: Expansion, beyond: Beyond) -> arb:
    if f.is_zero:
        return arb(0)
    G = f.lead.primitive()
    assert G is not None and G.growth < 0 and beyond.start is not None
    # The lead of f is G times the lead of G'/G, so |f| is at most this multiple of -G'.
    fall = Expansion(G.rate).times(-1).over_lead(beyond).positive()
    return (f.over_lead(beyond).bound() / fall.lower * G.at(beyond.start)).upper()
