"""What happens at an end: the chart that tames its powers, and the sliver that is only bounded."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from flint import arb

from mpsl.arithmetic.bounds import Undecided, approx_log2, certified_sign
from mpsl.problem.algebra import subtract
from mpsl.problem.equation import Condition, Piece
from mpsl.problem.evaluate import constant, enclose_near_end
from mpsl.problem.expression import ONE, ZERO, Distance, End, Expr, Number, children
from mpsl.shooting.segment import coefficients, exponent_at, times_power
from mpsl.shooting.sweep import Matrix, Vector
from mpsl.shooting.window import Window


def satisfying(condition: Condition, direction: int) -> Vector:
    """Return a (y, f) that meets the condition and is positive just inside its end."""
    if condition.beta == ZERO:
        return arb(0), arb(direction)
    ratio = constant(condition.alpha) / constant(condition.beta)
    certified_sign(ratio)
    return arb(1), -ratio


def is_smooth(piece: Piece, end: End) -> bool:
    return all(exponent == ZERO for exponent in _exponents(piece, end))


def chart_power(piece: Piece, end: End, bits: int) -> int:
    """Return the m for a chart t = length · s^m at this end.

    A common denominator of the exponents makes the coefficients analytic at s = 0. Where none is
    small, m is so large that s <= 1/2 is a negligible sliver; s is then a logarithmic coordinate.
    """
    slowest = min(
        approx_log2(constant(subtract(ONE, exponent_at(term, end))))
        for terms in coefficients(piece)
        for term in terms
    )
    logarithmic = (bits + 8) << math.ceil(max(0, -slowest))
    exponents = list(_exponents(piece, end))
    denominators = [e.value.denominator for e in exponents if isinstance(e, Number)]
    return min(math.lcm(*denominators), logarithmic) if len(denominators) == len(exponents) else logarithmic


def _exponents(piece: Piece, end: End) -> Iterator[Expr]:
    for terms in coefficients(piece):
        for term in terms:
            yield exponent_at(term, end)
            nodes = [term.g] if term.rough else []
            while nodes:
                node = nodes.pop()
                nodes.extend(children(node))
                if isinstance(node, Distance) and node.end == end:
                    yield node.exponent


@dataclass(frozen=True)
class Sliver:
    """The stretch within `reach` of an end, over which ∫1/p <= P and ∫|q - λ w| <= K."""

    end: End
    reach: arb
    P: arb
    K: arb

    @property
    def errors(self) -> Matrix:
        """Bound the difference from I of the transfer matrix over any part of it, either way."""
        # Each pair of Picard steps multiplies the bound by at most P K.
        product = self.P * self.K
        if not product < 1:
            raise Undecided("the sliver at an end is too long")
        total = 1 / (1 - product)
        return product * total, self.P * total, self.K * total, product * total


def bound_sliver(piece: Piece, end: End, reach: arb, window: Window) -> Sliver:
    """Bound the integrals for a piece that is shifted to the centre of the window."""
    integrals = []
    for terms in coefficients(piece):
        total = arb(0)
        for term in terms:
            exponent = exponent_at(term, end)
            size = enclose_near_end(times_power((term,), piece, end, exponent), end, reach).bound()
            rise = constant(subtract(ONE, exponent))
            if not rise > 0:
                raise Undecided("an exponent is not separated from 1")
            total += size * reach**rise / rise
        integrals.append(total)
    P, V, W = integrals
    return Sliver(end, reach, P.upper(), (V + window.radius * W).upper())
