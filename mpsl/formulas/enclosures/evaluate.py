"""Formulas evaluated in ball arithmetic: on discs, as Taylor series, and at points.

All of it runs at the working precision. A disc that comes back proves the formula analytic; a
series proves only its own coefficients. What cannot be bounded raises NotAnalytic.
"""

import math
from abc import ABC, abstractmethod
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, partial, reduce
from operator import add, mul
from typing import Any, Generic, TypeVar

from flint import acb, acb_poly, arb, arb_poly, arb_series, ctx

from mpsl.arithmetic.bounds import estimated_log2, plus_minus, to_arb
from mpsl.arithmetic.disc import Disc, NotAnalytic, tightest
from mpsl.arithmetic.precision import working_precision
from mpsl.formulas.enclosures.chart import PLAIN, Chart
from mpsl.formulas.exact.algebra import HALF, is_constant
from mpsl.formulas.exact.special import Special
from mpsl.formulas.expression import (
    ONE,
    Call,
    Distance,
    End,
    Expr,
    Number,
    Pi,
    Polynomial,
    Power,
    Product,
    Quotient,
    Sum,
    X,
    children,
    whole,
)

Value = TypeVar("Value")


def constant(expr: Expr) -> arb:
    """Enclose an exact constant."""
    return to_arb(expr.value) if isinstance(expr, Number) else _constant(expr, ctx.prec)


def value_at(expr: Expr, x: arb) -> arb:
    """Enclose the formula at every point of the real ball x."""
    return enclose(expr, Disc(acb(x.mid()), x.rad())).real()


def enclose(expr: Expr, s: Disc, chart: Chart = PLAIN) -> Disc:
    """Prove the formula analytic in s on the disc, and enclose its values there."""
    return OnDisc(chart, s)(expr)


def enclose_near_end(expr: Expr, end: End, reach: arb) -> Disc:
    """Enclose the formula at all real distances from 0 to `reach` from the end."""
    return _NearEnd(end, reach)(expr)


def taylor(expr: Expr, centre: arb, step: arb, terms: int, chart: Chart = PLAIN) -> list[arb]:
    """Enclose the first `terms` Taylor coefficients in z of the formula at s = centre + step · z.

    At an end, give `Chart(end)` and an exact zero as the centre.
    """
    with working_precision(ctx.prec, terms):
        coefficients = AsSeries(chart, centre, step)(expr).coeffs()
    if not all(c.is_finite() for c in coefficients):
        raise NotAnalytic("a Taylor coefficient is not finite")
    return coefficients + [arb(0)] * (terms - len(coefficients))


@lru_cache(maxsize=1024)
def _constant(expr: Expr, _bits: int) -> arb:
    return OnDisc(PLAIN, Disc(acb(0)))(expr).real()


