"""A formula's expansion at an end, finite or not, by one walk over its tree.

Wherever `Expander.check` passes, the formula is real and finite on the whole tail, and equals its expansion.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.interval import Interval
from mpsl.asymptotics.expansion import Beyond, Bound, Expansion, bounded, monomial, product, summed
from mpsl.asymptotics.scale import CONSTANT, LOG, Scale, U, Unbounded, value_of
from mpsl.formulas.decisions import floor_of
from mpsl.formulas.enclosures.evaluate import taylor, value_at
from mpsl.formulas.exact.algebra import VARIABLE, is_constant, is_step
from mpsl.formulas.exact.identities import as_tree, function_form, normal, power_form
from mpsl.formulas.exact.normal_form import NOTHING, PI, UNIT, Form, rational_form
from mpsl.formulas.exact.special import Special
from mpsl.formulas.exact.symbolic_series import function_series
from mpsl.formulas.expression import (
    Call,
    Distance,
    End,
    Expr,
    Polynomial,
    Power,
    Product,
    Quotient,
    Sum,
    X,
)
from mpsl.formulas.functions.interpolants import Interpolant

_LENGTHS = (3, 6, 12, 24)
_EXACT_TERMS = 32  # a finite sum keeps this many, as cutting it would only blur the bound
_MOST_FACTORS = 16
_HALF = Fraction(1, 2)


@dataclass(frozen=True)
class Approach:
    """The way to an end as u → ∞: the distance from `end` is length / u, or u itself without a length."""

    end: End
    length: Expr | None = None

    def distance(self) -> Expansion:
        return monomial(1, U) if self.length is None else monomial(normal(self.length), U**-1)

    def speed(self) -> Expansion:
        """Return |dx/du|."""
        return monomial(1) if self.length is None else monomial(normal(self.length), U**-2)


class TooShort(Unbounded):
    """More terms might help."""


class Expander:
    """Expands to `length` terms. `is_endless` is set once a formula may have break points without end."""

    def __init__(self, approach: Approach, length: int) -> None:
        self.approach, self.length, self.is_endless = approach, length, False
        self._hypotheses: list[Bound] = []
        self._known: dict[int, tuple[Expr, Expansion]] = {}  # holding the node keeps its id unique

    def __call__(self, expr: Expr) -> Expansion:
        if id(expr) not in self._known:
            self._known[id(expr)] = expr, self._compute(expr)
        return self._known[id(expr)][1]

    def check(self, beyond: Beyond) -> None:
        """Raise Undecided unless every step so far is valid on this tail."""
        for hypothesis in self._hypotheses:
            beyond(hypothesis)

    def signed(self, f: Expansion, what: str) -> int:
        """Return the sign that f keeps on the tail, which becomes a hypothesis."""
        side = f.eventual_sign()
        if not side:
            raise TooShort(f"{what} is not proved to keep clear of zero")
        self._hypotheses.append(lambda beyond: _positive(f, side, beyond))
        return side

    def times(self, f: Expansion, g: Expansion) -> Expansion:
        return product(f, g, self._most(f, g))

    def power(self, f: Expansion, exponent: Form) -> Expansion:
        n = exponent.rational()
        if f.is_zero and value_of(exponent) > 0:
            return f
        if isinstance(n, int) and n > 0:
            if not f.terms:
                return bounded(lambda beyond: f.over_lead(beyond).whole_power(n), f.lead**n)
            if n <= _MOST_FACTORS:
                return reduce(self.times, [f] * n)
        side = self.signed(f, "a divisor, or the base of a power,")
        if side < 0 and not isinstance(n, int):
            raise Unbounded("the base of a fractional power is negative, so the value is complex")
        parity = side ** (n % 2) if isinstance(n, int) else 1
        if not f.terms:
            size = bounded(lambda b: _positive(f, side, b).power(value_of(exponent)), f.lead**exponent)
            return size.times(parity)
        binomials = [UNIT]
        for k in range(self.length):
            binomials.append((binomials[-1] * (exponent - rational_form(k))).scaled(Fraction(1, k + 1)))
        last = binomials.pop()

        def remainder(z: Interval) -> Interval:
            return Interval(value_of(last)) * (Interval(1) + z).power(value_of(exponent) - self.length)

        factor = power_form(f.terms[0][1].scaled(side), exponent).scaled(parity)
        return self._taylor(_excess(f), binomials, remainder).times(factor, f.lead**exponent)

    def log(self, f: Expansion) -> Expansion:
        if self.signed(f, "the argument of log") < 0:
            raise Unbounded("the argument of log is negative, so the value is complex")
        if f.lead.logs.terms:
            raise Unbounded("it holds the logarithm of a logarithm")
        large, n = Expansion(f.lead.exponent), self.length
        if any(scale == LOG for scale, _ in large.terms):
            self._hypotheses.append(lambda beyond: beyond.range_of(LOG**-1))  # as a scale, log u is positive
        if not f.terms:
            return large + bounded(lambda beyond: _positive(f, 1, beyond).through(arb.log))
        series = [function_form("log", f.terms[0][1])]
        series += [rational_form(Fraction(-((-1) ** k), k)) for k in range(1, n)]
        last = -((-1) ** n)
        return large + self._taylor(
            _excess(f), series, lambda z: Interval(arb(last) / n) * (Interval(1) + z).power(arb(-n))
        )

    def exp(self, f: Expansion) -> Expansion:
        if f.rest and f.rest.scale.growth > 0:
            raise TooShort("the argument of an exponential is not known to within a constant")
        large = tuple(term for term in f.terms if term[0].growth > 0)
        return self._of_bounded("exp", Expansion(f.terms[len(large) :], f.rest)).times(1, Scale(large))

    def branch_of(self, table: Interpolant, argument: Expr) -> Expr:
        """Return the table's value on the tail, where the argument stays on one stretch by hypothesis."""
        f, xs = self(argument), table.xs
        i = bisect_left(xs, 0, key=lambda x: -(f - monomial(x)).eventual_sign()) - 1
        for j, side in ((i, 1), (i + 1, -1)):
            if 0 <= j < len(xs):
                if (gap := f - monomial(xs[j])).is_zero:
                    return table.at_point(j)
                if self.signed(gap, f"the distance from a point of the data of {table.name}") != side:
                    raise AssertionError("the argument of a table is not on the stretch that was found")
        if i not in table.stretches:
            raise Unbounded(f"the data of {table.name} end")
        return table.branch(i, argument)

    def _compute(self, expr: Expr) -> Expansion:
        if is_constant(expr):
            return monomial(normal(expr))
        match expr:
            case X():
                end = self.approach.end
                return self.approach.distance().times(end.direction) + monomial(normal(end.point))
            case Sum(terms):
                parts = list(map(self, terms))
                total = summed(parts, self._most(*parts))
                return Expansion() if not total.terms and _is_zero(expr) else total
            case Product(factors):
                # Where a step is zero, the other factors need have no value.
                if any(self(factor).is_zero for factor in factors if is_step(factor)):
                    return Expansion()
                return reduce(self.times, map(self, factors))
            case Power(base, exponent):
                return self.power(self(base), normal(exponent))
            case Call(Interpolant() as table, argument):
                return self(self.branch_of(table, argument))
            case Call(name, argument):
                return self._call(name, self(argument))
            case Polynomial(coefficients):
                x = self(VARIABLE)
                return reduce(lambda f, c: self.times(f, x) + self(c), coefficients[::-1], Expansion())
            case Distance(end, exponent):
                return self.power(self._distance(end), normal(exponent))
        assert isinstance(expr, Quotient)
        divisor = self.power(self._distance(expr.end), rational_form(Fraction(-expr.order, expr.root)))
        return self.times(self(expr.numerator), divisor)

    def _distance(self, end: End) -> Expansion:
        return (self(VARIABLE) - self(end.point)).times(end.direction)

    def _most(self, *parts: Expansion) -> int:
        return self.length if any(part.rest for part in parts) else max(self.length, _EXACT_TERMS)

    def _call(self, name: str, f: Expansion) -> Expansion:
        if isinstance(name, Special):
            if f.limit() is None:
                raise Unbounded(f"{name.label} has no bound there")
            return self._of_bounded(name, f)
        if name in ("exp", "log"):
            return getattr(self, name)(f)
        if name == "floor":
            return self._floor(f)
        if name in ("abs", "sign"):
            return self._with_sign(name, f)
        if f.growth <= 0:
            return self._of_bounded(name, f)
        if name in ("sinh", "cosh"):
            return (self.exp(f) + self.exp(f.times(-1)).times(1 if name == "cosh" else -1)).times(_HALF)
        if name in ("sin", "cos") or not f.eventual_sign():
            size = 2 if name == "atan" else 1
            return bounded(lambda _: Interval(-size, size))
        side = self.signed(f, f"the argument of {name}")
        return self._saturated(name, f.times(side)).times(side)

    def _saturated(self, name: str, f: Expansion) -> Expansion:
        """Expand tanh, atan or erf of an argument that tends to +∞."""
        if name == "tanh":
            return self.power(monomial(1) + self.exp(f.times(-2)), -UNIT).times(2) - monomial(1)
        inverse = self.power(f, -UNIT)
        if name == "atan":
            return monomial(PI.scaled(_HALF)) - self._of_bounded("atan", inverse)
        # erfc z = exp(-z²)/(z √π) · (1 - θ/(2z²)), with 0 <= θ <= 1 for z > 0.
        factor = monomial(1) + self.times(
            self.times(inverse, inverse), bounded(lambda _: Interval(-1, 0))
        ).times(_HALF)
        bell = self.exp(self.times(f, f).times(-1))
        return monomial(1) - self.times(self.times(bell, inverse), factor).times(PI.power(-_HALF))

    def _with_sign(self, name: str, f: Expansion) -> Expansion:
        if f.is_zero:
            return f
        if f.eventual_sign():
            return (f if name == "abs" else monomial(1)).times(self.signed(f, f"the argument of {name}"))
        self.is_endless = True
        if name == "sign":
            return bounded(lambda _: Interval(-1, 1))
        return bounded(lambda beyond: abs(f.over_lead(beyond)), f.lead)

    def _floor(self, f: Expansion) -> Expansion:
        if (limit := f.limit()) is not None:
            n = floor_of(as_tree(limit))
            excess = f - monomial(n)
            if excess.is_zero:
                return f
            if side := excess.eventual_sign():
                n -= side < 0
                for gap in (f - monomial(n), monomial(n + 1) - f):
                    self.signed(gap, "the fractional part under floor")
                return monomial(n)
        self.is_endless = True
        return f + bounded(lambda _: Interval(-1, 0))

    def _of_bounded(self, name: str, f: Expansion) -> Expansion:
        """Expand an entire function, tanh or atan of a bounded argument, or a Special at its limit."""
        limit, n = f.limit(), self.length
        if limit is None:
            return bounded(lambda beyond: _image(name, f.values(beyond)))

        def remainder(z: Interval) -> Interval:
            function, points = Call(name, VARIABLE), value_of(limit) + z.ball
            if isinstance(name, Special):
                value_at(function, points)  # proves it analytic there
            return Interval(taylor(function, points, arb(1), n + 1)[n])

        series = function_series(name, [limit, UNIT, *[NOTHING] * (n - 2)])
        return self._taylor(f.without_constant(), series, remainder)

    def _taylor(
        self, z: Expansion, series: list[Form], remainder: Callable[[Interval], Interval]
    ) -> Expansion:
        """Return Σ series[k] z^k, and Lagrange's remainder: the next coefficient at a point from 0 to z."""
        if z.is_zero:
            return monomial(series[0])
        n = len(series)

        def bound(beyond: Beyond) -> Interval:
            return z.over_lead(beyond).whole_power(n) * remainder(z.values(beyond).with_zero())

        parts, power = [bounded(bound, z.lead**n), monomial(series[0])], z
        for k, c in enumerate(series[1:], 1):
            power = product(power, z, n) if k > 1 else z
            parts.append(power.times(c))
        return summed(parts, n)


