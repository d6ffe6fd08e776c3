"""Scales of growth as u → ∞, such as u^a · log(u)^c · exp(2u - u²). Any two can be compared exactly."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, cmp_to_key, lru_cache

from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.formulas.decisions import form_sign
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.identities import as_tree
from mpsl.formulas.exact.normal_form import NOTHING, UNIT, Form, Rational, rational_form, total
from mpsl.formulas.expression import Expr

# Scales with nonzero coefficients, the largest scale first.
Terms = tuple[tuple["Scale", Form], ...]


class Unbounded(Undecided):
    """The formula has no expansion of this kind. The message says why."""


@dataclass(frozen=True)
class Scale:
    """exp(Σ c S) · log(u)^logs, where each S in `exponent` is a scale that grows. So u is exp(log u)."""

    exponent: Terms = ()
    logs: Form = NOTHING

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.exponent, self.logs))

    def __mul__(self, other: "Scale") -> "Scale":
        return _product(self, other)

    def __truediv__(self, other: "Scale") -> "Scale":
        return _product(self, _power(other, _MINUS_ONE))

    def __pow__(self, exponent: Form | Rational) -> "Scale":
        return _power(self, exponent if isinstance(exponent, Form) else rational_form(exponent))

    @cached_property
    def growth(self) -> int:
        """1 if it tends to infinity, -1 if to zero, and 0 for the constant 1."""
        # Every scale that grows outgrows log log u.
        return sign_of(self.exponent[0][1] if self.exponent else self.logs)

    def at(self, u: arb) -> arb:
        """Enclose the value. A scale that holds a logarithm is positive only for u > 1."""
        power = sum((value_of(c) * (u.log() if s == LOG else s.at(u)) for s, c in self.exponent), arb(0))
        if self.logs.terms:
            if not u > 1:
                raise Undecided("a logarithm is not positive yet")
            power += value_of(self.logs) * u.log().log()
        return power.exp()

    @cached_property
    def rate(self) -> Terms:
        """The derivative of its logarithm."""
        inner = [(s * t, c * d) for s, c in self.exponent for t, d in s.rate]
        return collected([*inner, ((U * LOG) ** -1, self.logs)] if self.logs.terms else inner)

    def primitive(self) -> "Scale | None":
        """Return a scale whose derivative has this one as its leading scale, if there is one."""
        times_u = self * U
        guess = self / times_u.rate[0][0] if times_u.growth else LOG
        return guess if guess.growth and guess * guess.rate[0][0] == self else None


def order(one: Scale, other: Scale) -> int:
    """Return 1 if the first outgrows the second, -1 if the second the first, and 0 if they are equal."""
    return 0 if one == other else (one / other).growth


by_growth = cmp_to_key(order)


def collected(terms: Iterable[tuple[Scale, Form]]) -> Terms:
    """Add up the coefficients of equal scales, drop those proved zero, and sort the rest."""
    groups: list[tuple[Scale, list[Form]]] = []
    for scale, c in sorted(terms, key=lambda term: by_growth(term[0]), reverse=True):
        if groups and not order(groups[-1][0], scale):
            groups[-1][1].append(c)
        else:
            groups.append((scale, [c]))
    sums = ((scale, forms[0] if len(forms) == 1 else total(forms)) for scale, forms in groups)
    return tuple(term for term in sums if sign_of(term[1]))


@lru_cache(maxsize=4096)
def sign_of(c: Form) -> int:
    found = form_sign(c)
    if found is None:
        raise Unbounded("a coefficient or an exponent cannot be told from zero")
    return found


def value_of(c: Form) -> arb:
    return constant(_tree(c))


@lru_cache(maxsize=4096)
def _tree(c: Form) -> Expr:
    return as_tree(c)


@lru_cache(maxsize=16384)
def _product(one: Scale, other: Scale) -> Scale:
    return _scale(collected(one.exponent + other.exponent), one.logs + other.logs)


@lru_cache(maxsize=4096)
def _power(scale: Scale, e: Form) -> Scale:
    return _scale(collected((s, c * e) for s, c in scale.exponent), scale.logs * e)


def _scale(exponent: Terms, logs: Form) -> Scale:
    return Scale(exponent, logs if sign_of(logs) else NOTHING)


_MINUS_ONE = rational_form(-1)

CONSTANT = Scale()
LOG = Scale(logs=UNIT)
U = Scale(((LOG, UNIT),))
