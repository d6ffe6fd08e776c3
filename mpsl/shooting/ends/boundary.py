"""What lies beyond one side of the mesh, as a range of slopes.

Vectors here are (y, g), where g is the flux into the interval: p y' at the left, and -p y' at the right.
"""

from dataclasses import dataclass

from flint import arb

from mpsl.arithmetic.bounds import certified_sign
from mpsl.equation.equation import Condition
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.expression import ZERO
from mpsl.shooting.matrices import Vector

DIRICHLET, NEUMANN = (arb(0), arb(1)), (arb(1), arb(0))


@dataclass(frozen=True)
class Boundary:
    """A condition, which is one vector, or a cut, which is two with the larger slope g/y first.

    For every λ of the window, the solution that meets the end's condition has no zero on a cut, and
    ±(y, g) there is a positive combination of the two vectors. It has `zeros` zeros beyond the cut.
    If `at_end` is given, it encloses the limit of (y, g) at the end, divided by y at the cut.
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

    def starts(self, direction: int) -> list[Vector]:
        """Return the vectors as (y, p y'), where `direction` is the way into the interval."""
        return [(y, direction * g) for y, g in self.vectors]


def barrier_cut(zeros: int = 0) -> Boundary:
    return Boundary((DIRICHLET, NEUMANN), zeros)


def satisfying(condition: Condition, direction: int) -> Boundary:
    """Return the vector that meets the condition, with y positive just inside its end."""
    if condition.beta == ZERO:
        return Boundary((DIRICHLET,))
    ratio = constant(condition.alpha) / constant(condition.beta)
    certified_sign(ratio)
    return Boundary(((arb(1), -direction * ratio),))
