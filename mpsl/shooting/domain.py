"""The part of the interval that has to be integrated."""

from dataclasses import dataclass
from fractions import Fraction

from mpsl.problem.equation import Equation
from mpsl.shooting.ends import Vector, satisfying
from mpsl.shooting.mesh import Span
from mpsl.shooting.window import Window


@dataclass(frozen=True)
class Domain:
    spans: list[Span]
    mirrored: bool
    conditions: list[tuple[Vector, Vector]]


def choose_domain(equation: Equation, window: Window, bits: int) -> Domain:
    spans = [Span(piece) for piece in equation.pieces]
    mirrored = equation.even and len(spans) == 1
    if mirrored:
        spans = [Span(spans[0].piece, stop=Fraction(1, 2))]
    return Domain(spans, mirrored, [(satisfying(equation.left, 1), satisfying(equation.right, -1))])
