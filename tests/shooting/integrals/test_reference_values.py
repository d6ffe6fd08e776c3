"""Every reference value, at few digits and at many, and the identities that need no reference."""

import json
from fractions import Fraction

import campaign
import pytest

from mpsl import Ball
from tests.commands import run
from tests.reference import DATA, assert_promise, exact

CASES = json.loads((DATA / "integrals.json").read_text())

pytestmark = pytest.mark.slow


def balls_of(document):
    if "elements" in document:
        return {f"{row['j']},{row['k']}": Ball(**row["value"]) for row in document["elements"]}
    rows = document["eigenvalues"]
    return {
        str(row["k"]): Ball(**row.get("coefficient") or next(iter(row["derivatives"].values())))
        for row in rows
    }


@pytest.mark.parametrize("digits", [3, 22])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_reference_value(case, digits):
    done = run(*case["arguments"], "--digits", digits, "--format", "json")
    assert done.status == 0, done.err
    balls = balls_of(json.loads(done.out))
    for key, text in case["values"].items():
        ball, value = balls[key], exact(text)
        assert_promise(ball, digits)
        assert abs(exact(ball.mid) - value) <= exact(ball.rad) + abs(value) / 10**24
        assert not value or exact(ball.rad) < abs(value) * Fraction(1, 10**digits), "a tiny value lost digits"


@pytest.mark.parametrize(
    ("kind", "seeds"),
    [("orthonormality", [2, 3, 15]), ("virial", [2, 4]), ("derivatives", [2, 3, 15])],
)
def test_an_identity_holds_on_random_problems(kind, seeds):
    outcomes = [campaign.attempt(kind, seed) for seed in seeds]
    assert [outcome for outcome in outcomes if outcome.verdict != "proved"] == []