class _Evaluator(ABC, Generic[Value]):
    """The walk over a tree, for any kind of value that can be added and multiplied."""

    def __init__(self, chart: Chart, s: Value) -> None:
        self.chart = chart
        self.s = s
        self._known: dict[int, tuple[Expr, Value]] = {}  # holding the node keeps its id unique
        self._powers: dict[int, tuple[Expr, Expr, Value]] = {}  # of the distance: in s, and their factors

    def __call__(self, expr: Expr) -> Value:
        known = self._known.get(id(expr))
        if known is None:
            known = self._known[id(expr)] = expr, self._compute(expr)
        return known[1]

    def _compute(self, expr: Expr) -> Any:
        match expr:
            case Number(value):
                return self.lift(to_arb(value))
            case Product(factors):
                return reduce(mul, map(self, factors))
            case Sum(terms):
                return reduce(add, map(self, terms))
            case Distance(end, exponent) if end == self.chart.end:
                return self.own_distance(exponent)
            case Distance(end, exponent):
                return self.power(self.distance(end), exponent)
            case Power(Call("cosh", argument), exponent) if (whole(exponent) or 0) < 0:
                return self.power_of_cosh(self(argument), exponent)
            case Power(base, exponent):
                return self.power(self(base), exponent)
            case Call("log", Distance(end, exponent)) if end == self.chart.end:
                # A disc of s that is clear of zero may have a power that is not.
                log_s = mul(self.lift(arb(self.chart.power)), self.call("log", self.s))
                log_t = add(self.lift(constant(self.chart.length).log()), log_s)
                return mul(self.lift(constant(exponent)), log_t)
            case Call("log", Sum(terms)) if parts := _parts_of_asinh(terms):
                return self.asinh(*map(self, parts))
            case Call(name, argument):
                return self.call(name, self(argument))
            case Polynomial(coefficients):
                return self.polynomial([constant(c) for c in coefficients], self(_X))
            case Quotient():
                return self.quotient(expr)
            case Pi():
                return self.lift(arb.pi())
            case X():
                end = self.chart.end
                return self.horner([constant(end.point), arb(end.direction)], self.own_distance(ONE))

    def distance(self, end: End) -> Value:
        if end == self.chart.end:
            return self.own_distance(ONE)
        return self.horner([-end.direction * constant(end.point), arb(end.direction)], self(_X))

    def variable(self, node: Quotient) -> Value:
        """Return the root of the distance in which the quotient is analytic."""
        return self.distance(node.end) if node.root == 1 else self(_power_of_variable(node, 1))

    def own_distance(self, exponent: Expr) -> Value:
        if id(exponent) not in self._powers:
            factor = self.lift(constant(self.chart.length) ** constant(exponent))
            self._powers[id(exponent)] = exponent, self.chart.exponent_of_s(exponent), factor
        _, of_s, factor = self._powers[id(exponent)]
        in_s = self.power(self.s, of_s)
        return in_s if self.chart.length is ONE else mul(factor, in_s)

    def power_of_cosh(self, argument: Value, exponent: Expr) -> Value:
        return self.power(self.call("cosh", argument), exponent)

    def asinh(self, u: Value, root: Value) -> Value:
        return self.call("log", add(u, root))

    def polynomial(self, coefficients: list[arb], x: Value) -> Value:
        return self.horner(coefficients, x)

    def horner(self, coefficients: list[arb], t: Value) -> Value:
        total = self.lift(coefficients[-1])
        for c in coefficients[-2::-1]:
            total = add(mul(total, t), self.lift(c))
        return total

    @abstractmethod
    def lift(self, c: arb) -> Value: ...

    @abstractmethod
    def power(self, base: Value, exponent: Expr) -> Value: ...

    @abstractmethod
    def call(self, name: str, argument: Value) -> Value: ...

    @abstractmethod
    def quotient(self, node: Quotient) -> Value: ...


_X = X()


class OnDisc(_Evaluator[Disc]):
    """Enclosures on one disc of s; formulas evaluated by one instance share their subtrees."""

    def lift(self, c: arb) -> Disc:
        return Disc(acb(c))

    def power(self, base: Disc, exponent: Expr) -> Disc:
        n = whole(exponent)
        return base.power(constant(exponent)) if n is None else base.integer_power(n)

    def polynomial(self, coefficients: list[arb], x: Disc) -> Disc:
        # Moved to the centre first, so that terms which cancel there do not widen the disc.
        moved = acb_poly(coefficients)(acb_poly([x.centre, 1]))
        sizes = arb_poly([arb(0), *(c.abs_upper() for c in moved.coeffs()[1:])])
        return Disc(moved[0], sizes(x.radius))

    def power_of_cosh(self, argument: Disc, exponent: Expr) -> Disc:
        try:
            return super().power_of_cosh(argument, exponent)
        except NotAnalytic:
            return argument.sech().integer_power(-(whole(exponent) or 0))

    def call(self, name: str, argument: Disc) -> Disc:
        return name.on_disc(argument) if isinstance(name, Special) else getattr(argument, name)()

    def asinh(self, u: Disc, root: Disc) -> Disc:
        # u + √(u² + 1) cancels for a negative u, and is the inverse of √(u² + 1) - u.
        return Disc(acb(-1)) * (root - u).log() if u.centre.real < 0 else (root + u).log()

    def quotient(self, node: Quotient) -> Disc:
        t = self.variable(node)

        def directly() -> Disc:
            return t.integer_power(-node.order) * self(node.numerator)

        reach = t.bound()
        if t.radius.is_zero() and estimated_log2(reach) > -8:
            return tightest(directly, partial(self._from_end, node, t, 2 * reach))
        radii = 2 * reach, 8 * reach, reach.max(arb(2) ** -20).sqrt().upper()
        return tightest(directly, *(partial(self._from_end, node, t, radius) for radius in radii))

    def _from_end(self, node: Quotient, t: Disc, radius: arb) -> Disc:
        """Sum the quotient's series about its end, with Cauchy's bound on the rest."""
        radius, size = _quotient_bound(node, radius)
        ratio = (t.bound() / radius).upper()
        if not ratio < 1:
            raise NotAnalytic("outside the circle of the bound")
        terms = max(24, math.ceil(ctx.prec / max(4.0, -estimated_log2(ratio)))) if t.radius.is_zero() else 24
        head = self.horner(_quotient_series(node, terms, ctx.prec), t)
        return head + Disc(acb(0), size * ratio**terms / (1 - ratio))


