"""A scorecard as a gate in CI: baselines, kinds, and how it is shown."""

import json
import math
import os
import pickle

import pytest

import mpsl
from mpsl import InputError, Problem
from mpsl.checking.scorecard.kinds import problem_kind
from tests.commands import run

# The eigenvalues are k², k² + 1 and 2k − 1.
PROBLEMS = {"string": Problem(interval="0,pi"), "lifted": Problem(q=1, interval="0,pi"), "well": "harmonic"}


def decline(values):
    raise NotImplementedError("not today")


BEHAVIOURS = {
    "right": lambda values: values,
    "right enough": lambda values: [v * (1 + 1e-9) for v in values],
    "declines": decline,
    "raises": lambda values: 1 / 0,
    "second has 5 digits": lambda values: [values[0], values[1] * (1 + 1e-5)],
    "second has 4.5 digits": lambda values: [values[0], values[1] * (1 + 3e-5)],
    "second has 2 digits": lambda values: [values[0], values[1] * 1.01],
    "second is NaN": lambda values: [values[0], math.nan],
    "first has 5 digits": lambda values: [values[0] * (1 + 1e-5), values[1]],
    "two codes": lambda values: {"A": values, "B": values},
    "B fails": lambda values: {"A": values, "B": [v * 1.01 for v in values]},
    "A fails": lambda values: {"A": [v * 1.01 for v in values], "B": values},
}


def card_of(behaviour="right", problems=PROBLEMS, **options):
    """Score a solver that has this behaviour on the lifted string, and is right elsewhere."""

    def solver(problem, k):
        values = [2.0 * i - 1 if math.isinf(problem.b) else i * i + problem.q(0) for i in k]
        return BEHAVIOURS[behaviour if problem.q(0) else "right"](values)

    return mpsl.scorecard(solver, problems, **{"k": [1, 2], "rtol": 1e-8} | options)


def only(*names):
    return {name: PROBLEMS[name] for name in names}


@pytest.fixture
def stored(tmp_path):
    card_of("second has 5 digits").save(tmp_path / "card.json")
    return tmp_path / "card.json"


def test_the_dict_of_a_card_is_a_baseline(stored):
    baseline = json.loads(stored.read_text())
    assert card_of("second has 5 digits", baseline=baseline)
    assert not card_of("second has 2 digits", baseline=baseline)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("before", "now", "reason"),
    [
        ("right", "right enough", None),
        ("right", "declines", "passed in the baseline, now declined"),
        ("right", "second has 5 digits", "now failed"),
        ("right", "raises", "now error"),
        ("declines", "declines", None),
        ("declines", "second has 5 digits", "declined in the baseline, now failed"),
        ("raises", "raises", None),
        ("raises", "second has 2 digits", None),
        ("second has 5 digits", "right", None),
        ("second has 5 digits", "declines", None),
        ("second has 5 digits", "second has 4.5 digits", None),
        (
            "second has 5 digits",
            "second has 2 digits",
            "k = 2 had 5.0 correct digits in the baseline, now 2.0",
        ),
        ("second has 5 digits", "second is NaN", "k = 2 had a value"),
        ("second has 5 digits", "first has 5 digits", "k = 1 passed in the baseline, now fails"),
        ("second has 5 digits", "raises", "failed in the baseline, now error"),
        ("second is NaN", "second is NaN", None),
        ("B fails", "B fails", None),
        ("B fails", "A fails", "A: passed in the baseline, now failed"),
        ("two codes", "declines", "now declined"),
    ],
)
def test_what_counts_as_worse(tmp_path, before, now, reason):
    earlier = card_of(before, only("lifted"))
    earlier.save(tmp_path / "card.json")
    card = card_of(now, only("lifted"), baseline=tmp_path / "card.json")
    assert card_of(now, only("lifted"), baseline=earlier).regressions == card.regressions
    assert bool(card) == json.loads(card.render("json"))["ok"] == (reason is None)
    if reason:
        [(problem, found)] = card.regressions
        assert problem == "lifted" and reason in found and found in card.render()


@pytest.mark.slow
def test_a_known_failure_passes_only_with_its_baseline(stored):
    assert not card_of("second has 5 digits")
    card = card_of("second has 5 digits", baseline=str(stored))
    assert card and pickle.loads(pickle.dumps(card)) and "Nothing is worse" in card.render()
    assert "save this card to keep that: lifted" in card_of("right", baseline=stored).render()


@pytest.mark.slow
def test_problems_that_went_missing(stored):
    card = card_of(problems=only("string", "lifted"), baseline=stored)
    assert not card and card.regressions == (("well", "passed in the baseline, now missing"),)
    card = card_of(problems=only("string", "well"), baseline=stored)
    assert card and "Missing, and did not pass in the baseline: lifted" in card.render()
    card = card_of(kinds="regular", baseline=stored)
    assert card and "not of the kinds asked for: well" in card.render()
    assert not card_of(problems=only("lifted", "well"), kinds="regular", baseline=stored)


