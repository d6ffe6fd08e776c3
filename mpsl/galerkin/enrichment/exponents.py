"""The powers of the distance from an end that an eigenfunction has and no polynomial does.

They are the s = κ + m + Σ n_i (2 - γ_i) that are not whole, for whole m, n_i >= 0. Here κ is 1 under
Dirichlet's condition and 0 otherwise, and γ_i < 1 are the exponents of q at that end. So s > 1.
"""

from bisect import insort
from dataclasses import dataclass
from functools import cmp_to_key, lru_cache

from flint import arb

from mpsl.arithmetic.bounds import to_fraction
from mpsl.formulas.decisions import compare, decided, simplify
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import add, number, subtract
from mpsl.formulas.expression import ONE, Expr
from mpsl.galerkin.model import Model
from mpsl.galerkin.retry import missing_bits, with_enough_precision


@dataclass(frozen=True)
class Ladder:
    """The exponents first, first + 1, ..., of which there are `count`."""

    first: Expr
    count: int

    def exponents(self) -> list[Expr]:
        return [add(self.first, number(m)) for m in range(self.count)]


Ladders = tuple[Ladder, ...]


def singular_exponents(model: Model, count: int) -> tuple[Ladders, Ladders]:
    """Return the `count` least exponents at the left end and at the right; none where q is analytic."""
    terms, (left, right) = model.piece.q, model.dirichlet
    return (
        _least(tuple(term.gamma for term in terms), left, count),
        _least(tuple(term.beta for term in terms), right, count),
    )


def is_analytic(model: Model) -> bool:
    """Say whether there is nothing to add at either end."""
    return not any(singular_exponents(model, 1))


def are_alike(left: Ladders, right: Ladders) -> bool:
    """Say whether the two ends are proved to have the same exponents."""
    return len(left) == len(right) and all(
        one.count == other.count and compare(one.first, other.first) == 0
        for one, other in zip(left, right, strict=True)
    )


@lru_cache(maxsize=32)
def _least(gammas: tuple[Expr, ...], dirichlet: bool, count: int) -> Ladders:
    rises = [subtract(number(2), gamma) for gamma in gammas if not _is_whole(gamma)]
    pending = sorted((add(number(int(dirichlet)), rise) for rise in rises), key=cmp_to_key(_compared))
    counts: dict[Expr, int] = {}
    last = None
    while pending and sum(counts.values()) < count:
        s = pending.pop(0)
        # What follows a whole s is reached from κ as well, by steps of 1.
        if _is_whole(s) or (last is not None and _compared(s, last) == 0):
            continue
        last = s
        first = next((first for first in counts if _is_whole(subtract(s, first))), s)
        counts[first] = counts.get(first, 0) + 1
        for rise in (ONE, *rises):
            insort(pending, add(s, rise), key=cmp_to_key(_compared))
    return tuple(Ladder(simplify(first), count) for first, count in counts.items())


def _compared(x: Expr, y: Expr) -> int:
    return decided(compare(x, y), "two singular powers of the eigenfunction are equal")


def _is_whole(x: Expr) -> bool:
    # An absolute error below 1/2 is enough, and costs little even where x is zero.
    def attempt(_bits: int) -> tuple[arb, float]:
        value = constant(x)
        return value, missing_bits([value], 2)

    return _compared(x, number(round(to_fraction(with_enough_precision(64, attempt))))) == 0
