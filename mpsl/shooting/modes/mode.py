"""One normalised eigenfunction, enclosed at the nodes of a mesh and from there at any point."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import cache, reduce

from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.equation.equation import Equation
from mpsl.formulas.decisions import compare, simplify
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import add, subtract
from mpsl.formulas.expression import Expr
from mpsl.output.progress import track
from mpsl.shooting.cells.cell import Edge, Solution
from mpsl.shooting.cells.joint import Joint
from mpsl.shooting.crossing.mesh import build_mesh
from mpsl.shooting.crossing.transfer import Transfer
from mpsl.shooting.ends.domain import Part
from mpsl.shooting.matrices import Matrix, Vector, apply, union
from mpsl.shooting.modes.end_values import is_zero_at_end, singular_tail_at
from mpsl.shooting.modes.joining import around_ring, joined


class Mode:
    """The eigenfunction of an eigenvalue that lies in the ball `lam`, well inside the window.

    Everything is enclosed for all λ in that ball. Use it at the precision at which it was made.
    A symmetric problem is solved on its left half, where λ has no close neighbour of the other `parity`.
    That is 1 for an even y, -1 for an odd one, and 0 without symmetry. On a ring, λ must be simple.
    """

    def __init__(self, equation: Equation, part: Part, parity: int, lam: arb, bits: int) -> None:
        window = part.window
        if part.mirrored or part.copies > 1:
            raise AssertionError("the eigenfunction needs the part that `support` gives")
        self._equation, self._epsilon = equation, window.epsilon(lam)
        self._both_ends = add(equation.pieces[0].a, equation.pieces[-1].b)
        self.parity = parity
        self._cuts = {side: end for side, end in ((0, part.left), (-1, part.right)) if end.is_cut}
        self._cells = build_mesh(part.sections, window, bits)
        steps, self._first_node = [], [0]
        for cell in track(self._cells, "series"):
            steps += cell.steps()
            self._first_node.append(len(steps))
        transfer = Transfer(steps, window)
        matrices, left, right = next(transfer.at([lam])), part.left, part.right
        if equation.coupling:
            left, right = around_ring(matrices, equation)
        nodes = joined(matrices, [step.size for step in steps], left, right, lam)
        norm = _squared_norm(nodes, transfer.derivative_at(lam))
        for side, cut in self._cuts.items():
            y, f = nodes[side]
            norm += cut.mass_beyond(y, -f if side else f, lam, window)
        norm *= 2 if self.parity else 1
        if not norm > 0:
            raise Undecided("the norm of the eigenfunction is not separated from zero")
        scale = norm.rsqrt()
        self._nodes = [(y * scale, f * scale) for y, f in nodes]
        self._edges = [*(cell.edge(-1) for cell in self._cells), self._cells[-1].edge(1)]
        self._joints = [i for i, cell in enumerate(self._cells) if isinstance(cell, Joint)]
        self._solution = cache(self._solution_in)

    def at(self, point: Expr) -> Vector:
        """Enclose (y, f) at a point that is proved to lie in the closed interval.

        Where f jumps it is the limit from the right, except at the right end.
        """
        from_right = compare(point, self._equation.pieces[-1].b) != 0 or self._equation.end_point(1) is None
        if not self.parity:
            return self._on_mesh(point, from_right)
        image = subtract(self._both_ends, point)
        side = compare(point, image)
        found = [self._on_mesh(point, True)] if side in (-1, None) else []
        if side != -1:
            y, f = self._on_mesh(image, not from_right)
            found.append((self.parity * y, -self.parity * f))
        return reduce(union, found)

    @property
    def both_ends(self) -> arb:
        """The sum of the two ends, so that the mirror image of x is this minus x."""
        return constant(self._both_ends)

    @property
    def is_cut(self) -> tuple[bool, bool]:
        """Whether the mesh stops short of the left end, and of the right one."""
        return 0 in self._cuts, -1 in self._cuts

    def cells(self) -> Iterator[tuple[Edge, Edge, Solution]]:
        """Yield the two edges of each cell that has a length, and the eigenfunction on it."""
        for i, cell in enumerate(self._cells):
            if not isinstance(cell, Joint):
                yield cell.edge(-1), cell.edge(1), self._solution_in(i)

    def _on_mesh(self, point: Expr, from_right: bool) -> Vector:
        if tail := singular_tail_at(self._equation, point):
            return self._at_singular_end(point, 0 if tail.approach.end.direction > 0 else -1)
        joints = [i for i in self._joints if compare(point, self._edges[i][0].point) == 0]
        if joints:
            return self._nodes[self._first_node[joints[-1] + 1 if from_right else joints[0]]]
        offset = cache(lambda end: constant(simplify(subtract(point, end.point))))
        for side in self._cuts:
            end, cut = self._edges[side]
            if not (offset(end) < cut if side else offset(end) > cut):
                raise Undecided("a point lies beyond the mesh")
        # Even where rounding leaves the edges out of order, bisection ends on an edge that passed its test.
        first = bisect_left(self._edges, True, 1, key=lambda edge: not edge[1] <= offset(edge[0])) - 1
        last = bisect_left(
            self._edges, True, 0, len(self._cells), key=lambda edge: edge[1] >= offset(edge[0])
        )
        if last <= first:
            if any(last <= i <= first for i in self._joints):
                raise Undecided("a point is not told from a delta")
            return self._nodes[self._first_node[first]]
        return reduce(union, (self._solution(i)(offset(self._edges[i][0])) for i in range(first, last)))

    def _at_singular_end(self, point: Expr, side: int) -> Vector:
        if is_zero_at_end(self._equation, point):
            return arb(0), arb(0)
        limit = self._cuts[side].at_end
        if limit is None:
            raise Undecided("the limit at a singular end is not enclosed")
        y = self._nodes[side][0]
        return y * limit[0], y * (-limit[1] if side else limit[1])

    def _solution_in(self, i: int) -> Solution:
        nodes = self._nodes[self._first_node[i] : self._first_node[i + 1] + 1]
        return self._cells[i].solution(nodes, self._epsilon)


def _squared_norm(nodes: list[Vector], derivatives: list[Matrix]) -> arb:
    """Return ∫w y², step by step.

    (f ∂y/∂λ - y ∂f/∂λ)' = w y², and the bracket is zero where a step starts from fixed values.
    """
    total = arb(0)
    for start, (y, f), derivative in zip(nodes, nodes[1:], derivatives, strict=False):
        dy, df = apply(derivative, start)
        total += f * dy - y * df
    return total
