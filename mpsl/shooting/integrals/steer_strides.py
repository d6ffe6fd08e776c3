"""Searching for the start of a tail."""

from collections.abc import Callable

from mpsl.equation.ends.steer_tail_start import first_true

_LONGEST_STRIDE, _SHORT_STRIDES = 7, 60


def first_holding(holds: Callable[[int], bool], lowest: int, highest: int) -> int | None:
    """Do as `first_true`. If its strides leap to where exp(exp(u)) overflows, try again with short ones."""
    found = first_true(holds, lowest, highest)
    for start in range(lowest, min(highest, lowest + _SHORT_STRIDES * _LONGEST_STRIDE), _LONGEST_STRIDE):
        if found is None and holds(stop := start + _LONGEST_STRIDE - 1):
            found = first_true(holds, start, stop)
    return found
