"""Values that mpsl did not make, and the assertions that compare a ball with them."""

import json
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from mpsl.arithmetic.bounds import to_fraction

DATA = Path(__file__).parent / "data"
TRUE_EIGENVALUES = json.loads((DATA / "true_eigenvalues.json").read_text())
SINGULAR = json.loads((DATA / "singular.json").read_text())
COUPLED = json.loads((DATA / "coupled.json").read_text())
GALERKIN = json.loads((DATA / "galerkin.json").read_text())


def exact(text):
    return Fraction(Decimal(text))


def assert_promise(ball, digits):
    unit = Fraction(1, 10**digits)
    assert exact(ball.rad) <= unit * max(abs(exact(ball.mid)) - exact(ball.rad), unit)


def assert_encloses(ball, truth, digits):
    """The Ball is as tight as `digits` promises, and holds a rational or all of a much tighter arb."""
    assert_promise(ball, digits)
    if isinstance(truth, int | Fraction):
        centre, radius = truth, 0
    else:
        assert truth.is_finite()
        centre, radius = to_fraction(truth), to_fraction(truth.rad())
    assert abs(exact(ball.mid) - centre) + radius <= exact(ball.rad), f"{ball!r} misses {truth}"


def assert_rounds_to(ball, printed):
    """Every point of the Ball rounds to the decimal string, at that string's last digit."""
    half_unit = Fraction(10) ** Decimal(printed).as_tuple().exponent / 2
    assert abs(exact(ball.mid) - exact(printed)) + exact(ball.rad) <= half_unit, f"{ball!r} is not {printed}"
