"""Tables and verdicts for problems with fewer eigenvalues than were asked for."""

import json
import pickle

import pytest

import mpsl
from tests.commands import run
from tests.reference import assert_encloses

pytestmark = pytest.mark.slow

RESONANT = mpsl.Problem(q="-2/cosh(x)^2", interval="-inf,inf")


def test_a_short_table_is_written_kept_and_verified(tmp_path):
    for status in ("written", "kept"):
        report = mpsl.write_tables(["morse", "pryce-48"], tmp_path, "1-5", 10)
        assert [outcome.status for outcome in report.outcomes] == [status] * 2
    morse, empty = map(mpsl.load_table, report.paths)
    assert (list(morse), morse.continuum.count, len(empty)) == ([1, 2, 3], 3, 0)
    assert pickle.loads(pickle.dumps(morse)).continuum == morse.continuum
    assert mpsl.verify(tmp_path)


@pytest.fixture(scope="module")
def documents():
    return {"morse": mpsl.solve("morse", "1-5", 8), "resonant": mpsl.solve(RESONANT, "1-2", 8)}


@pytest.mark.parametrize(
    ("name", "change", "reason"),
    [
        ("morse", {"count": 4}, "is 3, not 4"),
        ("morse", {"count": 2}, "past the table's own count"),
        ("morse", {"count": "infinite"}, "is 3, not infinite"),
        ("morse", {"from": {"mid": "1e-30", "rad": "0"}}, "outside its ball"),
        ("morse", {"from": {"mid": "0", "rad": "0.1"}}, "digits claimed"),
        ("morse", {"count": None, "complete_below": "-0.3", "count_below": 3}, "is 2, not 3"),
        ("morse", {"count": None, "complete_below": "1", "count_below": 3}, "not lie below"),
        ("resonant", {"count": 1}, "could not be proved"),
    ],
)
def test_a_false_claim_about_the_continuum_is_found(documents, name, change, reason, tmp_path):
    document = documents[name].to_dict()
    document["continuum"] |= change
    (tmp_path / "t.json").write_text(json.dumps(document))
    assert reason in " ".join(finding.reason for finding in mpsl.verify(tmp_path).findings)


def test_a_list_that_is_complete_only_so_far_verifies(documents):
    assert mpsl.verify(documents["resonant"])


def test_what_is_undecided_is_said_in_every_format():
    options = "--q", "-2/cosh(x)^2", "--interval", "-inf,inf", "--digits", "5"
    status, out, err = run("solve", *options, "-k", "2", "--format", "csv")
    assert (status, out.split()) == (0, ["k,lambda"]) and "cannot be excluded" in err
    assert run("solve", *options, "--between", "-1e-40,0").status == 3


def test_a_state_of_a_box_is_no_row(documents, tmp_path):
    document = documents["morse"].to_dict()
    document["eigenvalues"][2]["k"] = 4
    other = mpsl.solve("harmonic", 1, 5).to_dict() | {"continuum": document.pop("continuum")}
    for name, content in (("a", document), ("b", other)):
        (tmp_path / f"{name}.json").write_text(json.dumps(content))
    first, second = mpsl.verify(tmp_path).findings
    assert (first.k, first.verdict) == (4, "wrong") and "no continuous spectrum" in second.reason


def test_check_names_the_states_of_a_box(tmp_path):
    assert mpsl.check("morse", [-6.25, -2.25, -0.25])
    report = mpsl.check("morse", [-6.25, -2.25, -0.25, 0.01, 0.04])
    assert [row.ok for row in report.columns[0].rows] == [True, True, True, False, False]
    assert [(d.kind, d.k) for d in report.columns[0].diagnoses] == [("past_the_last", (4, 5))]
    for values in (
        "-6.25\n-0.25\n0.01\n0.04\n",
        "k,lambda\n7,0.5\n",
        "k,lambda\n0,-6.25\n1,-2.25\n2,-0.25\n3,0.1\n",
    ):
        (tmp_path / "v.csv").write_text(values)
        assert run("check", "morse", "--values", tmp_path / "v.csv").status == 1
    assert not mpsl.check("pryce-48", [2.3, 2.4]) and not mpsl.check(RESONANT, [-1, -1e-9])
    with pytest.raises(mpsl.CertificationError, match="too close to the continuum"):
        mpsl.check(RESONANT, [-1, -1e-40])


def test_a_singular_problem_stated_by_options_alone_needs_no_condition(tmp_path):
    assert run("table", "--p", "1-x^2", "-k", "2", "--out", tmp_path).status == 0
    assert_encloses(mpsl.load_table(next(tmp_path.glob("*.json")))[2], 2, 30)
