"""Reading back a card that was saved as JSON, as far as a comparison needs it."""

import json
import math
import os
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, get_args

from mpsl.checking.rows import CheckedRow
from mpsl.checking.scorecard.report import Score, Scorecard, Status
from mpsl.errors import InputError
from mpsl.messages import about
from mpsl.number_files.decoding import decode_text, read_bytes
from mpsl.number_files.json_objects import without_repeats
from mpsl.output.files import PathLike, as_path
from mpsl.output.result import FORMAT_VERSION

_MAX_BYTES = 10**9
_NOTHING = type(None)


def load_card(path: PathLike) -> Scorecard:
    """Return the card without its values, times and diagnoses. A damaged one is an InputError."""
    file = as_path(path)
    if not os.path.lexists(file):
        raise InputError(f"there is no file {file}; run once without a baseline, and call the card's save()")
    text = decode_text(read_bytes(file, _MAX_BYTES), str(file))
    with about(f"{file} is no stored scorecard"):
        try:
            document = json.loads(text, object_pairs_hook=without_repeats)
        except (ValueError, RecursionError) as error:
            raise InputError(f"its JSON is not valid ({error!s:.200})") from None
        return card_of(document)


def tolerance_value(text: str) -> Decimal | Fraction:
    """Return the number that a card's rtol or atol stands for."""
    try:
        value = Fraction(text) if "/" in text else Decimal(text)
        if value >= 0:
            return value
    except (ValueError, ZeroDivisionError, InvalidOperation):
        pass
    raise InputError(f"{text!r:.40} is no tolerance")


def card_of(document: Any) -> Scorecard:
    """Return the card that `to_dict` described."""
    if (format := _field(document, "format", int)) != FORMAT_VERSION:
        raise InputError(f"it has format {format}, and this mpsl reads format {FORMAT_VERSION}")
    scores = tuple(map(_score, _field(document, "scores", list)))
    if not scores:
        raise InputError("it has no scores")
    rtol, atol = (_field(document, name, str) for name in ("rtol", "atol"))
    for text in (rtol, atol):
        tolerance_value(text)
    k = _field(document, "k", list, _NOTHING)
    if k is not None and any(type(index) is not int for index in k):
        raise InputError('"k" is no list of indices')
    return Scorecard(scores, rtol, atol, k=None if k is None else tuple(k))


def _score(entry: Any) -> Score:
    name = _field(entry, "problem", str)
    with about(f"{name:.60}"):
        if (status := _field(entry, "status", str)) not in get_args(Status):
            raise InputError(f"no status is called {status!r:.40}")
        return Score(
            name,
            _field(entry, "kind", str),
            status,
            tuple(map(_row, _field(entry, "rows", list))),
            code=_field(entry, "code", str, _NOTHING),
            fingerprint=_field(entry, "fingerprint", str, _NOTHING),
        )


def _row(entry: Any) -> CheckedRow:
    digits = _field(entry, "correct_digits", float, int, _NOTHING)
    if isinstance(digits, float) and math.isnan(digits):
        raise InputError('"correct_digits" is not a number')
    return CheckedRow(_field(entry, "k", int), _field(entry, "ok", bool), correct_digits=digits)


def _field(entry: Any, key: str, *types: type) -> Any:
    if not isinstance(entry, dict) or type(entry.get(key)) not in types:
        raise InputError(f'"{key}" is missing or malformed')
    return entry.get(key)
