"""Which indices share a window, by which method, and in what stages of precision."""

from collections.abc import Iterator

from mpsl.equation.equation import Section
from mpsl.shooting.charts.system import Segment
from mpsl.shooting.ends.domain import Part

_DIRECT_BITS = 160  # up to here a second stage costs more than it saves
_BITS_PER_SHARED_EIGENVALUE = 64  # a wide window costs as much as bits/64 narrow ones
_MAX_WINDOW_BYTES = 5e8
GAIN_PER_STAGE = 4
_SPREAD_OF_A_GROUP, _ONE_GROUP_UP_TO = 3, 60
_LAST_STAGE_STRETCH = 1.25
_LONG_CELLS_FROM_BITS = 400
_LONG_LIST, _GAPS_IN_A_LONG_LIST, _LONGEST_MESH = 48, 24, 40_000
FAR = 1000  # from this index on, the phase may be off by many eigenvalues
_MOST_IN_A_FAR_GROUP = 256


def is_long_list(indices: list[int]) -> bool:
    """Say whether there are enough to pay for short cells all the way, multiplied out."""
    return len(indices) >= _LONG_LIST and indices[-1] <= min(
        _GAPS_IN_A_LONG_LIST * len(indices), _LONGEST_MESH
    )


def suits_long_cells(parts: list[Part], bits: int) -> bool:
    pieces = (section.piece for part in parts for section in part.sections if isinstance(section, Section))
    return bits > _LONG_CELLS_FROM_BITS and any(Segment(piece, piece.left).is_rational for piece in pieces)


def is_direct(indices: list[int], bits: int) -> bool:
    """Say whether one wide window at full precision is the cheaper way, and fits in memory."""
    estimated_bytes = (indices[-1] + 10) * bits * bits / 3
    shared = len(indices) > bits / _BITS_PER_SHARED_EIGENVALUE and estimated_bytes < _MAX_WINDOW_BYTES
    return bits <= _DIRECT_BITS or shared


def stage(needed: int, affordable: int) -> int:
    """Return the bits to aim at next, on a ladder that ends exactly at `needed`."""
    while needed > affordable * _LAST_STAGE_STRETCH:
        needed = needed // GAIN_PER_STAGE + 4
    return needed


def groups(indices: list[int]) -> Iterator[list[int]]:
    """Split sorted indices so that low ones do not pay for the fine mesh of high ones."""
    while indices:
        floor = indices[-1] // _SPREAD_OF_A_GROUP if indices[-1] > _ONE_GROUP_UP_TO else 0
        group = [k for k in indices if k > floor]
        if not is_long_list(group):
            # Far indices that lie far apart share nothing.
            group = group[-_MOST_IN_A_FAR_GROUP:] if floor > FAR else group
            gaps = [i for i in range(1, len(group)) if group[i] - group[i - 1] > FAR]
            group = group[max(gaps, default=0) :]
        yield group
        indices = [k for k in indices if k < group[0]]
