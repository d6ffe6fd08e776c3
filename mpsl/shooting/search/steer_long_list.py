"""Many eigenvalues of one window: separate them by signs, and close in on each by signs alone."""

from collections.abc import Iterator

from mpsl.output.progress import track
from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.counting.counter import Counter
from mpsl.shooting.counting.probe import Probe
from mpsl.shooting.counting.signs import Isolated, Signs
from mpsl.shooting.search.steer_plan import is_long_list
from mpsl.shooting.search.steer_search import SLACK, Tolerance, close_in, close_in_between

_POINTS_PER_EIGENVALUE = 2.5
_FEW = 6
_OFF_CENTRE = 0.4973  # misses round numbers


def close_in_on_all(
    counter: Counter, low: Probe, high: Probe, bits: int, indices: list[int], tolerance: Tolerance
) -> dict[int, Bracket]:
    """Return brackets for those of the indices that lie between two counts, by the cheaper method."""
    whole = Bracket.between(low, high, bits)
    inside = [k for k in indices if whole.holds(k)]
    if is_long_list(indices) and is_long_list(inside) and (signs := counter.tabulated()):
        return _close_in_by_signs(counter, signs, whole, inside, tolerance)
    return close_in_between(counter, low, high, bits, inside, tolerance)


def _close_in_by_signs(
    counter: Counter, signs: Signs, whole: Bracket, indices: list[int], tolerance: Tolerance
) -> dict[int, Bracket]:
    found: dict[int, Bracket] = {}
    wanted = set(indices)
    for low, high in track(list(_separate(counter, signs, whole)), "eigenvalues"):
        bracket = Bracket.between(low, high, whole.bits)
        inside = [k for k in range(bracket.below + 1, bracket.above + 1) if k in wanted]
        if inside and bracket.n_inside == 1:
            isolated = Isolated(signs, bracket)
            if low.mismatch.is_finite() and high.mismatch.is_finite():
                (bracket,) = close_in_between(isolated, low, high, whole.bits, inside, tolerance).values()
            else:
                (bracket,) = close_in(isolated, bracket, inside, tolerance).values()
            if bracket.width < SLACK * tolerance(bracket.ball):
                found[inside[0]] = bracket
                continue
        found |= close_in(counter, bracket, inside, tolerance) if inside else {}
    return found


def _separate(counter: Counter, signs: Signs, bracket: Bracket) -> Iterator[tuple[Probe, Probe]]:
    """Yield counts around each eigenvalue, or around those that are too close for the signs to show them."""
    points, width = round(_POINTS_PER_EIGENVALUE * bracket.n_inside), bracket.upper - bracket.lower
    grid = [(bracket.lower + width * (i + _OFF_CENTRE) / points).mid() for i in range(points)]
    pairs, changes = signs.separate(bracket, track(grid, "signs") if bracket.n_inside > _FEW else grid)
    if pairs is not None:
        yield from pairs
        return
    edges = bracket.probes()
    if bracket.n_inside > _FEW and 4 * changes > bracket.n_inside:
        (middle,) = counter.probe([grid[points // 2]])
        if middle.count is not None:
            for low, high in ((edges[0], middle), (middle, edges[1])):
                yield from _separate(counter, signs, Bracket.between(low, high, bracket.bits))
            return
    yield edges
