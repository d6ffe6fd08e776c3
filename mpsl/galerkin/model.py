"""A problem of the paper's class, moved to the interval (-1, 1).

With x = c + h t it reads -y_tt + h² q y = Λ y, where Λ = h² λ. The whole method works with t, with
the potential h² q and with Λ; only its results are divided by h².
"""

import math
from dataclasses import dataclass

from flint import arb, ctx

from mpsl.arithmetic.bounds import estimated_log2
from mpsl.arithmetic.precision import working_precision
from mpsl.equation.equation import Condition, Piece, Term
from mpsl.formulas.decisions import compare
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import multiply, negate
from mpsl.formulas.expression import ZERO, Expr, Sum
from mpsl.galerkin.paper_class import paper_piece
from mpsl.galerkin.retry import with_enough_precision
from mpsl.problem.problem import Problem, equation_of


@dataclass(frozen=True)
class Model:
    """`mirrored` is set if the conditions are proved to mirror each other, `symmetric` if q does too."""

    piece: Piece
    left: Condition
    right: Condition
    symmetric: bool
    mirrored: bool

    @property
    def dirichlet(self) -> tuple[bool, bool]:
        """Whether y vanishes at the left end, and at the right end: the paper's κ₋ and κ₊."""
        return self.left.beta == ZERO, self.right.beta == ZERO

    def half_length(self) -> arb:
        return nonzero_difference(self.piece.b, self.piece.a) / 2

    def centre(self) -> arb:
        return (constant(self.piece.a) + constant(self.piece.b)) / 2

    def offset_bits(self) -> int:
        """Return the bits that x needs beyond those of t, on an interval far from the origin."""
        with working_precision(64):
            return math.ceil(max(0.0, estimated_log2(self.centre() / self.half_length())))

    def conditions(self) -> tuple[tuple[arb, arb], tuple[arb, arb]]:
        """Return (α, β) of α y + β y_t = 0 at the left end, and at the right end."""
        h = self.half_length()
        left, right = ((constant(c.alpha), constant(c.beta) / h) for c in (self.left, self.right))
        return left, right

    def factor(self, term: Term) -> arb:
        """Return h^(2-β-γ): h² times the term is this times g / ((1 - t)^β (1 + t)^γ)."""
        return self.half_length() ** (2 - constant(term.beta) - constant(term.gamma))


def model_of(problem: Problem, command: str = "galerkin") -> Model:
    """Raise UnsupportedError, in the name of `command`, if the problem is outside the paper's class."""
    piece, equation = paper_piece(problem, command), equation_of(problem)
    left, right = equation.left, equation.right
    mirrored = compare(multiply(left.alpha, right.beta), negate(multiply(right.alpha, left.beta))) == 0
    return Model(piece, left, right, equation.symmetric, equation.symmetric or mirrored)


def nonzero_difference(x: Expr, y: Expr) -> arb:
    """Enclose x - y, which is not zero, to the working precision however much of it cancels."""
    wanted, difference = ctx.prec, Sum((x, negate(y)))

    def attempt(_bits: int) -> tuple[arb, float]:
        value = constant(difference)
        return value, wanted - value.rel_accuracy_bits() if abs(value) > 0 else math.inf

    return with_enough_precision(wanted + 16, attempt)
