"""n(λ), the number of eigenvalues below λ, proved by counting the zeros of the left solution."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import arb

from mpsl.arithmetic.bounds import Undecided, certified_sign
from mpsl.output.progress import track
from mpsl.problem.equation import Equation
from mpsl.shooting.domain import choose_domain
from mpsl.shooting.mesh import build_mesh
from mpsl.shooting.sweep import Matrix, Vector, sweep
from mpsl.shooting.transfer import Step, Transfer, steps_across
from mpsl.shooting.window import Window


@dataclass(frozen=True)
class Probe:
    """An exact λ with n(λ), which is None if undecided. With a count, λ is no eigenvalue.

    `mismatch` is a characteristic function, with the sign of (-1)^n. It only steers.
    """

    lam: arb
    count: int | None
    mismatch: arb


class Counter:
    """Proves n(λ) for any λ in a window, from one expansion of the equation."""

    def __init__(self, equation: Equation, window: Window, bits: int) -> None:
        self._domain = choose_domain(equation, window, bits)
        cells = [cell for part in build_mesh(self._domain.spans, window, bits) for cell in part]
        steps = [step for cell in track(cells, "series") for step in steps_across(cell, window)]
        self._transfer = Transfer(steps, window)
        self._checkpoints = checkpoints(steps + steps[::-1] if self._domain.mirrored else steps)

    def probe(self, lambdas: Sequence[arb]) -> list[Probe]:
        return [self._probe(*pair) for pair in zip(lambdas, self._transfer.at(lambdas), strict=True)]

    def _probe(self, lam: arb, matrices: list[Matrix]) -> Probe:
        if self._domain.mirrored:
            # Reflection turns f into -f and runs backwards, which swaps the diagonal entries.
            matrices += [(d, b, c, a) for a, b, c, d in reversed(matrices)]
        found = [self._count(sweep(matrices, left), right) for left, right in self._domain.conditions]
        count, mismatch = found[0]
        return Probe(lam, count if all(other == count for other, _ in found) else None, mismatch)

    def _count(self, nodes: list[Vector], right: Vector) -> tuple[int | None, arb]:
        y, f = nodes[-1]
        mismatch = f * right[0] - y * right[1]
        zeros, sign = 0, 1
        try:
            for node in self._checkpoints:
                if _strict_sign(nodes[node][0]) != sign:
                    zeros, sign = zeros + 1, -sign
            # The phase at b has passed the right condition if the mismatch and y differ in sign.
            return zeros + (_strict_sign(mismatch) != sign), mismatch
        except Undecided:
            return None, mismatch


def checkpoints(steps: list[Step]) -> list[int]:
    """Return nodes, ending with the last, such that no solution has two zeros between neighbours.

    Skipping the others avoids asking for the sign of y right beside a Dirichlet end.
    """
    nodes = []
    P = K = arb(0)
    for node, step in enumerate(steps):
        P, K = P + step.P, K + step.K
        # Lyapunov: two zeros need ∫1/p · ∫|q - λ w| >= 4. A single step has its own proof.
        if node and not P * K < 4:
            nodes.append(node)
            P, K = step.P, step.K
    return [*nodes, len(steps)]


def _strict_sign(x: arb) -> int:
    sign = certified_sign(x)
    if not sign:
        raise Undecided("a value is exactly zero")
    return sign
