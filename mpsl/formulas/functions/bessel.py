"""Bessel's and Airy's functions, each bounded through its own equation f'' = A f' + B f."""

from abc import abstractmethod
from functools import partial

from flint import acb, arb, ctx

from mpsl.arithmetic.disc import Disc, NotAnalytic, tightest
from mpsl.arithmetic.precision import working_precision
from mpsl.errors import UnsupportedError
from mpsl.formulas.decisions import compare, sign, simplify
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import HALF, add, is_constant, multiply, negate, number
from mpsl.formulas.exact.identities import normal
from mpsl.formulas.exact.normal_form import UNIT, Form
from mpsl.formulas.exact.special import Special
from mpsl.formulas.expression import ONE, Expr, whole
from mpsl.formulas.functions.elementary import call, power
from mpsl.formulas.functions.gamma import InverseGamma

_DEEPEST_ORDER, _LARGEST_ORDER = 12, 1000
_MORE_BITS = (32, 256, 1024, 4096, 16384)
_OSCILLATING_FROM = -100  # below it the terms of F cancel, and would blow up a ball's radius


class _Solution(Special):
    @abstractmethod
    def equation(self, z: Disc) -> tuple[Disc, Disc]:
        """Enclose A and B, on a disc where the function is proved analytic."""

    @abstractmethod
    def by_flint(self, z: acb) -> tuple[acb, acb]:
        """Enclose f and f'."""

    def on_disc(self, z: Disc) -> Disc:
        value, slope = self.start(z.centre)
        return Disc(value, z.radius * self._slope_bounds(z, value, slope)[0])

    def start(self, z: acb) -> tuple[acb, acb]:
        """Enclose f and f' on a ball from its middle, since FLINT's series may cancel."""
        for more in _MORE_BITS:
            with working_precision(ctx.prec + more):
                value, slope = self.by_flint(z.mid())
            if (value.rad() + slope.rad()) * arb((1, ctx.prec)) <= value.abs_lower() + slope.abs_lower():
                break
        reach = z.rad()
        drifts = (arb(0, reach * most) for most in self._slope_bounds(Disc(z.mid(), reach), value, slope))
        value, slope = (
            acb(x.real + drift) if z.imag.is_zero() else x + acb(drift, drift)
            for x, drift in zip((value, slope), drifts, strict=True)
        )
        return value, slope

    def _slope_bounds(self, z: Disc, value: acb, slope: acb) -> tuple[arb, arb]:
        """Bound |f'| and |f''|. For k² >= |B|, |f'| + k |f| grows along a ray at a rate below |A| + k."""
        A, B = self.equation(z)
        k = B.bound().sqrt().upper()
        rate = A.bound() + k
        most = (slope.abs_upper() + k * value.abs_upper()) * (rate * z.radius).exp()
        return most.abs_upper(), (rate * most).abs_upper()


def _number(x: arb | int) -> Disc:
    return Disc(acb(x))


class Confluent(_Solution):
    """F(z) = Σ z^n/(n! b (b + 1) … (b + n - 1)) for b > 0, which is entire and solves z F'' + b F' = F."""

    label = "a Bessel function"

    def form_at(self, u: Form) -> Form:
        return super().form_at(u) if u.terms else UNIT

    def forms_around(self, u: Form, terms: int) -> list[Form]:
        factor, found = UNIT, []
        for n in range(terms):
            b = simplify(add(self.parameters[0], number(n)))
            found.append(Confluent(b).form_at(u) * factor)
            factor *= normal(b).scaled(n + 1).power(-1)
        return found

    def equation(self, z: Disc) -> tuple[Disc, Disc]:
        return _number(-constant(self.parameters[0])) * z.inverse(), z.inverse()

    def by_flint(self, z: acb) -> tuple[acb, acb]:
        b = constant(self.parameters[0])
        return z.hypgeom_0f1(b), z.hypgeom_0f1(b + 1) / b

    def on_disc(self, z: Disc) -> Disc:
        b = constant(self.parameters[0])
        # All coefficients are positive, so |F'| is largest on the positive axis.
        return tightest(
            lambda: Disc(z.centre.hypgeom_0f1(b), z.radius * z.bound().hypgeom_0f1(b + 1) / b),
            partial(super().on_disc, z),
        )

    def coefficients(self, centre: arb, terms: int) -> list[arb]:
        b, factor, a = constant(self.parameters[0]), arb(1), []
        if centre < _OSCILLATING_FROM:
            a = [x.real for x in self.start(acb(centre))]
            for n in range(terms - 2):
                a.append((a[-2] - (n + 1) * (n + b) * a[-1]) / (centre * (n + 1) * (n + 2)))
            return a[:terms]
        for n in range(terms):
            a.append(centre.hypgeom_0f1(b + n) * factor)
            factor /= (b + n) * (n + 1)
        return a


