"""From indices to proved brackets: which windows to expand, and at what precision.

One expansion over a wide window serves many eigenvalues. For a few at high precision it is
cheaper to locate them roughly and then expand over ever narrower windows.
"""

import math
from functools import partial

from flint import arb

from mpsl.arithmetic.ball import GUARD_DIGITS, target_radius
from mpsl.arithmetic.bounds import Undecided, estimated_log2
from mpsl.arithmetic.precision import bits_for_digits
from mpsl.equation.equation import Equation
from mpsl.errors import CertificationError
from mpsl.output.progress import track
from mpsl.request import check_work
from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.counting.counter import Counter, parity_of
from mpsl.shooting.counting.probe import Counts, Probe
from mpsl.shooting.counting.signs import Isolated
from mpsl.shooting.crossing.steer_mesh import EXPANDED, Use
from mpsl.shooting.ends.domain import Part
from mpsl.shooting.retry import precision_for, with_enough_bits
from mpsl.shooting.search.baseline import baseline_of
from mpsl.shooting.search.steer_aim import Aim
from mpsl.shooting.search.steer_cuts import choose_parts
from mpsl.shooting.search.steer_long_list import close_in_on_many
from mpsl.shooting.search.steer_phase import CLOSEST_BITS, WkbPhase
from mpsl.shooting.search.steer_plan import (
    FAR,
    GAIN_PER_STAGE,
    groups,
    is_direct,
    is_long_list,
    stage,
    suits_long_cells,
)
from mpsl.shooting.search.steer_search import SLACK, Tolerance, close_in, close_in_between
from mpsl.shooting.window import Window

_ROUGH_BITS = 64
_CHEAP_DECAY = 100
_WRAPPING_BITS = 5
_MAX_WINDOWS = 400
_SHORTEST_LEAP, _LONGEST_LEAP = 2**3, 2**16
_RATIO_OF_GAPS = 16  # to the threshold: the upper edge sets the length of a tail, and the lower its cells
_MARGINS_IN_A_WINDOW = 997  # a prime, so that the spare edges miss round numbers
_PHASE_DOUBT, _TURNS_BELOW, _TURNS_ABOVE = 0.01, 1.75, 0.5  # how far the phase at λ_k may be from k
_PROBES_PER_EIGENVALUE = 9
_BITS_PER_PRODUCT = 4  # what each doubling of a block adds to its error bound


