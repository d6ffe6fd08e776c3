import decimal
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest
from flint import arb, ctx

from mpsl import CertificationError, InputError
from mpsl.arithmetic.ball import Ball, certified_ball, enclosing_ball, keeps_promise, target_radius
from mpsl.arithmetic.bounds import Undecided, certified_sign, estimated_log2, plus_minus, to_fraction
from mpsl.arithmetic.precision import working_precision
from tests.reference import assert_encloses, exact


def random_balls(seed):
    rng = random.Random(seed)
    for _ in range(300):
        exponent = rng.randint(-300, 100)
        mid = arb((rng.choice([0, 5**40, rng.getrandbits(200)]) * rng.choice([-1, 1]), exponent))
        yield arb(mid, (rng.choice([0, 1, rng.getrandbits(30)]), exponent + rng.randint(-50, 180)))


def test_writing_a_ball_loses_no_part_of_it():
    for x in random_balls(1):
        for digits in (1, 30):
            ball = enclosing_ball(x, digits)
            assert abs(exact(ball.mid) - to_fraction(x)) + to_fraction(x.rad()) <= exact(ball.rad)


def test_every_point_of_a_ball_rounds_to_its_text():
    for x in random_balls(2):
        ball = enclosing_ball(x, 20)
        mid, _, rad = str(ball).partition(" +/- ")
        room = exact(rad) if rad else Fraction(10) ** Decimal(mid).as_tuple().exponent / 2
        assert abs(exact(mid) - exact(ball.mid)) + exact(ball.rad) <= room


@pytest.mark.parametrize(
    ("mid", "rad", "digits", "text"),
    [
        ("3.14159265", "1e-8", 5, "3.1416"),
        ("3.14159265", "2e-3", 9, "3.14"),
        ("0.99999999", "1e-7", 4, "1.000"),
        ("2.25", "1e-9", 2, "2.25"),
        ("-123456.7", "1e-3", 3, "-1.23e+5"),
        ("1e-40", "2.01e-40", 5, "0 +/- 3.1e-40"),
        ("2", "1.5", 5, "2 +/- 1.5"),
        ("0", "0", 5, "0"),
    ],
)
def test_text(mid, rad, digits, text):
    assert str(Ball(mid, rad, digits)) == text


def test_the_target_radius_keeps_the_promise():
    for x in random_balls(3):
        for digits in (1, 25):
            assert_encloses(
                certified_ball(arb(x.mid(), target_radius(x.mid(), digits)), digits), x.mid(), digits
            )


def test_the_promise_is_for_the_smallest_value_in_the_ball():
    assert keeps_promise(Ball("1.001", "1e-3"), 3) and not keeps_promise(Ball("-1", "1e-3"), 3)
    assert keeps_promise(Ball("0", "1e-6"), 3) and not keeps_promise(Ball("0", "1.1e-6"), 3)
    for x in (arb(1, 1e-3), arb.nan(), arb(0, "inf")):
        with pytest.raises(CertificationError):
            certified_ball(x, 3)


@pytest.mark.parametrize(("mid", "rad"), [("nan", "0"), ("1", "-1e-9"), (1.0, "0"), ("1e99999999", "0")])
def test_only_decimal_strings_make_a_ball(mid, rad):
    with pytest.raises(InputError):
        Ball(mid, rad)


def test_conversions_ignore_every_context():
    ball = Ball("-0." + "142857" * 10, "1.3e-58", 55)
    low, high = exact(ball.mid) - exact(ball.rad), exact(ball.mid) + exact(ball.rad)
    with working_precision(8), mpmath.workprec(8), decimal.localcontext(prec=2, rounding=decimal.ROUND_UP):
        x, point, interval, text = ball.ball, ball.to_mpmath(), ball.to_interval(), str(ball)
        assert (Fraction(ball.lower), Fraction(ball.upper)) == (low, high)
        assert (ctx.prec, mpmath.mp.prec) == (8, 8)
    ends = [Fraction(*mpmath.libmp.to_rational(end)) for end in interval._mpi_]
    for first, last in (ends, (to_fraction(x) - to_fraction(x.rad()), to_fraction(x) + to_fraction(x.rad()))):
        assert first <= low and high <= last and last - first < 3e-58
    assert abs(Fraction(*mpmath.libmp.to_rational(point._mpf_)) - exact(ball.mid)) < 1e-70
    assert text == ball.mid[:58] and float(ball) == -1 / 7
    copy = pickle.loads(pickle.dumps(ball))
    assert copy == ball and str(copy) == text


def test_working_precision_is_given_back_after_an_error():
    before = ctx.prec, ctx.cap
    with pytest.raises(KeyError), working_precision(300, 40):
        with working_precision(20):
            assert (ctx.prec, ctx.cap) == (20, 40)
        assert ctx.prec == 300
        raise KeyError
    assert (ctx.prec, ctx.cap) == before


def test_nothing_is_decided_about_a_ball_that_is_not_finite():
    assert [certified_sign(x) for x in (arb(-1, 0.5), arb(0), arb(1, 0.5))] == [-1, 0, 1]
    for x in (arb.nan(), arb(1, "inf"), arb("inf")):
        assert not plus_minus(x).is_finite() and estimated_log2(x) == float("inf")
        with pytest.raises(Undecided):
            certified_sign(x)
    with pytest.raises(Undecided):
        certified_sign(arb(0, 1e-300))
