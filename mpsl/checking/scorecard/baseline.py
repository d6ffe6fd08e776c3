"""Comparing a card with an earlier one, so that a solver with known failures can be a gate in CI."""

import hashlib
import json
import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from mpsl.checking.rows import CheckedRow
from mpsl.checking.scorecard.report import FAULTS, Score, Scorecard, Status, some_of
from mpsl.checking.scorecard.stored import card_of, load_card, tolerance_value
from mpsl.errors import InputError
from mpsl.messages import about
from mpsl.output.files import PathLike
from mpsl.problem.problem import Problem

# To decline is better than to give wrong values, and those are better than a crash.
_RANKS: dict[Status, int] = {
    "passed": 3,
    "declined": 2,
    "empty": 2,
    "failed": 1,
    "error": 0,
    "timeout": 0,
    "undecided": 0,
}
_DIGITS_OF_NOISE = 1  # a value that fails anyway may lose this many


def fingerprint(problem: Problem) -> str:
    """Return a short text that tells apart problems of one name."""
    return hashlib.sha256(json.dumps(problem.to_dict(), sort_keys=True).encode()).hexdigest()[:16]


def comparable_baseline(source: Scorecard | dict[str, Any] | PathLike, planned: Scorecard) -> Scorecard:
    """Return the baseline, unless it was made under other terms than the card that is `planned`."""
    is_path = isinstance(source, os.PathLike) or (isinstance(source, str) and "\n" not in source)
    if not (is_path or isinstance(source, Scorecard | dict)):
        raise InputError(
            f"baseline must be a scorecard, its dict or the path of a stored one, not {source!r:.40}"
        )
    with about("baseline"):
        source = card_of(source) if isinstance(source, dict) else source
        baseline = source if isinstance(source, Scorecard) else load_card(source)
    if difference := _difference(baseline, planned):
        raise InputError(
            f"the baseline is not comparable: {difference}. Run with its settings, or save a new baseline"
        )
    return baseline


def compared(card: Scorecard, baseline: Scorecard, kinds: Sequence[str]) -> Scorecard:
    """Return the card with its regressions, and with notes on what else has changed."""
    earlier, present = _by_name(baseline), _by_name(card)
    regressions: list[tuple[str, str]] = []
    changes: dict[str, list[str]] = defaultdict(list)
    for score in card.scores:
        before = [old for old in earlier[score.problem] if _is_same_case(old, score)]
        reasons = [reason for old in before if (reason := _regression(old, score))]
        if not before and score.status in FAULTS:
            reasons.append(f"{score.status}, and the baseline does not have it")
        if reasons:
            regressions.append((score.problem, _with_code(score, reasons[0])))
        elif not before:
            changes["Not in the baseline"].append(score.label)
        elif score.status == "passed" and any(old.status != "passed" for old in before):
            changes["Passed, unlike in the baseline; save this card to keep that"].append(score.label)
        elif score.status == "declined" and any(old.status in FAULTS for old in before):
            changes["Declined, and at fault in the baseline"].append(score.label)
    for old in baseline.scores:
        if any(_is_same_case(old, score) for score in present[old.problem]):
            continue
        if old.kind not in kinds:
            changes["In the baseline, but not of the kinds asked for"].append(old.label)
        elif old.status == "passed":
            regressions.append((old.problem, _with_code(old, "passed in the baseline, now missing")))
        else:
            changes["Missing, and did not pass in the baseline"].append(old.label)
    notes = [f"{change}: {some_of(labels)}." for change, labels in changes.items()]
    return replace(card, regressions=tuple(dict.fromkeys(regressions)), notes=(*card.notes, *notes))


def _difference(baseline: Scorecard, planned: Scorecard) -> str | None:
    for name, theirs, ours in (("rtol", baseline.rtol, planned.rtol), ("atol", baseline.atol, planned.atol)):
        if tolerance_value(theirs) != tolerance_value(ours):
            return f"it has {name} {theirs:.40}, and this run {ours:.40}"
    asked = set(planned.k or ())
    # A card that does not record its indices shows only those that had a value.
    shown = set(baseline.k or (row.k for score in baseline.scores for row in score.rows))
    if (shown != asked) if baseline.k else not shown <= asked:
        return f"it has k = {some_of(sorted(shown))}, and this run k = {some_of(sorted(asked))}"
    earlier, present = _by_name(baseline), _by_name(planned)
    common = [name for name in present if name in earlier]
    for name in common:
        stored, given = ({score.fingerprint for score in scores[name]} for scores in (earlier, present))
        if stored - given - {None} and given - stored:
            return f"its {name!r:.60} is another problem than the one of that name in this run"
    return None if common else "it has none of this run's problems"


def _regression(old: Score, new: Score) -> str | None:
    """Say how the solver did worse, if it did."""
    if _RANKS[new.status] < _RANKS[old.status]:
        return f"{old.status} in the baseline, now {new.status}"
    if old.status != "failed" or new.status != "failed":
        return None
    rows = {row.k: row for row in new.rows}
    for before in old.rows:
        now = rows.get(before.k, CheckedRow(before.k, ok=False))
        if reason := _row_regression(before, now):
            return f"k = {before.k} {reason}"
    unknown = rows.keys() - {row.k for row in old.rows}
    failing = [k for k in sorted(unknown) if not rows[k].ok]
    return f"k = {failing[0]} fails, and the baseline does not have it" if failing else None


def _row_regression(old: CheckedRow, new: CheckedRow) -> str | None:
    if new.ok or old.correct_digits is None:
        return None
    if old.ok:
        return "passed in the baseline, now fails"
    if new.correct_digits is None:
        return "had a value in the baseline, now none"
    if round(old.correct_digits - max(new.correct_digits, 0), 1) > _DIGITS_OF_NOISE:
        return f"had {old.correct_digits:.1f} correct digits in the baseline, now {new.correct_digits:.1f}"
    return None


def _by_name(card: Scorecard) -> dict[str, list[Score]]:
    scores = defaultdict(list)
    for score in card.scores:
        scores[score.problem].append(score)
    return scores


def _is_same_case(old: Score, new: Score) -> bool:
    """For scores of one name. One without a code stands for all codes, as after an error of the solver."""
    pairs = ((old.fingerprint, new.fingerprint), (old.code, new.code))
    return all(None in pair or pair[0] == pair[1] for pair in pairs)


def _with_code(score: Score, reason: str) -> str:
    return f"{score.code}: {reason}" if score.code else reason
