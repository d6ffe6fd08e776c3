"""A cell's fundamental matrix as a polynomial in z and ε, with a proved bound on its error.

Let M = [[0, P], [V + ε G, 0]] and let v be any polynomial. If the residual v(0) + ∫M v - v is at
most R on the cell, the errors of v obey e_y <= R + P ∫e_f and e_f <= R + K ∫e_y, with P and K
bounding M's entries. By Gronwall's comparison both are at most R (1 + max(P, K)) cosh √(P K).
So the series may be cut and rounded freely, as long as all of that is counted in R.
"""

import math
from dataclasses import dataclass
from operator import add

from flint import arb

from mpsl.arithmetic.bounds import estimated_log2
from mpsl.shooting.charts.cell_coefficients import CellCoefficients, CoefficientBounds
from mpsl.shooting.series.fixed_series import FixedSeries
from mpsl.shooting.series.packed import Powers, packed_end_values
from mpsl.shooting.series.recurrence import Recurrence

_NEGLIGIBLE_BITS = 10  # a term with this many bits before it is integrated is not worth computing
_MAX_PACKED_BITS, _MAX_PACKED_NORM, _MIN_PACKED_POWERS = 700, 16, 8
_COARSEN_BY = 29  # Python's integers have digits of 30 bits


# log2 of the sizes of P and of K against which a cell's errors count.
Scales = tuple[float, float]


@dataclass(frozen=True)
class SeriesPlan:
    """Coefficients that are analytic out to |z| = rho, where rho > 1.

    `terms`, `bits` and `scales` only steer: that many terms should leave 2^-bits of the scales.
    """

    coefficients: CellCoefficients
    rho: float
    terms: int
    bits: int
    scales: Scales

    def __post_init__(self) -> None:
        if not (self.wide.rho > 1 and self.terms > 1 and self.bits > 0):
            raise AssertionError("the disc of a cell is too small, or its series is empty")

    @property
    def P(self) -> arb:
        """A bound on |P| over the cell."""
        return self.coefficients.bounds(1).P

    @property
    def K(self) -> arb:
        """A bound on |V + ε G| over the cell."""
        return self.coefficients.bounds(1).K

    @property
    def wide(self) -> CoefficientBounds:
        return self.coefficients.bounds(self.rho)


@dataclass(frozen=True)
class CellSeries:
    """The solutions that start from (1, 0) and (0, 1) at z = 0, for the unknowns (y, f / 2^balance).

    `powers[j]` holds their coefficients of ε^j, in units of 2^-bits. Each component is within
    `error` of the truth for real |z| <= 1 and complex |ε| <= 1.
    """

    powers: list[tuple[Recurrence, Recurrence]]
    bits: int
    balance: int
    error: arb


@dataclass(frozen=True)
class EndValues:
    """The same two solutions at z = -1 and at z = 1."""

    left: Powers
    right: Powers
    bits: int
    balance: int
    error: arb


class _FixedCell:
    """A cell's coefficients in fixed point, with `noise` bits to spare for rounding."""

    def __init__(self, cell: SeriesPlan) -> None:
        self.cell = cell
        # Scaling f makes P and V alike in size, which keeps ‖M‖ near √(P K).
        self.balance = balance = round((cell.scales[1] - cell.scales[0]) / 2)
        self.noise = 2 * cell.terms.bit_length()
        self.bits = cell.bits + self.noise + max(0, math.ceil(-sum(cell.scales) / 2))
        P, V, W = cell.coefficients.series(cell.terms)
        self.P, self.V, self.G = (
            FixedSeries.of(series, tail, self.bits, scale)
            for series, tail, scale in zip(
                (P, V, W * -cell.coefficients.window.radius),
                cell.wide.tails(cell.terms),
                (balance, -balance, -balance),
                strict=True,
            )
        )

    def error(self, residual: arb) -> arb:
        """Bound the error of a polynomial whose residual is at most that many units."""
        P, K = self.cell.P, self.cell.K
        largest = (P * arb((1, self.balance))).max(K * arb((1, -self.balance)))
        return (residual * arb((1, -self.bits)) * (1 + largest) * (P * K).sqrt().cosh()).upper()

    def suits_packing(self) -> bool:
        """Packing pays for many powers of ε, until the series are long enough for fast products."""
        fade = 2 * self.bits - (self.P.norm * self.G.norm).bit_length()
        balanced = max(self.P.norm, self.V.norm + self.G.norm) >> self.bits < _MAX_PACKED_NORM
        return balanced and self.bits <= _MAX_PACKED_BITS and fade * _MIN_PACKED_POWERS < self.bits


def expand_cell(cell: SeriesPlan) -> CellSeries:
    return _power_by_power(_FixedCell(cell))