def longer_and_longer(approach: Approach) -> Iterator[Expander]:
    return (Expander(approach, length) for length in _LENGTHS)


def expanded(expr: Expr, approach: Approach, with_sign: bool) -> tuple[Expander, Expansion]:
    """Return an expansion, if asked one whose sign is a hypothesis of the expander, or raise Unbounded."""
    for expander in longer_and_longer(approach):
        try:
            f = expander(expr)
            if with_sign and not f.is_zero:
                expander.signed(f, "a factor")
            return expander, f
        except TooShort as cause:
            failure = cause
    raise failure


def _excess(f: Expansion) -> Expansion:
    """Return the z with f = (its first term) · (1 + z)."""
    scale, c = f.terms[0]
    return Expansion(f.terms[1:], f.rest).times(c.power(-1), CONSTANT / scale)


def _positive(f: Expansion, side: int, beyond: Beyond) -> Interval:
    if beyond.start is not None:
        f.lead.at(beyond.start)  # refuses a scale that is not positive yet
    return (f.over_lead(beyond) * Interval(side)).positive()


def _image(name: str, values: Interval) -> Interval:
    if name in ("sin", "cos"):
        found = Interval(getattr(values.ball, name)())
        return Interval(max(found.lower, arb(-1)), min(found.upper, arb(1)))
    return (abs(values) if name == "cosh" else values).through(getattr(arb, name))


def _is_zero(expr: Expr) -> bool:
    with suppress(Undecided):
        return normal(expr).is_zero()
    return False
