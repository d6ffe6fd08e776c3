"""Where a far eigenvalue lies. The phase is off by many turns there, so single counts correct it."""

from collections.abc import Callable

from flint import arb

from mpsl.shooting.search.steer_phase import WkbPhase

_MOST_COUNTS = 24
_NEAR = 40  # eigenvalues, over which their gaps hardly change
_SLOPE_ERROR = 0.05


class FarIndexGuesser:
    def __init__(self, phase: WkbPhase, count_at: Callable[[arb], int]) -> None:
        self._phase, self._count_at = phase, count_at
        self._bottom = phase.samples[0].level
        self._known: list[tuple[arb, int]] = []

    def beside(self, k: int, side: int) -> arb:
        """Return a λ a little to that side of λ_k."""
        for _ in range(_MOST_COUNTS):
            self._known.sort(key=lambda known: abs(known[1] - k))
            if self._known and abs(self._known[0][1] - k) <= _NEAR:
                break
            lam = self._towards(k) if self._known else self._phase.inverse(k)
            self._known.append((lam, self._count_at(lam)))
        nearest = min(abs(count - k) for _, count in self._known)
        return self._towards(k - 0.5 + side * (0.8 + _SLOPE_ERROR * nearest))

    def _towards(self, goal: float) -> arb:
        """Move from the nearest count, along the power law through another, or else along the phase."""
        (lam, count), *others = self._known
        for other, theirs in others:
            if abs(theirs - count) > _NEAR:
                share = (arb(goal) / count).log() / (arb(theirs) / count).log()
                here, there = self._stretched(lam), self._stretched(other)
                if (guess := self._unstretched(here * (there / here) ** share)).is_finite():
                    return guess.mid()
        return self._phase.inverse(float(self._phase.at(lam)) * goal / max(count, goal / 16))

    def _stretched(self, lam: arb) -> arb:
        """Map the λ from the bottom to any threshold onto the positive numbers."""
        threshold = self._phase.threshold
        return (lam - self._bottom) / (1 if threshold is None else threshold - lam)

    def _unstretched(self, u: arb) -> arb:
        threshold = self._phase.threshold
        return self._bottom + u if threshold is None else threshold - (threshold - self._bottom) / (1 + u)
