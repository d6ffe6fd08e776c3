"""The range of λ that one expansion serves."""

from flint import arb


class Window:
    """λ = centre + radius · ε, where |ε| <= 1 covers [lower, upper]. All four numbers are exact."""

    def __init__(self, lower: arb, upper: arb) -> None:
        if not (lower.is_exact() and upper.is_exact() and lower <= upper):
            raise AssertionError("the edges of a window must be exact and in order")
        self.lower, self.upper = lower, upper
        self.centre = ((lower + upper) / 2).mid()
        self.radius = (upper - self.centre).max(self.centre - lower).upper()

    def epsilon(self, lam: arb) -> arb:
        if not self.lower <= lam <= self.upper:
            raise AssertionError("λ lies outside the window for which the bounds hold")
        return (lam - self.centre) / self.radius
