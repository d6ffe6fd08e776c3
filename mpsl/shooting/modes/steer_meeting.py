"""Where to join the solutions from the two ends. Any node gives a proof, and this one a sharp one."""

from flint import arb

from mpsl.shooting.step import Step


def meeting_node(products: list[arb], steps: list[Step]) -> int:
    """Return the node at which the product of the two is largest, in a way that no gauge changes.

    With Hermite's weight y grows for ever, but y² √(K/P) does not.
    """
    length = sum((step.P for step in steps), arb(0))
    weights = [(step.K / step.P + length**-2).sqrt() if step.P > 0 else arb(0) for step in steps]
    sizes = [
        (product * weight).abs_lower()
        for product, weight in zip(products, [*weights, weights[-1]], strict=True)
    ]
    return max(range(len(sizes)), key=sizes.__getitem__)
