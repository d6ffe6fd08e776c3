"""n(λ), the number of eigenvalues below λ, proved by counting the zeros of the left solution."""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import mul

from flint import arb

from mpsl.arithmetic.bounds import Undecided, certified_sign
from mpsl.shooting.counting.ledger import Ledger
from mpsl.shooting.counting.partition import Partition
from mpsl.shooting.counting.probe import Baseline, Probe
from mpsl.shooting.counting.ring import Ring
from mpsl.shooting.counting.signs import Signs
from mpsl.shooting.crossing.blocks import BlockTree
from mpsl.shooting.crossing.crossing import Crossing
from mpsl.shooting.crossing.purpose import FOR_ANY_LAMBDA, MeshPurpose
from mpsl.shooting.ends.domain import Part
from mpsl.shooting.matrices import Vector, directions
from mpsl.shooting.step import StepSize


class Counter:
    """Proves n(λ) for any λ in a window, from one expansion of the equation."""

    def __init__(
        self, partition: Partition, bits: int, baseline: Baseline, purpose: MeshPurpose = FOR_ANY_LAMBDA
    ) -> None:
        self._baseline, self.ledger = baseline, Ledger()
        self._parts = [_PartCounter(part, bits, purpose) for part in partition.parts]

    def tabulated(self) -> Signs | None:
        """Return the signs from trees of blocks, which pay for many λ, if all steps are polynomials."""
        if not all(own.crossing.is_polynomial for own in self._parts):
            return None
        trees = (
            (own.part, BlockTree(own.crossing.steps, own.part.window, own.part.cosine is not None).whole_at)
            for own in self._parts
        )
        return Signs(list(trees), self._baseline, self.ledger)

    def probe(self, lambdas: Sequence[arb]) -> list[Probe]:
        probes = []
        for lam, *found in zip(lambdas, *(part.counts(lambdas) for part in self._parts), strict=True):
            counts, mismatches = zip(*found, strict=True)
            count = None if None in counts else sum(counts) - self._baseline.zeros
            if self._baseline.from_zero and not lam > 0:
                count = 0 if lam <= 0 else None
            probes.append(Probe(lam, count, reduce(mul, mismatches)))
        return self.ledger.record(*probes)


def signs_of(partition: Partition, bits: int, baseline: Baseline, purpose: MeshPurpose) -> Signs:
    """Return the signs alone, for which the mesh may have long cells."""
    wholes = [
        (part, Crossing(part.sections, part.window, bits, purpose).whole_at) for part in partition.parts
    ]
    return Signs(wholes, baseline, Ledger())


def quiet_count(part: Part, bits: int) -> int | None:
    """Return the part's count, if that is proved the same for the whole window."""
    low, high = Counter(Partition(part), bits, Baseline()).probe([part.window.lower, part.window.upper])
    return low.count if low.count == high.count else None


class _PartCounter:
    def __init__(self, part: Part, bits: int, purpose: MeshPurpose) -> None:
        if part.left.zeros or part.right.zeros:
            raise AssertionError("a count would miss the zeros beyond a cut")
        self.part, self.crossing = part, Crossing(part.sections, part.window, bits, purpose)
        self._ring = None if part.cosine is None else Ring(part.cosine)
        sizes = self.crossing.sizes()
        self._checkpoints = checkpoints(sizes + sizes[::-1] if part.mirrored else sizes)

    def counts(self, lambdas: Sequence[arb]) -> Iterator[tuple[int | None, arb]]:
        """Yield the count, if it is the same for the largest and the smallest slopes, and a mismatch."""
        part = self.part
        for lam, (matrices, zeros) in zip(lambdas, self.crossing.at(lambdas), strict=True):
            left, right = part.left.starts(1, lam), part.right.starts(-1, lam)
            if part.mirrored:
                # Reflection turns f into -f and runs backwards, which swaps the diagonal entries.
                matrices += [(d, b, c, a) for a, b, c, d in reversed(matrices)]
            nodes = directions(matrices, left[0], self._checkpoints)
            count, mismatch = _count(nodes, right[0])
            if part.left.is_cut:
                nodes = directions(matrices, left[-1], self._checkpoints)
            if (part.left.is_cut or part.right.is_cut) and _count(nodes, right[-1])[0] != count:
                count = None
            if count is not None:
                count += zeros * (1 + part.mirrored)
            if self._ring:
                count, mismatch = self._ring.count(matrices, count)
            yield count and count * part.copies, mismatch * mismatch if part.copies == 2 else mismatch


def _count(nodes: list[Vector], right: Vector) -> tuple[int | None, arb]:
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


def checkpoints(steps: Sequence[StepSize]) -> list[int]:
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
        started = started or step.moves_y
    return [*nodes, len(steps)]


def _strict_sign(x: arb) -> int:
    sign = certified_sign(x)
    if not sign:
        raise Undecided("a value is exactly zero")
    return sign
