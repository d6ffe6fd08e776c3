"""One normalised eigenfunction, enclosed at the nodes of a mesh and from there at any point."""

from bisect import bisect_left
from fractions import Fraction
from functools import cache, reduce

from flint import arb, arb_poly

from mpsl.arithmetic.bounds import Undecided, plus_minus, to_arb
from mpsl.output.progress import track
from mpsl.problem.algebra import add, subtract
from mpsl.problem.equation import Equation
from mpsl.problem.evaluate import constant
from mpsl.problem.exact import compare, simplify
from mpsl.problem.expression import End, Expr
from mpsl.shooting.ends import Sliver, satisfying
from mpsl.shooting.mesh import Cell, Span, build_mesh
from mpsl.shooting.series import expand_cell
from mpsl.shooting.sweep import Matrix, Vector, apply, sweep
from mpsl.shooting.transfer import Transfer, steps_across
from mpsl.shooting.window import Window

# A place, as an end of a piece and x minus that end. Unlike x itself, it stays sharp beside the end.
Edge = tuple[End, arb]


class Mode:
    """The eigenfunction of index k, whose eigenvalue lies in the ball `lam`, well inside the window.

    Everything is enclosed for all λ in that ball. Use it at the precision at which it was made.
    A symmetric problem is solved on its left half, where λ_k has no close neighbour of the other parity.
    """

    def __init__(self, equation: Equation, k: int, lam: arb, window: Window, bits: int) -> None:
        self._window, self._epsilon = window, window.epsilon(lam)
        spans, right = [Span(piece) for piece in equation.pieces], satisfying(equation.right, -1)
        self._both_ends = add(equation.pieces[0].a, equation.pieces[-1].b)
        # With k - 1 zeros, y is even for an odd k. Zero stands for no symmetry.
        self._parity = (1 if k % 2 else -1) if equation.symmetric else 0
        if self._parity:
            spans, right = _left_half(spans), (arb(1), arb(0)) if k % 2 else (arb(0), arb(-1))
        self._cells = [cell for cells in build_mesh(spans, window, bits) for cell in cells]
        steps, self._first_node = [], [0]
        for cell in track(self._cells, "series"):
            steps += steps_across(cell, window)
            self._first_node.append(len(steps))
        transfer = Transfer(steps, window)
        nodes = _joined(next(transfer.at([lam])), satisfying(equation.left, 1), right)
        norm = _squared_norm(nodes, transfer.derivative_at(lam)) * (2 if self._parity else 1)
        if not norm > 0:
            raise Undecided("the norm of the eigenfunction is not separated from zero")
        scale = norm.rsqrt()
        self._nodes = [(y * scale, f * scale) for y, f in nodes]
        self._edges = [*(_edge(cell, -1) for cell in self._cells), _edge(self._cells[-1], 1)]
        self._polynomials = cache(self._expand)

    def at(self, point: Expr) -> Vector:
        """Enclose (y, f) at a point that is proved to lie in the closed interval."""
        if not self._parity:
            return self._on_mesh(point)
        image = subtract(self._both_ends, point)
        side = compare(point, image)
        found = [] if side == 1 else [self._on_mesh(point)]
        if side in (1, None):
            y, f = self._on_mesh(image)
            found.append((self._parity * y, -self._parity * f))
        return reduce(_union, found)

    def _on_mesh(self, point: Expr) -> Vector:
        """Enclose (y, f) at the point, if the mesh covers it."""
        offset = cache(lambda end: constant(simplify(subtract(point, end.point))))
        # Even where rounding leaves the edges out of order, bisection ends on an edge that passed its test.
        first = bisect_left(self._edges, True, 1, key=lambda edge: not edge[1] <= offset(edge[0])) - 1
        last = bisect_left(
            self._edges, True, 0, len(self._cells), key=lambda edge: edge[1] >= offset(edge[0])
        )
        if last <= first:
            return self._nodes[self._first_node[first]]
        return reduce(_union, (self._inside(i, offset(self._edges[i][0])) for i in range(first, last)))

    def _inside(self, i: int, offset: arb) -> Vector:
        """Enclose (y, f) at that offset from the end that cell i is measured from, if it lies in the cell."""
        cell = self._cells[i]
        if isinstance(cell, Sliver):
            y, f = self._nodes[self._first_node[i]]
            change = apply([plus_minus(error) for error in cell.errors], (y, f))
            return y + change[0], f + change[1]
        chart = cell.segment.chart
        s = chart.end.direction * offset / constant(chart.length)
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


def _left_half(spans: list[Span]) -> list[Span]:
    whole, odd = divmod(len(spans), 2)
    return spans[:whole] + [Span(spans[whole].piece, stop=Fraction(1, 2))] * odd


def _edge(cell: Cell | Sliver, side: int) -> Edge:
    """Return the left edge of a cell for side -1, and the right one for 1."""
    if isinstance(cell, Sliver):
        return cell.end, side * cell.reach if side == cell.end.direction else arb(0)
    chart = cell.segment.chart
    s = to_arb(cell.limits[side == chart.end.direction])
    return chart.end, chart.end.direction * constant(chart.length) * s**chart.power


def _union(one: Vector, other: Vector) -> Vector:
    return one[0].union(other[0]), one[1].union(other[1])
