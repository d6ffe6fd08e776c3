"""Every text is read as its author meant it, or refused."""

import json
from collections import Counter

import as_meant
import pytest

import mpsl
from tests.commands import run
from tests.reference import DATA, assert_rounds_to

pytestmark = pytest.mark.slow

CASES = json.loads((DATA / "as_meant" / "cases.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: " ".join(case["arguments"])[:50])
def test_a_case_gives_the_meant_value_or_is_refused(case, monkeypatch):
    monkeypatch.chdir(DATA / "as_meant")
    status, out, err = run("solve", *case["arguments"], "-k", case["k"], "--digits", 20, "--format", "json")
    assert status in case["exit"], err
    if not status:
        ball = json.loads(out)["eigenvalues"][0]["lambda"]
        assert_rounds_to(mpsl.Ball(ball["mid"], ball["rad"]), case["lambda"])


def test_random_problems_in_every_style_are_never_misread():
    outcomes = [as_meant.attempt(seed) for seed in range(400)]
    assert [outcome for outcome in outcomes if outcome.verdict == "misread"] == []
    read = Counter(outcome.style for outcome in outcomes if outcome.verdict == "read")
    drawn = Counter(outcome.style for outcome in outcomes)
    assert all(read[style] > 0.95 * drawn[style] for style in ("python", "matlab"))
    assert all(read[style] > 0.25 * drawn[style] for style in as_meant.STYLES)


def test_the_campaign_sees_a_misreading(monkeypatch):
    """With every refusal of a second reading switched off, it must find each kind of mistake."""
    monkeypatch.setattr("mpsl.notation.names.Names.keeps_old_reading", lambda *_: True)
    outcomes = [as_meant.attempt(seed) for seed in range(200)]
    found = {
        name for outcome in outcomes if outcome.verdict == "misread" for name in outcome.detail.split(", ")
    }
    assert found >= {"q", "a condition", "a value"}
