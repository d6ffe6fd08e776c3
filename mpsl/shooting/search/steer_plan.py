"""Which indices share a window, and which kinds of cell serve them."""

from collections.abc import Iterator

from mpsl.equation.equation import Section
from mpsl.shooting.charts.system import ChartSystem
from mpsl.shooting.counting.partition import Partition
from mpsl.shooting.crossing.purpose import FOR_ANY_LAMBDA, MeshPurpose

_SPREAD_OF_A_GROUP, _ONE_GROUP_UP_TO = 3, 60
_LONG_CELLS_FROM_BITS = 400
_LONG_LIST, _GAPS_IN_A_LONG_LIST, _LONGEST_MESH = 48, 24, 40_000
FAR = 1000  # from this index on, the phase may be off by many eigenvalues
_MOST_IN_A_FAR_GROUP = 256
_PROBES_PER_EIGENVALUE = 9
FOR_SIGNS = MeshPurpose(_PROBES_PER_EIGENVALUE, counts_zeros=False)


def is_long_list(indices: list[int]) -> bool:
    """Say whether there are enough to pay for short cells all the way, multiplied out."""
    return len(indices) >= _LONG_LIST and indices[-1] <= min(
        _GAPS_IN_A_LONG_LIST * len(indices), _LONGEST_MESH
    )


def suits_long_cells(partition: Partition, bits: int) -> bool:
    pieces = (s.piece for part in partition.parts for s in part.sections if isinstance(s, Section))
    return bits > _LONG_CELLS_FROM_BITS and any(
        ChartSystem(piece, piece.left).is_rational for piece in pieces
    )


def mesh_purpose(indices: list[int]) -> MeshPurpose:
    return FOR_ANY_LAMBDA if is_long_list(indices) else MeshPurpose(_PROBES_PER_EIGENVALUE * len(indices))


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
