"""The gamma function, as the inverse of an entire one."""

import math
from fractions import Fraction

from flint import acb, arb, arb_series, ctx

from mpsl.arithmetic.disc import Disc, NotAnalytic
from mpsl.arithmetic.precision import working_precision
from mpsl.errors import InputError
from mpsl.formulas.decisions import simplify
from mpsl.formulas.exact.algebra import is_constant
from mpsl.formulas.exact.normal_form import Form, rational_form
from mpsl.formulas.exact.special import Special
from mpsl.formulas.expression import ONE, Expr, whole
from mpsl.formulas.functions.elementary import call, divide

_LARGEST_FACTORIAL = 1000


class InverseGamma(Special):
    """1/Γ, which is entire."""

    label = "gamma"

    def form_at(self, u: Form) -> Form:
        if isinstance(n := u.rational(), int) and n <= _LARGEST_FACTORIAL:
            return rational_form(Fraction(1, math.factorial(n - 1)) if n > 0 else 0)
        return super().form_at(u)

    def on_disc(self, z: Disc) -> Disc:
        lowest = z.real().lower()
        if not lowest > -_LARGEST_FACTORIAL:
            raise NotAnalytic("gamma is too far left")
        factor, steps = Disc(acb(1)), 0 if lowest > 1 else math.ceil(1 - float(lowest)) + 1
        for _ in range(steps):  # 1/Γ(z) = z/Γ(z + 1)
            factor, z = factor * z, z + Disc(acb(1))
        # The logarithmic derivative is -ψ, and |ψ'(z)| <= Σ 1/(Re z + n)² <= 1/Re z + 1/(Re z)².
        lowest += steps
        rate = z.centre.digamma().abs_upper() + z.radius * (1 + 1 / lowest) / lowest
        value = z.centre.rgamma()
        return factor * Disc(value, value.abs_upper() * (z.radius * rate).expm1())

    def coefficients(self, centre: arb, terms: int) -> list[arb]:
        series = arb_series([centre, 1], prec=terms)
        with working_precision(ctx.prec, terms):
            found = series.rgamma().coeffs()
        return found + [arb(0)] * (terms - len(found))


def gamma(u: Expr) -> Expr:
    if is_constant(u) and (n := whole(simplify(u))) is not None and n <= 0:
        raise InputError(f"gamma({n}) is infinite")
    return divide(ONE, call(InverseGamma(), u))
