"""Looking for simple zeros that have no closed form. `Root` proves each one that is proposed."""

from contextlib import suppress
from fractions import Fraction

from flint import arb

from mpsl.arithmetic.bounds import Undecided, estimated_log2, to_fraction
from mpsl.arithmetic.precision import working_precision
from mpsl.equation.pieces.span import Span
from mpsl.formulas.enclosures.evaluate import constant, value_at
from mpsl.formulas.expression import Expr
from mpsl.formulas.functions.roots import PROOF_BITS, Root, slope_on

_MOST_STEPS, _DEEPEST = 3000, 60
_SPLIT = 0.4783  # so that no round number becomes an edge
_BRACKET_BITS = 80


def is_clear_of_zero(f: Expr, span: Span) -> bool:
    with suppress(Undecided), working_precision(64):
        return bool(abs(value_at(f, constant(span.a).union(constant(span.b)))) > 0)
    return False


def isolated_roots(f: Expr, span: Span, known: list[Expr]) -> list[Expr]:
    """Return the sign changes inside the span that bisection finds, other than the `known` ones."""
    roots = []
    with working_precision(PROOF_BITS):
        ends = constant(span.a), constant(span.b)
        others = [*ends, *map(constant, known)]
        pending, steps = [(ends[0].mid(), ends[1].mid(), 0)], 0
        while pending and (steps := steps + 1) < _MOST_STEPS:
            low, high, depth = pending.pop(0)
            with suppress(Undecided):
                if abs(value_at(f, low.union(high))) > 0:
                    continue
                if abs(slope := slope_on(f, low.union(high))) > slope.rad():
                    if value_at(f, low) * value_at(f, high) < 0 and (
                        root := _bracketed(f, low, high, others)
                    ):
                        roots.append(root.expr)
                    continue
            if depth < _DEEPEST:
                middle = (low + (high - low) * _SPLIT).mid()
                pending += [(low, middle, depth + 1), (middle, high, depth + 1)]
    return roots


def _bracketed(f: Expr, low: arb, high: arb, others: list[arb]) -> Root | None:
    """Return the root in a bracket that depends on the root alone, so that it is found again as the same."""
    x = Root(f, to_fraction(low), to_fraction(high)).ball()
    if not x.rel_accuracy_bits() > 2 * _BRACKET_BITS and not x.contains(0):
        raise Undecided("Newton's method has not set in yet")
    if x.contains(0) or any(map(x.overlaps, others)):
        return None
    unit = Fraction(2) ** (int(estimated_log2(x) + _SPLIT) - _BRACKET_BITS)
    middle = round(to_fraction(x) / unit)
    return Root(f, (middle - 1) * unit, (middle + 1) * unit)
