"""`verify --by galerkin` on tables written for -y'' = λ y on (0, π), where λ_k = k²."""

import json

import pytest

import mpsl
from mpsl.tables import verify as verify_module
from tests.commands import run
from tests.reference import TRUE_EIGENVALUES

pytestmark = pytest.mark.slow


def row(k, mid=None, rad="1e-12", **marks):
    return {"k": k, "lambda": {"mid": str(k * k if mid is None else mid), "rad": rad}} | marks


@pytest.fixture
def verified(tmp_path, monkeypatch):
    monkeypatch.delattr(verify_module, "solve")

    def verify_rows(*rows, **claims):
        document = {"format": 1, "problem": {"interval": "0,pi"}, "eigenvalues": rows} | claims
        (tmp_path / "table.json").write_text(json.dumps(document))
        status, out, _ = run("verify", tmp_path / "table.json", "--by", "galerkin", "--format", "json")
        [table] = json.loads(out)["tables"]
        return status, [(finding["k"], finding["verdict"]) for finding in table["findings"]]

    return verify_rows


def test_right_and_wrong_rows(verified):
    assert verified(row(1), row(3)) == (0, [])
    assert verified(row(0, 1), row(1, 4), index_base=0) == (0, [])
    assert verified(row(1), row(2, "4.00000000001"), row(3, 16)) == (1, [(2, "wrong"), (3, "wrong")])


def test_a_singular_potential(verified):
    entry = next(entry for entry in TRUE_EIGENVALUES if entry["name"] == "paper-intro")
    assert verified(row(5, entry["values"]["5"]), problem=entry["problem"]) == (0, [])


def test_a_window_must_be_complete(verified):
    assert verified(row(2), row(3), between=["3", "10"]) == (0, [])
    assert verified(between=["26", "35"]) == (0, [])
    assert verified(row(4), between=["3", "26"]) == (1, [(2, "wrong"), (3, "wrong"), (5, "wrong")])
    assert verified(row(1), row(2), between=["-inf", "3"]) == (1, [(2, "wrong")])
    assert verified(row(2, at_edge="lower"), row(3), between=["4", "10"]) == (0, [])
    assert verified(row(2), row(3), between=["4", "10"]) == (3, [(2, "undecided")])


def test_a_mark_holds_where_the_digits_of_its_table_do_not_reach(verified):
    rows = row(2, at_edge="lower"), row(3)
    assert verified(*rows, between=["4+1e-33", "10"], digits=10) == (0, [])
    assert verified(*rows, between=["4+1e-25", "10"], digits=10) == (1, [(2, "wrong")])


def test_a_window_beside_a_huge_constant(verified):
    claims = {"problem": {"q": "1e30", "interval": "0,pi"}, "between": ["1e30+3", "1e30+10"], "digits": 5}
    rows = [row(k, 10**30, rad="100") for k in (2, 3)]
    assert verified(*rows, **claims) == (0, [])
    assert verified(rows[0], **claims) == (1, [(3, "wrong")])


def test_a_far_window_is_not_searched_to_the_limits(verified):
    assert verified(row(1), between=["0", "1e9"]) == (1, [(2, "wrong"), (3, "wrong")])
    assert verified(row(1), between=["1e9", "2e9"]) == (1, [(1, "wrong")])
    assert verified(between=["1e9", "1e9+1"]) == (3, [(None, "undecided")])
    assert verified(between=["399", "440"]) == (1, [(20, "wrong")])


def test_a_size_beyond_the_limits_is_undecided(verified):
    assert verified(row(10**6)) == (3, [(None, "undecided")])


def test_tables_outside_the_class_are_named():
    verification = mpsl.verify(["hydrogen", "bessel"], by="galerkin")
    assert not verification and [table.name for table in verification.tables] == ["hydrogen", "bessel"]
    assert "outside the paper's class" in verification.tables[0].findings[0].reason


def test_an_unknown_method():
    with pytest.raises(mpsl.InputError, match="shooting or galerkin"):
        mpsl.verify("klotter", by="faith")
