"""How much the Galerkin method may be asked for. A request is checked before the work starts."""

import math

from mpsl.errors import CertificationError, InputError
from mpsl.request import Indices, check_index_base, parse_indices, whole_number

MAX_SIZE = 4000
MAX_ENRICHMENT = 100
MIN_BITS = 8
MAX_BITS = 40_000

_DEFAULT_COUNT = 10
# A matrix entry takes about as much memory as its digits and 100 more. This keeps a run to a few GB.
_MAX_STORED_DIGITS = 2_500_000_000


def check_size(N: object) -> int:
    return whole_number(N, "N", 1, MAX_SIZE)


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