def end_values(cell: SeriesPlan) -> EndValues:
    fixed = _FixedCell(cell)
    if fixed.suits_packing():
        left, right, residual = packed_end_values(fixed.P, fixed.V, fixed.G, fixed.noise - 2, 2 * cell.terms)
        return EndValues(left, right, fixed.bits, fixed.balance, fixed.error(residual))
    expansion = _power_by_power(fixed)
    left, right = [], []
    for first, second in expansion.powers:
        (y1, Y1), (y2, Y2), (f1, F1), (f2, F2) = map(_at_both_ends, (first.y, second.y, first.f, second.f))
        left.append((y1, y2, -f1, -f2))  # f starts at an odd power
        right.append((Y1, Y2, F1, F2))
    return EndValues(left, right, fixed.bits, fixed.balance, expansion.error)


def _at_both_ends(terms: list[int]) -> tuple[int, int]:
    even, odd = sum(terms[::2]), sum(terms[1::2])
    return even - odd, even + odd


def _power_by_power(fixed: _FixedCell) -> CellSeries:
    cell, P, V, G, bits, noise = fixed.cell, fixed.P, fixed.V, fixed.G, fixed.bits, fixed.noise
    one, log_rho = 1 << bits, estimated_log2(cell.wide.rho)
    latest = _Power(P, V, 0, [[0] * cell.terms, [0] * cell.terms], [(one, 0), (0, one)])
    powers, residual = [latest.columns], latest.residual()
    while True:
        length = _useful_length(latest.y_sizes, G)
        if length and len(powers) < cell.bits:
            P, V = _coarsened(P, V, (latest.y_norm * G.norm >> G.bits).bit_length() + noise)
            # The bounds on dropped products see no cancellation, so they can ask for more terms.
            while length < cell.terms and (excess := latest.estimated_next_dropped(G, length) >> (noise - 2)):
                length = min(cell.terms, length + math.ceil((excess.bit_length() + 1) / log_rho))
            following = _next_power(P, V, G, latest, length)
            if following.dropped >> (noise + 4) and length < cell.terms:
                following = _next_power(P, V, G, latest, cell.terms)
            powers.append(following.columns)
            residual += following.residual() + latest.residual_of_source(G, following.length)
            latest = following
        else:
            residual += latest.residual_of_source(G, 0)
            break
    return CellSeries(powers, bits, fixed.balance, fixed.error(residual))


class _Power:
    """The coefficient of ε^j in both solutions, and its share of the residual, in units."""

    def __init__(
        self, P: FixedSeries, V: FixedSeries, j: int, sources: list[list[int]], starts: list[tuple[int, int]]
    ) -> None:
        self.P, self.V, self.j, self.length = P, V, j, len(sources[0])
        first, second = (
            Recurrence(P, V, source, 2 * j).run(start) for source, start in zip(sources, starts, strict=True)
        )
        self.columns = first, second
        self.y_sizes = list(map(add, map(abs, first.y), map(abs, second.y)))
        f_sizes = list(map(add, map(abs, first.f), map(abs, second.f)))
        self.y_norm, self.f_norm = sum(self.y_sizes), sum(f_sizes)
        # Integration divides a dropped term by its new power of z, which is at least this.
        power = 2 * j + self.length - 1
        self.dropped = (
            V.overflow(self.y_sizes, self.length - 2) + P.overflow(f_sizes, self.length)
        ) // power + 1

    def residual(self) -> arb:
        """Bound the dropped products with P and V, their errors, and the rounding of each term."""
        return self.dropped + self.length + self.V.error * self.y_norm + self.P.error * self.f_norm

    def estimated_next_dropped(self, G: FixedSeries, length: int) -> int:
        """Predict what the next power of ε drops: its f is about ∫G times this y, and its y ∫P times that."""
        P, V, order = self.P, self.V, 2 * self.j + 2
        in_f = V.overflow(self.y_sizes, length - 2) * P.norm // order >> P.bits
        in_y = P.overflow(self.y_sizes, length)
        products = (in_f + in_y) * G.norm // (order - 1) >> G.bits
        return (products + G.overflow(self.y_sizes, length)) // (order + length)

    def residual_of_source(self, G: FixedSeries, kept: int) -> arb:
        """Bound what is lost of ∫G y when the next power of ε takes `kept` terms of it."""
        return G.overflow(self.y_sizes, kept) // (2 * self.j + kept + 1) + 1 + G.error * self.y_norm


def _next_power(P: FixedSeries, V: FixedSeries, G: FixedSeries, before: _Power, length: int) -> _Power:
    # The products are exact, so cutting them to the bits of V is part of the one rounding down.
    sources = [G.times(column.y, length, G.bits - V.bits) for column in before.columns]
    return _Power(P, V, before.j + 1, sources, [(0, 0), (0, 0)])


def _useful_length(sizes: list[int], G: FixedSeries) -> int:
    """Guess how many terms the next power of ε needs; none if it is negligible."""
    smallest = (1 << (G.bits + _NEGLIGIBLE_BITS)) // (G.norm + 1)
    length = len(sizes)
    while length and sizes[length - 1] <= smallest:
        length -= 1
    return length and max(length, 2)


def _coarsened(P: FixedSeries, V: FixedSeries, bits: int) -> tuple[FixedSeries, FixedSeries]:
    """Drop the bits of P and V that a small solution would not feel."""
    return (P.coarser(bits), V.coarser(bits)) if bits < V.bits - _COARSEN_BY else (P, V)
