"""Many eigenvalues of one window: separate them by signs, and close in on each by signs alone."""

from collections.abc import Iterator

from flint import arb

from mpsl.output.progress import track
from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.counting.counter import Counter
from mpsl.shooting.counting.probe import Probe
from mpsl.shooting.counting.signs import Isolated, Parity, changes_of, separated
from mpsl.shooting.search.steer_search import SLACK, Tolerance, close_in, close_in_between

_POINTS_PER_EIGENVALUE = 2.5
_FEW = 6
_OFF_CENTRE = 0.4973  # misses round numbers


def close_in_on_many(
    counter: Counter, parity: Parity, whole: Bracket, indices: list[int], tolerance: Tolerance
) -> dict[int, Bracket]:
    found: dict[int, Bracket] = {}
    wanted = set(indices)
    for low, high in track(list(_stretches(counter, parity, whole)), "eigenvalues"):
        bracket = Bracket.between(low, high, whole.bits)
        inside = [k for k in range(bracket.below + 1, bracket.above + 1) if k in wanted]
        if inside and bracket.n_inside == 1:
            signs = Isolated(parity, bracket)
            if low.mismatch.is_finite() and high.mismatch.is_finite():
                (bracket,) = close_in_between(signs, low, high, whole.bits, inside, tolerance).values()
            else:
                (bracket,) = close_in(signs, bracket, inside, tolerance).values()
            if bracket.width < SLACK * tolerance(bracket.ball):
                found[inside[0]] = bracket
                continue
        found |= close_in(counter, bracket, inside, tolerance) if inside else {}
    return found


def _stretches(counter: Counter, parity: Parity, bracket: Bracket) -> Iterator[tuple[Probe, Probe]]:
    """Yield counts around each eigenvalue, or around those that are too close for the signs to show them."""
    points, width = round(_POINTS_PER_EIGENVALUE * bracket.n_inside), bracket.upper - bracket.lower
    grid = [(bracket.lower + width * (i + _OFF_CENTRE) / points).mid() for i in range(points)]
    signs = [parity.at(lam) for lam in (track(grid, "signs") if bracket.n_inside > _FEW else grid)]
    if (pairs := separated(bracket, signs)) is not None:
        yield from pairs
        return
    edges = bracket.probes(arb.nan(), arb.nan())
    if bracket.n_inside > _FEW and 4 * len(changes_of(bracket, signs)) > bracket.n_inside:
        (middle,) = counter.probe([grid[points // 2]])
        if middle.count is not None:
            for low, high in ((edges[0], middle), (middle, edges[1])):
                yield from _stretches(counter, parity, Bracket.between(low, high, bracket.bits))
            return
    yield edges