def test_a_new_problem_has_no_excuse():
    earlier = card_of(problems=only("string"))
    assert "Not in the baseline: lifted, well" in card_of(baseline=earlier).render()
    assert card_of("declines", baseline=earlier) and not card_of("second is NaN", baseline=earlier)


def test_problems_of_one_name_are_told_apart(tmp_path):
    (tmp_path / "string.toml").write_text('interval = "0,pi"')
    string = Problem.load(tmp_path / "string.toml")
    both = [string, string.replace(q=1)]
    earlier = card_of("raises", both)
    assert [score.problem for score in earlier.scores] == ["string", "string"]
    assert card_of("raises", both[::-1], baseline=earlier) and not card_of(
        "raises", both[1:], baseline=earlier
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "difference"),
    [
        ({"rtol": 1e-4}, "it has rtol 1e-8, and this run 0.0001"),
        ({"atol": 1}, "it has atol 0, and this run 1"),
        ({"k": 1}, "it has k = 1, 2, and this run k = 1"),
        ({"k": "1-3"}, "this run k = 1, 2, 3"),
        ({"problems": {"lifted": PROBLEMS["string"]}}, "'lifted' is another problem"),
        ({"problems": "klotter"}, "none of this run's problems"),
    ],
)
def test_a_baseline_that_is_not_comparable_is_refused_before_the_run(stored, options, difference):
    settings = {"problems": PROBLEMS, "k": [1, 2], "rtol": "0.000000010"} | options
    with pytest.raises(InputError, match=f"not comparable: .*{difference}"):
        mpsl.scorecard(lambda *_: pytest.fail("it ran"), baseline=stored, **settings)


@pytest.mark.slow
def test_the_json_of_an_earlier_release_serves_as_a_baseline(stored):
    document = json.loads(stored.read_text())
    del document["k"]
    for score in document["scores"]:
        del score["fingerprint"]
    stored.write_text(json.dumps(document), encoding="utf-16")  # as PowerShell redirects it
    assert card_of("second has 5 digits", baseline=stored) and not card_of("second is NaN", baseline=stored)
    with pytest.raises(InputError, match="it has k = 1, 2"):
        card_of(k=1, baseline=stored)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"notes"', "<<<<<<<", "JSON is not valid"),
        ('"scores"', '"columns"', '"scores" is missing'),
        ('"format": 1', '"format": 2', "format 2"),
        ('"passed"', '"fine"', "no status is called 'fine'"),
        ('"ok": true', '"ok": "no"', '"ok" is missing or malformed'),
        ('"atol": "0"', '"atol": "nan"', "no tolerance"),
        ('"kind"', '"status": "error", "kind"', "stands twice"),
    ],
)
def test_a_damaged_baseline_is_refused(stored, old, new, cause):
    stored.write_text(stored.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"card.json is no stored scorecard: .*{cause}"):
        card_of(baseline=stored)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"baseline": "absent.json"}, r"no file absent.json.*save\(\)"),
        ({"baseline": os.curdir}, "is a directory"),
        ({"baseline": False}, "must be a scorecard, its dict or the path"),
        ({"baseline": '{\n"format": 1}'}, "must be a scorecard, its dict or the path"),
        ({"baseline": {"format": 1}}, '"scores" is missing'),
        ({"kinds": ["weakly-regular"]}, "did you mean weakly regular"),
        ({"kinds": 3}, "no kind is called 3"),
        ({"kinds": []}, "kinds is empty"),
        ({"kinds": ["deltas"]}, "none of the problems is of the kind deltas"),
        *(({"timeout": bad}, "seconds above 0") for bad in (0, -1, math.nan, "10", True)),
    ],
)
def test_bad_arguments(options, cause):
    with pytest.raises(InputError, match=cause):
        card_of(**options)


@pytest.mark.slow
def test_the_listed_kinds_are_those_of_the_analysis():
    listed = json.loads(run("problems", "--format", "json").out)["problems"]
    assert {e["name"]: e["kind"] for e in listed} == {n: problem_kind(p) for n, p in mpsl.problems().items()}
    assert next(line for line in run("problems").out.splitlines() if "Klotter" in line).endswith("  regular")


def test_kinds_choose_from_the_catalogue():
    card = mpsl.scorecard(lambda _, k: decline(k), kinds=["weights", "coupled"], k=1)
    assert [score.problem for score in card.scores] == [
        "transmon",
        "mathieu-periodic",
        "pryce-54",
        "pryce-55",
    ]


@pytest.mark.slow
def test_declined_problems_take_one_line(tmp_path):
    declined = {f"copy-{i}": PROBLEMS["lifted"] for i in range(9)}
    for problems in (declined | only("string"), declined):
        card = card_of("declines", problems)
        for text in (card.render(), card.render("latex")):
            [line] = [line for line in text.splitlines() if "copy-" in line]
            assert "9 declined: copy-0, " in line and line.endswith("and 3 more (not today).")
        assert card.render("csv").count("declined") == card.render("json").count("declined") == 9
    card.plot(tmp_path / "card.png")
    assert (tmp_path / "card.png").stat().st_size > 1000
