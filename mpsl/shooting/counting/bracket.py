"""Two proved counts, and the eigenvalues between them."""

from dataclasses import dataclass, replace

from flint import arb

from mpsl.pickles import stable_pickle
from mpsl.shooting.counting.probe import Probe

_UNKNOWN = arb.nan()


@stable_pickle
@dataclass(frozen=True)
class Bracket:
    """Exact numbers with lower < λ_k < upper, for each k with below < k <= above.

    `bits` is the accuracy of the expansion that gave them; it steers the next one.
    """

    lower: arb
    upper: arb
    below: int
    above: int
    bits: int

    @property
    def n_inside(self) -> int:
        return self.above - self.below

    @property
    def ball(self) -> arb:
        return self.lower.union(self.upper)

    @property
    def width(self) -> arb:
        return (self.upper - self.lower).upper()

    def holds(self, k: int) -> bool:
        return self.below < k <= self.above

    def of(self, k: int) -> "Bracket":
        """Return the bracket, which must hold λ_k."""
        if not self.holds(k):
            raise AssertionError(f"the bracket does not hold eigenvalue {k}")
        return self

    def around(self, k: int) -> arb:
        """Return a ball that contains λ_k."""
        return self.of(k).ball

    def with_bits(self, bits: int) -> "Bracket":
        return replace(self, bits=bits)

    def probes(self, at_lower: arb = _UNKNOWN, at_upper: arb = _UNKNOWN) -> tuple[Probe, Probe]:
        """Return the two counts again, with these mismatches."""
        return Probe(self.lower, self.below, at_lower), Probe(self.upper, self.above, at_upper)

    @staticmethod
    def between(low: Probe, high: Probe, bits: int) -> "Bracket":
        if low.count is None or high.count is None or not (low.lam.is_exact() and high.lam.is_exact()):
            raise AssertionError("a bracket needs two counts at exact points")
        return Bracket(low.lam, high.lam, low.count, high.count, bits)

    def __reduce__(self) -> tuple[object, ...]:
        edges = (tuple(map(int, edge.man_exp())) for edge in (self.lower, self.upper))
        return Bracket.restored, (*edges, self.below, self.above, self.bits)

    @staticmethod
    def restored(lower: tuple[int, int], upper: tuple[int, int], *counts: int) -> "Bracket":
        return Bracket(arb(lower), arb(upper), *counts)
