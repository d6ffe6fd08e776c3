"""The kinds of floats that a study may run the method in."""

from collections.abc import Iterable
from typing import Any

from mpsl.errors import CertificationError, InputError
from mpsl.galerkin.approx import ApproxRow, approx_rows
from mpsl.galerkin.assembly import Assembly
from mpsl.galerkin.number_kinds import Arithmetic, Float64, Multiprecision
from mpsl.galerkin.size_limits import MIN_BITS, listed
from mpsl.request import whole_number
from mpsl.studies.rows import Bits

MAX_BITS = 10_000
MAX_BITS_COUNT = 8
FLOAT64 = "float64"


def parse_bits(bits: Bits | Iterable[Bits]) -> list[Bits]:
    """Return the distinct entries of a number, an iterable, or text like "24,53,float64"."""
    found: dict[Bits, None] = {}
    for entry in bits.split(",") if isinstance(bits, str) else listed(bits):
        if isinstance(entry, str):
            text = entry.strip().lower()
            if text != FLOAT64 and not (text.isascii() and text.isdigit() and len(text) < 20):
                raise InputError(f"cannot read {entry!r:.40} in bits; write a list like 24,53,113 or float64")
            entry = text if text == FLOAT64 else int(text)
        found[FLOAT64 if isinstance(entry, str) else whole_number(entry, "bits", MIN_BITS, MAX_BITS)] = None
        if len(found) > MAX_BITS_COUNT:
            raise InputError(f"a study takes at most {MAX_BITS_COUNT} precisions")
    if not found:
        raise InputError("bits names no precision")
    return list(found)


def arithmetic_of(bits: Bits) -> Arithmetic:
    return Float64() if bits == FLOAT64 else Multiprecision(int(bits))


def bits_label(bits: Bits) -> str:
    return bits if isinstance(bits, str) else f"{bits} bits"


def enriched_in_floats(assembly: Assembly, indices: list[int], M: int) -> dict[int, Any]:
    """Return the enriched values in the assembly's floats. A breakdown gives none."""
    try:
        return {k: row.lambda_enriched for k, row in approx_rows(assembly, indices, True, enrich=M).items()}
    except CertificationError:
        return {}


def rows_in_floats(assembly: Assembly, indices: list[int], inverted: bool = True) -> dict[int, ApproxRow]:
    """Solve in the assembly's floats. A breakdown gives no rows."""
    try:
        return approx_rows(assembly, indices, inverted)
    except CertificationError:
        return {}