class SecondKind(_Solution):
    """Y_ν (side 1) or K_ν (side -1) for Re z > 0, which solve z² f'' + z f' + (side z² - ν²) f = 0."""

    label = "a Bessel function of the second kind"

    def equation(self, z: Disc) -> tuple[Disc, Disc]:
        if not z.real() > 0:
            raise NotAnalytic("a Bessel function near its cut")
        ratio = _number(constant(self.parameters[0])) * z.inverse()
        return _number(-1) * z.inverse(), ratio * ratio - _number(self.parameters[1])

    def by_flint(self, z: acb) -> tuple[acb, acb]:
        if not z.real > 0:
            raise NotAnalytic("a Bessel function near its cut")
        nu, function = constant(self.parameters[0]), z.bessel_y if self.parameters[1] > 0 else z.bessel_k
        value = function(nu)
        return value, nu * value / z - function(nu + 1)

    def coefficients(self, centre: arb, terms: int) -> list[arb]:
        nu, side, c = constant(self.parameters[0]), self.parameters[1], centre
        a = [arb(0), arb(0), *(x.real for x in self.start(acb(c)))]  # a[n + 2] belongs to the power n
        for n in range(terms - 2):
            own = c * (n + 1) * (2 * n + 1) * a[-1] + (n * n - nu * nu + side * c * c) * a[-2]
            a.append(-(own + side * (2 * c * a[-3] + a[-4])) / (c * c * (n + 1) * (n + 2)))
        return a[2 : terms + 2]


class Airy(_Solution):
    """Ai (0) or Bi (1), which solve f'' = z f."""

    label = "an Airy function"

    def equation(self, z: Disc) -> tuple[Disc, Disc]:
        return _number(0), z

    def by_flint(self, z: acb) -> tuple[acb, acb]:
        value, slope = z.airy()[2 * self.parameters[0] :][:2]
        return value, slope

    def coefficients(self, centre: arb, terms: int) -> list[arb]:
        a = [arb(0), *(x.real for x in self.start(acb(centre)))]  # a[n + 1] belongs to the power n
        for n in range(terms - 2):
            a.append((centre * a[-2] + a[-3]) / ((n + 1) * (n + 2)))
        return a[1 : terms + 1]


def bessel(side: int, nu: Expr, u: Expr) -> Expr:
    """Return J (side 1) or I (side -1) as (u/2)^ν F(∓u²/4)/Γ(ν + 1), which shows its zero at u = 0."""
    nu, half = _order(nu), multiply(HALF, u)
    if (n := whole(nu) or 0) < 0:
        return multiply(number((-side) ** -n), bessel(side, negate(nu), u))
    if sign(b := simplify(add(nu, ONE))) != 1:  # the recurrence, towards lower orders
        return add(
            multiply(b, power(half, number(-1)), bessel(side, b, u)),
            multiply(number(-side), bessel(side, add(b, ONE), u)),
        )
    series = call(Confluent(b), multiply(number(-side), power(half, number(2))))
    return multiply(power(half, nu), series, call(InverseGamma(), b))


def second_kind(side: int, nu: Expr, u: Expr) -> Expr:
    return call(SecondKind(_order(nu), side), u)


def _order(nu: Expr) -> Expr:
    if not (
        is_constant(nu) and compare(nu, number(-_DEEPEST_ORDER)) == compare(number(_LARGEST_ORDER), nu) == 1
    ):
        raise UnsupportedError(
            "the order of a Bessel function comes first, and is a constant between "
            f"{-_DEEPEST_ORDER} and {_LARGEST_ORDER}"
        )
    return simplify(nu)
