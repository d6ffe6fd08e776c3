"""Products of 2×2 ball matrices, ordered so that the radii grow slowly."""

from collections.abc import Sequence

from flint import arb

Vector = tuple[arb, arb]  # (y, f)
Matrix = Sequence[arb]  # the entries of [[a, b], [c, d]] in that order

_SHORT = 24


def product(later: Matrix, earlier: Matrix) -> Matrix:
    a, b, c, d = later
    e, f, g, h = earlier
    return a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h


def apply(matrix: Matrix, vector: Vector) -> Vector:
    (a, b, c, d), (y, f) = matrix, vector
    return a * y + b * f, c * y + d * f


def sweep(matrices: Sequence[Matrix], start: Vector) -> list[Vector]:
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
    coarse = sweep(pairs, start)
    for i, matrix in enumerate(matrices[::2]):
        nodes += [apply(matrix, coarse[i]), *coarse[i + 1 : i + 2]]
    return nodes
