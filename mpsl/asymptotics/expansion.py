"""A function of u as Σ c S(u) + R(u) · b(u): exact terms, then a scale R times a bounded b.

An expansion is built once. Its bound on b is evaluated later, for all u beyond any start.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.interval import Interval
from mpsl.arithmetic.precision import working_precision
from mpsl.asymptotics.scale import CONSTANT, Scale, Terms, by_growth, collected, order, sign_of, value_of
from mpsl.formulas.exact.normal_form import NOTHING, UNIT, Form, Rational, rational_form

# Encloses some function on a whole tail, or raises Undecided if it cannot from that start on.
Bound = Callable[["Beyond"], Interval]

LIMIT_BITS = 128


class Beyond:
    """All u from an exact start on. Without a start, ranges hold every limit point as u → ∞."""

    def __init__(self, start: arb | None = None) -> None:
        if start is not None and not (start.is_exact() and start > 0):
            raise AssertionError("a tail starts at an exact positive number")
        self.start = start
        self._known: dict[Bound | Scale, Interval] = {}

    def __call__(self, bound: Bound) -> Interval:
        if bound not in self._known:
            self._known[bound] = bound(self)
        return self._known[bound]

    def range_of(self, scale: Scale) -> Interval:
        """Enclose a scale that does not grow."""
        if scale not in self._known:
            self._known[scale] = self._range_of(scale)
        return self._known[scale]

    def _range_of(self, scale: Scale) -> Interval:
        if scale.growth > 0:
            raise AssertionError("a scale that grows has no range")
        if not scale.growth or self.start is None:
            return Interval(0 if scale.growth else 1)
        # If it falls all the way, its largest value is the first. `at` refuses a scale that is not positive.
        rate = Expansion(scale.rate)
        rate.lead.at(self.start)
        if rate.over_lead(self).sign >= 0:
            raise Undecided("a scale is not proved to fall yet")
        return Interval(0, scale.at(self.start))


class Rest(NamedTuple):
    scale: Scale
    bound: Bound


@dataclass(frozen=True, eq=False)
class Expansion:
    """Each term outgrows the rest. With neither terms nor a rest, the function is zero."""

    terms: Terms = ()
    rest: Rest | None = None

    @property
    def is_zero(self) -> bool:
        return not (self.terms or self.rest)

    @property
    def lead(self) -> Scale:
        """A scale that bounds the function, up to a factor."""
        return self.terms[0][0] if self.terms else self.rest.scale if self.rest else CONSTANT

    @property
    def growth(self) -> int:
        """-1 if the function tends to zero, 0 if it is bounded, and 1 if it may not be."""
        return -1 if self.is_zero else self.lead.growth

    def over(self, scale: Scale, beyond: Beyond) -> Interval:
        """Enclose the function divided by a scale that the lead does not outgrow."""
        return _sum_over(self.terms, [self.rest] if self.rest else [], scale, beyond)

    def over_lead(self, beyond: Beyond) -> Interval:
        return self.over(self.lead, beyond)

    def values(self, beyond: Beyond) -> Interval:
        return self.over(CONSTANT, beyond)

    def in_the_limit(self, scale: Scale | None = None) -> Interval:
        """Enclose the limit points of the function over that scale, by default its lead."""
        with working_precision(LIMIT_BITS):
            return self.over(scale or self.lead, Beyond())

    def eventual_sign(self) -> int:
        """Return ±1 if the function over its lead stays clear of zero on that side, and 0 if not proved."""
        return sign_of(self.terms[0][1]) if self.terms else self.in_the_limit().sign

    def limit(self) -> Form | None:
        """Return the limit, if the terms show a finite one."""
        return NOTHING if self.growth < 0 else self.terms[0][1] if self.terms and not self.growth else None

    def without_constant(self) -> "Expansion":
        return Expansion(tuple(term for term in self.terms if term[0].growth), self.rest)

    def at(self, beyond: Beyond) -> arb:
        """Enclose the value at the start."""
        assert beyond.start is not None
        total = sum((value_of(c) * scale.at(beyond.start) for scale, c in self.terms), arb(0))
        return total + beyond(self.rest.bound).ball * self.rest.scale.at(beyond.start) if self.rest else total

    def times(self, c: Form | Rational, scale: Scale = CONSTANT) -> "Expansion":
        factor = c if isinstance(c, Form) else rational_form(c)
        if not sign_of(factor):
            return Expansion()
        terms = tuple((s * scale, d * factor) for s, d in self.terms)
        if self.rest is None:
            return Expansion(terms)
        bound = self.rest.bound
        return Expansion(
            terms, Rest(self.rest.scale * scale, lambda b: b(bound) * Interval(value_of(factor)))
        )

    def __add__(self, other: "Expansion") -> "Expansion":
        return summed([self, other])

    def __sub__(self, other: "Expansion") -> "Expansion":
        return self + other.times(-1)


def monomial(c: Form | Rational, scale: Scale = CONSTANT) -> Expansion:
    return Expansion(((CONSTANT, UNIT),)).times(c, scale)


def bounded(bound: Bound, scale: Scale = CONSTANT) -> Expansion:
    return Expansion((), Rest(scale, bound))


def summed(parts: Iterable[Expansion], most: int | None = None) -> Expansion:
    """Add them up. Terms past the `most` largest, or hidden by a rest, move into the rest."""
    parts = list(parts)
    terms = collected(term for part in parts for term in part.terms)
    rests = [part.rest for part in parts if part.rest]
    scales = [rest.scale for rest in rests] + [scale for scale, _ in terms[most or len(terms) :][:1]]
    if not scales:
        return Expansion(terms)
    top = max(scales, key=by_growth)
    kept = sum(order(scale, top) > 0 for scale, _ in terms)
    if kept == len(terms) and len(rests) == 1:
        return Expansion(terms, rests[0])
    return Expansion(terms[:kept], Rest(top, lambda beyond: _sum_over(terms[kept:], rests, top, beyond)))


def product(f: Expansion, g: Expansion, most: int) -> Expansion:
    """With f = F + r and g = G + s, for terms F and G, this is F G + r g + F s."""
    head = Expansion(f.terms)
    parts = [Expansion(tuple((s * t, c * d) for t, d in g.terms)) for s, c in f.terms]
    parts += [_rest_times(rest, other) for rest, other in ((f.rest, g), (g.rest, head)) if rest]
    return summed(parts, most)


def _rest_times(rest: Rest, other: Expansion) -> Expansion:
    if other.is_zero:
        return other
    return bounded(lambda beyond: beyond(rest.bound) * beyond(other.over_lead), rest.scale * other.lead)


def _sum_over(terms: Terms, rests: list[Rest], scale: Scale, beyond: Beyond) -> Interval:
    total = Interval(0)
    for own, c in terms:
        total += Interval(value_of(c)) * beyond.range_of(own / scale)
    for own, bound in rests:
        total += beyond(bound) * beyond.range_of(own / scale)
    return total
