"""Which eigenvalue each value really is. This works in floats: it explains faults and decides none.

A value is identified only if it is much closer to an eigenvalue than the spacing there, and its
neighbours are too. Eigenvalues that the code's own accuracy cannot tell apart are one cluster, in
which only the count matters.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median

# Distances to the nearest eigenvalue, as shares of the spacing. A value placed at random meets
# them about once in 10, 100 and 500,000 times.
SHARP, VERY_SHARP, PRECISE = 0.05, 0.005, 1e-6

REACH = 3  # eigenvalues known on each side of an index

_CLUSTER = 0.02  # of the spacing; only a value within tolerance tells eigenvalues this close apart
_FLOAT_NOISE = 1e-14


@dataclass(frozen=True)
class Match:
    """Where one value lies in the spectrum. It could be any eigenvalue in `indices`."""

    indices: range
    distance: float  # in units of the spacing
    typical: float  # the same for the values around it

    def within(self, share: float) -> bool:
        return max(self.distance, self.typical) <= share


@dataclass(frozen=True)
class Event:
    """At `row`, something broke the count: "missed", "repeated", "spurious" or "shifted".

    `count` eigenvalues among `indices` are concerned. "shifted" is for rows that skip indices,
    where the cause cannot be seen; there `count` is the signed change.
    """

    kind: str
    row: int
    indices: range
    count: int = 1


def estimated_matches(values: Sequence[float], spectrum: Mapping[int, float], rtol: float) -> list[Match]:
    """Place each value among the known eigenvalues. Any within `rtol` of it could be the one meant."""
    known = sorted(spectrum)
    levels = [spectrum[k] for k in known]
    nearest = []
    for value in values:
        position = bisect_left(levels, value)
        beside = known[max(position - 1, 0) : position + 1]
        nearest.append(min(beside, key=lambda k: abs(spectrum[k] - value)))
    spacings = [_spacing(spectrum, k) for k in nearest]
    shares = [abs(v - spectrum[k]) / gap for v, k, gap in zip(values, nearest, spacings, strict=True)]
    matches, uses = [], Counter(nearest)
    for row, (value, k, spacing) in enumerate(zip(values, nearest, spacings, strict=True)):
        typical = median(shares[max(row - 2, 0) : row + 3])
        blur = max(rtol, _FLOAT_NOISE) * abs(value)
        # The mean of a symmetric triple is its middle member, so three equal values resolve nothing.
        if uses[k] > 2 or abs(value - spectrum[k]) > min(blur, _isolation(spectrum, k) / 1000):
            blur = max(blur, max(10 * shares[row], 10 * typical, _CLUSTER) * spacing)
        inside = [k, *known[bisect_left(levels, value - blur) : bisect_right(levels, value + blur)][:100]]
        matches.append(Match(range(min(inside), max(inside) + 1), shares[row], typical))
    return matches


def _isolation(spectrum: Mapping[int, float], k: int) -> float:
    return min((abs(spectrum[j] - spectrum[k]) for j in (k - 1, k + 1) if j in spectrum), default=0.0)


def _spacing(spectrum: Mapping[int, float], k: int) -> float:
    """Return the widest gap near λ_k, which in a cluster is the gap around the cluster."""
    pairs = [j for j in range(k - REACH, k + REACH) if j in spectrum and j + 1 in spectrum]
    widest = max((spectrum[j + 1] - spectrum[j] for j in pairs), default=0.0)
    return max(widest, 1e-6 * abs(spectrum[k]), 1e-300)


def estimated_events(indices: Sequence[int], matches: Sequence[Match | None]) -> list[Event]:
    """Walk down the rows and report where the count breaks. A blank row has no Match."""
    events: list[Event] = []
    anchors = _anchors(matches)
    seen: set[int] = set()
    last_row, last_k, last_index = -1, 0, 0  # the latest identified row: position, stated and true index
    for row, match in anchors:
        step = indices[row] - last_k
        expected = last_index + step
        strays = [i for i in range(last_row + 1, row) if matches[i]]
        has_gaps = step != row - last_row
        found = min(max(expected, match.indices[0]), match.indices[-1])
        if found != expected:
            # After a stretch of inaccurate values, or across unseen ones, drift could look like a shift.
            needed = PRECISE if len(strays) > 2 else VERY_SHARP if has_gaps or len(anchors) < 3 else SHARP
            if not match.within(needed):
                continue
            before = matches[last_row] if last_row >= 0 else None
            if has_gaps:
                events.append(Event("shifted", row, range(found, found + 1), found - expected))
            elif found > expected:
                first = before.indices[0] if before and before.indices[-1] > last_index else last_index + 1
                last = match.indices[-1] if len(match.indices) > 1 and first in match.indices else found - 1
                events.append(Event("missed", row, range(first, last + 1), found - expected))
            elif found > last_index:
                blamed = sorted(strays or range(last_row + 1, row), key=lambda i: -_distance(matches[i]))
                events += [Event("spurious", i, range(0)) for i in sorted(blamed[: expected - found])]
            elif found in seen:
                events.append(_surplus(row, match, last_row, before))
                found = last_index + len(strays)
            else:
                break
        seen.add(found)
        last_row, last_k, last_index = row, indices[row], found
    return events


def _distance(match: Match | None) -> float:
    return match.distance if match else 0.0


def _surplus(row: int, match: Match, row_before: int, before: Match | None) -> Event:
    """Name a second value for one eigenvalue: a repeat if both are good, else the worse is spurious."""
    if before and before.indices[-1] in match.indices:
        (near, _), (far, culprit) = sorted([(before.distance, row_before), (match.distance, row)])
        if far > max(100 * near, 100 * match.typical, 100 * PRECISE):
            return Event("spurious", culprit, range(0))
    return Event("repeated", row, match.indices)


def _anchors(matches: Sequence[Match | None]) -> list[tuple[int, Match]]:
    """Return the identified rows, without a lone one that jumps ahead of those that follow it."""
    sharp = [(row, match) for row, match in enumerate(matches) if match and match.within(SHARP)]
    kept: list[tuple[int, Match]] = []
    for (row, match), (_, after) in zip(sharp, sharp[1:] + sharp[-1:], strict=True):
        reached = kept[-1][1].indices[0] if kept else 0
        if not reached < after.indices[-1] < match.indices[0]:
            kept.append((row, match))
    return kept
