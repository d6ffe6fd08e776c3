"""From the columns of one problem to their verdicts and diagnoses."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from mpsl.checking.correct_digits import FIRST_DIGITS, Reference, Tolerance, Verdict, decide
from mpsl.checking.diagnosis import diagnose
from mpsl.checking.entries import Column, Entry
from mpsl.checking.rows import CheckedColumn, CheckedRow
from mpsl.errors import CertificationError, InputError
from mpsl.number_files.numerals import Blank, Numeral, from_object, read_number, tidy, two_digits_up
from mpsl.request import MAX_DIGITS

DEFAULT_RTOL = "1e-10"

_FAR_INDEX = 20_000


@dataclass(frozen=True)
class Standard:
    """The tolerances, and the index of the lowest eigenvalue in what is shown."""

    rtol: Numeral
    atol: Numeral
    index_base: int

    @classmethod
    def of(cls, rtol: Any, atol: Any, index_base: int) -> "Standard":
        relative = _tolerance(DEFAULT_RTOL if rtol is None and atol is None else rtol, "rtol")
        absolute = _tolerance(atol, "atol")
        if not (relative.value or absolute.value):
            raise InputError(
                "rtol or atol must be above 0, since no computation proves that a value is exact"
            )
        return cls(relative, absolute, index_base)

    def judge(self, columns: list[Column], reference: Reference) -> tuple[CheckedColumn, ...]:
        tolerance = Tolerance(self.rtol.exact, self.atol.exact)
        verdicts = decide((entry for found in columns for entry in found.entries), tolerance, reference)
        return tuple(
            CheckedColumn(
                found.name,
                tuple(
                    self._with_caution(_row(entry, verdicts.get(entry), reference, self.index_base))
                    for entry in found.entries
                ),
                tuple(diagnose(found, verdicts, reference, tolerance.rtol, self.index_base)),
            )
            for found in columns
        )

    def _with_caution(self, row: CheckedRow) -> CheckedRow:
        """Neighbours differ by about λ/k, so at a far index a pass may say nothing of the index."""
        if row.ok and row.k > _FAR_INDEX and 4 * row.k * self.rtol.exact > 1 and not row.note:
            return replace(row, note="this tolerance may pass its neighbours too")
        return row


def _tolerance(given: Any, name: str) -> Numeral:
    if given is None:
        given = 0
    number = read_number(tidy(given).strip()) if isinstance(given, str) else from_object(given)
    if not isinstance(number, Numeral) or number.value < 0:
        raise InputError(f"{name} must be a number such as 1e-10, and not negative, but is {given!r:.40}")
    if 0 < number.exact < Fraction(1, 10**MAX_DIGITS):
        raise InputError(f"{name} must be at least 1e-{MAX_DIGITS}, the most digits that mpsl computes")
    return number


def _past_the_last(k: int, value: Numeral, reference: Reference, subject: str) -> str:
    """Say why a value is wrong whose index has no eigenvalue."""
    eigenvalue, continuum = reference.eigenvalue, reference.continuum
    if k in reference.no_root:
        cause = f"{eigenvalue.raised} has no real, finite root"
        remedy = "give -k if the list leaves out such indices"
        return f"no such eigenvalue: {cause}; {remedy}"
    if k in reference.near_zero:
        if abs(value.exact) > 10 ** (FIRST_DIGITS // 2):
            raise CertificationError(f"{subject} is undecided: {eigenvalue.raised} cannot be told from 0")
        return f"not this eigenvalue, which is huge or infinite: {eigenvalue.raised} cannot be told from 0"
    if continuum is None:
        return "no such eigenvalue: there is one for each point mass"
    if continuum.complete_below is None:
        return f"no such eigenvalue: the count {continuum.side} the continuum is {continuum.count}"
    if continuum.may_hide(value.exact):
        raise CertificationError(f"{subject} is undecided: the value is too close to the continuum")
    return f"not this eigenvalue, which could lie only between {continuum.complete_below} and the continuum"


def _row(entry: Entry, verdict: Verdict | None, reference: Reference, index_base: int) -> CheckedRow:
    k = entry.k - 1 + index_base
    if isinstance(entry.value, Blank):
        found = f"{entry.value.text} is not a finite real number" if entry.value.text else "the cell is empty"
        return CheckedRow(k, ok=False, note=f"{entry.place}: {found}")
    if verdict is None and entry.k:
        reason = _past_the_last(entry.k, entry.value, reference, f"{entry.place}: the verdict at k = {k}")
        return CheckedRow(k, ok=False, value=str(entry.value), note=reason)
    if verdict is None:
        return CheckedRow(k, ok=False, value=str(entry.value), note="no eigenvalue has the index 0")
    if verdict.ok is None and not verdict.is_tie:
        raise CertificationError(
            f"{entry.place}: the verdict at k = {k} needs more than {MAX_DIGITS} digits; loosen the tolerance"
        )
    ok = bool(verdict.ok) or verdict.is_tie
    note = "the error equals the tolerance to 100 digits" if verdict.is_tie else None
    if verdict.is_zero:
        note = "lambda is zero, so decimal places are counted" + ("" if ok else "; only --atol applies")
    shown_digits = max(16, entry.value.digits + 2)
    return CheckedRow(
        k,
        ok,
        str(entry.value),
        verdict.correct_digits,
        verdict.digits_are_least,
        two_digits_up(verdict.error),
        None if entry.claimed_error is None else two_digits_up(entry.claimed_error),
        replace(verdict.eigenvalue, digits=min(shown_digits, verdict.eigenvalue.digits or shown_digits)),
        note,
    )
