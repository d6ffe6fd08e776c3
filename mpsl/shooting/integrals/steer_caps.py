"""Choosing where a cap begins, and saying why there is none. `Cap` checks the choice."""

import math
from contextlib import suppress
from operator import mul
from typing import NamedTuple

from flint import arb, ctx

from mpsl.arithmetic.bounds import Undecided, estimated_log2
from mpsl.equation.ends.frame import is_integrable
from mpsl.errors import CertificationError, UnsupportedError
from mpsl.formulas.decisions import compare
from mpsl.formulas.expression import ONE, Number
from mpsl.formulas.vanishing import is_wild
from mpsl.shooting.charts.system import exponent_at, exponents
from mpsl.shooting.ends.boundary import Boundary
from mpsl.shooting.integrals.caps import Cap, Tip
from mpsl.shooting.integrals.envelopes import RiccatiEnvelope
from mpsl.shooting.integrals.kernel import Factor, Integrand, Y
from mpsl.shooting.integrals.layers import Family
from mpsl.shooting.integrals.steer_strides import first_holding
from mpsl.shooting.integrals.steer_trials import b_at
from mpsl.shooting.integrals.subintervals import Subinterval

SLACKS = (2.0**-2, 2.0**-4, 2.0**-7, 2.0**-12)
_STEPS_IN_AN_OCTAVE = 4
_MOST_STEPS, _MOST_OCTAVES = 2**14, 2**18
_HIGHEST_POWER = 24
_ROUNDING_BITS = 20


class CapPlan(NamedTuple):
    u: arb
    slack: float


def smoothing_power(subinterval: Subinterval, side: int) -> int | None:
    """Return an m that makes everything analytic in the m-th root of the distance from this end, if any."""
    end, denominators = subinterval.ends[side], [1]
    for piece in subinterval.pieces.values():
        if piece.tail_at(end) or any(
            compare(exponent_at(term, end), ONE) != -1 or (term.rough and is_wild(term.g, end))
            for term in piece.q
        ):
            return None
        for exponent in exponents(piece, end):
            if not isinstance(exponent, Number):
                return None
            denominators.append(exponent.value.denominator)
    return power if (power := math.lcm(*denominators)) <= _HIGHEST_POWER else None


def plan_cap(tip: Tip, bits: int, first_octave: float) -> CapPlan:
    """Go on from where the bounds first hold until they have fallen by that many bits.

    At a finite point, u is a power of two.
    """
    slack, sizes = _slack_for(tip), dict[int, list[float] | None]()
    is_finite = tip.approach.length is not None

    def u_at(i: int) -> arb:
        whole, part = divmod(first_octave + (i if is_finite else i / _STEPS_IN_AN_OCTAVE), 1)
        return arb((round(2 ** (7 + part)), int(whole) - 7))

    def sizes_at(i: int) -> list[float] | None:
        if i not in sizes:
            sizes[i] = None
            with suppress(Undecided):
                sizes[i] = _log_sizes(Cap(tip, u_at(i), slack), slack)
        return sizes[i]

    def shortfall(i: int) -> float:
        own, before = sizes_at(i), sizes_at(first or 0)
        if own is None or before is None:
            return math.inf
        changes = [x - y for x, y in zip(own, before, strict=True) if min(x, y) > -math.inf]
        return bits + max(changes, default=-bits)

    def is_riccati(family: Family) -> bool:
        return isinstance(tip.envelope(family, family.states, slack), RiccatiEnvelope)

    most = _MOST_OCTAVES if is_finite else _MOST_STEPS
    first = first_holding(lambda i: sizes_at(i) is not None, 0, most)
    if first is not None and is_finite and (gain := (bits - shortfall(first + 32)) / 32) > 0:
        guess = first + math.ceil((bits + 4) / gain)  # most bounds fall like a power of u
        if first + 32 < guess < most and -16 < shortfall(guess) <= 0:
            return CapPlan(u_at(guess), slack)
    if first is not None and not is_finite and all(map(is_riccati, tip.families)):
        start = _log_scales(tip, slack, u_at(first))

        def has_fallen(i: int) -> bool:
            return all(x < y - bits for x, y in zip(_log_scales(tip, slack, u_at(i)), start, strict=True))

        far = first_holding(has_fallen, first, most)
        if far is not None and sizes_at(far) is not None:
            return CapPlan(u_at(far), slack)
    found = None if first is None else first_holding(lambda i: shortfall(i) <= 0, first, most)
    if found is None:
        raise CertificationError(f"the integral converges too slowly {tip.where}")
    return CapPlan(u_at(found), slack)


