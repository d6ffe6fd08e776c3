"""Identities that the integrals of eigenfunctions obey, for `campaign.py`. Each returns its faults."""

import random
import re
from fractions import Fraction

import mpmath
from chains import random_chain
from disguises import disguised

import mpsl

_STEP = Fraction(1, 10**12)
_DIGITS_OF_A_DIFFERENCE = 36


def _holds(ball: mpsl.Ball, truth: mpmath.mpf, slack: float = 1e-100) -> bool:
    return bool(abs(mpmath.mpf(ball.mid) - truth) <= mpmath.mpf(ball.rad) + slack * abs(truth))


def _drawn(seed: int) -> tuple[dict[str, str], list[int], int]:
    """Return the options of a disguised problem or of a chain, two indices, and the digits."""
    rng = random.Random(seed)
    options = (random_chain if seed % 2 else disguised)(rng).options()
    first = rng.choice([1, 1, 2, 3, 5])
    return options, [first, first + 1], rng.randint(1, 12)


def orthonormality(seed: int) -> list[str]:
    """The second problem is written otherwise, so that nothing is known of the overlaps beforehand."""
    options, indices, digits = _drawn(seed)
    other = mpsl.Problem(**options | {"q": f"({options['q']})+0"})
    found = mpsl.elements(mpsl.Problem(**options), indices, digits, with_=other)
    return [f"(j, k) = {pair}" for pair, ball in found.items() if not _holds(ball, pair[0] == pair[1])]


def virial_theorem(seed: int) -> list[str]:
    rng = random.Random(seed)
    while (problem := disguised(rng)).virial is None:
        pass
    k, of = rng.randint(1, 4), problem.virial.replace("T", "x")
    found = mpsl.elements(mpsl.Problem(**problem.options()), [1, k], rng.randint(1, 25), of=of, diagonal=True)
    return [f"k = {k}" for (k, _), ball in found.items() if not _holds(ball, problem.plain_level(k))]


def derivatives(seed: int) -> list[str]:
    """The parameter a stretches x, so it moves all ends, steps and deltas. It also scales p and w."""
    options, indices, digits = _drawn(seed)
    ends = [end if "inf" in end else f"({end})/a" for end in options["interval"].split(",")]
    options |= {name: re.sub(r"\bx\b", "(a*x)", options[name]) for name in "pqw"}
    options |= {"interval": ",".join(ends), "p": f"({options['p']})/a^2", "w": f"(1+a)*({options['w']})/2"}
    problem = mpsl.Problem(**options, set={"a": 1})
    found = mpsl.solve(problem, indices, digits, derivative="a")
    above, below = (
        mpsl.solve(problem.replace(set={"a": 1 + step}), indices, _DIGITS_OF_A_DIFFERENCE)
        for step in (_STEP, -_STEP)
    )
    faults = []
    for k, ball in found.derivatives["a"].items():
        difference = (above[k].to_mpmath() - below[k].to_mpmath()) * int(1 / _STEP) / 2
        # The difference is off by about the square of the step, in the units of the spectrum.
        unit = sum(abs(value.to_mpmath()) for value in found.values()) + abs(difference)
        if abs(ball.to_mpmath() - difference) > mpmath.mpf(ball.rad) + 1e-18 * unit + 1e-40:
            faults.append(f"k = {k}")
    return faults
