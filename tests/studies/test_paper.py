"""`study paper` at small sizes. Set MPSL_FULL_TABLES=1 to recompute both tables in full as well."""

import csv
import json
import os
import pickle
from dataclasses import replace
from importlib.resources import files

import pytest

import mpsl
from mpsl import Ball
from mpsl.studies.paper import study as paper
from mpsl.studies.paper.claims import judge_claims
from mpsl.studies.paper.experiments import Scope
from mpsl.studies.paper.tables import TABLES, rounds_to, spoiled_parts, table_rows
from tests.reference import DATA, TRUE_EIGENVALUES, assert_rounds_to, exact

SMALL = Scope(
    table_sizes=(49,),
    correction_sizes=(50, 75),
    correction_N=100,
    correction_count=3,
    richardson_sizes=(39, 75),
    richardson_N=39,
    richardson_count=3,
    scan_sizes=(5, 21),
    scan_count=2,
)


def read(path):
    return list(csv.DictReader(line for line in path.read_text().splitlines() if not line.startswith("#")))


OUTSIDE = {(row["problem"], int(row["N"]), int(row["k"])): row for row in read(DATA / "paper_tables.csv")}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder, lines = tmp_path_factory.mktemp("paper") / "new", []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(paper, "Scope", lambda: SMALL)
        return mpsl.study_paper(folder, progress=lines.append, jobs=2), folder, lines


def assert_reproduced(rows):
    for row in rows:
        outside = OUTSIDE[row.problem, row.N, row.k]
        assert_rounds_to(row.delta, outside["delta"])
        if outside["order"]:
            assert_rounds_to(row.order, outside["order"])


@pytest.mark.slow
def test_first_row_of_every_block_is_reproduced(run):
    assert len(run[0].tables) == 24
    assert_reproduced(run[0].tables)
    assert not any(map(spoiled_parts, run[0].tables))


@pytest.mark.slow
def test_a_spoiled_entry_is_found():
    rows = table_rows("paper-q1-nd", (99, 199))
    assert [(row.N, row.k) for row in rows if not row.delta_agrees] == [(199, 5), (199, 10)]


@pytest.mark.skipif(not os.environ.get("MPSL_FULL_TABLES"), reason="takes a minute; set MPSL_FULL_TABLES=1")
def test_both_tables_are_reproduced_in_full():
    rows = [
        row for block in TABLES.values() for name in block for row in table_rows(name, Scope().table_sizes)
    ]
    assert (len(rows), sum(row.order is not None for row in rows)) == (96, 72)
    assert_reproduced(rows)
    assert sum(row.delta_agrees for row in rows) == 90
    assert sum(bool(row.order_agrees) for row in rows) == 68


@pytest.mark.slow
def test_packaged_figures_are_those_that_the_paper_prints(run):
    packaged = read(files("mpsl.studies.paper") / "printed_tables.csv")
    assert [(row["delta"], row["order"]) for row in packaged] == [
        (row["printed_delta"], row["printed_order"]) for row in OUTSIDE.values()
    ]
    codes = {int(row["k"]): row for row in read(DATA / "three_codes.csv")}
    assert [row.printed for row in run[0].opening] == [codes[row.k][row.code] for row in run[0].opening]


@pytest.mark.slow
def test_opening_table_holds_the_true_values(run):
    (truths,) = (entry["values"] for entry in TRUE_EIGENVALUES if entry["name"] == "paper-intro")
    for row in run[0].opening:
        assert abs(exact(row.true.mid) - exact(truths[str(row.k)])) <= exact(row.true.rad) < 1e-17
    assert [row.correct_digits for row in run[0].opening if row.k == 5] == [3.5, 5.3, 3.3]


def test_a_printed_value_agrees_only_if_the_whole_ball_rounds_to_it():
    assert rounds_to(Ball("1.70024e-10", "1e-16"), "1.7002e-10")
    assert not rounds_to(Ball("1.70026e-10", "1e-16"), "1.7002e-10")
    assert not rounds_to(Ball("1.70024e-10", "2e-15"), "1.7002e-10")


@pytest.mark.slow
def test_files_are_written_with_progress(run):
    study, folder, lines = run
    assert sorted(path.name for path in folder.iterdir()) == sorted(paper._FILE_NAMES)
    assert json.loads((folder / "report.json").read_text()) == study.to_dict()
    assert len(read(folder / "table-2.csv")) == 12
    assert {row["against"] for row in read(folder / "figure-3.csv")} == {"N", "k"}
    assert (folder / "figure-2.png").read_bytes().startswith(b"\x89PNG")
    assert (lines[0][:6], lines[-1][:7]) == ("[1/15]", "[15/15]")
    assert pickle.loads(pickle.dumps(study)) == study


@pytest.mark.slow
def test_claims_are_judged_on_the_errors(run):
    study = run[0]
    claims = {claim.name: claim for claim in study.claims}
    for name in ("two-digits-gained", "better-than-doubling", "mu-order-near-7", "orders-match-theorem"):
        assert (claims[name].verdict, claims[name].exceptions) == ("holds", ())
    assert "paper-q3-a, N = 5, k = 1" in claims["richardson-helps-from-4k+1"].exceptions


@pytest.mark.slow
def test_claims_fail_without_the_correction(run):
    def uncorrected(rows):
        return tuple(replace(row, mu_error=row.lambda_error) for row in rows)

    study = run[0]
    experiments = [
        replace(each, by_size=uncorrected(each.by_size), by_index=uncorrected(each.by_index))
        for each in study._experiments
    ]
    failed = {
        claim.name
        for claim in judge_claims(study.opening, study.tables, experiments)
        if claim.verdict == "fails"
    }
    assert failed >= {
        "two-digits-gained",
        "better-than-doubling",
        "mu-order-near-7",
        "mu-order-near-5",
        "correction-beats-richardson",
    }
