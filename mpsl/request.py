"""The numbers that say how much is asked for: indices and digits, with their limits."""

import operator
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import SupportsIndex

from mpsl.errors import InputError

DEFAULT_DIGITS = 30
MAX_DIGITS = 10_000
MAX_INDEX = 10**12
MAX_INDICES = 20_001  # in one request, which is enough for 0-20000
MAX_WORK = 2 * 10**11  # the number of indices times the square of the digits
MAX_EIGENFUNCTION_INDEX = 20_000  # an eigenfunction needs a cell for each zero

Indices = int | str | Iterable[int]

_INDEX = r"[0-9]{1,18}|[0-9]{1,3}(?:_[0-9]{3}){1,5}|[0-9]{1,9}[eE][0-9]{1,2}|10\^[0-9]{1,2}"
_RUN = re.compile(rf"({_INDEX})(?:\s*(?:-|–|\.\.)\s*({_INDEX}))?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})*,0[0-9]{2}(?![0-9])")


def whole_number(value: object, name: str, lowest: int, highest: int) -> int:
    """Return `value` as an int, or raise InputError unless it is one from `lowest` to `highest`."""
    if isinstance(value, bool) or not isinstance(value, SupportsIndex):
        raise InputError(f"{name} must be a whole number, not {value!r:.40}")
    number = operator.index(value)
    if not lowest <= number <= highest:
        shown = f", not {number}" if abs(number) < 10**30 else ""
        raise InputError(f"{name} must be between {lowest} and {highest}{shown}")
    return number


def check_digits(digits: object) -> int:
    return whole_number(digits, "digits", 1, MAX_DIGITS)


def check_work(count: int, digits: int) -> None:
    if count * digits**2 > MAX_WORK:
        raise InputError(
            f"{count} eigenvalues to {digits} digits would take weeks or more; at that many digits the "
            f"limit for one request is {MAX_WORK // digits**2}"
        )


def check_index_base(index_base: object) -> int:
    return whole_number(index_base, "the index base", 0, 1)


def parse_indices(k: Indices, index_base: int = 1, highest: int = MAX_INDEX) -> list[int]:
    """Return the distinct indices in `k`, sorted and counted from 1.

    `k` counts from `index_base`. It is a number, an iterable of numbers, or text like "1-5,10".
    """
    index_base = check_index_base(index_base)
    if isinstance(k, str):
        listed: Iterable[object] = _indices_in_text(k)
    elif isinstance(k, Iterable) and getattr(k, "ndim", 1) != 0:
        listed = k
    else:
        listed = [k]
    found = set()
    for index in listed:
        if index_base == 1 and isinstance(index, SupportsIndex) and index is not False and index == 0:
            raise InputError("k starts at 1; to count from 0, give --index-base 0 (index_base=0)")
        found.add(whole_number(index, "k", index_base, highest) + 1 - index_base)
        if len(found) > MAX_INDICES:
            raise InputError(f"k names more than {MAX_INDICES} indices, the limit for one request")
    if not found:
        raise InputError("k names no index")
    return sorted(found)


def _indices_in_text(text: str) -> Iterable[int]:
    if grouped := _THOUSANDS.search(text):
        raise InputError(f"{grouped[0]:.40} in k could be one index or several; a comma separates indices")
    for part in text.split(","):
        run = _RUN.fullmatch(part.strip())
        if run is None:
            raise InputError(f"cannot read {part!r:.40} in k; write indices like 5, 1-20 or 1,5,10-12")
        first, last = (int(Decimal(index.replace("10^", "1e"))) for index in (run[1], run[2] or run[1]))
        if last < first:
            raise InputError(f"the range {part.strip()} in k runs backwards; write {last}-{first}")
        yield last  # first, so that a range past the limit is refused by its own end
        yield from range(first, last)
