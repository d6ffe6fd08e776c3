"""A rough picture of a tail, in samples, and where to cut it. `cuts` proves whatever is claimed there."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import count, islice, pairwise, takewhile

from flint import arb

from mpsl.arithmetic.bounds import Undecided, estimated_log2, to_arb
from mpsl.arithmetic.precision import working_precision
from mpsl.asymptotics.expansion import LIMIT_BITS, Beyond, Expansion
from mpsl.asymptotics.scale import CONSTANT, Scale, value_of
from mpsl.equation.ends.steer_tail_start import MOST_OCTAVES, first_true
from mpsl.equation.equation import OpenEnd, first_u
from mpsl.errors import CertificationError
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.shooting.cells.sliver import tail_integrals
from mpsl.shooting.ends.boundary import Boundary
from mpsl.shooting.ends.cuts import cut_at, funnel_rate
from mpsl.shooting.window import Window

_SAMPLES_IN_AN_OCTAVE = 6
_EVEN_OCTAVES = 48  # further out, each sample adds this share of the octaves passed
_MOST_SAMPLES = 850  # about a million octaves
_LONGEST_DESCENT, _LEAST_DESCENT = 200, 1e-6
_SPARE_BITS = 12
_BITS_PER_TURN = 2 * math.pi / math.log(2)  # by which two solutions part, in a half turn of imaginary phase


@dataclass(frozen=True)
class TailSample:
    """The u from `near` to `far` add weight · √(λ - level) to the phase. `height` is level - base."""

    tail: "TailProfile"
    near: arb
    far: arb
    height: arb
    weight: arb

    @cached_property
    def level(self) -> arb:
        return (self.tail.base + self.height).mid()

    @property
    def x(self) -> arb:
        return self.tail.x_at((self.near + self.far) / 2)

    @property
    def is_usable(self) -> bool:
        return self.height.is_finite() and self.weight > 0

    def split(self) -> list["TailSample"]:
        edges = [(self.near * (self.far / self.near) ** (arb(i) / 3)).mid() for i in range(4)]
        return [part for pair in pairwise(edges) if (part := self.tail.between(*pair)).is_usable]


class TailProfile:
    """Past the sample with the number `led` there is no further well."""

    def __init__(self, end: OpenEnd) -> None:
        self.tail, self.base = end.tail, value_of(end.tail.base).mid()
        self.near = to_arb(first_u(end.octave)) if end.sections_out_to else arb((1, end.octave))
        self._samples: list[TailSample] = []
        with working_precision(LIMIT_BITS):
            excess = self.tail.excess(Fraction(self.tail.sigma, 2))
            octaves = first_true(lambda n: self._is_led(excess, n), 0, MOST_OCTAVES) or 0
        self.led = next(i for i in count() if _octaves(i) >= octaves)
        for sample, following in islice(pairwise(self.samples(self.led)), _LONGEST_DESCENT):
            is_above_threshold = self.tail.threshold is not None and following.height > 0
            if (
                is_above_threshold
                or not (sample.height - following.height) * sample.weight**2 > _LEAST_DESCENT
            ):
                break
            self.led += 1
        self.led += 1

    def samples(self, first: int = 0) -> Iterator[TailSample]:
        for i in range(first, _MOST_SAMPLES):
            while len(self._samples) <= i:
                with working_precision(LIMIT_BITS):
                    self._samples.append(self._sample(len(self._samples)))
            yield self._samples[i]

    def wells(self) -> list[TailSample]:
        """Return the samples that may hold a well."""
        return [sample for sample in islice(self.samples(), self.led) if sample.is_usable]

    def cut(self, condition: Boundary, window: Window, bits: int, past: arb) -> tuple[arb, arb]:
        """Return a cut that leaves 2^-bits of error at u = `past` and before, and the decay up to it."""

        def holds(i: int) -> bool:
            with suppress(Undecided):
                return bool(cut_at(self.tail, condition, self._cut_after(i), window))
            return False

        for _ in range(2):  # the samples may have missed a well, and then the decay counts from there
            first = self._deep_enough(window, bits + _SPARE_BITS, past)
            found = None if first is None else first_true(holds, first, _MOST_SAMPLES - 1)
            if found is None:
                raise CertificationError(f"the tail {self.tail.where} settles too slowly to be cut off")
            u = self._cut_after(found)
            if found == first:
                break
            past = max(past, u)
        return u, self.decay(window.upper, u)

    def decay(self, lam: arb, u: arb) -> arb:
        """Return about the log of the factor by which a solution decays in the tail up to u."""
        samples = takewhile(lambda sample: sample.far <= u, self.samples())
        return math.pi * sum((_imaginary_phase(sample, lam - self.base) for sample in samples), arb(0))

    def least_cells(self, u: arb) -> arb:
        """Return about how many cells it takes to follow the gauge as far as u."""
        return (_scale_at(self.tail.gauge, u) / _scale_at(self.tail.gauge, self.near)).log().abs_lower() / 4

    def _deep_enough(self, window: Window, bits: int, past: arb) -> int | None:
        """Return the first sample at whose far side a cut would do. `past` is infinite for the end itself."""
        if self.tail.is_regular:
            return self._negligible_from(window, bits, past)
        offset, parted = (window.upper - self.base).mid(), arb(0)
        if self.tail.threshold is not None:
            offset = value_of(window.top - self.tail.base).mid()
        is_funnel = funnel_rate(self.tail, window) is not None
        for i, sample in enumerate(self.samples()):
            is_past = sample.near >= past and not sample.height < offset
            parted = (parted + _BITS_PER_TURN * _imaginary_phase(sample, offset)).mid() if is_past else arb(0)
            if i >= self.led and (sample.far > past or not past.is_finite()):
                settled = max(0, -estimated_log2(self._unsettled(sample.far, window))) if is_funnel else 0
                if not parted + min(settled, bits) < bits:
                    return i
        return None

    def _negligible_from(self, window: Window, bits: int, past: arb) -> int | None:
        first: list[arb] = []

        def is_negligible(i: int) -> bool:
            with suppress(Undecided):
                found = tail_integrals(self.tail, u := self._cut_after(i), window)
                if u > past and found[0] * found[1] < 1:
                    first.extend(() if first else found)
                    return all(x <= whole * arb((1, -bits)) for x, whole in zip(found, first, strict=True))
            return False

        return first_true(is_negligible, 0, _MOST_SAMPLES - 1)

    def _unsettled(self, u: arb, window: Window) -> arb:
        """Return about how far a and b are from their limits."""
        tail = self.tail
        total = sum((_size(f.without_constant(), u) for f in (tail.a, tail.b_q)), arb(0))
        return total if tail.threshold is not None else total + window.size * _size(tail.b_w, u)

    def _edge(self, i: int) -> arb:
        whole, part = divmod(_octaves(i), 1)
        return self.near * arb((round(2 ** (7 + part)), int(whole) - 7))

    def _cut_after(self, i: int) -> arb:
        if self.tail.expander.is_endless:
            return self.near * arb((1, math.ceil(_octaves(i + 1))))
        return self._edge(i + 1)

    def _sample(self, i: int) -> TailSample:
        sample = self.between(self._edge(i), self._edge(i + 1))
        if sample.height.is_finite() and sample.weight.is_finite():
            return sample
        # This is far up a wall such as exp(exp(x)).
        before = (self._samples[-1].height, self._samples[-1].weight) if self._samples else (arb(0), arb(0))
        return TailSample(self, sample.near, sample.far, *before)

    def between(self, near: arb, far: arb) -> TailSample:
        u, tail = (near * far).sqrt().mid(), self.tail
        a, b_w = (abs(_value(f, u)) for f in (tail.a, tail.b_w))
        height = (_value(tail.b_q, u) + tail.sigma**2 / (4 * a)) / b_w
        weight = (a * b_w).sqrt() * abs(_value(tail.rate, u)) * u * (far / near).log() / math.pi
        return TailSample(self, near, far, height.mid(), weight.mid())

    def x_at(self, u: arb) -> arb:
        origin, length = self.tail.approach.end, self.tail.approach.length
        return constant(origin.point) + origin.direction * (u if length is None else constant(length) / u)

    def _is_led(self, excess: Expansion, octaves: int) -> bool:
        with suppress(Undecided):
            side = excess.eventual_sign()
            return not side or excess.over_lead(Beyond(self.near * arb((1, octaves)))).sign == side
        return False


def _octaves(i: int) -> float:
    """Return how many octaves the first i samples cover."""
    even = _SAMPLES_IN_AN_OCTAVE * _EVEN_OCTAVES
    return (
        i / _SAMPLES_IN_AN_OCTAVE
        if i <= even
        else math.ceil(_EVEN_OCTAVES * (1 + 1 / _EVEN_OCTAVES) ** (i - even))
    )


def _imaginary_phase(sample: TailSample, offset: arb) -> arb:
    return (sample.weight * (sample.height - offset).sqrt()).mid() if sample.height > offset else arb(0)


def _value(f: Expansion, u: arb) -> arb:
    if f.terms or f.rest is None:
        return sum((value_of(c) * _scale_at(scale, u) for scale, c in f.terms), arb(0))
    return _rest(f, u)


def _size(f: Expansion, u: arb) -> arb:
    if f.terms or f.rest is None:
        return sum((abs(value_of(c) * _scale_at(scale, u)) for scale, c in f.terms), arb(0))
    return _rest(f, u).abs_upper()


def _rest(f: Expansion, u: arb) -> arb:
    with suppress(Undecided):
        return f.at(Beyond(u))
    return arb.nan()


def _scale_at(scale: Scale, u: arb) -> arb:
    with suppress(Undecided):
        return arb(1) if scale is CONSTANT else scale.at(u)
    return arb.nan()
