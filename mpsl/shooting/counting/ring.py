"""The count on a ring, where the solution must come back as exp(iθ) times itself.

The functions that vanish at the seam have codimension 1 in the form domain. So n(λ) is Dirichlet's
count, plus one if the form is negative on the solution that has y = 1 after the seam and exp(iθ)
before it. With the matrix M of one turn, that form is (tr M - 2 cos θ)/M₁₂.
"""

from flint import arb

from mpsl.formulas.decisions import simplify
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import number, subtract
from mpsl.formulas.expression import Expr
from mpsl.shooting.matrices import Matrix, whole_product


class Ring:
    def __init__(self, cosine: Expr) -> None:
        self._side = 1 if constant(cosine).mid() > 0 else -1
        self._defect = simplify(subtract(number(self._side), cosine))

    def count(self, matrices: list[Matrix], dirichlet: int | None) -> tuple[int | None, arb]:
        """Return n(λ) if it is decided, given Dirichlet's count, and the mismatch tr M - 2 cos θ."""
        (a, b, c, d), s = whole_product(matrices), self._side
        # Since det M = 1 these are equal. The second keeps its accuracy at a double eigenvalue, where M = ±I.
        gaps = a + d - 2 * s, s * (b * c - (a - s) * (d - s))
        mismatch = min(gaps, key=arb.rad) + 2 * constant(self._defect)
        if dirichlet is None or not (mismatch > 0 or mismatch < 0):
            return None, mismatch
        # M₁₂ is the last value of the solution whose zeros Dirichlet's count holds.
        return dirichlet + ((mismatch > 0) == bool(dirichlet % 2)), mismatch
