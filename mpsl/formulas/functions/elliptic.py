"""Jacobi's elliptic functions, and their quarter period."""

from contextlib import suppress
from fractions import Fraction
from operator import mul

from flint import acb, arb, ctx

from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.disc import Disc, NotAnalytic
from mpsl.arithmetic.precision import working_precision
from mpsl.errors import UnsupportedError
from mpsl.formulas.decisions import compare, simplify
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import is_constant
from mpsl.formulas.exact.identities import normal
from mpsl.formulas.exact.normal_form import UNIT, Form, rational_form, total
from mpsl.formulas.exact.special import Special
from mpsl.formulas.expression import ONE, ZERO, Expr
from mpsl.formulas.functions.elementary import call, divide

_SPARE_BITS = 64


class Jacobi(Special):
    """sn (0), cn (1) or dn (2) for a parameter 0 < m < 1: sn' = cn dn, cn' = -sn dn, dn' = -m sn cn."""

    label = "an elliptic function"

    def form_at(self, u: Form) -> Form:
        which, m = self.parameters
        with suppress(Undecided):
            if isinstance(n := (u * normal(quarter_period(m)).power(-1)).rational(), int):
                if which == 2:
                    return (UNIT - normal(m)).power(Fraction(1, 2)) if n % 2 else UNIT
                return rational_form((0, 1, 0, -1)[(n + which) % 4])
        return super().form_at(u)

    def forms_around(self, u: Form, terms: int) -> list[Form]:
        m = self.parameters[1]
        sn, cn, dn = ([Jacobi(which, m).form_at(u)] for which in range(3))
        for n in range(1, terms):
            slopes = [total(map(mul, f, reversed(g))) for f, g in ((cn, dn), (sn, dn), (sn, cn))]
            for series, slope, factor in zip((sn, cn, dn), slopes, (UNIT, -UNIT, -normal(m)), strict=True):
                series.append((factor * slope).scaled(Fraction(1, n)))
        return (sn, cn, dn)[self.parameters[0]]

    def _start(self, u: acb) -> list[acb]:
        with working_precision(ctx.prec + _SPARE_BITS):
            m = acb(constant(self.parameters[1]))
            K = m.elliptic_k()
            tau = acb(0, ((1 - m).elliptic_k() / K).real)
            _, a2, a3, a4 = acb.modular_theta(acb(0), tau)
            t1, t2, t3, t4 = acb.modular_theta(u / (2 * K), tau)
            values = [a3 / a2 * t1 / t4, a4 / a2 * t2 / t4, a4 / a3 * t3 / t4]
        return [acb(value.real) if u.imag.is_zero() else value for value in values]

    def on_disc(self, z: Disc) -> Disc:
        # The largest of the three obeys M' <= M², whose solution majorises their series.
        values = self._start(z.centre)
        M = values[0].abs_upper().max(values[1].abs_upper()).max(values[2].abs_upper())
        if not M * z.radius < 1:
            raise NotAnalytic("an elliptic function near a pole")
        return Disc(values[self.parameters[0]], M * M * z.radius / (1 - M * z.radius))

    def coefficients(self, centre: arb, terms: int) -> list[arb]:
        m, (sn, cn, dn) = constant(self.parameters[1]), ([x.real] for x in self._start(acb(centre)))
        for n in range(1, terms):
            slopes = [sum(map(mul, f, reversed(g)), arb(0)) / n for f, g in ((cn, dn), (sn, dn), (sn, cn))]
            for series, slope, factor in zip((sn, cn, dn), slopes, (arb(1), arb(-1), -m), strict=True):
                series.append(factor * slope)
        return (sn, cn, dn)[self.parameters[0]]


class QuarterPeriod(Special):
    """K(m) for a constant m < 1."""

    label = "the elliptic integral K"

    def on_disc(self, z: Disc) -> Disc:
        if not (z.radius.is_zero() and z.centre.real < 1):
            raise NotAnalytic("K needs a constant below 1")
        return Disc(acb(z.centre.elliptic_k().real))


def jacobi(which: int, u: Expr, m: Expr) -> Expr:
    sides = (compare(m, ZERO), compare(m, ONE)) if is_constant(m) else ()
    if sides == (0, -1):
        return (call("sin", u), call("cos", u), ONE)[which]
    if sides == (1, 0):
        return divide(ONE, call("cosh", u)) if which else call("tanh", u)
    if sides != (1, -1):
        raise UnsupportedError("the parameter m of an elliptic function must be a constant from 0 to 1")
    return call(Jacobi(which, simplify(m)), u)


def quarter_period(m: Expr) -> Expr:
    if not (is_constant(m) and compare(m, ONE) == -1):
        raise UnsupportedError("the parameter m of K must be a constant below 1")
    return call(QuarterPeriod(), m)
