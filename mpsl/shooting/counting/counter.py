"""n(λ), the number of eigenvalues below λ, proved by counting the zeros of the left solution."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import mul

from flint import arb, ctx

from mpsl.arithmetic.bounds import Undecided, certified_sign
from mpsl.output.progress import track
from mpsl.shooting.cells.approx_mesh import MAX_CELLS
from mpsl.shooting.cells.mesh import build_mesh
from mpsl.shooting.cells.products import Matrix, Vector, directions
from mpsl.shooting.cells.transfer import Step, Transfer, steps_across
from mpsl.shooting.cells.window import Window
from mpsl.shooting.counting.ring import Ring
from mpsl.shooting.ends.domain import Part


@dataclass(frozen=True)
class Probe:
    """An exact λ with n(λ), which is None if undecided. With a count, λ is none of the λ_k.

    `mismatch` is a characteristic function, with the sign of (-1)^n. It only steers.
    """

    lam: arb
    count: int | None
    mismatch: arb


@dataclass(frozen=True)
class Baseline:
    """What turns the count of zeros into n(λ). Where w is zero, some `zeros` are there for every λ.

    If w takes both signs, the count holds `from_zero` on, and no λ up to zero has an eigenvalue below it.
    """

    zeros: int = 0
    from_zero: bool = False


class Counter:
    """Proves n(λ) for any λ in a window, from one expansion of the equation."""

    def __init__(
        self, parts: list[Part], window: Window, bits: int, baseline: Baseline, most_cells: int = MAX_CELLS
    ) -> None:
        self._baseline = baseline
        self._parts = [_PartCounter(part, window, bits, most_cells) for part in parts]

    def probe(self, lambdas: Sequence[arb]) -> list[Probe]:
        probes = []
        for lam, *found in zip(lambdas, *(part.counts(lambdas) for part in self._parts), strict=True):
            counts, mismatches = zip(*found, strict=True)
            count = None if None in counts else sum(counts) - self._baseline.zeros
            if self._baseline.from_zero and not lam > 0:
                count = 0 if lam <= 0 else None
            probes.append(Probe(lam, count, reduce(mul, mismatches)))
        return probes


class _PartCounter:
    def __init__(self, part: Part, window: Window, bits: int, most_cells: int) -> None:
        part.require(window)
        if part.left.zeros or part.right.zeros:
            raise AssertionError("a count would miss the zeros beyond a cut")
        cells = [cell for cells in build_mesh(part.sections, window, bits, most_cells) for cell in cells]
        steps = [step for cell in track(cells, "series") for step in steps_across(cell, window)]
        self._part, self._steps, self._window = part, steps, window
        self._ring = None if part.cosine is None else Ring(part.cosine)
        self._transfers = {ctx.prec: Transfer(steps, window)}
        self._checkpoints = checkpoints(steps + steps[::-1] if part.mirrored else steps)

    def counts(self, lambdas: Sequence[arb]) -> Iterator[tuple[int | None, arb]]:
        """Yield the count, if it is the same for the largest and the smallest slopes, and a mismatch."""
        part = self._part
        left, right = part.left.starts(1), part.right.starts(-1)
        if ctx.prec not in self._transfers:
            self._transfers[ctx.prec] = Transfer([step.shortened() for step in self._steps], self._window)
        for matrices in self._transfers[ctx.prec].at(lambdas):
            if part.mirrored:
                # Reflection turns f into -f and runs backwards, which swaps the diagonal entries.
                matrices += [(d, b, c, a) for a, b, c, d in reversed(matrices)]
            count, mismatch = self._count(matrices, left[0], right[0])
            if (part.left.is_cut or part.right.is_cut) and self._count(matrices, left[-1], right[-1])[
                0
            ] != count:
                count = None
            if self._ring:
                count, mismatch = self._ring.count(matrices, count)
            yield count and count * part.copies, mismatch * mismatch if part.copies == 2 else mismatch

    def _count(self, matrices: list[Matrix], left: Vector, right: Vector) -> tuple[int | None, arb]:
        nodes = directions(matrices, left, self._checkpoints)
        y, f = nodes[-1]
        mismatch = f * right[0] - y * right[1]
        zeros, sign = 0, 1
        try:
            for y, _ in nodes:
                if _strict_sign(y) != sign:
                    zeros, sign = zeros + 1, -sign
            # The phase at b has passed the right condition if the mismatch and y differ in sign.
            return zeros + (_strict_sign(mismatch) != sign), mismatch
        except Undecided:
            return None, mismatch


def checkpoints(steps: list[Step]) -> list[int]:
    """Return nodes, ending with the last, such that no solution has two zeros between neighbours.

    Skipping the others avoids asking for the sign of y right beside a Dirichlet end.
    """
    nodes, started = [], False
    P = K = arb(0)
    for node, step in enumerate(steps):
        P, K = P + step.P, K + step.K
        # Lyapunov: two zeros need ∫1/p · ∫|q - λ w| >= 4. A single step has its own proof.
        if started and not P * K < 4:
            nodes.append(node)
            P, K = step.P, step.K
        # Until y can move, it may still be the zero of a Dirichlet condition, and no other is passed.
        started = started or not (
            step.errors[1].is_zero() and all(power[1].is_zero() for power in step.powers)
        )
    return [*nodes, len(steps)]


def _strict_sign(x: arb) -> int:
    sign = certified_sign(x)
    if not sign:
        raise Undecided("a value is exactly zero")
    return sign
