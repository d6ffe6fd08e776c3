"""The likely cause of a column's faults, in words."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from mpsl.checking.alignment import (
    REACH,
    SHARP,
    VERY_SHARP,
    Event,
    Match,
    estimated_events,
    estimated_matches,
)
from mpsl.checking.correct_digits import Reference, Verdict
from mpsl.checking.entries import Column, Entry
from mpsl.number_files.numerals import Numeral, two_digits_up
from mpsl.pickles import stable_pickle
from mpsl.request import MAX_INDEX

_MOST_LISTED = 10
_WIDEST_RTOL = Fraction(1, 1000)  # a looser tolerance would blur the eigenvalues together


@stable_pickle
@dataclass(frozen=True)
class Diagnosis:
    """`kind` is one of the words in docs/check.md; `k` holds the indices that the message is about."""

    kind: str
    k: tuple[int, ...]
    message: str


def diagnose(
    column: Column, verdicts: Mapping[Entry, Verdict], reference: Reference, rtol: Fraction, index_base: int
) -> list[Diagnosis]:
    exam = _Examination(column, reference, float(min(rtol, _WIDEST_RTOL)), index_base)
    judged = [(entry, verdicts[entry]) for entry in column.entries if entry in verdicts]
    found = exam.index_faults()
    has_distinct_indices = len(set(exam.indices)) == len(exam.indices)
    if (
        exam.indices
        and reference.rises
        and has_distinct_indices
        and any(verdict.ok is False for _, verdict in judged)
    ):
        found += exam.count_faults()
    # Where the rows are misaligned, the errors are those of other eigenvalues and say nothing of the claims.
    return found or exam.understated([pair for pair in judged if pair[1].understated])


class _Examination:
    def __init__(self, column: Column, reference: Reference, rtol: float, index_base: int) -> None:
        self.column, self.reference, self.rtol, self.base = column, reference, rtol, index_base
        entries = sorted(column.entries, key=lambda entry: entry.k)
        self.from_zero = entries[0].k == 0
        if self.from_zero:
            reference.prove([min(entries[-1].k + 1, MAX_INDEX)])
        self.entries = [entry for entry in entries if reference.may_have(entry.k + self.from_zero)]
        self.surplus = [entry.k for entry in entries[len(self.entries) :] if isinstance(entry.value, Numeral)]
        self.indices = [entry.k + self.from_zero for entry in self.entries]

    def index_faults(self) -> list[Diagnosis]:
        found = []
        if self.from_zero:
            found.append(self._other_base())
        doubled = [k for k, count in Counter(entry.k for entry in self.entries).items() if count > 1]
        if doubled:
            message = f"The index is repeated: more than one row has k = {self._listed(doubled)}."
            found.append(Diagnosis("duplicate_index", self._shown(doubled), message))
        if self.surplus:
            message = f"No eigenvalue was found for k = {self._listed(self.surplus)}. "
            message += self.reference.explanation()
            if self.reference.continuum:
                message += " A code that cuts the interval may find states of its box."
            found.append(Diagnosis("past_the_last", self._shown(self.surplus), message))
        return found

    def count_faults(self) -> list[Diagnosis]:
        values = [e.value.as_float if isinstance(e.value, Numeral) else math.nan for e in self.entries]
        values = [value if math.isfinite(value) else math.nan for value in values]
        found = []
        negated = [-value for value in values]
        spectrum = self._spectrum(values)
        if self._fit(negated, self._spectrum(negated)) > max(self._fit(values, spectrum), len(values) / 2):
            values, spectrum = negated, self._spectrum(negated)
            message = "The values have the opposite sign: mpsl solves -(p y')' + q y = lambda w y."
            found.append(Diagnosis("sign", (), message))
        if not any(map(math.isnan, values)) and not self._in_place(values, spectrum):
            for order, word in ((values[::-1], "in descending order"), (sorted(values), "out of order")):
                if self._in_place(order, spectrum):
                    return [*found, Diagnosis("order", (), f"The values are {word}; sort them ascending.")]
        events = estimated_events(self.indices, self._matches(values, spectrum))
        return found + [self._describe(event, alone=len(events) == 1) for event in events[:_MOST_LISTED]]

    def _spectrum(self, values: Sequence[float]) -> dict[int, float]:
        """Return eigenvalues around each index, and beyond the last as far as the values reach."""
        near = {k + offset for k in self.indices for offset in range(-REACH, REACH + 1)}
        self.reference.prove(k for k in near if 1 <= k <= MAX_INDEX)
        # A code that finds only the even eigenfunctions gets twice as far as its count.
        top, limit = min(max(near), MAX_INDEX), min(max(near) + 2 * len(values) + 10, MAX_INDEX)
        highest = sorted(value for value in values if not math.isnan(value))[-2:]
        while (
            highest
            and top < limit
            and self.reference.may_have(top)
            and float(self.reference.balls.get(max(top - REACH, 1), -math.inf)) < highest[0]
        ):
            beyond = range(top + 1, min(top + len(values) // 4 + REACH, limit) + 1)
            self.reference.prove(beyond)
            top = beyond[-1]
        return {k: float(ball) for k, ball in self.reference.balls.items()}

    def _matches(self, values: Sequence[float], spectrum: dict[int, float]) -> list[Match | None]:
        found = iter(estimated_matches([v for v in values if not math.isnan(v)], spectrum, self.rtol))
        return [None if math.isnan(value) else next(found) for value in values]

    def _fit(self, values: Sequence[float], spectrum: dict[int, float]) -> int:
        """Count the values that are some eigenvalue, or close to the one of their index."""
        share = SHARP if len(values) > 2 else VERY_SHARP
        return sum(
            match is not None
            and (match.within(share) or abs(value - spectrum.get(k, math.nan)) <= 0.1 * abs(value))
            for k, value, match in zip(self.indices, values, self._matches(values, spectrum), strict=True)
        )

    def _in_place(self, values: Sequence[float], spectrum: dict[int, float]) -> bool:
        pairs = zip(self.indices, self._matches(values, spectrum), strict=True)
        return all(match and match.within(SHARP) and k in match.indices for k, match in pairs)

    def _describe(self, event: Event, alone: bool) -> Diagnosis:
        (k,), indices = self._shown([self.entries[event.row].k]), self._shown(event.indices)
        value = f"value given for k = {k}"
        if event.kind == "spurious":
            return Diagnosis(
                "spurious",
                (k,),
                f"The {value} is spurious: it is no eigenvalue, and displaces those after it.",
            )
        named = f"the eigenvalue k = {indices[0]}"
        if len(indices) > 1:
            share = f"{event.count} of " if event.count < len(indices) else ""
            named = f"{share}the eigenvalues k = {indices[0]} to {indices[-1]}"
        if event.kind == "repeated":
            return Diagnosis("repeated", (k,), f"The {value} is repeated: it is {named} again.")
        moves_all = alone and event.row == 0 and self.column.has_indices and not self.from_zero
        fits_other_base = moves_all and event.count == (1 if self.base else -1)
        if event.kind == "missed":
            message = f"Missed {named}; from the {value} on, the numbering is off by {event.count}."
            if fits_other_base:
                message += " Or the indices start from 0 and the first row is left out: give --index-base 0."
            return Diagnosis("missed", indices, message)
        if fits_other_base:
            return self._other_base()
        kind, cause = ("missed", "missed") if event.count > 0 else ("spurious", "spurious or repeated")
        return Diagnosis(kind, (k,), f"The {value} is {named}: {abs(event.count)} below it {cause}.")

    def _other_base(self) -> Diagnosis:
        other = 1 - self.base
        message = f"The indices start from {other}, not from {self.base}: give --index-base {other}."
        return Diagnosis("index_base", (), message)

    def understated(self, faults: list[tuple[Entry, Verdict]]) -> list[Diagnosis]:
        if not faults:
            return []
        entry, verdict = min(faults, key=lambda pair: (pair[0].claimed_error or 0) / pair[1].error)
        indices = [entry.k for entry, _ in faults]
        claimed, true = map(two_digits_up, (entry.claimed_error or Fraction(0), verdict.error))
        message = (
            f"The claimed errors understate the true ones at k = {self._listed(indices)}. "
            f"At k = {self._listed([entry.k])} the claim is {claimed} and the error {true}."
        )
        return [Diagnosis("understated_error", self._shown(indices), message)]

    def _shown(self, indices: Sequence[int]) -> tuple[int, ...]:
        return tuple(k - 1 + self.base for k in indices)

    def _listed(self, indices: Sequence[int]) -> str:
        more = f" and {len(indices) - _MOST_LISTED} more" if len(indices) > _MOST_LISTED else ""
        return ", ".join(map(str, self._shown(indices[:_MOST_LISTED]))) + more
