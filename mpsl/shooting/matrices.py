"""Products of 2×2 ball matrices, ordered so that the radii grow slowly."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TypeVar

from flint import arb, arb_poly

Vector = tuple[arb, arb]  # (y, f)
Matrix = Sequence[arb]  # the entries of [[a, b], [c, d]] in that order
Entry = TypeVar("Entry", arb, arb_poly)

_SHORT = 24
_SHORT_FOR_COUNTING = 48


def product(later: Sequence[Entry], earlier: Sequence[Entry]) -> Sequence[Entry]:
    a, b, c, d = later
    e, f, g, h = earlier
    return a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h


def whole_product(matrices: Sequence[Matrix]) -> Matrix:
    """Return the matrix of all the steps in turn, multiplied by halves."""
    half = len(matrices) // 2
    return product(whole_product(matrices[half:]), whole_product(matrices[:half])) if half else matrices[0]


def apply(matrix: Matrix, vector: Vector) -> Vector:
    (a, b, c, d), (y, f) = matrix, vector
    return a * y + b * f, c * y + d * f


def union(one: Vector, other: Vector) -> Vector:
    return one[0].union(other[0]), one[1].union(other[1])


def propagate(matrices: Sequence[Matrix], start: Vector) -> list[Vector]:
    """Return `start` and its image after each matrix in turn.

    Rotating a box of balls costs up to half a bit, so a long run is multiplied in pairs first.
    """
    nodes = [start]
    if len(matrices) <= _SHORT:
        y, f = start
        for a, b, c, d in matrices:
            y, f = a * y + b * f, c * y + d * f
            nodes.append((y, f))
        return nodes
    pairs = [product(matrices[i + 1], matrices[i]) for i in range(0, len(matrices) - 1, 2)]
    coarse = propagate(pairs, start)
    for i, matrix in enumerate(matrices[::2]):
        nodes += [apply(matrix, coarse[i]), *coarse[i + 1 : i + 2]]
    return nodes


def directions(matrices: Sequence[Matrix], start: Vector, nodes: list[int]) -> list[Vector]:
    """Enclose a positive multiple of the solution at each of these nodes. The determinants must be 1.

    Near an eigenvalue a solution loses relative accuracy in every well, and only its direction
    recovers in the next barrier. So a long run carries the slope f/y, as a midpoint and a spread.
    The multiples are close to 1. All that follows a y that may be zero is NaN.
    """
    if len(matrices) <= _SHORT_FOR_COUNTING:
        solution = propagate(matrices, start)
        return [solution[node] for node in nodes]
    found = []
    (y, f), spread, one = start, arb(0), arb(1)
    scale = one
    for first, stop in pairwise([0, *nodes]):
        run = matrices[first]
        for matrix in matrices[first + 1 : stop]:
            run = product(matrix, run)
        Y, F = apply(run, (y, f))
        whole = Y + run[1] * spread
        found.append((scale * whole, scale * (F + run[3] * spread)))
        # (F + d e)/(Y + b e) - F/Y = e/(Y (Y + b e)), because d Y - b F is the determinant.
        slope = (F + spread / whole) / Y
        y, f, scale = one, slope.mid(), (scale * Y).mid()
        spread = slope - f
    return found
