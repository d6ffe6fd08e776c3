"""Counts from signs alone. The mismatch has the sign of (-1)^n(λ), and needs only the whole matrix.

Between two counts n(λ) rises by known steps. So once each step has a change of sign, the signs are counts.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

from flint import arb

from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.counting.ledger import Ledger
from mpsl.shooting.counting.probe import Baseline, Probe
from mpsl.shooting.counting.ring import Ring
from mpsl.shooting.ends.domain import Part
from mpsl.shooting.matrices import Matrix, apply, product

# Encloses a part's matrix for a λ of its window: the matrix itself for a ring, or else a positive multiple.
WholeMatrix = Callable[[arb], Matrix]


class Sign(NamedTuple):
    """`is_odd` says whether n(λ) is odd, or is None if undecided. If it is decided, λ is no eigenvalue."""

    lam: arb
    is_odd: bool | None
    mismatch: arb


class Signs:
    """Proves whether n(λ) is odd, for any λ in a window."""

    def __init__(self, parts: Sequence[tuple[Part, WholeMatrix]], baseline: Baseline, ledger: Ledger) -> None:
        if any(part.left.zeros or part.right.zeros for part, _ in parts):
            raise AssertionError("a count would miss the zeros beyond a cut")
        self._parts = [(part, whole, part.cosine and Ring(part.cosine)) for part, whole in parts]
        self._baseline, self.ledger = baseline, ledger

    def at(self, lam: arb) -> Sign:
        count, total = -self._baseline.zeros, arb(1)
        is_decided = not self._baseline.from_zero or lam > 0
        for part, whole, ring in self._parts:
            matrix = a, b, c, d = whole(lam)
            matrix = product((d, b, c, a), matrix) if part.mirrored else matrix
            found = [ring.count([matrix], None)[1]] if ring else _mismatches(part, matrix, lam)
            is_decided = is_decided and (all(m > 0 for m in found) or all(m < 0 for m in found))
            count += part.copies * (found[0] < 0)
            total *= found[0] if part.copies == 1 else found[0] * found[0]
        return Sign(lam, bool(count % 2) if is_decided else None, total)

    def separate(
        self, bracket: Bracket, points: Iterable[arb]
    ) -> tuple[list[tuple[Probe, Probe]] | None, int]:
        """Return what `separated` makes of the signs at these points, and how often they change."""
        signs = [self.at(lam) for lam in points]
        pairs = separated(self.ledger.confirmed(bracket), signs)
        self.ledger.record(*chain.from_iterable(pairs or ()))
        return pairs, len(changes_of(bracket, signs))


def _mismatches(part: Part, matrix: Matrix, lam: arb) -> list[arb]:
    """Go from the largest slopes at the cuts to the smallest, one end at a time. Each adds 0 or 1 to n(λ)."""
    left, right = part.left.starts(1, lam), part.right.starts(-1, lam)
    pairs = [(vector, right[0]) for vector in left] + [(left[-1], vector) for vector in right[1:]]
    return [f * Y - y * F for start, (Y, F) in pairs for y, f in [apply(matrix, start)]]


class Isolated:
    """Proves n(λ) inside a bracket that holds one eigenvalue."""

    def __init__(self, signs: Signs, bracket: Bracket) -> None:
        if bracket.n_inside != 1:
            raise AssertionError("a sign is a count only beside a single eigenvalue")
        self._signs, self._bracket, self.ledger = signs, signs.ledger.confirmed(bracket), signs.ledger

    def probe(self, lambdas: Sequence[arb]) -> list[Probe]:
        below, probes = self._bracket.below, []
        for lam, is_odd, mismatch in map(self._signs.at, lambdas):
            if not self._bracket.lower <= lam <= self._bracket.upper:
                raise AssertionError("λ lies outside the bracket")
            probes.append(Probe(lam, None if is_odd is None else below + (below + is_odd) % 2, mismatch))
        return self.ledger.record(*probes)


def changes_of(bracket: Bracket, signs: Sequence[Sign]) -> list[tuple[Sign, Sign]]:
    """Return the neighbours that differ, among the bracket's edges and these rising points inside it."""
    low, high = (
        Sign(lam, bool(count % 2), arb.nan())
        for lam, count in ((bracket.lower, bracket.below), (bracket.upper, bracket.above))
    )
    pairs = list(pairwise([low, *(sign for sign in signs if sign.is_odd is not None), high]))
    if not all(one.lam < other.lam for one, other in pairs):
        raise AssertionError("the points do not rise inside the bracket")
    return [(one, other) for one, other in pairs if one.is_odd != other.is_odd]


def separated(bracket: Bracket, signs: Sequence[Sign]) -> list[tuple[Probe, Probe]] | None:
    """Return two counts around each of the bracket's eigenvalues, if the signs show them all."""
    changes = changes_of(bracket, signs)
    if len(changes) != bracket.n_inside:
        return None
    return [
        (Probe(low.lam, count, low.mismatch), Probe(high.lam, count + 1, high.mismatch))
        for count, (low, high) in enumerate(changes, bracket.below)
    ]
