"""When one cell that is solved anew for each λ is cheaper than the many short ones that it replaces."""

import math
from contextlib import suppress

from flint import arb

from mpsl.arithmetic.disc import NotAnalytic
from mpsl.shooting.cells.long_cell import LongCell
from mpsl.shooting.cells.phase_cell import PhaseCell
from mpsl.shooting.charts.cell_coefficients import CellCoefficients

# These stay just inside 3, 7, 15, ..., which is where the end lies that the cells were halved towards.
_RADII = (2.8, 4.6, 6.7, 14, 30, 120, 2000, 2**20)
_SPARE_TERMS = 3
# Costs in units of a short cell's series: of its use for one λ, and of a phase cell's.
_SHORT_PROBE, _PHASE_PROBE = 0.006, 1.5
_PHASE_OF_A_SHORT_CELL = 2
_BITS_PER_GROWTH = 10


def phase_cell(coefficients: CellCoefficients, bits: int, probes: int) -> PhaseCell | None:
    own = coefficients.bounds(1)
    phase = float(own.least_oscillation.sqrt().min(arb(1e100)))
    if phase < _PHASE_OF_A_SHORT_CELL * probes * _PHASE_PROBE / (1 + probes * _SHORT_PROBE):
        return None
    rho = None
    with suppress(NotAnalytic):
        for radius in _RADII:
            if not coefficients.bounds(radius).seems_to_oscillate:
                break
            rho = radius
    if rho is None:
        return None
    terms = math.ceil(bits / math.log2(rho)) + _SPARE_TERMS
    # The iteration contracts below twice the phase in terms, and gains the phase out to the disc's edge.
    return (
        PhaseCell(coefficients, rho, terms, bits)
        if phase > 0.6 * terms and phase * (rho - 1) > 0.7 * bits
        else None
    )


def long_cell(coefficients: CellCoefficients, bits: int) -> LongCell | None:
    own = coefficients.bounds(1)
    with suppress(NotAnalytic):
        if (own.log_P + own.log_K) / 2 < math.log2(bits / _BITS_PER_GROWTH):
            coefficients.bounds(_RADII[0])
            return LongCell(coefficients, bits)
    return None