class EigenvalueFinder:
    def __init__(self, equation: Equation) -> None:
        self.equation = equation
        self.phase = with_enough_bits(self._survey, _ROUGH_BITS)
        self.baseline = baseline_of(self.phase)
        self._least_bits = self.phase.offset_bits + _ROUGH_BITS // 2
        self._steering_bits = self._least_bits + (0 if equation.threshold is None else CLOSEST_BITS)

    def find(self, indices: list[int], digits: int) -> dict[int, Bracket]:
        """Return a bracket for each of the sorted indices, narrow enough for that many digits.

        Below a continuum, the caller must know that these eigenvalues exist.
        """
        check_work(len(indices), digits)
        tolerance = self.tolerance(digits)
        located: dict[int, Bracket] = {}
        for group in track(list(groups(indices)), "windows"):
            located |= self._locate(group, bits_for_digits(digits + GUARD_DIGITS), tolerance)
        found: dict[int, Bracket] = {}
        bracket = None
        for k in track(indices, "refining"):
            if bracket is None or k > bracket.above:
                bracket = self.refine(k, located[k], tolerance)
            found[k] = bracket
        return found

    def tolerance(self, digits: int) -> Tolerance:
        """Aim at the promise, in smaller units than 1 if the whole spectrum is small."""
        unit = self.phase.spacing.min(arb(1)).mid()
        return lambda lam: target_radius(lam / unit, digits) * unit

    def refine(self, k: int, bracket: Bracket, tolerance: Tolerance) -> Bracket:
        while True:
            with precision_for(_ROUGH_BITS):
                target = tolerance(bracket.ball)
                if bracket.width < SLACK * target:
                    return bracket
                scale = estimated_log2(bracket.ball.abs_upper() + self.phase.spacing)
                needed, known = (math.ceil(scale - estimated_log2(size)) for size in (target, bracket.width))
            goal = stage(needed, GAIN_PER_STAGE * max(known, _ROUGH_BITS // 2))
            # Inside a cluster of m eigenvalues a new bit costs what the earlier ones did, up to m.
            cost = min(bracket.n_inside, max(1, bracket.bits / max(known, 1)))
            bits = max(goal + _WRAPPING_BITS, bracket.bits + math.ceil(cost * (goal - known)) + 4)
            bracket = with_enough_bits(partial(self._narrow, k, bracket, tolerance), bits)

    def count_near(self, lam: arb, side: int) -> Probe:
        """Return a count at an exact point a little to one side of the ball, which is below any threshold."""
        closeness = self.phase.closeness(lam)
        with precision_for(self._steering_bits):
            density = math.ceil(min(max(0, estimated_log2(self.phase.at(lam.mid()) / FAR)), _ROUGH_BITS))

        def attempt(bits: int) -> Probe:
            halvings = (bits - self._least_bits - closeness + density) // 2
            gap = self.phase.height(lam) * arb(2) ** -halvings + lam.rad()
            points = [(lam.mid() + side * gap * factor).mid() for factor in (2, 3, 5)]
            window = Window(min(points), max(points))
            parts = choose_parts(self.phase, window, bits - closeness)
            for probe in Counter(parts, window, bits - closeness, self.baseline, Use(len(points))).probe(
                points
            ):
                if probe.count is not None and side * (probe.lam - lam) > 0:
                    return probe
            raise Undecided("the count at the edge of the window is undecided")

        return with_enough_bits(attempt, self._least_bits + closeness + density + _ROUGH_BITS // 2)

    def _survey(self, bits: int) -> WkbPhase:
        phase = WkbPhase(self.equation)
        if phase.offset_bits > bits:
            raise Undecided("q is too large beside the spacing of the eigenvalues")
        return phase

    def _parts(self, window: Window, bits: int) -> list[Part]:
        # Close to the threshold, the leading bits of λ are no part of the decay in a tail.
        return choose_parts(self.phase, window, bits - min(self.phase.closeness(window.upper), bits // 2))

    def _narrow(self, k: int, bracket: Bracket, tolerance: Tolerance, bits: int) -> Bracket:
        window = Window(bracket.lower, bracket.upper)
        parts = self._parts(window, bits)
        counter: Counts
        if bracket.n_inside == 1 and suits_long_cells(parts, bits):
            use = Use(_PROBES_PER_EIGENVALUE, counts_zeros=False)
            counter = Isolated(parity_of(parts, window, bits, self.baseline, use), bracket)
        else:
            counter = Counter(parts, window, bits, self.baseline, Use(_PROBES_PER_EIGENVALUE))
        narrower = close_in(counter, bracket.with_bits(bits), [k], tolerance)[k]
        if not narrower.width < (bracket.width / 16).max(SLACK * tolerance(narrower.ball)):
            raise Undecided(f"eigenvalue {k} is not located closely enough")
        return narrower

    def _locate(self, indices: list[int], bits: int, tolerance: Tolerance) -> dict[int, Bracket]:
        """Expand the window that the phase suggests, and neighbouring ones for what it missed."""
        windows = [(*self._first_window(indices), indices)]
        found: dict[int, Bracket] = {}
        for searched in range(_MAX_WINDOWS):
            lower, upper, wanted = windows.pop()
            aim = max(bits if is_direct(wanted, bits) else stage(bits, _ROUGH_BITS), self._least_bits)
            aim += _WRAPPING_BITS + self._estimated_log_cells(wanted[-1], upper) + self.phase.closeness(upper)
            aim += _BITS_PER_PRODUCT * wanted[-1].bit_length() * is_long_list(wanted)
            whole, inside = with_enough_bits(partial(self._search, lower, upper, wanted, tolerance), aim)
            found |= inside
            with precision_for(max(aim, self._steering_bits)):
                if missed := [k for k in wanted if k <= whole.below]:
                    upper = whole.lower if whole.n_inside else self._skip_down(whole)
                    lower = self._beyond(upper, missed[0] - whole.below - 2)
                    lower = self._affordable(lower.min(upper - 8 * (whole.upper - upper)).mid(), upper)
                    windows.append((lower, upper, missed))
                if missed := [k for k in wanted if k > whole.above]:
                    windows.append((*self._above(whole, missed[-1] - whole.above, searched > 1), missed))
            if not windows:
                return found
        raise CertificationError(f"could not find a window that holds eigenvalue {windows[-1][2][0]}")

    def _first_window(self, indices: list[int]) -> tuple[arb, arb]:
        with precision_for(self._steering_bits + indices[-1].bit_length()):
            if indices[0] > FAR and not is_long_list(indices):
                aim = Aim(self.phase, partial(self._count_about, indices[-1]))
                lower, upper = aim.beside(indices[0], -1), aim.beside(indices[-1], 1)
                if lower < upper:
                    return lower, upper
            upper = self.phase.inverse((1 + _PHASE_DOUBT) * indices[-1] + _TURNS_ABOVE)
            if self.baseline.from_zero and not upper > 0:
                upper = (self.phase.height(arb(0)) / 2).mid()
            lower = self.phase.inverse((1 - _PHASE_DOUBT) * indices[0] - _TURNS_BELOW)
            return self._affordable(lower, upper), upper

    def _count_about(self, estimated_count: int, lam: arb) -> int:
        """Return the count at λ, or at a point that is far less than a gap away."""

        def attempt(bits: int) -> int:
            near = (lam - self.phase.height(lam) / (bits * estimated_count)).mid()
            window = Window(near, near)
            parts = choose_parts(self.phase, window, bits - least + _ROUGH_BITS // 4)
            (probe,) = Counter(parts, window, bits, self.baseline, Use(1)).probe([near])
            if probe.count is None:
                raise Undecided("the number of zeros of the solution is undecided")
            return probe.count

        least = (
            self.phase.offset_bits
            + self.phase.closeness(lam)
            + estimated_count.bit_length()
            + _ROUGH_BITS // 4
        )
        return with_enough_bits(attempt, least)

    def _estimated_log_cells(self, k: int, lam: arb) -> int:
        """Errors add up over the cells, which the zeros, the barriers and the break points call for."""
        with precision_for(self._least_bits):
            decay = int(float(self.phase.decay(lam).min(arb(_CHEAP_DECAY))))
        return (k + 4 * decay + 4 * (len(self.equation.pieces) - 1)).bit_length()

    def _skip_down(self, empty: Bracket) -> arb:
        """Leap towards the next eigenvalue below an empty window; a Robin end can put it far down."""
        edge, factor = empty.lower, _SHORTEST_LEAP
        while True:
            lam = (empty.upper - factor * (empty.upper - edge)).mid()
            probe = None if self.baseline.from_zero and lam < 0 else self.count_near(lam, -1)
            if probe and probe.count == empty.below:
                edge, factor = probe.lam, min(factor * factor, _LONGEST_LEAP)
            elif factor > _SHORTEST_LEAP:
                factor = _SHORTEST_LEAP
            else:
                return edge

    def _above(self, searched: Bracket, lacking: int, may_leap: bool) -> tuple[arb, arb]:
        """Return the next window, which should hold that many more eigenvalues."""
        lower, threshold = searched.upper, self.phase.threshold
        reach = (2 if searched.n_inside else 8) * searched.width
        upper = self._beyond(lower, lacking + 1)
        if threshold is None or (searched.above > FAR and upper.max(lower + 2 * reach) < threshold):
            return lower, upper.max(lower + reach).mid()
        if may_leap and not searched.n_inside:
            lower = self._skip_up(searched, threshold)
        gap = threshold - lower
        wished = min(threshold - upper, gap / 2 if upper > lower else gap / _RATIO_OF_GAPS, key=arb.mid)
        return lower, (threshold - max(wished.mid(), (gap / _RATIO_OF_GAPS).mid())).mid()

    def _skip_up(self, empty: Bracket, threshold: arb) -> arb:
        """Leap towards the next eigenvalue above an empty window; it may be very weakly bound."""
        edge, gap = empty.upper, threshold - empty.upper
        passed, past = (
            0,
            None,
        )  # the gap shrinks by the ratio so many times without an eigenvalue, and with one
        while past is None or past > passed + 1:
            times = 2 * passed + 1 if past is None else (passed + past) // 2
            lam = (threshold - gap / arb(_RATIO_OF_GAPS) ** times).mid()
            if self.phase.closeness(lam) > CLOSEST_BITS:
                raise CertificationError(f"eigenvalue {empty.above + 1} lies too close to the continuum")
            probe = self.count_near(lam, -1)
            edge, passed, past = (
                (probe.lam, times, past) if probe.count == empty.above else (edge, passed, times)
            )
        return edge

    def _beyond(self, lam: arb, turns: int) -> arb:
        """Return a λ about that many eigenvalues away."""
        return self.phase.inverse(float(self.phase.at(lam)) + turns)

    def _affordable(self, lower: arb, upper: arb) -> arb:
        """Raise a lower edge that would need a much finer mesh than the upper one does."""
        if (threshold := self.phase.threshold) is not None:
            lowest = (threshold - _RATIO_OF_GAPS * (threshold - upper)).mid()
            lower = lower if lowest < lower < upper else lowest
        elif not lower < upper:
            lower = (upper - self.phase.height(upper)).mid()
        limit = 4 * (self.phase.decay(upper) + math.pi * self.phase.at(upper)) + _CHEAP_DECAY
        while self.phase.decay(lower) > limit:
            lower = (upper - (upper - lower) / 4).mid()
        return max(lower, min(upper, arb(0))) if self.baseline.from_zero else lower

    def _search(
        self, lower: arb, upper: arb, indices: list[int], tolerance: Tolerance, bits: int
    ) -> tuple[Bracket, dict[int, Bracket]]:
        # The margins offer other edges where an eigenvalue or a zero of y sits on the first.
        margin = upper - lower + (self.phase.spacing if indices[-1] < FAR else 0)
        if self.phase.threshold is not None:
            margin = margin.min(self.phase.threshold - upper)
        margin /= _MARGINS_IN_A_WINDOW
        lows, highs = (
            [(edge + side * margin * i).mid() for i in range(3)] for edge, side in ((lower, -1), (upper, 1))
        )
        window, is_long = Window(lows[-1], highs[-1]), is_long_list(indices)
        use = EXPANDED if is_long else Use(_PROBES_PER_EIGENVALUE * len(indices))
        counter = Counter(self._parts(window, bits), window, bits, self.baseline, use)
        low, high = _first_count(counter, lows), _first_count(counter, highs)
        whole = Bracket.between(low, high, bits)
        inside = [k for k in indices if whole.below < k <= whole.above]
        if is_long and is_long_list(inside) and (parity := counter.tabulated()):
            return whole, close_in_on_many(counter, parity, whole, inside, tolerance)
        return whole, close_in_between(counter, low, high, bits, inside, tolerance)


def _first_count(counter: Counter, points: list[arb]) -> Probe:
    for point in points:
        (probe,) = counter.probe([point])
        if probe.count is not None:
            return probe
    raise Undecided("the number of zeros of the solution is undecided")
