"""Choosing cells that are short enough for a fast series. Each cell and `mesh` check the choice."""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise

from flint import ctx

from mpsl.arithmetic.bounds import Undecided, estimated_log2
from mpsl.arithmetic.disc import NotAnalytic
from mpsl.equation.equation import Piece, Section
from mpsl.errors import CertificationError
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import subtract
from mpsl.formulas.expression import ONE, End, Number
from mpsl.shooting.cells.cell import ChartCell
from mpsl.shooting.cells.sliver import Sliver
from mpsl.shooting.cells.taylor_cell import MAX_OSCILLATION, TaylorCell
from mpsl.shooting.charts.cell_coefficients import CellCoefficients, CoefficientBounds
from mpsl.shooting.charts.system import ChartSystem, exponent_at, exponents, is_smooth, terms_of
from mpsl.shooting.crossing.purpose import MeshPurpose, TooManyCells
from mpsl.shooting.crossing.steer_shortcuts import long_cell, phase_cell
from mpsl.shooting.series.fundamental_matrix import Scales
from mpsl.shooting.window import Window

_CELLS_PER_FORECAST = 1000
_HALF = Fraction(1, 2)
_LOWEST_RUNG, _FIRST_RUNG, _HIGHEST_RUNG = 3, 7, 200
_CLEARANCE = 0.97  # the discs tried have this share of the radius √2^rung, which often meets a pole
_LOG_FAIR_RHO, _SPARE_TERMS = 1.6, 64  # a cell that converges more slowly is cheaper in two halves
_FEWEST_TERMS = 3
_MAX_GROWTH_IN_A_BARRIER = 8
_MAX_PHASE_IN_END_CHART = 2.0
_WORTH_A_CHART = 2**8  # the ratio of distances from which a logarithmic coordinate saves cells
_MOST_DOUBLINGS = 14
_BITS_BELOW_ANY_UNIT = 300
_LOG2_OF_E, _LOG2_OF_3 = 1.443, 1.58


