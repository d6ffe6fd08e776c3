"""From indices to proved brackets: the driver of `solve`.

One expansion over a wide window serves many eigenvalues. For a few at high precision it is cheaper
to locate them roughly, and then to expand over ever narrower windows. `steer_windows` proposes the
windows and the bits, and `steer_search` the points to count at. Only brackets of proved counts pass.
"""

from functools import partial

from flint import arb

from mpsl.arithmetic.ball import GUARD_DIGITS
from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.precision import bits_for_digits
from mpsl.equation.equation import Equation
from mpsl.errors import CertificationError
from mpsl.output.progress import track
from mpsl.request import check_work
from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.counting.counter import Counter, signs_of
from mpsl.shooting.counting.ledger import Counts
from mpsl.shooting.counting.partition import Partition
from mpsl.shooting.counting.probe import Probe
from mpsl.shooting.counting.signs import Isolated
from mpsl.shooting.crossing.purpose import MeshPurpose
from mpsl.shooting.retry import with_enough_bits
from mpsl.shooting.search.baseline import baseline_of
from mpsl.shooting.search.parts_to_cross import partition_of
from mpsl.shooting.search.steer_long_list import close_in_on_all
from mpsl.shooting.search.steer_phase import surveyed_phase
from mpsl.shooting.search.steer_plan import FOR_SIGNS, groups, mesh_purpose, suits_long_cells
from mpsl.shooting.search.steer_precision import PrecisionPlan
from mpsl.shooting.search.steer_search import Tolerance, close_in, is_progress
from mpsl.shooting.search.steer_windows import WindowChooser
from mpsl.shooting.window import Window

_MAX_WINDOWS = 400


class EigenvalueFinder:
    def __init__(self, equation: Equation) -> None:
        self.equation = equation
        self.phase = surveyed_phase(equation)
        self.baseline = baseline_of(equation, self.phase)
        self._plan = PrecisionPlan(self.phase)

    def find(self, indices: list[int], digits: int) -> dict[int, Bracket]:
        """Return a bracket for each of the sorted indices, narrow enough for that many digits.

        Below a continuum, the caller must know that these eigenvalues exist.
        """
        check_work(len(indices), digits)
        tolerance = self.tolerance(digits)
        located: dict[int, Bracket] = {}
        for group in track(list(groups(list(indices))), "windows"):
            located |= self._locate(group, bits_for_digits(digits + GUARD_DIGITS), tolerance)
        found: dict[int, Bracket] = {}
        bracket = None
        for k in track(indices, "refining"):
            if bracket is None or not bracket.holds(k):
                bracket = self.refine(k, located[k], tolerance)
            found[k] = bracket
        return found

    def tolerance(self, digits: int) -> Tolerance:
        return self._plan.tolerance(digits)

    def refine(self, k: int, bracket: Bracket, tolerance: Tolerance) -> Bracket:
        """Narrow a bracket of λ_k to about the tolerance."""
        while bits := self._plan.bits_to_narrow(bracket, tolerance):
            bracket = with_enough_bits(partial(self._narrow, k, bracket, tolerance), bits)
        return bracket

    def count_near(self, lam: arb, side: int) -> Probe:
        """Return a count at an exact point a little to one side of the ball, which is below any threshold."""

        def attempt(bits: int) -> Probe:
            points, accuracy = self._plan.points_beside(lam, side, bits - first_bits)
            partition = partition_of(self.equation, self.phase, Window(min(points), max(points)), accuracy)
            for probe in Counter(partition, accuracy, self.baseline, MeshPurpose(len(points))).probe(points):
                if probe.count is not None and side * (probe.lam - lam) > 0:
                    return probe
            raise Undecided("the count at the edge of the window is undecided")

        first_bits = self._plan.bits_to_count(lam)
        return with_enough_bits(attempt, first_bits)

    def _locate(self, indices: list[int], bits: int, tolerance: Tolerance) -> dict[int, Bracket]:
        """Search the window that the phase suggests, and neighbouring ones for what it missed."""
        chooser = WindowChooser(self._plan, self.baseline, self.count_near)
        windows = [(*chooser.first(indices), indices)]
        found: dict[int, Bracket] = {}
        for searched in range(_MAX_WINDOWS):
            lower, upper, wanted = windows.pop()
            aim = self._plan.bits_to_search(wanted, upper, bits)
            whole, inside = with_enough_bits(partial(self._search, lower, upper, wanted, tolerance), aim)
            found |= inside
            if missed := [k for k in wanted if k <= whole.below]:
                windows.append((*chooser.below(whole, missed[0], aim), missed))
            if missed := [k for k in wanted if k > whole.above]:
                windows.append((*chooser.above(whole, missed[-1], aim, may_leap=searched > 1), missed))
            if not windows:
                return found
        raise CertificationError(f"could not find a window that holds eigenvalue {windows[-1][2][0]}")

    def _search(
        self, lower: arb, upper: arb, indices: list[int], tolerance: Tolerance, bits: int
    ) -> tuple[Bracket, dict[int, Bracket]]:
        """Return the counts at the edges of a window, and a bracket for each of the indices inside it."""
        lows, highs = self._plan.edges_with_spares(lower, upper, indices[-1])
        partition = self._partition(Window(lows[-1], highs[-1]), bits)
        counter = Counter(partition, bits, self.baseline, mesh_purpose(indices))
        low, high = _first_count(counter, lows), _first_count(counter, highs)
        whole = Bracket.between(low, high, bits)
        inside = [k for k in indices if whole.holds(k)]
        found = close_in_on_all(counter, low, high, bits, indices, tolerance)
        return whole, {k: counter.ledger.confirmed(found[k]).of(k) for k in inside}

    def _narrow(self, k: int, bracket: Bracket, tolerance: Tolerance, bits: int) -> Bracket:
        partition = self._partition(Window(bracket.lower, bracket.upper), bits)
        counts: Counts
        if bracket.n_inside == 1 and suits_long_cells(partition, bits):
            signs = signs_of(partition, bits, self.baseline, FOR_SIGNS)
            signs.ledger.record(*bracket.probes())
            counts = Isolated(signs, bracket)
        else:
            counts = Counter(partition, bits, self.baseline, mesh_purpose([k]))
            counts.ledger.record(*bracket.probes())
        narrower = counts.ledger.confirmed(close_in(counts, bracket.with_bits(bits), [k], tolerance)[k]).of(k)
        if not is_progress(bracket, narrower, tolerance):
            raise Undecided(f"eigenvalue {k} is not located closely enough")
        return narrower

    def _partition(self, window: Window, bits: int) -> Partition:
        return partition_of(self.equation, self.phase, window, self._plan.bits_of_decay(window, bits))


def _first_count(counter: Counter, points: list[arb]) -> Probe:
    for point in points:
        (probe,) = counter.probe([point])
        if probe.count is not None:
            return probe
    raise Undecided("the number of zeros of the solution is undecided")
