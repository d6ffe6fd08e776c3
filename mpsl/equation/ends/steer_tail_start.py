"""Choosing where a tail starts, and from which origin an infinite one is measured."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from flint import arb

from mpsl.arithmetic.bounds import Undecided, estimated_log2
from mpsl.arithmetic.precision import working_precision
from mpsl.asymptotics.expansion import LIMIT_BITS, Beyond, Expansion
from mpsl.asymptotics.scale import value_of
from mpsl.equation.ends.tail import Tail
from mpsl.errors import UnsupportedError
from mpsl.formulas.decisions import compare, loose_ball, simplify
from mpsl.formulas.exact.algebra import subtract
from mpsl.formulas.exact.identities import as_tree
from mpsl.formulas.exact.polynomials import coefficients_of
from mpsl.formulas.expression import ZERO, Expr, Sum, children

MOST_OCTAVES = 4096
FIRST_OCTAVE_AT_A_FINITE_END = 2

_LOWEST_OCTAVE = -400
_OCTAVES_TRIED_SINGLY = 100
_LEAST_FELT = 2**-10
_MOST_ORIGINS = 4
_STEEPEST_OCTAVE = 16  # bits by which the weight may change over an octave of its natural scale


def first_true(holds: Callable[[int], bool], lowest: int, highest: int) -> int | None:
    """Return about the least n in this range from which a test holds, trying small ones first."""
    failed, stride = lowest - 1, 1
    while not holds(passed := min(failed + stride, highest)):
        if passed == highest:
            return None
        failed, stride = passed, 2 * stride
    while passed - failed > 1:
        middle = (passed + failed) // 2
        failed, passed = (failed, middle) if holds(middle) else (middle, passed)
    return passed


def first_octave(
    tail: Tail, lowest: int | None, is_good: Callable[[Expansion, Beyond], bool] | None = None
) -> int:
    """Return an n from `lowest` on such that the expansions are of use beyond u = 2^n."""
    growing = Expansion(tuple(term for term in tail.b_q.terms if term[0].growth > 0))

    def holds(n: int) -> bool:
        with suppress(Undecided), working_precision(LIMIT_BITS):
            beyond = tail.beyond(arb((1, n)))
            return all((is_good or _is_settled)(f, beyond) for f in (tail.a, tail.b_q, tail.b_w))
        return False

    def is_past_its_scale(n: int) -> bool:
        with suppress(Undecided), working_precision(LIMIT_BITS):
            scaled = growing if growing.terms else tail.b_q  # a centrifugal term is alike at every scale
            return holds(n) and (scaled.growth <= 0 or estimated_log2(scaled.at(Beyond(arb((1, n))))) > 0)
        return False

    def is_gentle(n: int) -> bool:
        with suppress(Undecided), working_precision(LIMIT_BITS):
            near, far = (tail.b_w.lead.at(arb((1, -n + i))) for i in (0, 1))
            return abs(estimated_log2(far / near)) < _STEEPEST_OCTAVE
        return True

    floor = _LOWEST_OCTAVE if lowest is None else lowest
    found = first_true(holds, max(floor, 0), MOST_OCTAVES)
    if found is None:  # the strides may have leapt to where exp(exp(u)) overflows
        found = next(filter(holds, range(max(floor, -_OCTAVES_TRIED_SINGLY), _OCTAVES_TRIED_SINGLY)), None)
    if found is None:
        raise UnsupportedError(
            f"the tail {tail.where} cannot be bounded: its leading terms take over too late"
        )
    if growing.terms and tail.approach.length is None:  # q may begin to matter only at a far larger scale
        later = first_true(lambda n: _is_felt(growing, n), found, MOST_OCTAVES)
        found = later if later and holds(later) else found
    if found or floor >= 0:
        return found
    # All the structure may lie at a far smaller scale than 1.
    below = first_true(lambda n: not is_past_its_scale(-n), 1, -floor)
    if below is None and lowest is not None:
        return lowest
    below = below - 1 if below else first_true(is_gentle, 0, -floor) or 0
    return -below if holds(-below) else 0


def best_origin(
    tail_from: Callable[[Expr], Tail], formulas: Iterable[Expr], inner: Expr | None, way: int
) -> tuple[Expr, int]:
    """Return the origin from which the leading terms take over soonest, and an octave beyond `inner`."""
    centres = [centre for formula in formulas for centre in _centres(formula)]
    centres.sort(key=lambda centre: -way * loose_ball(centre).mid())
    origins: list[Expr] = []
    for origin in (*([] if inner is None else [inner]), ZERO, *centres):
        if len(origins) < _MOST_ORIGINS + 2 and all(compare(origin, other) != 0 for other in origins):
            origins.append(origin)
    found, failure = [], None
    for origin in origins:
        lowest = None
        if inner is not None and compare(inner, origin) == way:
            lowest = math.floor(estimated_log2(loose_ball(subtract(inner, origin)))) + 1
        try:
            tail = None
            tail = tail_from(origin)
            octave = first_octave(tail, lowest)
            led = first_octave(tail, octave, _is_led) if len(origins) > 1 else octave
            found.append(((way * loose_ball(origin) + arb((1, led))).mid(), origin, octave))
        except UnsupportedError as error:
            failure = failure or error
            if tail is None and not found and origin is ZERO:  # no other origin will change its kind
                break
    if not found:
        assert failure is not None
        raise failure
    return min(found, key=lambda entry: entry[0])[1:]


def _centres(expr: Expr) -> Iterator[Expr]:
    """Yield the mean of the roots of each polynomial sum in the formula."""
    coefficients = coefficients_of(expr) if isinstance(expr, Sum) else None
    if coefficients and len(coefficients) > 1:
        with suppress(Undecided):
            *_, second, first = coefficients
            yield simplify(as_tree(-second * first.scaled(len(coefficients) - 1).power(-1)))
    for child in children(expr):
        yield from _centres(child)


def _is_felt(f: Expansion, octave: int) -> bool:
    with suppress(Undecided), working_precision(LIMIT_BITS):
        return any(abs(value_of(c) * scale.at(arb((1, octave)))) > _LEAST_FELT for scale, c in f.terms)
    return False


def _is_settled(f: Expansion, beyond: Beyond) -> bool:
    if f.growth <= 0:
        f.values(beyond)
    f.over_lead(beyond)
    if not (f.terms and f.rest):
        return True
    assert beyond.start is not None
    largest = max((value_of(c) * scale.at(beyond.start)).abs_upper() for scale, c in f.terms)
    return bool(2 * Expansion((), f.rest).at(beyond).abs_upper() < largest)


def _is_led(f: Expansion, beyond: Beyond) -> bool:
    if not (_is_settled(f, beyond) and f.terms):
        return not f.terms
    others = Expansion(f.terms[1:], f.rest).over(f.lead, beyond)
    return bool(2 * others.bound() < abs(value_of(f.terms[0][1])))
