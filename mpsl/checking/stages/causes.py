"""What the searches for a likely cause share. They work in floats, and explain faults that are proved."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from mpsl.checking.stages.resolution import SINGLE, float_epsilon, printed_units
from mpsl.errors import MpslError
from mpsl.number_files.numerals import Numeral

# A fault explains the values if it leaves less than this share of their error.
EXPLAINED = 1e-2
# A larger relative error is never put down to rounding or printing.
LARGEST_ROUNDING = 1e-2


@dataclass(frozen=True)
class Cause:
    """`kind` is one of the words in docs/stages.md."""

    kind: str
    message: str


@contextmanager
def in_floats() -> Iterator[None]:
    """Give up a search that float64 cannot carry out. The fault then has no cause."""
    with np.errstate(all="ignore"), suppress(ArithmeticError, np.linalg.LinAlgError, MpslError):
        yield


def unexplained_share(given: np.ndarray, exact: np.ndarray, faulty: np.ndarray) -> float:
    """Return the share of the error that is left if `faulty` is what was computed."""
    share = abs(given - faulty).max() / abs(given - exact).max()
    return float(share) if np.isfinite(share) else math.inf


def explains(given: np.ndarray, exact: np.ndarray, faulty: np.ndarray) -> bool:
    return unexplained_share(given, exact, faulty) < EXPLAINED


def fitted_factor(given: np.ndarray, exact: np.ndarray) -> float:
    size = abs(exact).max()
    return float(np.vdot(given / size, exact / size) / np.vdot(exact / size, exact / size))


def factor_cause(given: np.ndarray, exact: np.ndarray, h: float) -> Cause | None:
    """Recognise values that are right but for one factor."""
    if not given.any():
        return Cause("factor", "It is zero throughout.")
    factor = fitted_factor(given, exact)
    if not (
        factor and abs(factor - 1) > 1e-3 and unexplained_share(given, exact, factor * exact) < EXPLAINED**2
    ):
        return None
    if abs(factor + 1) < 1e-5:
        return Cause("sign", "The sign is the opposite one.")
    message = f"It is {factor:.7g} times the proved one."
    powers = [n for n in (-2, -1, 1, 2, 3) if h != 1 and abs(factor / h**n - 1) < 1e-5]
    if powers:
        message += (
            f" That is h^{powers[0]} for the half-length h. With x = c + h t, the stages are integrals "
            "over t of q itself, and A is divided by h^2."
        )
    return Cause("factor", message)


def printing_cause(numbers: Sequence[Numeral], errors: np.ndarray, units: float = 1) -> Cause | None:
    """Recognise errors that are within so many `units` of the last digit written."""
    digits = max((number.digits for number in numbers), default=17)
    if digits > 14 or (float_epsilon(numbers) == SINGLE and digits > 8):
        return None
    last_places = np.array([float(min(unit, Fraction(10**300))) for unit in printed_units(numbers)])
    last_places = last_places if last_places.shape == errors.shape else last_places.max()
    if not np.all(errors <= 0.75 * units * last_places):
        return None
    return Cause("digits", "It is right to the last digit written, but too few digits are written.")


def float_name(epsilon: Fraction) -> str:
    return "float32" if epsilon == SINGLE else "float64"
