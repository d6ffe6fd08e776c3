"""One normalised eigenfunction, enclosed at the nodes of a mesh and from there at any point."""

from bisect import bisect_left
from functools import cache

from flint import arb, arb_poly

from mpsl.arithmetic.bounds import Undecided, plus_minus, to_arb
from mpsl.output.progress import track
from mpsl.problem.constants import compare
from mpsl.problem.equation import Equation
from mpsl.problem.evaluate import constant
from mpsl.problem.expression import Expr
from mpsl.shooting.ends import Sliver, satisfying
from mpsl.shooting.mesh import Cell, Span, build_mesh
from mpsl.shooting.series import expand_cell
from mpsl.shooting.sweep import Matrix, Vector, apply, sweep
from mpsl.shooting.transfer import Transfer, steps_across
from mpsl.shooting.window import Window


class Mode:
    """The eigenfunction for the one eigenvalue known to lie in the ball `lam`, well inside the window.

    Everything is enclosed for all λ in that ball. Use it at the precision at which it was made.
    """

    def __init__(self, equation: Equation, lam: arb, window: Window, bits: int) -> None:
        self._window, self._epsilon = window, window.epsilon(lam)
        mesh = build_mesh([Span(piece) for piece in equation.pieces], window, bits)
        self._cells = [cell for cells in mesh for cell in cells]
        steps, self._first_node = [], [0]
        for cell in track(self._cells, "series"):
            steps += steps_across(cell, window)
            self._first_node.append(len(steps))
        transfer = Transfer(steps, window)
        matrices = next(transfer.at([lam]))
        nodes = _joined(matrices, satisfying(equation.left, 1), satisfying(equation.right, -1))
        norm = _squared_norm(nodes, transfer.derivative_at(lam))
        if not norm > 0:
            raise Undecided("the norm of the eigenfunction is not separated from zero")
        scale = norm.rsqrt()
        self._nodes = [(y * scale, f * scale) for y, f in nodes]
        self._edges = [*map(_left_edge, self._cells), constant(equation.pieces[-1].b)]
        self._exact_edges = {0: equation.pieces[0].a}
        for piece, cells in zip(equation.pieces, mesh, strict=True):
            self._exact_edges[max(self._exact_edges) + len(cells)] = piece.b
        self._polynomials = cache(self._expand)

    def at(self, point: Expr) -> Vector:
        """Enclose (y, f) at a point that is proved to lie in the closed interval."""
        x = constant(point)
        # Even where rounding leaves the edges out of order, bisection ends on an edge that passed its test.
        first = bisect_left(self._edges, True, 1, key=lambda edge: not edge <= x) - 1
        last = bisect_left(self._edges, True, 0, len(self._cells), key=lambda edge: edge >= x)
        if last <= first:
            return self._nodes[self._first_node[first]]
        for i in range(first, last + 1):
            if (
                i in self._exact_edges
                and x.overlaps(self._edges[i])
                and compare(point, self._exact_edges[i]) == 0
            ):
                return self._nodes[self._first_node[i]]
        y, f = self._inside(first, x)
        for i in range(first + 1, last):
            other = self._inside(i, x)
            y, f = y.union(other[0]), f.union(other[1])
        return y, f

    def _inside(self, i: int, x: arb) -> Vector:
        """Enclose (y, f) at x, if x lies in cell i."""
        cell = self._cells[i]
        if isinstance(cell, Sliver):
            y, f = self._nodes[self._first_node[i]]
            change = apply([plus_minus(error) for error in cell.errors], (y, f))
            return y + change[0], f + change[1]
        chart = cell.segment.chart
        s = chart.end.direction * (x - constant(chart.end.point)) / constant(chart.length)
        if chart.power > 1:
            s = (s.log() / chart.power).exp()
        z = chart.end.direction * (s - cell.centre) / cell.step
        z = z if abs(z) < 2 else arb(0, 1)
        y_of, f_of = self._polynomials(i)
        return y_of(z), f_of(z)

    def _expand(self, i: int) -> tuple[arb_poly, arb_poly]:
        """Return ball polynomials in z that enclose y and f across cell i."""
        cell = self._cells[i]
        assert isinstance(cell, Cell)
        expansion = expand_cell(cell, self._window)
        balance = arb((1, expansion.balance))
        y, f = self._nodes[self._first_node[i] + 1]
        weights = y, f / balance
        y_of = f_of = arb_poly()
        power = arb((1, -expansion.bits))
        for j, columns in enumerate(expansion.powers):
            for column, weight in zip(columns, weights, strict=True):
                y_of += arb_poly(column.y).left_shift(2 * j) * (weight * power)
                f_of += arb_poly(column.f).left_shift(2 * j).right_shift(1) * (weight * power)
            power *= self._epsilon
        error = plus_minus(expansion.error * (abs(weights[0]) + abs(weights[1])))
        return y_of + error, (f_of + error) * balance


def _joined(matrices: list[Matrix], left: Vector, right: Vector) -> list[Vector]:
    """Return the eigenfunction at the nodes, from a sweep from each end to where it is largest.

    At an eigenvalue the two solutions are proportional. Each is used only where it has grown.
    """
    from_left = sweep(matrices, left)
    from_right = sweep([(d, -b, -c, a) for a, b, c, d in reversed(matrices)], right)[::-1]
    meeting = max(range(len(from_left)), key=lambda i: (from_left[i][0] * from_right[i][0]).abs_lower())
    ratio = from_left[meeting][0] / from_right[meeting][0]
    if not ratio.is_finite():
        raise Undecided("the solutions from the two ends cannot be joined")
    meeting = max(meeting, 1)
    return from_left[:meeting] + [(y * ratio, f * ratio) for y, f in from_right[meeting:]]


def _squared_norm(nodes: list[Vector], derivatives: list[Matrix]) -> arb:
    """Return ∫w y², step by step.

    (f ∂y/∂λ - y ∂f/∂λ)' = w y², and the bracket is zero where a step starts from fixed values.
    """
    total = arb(0)
    for start, (y, f), derivative in zip(nodes, nodes[1:], derivatives, strict=False):
        dy, df = apply(derivative, start)
        total += f * dy - y * df
    return total


def _left_edge(cell: Cell | Sliver) -> arb:
    if isinstance(cell, Sliver):
        return constant(cell.end.point) - (cell.reach if cell.end.direction < 0 else 0)
    chart = cell.segment.chart
    s = to_arb(cell.limits[chart.end.direction < 0])
    return constant(chart.end.point) + chart.end.direction * constant(chart.length) * s**chart.power
