"""Closing in on eigenvalues. The search is free to guess, since only proved counts move a bracket."""

from collections.abc import Callable, Generator
from dataclasses import dataclass

from flint import arb, ctx

from mpsl.output.progress import track
from mpsl.shooting.counting import Counter, Probe


@dataclass(frozen=True)
class Bracket:
    """Exact numbers with lower < λ_k < upper, for each k with below < k <= above."""

    lower: arb
    upper: arb
    below: int
    above: int

    @property
    def ball(self) -> arb:
        return self.lower.union(self.upper)

    @property
    def width(self) -> arb:
        return (self.upper - self.lower).upper()


# The radius that is good enough for an eigenvalue in the given ball.
Tolerance = Callable[[arb], arb]


def close_in(
    counter: Counter, bracket: Bracket, indices: list[int], tolerance: Tolerance
) -> dict[int, Bracket]:
    """Narrow the bracket for each index, to the tolerance or as far as the counter can decide."""
    ends = counter.probe([bracket.lower, bracket.upper])
    low = Probe(bracket.lower, bracket.below, ends[0].mismatch)
    high = Probe(bracket.upper, bracket.above, ends[1].mismatch)
    searches = {k: _Search(k, low, high, tolerance) for k in indices}
    for group in track([indices[i : i + 64] for i in range(0, len(indices), 64)], "eigenvalues"):
        _run_together(counter, [searches[k].run() for k in group])
    return {k: search.bracket() for k, search in searches.items()}


def _run_together(counter: Counter, runs: list[Generator[arb, Probe, None]]) -> None:
    """Answer the questions of all searches in rounds, each distinct λ once."""
    waiting = [(run, lam) for run in runs if (lam := next(run, None)) is not None]
    while waiting:
        lambdas = list({lam.man_exp(): lam for _, lam in waiting}.values())
        answers = {probe.lam.man_exp(): probe for probe in counter.probe(lambdas)}
        asked, waiting = waiting, []
        for run, lam in asked:
            try:
                waiting.append((run, run.send(answers[lam.man_exp()])))
            except StopIteration:
                continue


class _Search:
    """Bisection until λ_k is alone in its bracket, and then safeguarded interpolation."""

    def __init__(self, k: int, low: Probe, high: Probe, tolerance: Tolerance) -> None:
        self.k, self.low, self.high, self.tolerance = k, low, high, tolerance
        self.recent = [low, high]
        self.moves: list[arb] = []

    def bracket(self) -> Bracket:
        assert self.low.count is not None and self.high.count is not None
        return Bracket(self.low.lam, self.high.lam, self.low.count, self.high.count)

    def run(self) -> Generator[arb, Probe, None]:
        while True:
            ball = self.low.lam.union(self.high.lam)
            gap = self.tolerance(ball).max(ball.abs_upper() * arb(2) ** (8 - ctx.prec)).upper()
            if self.high.lam - self.low.lam < 2.5 * gap:
                return
            probe = yield self._next_guess(gap)
            if not self._learn(probe):
                yield from self._straddle(probe, gap)
                if self._holds(probe.lam):
                    return

    def _holds(self, lam: arb) -> bool:
        return self.low.lam < lam < self.high.lam

    def _learn(self, probe: Probe) -> bool:
        if probe.count is None:
            return False
        if probe.count < self.k:
            self.low = probe
        else:
            self.high = probe
        self.recent = [*self.recent[-2:], probe]
        return True

    def _next_guess(self, gap: arb) -> arb:
        low, high, last = self.low.lam, self.high.lam, self.recent[-1].lam
        bracket = self.bracket()
        if bracket.above - bracket.below == 1:
            guess = _approx_root(self.recent)
            move = abs(guess - last).mid()
            # Brent's safeguard: interpolate only while the moves shrink.
            if low - gap < guess < high + gap and (len(self.moves) < 2 or move < self.moves[-2] / 2):
                self.moves.append(move)
                return guess.max((low + gap).mid()).min((high - gap).mid()).mid()
        self.moves = []
        return ((low + high) / 2).mid()

    def _straddle(self, unclear: Probe, gap: arb) -> Generator[arb, Probe, None]:
        """Find counts on both sides of a λ at which there is none."""
        slope = (self.high.mismatch.mid() - self.low.mismatch.mid()) / (self.high.lam - self.low.lam)
        blur = abs(4 * unclear.mismatch.rad() / slope)
        if gap < blur < (self.high.lam - self.low.lam) / 256:
            gap = blur.mid()
        for side in (-1, 1):
            growth = arb(4)
            while self._holds(lam := (unclear.lam + side * gap).mid()) and not self._learn((yield lam)):
                gap, growth = gap * growth, (growth * 2).min(arb(2) ** 16)


def _approx_root(probes: list[Probe]) -> arb:
    """Return the zero of the line or the Möbius map through two or three probes; it may be NaN."""
    *older, last = probes
    value = last.mismatch.mid()
    slopes = [((probe.mismatch.mid() - value) / (probe.lam - last.lam)).mid() for probe in older]
    slope = slopes[-1]
    if len(older) == 2:
        first, second = (probe.mismatch.mid() for probe in older)
        slope = (slopes[1] * first - slopes[0] * second) / (first - second)
    step = value / slope.mid()
    return (last.lam - step).mid() if step.is_finite() else step
