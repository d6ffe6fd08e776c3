"""The eigensolver in floats of the working precision, by Householder's tridiagonal form.

The floats are the midpoints of FLINT's balls. Every stored number is cut to the working precision,
towards zero, and an inner product is cut once, at its end.
"""

import numpy as np
from flint import arb, arb_mat

from mpsl.galerkin.pencil.reduction import Breakdown, Eigensolver
from mpsl.galerkin.pencil.tridiagonal import Tridiagonal
from mpsl.output.progress import track

# Reflections are gathered in panels, so that most of the work is in FLINT's matrix products.
_PANEL = 24


class MultiprecisionSolver(Eigensolver):
    """Takes and returns arrays of arb, of which only the midpoints count."""

    small = 1

    def _product(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        return _to_array(_to_matrix(left) * _to_matrix(right))

    def _small_inverse_cholesky(self, matrix: np.ndarray) -> np.ndarray:
        pivot = arb(matrix[0, 0]).mid()
        if not pivot > 0:
            raise Breakdown("a Cholesky factorisation failed")
        return np.array([[pivot.rsqrt().mid()]])

    def _extreme(self, matrix: np.ndarray, count: int, largest: bool) -> tuple[np.ndarray, np.ndarray]:
        size = len(matrix)
        tridiagonal, panels = _tridiagonal_form(matrix.tolist())
        places = range(size - 1, size - 1 - count, -1) if largest else range(count)
        values, rows = zip(*map(tridiagonal.estimated_eigenpair, track(places, "eigenvectors")), strict=True)
        vectors = arb_mat(list(rows)).transpose()
        for panel in reversed(panels):
            vectors = _reflect(panel, vectors)
        return np.array(values), _to_array(vectors)


def _to_matrix(array: np.ndarray) -> arb_mat:
    return arb_mat(array.tolist()).mid()


def _to_array(matrix: arb_mat) -> np.ndarray:
    array = np.empty((matrix.nrows(), matrix.ncols()), dtype=object)
    array[:] = matrix.mid().tolist()
    return array


def _tridiagonal_form(rows: list[list[arb]]) -> tuple[Tridiagonal, list[arb_mat]]:
    """Return the tridiagonal matrix, and panels whose rows v are the reflections I - v vᵀ."""
    size, diagonal, beside, panels = len(rows), [], [], []
    for start in track(range(0, size, _PANEL), "tridiagonal form"):
        n, matrix = len(rows), arb_mat(rows)
        # The matrix after the reflections of this panel so far is `matrix - left · right`.
        left, right, reflections = arb_mat(n, 2 * _PANEL), arb_mat(2 * _PANEL, n), []
        for j in range(min(_PANEL, n)):
            pending = arb_mat([[left[j, i] for i in range(2 * _PANEL)]]) * right
            row = (arb_mat([rows[j]]) - pending).mid().entries()
            diagonal.append(row[j])
            if j + 1 == n:
                break
            entry, reflection = _reflection(row[j + 1 :])
            beside.append(entry)
            reflections.append([arb(0)] * (start + j + 1) + reflection)
            v = arb_mat(n, 1, reflections[-1][start:])
            p = (matrix * v - left * (right * v).mid()).mid()
            w = (p - v * ((v.transpose() * p)[0, 0] / 2).mid()).mid()
            for i, (v_i, w_i) in enumerate(zip(v.entries(), w.entries(), strict=True)):
                left[i, 2 * j] = right[2 * j + 1, i] = v_i
                left[i, 2 * j + 1] = right[2 * j, i] = w_i
        if reflections:
            panels.append(arb_mat(reflections))
        rows = [row[_PANEL:] for row in (matrix - left * right).mid().tolist()[_PANEL:]]
    return Tridiagonal(diagonal, beside), panels


def _reflection(x: list[arb]) -> tuple[arb, list[arb]]:
    """Return α and v such that (I - v vᵀ) x = (α, 0, ..., 0)."""
    norm = (arb_mat([x]) * arb_mat(len(x), 1, x))[0, 0].mid().sqrt().mid()
    if norm.is_zero():
        return norm, x
    alpha = -norm if x[0] > 0 else norm
    head = (x[0] - alpha).mid()
    unit = (norm * abs(head)).mid().rsqrt().mid()
    return alpha, (arb_mat([[head, *x[1:]]]) * unit).mid().entries()


def _reflect(panel: arb_mat, vectors: arb_mat) -> arb_mat:
    """Apply the panel's reflections, last first, to the columns."""
    columns = panel.transpose()
    gram = (panel * columns).mid().tolist()
    triangle = [[0] * i + [1] + row[i + 1 :] for i, row in enumerate(gram)]
    amounts = arb_mat(triangle).solve((panel * vectors).mid(), algorithm="approx")
    return (vectors - columns * amounts).mid()