def _log_scales(tip: Tip, slack: float, u: arb) -> list[float]:
    """Return only the scales of what a cap at a singular end leaves open, which is far cheaper."""
    scales = [f.lead.primitive() for own in tip.integrands if not (f := tip.density(own, slack)).is_zero]
    scales += [mul(*tip.envelope(family, family.states, slack).scales) for family in tip.families]
    with suppress(Undecided):
        return [estimated_log2(scale.at(u)) for scale in scales if scale]
    return [math.inf] * len(scales)


def _log_sizes(cap: Cap, slack: float) -> list[float]:
    """Return what the cap leaves open, for functions that are as large as their envelopes."""
    tip, sizes = cap.tip, []

    def amplitude(factor: Factor | None) -> arb:
        if factor is None:
            return arb(1)
        y = tip.envelope(factor.family, factor.states, slack).scales[Y].at(cap.u)
        return cap.amplitude(factor, (y, arb(1)))

    for family, action in cap.actions.items():
        if isinstance(action, Boundary):
            y = tip.envelope(family, family.states, slack).scales[Y].at(cap.u)
            (_, high), (_, low) = action.vectors
            is_rounding = high - low < abs(high) * arb((1, _ROUNDING_BITS - ctx.prec))  # no cut removes that
            sizes.append(arb(0) if is_rounding else y * y * (high - low))
        else:
            sizes += [action.P, action.K]
    sizes += [size * amplitude(own.rows) * amplitude(own.columns) for own, size in cap.integrals.items()]
    if not all(size.is_finite() for size in sizes):
        raise Undecided("a bound is not finite")
    return list(map(estimated_log2, sizes))


def _slack_for(tip: Tip) -> float:
    """Return half of the largest slack at which all the integrals converge."""
    for slack in SLACKS:
        failed = [integrand for integrand in tip.integrands if not _converges(tip, integrand, slack)]
        if not failed:
            return slack / 2
    raise UnsupportedError(_why_not(tip, failed[0]))


def _why_not(tip: Tip, integrand: Integrand) -> str:
    """Say that it diverges only as far as the sizes of the kernel and of the factors are known."""
    factors = [factor for factor in (integrand.rows, integrand.columns) if factor]
    diverges = f"the integral diverges {tip.where}"
    if tip.expanded(integrand.kernel)[1][0].terms and _converges(tip, integrand, SLACKS[-1]) is False:
        if not any(map(tip.is_end_of, tip.families)):
            slope = " or its slope" * any(factor.component != Y for factor in factors)
            return f"{diverges}, unless an eigenfunction{slope} happens to vanish there"
        if all(_has_known_size(tip, factor) for factor in factors):
            if _converges(tip, integrand, -SLACKS[-1]) is False:
                return diverges
            return f"{diverges}, or is too near to that for a proof that it converges absolutely"
    return f"{diverges}, or its bounds there are too coarse for a proof that it converges absolutely"


def _converges(tip: Tip, integrand: Integrand, slack: float) -> bool | None:
    with suppress(Undecided):
        density = tip.density(integrand, slack)
        return density.is_zero or is_integrable(density.lead)
    return None


def _has_known_size(tip: Tip, factor: Factor) -> bool:
    """A strip follows the slowest decay that the coefficients allow, which is the true one if they settle."""
    family = factor.family
    if factor.component != Y or not tip.is_end_of(family) or family.equation.coupling:
        return False
    if (tail := tip.tails.get(family)) is None:
        return bool(tip.expanded(family)[1][0].terms)
    b = b_at(tail, family.window(factor.states).upper)
    return bool(tail.a.terms and (b.terms or b.growth < 0))
