"""The user's eigenvalue μ, and the λ of the linear problem: μ^power = sign · λ.

The solvers know only λ, whose values rise with the index. For an odd whole power μ is the real root, and
for any other the root that is not negative.
"""

from dataclasses import dataclass
from fractions import Fraction

from flint import arb

from mpsl.arithmetic.bounds import to_arb
from mpsl.formulas.decisions import decided, sign
from mpsl.formulas.exact.algebra import multiply, number
from mpsl.formulas.expression import Expr
from mpsl.formulas.functions.elementary import power


@dataclass(frozen=True)
class Eigenvalue:
    name: str = "lambda"
    power: Fraction = Fraction(1)
    sign: int = 1

    @property
    def is_root(self) -> bool:
        return self.power != 1

    @property
    def may_be_negative(self) -> bool:
        return self.power.denominator == 1 and self.power.numerator % 2 == 1

    @property
    def falls(self) -> bool:
        """Say whether μ falls as λ rises, on either side of 0."""
        return self.sign * self.power < 0

    @property
    def index_name(self) -> str:
        return "index" if self.name == "k" else "k"

    @property
    def raised(self) -> str:
        """μ^power as text."""
        n = self.power
        return self.name if n == 1 else f"{self.name}^{n if n > 0 and n.denominator == 1 else f'({n})'}"

    @property
    def as_lambda(self) -> str:
        """λ as text."""
        return self.raised if self.sign > 0 else f"-{self.raised}"

    def lacks_root(self, lam: arb) -> bool:
        """Say whether no point of the ball has a real root."""
        return not self.may_be_negative and self.sign * lam < 0

    def root(self, lam: arb) -> arb:
        """Enclose μ. Where a ball holds 0, the result bounds the size of every root, real or not."""
        raised, exponent = self.sign * lam, to_arb(1 / self.power)
        if not self.is_root:
            return raised
        if raised > 0 or (raised < 0 and self.may_be_negative):  # the root is monotone on the ball
            size = (raised.abs_lower() ** exponent).union(raised.abs_upper() ** exponent)
            return size if raised > 0 else -size
        if self.power < 0 or raised < 0:
            return arb.nan()
        return arb(0, (raised.abs_upper() ** exponent).upper())

    def exact_root(self, lam: Expr) -> Expr | None:
        """Return μ, or None if there is no real, finite root."""
        raised = multiply(number(self.sign), lam)
        if not self.is_root:
            return raised
        side = decided(sign(raised), f"{self.raised} is zero")
        if (side < 0 and not self.may_be_negative) or (not side and self.power < 0):
            return None
        return multiply(number(side), power(multiply(number(side), raised), number(1 / self.power)))

    def exact_lambda(self, root: Expr) -> Expr:
        """Return λ for a possible value of μ."""
        return multiply(number(self.sign), power(root, number(self.power)) if self.is_root else root)
