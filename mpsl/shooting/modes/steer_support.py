"""Choosing how much of the interval an eigenfunction needs for its points. `support` checks the choice."""

from collections.abc import Iterator, Sequence
from functools import partial

from flint import arb

from mpsl.arithmetic.bounds import to_arb, to_fraction
from mpsl.equation.equation import Equation, Section
from mpsl.errors import CertificationError
from mpsl.formulas.decisions import compare, loose_ball, short_text, simplify
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import add, subtract
from mpsl.formulas.expression import Expr
from mpsl.shooting.cells.joint import Joint
from mpsl.shooting.counting.barriers import Place, Stretch
from mpsl.shooting.counting.counter import quiet_count
from mpsl.shooting.counting.partition import GapChooser, Partition
from mpsl.shooting.ends.domain import Part
from mpsl.shooting.modes.end_values import is_zero_at_end
from mpsl.shooting.search.steer_partition import choose_cuts, decay_for, gaps_in_barriers, is_worth_a_survey
from mpsl.shooting.search.steer_phase import WkbPhase
from mpsl.shooting.window import Window

_WORTH_A_SURVEY = 6  # times the decay that one cut keeps
_DEEPEST_DECAY = 120_000
_ROOM_FOR_LATER_POINTS = 1.5


class SupportChooser:
    """Proposes `cuts` and gaps that lie well beyond the wells of λ_k and the points."""

    def __init__(self, phase: WkbPhase, window: Window, bits: int, points: list[Expr]) -> None:
        equation = phase.equation
        _refuse_deep_points(phase, window, points)
        if equation.symmetric:
            both_ends = add(equation.pieces[0].a, equation.pieces[-1].b)
            points = [x if compare(x, image := subtract(both_ends, x)) != 1 else image for x in points]
        self._points, self._bits = [x for x in points if not is_zero_at_end(equation, x)], bits
        past = _furthest(equation, 0, self._points), _furthest(equation, 1, self._points)
        self.cuts, self._whole_decay = choose_cuts(phase, window, bits, past)

    def is_worth_a_survey(self) -> bool:
        return is_worth_a_survey(self._whole_decay, self._bits, _WORTH_A_SURVEY)

    def gap_chooser(self, domain: Part) -> GapChooser:
        decay = _ROOM_FOR_LATER_POINTS * decay_for(self._bits)
        parts = Partition(domain, partial(gaps_in_barriers, decay)).parts
        places = [_place(domain.sections, x) for x in self._points]
        if len(parts) > 1:
            places += [_middle(domain.sections, p) for p in parts if quiet_count(p, self._bits) is None]

        def gaps(stretches: Sequence[Stretch], removable: Sequence[Place]) -> Iterator[Stretch]:
            wells = [s.start for s in stretches if not s.is_barrier] if len(parts) == 1 else []
            kept = places + wells or [_middle(domain.sections, parts[0])]
            return gaps_in_barriers(decay, list(_outside(stretches, min(kept), max(kept))), removable)

        return gaps


def _refuse_deep_points(phase: WkbPhase, window: Window, points: list[Expr]) -> None:
    for side, tail in enumerate(phase.tails):
        u = _furthest(phase.equation, side, points)
        if tail and u.is_finite() and tail.decay(window.upper, u) > _DEEPEST_DECAY:
            raise CertificationError(
                f"the point x = {short_text(tail.x_at(u))} lies too deep in a barrier to follow y there: "
                "it is smaller by tens of thousands of digits. Leave the point out"
            )


def _outside(stretches: Sequence[Stretch], first: Place, last: Place) -> Iterator[Stretch]:
    """Yield the stretches, with all from `first` to `last` as no barrier."""
    for s in stretches:
        start, stop = (min(max(place, s.start), s.stop) for place in (first, last))
        touches = first <= s.stop and s.start <= last
        for low, high, kept in ((s.start, start, False), (start, stop, touches), (stop, s.stop, False)):
            if low < high or kept:
                share = to_arb((high[1] - low[1]) / (s.stop[1] - s.start[1]))
                yield Stretch(low, high, s.is_barrier and not kept, s.estimated_decay * share)


def _furthest(equation: Equation, side: int, points: list[Expr]) -> arb:
    """Return the largest u of a point in the tail at this side."""
    end = equation.open_ends[side]
    if end is None:
        return arb(0)
    origin, length = end.tail.approach.end, end.tail.approach.length
    found = [arb(0)]
    for x in points:
        distance = origin.direction * loose_ball(simplify(subtract(x, origin.point))).mid()
        if length is None:
            found.append(distance)
        else:
            found.append((constant(length) / distance).mid() if distance > 0 else arb.pos_inf())
    return max(found)


def _place(sections: list[Section | Joint], x: Expr) -> Place:
    pieces = [(i, section) for i, section in enumerate(sections) if isinstance(section, Section)]
    for i, section in pieces:
        a, b = section.piece.a, section.piece.b
        share = to_fraction(constant(simplify(subtract(x, a))) / constant(subtract(b, a)))
        if share <= section.stop or i == pieces[-1][0]:
            break
    return i, min(max(share, section.start), section.stop)


def _middle(sections: list[Section | Joint], part: Part) -> Place:
    pieces = [section for section in part.sections if isinstance(section, Section)]
    own = pieces[len(pieces) // 2]
    numbers = (
        i for i, section in enumerate(sections) if isinstance(section, Section) and section.piece is own.piece
    )
    return next(numbers), (own.start + own.stop) / 2
