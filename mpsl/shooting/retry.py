"""Raising the precision until nothing is undecided."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.precision import working_precision
from mpsl.errors import CertificationError

Answer = TypeVar("Answer")

MAX_EXTRA_BITS = 4096

_FIRST_EXTRA_BITS = 40
_PRECISION_PER_EXTRA_BIT = 3
_ROUNDING_BITS = 24


@contextmanager
def precision_for(bits: int) -> Iterator[None]:
    """Work with enough whole words for truncation errors of 2^-bits to outweigh rounding."""
    with working_precision(64 * math.ceil((bits + _ROUNDING_BITS + bits // 100) / 64)):
        yield


def with_enough_bits(attempt: Callable[[int], Answer], bits: int) -> Answer:
    """Call `attempt` with more and more bits until nothing in it is undecided."""
    extra = 0
    while True:
        try:
            # More bits move a cut further out, where more may cancel; so the precision rises faster.
            with precision_for(bits + _PRECISION_PER_EXTRA_BIT * extra):
                return attempt(bits + extra)
        except Undecided as cause:
            if extra >= max(MAX_EXTRA_BITS, 2 * bits):
                raise CertificationError(f"could not certify with {bits + extra} bits: {cause}") from None
            extra = max(_FIRST_EXTRA_BITS, 2 * extra)
