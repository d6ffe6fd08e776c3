"""Closing in on eigenvalues. The search is free to guess, since only proved counts move a bracket."""

from collections.abc import Callable, Generator

from flint import arb, ctx

from mpsl.arithmetic.precision import working_precision
from mpsl.output.progress import track
from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.counting.ledger import Counts
from mpsl.shooting.counting.probe import Probe
from mpsl.shooting.search.steer_plan import FAR

SLACK = 64  # a bracket this many tolerances wide still leaves more than one guard digit

# Eigenvalues this many times closer than the window's average are a cluster.
_TIGHT = 256
_ROUGH_BITS, _FEW = 120, 4
_AT_ONCE = 64
_GAPS_IN_A_BRACKET = 2.5  # an overshoot by one gap on each side, and some room


# The radius that is good enough for an eigenvalue in the given ball.
Tolerance = Callable[[arb], arb]


def close_in(
    counter: Counts, bracket: Bracket, indices: list[int], tolerance: Tolerance
) -> dict[int, Bracket]:
    """Narrow the bracket for each index, to the tolerance or as far as the counter can decide."""
    ends = counter.probe([bracket.lower, bracket.upper])
    low, high = bracket.probes(ends[0].mismatch, ends[1].mismatch)
    return close_in_between(counter, low, high, bracket.bits, indices, tolerance)


def close_in_between(
    counter: Counts, low: Probe, high: Probe, bits: int, indices: list[int], tolerance: Tolerance
) -> dict[int, Bracket]:
    """Do the same from two counts whose mismatches come from this counter."""
    searches = {k: _Search(k, low, high) for k in indices}
    rough = (high.lam - low.lam).upper() * arb((1, -_ROUGH_BITS // 2))
    at_once = _AT_ONCE if max(indices, default=0) < FAR else _FEW + 1  # a probe of a phase cell is slow
    for i, _ in enumerate(track(indices, "eigenvalues") if len(indices) > 1 else indices):
        if i % at_once:
            continue
        group = indices[i : i + at_once]
        if ctx.prec > 2 * _ROUGH_BITS and len(indices) > _FEW:
            with working_precision(_ROUGH_BITS):  # the first probes need few bits, and cost less with them
                _run_together(counter, [searches[k].run(lambda _: rough) for k in group])
        _run_together(counter, [searches[k].run(tolerance) for k in group])
    return {k: search.bracket(bits) for k, search in searches.items()}


def is_progress(before: Bracket, after: Bracket, tolerance: Tolerance) -> bool:
    return after.width < (before.width / 16).max(SLACK * tolerance(after.ball))


def _run_together(counter: Counts, runs: list[Generator[arb, Probe, None]]) -> None:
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
    """Safeguarded interpolation for λ_k, which treats a cluster as one multiple root."""

    def __init__(self, k: int, low: Probe, high: Probe) -> None:
        self.k, self.low, self.high = k, low, high
        self.n_inside = self.bracket(0).n_inside
        self.recent = [low, high]
        self.moves: list[arb] = []
        self.tight = (high.lam - low.lam) / (_TIGHT * self.n_inside)
        self.inside_cluster: arb | None = None

    def bracket(self, bits: int) -> Bracket:
        return Bracket.between(self.low, self.high, bits)

    def run(self, tolerance: Tolerance) -> Generator[arb, Probe, None]:
        settled, self.moves = False, []
        while True:
            width = self.high.lam - self.low.lam
            if not settled:  # the tolerance follows the size of λ, until the bracket shows that
                ball = self.low.lam.union(self.high.lam)
                gap = tolerance(ball).max(ball.abs_upper() * arb((1, 8 - ctx.prec))).upper()
                settled = width < ball.abs_lower() / 4
            if width < _GAPS_IN_A_BRACKET * gap:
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
        splits = probe.count not in (self.low.count, self.high.count)
        if splits and abs(probe.lam - self.recent[-1].lam) < self.tight:
            self.inside_cluster = probe.lam
        if probe.count < self.k:
            kept, self.low = self.high, probe
        else:
            kept, self.high = self.low, probe
        if splits:
            self.n_inside, self.recent = self.bracket(0).n_inside, [kept, probe]
        else:
            self.recent = [*self.recent[-2:], probe]
        return True

    def _next_guess(self, gap: arb) -> arb:
        low, high, last = self.low.lam, self.high.lam, self.recent[-1].lam
        if (origin := self.inside_cluster) is not None:
            # The cluster's size is unknown, so its logarithm is bisected first.
            near, far = sorted(abs(end - origin).max(gap).mid() for end in (low, high))
            guess = (origin + (near * far).sqrt() * (1 if origin <= low else -1)).mid()
            if far > 8 * near and self._holds(guess):
                return guess
            self.inside_cluster, self.recent, self.moves = None, [self.low, self.high], []
        if self.n_inside == 1 or high - low < 64 * self.tight:
            guess = _estimated_root([(probe.lam, self._straightened(probe)) for probe in self.recent])
            move = abs(guess - last).mid()
            # Brent's safeguard: interpolate only while the moves shrink.
            if low - gap < guess < high + gap and (len(self.moves) < 2 or move < self.moves[-2] / 2):
                self.moves.append(move)
                # Overshooting a little closes the bracket, and keeps clear of the undecided zone.
                guess = (guess + gap if last <= low else guess - gap).mid()
                return guess.max((low + gap).mid()).min((high - gap).mid()).mid()
        self.moves = []
        return ((low + high) / 2).mid()

    def _straightened(self, probe: Probe) -> arb:
        """Return a function of the mismatch that has a simple zero where the whole cluster has its own."""
        size = abs(probe.mismatch.mid())
        if self.n_inside > 1:
            size = size.root(self.n_inside).mid()
        return -size if probe.lam <= self.low.lam else size

    def _straddle(self, unclear: Probe, gap: arb) -> Generator[arb, Probe, None]:
        """Find counts on both sides of a λ at which there is none."""
        rise = self._straightened(self.high) - self._straightened(self.low)
        blur = (4 * unclear.mismatch.abs_upper()).root(self.n_inside) * (self.high.lam - self.low.lam) / rise
        if gap < blur < (self.high.lam - self.low.lam) / 256:
            gap = blur.mid()
        for side in (-1, 1):
            growth = arb(4)
            while self._holds(lam := (unclear.lam + side * gap).mid()) and not self._learn((yield lam)):
                gap, growth = gap * growth, (growth * 2).min(arb(2) ** 16)


def _estimated_root(points: list[tuple[arb, arb]]) -> arb:
    """Return the zero of the line or the Möbius map through two or three points; it may be NaN."""
    *older, (lam, value) = points
    slopes = [((y - value) / (x - lam)).mid() for x, y in older]
    slope = slopes[-1]
    if len(older) == 2:
        first, second = older[0][1], older[1][1]
        slope = (slopes[1] * first - slopes[0] * second) / (first - second)
    step = value / slope.mid()
    return (lam - step).mid() if step.is_finite() else step
