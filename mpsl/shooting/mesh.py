"""Cells that are short enough for a fast series, and for at most one zero in each half."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from flint import arb, ctx

from mpsl.arithmetic.bounds import Undecided, approx_log2, to_arb
from mpsl.arithmetic.disc import NotAnalytic
from mpsl.errors import CertificationError
from mpsl.problem.equation import Piece
from mpsl.problem.evaluate import constant
from mpsl.problem.expression import End
from mpsl.shooting.ends import Sliver, bound_sliver, chart_power, is_smooth
from mpsl.shooting.segment import Segment, chart_over, shifted
from mpsl.shooting.sizes import Scales, Sizes
from mpsl.shooting.window import Window

MAX_CELLS = 100_000

# Sturm's comparison keeps zeros π/√(P K) apart in z, so this must stay below π².
MAX_OSCILLATION = 9

_CELLS_PER_FORECAST = 1000
_HALF = Fraction(1, 2)
_LOWEST_RUNG, _HIGHEST_RUNG = 3, 200  # the discs tried have radii just under √2^rung
_LOG_FAIR_RHO = 1.6  # a cell that converges more slowly than this is cheaper in two halves
_MAX_PHASE_IN_END_CHART = 2.0


@dataclass(frozen=True)
class Cell:
    """The s between `limits`, or centre ± step, with bounds P and K on |P| and |V + ε G| over it.

    `wide` holds on a larger disc. With `terms` terms the errors should be 2^-bits of the `scales`.
    """

    segment: Segment
    limits: tuple[Fraction, Fraction]
    centre: arb
    step: arb
    P: arb
    K: arb
    wide: Sizes
    terms: int
    bits: int
    scales: Scales


@dataclass(frozen=True)
class Span:
    """The part of a piece between two fractions of its length, measured from its left end."""

    piece: Piece
    start: Fraction = Fraction(0)
    stop: Fraction = Fraction(1)


def build_mesh(spans: list[Span], window: Window, bits: int) -> list[list[Cell | Sliver]]:
    """Cover each span from left to right, aiming at relative errors of 2^-bits."""
    mesher = _Mesher(window, bits)
    return [list(mesher.cover(span)) for span in spans]


def _too_many_cells() -> CertificationError:
    return CertificationError(
        f"the solution or a coefficient oscillates or decays too fast to follow with {MAX_CELLS} cells; "
        "shorten the interval, or replace a very high barrier by a Dirichlet condition"
    )


class _Mesher:
    def __init__(self, window: Window, bits: int) -> None:
        self.window, self.bits = window, bits
        self.rung = 7
        self.made = 0

    def cover(self, span: Span) -> Iterator[Cell | Sliver]:
        piece = shifted(span.piece, self.window.centre)
        smooth = is_smooth(piece, piece.left), is_smooth(piece, piece.right)
        turn = span.stop if all(smooth) else min(max(_HALF, span.start), span.stop)
        if span.start < turn:
            yield from reversed(self._towards(piece, piece.left, smooth[0], span.start, turn))
        if turn < span.stop:
            yield from self._towards(piece, piece.right, smooth[1], 1 - span.stop, 1 - turn)

    def _towards(
        self, piece: Piece, end: End, smooth: bool, near: Fraction, far: Fraction
    ) -> list[Cell | Sliver]:
        """Cover these fractions of the piece, measured from the end, starting with the far side."""
        linear = Segment(piece, chart_over(piece, end))
        if smooth or near:
            return self._bisect(linear, near, far)
        reach = far
        while not self._is_calm(linear, reach / 2, reach):
            reach /= 2
            self._check_width(reach, far)
        chart = chart_over(piece, end, reach, chart_power(piece, end, self.bits))
        cells = self._bisect(linear, reach, far) if reach < far else []
        return cells + self._bisect(Segment(piece, chart), Fraction(0), Fraction(1))

    def _is_calm(self, segment: Segment, near: Fraction, far: Fraction) -> bool:
        sizes = self._sizes(segment, to_arb((near + far) / 2), to_arb((far - near) / 2), arb(1))
        return sizes is not None and (sizes.log_P + sizes.log_K) / 2 < math.log2(_MAX_PHASE_IN_END_CHART)

    def _bisect(self, segment: Segment, near: Fraction, far: Fraction) -> list[Cell | Sliver]:
        cells: list[Cell | Sliver] = []
        # Close to a singular end the coefficients fade, and errors count against the largest so far.
        fading = segment.chart.power > 1
        scales = (-math.inf, -math.inf)
        pending = [(near, far)]
        while pending:
            near, far = pending.pop()
            if fading and not near and (sliver := self._sliver(segment, far, scales)):
                cells.append(sliver)
                continue
            cell = self._cell(segment, near, far, scales)
            if isinstance(cell, int):
                self._check_width(far - near, far if near else Fraction(1))
                pending += pairwise(near + (far - near) * i / cell for i in range(cell + 1))
                continue
            cells.append(cell)
            if fading:
                scales = max(scales[0], approx_log2(cell.P)), max(scales[1], approx_log2(cell.K))
            self.made += 1
            if self.made > MAX_CELLS:
                raise _too_many_cells()
            if pending and not self.made % _CELLS_PER_FORECAST:
                self._forecast(segment, pending[0][0], near, scales)
        return cells

    def _forecast(self, segment: Segment, near: Fraction, far: Fraction, scales: Scales) -> None:
        """Refuse early if most of what remains needs cells too short for the limit."""
        width = (far - near) / (2 * MAX_CELLS)
        starts = (near + (far - near) * i / 9 for i in range(1, 9))
        if sum(isinstance(self._cell(segment, s, s + width, scales), int) for s in starts) > 4:
            raise _too_many_cells()

    def _sliver(self, segment: Segment, far: Fraction, scales: Scales) -> Sliver | None:
        chart = segment.chart
        try:
            reach = constant(chart.length) * to_arb(far) ** chart.power
            sliver = bound_sliver(segment.piece, chart.end, reach, self.window)
        except NotAnalytic:
            return None
        excess = max(approx_log2(sliver.P) - scales[0], approx_log2(sliver.K) - scales[1])
        return sliver if excess < -self.bits else None

    def _cell(self, segment: Segment, near: Fraction, far: Fraction, scales: Scales) -> Cell | int:
        """Return the cell, or else the number of parts to split it into."""
        centre, step = to_arb((near + far) / 2), to_arb((far - near) / 2)
        own = self._sizes(segment, centre, step, arb(1))
        if own is None:
            return 2
        if own.least_oscillation > MAX_OSCILLATION * MAX_CELLS**2:
            raise _too_many_cells()
        if not own.P * own.K < MAX_OSCILLATION:
            excess = (own.log_P + own.log_K - math.log2(MAX_OSCILLATION)) / 2
            return 3 if 1 < excess < 1.58 and segment.chart.power == 1 else 2
        scales = max(scales[0], own.log_P), max(scales[1], own.log_K)
        length, wide = self._best_disc(segment, centre, step, scales)
        if wide is None or length > self.bits / _LOG_FAIR_RHO + 16:
            return 2
        return Cell(
            segment,
            (near, far),
            centre,
            step,
            own.P,
            own.K,
            wide,
            max(3, math.ceil(length)),
            self.bits,
            scales,
        )

    def _best_disc(
        self, segment: Segment, centre: arb, step: arb, scales: Scales
    ) -> tuple[float, Sizes | None]:
        """Climb from the last cell's radius to the one that promises the fewest terms."""

        def attempt(rung: int) -> tuple[float, Sizes | None]:
            sizes = self._sizes(segment, centre, step, arb(0.97 * 2 ** (rung / 2)))
            if sizes is None:
                return math.inf, None
            terms = sizes.approx_terms(self.bits, scales)
            return terms, sizes if terms < math.inf else None

        best = attempt(self.rung)
        for way in (1, -1) if best[1] else (-1,):
            start = self.rung
            while _LOWEST_RUNG <= self.rung + way <= _HIGHEST_RUNG and best[0] > 3:
                other = attempt(self.rung + way)
                if best[1] and other[0] > best[0] - 0.5:
                    break
                best, self.rung = other, self.rung + way
            if self.rung != start:
                break
        return best

    def _sizes(self, segment: Segment, centre: arb, step: arb, rho: arb) -> Sizes | None:
        try:
            return Sizes(rho, segment.enclose(centre, step, rho), self.window)
        except NotAnalytic:
            return None

    @staticmethod
    def _check_width(width: Fraction, place: Fraction) -> None:
        if width * 2 ** (ctx.prec - 8) < place:
            raise Undecided("a cell is too short for the working precision")
