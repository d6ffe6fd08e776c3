"""The Taylor coefficients of a cell's fundamental matrix, by fast products of ball polynomials.

Nothing is approximated here: each ball contains a coefficient of the true series.
"""

import math
from collections.abc import Iterator

from flint import arb_poly, ctx

from mpsl.arithmetic.precision import working_precision
from mpsl.shooting.truncation import Truncation

# The entries of [[y1, y2], [f1, f2]], whose columns start from (1, 0) and (0, 1).
Fundamental = tuple[arb_poly, arb_poly, arb_poly, arb_poly]


def fundamental_series(P: arb_poly, V: arb_poly, terms: int) -> Fundamental:
    """Solve y' = P f, f' = V y modulo z^terms, doubling the number of terms at each step."""
    if terms == 1:
        return arb_poly([1]), arb_poly(), arb_poly(), arb_poly([1])
    known = (terms + 1) // 2
    new = terms - known
    old = fundamental_series(P, V, known)
    P, V = P.truncate(terms - 1), V.truncate(terms - 1)
    # The missing part solves the system with a source, by variation of constants. That needs Φ
    # and its inverse to `new` terms only, and the inverse is the adjugate since det Φ = 1.
    y1, y2, f1, f2 = (entry.truncate(new) for entry in old)
    columns = []
    for y, f in (old[0::2], old[1::2]):
        source_y = (P * f).right_shift(known - 1).truncate(new)
        source_f = (V * y).right_shift(known - 1).truncate(new)
        c1, c2 = (
            c.truncate(new).left_shift(known - 1).integral().right_shift(known)
            for c in (f2 * source_y - y2 * source_f, y1 * source_f - f1 * source_y)
        )
        columns.append(
            (
                y + (y1 * c1 + y2 * c2).truncate(new).left_shift(known),
                f + (f1 * c1 + f2 * c2).truncate(new).left_shift(known),
            )
        )
    return columns[0][0], columns[1][0], columns[0][1], columns[1][1]


def powers_of_epsilon(P: arb_poly, V: arb_poly, G: arb_poly, truncation: Truncation) -> list[Fundamental]:
    """Solve y' = P f, f' = (V + ε G) y, and return the coefficient of each power of ε.

    P, V and G must be right modulo z^(lengths[0] + 1), and the lengths must not increase.
    The coefficient of ε^j is right modulo z^(2j + lengths[j] - 1), and has no terms beyond.
    """
    first = fundamental_series(P, V, truncation.lengths[0] + 1)
    found = [(first[0], first[1], first[2], first[3])]
    if len(truncation.lengths) > 1:
        found += _higher_powers(P, V, G, first, truncation)
    return [
        (y1.truncate(n), y2.truncate(n), f1.truncate(n), f2.truncate(n))
        for j, (y1, y2, f1, f2) in enumerate(found)
        for n in [2 * j + truncation.lengths[j] - 1]
    ]


def _higher_powers(
    P: arb_poly, V: arb_poly, G: arb_poly, first: Fundamental, truncation: Truncation
) -> list[Fundamental]:
    # Variation of constants: y_j = y2 ∫ G y1 y_(j-1) - y1 ∫ G y2 y_(j-1), which starts at z^2j.
    y1, y2 = previous = first[:2]
    length = truncation.lengths[1] + 1
    factors = [
        y1,
        y2,
        G.truncate(length) * y1.truncate(length),
        G.truncate(length) * y2.truncate(length),
        V,
        G,
    ]
    inverse_P = 1 / P[0] if P.length() == 1 and P[0] > 0 else None
    found = []
    bits_before = ctx.prec
    for j, (length, bits) in enumerate(zip(truncation.lengths[1:], _bits(truncation), strict=True), 1):
        with working_precision(bits):
            factors = [factor.truncate(length + 1) for factor in factors]
            if bits < bits_before:
                factors, bits_before = [factor * 1 for factor in factors], bits  # rounds them
            y1, y2, Gy1, Gy2, V, G = factors
            n = 2 * j + length
            ys = [
                (
                    y2 * (Gy1 * y).truncate(n - 2).integral() - y1 * (Gy2 * y).truncate(n - 1).integral()
                ).truncate(n)
                for y in previous
            ]
            if inverse_P is not None:
                fs = [y.derivative() * inverse_P for y in ys]
            else:
                fs = [(V * y + G * z).truncate(n - 2).integral() for y, z in zip(ys, previous, strict=True)]
        previous = ys[0], ys[1]
        found.append((ys[0], ys[1], fs[0], fs[1]))
    return found


def _bits(truncation: Truncation) -> Iterator[int]:
    """Yield the precision for each power of ε from the first: a small term needs few bits."""
    full = ctx.prec
    return iter([min(full, 64 * max(1, math.ceil((full + size) / 64))) for size in truncation.sizes[1:]])
