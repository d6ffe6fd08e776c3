"""Numbers side by side in one integer, and the recurrence that runs on them."""

import random

import pytest
from flint import arb, fmpq, fmpq_poly, fmpz

import mpsl
from mpsl.arithmetic.precision import working_precision
from mpsl.shooting.series import packed
from mpsl.shooting.series.fixed_series import FixedSeries
from mpsl.shooting.series.slots import Slots
from mpsl.shooting.step import Step
from tests.reference import assert_encloses


@pytest.mark.parametrize("seed", range(30))
def test_slots_act_on_each_number_alone(seed):
    rng = random.Random(seed)
    bits, count = rng.randint(1, 200), rng.randint(1, 70)
    slots = Slots(2 * bits + 12, bits)
    numbers = [rng.choice([0, 1, -1]) * rng.getrandbits(rng.randint(1, 2 * bits + 3)) for _ in range(count)]
    joined = fmpz(sum(number << (slots.width * s) for s, number in enumerate(numbers)))
    assert slots.unpack(joined, count) == numbers and not any(numbers[slots.count(joined) :])
    assert slots.norm(joined) == sum(map(abs, numbers))
    assert slots.unpack(slots.rounded(joined), count) == [
        (2 * c + (1 << bits)) >> (bits + 1) for c in numbers
    ]


def random_series(rng, bits, size):
    """Return a series with a norm of at most `size`, and a polynomial at exactly its error from it."""
    count, signs = rng.randint(1, 4), rng.choice([[1], [-1], [1, -1]])
    largest = int(size * 2**bits) // count
    terms = [rng.choice(signs) * rng.randint(largest // 2, largest) for _ in range(count)]
    error = rng.choice([0, 0, 0, 2**20])
    return FixedSeries(terms, bits, arb((error, -bits))), (fmpq_poly(terms) + error) / 2**bits


def assert_bound_covers_residual(coefficients, noise, most_rows, monkeypatch):
    """The bound holds for the sum of the sizes of all coefficients, and so for complex |ε| <= 1."""
    (P, true_P), (V, true_V), (G, true_G) = coefficients
    bits = V.bits
    calls, values = [], packed._values
    monkeypatch.setattr(packed, "_values", lambda *given: calls.append(given) or values(*given))
    with working_precision(200):
        left, right, bound = packed.packed_end_values(P, V, G, noise, most_rows)
    y_rows, f_rows, _, slots = calls[0]
    count = 2 * len(y_rows) + 2
    y, f = (
        [fmpq_poly(list(column)) for column in zip(*(slots.unpack(row, count) for row in rows), strict=True)]
        for rows in (y_rows, f_rows)
    )
    residual = fmpq()
    for s in range(count):
        source = true_G * y[s - 2] if s >= 2 else 0
        in_y = (s == 0) * 2**bits + (true_P * f[s]).integral() - y[s]
        in_f = (s == 1) * 2**bits + (true_V * y[s] + source).integral() - f[s]
        residual += sum(map(abs, in_y.coeffs() + in_f.coeffs()))
    mantissa, exponent = bound.upper().man_exp()
    assert residual <= mantissa * fmpq(2) ** exponent
    for z, powers in ((-1, left), (1, right)):
        exact = [(y[s](z), y[s + 1](z), f[s](z), f[s + 1](z)) for s in range(0, count, 2)]
        assert powers == exact[: len(powers)] and not any(map(any, exact[len(powers) :]))


@pytest.mark.parametrize("seed", range(150))
def test_the_bound_covers_the_exact_residual(seed, monkeypatch):
    rng = random.Random(seed)
    bits, most_rows = rng.choice([1, 2, 5, 12, 40]), rng.choice([1, 2, 3, 6, 60, 60])
    coefficients = [random_series(rng, bits, rng.choice([0, 0.5, 1, 8, 15])) for _ in range(3)]
    assert_bound_covers_residual(coefficients, rng.choice([0, 1, 4]), most_rows, monkeypatch)


@pytest.mark.parametrize("large", "PVG")
def test_the_bound_covers_the_error_of_the_inverse(large, monkeypatch):
    """One coefficient is 300 z², so the error of 1/3 is nearly all of the residual."""
    terms = [[0, 0, 300 << 21] if name == large else [] for name in "PVG"]
    coefficients = [(FixedSeries(row, 21, arb(0)), fmpq_poly(row) / 2**21) for row in terms]
    assert_bound_covers_residual(coefficients, 1, 40, monkeypatch)


def test_a_shortened_step_keeps_what_it_drops_as_error():
    powers = [[arb((-1, -40 * j))] * 4 for j in range(5)]
    with working_precision(60):
        step = Step(powers, [arb(0)] * 4, arb(1), arb(1)).shortened()
    assert len(step.powers) == 3 and all(error.upper() > arb((1, -120)) for error in step.errors)


@pytest.mark.slow
def test_many_eigenvalues_at_many_digits():
    problem = mpsl.Problem(p="sqrt(1-x^2)", w="1/sqrt(1-x^2)")
    for k, ball in mpsl.solve(problem, "1-12", 90).items():
        assert_encloses(ball, k * k, 90)
