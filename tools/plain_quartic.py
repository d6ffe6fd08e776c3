"""The ground state of q = x⁴ with no proof and no generality: a floor for the benchmark's time."""

import math

from flint import arb, ctx

_START, _START_DIGITS = "1.060362090484183", 15
_GAIN = 1.9  # in digits, by one secant step


def ground_state(digits: int) -> arb:
    goals = [digits + 8]
    while goals[-1] > _GAIN * _START_DIGITS:
        goals.append(math.ceil((goals[-1] - 8) / _GAIN) + 8)
    lam, known = arb(_START).mid(), _START_DIGITS
    for goal in reversed(goals):
        with ctx.workprec(6 * goal + 80):
            nudge = (arb(10) ** -known).mid()
            here, there = _far_value(lam, goal), _far_value(lam + nudge, goal)
            lam, known = (lam + nudge * here / (here - there)).mid(), goal - 4
    return lam


def _far_value(lam: arb, digits: int) -> arb:
    """Sum the even solution's series at an x where exp(-2x³/3) is below 10^-digits."""
    square = math.ceil((math.cbrt(3.5 * digits + 18) + 1) ** 2)
    small = arb((1, -int(1.7 * digits) - 60))
    of_last, of_third_last = -lam * square, arb(square**3)
    terms, total, power = (arb(0), arb(0), arb(1)), arb(1), 0
    while power < 10 or abs(terms[0]) + abs(terms[1]) + abs(terms[2]) > small:
        power += 2
        term = ((of_last * terms[2] + of_third_last * terms[0]) / (power * (power - 1))).mid()
        terms, total = (terms[1], terms[2], term), total + term
    return total.mid()
