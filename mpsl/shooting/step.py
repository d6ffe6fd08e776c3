"""The matrix that carries the solution from one node to the next."""

from dataclasses import dataclass
from typing import NamedTuple

from flint import arb, ctx

from mpsl.arithmetic.bounds import estimated_log2
from mpsl.shooting.matrices import Matrix


class StepSize(NamedTuple):
    """Over a step, ∫1/p <= P and ∫|q - λ w| <= K. If it `moves_y`, a zero y may be nonzero after it."""

    P: arb
    K: arb
    moves_y: bool = True


@dataclass(frozen=True)
class Step:
    """Carries (y, f) to the next node: within `errors` of Σ powers[j] ε^j, for complex |ε| <= 1.

    Over the step ∫1/p <= P and ∫|q - λ w| <= K, and no solution has two zeros in it.
    """

    powers: list[Matrix]
    errors: Matrix
    P: arb
    K: arb

    @property
    def size(self) -> StepSize:
        keeps_zero = self.errors[1].is_zero() and all(power[1].is_zero() for power in self.powers)
        return StepSize(self.P, self.K, not keeps_zero)

    def shortened(self) -> "Step":
        """Move the powers of ε that the working precision cannot see into the errors."""
        powers, errors = list(self.powers), self.errors
        while len(powers) > 2 and estimated_log2(powers[-2][0]) < -ctx.prec:
            errors = [error + abs(entry) for error, entry in zip(errors, powers.pop(), strict=True)]
        return Step([[+entry for entry in power] for power in powers], errors, self.P, self.K)
