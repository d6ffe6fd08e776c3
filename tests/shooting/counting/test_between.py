from fractions import Fraction

import pytest

import mpsl
from tests.reference import assert_encloses

SQUARES = mpsl.Problem(interval="0,pi")


@pytest.mark.parametrize(
    ("between", "indices", "at_edge"),
    [
        ("2,26", [2, 3, 4, 5], {}),
        ((-1e12, 5), [1, 2], {}),
        ("5,8", [], {}),
        ("-10^20,-10^19", [], {}),
        ("4,25", [2, 3, 4, 5], {2: "lower", 5: "upper"}),
        ("9,9", [3], {3: "lower"}),
        ("4+10^-25,9-10^-25", [], {}),
        ("4-10^-25,9+10^-25", [2, 3], {}),
        ("250000.5,252004.5", [501, 502], {}),
    ],
)
def test_a_window_is_complete(between, indices, at_edge):
    spectrum = mpsl.solve(SQUARES, between=between, digits=15)
    assert list(spectrum) == indices and spectrum.at_edge == at_edge
    for k, ball in spectrum.items():
        assert_encloses(ball, k * k, 15)


@pytest.mark.slow
def test_an_edge_may_split_a_cluster():
    problem = mpsl.Problem.load("coffey-evans", set={"beta": 30})
    assert list(mpsl.solve(problem, between=("231.66492925", 300), digits=5)) == [4, 5]
    assert list(mpsl.solve(problem, between=(-1, "231.66492925"), digits=5)) == [1, 2, 3]


def test_an_eigenvalue_on_an_edge_is_reported_in_every_format():
    spectrum = mpsl.solve(mpsl.Problem(bc="neumann"), between=(0, Fraction(5, 2)), index_base=0)
    assert [row.get("at_edge") for row in spectrum.to_dict()["eigenvalues"]] == ["lower", None]
    assert list(spectrum) == [0, 1]
    assert all("lower" in spectrum.render(format) for format in ("text", "csv", "latex"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"between": "5,1"}, "lower edge first"),
        ({"between": "1,2,3"}, "two numbers"),
        ({"between": "0,1e30"}, "limit"),
        ({"between": "0,5", "k": 1}, "not both"),
    ],
)
def test_bad_windows_are_refused(arguments, message):
    with pytest.raises(mpsl.InputError, match=message):
        mpsl.solve(SQUARES, **arguments)
