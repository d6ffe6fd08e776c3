"""A Bernstein ellipse on which g is proved analytic and bounded.

The closed ellipse of width S is the set of t = cos(θ + i s) with |s| <= S; the sum of its semiaxes
is ρ = e^S.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from flint import acb, arb

from mpsl.arithmetic.bounds import estimated_log2
from mpsl.arithmetic.disc import Disc, NotAnalytic

# Encloses g on a disc of t and proves it analytic there, or raises NotAnalytic.
OnDiscs = Callable[[Disc], Disc]

_MAX_DISCS = 4000
_PAST_PI = 3.25


@dataclass(frozen=True)
class Ellipse:
    """g is analytic, with |g| <= bound, on the closed ellipse of this width."""

    width: float
    bound: arb

    def interpolation_error(self, points: int) -> arb:
        """Bound the error on [-1, 1] of interpolating g at the zeros of T_points.

        The Chebyshev coefficients obey |a_j| <= 2 bound ρ^-j. At those zeros each T_j with
        j >= points agrees with 0 or with ± a lower one, so it adds at most 2 |a_j| to the error.
        """
        width = arb(self.width)
        return 4 * self.bound * (-width * points).exp() / -(-width).expm1()

    def estimated_points(self, tolerance: float) -> float:
        """Return about how many points bring the error down to 2^tolerance."""
        return max(1.0, (estimated_log2(self.interpolation_error(0)) - tolerance) * math.log(2) / self.width)


def best_ellipse(g: OnDiscs, size: float, bits: int, most_points: int) -> Ellipse | None:
    """Find an ellipse that needs few points for `bits` bits of a g of about 2^size on [-1, 1].

    Return None if none is found that needs at most `most_points`.
    """
    best, points = None, math.inf
    for width in _ladder(1):
        ellipse = _by_one_disc(g, width)
        if ellipse is None or not ellipse.estimated_points(size - bits) < 0.95 * points:
            break
        best, points = ellipse, ellipse.estimated_points(size - bits)
    for width in _ladder(-1):
        if bits * math.log(2) / width > min(points * 0.8, most_points):
            break
        ellipse = _by_many_discs(g, width, modest=size + bits / 2)
        if ellipse is not None and ellipse.estimated_points(size - bits) < points:
            best, points = ellipse, ellipse.estimated_points(size - bits)
    return best if points <= most_points else None


def _ladder(direction: int) -> Iterator[float]:
    """Yield widths from 1 upwards or downwards. They are short binary numbers, so halving is exact."""
    for octave in range(20):
        yield 2.0 ** (direction * octave)
        yield 2.0 ** (direction * octave) * (1.5 if direction > 0 else 0.75)


def _by_one_disc(g: OnDiscs, width: float) -> Ellipse | None:
    try:
        return Ellipse(width, g(Disc(acb(0), arb(width).cosh())).bound())
    except NotAnalytic:
        return None


def _by_many_discs(g: OnDiscs, width: float, modest: float) -> Ellipse | None:
    """Cover 0 <= θ <= π, 0 <= s <= width with boxes. As g is real, the other half is a mirror image."""
    bound = arb(0)
    boxes = [(_PAST_PI / 2, width / 2, _PAST_PI / 2, width / 2)]  # centre and half sides
    for _ in range(_MAX_DISCS):
        theta, s, across, up = boxes.pop()
        radius = abs(acb(across, up))
        try:
            found = g(Disc(acb(theta, s), radius).cos()).bound()
        except NotAnalytic:
            found = None
        if found is not None and (across < width / 2 or estimated_log2(found) < modest):
            bound = bound.max(found)
            if not boxes:
                return Ellipse(width, bound)
        elif across < width / 1024:
            return None
        elif across > up:
            boxes += [(theta + side * across / 2, s, across / 2, up) for side in (-1, 1)]
        else:
            boxes += [(theta, s + side * up / 2, across, up / 2) for side in (-1, 1)]
    return None
