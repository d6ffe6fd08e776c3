"""What a mesh is for, and how large it may be."""

from typing import NamedTuple

MAX_CELLS = 100_000


class MeshPurpose(NamedTuple):
    """Without a number of `probes`, all the cells are polynomials in λ."""

    probes: int | None = None  # about how many λ it will be asked for
    counts_zeros: bool = True
    most_cells: int = MAX_CELLS


FOR_ANY_LAMBDA = MeshPurpose()


class TooManyCells(Exception):
    """The mesh would pass the limit that it was given."""
