"""The parts of the domain that a solution has to cross.

A barrier, where q - λ w > 0, can be left out: by min-max, n(λ) lies between the total counts of the
remaining parts with Dirichlet and with Neumann conditions at the cuts. The two agree when enough of
the barrier is left for solutions to decay.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

from mpsl.shooting.counting.barriers import Place, Stretch, survey
from mpsl.shooting.ends.boundary import barrier_cut
from mpsl.shooting.ends.domain import Part

# Picks what to leave out, given the stretches of the domain and the ends that may go with their barrier.
GapChooser = Callable[[Sequence[Stretch], Sequence[Place]], Iterable[Stretch]]


@dataclass(frozen=True)
class Partition:
    """The `parts` of a domain, whose counts add up to its own for every λ of its window.

    They are what the chosen gaps leave. Without a chooser, the domain is its only part.
    """

    domain: Part
    choose_gaps: GapChooser | None = None
    parts: tuple[Part, ...] = field(init=False)

    def __post_init__(self) -> None:
        parts = _parts(self.domain, self.choose_gaps) if self.choose_gaps else [self.domain]
        object.__setattr__(self, "parts", tuple(parts))

    @property
    def is_whole(self) -> bool:
        return self.parts[0] is self.domain


def _parts(domain: Part, choose_gaps: GapChooser) -> list[Part]:
    stretches, (first, last) = tuple(survey(domain.sections, domain.window)), _ends(domain)
    removable = _removable_ends(domain)
    cuts = [place for gap in choose_gaps(stretches, removable) for place in (gap.start, gap.stop)]
    if not cuts:
        return [domain]
    if domain.mirrored and (domain.right is not domain.left or domain.cosine):
        raise AssertionError("the gaps of one half do not hold for the other")
    places = [first, *cuts, last]
    if places != sorted(places) or not all(_lies_in(domain, place) for place in cuts):
        raise AssertionError("the gaps are out of order, or leave the domain")
    if any(end in cuts and end not in removable for end in (first, last)):
        raise AssertionError("an end that may add negative energy cannot go with a barrier")
    kept = [Stretch(start, stop) for start, stop in zip(places[::2], places[1::2], strict=True)]
    if not _cover(domain, chain(kept, (stretch for stretch in stretches if stretch.is_barrier))):
        raise AssertionError("the parts and the proved barriers do not cover the interval")
    parts = [part for stretch in kept if (part := _part_on(domain, stretch)).sections]
    if domain.cosine is None:
        return parts
    # A ring that is cut open is a chain, on which θ changes only the gauge.
    joined = replace(parts[-1], sections=parts[-1].sections + parts[0].sections, right=parts[0].right)
    return [joined, *parts[1:-1]]


def _ends(domain: Part) -> tuple[Place, Place]:
    return (0, domain.sections[0].start), (len(domain.sections) - 1, domain.sections[-1].stop)


def _removable_ends(domain: Part) -> tuple[Place, ...]:
    if domain.cosine is not None:
        return ()
    # A barrier that reaches the mirror goes on in its image.
    may_go = domain.left.is_removable, domain.mirrored or domain.right.is_removable
    return tuple(end for end, may in zip(_ends(domain), may_go, strict=True) if may)


def _lies_in(domain: Part, place: Place) -> bool:
    i, share = place
    return domain.sections[i].start <= share <= domain.sections[i].stop


def _cover(domain: Part, stretches: Iterable[Stretch]) -> bool:
    """Say whether together they leave out no point of the domain."""
    reached, last = _ends(domain)
    for stretch in sorted(stretches, key=lambda stretch: stretch.start):
        i, share = reached
        if reached != last and share == domain.sections[i].stop:  # the next section starts at the same point
            reached = i + 1, domain.sections[i + 1].start
        if stretch.start > reached:
            return False
        reached = max(reached, stretch.stop)
    return reached == last


def _part_on(domain: Part, stretch: Stretch) -> Part:
    start, stop = stretch.start, stretch.stop
    sections = domain.sections[start[0] : stop[0] + 1]
    sections[0] = replace(sections[0], start=start[1])
    sections[-1] = replace(sections[-1], stop=stop[1])
    sections = [section for section in sections if section.start < section.stop]
    first, last = _ends(domain)
    left = domain.left if start == first else barrier_cut()
    if stop != last:
        return Part(sections, left, barrier_cut(), domain.window, copies=2 if domain.mirrored else 1)
    return Part(sections, left, left if domain.mirrored else domain.right, domain.window, domain.mirrored)
