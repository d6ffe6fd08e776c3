"""`verify` on tables written by hand for -y'' + q y = λ y on (0, π), where λ_k = k² + q."""

import json
import subprocess
from decimal import Decimal

import pytest

import mpsl
from mpsl.arithmetic.ball import EXACT
from tests.commands import finish, run, start


def row(k, offset="0", rad="1e-25", value=None):
    mid = EXACT.add(k * k if value is None else value, Decimal(offset))
    return {"k": k, "lambda": {"mid": str(mid), "rad": rad}}


@pytest.fixture
def verified(tmp_path):
    def verify_rows(*rows, q="0", **claims):
        document = {"format": 1, "problem": {"q": q, "interval": "0,pi"}, "eigenvalues": rows} | claims
        (tmp_path / "table.json").write_text(json.dumps(document))
        status, out, _ = run("verify", tmp_path / "table.json", "--format", "json")
        [table] = json.loads(out)["tables"]
        return status, [(finding["k"], finding["verdict"]) for finding in table["findings"]]

    return verify_rows


def test_true_balls_of_any_width_are_proved(verified):
    assert verified(row(1, "0.3", "0.5"), row(2), row(7, "-9e-121", "1e-120")) == (0, [])
    assert verified(row(1, value=0, rad="1e-150"), row(2, value=3), q="-1") == (0, [])


def test_a_changed_digit_names_its_row(verified):
    assert verified(row(1), row(2, "1e-24"), row(3)) == (1, [(2, "wrong")])


def test_a_radius_that_is_too_small_is_wrong(verified):
    assert verified(row(1, "3e-26", "1e-9999"), row(2, "3e-26", "0")) == (1, [(1, "wrong"), (2, "wrong")])


@pytest.mark.parametrize("sign", ["+", "-"])
def test_overlap_decides_nothing(verified, sign):
    # The two balls differ only 35 places past their radius.
    assert verified(row(2, f"{sign}0.{'9' * 35}e-25")) == (0, [])
    assert verified(row(2, f"{sign}1.{'0' * 34}1e-25")) == (1, [(2, "wrong")])


def test_an_eigenvalue_on_the_very_edge_is_undecided(verified):
    assert verified(row(1), row(2, "1e-25")) == (3, [(2, "undecided")])
    assert verified(row(1, "1"), row(2, "1e-25")) == (1, [(1, "wrong"), (2, "undecided")])


def test_shifted_indices_are_wrong(verified):
    assert verified(row(2, value=1), row(3, value=4)) == (1, [(2, "wrong"), (3, "wrong")])
    from_zero = row(0, value=1), row(1, value=4)
    assert verified(*from_zero) == (1, [(0, "wrong"), (1, "wrong")])
    assert verified(*from_zero, index_base=0) == (0, [])
    assert verified(row(2), row(2)) == (1, [(2, "wrong")])


def test_an_edited_problem_is_wrong(verified):
    assert verified(row(1), q="x/10^24") == (1, [(1, "wrong")])


def test_the_claimed_digits_are_checked(verified):
    assert verified(row(1, rad="2e-20"), row(2, rad="2e-20"), digits=20) == (1, [(1, "wrong")])


@pytest.mark.slow
def test_a_window_must_be_complete_and_no_more(verified):
    assert verified(row(2), row(3), between=["2", "10"]) == (0, [])
    assert verified(between=["5", "8"]) == (0, [])
    assert verified(row(3), row(4), between=["2", "10"]) == (1, [(2, "wrong"), (4, "wrong")])
    assert verified(row(2), row(3) | {"at_edge": "upper"}, between=["2", "9"]) == (0, [])
    assert verified(row(2), between=["2", "9"]) == (3, [(3, "undecided")])


def test_a_failed_proof_is_undecided_and_never_a_pass(verified, monkeypatch):
    def give_up(*arguments, **settings):
        raise mpsl.CertificationError("no proof")

    monkeypatch.setattr("mpsl.tables.verify.solve", give_up)
    assert verified(row(1)) == (3, [(None, "undecided")])


@pytest.mark.slow
def test_the_text_names_table_row_and_cause(tmp_path):
    mpsl.write_tables({"good": "klotter", "shifted": "klotter"}, tmp_path, "1-3", 10)
    path = tmp_path / "shifted.json"
    path.write_text(path.read_text().replace('"index_base": 1', '"index_base": 0'))
    status, out, _ = run("verify", tmp_path)
    assert status == 1
    assert any(
        "shifted.json" in line and "k = 2" in line and "eigenvalue 1 instead" in line
        for line in out.split("\n")
    )
    assert "Tables proved: 1 of 2." in out


@pytest.mark.slow
def test_a_spectrum_a_shipped_name_and_piped_json_verify():
    spectrum = mpsl.solve("paper-intro", [1, 5], 20)
    verification = mpsl.verify([spectrum, "paine-1"])
    assert verification and [table.rows for table in verification.tables] == [2, 50]
    process = start("verify", "-", stdin=subprocess.PIPE)
    process.stdin.write(spectrum.render("json"))
    status, out, _ = finish(process)
    assert status == 0 and "standard input  all 2  proved" in out


def test_nothing_to_verify_is_an_error(tmp_path):
    for nothing in ([], tmp_path, tmp_path / "absent.json", 5):
        with pytest.raises(mpsl.InputError):
            mpsl.verify(nothing)


def test_a_derivative_is_proved_again(tmp_path):
    document = mpsl.solve(mpsl.Problem(q="a*x^2", set="a=2"), 1, 8, derivative="a").to_dict()
    (path := tmp_path / "slope.json").write_text(json.dumps(document))
    assert mpsl.verify(path)
    document["eigenvalues"][0]["derivatives"]["a"]["mid"] = "0.13"
    path.write_text(json.dumps(document))
    assert [finding.verdict for finding in mpsl.verify(path).findings] == ["wrong"]