class OnDiscs:
    """Encloses some formulas on one disc after another, and evaluates their constants only once."""

    def __init__(self, formulas: list[Expr], chart: Chart) -> None:
        self._formulas, self._chart = formulas, chart
        self._constants: dict[int, OnDisc] = {}  # by precision

    def __call__(self, s: Disc) -> list[Disc]:
        if ctx.prec not in self._constants:
            constants, nodes = OnDisc(self._chart, s), list(self._formulas)
            while nodes:
                node = nodes.pop()
                if is_constant(node):
                    constants(node)
                else:
                    nodes += children(node)
            self._constants[ctx.prec] = constants
        constants, evaluate = self._constants[ctx.prec], OnDisc(self._chart, s)
        evaluate._known, evaluate._powers = dict(constants._known), constants._powers
        return list(map(evaluate, self._formulas))


class _NearEnd(OnDisc):
    def __init__(self, end: End, reach: arb) -> None:
        super().__init__(Chart(end), Disc(acb(0), reach))

    def own_distance(self, exponent: Expr) -> Disc:
        if whole(exponent) == 0:
            return Disc(acb(1))
        e = constant(exponent)
        if not e > 0:
            raise NotAnalytic("unbounded at the end")
        return Disc(acb(0), self.s.radius**e)


class AsSeries(_Evaluator[arb_series]):
    """Taylor series in z at s = centre + step · z, to the number of terms of the working precision."""

    def __init__(self, chart: Chart, centre: arb, step: arb) -> None:
        super().__init__(chart, arb_series([centre, step], prec=ctx.cap))
        self._place = chart, centre, step

    def lift(self, c: arb) -> arb_series:
        return arb_series([c], prec=ctx.cap)

    def power(self, base: arb_series, exponent: Expr) -> arb_series:
        n = whole(exponent)
        if n is None:
            if not base[0] > 0:
                raise NotAnalytic("a power of a value that may be zero or negative")
            return base ** constant(exponent)
        if n < 0 and not abs(base[0]) > 0:
            raise NotAnalytic("division by a value that may be zero")
        if n == 1:
            return base
        if base.length() > 1 or abs(base[0]) > 0:
            return base**n
        return self.lift((acb(base[0]) ** n).real)  # arb's own power is NaN on a ball centred at zero

    def call(self, name: str, argument: arb_series) -> arb_series:
        if isinstance(name, Special):
            return name.of_series(argument)
        if name == "tanh":
            side = 1 if argument[0].mid() > 0 else -1
            return side * (2 * (1 + (-2 * side * argument).exp()).inv() - 1)
        if name in ("sinh", "cosh"):
            up, down = argument.exp(), (-argument).exp()
            return (up - down if name == "sinh" else up + down) * arb(0.5)
        return getattr(argument, name)()

    def quotient(self, node: Quotient) -> arb_series:
        t = self.variable(node)
        if t[0].is_zero():
            if not t.length():  # t starts past the truncation, and flint does not compose with zero
                return self.lift(_quotient_series(node, 1, ctx.prec)[0])
            terms = ctx.cap // t.valuation() + 1
            return arb_series(_quotient_series(node, terms, ctx.prec), prec=ctx.cap)(t)
        majorant = arb_series([c.abs_upper() for c in t.coeffs()], prec=ctx.cap)
        if estimated_log2(sum(majorant.coeffs(), arb(0))) < -ctx.prec / 6:
            try:
                return self._close_to_end(node, t, majorant)
            except NotAnalytic:
                pass
        # The numerator cancels to the size of t^order, which costs that many bits.
        divisor = _power_of_variable(node, -node.order)
        inverse = self(divisor).coeffs()
        lost = estimated_log2(arb_poly([c.abs_upper() for c in inverse])(arb(1)))
        with working_precision(ctx.prec + 16 + math.ceil(min(max(lost, 0), 8 * node.order * ctx.prec))):
            sharper = AsSeries(*self._place)
            return sharper(node.numerator) * sharper(divisor)

    def _close_to_end(self, node: Quotient, t: arb_series, majorant: arb_series) -> arb_series:
        # The quotient's i-th coefficient about the end is at most size / radius^i, so the terms
        # from `kept` on are majorised by a geometric series in majorant / radius.
        radius, size = _quotient_bound(node, arb(2) ** -(ctx.prec // 24))
        ratio, kept = majorant * (1 / radius), 9 + node.order
        if not ratio[0] < 1:
            raise NotAnalytic("outside the circle of the bound")
        head = _quotient_series(node, kept, ctx.prec)
        if size > abs(head[0]) * arb((1, ctx.prec // 8)):
            raise NotAnalytic("the circle is far larger than the formula's own scale")
        return self.horner(head, t) + ratio**kept * (1 - ratio).inv() * plus_minus(size)


def _parts_of_asinh(terms: tuple[Expr, ...]) -> tuple[Expr, Expr] | None:
    """Return u and √(u² + 1) if the terms add up to their sum."""
    for i, root in enumerate(terms):
        match root:
            case Power(Sum((Power(u, two), one)), half) if (whole(two), whole(one), half) == (2, 1, HALF):
                if terms[:i] + terms[i + 1 :] == (u.terms if isinstance(u, Sum) else (u,)):
                    return u, root
    return None


def _power_of_variable(node: Quotient, n: int) -> Distance:
    return Distance(node.end, Number(Fraction(n, node.root)))


def _quotient_bound(node: Quotient, estimated_radius: arb) -> tuple[arb, arb]:
    """Return a radius that is about the one given, and a bound on the quotient for |σ| <= radius."""
    # Radii come from a ladder, so that neighbouring discs and nested quotients share their bounds.
    octaves = estimated_log2(estimated_radius)
    found = math.isfinite(octaves) and _bound_on_rung(node, math.ceil(4 * octaves), ctx.prec)
    if not found:
        raise NotAnalytic("no bound on the circle")
    return found


@lru_cache(maxsize=4096)
def _bound_on_rung(node: Quotient, rung: int, _bits: int) -> tuple[arb, arb] | None:
    # The maximum lies on the circle, where |σ| is known.
    radius = arb((4 + rung % 4, rung // 4 - 2))
    with suppress(NotAnalytic):
        numerator = enclose(node.numerator, Disc(acb(0), radius), Chart(node.end, power=node.root))
        return radius, numerator.bound() / radius**node.order
    return None


@lru_cache(maxsize=64)
def _quotient_series(node: Quotient, terms: int, _bits: int) -> list[arb]:
    chart = Chart(node.end, power=node.root)
    return taylor(node.numerator, arb(0), arb(1), terms + node.order, chart)[node.order :]
