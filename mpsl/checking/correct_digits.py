"""The proved part: whether a value is within tolerance, and how many of its digits are correct.

All arithmetic here is exact. A ball [lo, hi] around λ bounds the error |v − λ| and the size |λ| from
both sides, and a statement is made only if it holds for all of them. Otherwise λ is refined.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from fractions import Fraction

from mpsl.arithmetic.ball import EXACT, Ball
from mpsl.checking.entries import Entry
from mpsl.number_files.numerals import Numeral, rounded
from mpsl.problem.problem import Problem, equation_of
from mpsl.request import MAX_DIGITS, MAX_INDICES
from mpsl.shooting.continuum import Continuum
from mpsl.shooting.search.threshold import is_listed
from mpsl.shooting.solve import solve
from mpsl.shooting.spectrum import Spectrum, remarks

FIRST_DIGITS = 20

# No ball proves that an eigenvalue is exactly zero, so whatever is this small counts as zero.
ZERO = Fraction(1, 10**100)

# An exact value has no last correct digit. Counting stops this far past those written, but not before 30.
_SPARE_DIGITS = 10
_LEAST_COUNT = 30


@dataclass(frozen=True)
class Tolerance:
    """A value v passes if |v − λ| ≤ max(rtol · |λ|, atol)."""

    rtol: Fraction
    atol: Fraction


@dataclass(frozen=True)
class Verdict:
    """What one ball proves about one value. `ok` and `understated` are None while it is too wide."""

    eigenvalue: Ball
    ok: bool | None
    is_tie: bool  # undecided, but the error is proved to be at most the tolerance times 1 + ZERO
    understated: bool | None
    error: Fraction  # an upper bound
    correct_digits: float
    digits_are_least: bool
    is_zero: bool
    is_counted: bool

    @property
    def is_final(self) -> bool:
        return (
            self.ok is not None
            and self.is_counted
            and (self.understated is not None or self.digits_are_least)
        )


class Reference:
    """The certified eigenvalues of one problem, each kept at the most digits computed so far.

    An index that `prove` leaves without a ball lies past the last eigenvalue, or has no root.
    """

    def __init__(self, problem: Problem, known: Spectrum | None = None) -> None:
        if known is not None and (known.problem != problem or known.index_base != 1):
            raise AssertionError("the known eigenvalues belong to another problem")
        self._problem, self.eigenvalue = problem, equation_of(problem).eigenvalue
        self.rises = self.eigenvalue.sign > 0 < self.eigenvalue.power
        self.no_root: set[int] = set(known.no_root if known else ())
        self.near_zero: set[int] = set(known.near_zero if known else ())
        self.balls: dict[int, Ball] = dict(known or {})
        self._digits: dict[int, int] = dict.fromkeys(self.balls, known.digits) if known else {}
        self.continuum: Continuum | None = None if known is None else known.continuum

    def prove(self, indices: Iterable[int], digits: int = FIRST_DIGITS) -> None:
        lacking = sorted({k for k in indices if self._digits.get(k, 0) < digits and self.may_have(k)})
        for batch in (lacking[i : i + MAX_INDICES] for i in range(0, len(lacking), MAX_INDICES)):
            spectrum = solve(self._problem, batch, digits)
            self.balls |= spectrum.items()
            for k in spectrum.no_root:  # with fewer digits it may have passed for 0
                self.balls.pop(k, None)
            self.no_root |= set(spectrum.no_root)
            self.near_zero = self.near_zero - set(batch) | set(spectrum.near_zero)
            if len({*spectrum, *spectrum.no_root, *spectrum.near_zero}) < len(batch):
                self.continuum = spectrum.continuum
            self._digits |= dict.fromkeys(batch, digits)

    def may_have(self, k: int) -> bool:
        return is_listed(k, equation_of(self._problem), self.continuum)

    def explanation(self) -> str:
        return " ".join(remarks(equation_of(self._problem), self.continuum))


def decide(entries: Iterable[Entry], tolerance: Tolerance, reference: Reference) -> dict[Entry, Verdict]:
    """Return a verdict for each entry that has a number and an eigenvalue, refining λ until it is final.

    A verdict whose `ok` is still None belongs to a value on the very edge of the tolerance, as
    0.9999999999 is for λ = 1 and rtol = 1e-10. No ball decides that.
    """
    pending = {entry: entry.value for entry in entries if entry.k and isinstance(entry.value, Numeral)}
    verdicts: dict[Entry, Verdict] = {}
    digits = FIRST_DIGITS
    while pending:
        reference.prove((entry.k for entry in pending), digits)
        for entry, value in list(pending.items()):
            if entry.k not in reference.balls:
                del pending[entry]
                verdicts.pop(entry, None)
                continue
            verdicts[entry] = judge_value(value, entry.claimed_error, reference.balls[entry.k], tolerance)
            if verdicts[entry].is_final or digits >= _most_digits(value, entry.claimed_error, tolerance):
                del pending[entry]
        digits = max((_next_digits(digits, value, tolerance) for value in pending.values()), default=0)
    return verdicts


def _next_digits(digits: int, value: Numeral, tolerance: Tolerance) -> int:
    """Grow geometrically, but stop first where a value that is right in every digit would be settled."""
    stops = [stop for stop in (value.digits + 3, _count_limit(value, tolerance) + 3) if stop > digits + 2]
    return min(3 * digits, MAX_DIGITS, *stops)


def _length(x: Fraction) -> int:
    return math.ceil((x.numerator.bit_length() + x.denominator.bit_length()) * math.log10(2))


def _most_digits(value: Numeral, claim: Fraction | None, tolerance: Tolerance) -> int:
    """Past the lengths of all the inputs, and some way more, an undecided comparison is a tie."""
    inputs = (value.exact, claim or Fraction(0), tolerance.rtol, tolerance.atol)
    return min(MAX_DIGITS, 150 + sum(map(_length, inputs)))


def _count_limit(value: Numeral, tolerance: Tolerance) -> int:
    asked = [1 - math.floor(_log10(x, ROUND_FLOOR)) for x in (tolerance.rtol, tolerance.atol) if x]
    return max(_LEAST_COUNT, value.digits + _SPARE_DIGITS, *asked)


def judge_value(value: Numeral, claim: Fraction | None, eigenvalue: Ball, tolerance: Tolerance) -> Verdict:
    v, lo, hi = value.exact, Fraction(eigenvalue.lower), Fraction(eigenvalue.upper)
    least_error, error = _distances(v, lo, hi)
    least_size, size = _distances(Fraction(0), lo, hi)
    is_zero = size <= ZERO

    floor = max(tolerance.atol, _allowance_at_zero(v, claim, tolerance))
    least_allowed, allowed = (max(tolerance.rtol * x, floor) for x in (least_size, size))
    ok = _at_most(least_error, error, least_allowed, allowed)
    is_tie = ok is None and error <= least_allowed * (1 + ZERO)
    honest = True if claim is None else _at_most(least_error, error, claim, claim)

    if is_zero:  # a relative error means nothing here, so decimal places are counted
        least_size = size = Fraction(1)
    limit = _count_limit(value, tolerance)
    fewest = _log10(error / least_size, ROUND_CEILING).copy_negate() if least_size else Decimal("-Infinity")
    most = _log10(least_error / size, ROUND_FLOOR).copy_negate()
    is_counted = fewest >= limit or (fewest.is_finite() and _tenths(fewest) == _tenths(most))
    is_least = fewest >= limit or not is_counted
    count = min(Decimal(limit), _tenths(fewest, ROUND_FLOOR)) if is_least else _tenths(fewest)
    understated = None if honest is None else not honest
    return Verdict(
        eigenvalue, ok, is_tie, understated, error, float(count) + 0.0, is_least, is_zero, is_counted
    )


def _allowance_at_zero(v: Fraction, claim: Fraction | None, tolerance: Tolerance) -> Fraction:
    """Return the error allowed to a value that says "zero", which no relative tolerance could pass.

    mpsl writes a zero at D digits as 0 ± r with r ≤ 10^-2D, so that form is allowed r up to rtol².
    """
    if claim is not None and abs(v) <= claim <= tolerance.rtol**2:
        return max(claim, ZERO)
    return ZERO if abs(v) < ZERO / 2 and tolerance.rtol else Fraction(0)


def _distances(x: Fraction, lo: Fraction, hi: Fraction) -> tuple[Fraction, Fraction]:
    """Return the least and the greatest distance from x to a point of [lo, hi]."""
    return max(lo - x, x - hi, Fraction(0)), max(x - lo, hi - x)


def _at_most(
    least: Fraction, greatest: Fraction, least_bound: Fraction, greatest_bound: Fraction
) -> bool | None:
    return True if greatest <= least_bound else False if least > greatest_bound else None


def _log10(x: Fraction, rounding: str) -> Decimal:
    """Bound log10 x from below (ROUND_FLOOR) or above (ROUND_CEILING); log10 0 is -Infinity."""
    context = EXACT.copy()
    context.prec = 24
    nearest = context.log10(rounded(x, 24, rounding))  # correctly rounded, so one step out is a bound
    if not nearest.is_finite():
        return nearest
    return context.next_minus(nearest) if rounding == ROUND_FLOOR else context.next_plus(nearest)


def _tenths(x: Decimal, rounding: str | None = None) -> Decimal:
    return x.quantize(Decimal("0.1"), rounding, EXACT) if x.is_finite() else x
