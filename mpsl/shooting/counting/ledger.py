"""The record of proved counts, against which the results of a search are checked."""

from collections.abc import Sequence
from typing import Protocol

from flint import arb

from mpsl.shooting.counting.bracket import Bracket
from mpsl.shooting.counting.probe import Probe


class Ledger:
    """The counts n(λ) that have been proved for one equation, at exact points.

    A search is steering code. The brackets that it hands back are believed only if `confirmed`.
    """

    def __init__(self) -> None:
        self._counts: set[tuple[object, int]] = set()

    def record(self, *probes: Probe) -> list[Probe]:
        proved = (probe for probe in probes if probe.lam.is_exact())
        self._counts.update((probe.lam.man_exp(), probe.count) for probe in proved if probe.count is not None)
        return list(probes)

    def confirmed(self, bracket: Bracket) -> Bracket:
        for lam, count in ((bracket.lower, bracket.below), (bracket.upper, bracket.above)):
            if not (lam.is_exact() and (lam.man_exp(), count) in self._counts):
                raise AssertionError("a bracket rests on a count that was not proved")
        return bracket


class Counts(Protocol):
    """Proves n(λ), and enters each count in its ledger."""

    ledger: Ledger

    def probe(self, lambdas: Sequence[arb]) -> list[Probe]: ...
