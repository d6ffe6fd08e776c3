"""What an end does to the spectrum: nothing special, a continuum, or no lower bound at all.

The solutions oscillate at an end exactly for the λ above the start of its essential spectrum. In the
frame they do not if a κ² - σ κ <= b for some κ, and they do if σ²/4 + a b stays below a negative number.
"""

from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import NoReturn

from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.asymptotics.expander import Approach, Expander, TooShort, longer_and_longer
from mpsl.asymptotics.expansion import Beyond, Expansion, monomial, summed
from mpsl.asymptotics.scale import CONSTANT, order, sign_of
from mpsl.equation.ends.frame import Frame, is_integrable
from mpsl.errors import UnsupportedError
from mpsl.formulas.exact.algebra import multiply, subtract
from mpsl.formulas.exact.identities import as_tree
from mpsl.formulas.exact.normal_form import NOTHING, Form, rational_form
from mpsl.formulas.expression import Expr

_DECAY_RATES = [Fraction(1, 2**n) for n in range(13)]


class Tail(Frame):
    """An end at which the solutions are proved not to oscillate, for all λ or below `threshold`.

    b = b_q - (λ - base) b_w, where `base` is the threshold if there is one, and 0 if not.
    """

    def __init__(self, expander: Expander, inverse_p: Expr, q: Expr, w: Expr, where: str) -> None:
        super().__init__(expander, inverse_p, q, w)
        self.where, self.approach = where, expander.approach
        self.b_q, self.base = self.b_of(q), NOTHING
        self.is_regular = all(f.is_zero or is_integrable(f.lead) for f in (self.P, self.Q, self.W))
        if not self.is_regular or self.approach.length is None:
            self.require_positive(self.W, "w")
        self.threshold: Expr | None = None
        if not self.is_regular and (threshold := self._threshold()) is not None:
            self.base, self.threshold = threshold, as_tree(threshold)
            self.b_q = self.b_of(subtract(q, multiply(self.threshold, w)))

    def beyond(self, start: arb) -> Beyond:
        """Return the tail from that start, or raise Undecided unless the expansions hold on all of it."""
        beyond = Beyond(start)
        self.expander.check(beyond)
        return beyond

    def excess(self, kappa: Fraction, offset: Form = NOTHING) -> Expansion:
        """Return b - (a κ² - σ κ) at λ = base + offset."""
        riccati = self.a.times(-kappa * kappa), monomial(self.sigma * kappa)
        return summed([self.b_q, self.b_w.times(-offset), *riccati])

    @cached_property
    def oscillates_at_base(self) -> bool:
        """Say whether the solutions for λ = base are proved to oscillate."""
        b, quarter = self.b_q, arb(self.sigma**2) / 4
        if b.growth > 0:
            return b.eventual_sign() < 0
        top = b.in_the_limit(CONSTANT).upper
        if top < 0 and quarter + self.a.in_the_limit().lower * top < 0:
            return True
        # On the border, the same test decides one logarithm further in.
        excess, wobble = self.excess(Fraction(self.sigma, 2)), self.a.without_constant()
        if self.a.limit() is None or self.exp_tau.logs.terms or excess.eventual_sign() >= 0:
            return False
        tau, size = self.exp_tau.exponent[0]
        excess, wobble = excess.times(size * size, tau * tau), wobble.times(1, tau)
        if excess.growth > 0:
            return wobble.growth <= 0
        return wobble.growth < 0 and excess.in_the_limit(CONSTANT).upper < -0.25

    def decay_rate(self, at_base: bool) -> Fraction | None:
        """Return a δ if a and b are proved to reach limits faster than exp(-2δτ), for λ = base or for all."""
        parts = [self.a, self.b_q] if at_base else [self.a, self.b_q, self.b_w]
        if any(part.limit() is None for part in parts):
            return None
        gaps = [part.without_constant() for part in parts]
        for delta in _DECAY_RATES:
            with suppress(Undecided):  # a smaller δ may still be proved
                if all(gap.times(1, self.exp_tau ** (2 * delta)).growth <= 0 for gap in gaps):
                    return delta
        return None

    def nu_squared(self) -> Form | None:
        """Return σ²/4 + b in the limit for λ = base, if a and b have limits."""
        limit = self.b_q.limit()
        if limit is None or self.a.limit() is None:
            return None
        return limit + rational_form(Fraction(self.sigma**2, 4))

    def _threshold(self) -> Form | None:
        """Return where the essential spectrum starts, None if it is empty, or refuse the end."""
        b_q, b_w = self.b_q, self.b_w
        if b_q.growth > 0 and order(b_q.lead, b_w.lead) > 0:
            if not b_q.eventual_sign():
                raise TooShort("q grows there, and is not proved to keep one sign")
            return None if b_q.eventual_sign() > 0 else self._refuse_oscillation()
        if b_w.growth > 0:
            if b_q.is_zero or order(b_q.lead, b_w.lead) < 0:
                return NOTHING
            if b_q.terms and b_w.terms:
                return b_q.terms[0][1] * b_w.terms[0][1].power(-1)
        elif b_w.growth == 0:
            nu_squared, weight = self.nu_squared(), b_w.limit()
            if nu_squared is not None and weight is not None:
                return nu_squared * weight.power(-1)
        elif self.oscillates_at_base and order(self.excess(Fraction(self.sigma, 2)).lead, b_w.lead) > 0:
            return self._refuse_oscillation()
        elif self._never_oscillates():
            return None
        else:
            raise TooShort("it lies on the border between oscillating solutions and others")
        raise TooShort(
            "q/w is not proved to tend to a limit or to +∞, so the start of the continuum is unknown"
        )

    def _never_oscillates(self) -> bool:
        """Decide it where b_w tends to zero."""
        for kappa in (Fraction(0), Fraction(self.sigma, 2)):
            excess = self.excess(kappa)
            if excess.eventual_sign() > 0 and order(excess.lead, self.b_w.lead) > 0:
                return True
        nu_squared = self.nu_squared()
        return nu_squared is not None and sign_of(nu_squared) >= 0 and self.decay_rate(False) is not None

    def _refuse_oscillation(self) -> NoReturn:
        raise UnsupportedError(
            f"the solutions oscillate without end {self.where}, because q is too negative there. So the "
            "spectrum is unbounded below, and there is no first eigenvalue to count from"
        )


def tail_of(approach: Approach, inverse_p: Expr, q: Expr, w: Expr, where: str) -> Tail:
    """Analyse an end with as many terms as it needs, or refuse it."""
    tail, failure = None, ""
    for expander in longer_and_longer(approach):
        try:
            shorter, tail = tail, Tail(expander, inverse_p, q, w, where)
        except TooShort as cause:
            failure = str(cause)
            continue
        except Undecided as cause:
            failure = str(cause)
            break
        if _is_sharp(tail) or (shorter and _rests(shorter) == _rests(tail)):
            break
    if tail is None:
        raise UnsupportedError(f"the tail {where} cannot be bounded: {failure}")
    return tail


def _is_sharp(tail: Tail) -> bool:
    """Say whether more terms would tell nothing more of how b approaches its limit."""
    gap = tail.b_q.without_constant()
    with suppress(Undecided):
        return bool(gap.terms) or gap.times(1, tail.exp_tau**2).growth < 0
    return True


def _rests(tail: Tail) -> object:
    return tail.b_q.rest and tail.b_q.rest.scale
