"""Where to join the solutions from the two ends. Any node gives a proof, and this one a sharp one."""

from collections.abc import Sequence

from flint import arb

from mpsl.shooting.matrices import Vector
from mpsl.shooting.step import StepSize


def meeting_place(one: list[Vector], other: list[Vector], steps: Sequence[StepSize]) -> tuple[int, int]:
    """Return the node at which the product of the two y is largest, in a way that no gauge changes, and 0.

    With Hermite's weight y grows for ever, but y² √(K/P) does not. If y may vanish at every node, return
    a node for the flux, and 1.
    """
    length = sum((step.P for step in steps), arb(0))
    weights = [(step.K / step.P + length**-2).sqrt() if step.P > 0 else arb(0) for step in steps]
    nodes = list(zip(one, other, [*weights, weights[-1]], strict=True))
    sizes = [(left[0] * right[0] * weight).abs_lower() for left, right, weight in nodes]
    component = int(not max(sizes) > 0)
    if component:
        sizes = [(left[1] * right[1]).abs_lower() for left, right, _ in nodes]
    return max(range(len(sizes)), key=sizes.__getitem__), component
