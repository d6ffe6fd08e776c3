"""Numbers side by side in one integer, and the recurrence that runs on them."""

import random

import pytest
from flint import arb, fmpz

import mpsl
from mpsl.arithmetic.precision import working_precision
from mpsl.shooting.slots import Slots
from mpsl.shooting.transfer import Step
from tests.reference import assert_encloses


@pytest.mark.parametrize("seed", range(30))
def test_slots_act_on_each_number_alone(seed):
    rng = random.Random(seed)
    bits, count = rng.randint(1, 200), rng.randint(1, 70)
    slots = Slots(2 * bits + 12, bits)
    numbers = [rng.choice([0, 1, -1]) * rng.getrandbits(rng.randint(1, 2 * bits + 3)) for _ in range(count)]
    packed = fmpz(sum(number << (slots.width * s) for s, number in enumerate(numbers)))
    assert slots.unpack(packed, count) == numbers and not any(numbers[slots.count(packed) :])
    assert slots.norm(packed) == sum(map(abs, numbers))
    assert slots.unpack(slots.rounded(packed), count) == [
        (2 * c + (1 << bits)) >> (bits + 1) for c in numbers
    ]


def test_a_shortened_step_keeps_what_it_drops_as_error():
    powers = [[arb((-1, -40 * j))] * 4 for j in range(5)]
    with working_precision(60):
        step = Step(powers, [arb(0)] * 4, arb(1), arb(1)).shortened()
    assert len(step.powers) == 3 and all(error.upper() > arb((1, -120)) for error in step.errors)


def test_many_eigenvalues_at_many_digits():
    problem = mpsl.Problem(p="sqrt(1-x^2)", w="1/sqrt(1-x^2)")
    for k, ball in mpsl.solve(problem, "1-12", 90).items():
        assert_encloses(ball, k * k, 90)
