"""Samples of the coefficients on the pieces, placed where the phase gathers. Nothing here is proved."""

import math
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from flint import arb

from mpsl.arithmetic.disc import NotAnalytic
from mpsl.equation.equation import Equation, Piece, Term
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.algebra import add, is_constant, subtract
from mpsl.formulas.expression import ZERO
from mpsl.formulas.functions.elementary import divide
from mpsl.shooting.charts.system import ChartSystem, is_smooth

_SAMPLES = 16
_GRADING = 3
_SAMPLES_IN_AN_OCTAVE, _MOST_OCTAVES = 4, 100
_MOST_SPLITS = 120
_HIDDEN_WEIGHT, _HIDDEN_TURNS = 2, 2


@dataclass(frozen=True)
class Sample:
    """A stretch of s that adds weight · √(λ - level) to the phase."""

    level: arb
    weight: arb
    system: ChartSystem
    centre: arb
    width: arb
    with_gauge: bool

    @property
    def x(self) -> arb:
        chart = self.system.chart
        return (
            constant(chart.end.point)
            + chart.end.direction * constant(chart.length) * self.centre**chart.power
        )

    def split(self) -> list["Sample"]:
        return _evenly(self.system, self.centre, self.width, 3, self.with_gauge)


def samples_of(equation: Equation) -> list[Sample]:
    """Sample the pieces, up to the tail at a singular end."""
    if equation.total:
        return _smeared(equation)
    samples, pieces, is_open = [], equation.pieces, any(equation.open_ends)
    varies = not all(
        is_constant(t.g) and t.beta == t.gamma == ZERO for p in pieces for t in p.inverse_p + p.w
    )
    with_gauge = varies
    count = max(2, _SAMPLES // (2 * len(pieces)))
    for piece in pieces:
        for side, end in enumerate((piece.left, piece.right)):
            system, open_end = ChartSystem(piece, end, Fraction(1, 2)), equation.open_ends[side]
            if open_end and open_end.tail is piece.tails[side]:
                for octave in range(min(open_end.octave - 1, _MOST_OCTAVES)):
                    width = arb((1, -octave - 1))
                    samples += _evenly(system, 1.5 * width, width, _SAMPLES_IN_AN_OCTAVE, with_gauge)
            else:
                system = (
                    system if is_smooth(piece, end) else ChartSystem(piece, end, Fraction(1, 2), _GRADING)
                )
                samples += _evenly(system, arb(0.5), arb(1), count, with_gauge and system.chart.power == 1)
    return _with_nothing_hidden(samples, is_open) if samples and (varies or is_open) else samples


def walls_of(equation: Equation) -> list[tuple[arb, arb, arb]]:
    """Return the integrals of 1/p, q and w over short stretches where w is not positive."""
    walls = []
    for piece in (piece for piece in equation.pieces if piece.w_sign <= 0):
        system, width = ChartSystem(piece, piece.left), arb(1) / _SAMPLES
        for i in range(_SAMPLES):
            with suppress(NotAnalytic):
                P, Q, W = (
                    disc.centre.real.mid() for disc in system.enclose((i + 0.5) * width, width, arb(0))
                )
                walls.append((P, Q, W))
    return walls


def _smeared(equation: Equation) -> list[Sample]:
    """Sample a problem whose only weight is point masses, as if they were spread evenly."""
    pieces = equation.pieces
    mass = add(*(jump.w for jump in equation.jumps.values()))
    w = (Term(divide(mass, subtract(pieces[-1].b, pieces[0].a)), ZERO, ZERO),)
    spread = tuple(Piece(p.a, p.b, p.inverse_p, p.q, w, p.tails) for p in pieces)
    return samples_of(Equation(spread, equation.left, equation.right, even=False, symmetric=False))


def _evenly(system: ChartSystem, centre: arb, width: arb, count: int, with_gauge: bool) -> list[Sample]:
    samples, part = [], (width / count).mid()
    for i in range(count):
        middle = (centre + (i - (count - 1) / 2) * part).mid()
        try:
            P, Q, W = (disc.centre.real for disc in system.enclose(middle, part, arb(0)))
            level = Q / W + (_gauge_term(system, middle, part) if with_gauge else 0)
        except NotAnalytic:
            continue
        if P > 0 and W > 0 and level.is_finite():
            weight = ((P * W).sqrt() / math.pi).mid()
            samples.append(Sample(level.mid(), weight, system, middle, part, with_gauge))
    return samples


def _gauge_term(system: ChartSystem, centre: arb, step: arb) -> arb:
    """Return what Liouville's transformation adds to q/w. It is all of the potential for Hermite's weight."""
    P, _, W = system.expand(centre, step, 3)
    (dP, ddP), (dW, ddW) = ((f[1] / f[0], 2 * f[2] / f[0] - f[1] * f[1] / (f[0] * f[0])) for f in (P, W))
    slope = (dW - dP) / 4
    # Its negative part is like -1/(4x²) beside a zero of p or w, and binds nothing.
    return ((ddW - ddP) / 4 + slope * (slope - (dP + dW) / 2)).mid().max(arb(0)) / (P[0] * W[0])


def _with_nothing_hidden(samples: list[Sample], with_wells: bool) -> list[Sample]:
    """Split the samples on whose discs there is room for far more weight, or for a deep well."""
    clear: list[Sample] = []
    splits = 0
    while samples and splits < _MOST_SPLITS:
        total = sum((sample.weight for sample in clear + samples), arb(0))
        bottom = min(sample.level for sample in clear + samples) if with_wells else None
        doubtful, samples = samples, []
        for sample in doubtful:
            parts = sample.split() if splits < _MOST_SPLITS and _may_hide(sample, total, bottom) else []
            splits += bool(parts)
            samples += parts
            clear += [] if parts else [sample]
    return clear + samples


def _may_hide(sample: Sample, total: arb, bottom: arb | None) -> bool:
    if sample.system.chart.power > 1 and sample.centre < sample.width:
        return False  # no disc can hold a rough end
    try:
        P, Q, W = sample.system.enclose(sample.centre, sample.width, arb(0.5))
    except NotAnalytic:
        return True
    if (P.bound() * W.bound()).sqrt() > _HIDDEN_WEIGHT * math.pi * total:
        return True
    if bottom is None:
        return False
    depth = (bottom - sample.level) * W.centre.real + Q.radius - abs(sample.level) * W.radius
    return bool(P.bound() * depth > (_HIDDEN_TURNS * math.pi) ** 2)
