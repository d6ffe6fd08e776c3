"""How much the Galerkin method may be asked for. A request is checked before the work starts."""

import math
import re
from collections.abc import Iterable

from mpsl.errors import CertificationError, InputError
from mpsl.request import Indices, check_index_base, parse_indices, whole_number

MAX_SIZE = 4000
MAX_SIZE_COUNT = 200
MAX_ENRICHMENT = 120
MIN_BITS = 8
MAX_BITS = 40_000

Sizes = int | str | Iterable[int]

_RUN = re.compile(r"([0-9]{1,18})(?:\s*(?:-|–|\.\.)\s*([0-9]{1,18})(?:\s*:\s*([0-9]{1,18}))?)?")
_DEFAULT_COUNT = 10
# A matrix entry takes about as much memory as its digits and 100 more. This keeps a run to a few GB.
_MAX_STORED_DIGITS = 2_500_000_000


def check_size(N: object) -> int:
    return whole_number(N, "N", 1, MAX_SIZE)


def parse_sizes(N: Sizes, most: int = MAX_SIZE) -> list[int]:
    """Return the distinct sizes in a number, an iterable, or text like "49,99" or "50-400:50"."""
    found: set[int] = set()
    for size in _sizes_in_text(N, most) if isinstance(N, str) else listed(N):
        found.add(whole_number(size, "N", 1, most))
        if len(found) > MAX_SIZE_COUNT:
            raise InputError(f"give at most {MAX_SIZE_COUNT} values of N; write a step, as in 50-400:50")
    if not found:
        raise InputError("N names no size")
    return sorted(found)


def is_several(N: object) -> bool:
    """Say whether N is written as a list or a range, however many sizes that holds."""
    return not N.strip().isdecimal() if isinstance(N, str) else listed(N) is N


def listed(values: object) -> Iterable[object]:
    """Return an iterable as it is, and anything else as a list of one."""
    return values if isinstance(values, Iterable) and getattr(values, "ndim", 1) != 0 else [values]


def _sizes_in_text(text: str, most: int) -> Iterable[int]:
    for part in text.split(","):
        run = _RUN.fullmatch(part.strip())
        if run is None:
            raise InputError(f"cannot read {part!r:.40} in N; write sizes like 49,99,199 or 50-400:50")
        first, last, step = int(run[1]), whole_number(int(run[2] or run[1]), "N", 1, most), int(run[3] or 1)
        if last < first or step == 0:
            raise InputError(f"the range {part.strip()} in N must run upwards, in steps of 1 or more")
        yield from range(first, last + 1, step)


def check_enrichment(M: object) -> int | None:
    return None if M is None else whole_number(M, "enrich", 0, MAX_ENRICHMENT)


def check_bits(bits: object) -> int:
    return whole_number(bits, "bits", MIN_BITS, MAX_BITS)


def largest_size(digits: float, copies: int = 1) -> int:
    """Return the largest N for so many copies of a pencil whose entries have so many digits."""
    return math.isqrt(_MAX_STORED_DIGITS // (copies * (math.ceil(digits) + 100)))


def check_memory(N: int, digits: float, copies: int = 1) -> None:
    most = largest_size(digits, copies)
    if most < N:
        raise InputError(
            f"N = {N} at {math.ceil(digits)} digits needs too much memory; for this request N can be "
            f"at most {most}. For many digits of the true eigenvalue, use `solve`"
        )


def check_working_size(N: int, bits: int) -> None:
    """Stop a run whose precision has risen so far that its matrices would not fit."""
    needed = math.ceil(bits * math.log10(2))
    # A third, so that no request within the limits fails by its guard digits.
    if largest_size(needed / 3) < N:
        raise CertificationError(f"this needs {needed} working digits, too many to store at N = {N}. Lower N")


def check_indices(k: Indices | None, N: int, index_base: int) -> list[int]:
    """Return the indices counted from 1. By default they are the first ten, or all N if that is fewer."""
    index_base = check_index_base(index_base)
    if k is None:
        return list(range(1, min(N, _DEFAULT_COUNT) + 1))
    indices = parse_indices(k, index_base)
    if indices[-1] > N:
        raise InputError(
            f"k = {indices[-1] - 1 + index_base} needs N of at least {indices[-1]}: the method with N = {N} "
            f"has only {N} eigenvalue{'s' * (N > 1)}. Raise N, or use `solve`"
        )
    return indices


def indices_for_sizes(k: Indices | None, sizes: list[int], index_base: int) -> dict[int, list[int]]:
    """Return the indices for each of the rising sizes. Those that are given must exist at the least."""
    if k is None:
        return {N: check_indices(None, N, index_base) for N in sizes}
    return dict.fromkeys(sizes, check_indices(k, sizes[0], index_base))
