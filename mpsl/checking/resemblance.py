"""How two columns compare in size, row by row."""

from statistics import median

from mpsl.number_files.grid import Field
from mpsl.number_files.numerals import Numeral


def ratios(first: list[Field], second: list[Field]) -> list[float]:
    pairs = zip(first, second, strict=True)
    both = [(a.as_float, b.as_float) for a, b in pairs if isinstance(a, Numeral) and isinstance(b, Numeral)]
    return [abs(a / b) for a, b in both if b]


def are_alike(first: list[Field], second: list[Field]) -> bool:
    found = ratios(first, second)
    return bool(found) and 0.9 < median(found) < 1.1


def is_small_beside(first: list[Field], second: list[Field]) -> bool:
    found = ratios(first, second)
    return bool(found) and median(found) < 0.01