class Mesher:
    def __init__(self, window: Window, bits: int, purpose: MeshPurpose, tick: Callable[[], object]) -> None:
        self.window, self.bits, self.purpose, self.most_cells = window, bits, purpose, purpose.most_cells
        self.rung = _FIRST_RUNG
        self.made = 0
        self.tick = tick

    def cover(self, section: Section) -> list[ChartCell]:
        """Cover the section from left to right."""
        piece, start, stop = section.piece, section.start, section.stop
        smooth = is_smooth(piece, piece.left), is_smooth(piece, piece.right)
        turn = stop if all(smooth) else min(max(_HALF, start), stop)
        cells = self._towards(piece, piece.left, smooth[0], start, turn)[::-1] if start < turn else []
        if turn < stop:
            cells += self._towards(piece, piece.right, smooth[1], 1 - stop, 1 - turn)
        return cells

    def _towards(
        self, piece: Piece, end: End, smooth: bool, near: Fraction, far: Fraction
    ) -> list[ChartCell]:
        """Cover these fractions of the piece, measured from the end, starting with the far side."""
        linear = ChartSystem(piece, end, shift=self.window.centre)
        reach = far
        while not smooth and reach > near * _WORTH_A_CHART and not self._is_calm(linear, reach / 2, reach):
            reach /= 2
            self._check_width(reach, reach if near else far)
        if smooth or reach <= near * _WORTH_A_CHART:
            return self._bisect(linear, near, far)
        cells = self._bisect(linear, reach, far) if reach < far else []
        if not near:
            curved = ChartSystem(piece, end, reach, self._chart_power(linear, reach), self.window.centre)
            return cells + self._bisect(curved, Fraction(0), Fraction(1))
        # On the way to a cut, s from 1/2 to 1 acts as the logarithm of the distance.
        octaves = math.floor(reach / near).bit_length() - 1
        cells += self._bisect(ChartSystem(piece, end, reach, octaves, self.window.centre), _HALF, Fraction(1))
        reach /= 2**octaves
        return cells + self._bisect(linear, near, reach) if near < reach else cells

    def _chart_power(self, linear: ChartSystem, reach: Fraction) -> int:
        """Return the m for a chart t = length · s^m at this end.

        A common denominator of the exponents makes the coefficients analytic at s = 0. Where none is
        small, m is so large that s <= 1/2 is a negligible sliver; s is then a logarithmic coordinate.
        """
        piece, end = linear.shifted, linear.chart.end
        if tail := piece.tail_at(end):
            for power in ((self.bits + 8) << i for i in range(_MOST_DOUBLINGS)):
                with suppress(Undecided):
                    outer, inner = (Sliver(linear, reach / 2**n, self.window) for n in (power // 2, power))
                    if estimated_log2((inner.P / outer.P).max(inner.K / outer.K)) < -self.bits / 2:
                        return power
            raise CertificationError(f"the integral of a coefficient converges too slowly {tail.where}")
        slowest = min(
            estimated_log2(constant(subtract(ONE, exponent_at(term, end))))
            for terms in terms_of(piece)
            for term in terms
        )
        logarithmic = (self.bits + 8) << math.ceil(max(0, -slowest))
        found = list(exponents(piece, end))
        denominators = [e.value.denominator for e in found if isinstance(e, Number)]
        return min(math.lcm(*denominators), logarithmic) if len(denominators) == len(found) else logarithmic

    def _is_calm(self, system: ChartSystem, near: Fraction, far: Fraction) -> bool:
        own = _bounds(CellCoefficients(system, near, far, self.window), 1)
        return own is not None and (own.log_P + own.log_K) / 2 < math.log2(_MAX_PHASE_IN_END_CHART)

    def _bisect(self, system: ChartSystem, near: Fraction, far: Fraction) -> list[ChartCell]:
        cells: list[ChartCell] = []
        # Close to a regular end the coefficients fade, and errors count against the largest so far.
        fading = system.chart.power > 1 and not near
        scales = (-math.inf, -math.inf)
        pending = [(near, far)]
        while pending:
            near, far = pending.pop()
            if fading and not near and self._is_negligible(system, far, scales):
                return [*cells, Sliver(system, far, self.window)]
            cell = self._cell(system, near, far, scales)
            if isinstance(cell, int):
                self._check_width(far - near, far if near else Fraction(1))
                pending += pairwise(near + (far - near) * i / cell for i in range(cell + 1))
                continue
            cells.append(cell)
            if fading and isinstance(cell, TaylorCell):
                scales = max(scales[0], estimated_log2(cell.P)), max(scales[1], estimated_log2(cell.K))
            self.made += 1
            self.tick()
            if self.made > self.most_cells:
                raise TooManyCells
            if pending and not self.made % _CELLS_PER_FORECAST:
                self._forecast(system, pending[0][0], near, scales)
        return cells

    def _forecast(self, system: ChartSystem, near: Fraction, far: Fraction, scales: Scales) -> None:
        """Refuse early if most of what remains needs cells too short for the limit."""

        def cells_like_that_at(s: Fraction) -> int:
            count = 16
            while count < 16 * self.most_cells:
                if not isinstance(self._cell(system, s, s + (far - near) / count, scales), int):
                    break
                count *= 2
            return count

        counts = sorted(cells_like_that_at(near + (far - near) * i / 9) for i in range(1, 9))
        # The two finest samples may lie beside a turning point or a pole.
        if sum(counts[:-2]) / 8 > 1.5 * (self.most_cells - self.made):
            raise TooManyCells

    def _is_negligible(self, system: ChartSystem, far: Fraction, scales: Scales) -> bool:
        try:
            sliver = Sliver(system, far, self.window)
        except Undecided:
            return False
        return max(estimated_log2(sliver.P) - scales[0], estimated_log2(sliver.K) - scales[1]) < -self.bits

    def _cell(self, system: ChartSystem, near: Fraction, far: Fraction, scales: Scales) -> ChartCell | int:
        """Return the cell, or else the number of parts to split it into."""
        coefficients = CellCoefficients(system, near, far, self.window)
        own = _bounds(coefficients, 1)
        if own is None:
            return 2
        may_turn = bool(self.purpose.probes) and own.seems_to_oscillate and system.chart.power == 1
        if may_turn and (turning := phase_cell(coefficients, self.bits, self.purpose.probes or 0)):
            return turning
        if own.least_oscillation > MAX_OSCILLATION * self.most_cells**2 and not may_turn:
            raise TooManyCells
        if not self.purpose.counts_zeros and system.is_rational:
            return long_cell(coefficients, self.bits) or 2
        most = _MAX_GROWTH_IN_A_BARRIER**2 if own.is_barrier and self.purpose.probes else MAX_OSCILLATION
        if not most > own.P * own.K:
            excess = (own.log_P + own.log_K - math.log2(most)) / 2
            return 3 if 1 < excess < _LOG2_OF_3 and system.chart.power == 1 else 2
        # The terms grow like exp √(P K), and so does Gronwall's factor.
        bits = self.bits + max(0, math.ceil(2 * _LOG2_OF_E * (2 ** ((own.log_P + own.log_K) / 2) - 3)))
        scales = _floored(max(scales[0], own.log_P), max(scales[1], own.log_K), bits)
        terms = self._climb(coefficients, scales, bits)
        if terms > bits / _LOG_FAIR_RHO + _SPARE_TERMS:
            return 2
        return TaylorCell(
            coefficients, _radius(self.rung), max(_FEWEST_TERMS, math.ceil(terms)), bits, scales
        )

    def _climb(self, coefficients: CellCoefficients, scales: Scales, bits: int) -> float:
        """Move from the last cell's rung to the one that promises the fewest terms, and return those."""

        def terms_on(rung: int) -> float:
            wide = _bounds(coefficients, _radius(rung))
            return math.inf if wide is None else _estimated_terms(wide, bits, scales)

        best = terms_on(self.rung)
        for way in (1, -1) if best < math.inf else (-1,):
            start = self.rung
            while _LOWEST_RUNG <= self.rung + way <= _HIGHEST_RUNG and best > _FEWEST_TERMS:
                other = terms_on(self.rung + way)
                if best < math.inf and other > best - 0.5:
                    break
                best, self.rung = other, self.rung + way
            if self.rung != start:
                break
        return best

    @staticmethod
    def _check_width(width: Fraction, place: Fraction) -> None:
        if width * 2 ** (ctx.prec - 8) < place:
            raise Undecided("a cell is too short for the working precision")


def _radius(rung: int) -> float:
    return _CLEARANCE * 2 ** (rung / 2)


def _bounds(coefficients: CellCoefficients, rho: float) -> CoefficientBounds | None:
    try:
        return coefficients.bounds(rho)
    except NotAnalytic:
        return None


def _estimated_terms(wide: CoefficientBounds, bits: int, scales: Scales) -> float:
    """Return about how many terms give errors of 2^-bits, from the growth exp(ρ √(P V))."""
    log_rho = estimated_log2(wide.rho)
    log_growth = log_rho + (wide.log_P + estimated_log2(wide.V)) / 2
    growth = _LOG2_OF_E * 2**log_growth if log_growth < 60 else math.inf
    return 2 + (bits + growth + max(wide.log_P - scales[0], wide.log_K - scales[1])) / log_rho


def _floored(log_P: float, log_K: float, bits: int) -> Scales:
    """Give up relative accuracy in a coefficient that is far too small to matter, such as exp(-x²)."""
    floor = -bits - _BITS_BELOW_ANY_UNIT
    return max(log_P, min(floor, 2 * floor - log_K)), max(log_K, min(floor, 2 * floor - log_P))
