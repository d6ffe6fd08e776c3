"""What the proofs take python-flint to do. A new version that breaks one must not pass in silence."""

import numpy as np
import pytest
from flint import acb, arb, arb_mat, arb_poly, arb_series, ctx, fmpq, fmpz

from mpsl.galerkin.fixed_matrix import FixedMatrix

pytestmark = pytest.mark.bits(53)

BLUR, NAN = arb(0, 1), arb("nan")


def test_a_comparison_is_true_only_for_every_point():
    for x in (BLUR, NAN):
        assert not any((x < 0, x <= 0, x > 0, x >= 0, x == 0, x != 0, x == x, x.is_zero(), x.is_exact()))


def test_a_domain_error_gives_a_ball_that_is_not_finite():
    assert not any(x.is_finite() for x in (1 / BLUR, BLUR.sqrt(), BLUR.log(), arb(-2) ** arb(0.5), NAN + 1))
    assert not any(
        x.is_finite() for x in (NAN.max(arb(1)), NAN.min(arb(1)), NAN.union(arb(1)), NAN.abs_upper())
    )


def test_bounds_round_outwards_and_are_exact():
    with ctx.workprec(200):
        third = arb(1) / 3
    lower, upper = third.lower(), third.upper()
    assert lower.is_exact() and upper.is_exact() and lower < third < upper
    assert (-third).abs_lower() < third < (-third).abs_upper() and BLUR.abs_lower().is_zero()
    assert third.mid().man_exp()[0].bit_length() > 190


def test_constructors_enclose():
    assert arb(2**200 + 1).is_exact() and arb((3, -400)).is_exact() and arb(0.1).is_exact()
    assert not arb(fmpq(1, 3)).is_exact() and not arb("0.1").is_exact()
    assert arb(BLUR, arb(1)).rad() >= 2 and arb(0, BLUR.abs_upper()).contains(1)


def test_containers_keep_a_ball_around_zero():
    assert arb_poly([1, BLUR]).length() == arb_series([1, BLUR], prec=3).length() == 2
    assert arb_poly([1, BLUR]).coeffs()[1].rad() >= 1 and acb(BLUR).real.rad() >= 1
    assert (arb_mat([[BLUR]]) * arb_mat([[1]]))[0, 0].rad() >= 1


def test_integers_shift_down_and_are_false_only_at_zero():
    assert (fmpz(-3) >> 1, fmpz(-3) // 2) == (-2, -2)
    assert np.array([fmpz(0), fmpz(-1), fmpz(2) ** 99], dtype=object).astype(bool).tolist() == [
        False,
        True,
        True,
    ]


def test_a_fixed_matrix_does_not_ask_a_ball_for_its_truth_value():
    class Falsy(arb):
        def __bool__(self):
            return False

    balls = np.array([[Falsy(0, 1), 0], [arb(0), arb(1)]], dtype=object)
    assert FixedMatrix.from_balls(balls, 10).error() >= 1
