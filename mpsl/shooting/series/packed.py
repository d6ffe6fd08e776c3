"""The Taylor recurrence for all powers of ε at once, which is the faster way for a wide window.

Row n holds the coefficient of z^n. Its slot 2j + c belongs to ε^j in solution c, so a product with
ε is a shift by two slots. No power of ε is cut off: the high ones round to zero.
"""

from operator import mul

from flint import arb, fmpz

from mpsl.shooting.series.fixed_series import FixedSeries
from mpsl.shooting.series.slots import Slots, shared_slots

# For each power of ε, the entries y1, y2, f1, f2 of the fundamental matrix, in units.
Powers = list[tuple[int, int, int, int]]


def packed_end_values(
    P: FixedSeries, V: FixedSeries, G: FixedSeries, noise: int, most_rows: int
) -> tuple[Powers, Powers, arb]:
    """Return a polynomial solution at z = -1 and z = 1, and a bound on its residual, in units.

    P, V and G have the same number of bits. Rows are added until about `noise` bits are dropped.
    """
    bits, one = V.bits, fmpz(1) << V.bits
    slots = shared_slots(_width(P, V, G, most_rows), bits)
    P_terms, V_terms, G_terms = ([fmpz(term) for term in series.terms] for series in (P, V, G))
    ys, fs = [one], [one << slots.width]
    y_sizes, f_sizes = [int(one)], [int(one)]
    rounding = 0
    while True:
        n = len(ys)
        if n >= most_rows or (y_sizes[-1] + f_sizes[-1]) >> noise == 0:
            overflow = P.overflow(f_sizes, n - 1) + V.overflow(y_sizes, n - 1) + G.overflow(y_sizes, n - 1)
            dropped = overflow // n + 1  # integration divides each dropped term by n or more
            if n >= most_rows or dropped >> noise == 0:
                break
        slope_y = sum(map(mul, P_terms, reversed(fs)), fmpz())
        times_epsilon = sum(map(mul, G_terms, reversed(ys)), fmpz()) << 2 * slots.width
        slope_f = sum(map(mul, V_terms, reversed(ys)), times_epsilon)
        inverse = one // n
        for rows, sizes, slope in ((ys, y_sizes, slope_y), (fs, f_sizes, slope_f)):
            rows.append(slots.rounded(slots.rounded(slope) * inverse))
            sizes.append(slots.norm(rows[-1]))
            rounding += 2 * slots.count(slope)  # two roundings and the error of `inverse` on the first
    y_norm, f_norm = sum(y_sizes), sum(f_sizes)
    # `inverse` errs by less than one unit, and so by that share of the slopes.
    rounding += ((P.norm * f_norm + (V.norm + G.norm) * y_norm) >> 2 * bits) + 1
    residual = dropped + rounding + P.error * f_norm + (V.error + G.error) * y_norm
    return _values(ys, fs, -1, slots), _values(ys, fs, 1, slots), residual


def _width(P: FixedSeries, V: FixedSeries, G: FixedSeries, rows: int) -> int:
    """Return a width at which no slot overflows.

    With L above the norms of P and V + G, row n is at most L/n times the largest before it, plus
    one unit. A unit is at most 1/2, so nothing grows from n = 2L on, and no number passes
    (1 + L) e^L < 2^(2L + 1), no slope L times that, and no sum of numbers 2 · rows² times that.
    """
    L = (max(P.norm, V.norm + G.norm) >> V.bits) + 1
    return V.bits + max(V.bits, 2 * rows.bit_length() + 1) + 2 * L + L.bit_length() + 4


def _values(ys: list[fmpz], fs: list[fmpz], z: int, slots: Slots) -> Powers:
    y, f = (sum(rows[::2], fmpz()) + z * sum(rows[1::2], fmpz()) for rows in (ys, fs))
    count = 2 * (max(slots.count(y), slots.count(f)) // 2 + 1)
    y_list, f_list = slots.unpack(y, count), slots.unpack(f, count)
    return list(zip(y_list[::2], y_list[1::2], f_list[::2], f_list[1::2], strict=True))
