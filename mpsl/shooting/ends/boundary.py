"""What lies beyond one side of the mesh, as a range of slopes.

Vectors here are (y, g), where g is the flux into the interval: p y' at the left, and -p y' at the right.
"""

from dataclasses import dataclass

from flint import arb

from mpsl.arithmetic.bounds import certified_sign, plus_minus
from mpsl.equation.equation import Condition
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.expression import ZERO
from mpsl.shooting.matrices import Vector
from mpsl.shooting.window import Window

DIRICHLET, NEUMANN = (arb(0), arb(1)), (arb(1), arb(0))


@dataclass(frozen=True)
class Boundary:
    """A condition, which is one vector, or a cut, which is two with the larger slope g/y first.

    For every λ of the window, the solution that meets the end's condition has no zero on a cut, and
    ±(y, g) there is a positive combination of the two vectors. It has `zeros` zeros beyond the cut.
    If `at_end` is given, it encloses the limit of (y, g) at the end, divided by y at the cut.

    An end whose solution is known as a function of λ overrides `vectors_at` and `mass_beyond`.
    """

    vectors: tuple[Vector, ...]
    zeros: int = 0
    at_end: Vector | None = None

    @property
    def is_cut(self) -> bool:
        return len(self.vectors) > 1

    @property
    def is_removable(self) -> bool:
        """Say whether it adds no negative energy, so that it may go with a barrier beside it."""
        y, g = self.vectors[-1]
        return not self.zeros and y * g >= 0

    def vectors_at(self, lam: arb) -> tuple[Vector, ...]:
        """Return as many vectors as `vectors`, which need to hold only for this λ of the window."""
        return self.vectors

    def starts(self, direction: int, lam: arb) -> list[Vector]:
        """Return those vectors as (y, p y'), where `direction` is the way into the interval."""
        return [(y, direction * g) for y, g in self.vectors_at(lam)]

    def mass_beyond(self, y: arb, g: arb, lam: arb, window: Window) -> arb:
        """Enclose ∫w y² beyond the boundary, for the solution that has (y, g) on it."""
        if not self.is_cut:
            return arb(0)
        # The slope falls with λ at the rate of the mass beyond, and stays above the least in the window.
        Y, G = self.vectors[-1]
        return plus_minus((y * g - y * y * G / Y) * (1 / (window.upper - lam) + 1 / (lam - window.lower)))


def barrier_cut(zeros: int = 0) -> Boundary:
    return Boundary((DIRICHLET, NEUMANN), zeros)


def satisfying(condition: Condition, direction: int) -> Boundary:
    """Return the vector that meets the condition, with y positive just inside its end."""
    if condition.beta == ZERO:
        return Boundary((DIRICHLET,))
    ratio = constant(condition.alpha) / constant(condition.beta)
    certified_sign(ratio)
    return Boundary(((arb(1), -direction * ratio),))
