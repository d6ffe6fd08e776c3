"""Each kind of fault is named, and mere inaccuracy is not mistaken for one."""

import math
import random

import pytest

from mpsl import Problem, check, solve
from mpsl.checking.alignment import estimated_events, estimated_matches

pytestmark = pytest.mark.slow

SQUARES = Problem(interval=(0, "pi"))  # λ_k = k²
TRIPLES = Problem(q="-40*cos(2*x)+400*sin(2*x)^2", interval=("-pi/2", "pi/2"))  # Coffey-Evans: k = 3-5, 7-9


def causes(values, problem=SQUARES, **options):
    (column,) = check(problem, values, **options).columns
    return [(found.kind, *found.k) for found in column.diagnoses]


@pytest.mark.parametrize("error", [0, 1e-7, 1e-4])
@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([4, 9, 16, 25], [("missed", 1)]),
        ([1, 4, 16, 25, 36], [("missed", 3)]),
        ([1, 4, 9, 25], [("missed", 4)]),
        ([1, 4, 25, 36], [("missed", 3, 4)]),
        ([1, 9, 25, 49, 81], [("missed", k) for k in (2, 4, 6, 8)]),
        ([1, 4, 4, 9, 16], [("repeated", 3)]),
        ([1, 4, 9, 9], [("repeated", 4)]),
        ([1, 4, 4, 16, 25], [("repeated", 3), ("missed", 3)]),
        ([1, 4, 6.5, 9, 16], [("spurious", 3)]),
        ([1, 4, 4.2, 9, 16], [("spurious", 3)]),
        ([1, 1.3, 4, 9, 16], [("spurious", 2)]),
        ([-1e9, 1, 4, 9], [("spurious", 1)]),
        ([1, 4, 1e12, 9, 16], [("spurious", 3)]),
        ([1, math.nan, 9, 25, 36], [("missed", 4)]),
        ([-1, -4, -9], [("sign",)]),
        ([-9, -4, -1], [("sign",), ("order",)]),
        ([-1, -4, -16, -25], [("sign",), ("missed", 3)]),
        ([1, 9, 4, 16], [("order",)]),
        ([1, 4, 11, 16, 25], []),
        ([1, 49, 9, 16, 25], []),
    ],
)
def test_faults_in_a_list(values, expected, error):
    assert causes([value * (1 + error) for value in values]) == expected


def test_indices():
    assert causes({0: 1, 1: 4, 2: 9}) == [("index_base",)]
    assert causes({4: 25.001, 9: 100.001, 19: 400.001}) == [("index_base",)]
    assert causes({1: 1, 2: 4, 3: 9}, index_base=0) == [("index_base",)]
    assert causes({0: 1, 1: 4, 2: 16, 3: 25}) == [("index_base",), ("missed", 3)]
    assert causes({0: 1, 1: 4, 2: 16, 3: 25}, index_base=0) == [("missed", 2)]
    assert causes({5: 25, 10: 121, 20: 441}) == [("missed", 10)]
    assert causes([(1, 1), (2, 4), (2, 4), (3, 9)]) == [("duplicate_index", 2)]
    assert check(SQUARES, {0: 1, 1: 4, 2: 9}, index_base=0).ok


def test_claimed_errors():
    values = ["1.000001", "4.000001", "9.000001"]
    assert causes({"E": values, "error": ["2e-6", "9e-7", "1e-6"]}) == [("understated_error", 2)]
    assert check(SQUARES, {"E": values, "error": [2e-6] * 3}, rtol=1e-5).ok
    assert not check(SQUARES, {"E": values, "error": [2e-9] * 3}, rtol=1e-5).ok


@pytest.fixture(scope="module")
def triples():
    return [float(ball) for ball in solve(TRIPLES, "1-11", 20).values()]


def test_a_cluster_that_the_code_does_not_resolve_is_no_fault_of_counting(triples):
    assert causes([round(value, 2) for value in triples], TRIPLES) == []
    mean = sum(triples[2:5]) / 3
    assert causes([*triples[:2], mean, mean, mean, *triples[5:]], TRIPLES) == []


def test_a_missed_member_of_a_cluster(triples):
    without = triples[:3] + triples[4:]
    assert causes(without, TRIPLES) == [("missed", 4)]
    assert causes([round(value, 2) for value in without], TRIPLES) == [("missed", 3, 4, 5)]


def test_a_repeated_member_of_a_cluster(triples):
    assert causes([*triples[:3], triples[2], *triples[4:]], TRIPLES) == [("repeated", 4), ("missed", 4)]
    assert causes([round(value, 2) for value in triples[:3] + triples[2:]], TRIPLES) == [("repeated", 6)]


def events(values, spectrum):
    return estimated_events(
        range(1, len(values) + 1), estimated_matches(values, dict(enumerate(spectrum, 1)), 1e-10)
    )


@pytest.mark.parametrize("n", [*range(3, 40), 100, 300, 1000])
def test_the_drift_of_a_mesh_method_is_no_fault_of_counting(n):
    h, spectrum = math.pi / (n + 1), [k * k for k in range(1, 3 * n + 10)]
    differences = [(2 - 2 * math.cos(k * h)) / h**2 for k in range(1, n + 1)]
    elements = [3 * value / (2 + math.cos(k * h)) for k, value in enumerate(differences, 1)]
    assert events(differences, spectrum) == events(elements, spectrum) == []


def test_noise_is_no_fault_of_counting(triples):
    generator = random.Random(2)
    for _ in range(2000):
        size = 10 ** generator.uniform(-9, 0.3)
        assert events([value + generator.gauss(0, size) for value in triples[:9]], triples) == []
