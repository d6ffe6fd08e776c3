"""The parts of the domain that a solution has to cross.

A barrier, where q - λ w > 0, can be cut out: by min-max, n(λ) lies between the total counts of the
remaining parts with Dirichlet and with Neumann conditions at the cuts. The two agree when enough of
the barrier is left for solutions to decay.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction

from mpsl.shooting.counting.barriers import Stretch, survey
from mpsl.shooting.ends.boundary import barrier_cut
from mpsl.shooting.ends.domain import Part

# A section's number, and a fraction of its piece's length from the left end.
Place = tuple[int, Fraction]
Gap = tuple[Place, Place]

# Picks what to cut out, given the stretches of the domain and the ends that may go with their barrier.
GapChooser = Callable[[list[Stretch], list[Place]], Iterable[Gap]]


def parts_without(domain: Part, choose: GapChooser) -> list[Part]:
    """Return parts whose counts add up to that of the domain, for every λ of its window."""
    gaps, (first, last) = _checked_gaps(domain, choose), outer_places(domain)
    if not gaps:
        return [domain]
    if domain.mirrored and (domain.right is not domain.left or domain.cosine):
        raise AssertionError("the gaps of one half do not hold for the other")
    edges = [first, *(place for gap in gaps for place in gap), last]
    pairs = zip(edges[::2], edges[1::2], strict=True)
    parts = [part for pair in pairs if (part := _between(domain, *pair)).sections]
    if domain.cosine is None:
        return parts
    # A ring that is cut open is a chain, on which θ changes only the gauge.
    joined = replace(parts[-1], sections=parts[-1].sections + parts[0].sections, right=parts[0].right)
    return [joined, *parts[1:-1]]


def outer_places(domain: Part) -> tuple[Place, Place]:
    return (0, domain.sections[0].start), (len(domain.sections) - 1, domain.sections[-1].stop)


def _checked_gaps(domain: Part, choose: GapChooser) -> list[Gap]:
    stretches, (first, last) = survey(domain.sections, domain.window), outer_places(domain)
    # A barrier that reaches the mirror goes on in its image.
    kept = [first] * (not domain.left.is_removable) + [last] * (
        not (domain.mirrored or domain.right.is_removable)
    )
    kept = kept if domain.cosine is None else [first, last]
    gaps = list(choose(stretches, [end for end in (first, last) if end not in kept]))
    places = [first, *(place for gap in gaps for place in gap), last]
    wells = [((s.section, s.start), (s.section, s.stop)) for s in stretches if not s.is_barrier]
    overlaps = any(start < well[1] and well[0] < stop for start, stop in gaps for well in wells)
    inside = all(domain.sections[i].start <= share <= domain.sections[i].stop for i, share in places)
    if overlaps or not inside or places != sorted(places) or any(end in places[1:-1] for end in kept):
        raise AssertionError("a gap is not proved to hold only positive energy")
    return gaps


def _between(domain: Part, start: Place, stop: Place) -> Part:
    sections = domain.sections[start[0] : stop[0] + 1]
    sections[0] = replace(sections[0], start=start[1])
    sections[-1] = replace(sections[-1], stop=stop[1])
    sections = [section for section in sections if section.start < section.stop]
    first, last = outer_places(domain)
    left = domain.left if start == first else barrier_cut()
    if stop != last:
        return Part(sections, left, barrier_cut(), domain.window, copies=2 if domain.mirrored else 1)
    return Part(sections, left, left if domain.mirrored else domain.right, domain.window, domain.mirrored)
