"""Reading table format 1. Here a file's claims are only read; `verify` proves them."""

import json
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar

from mpsl.arithmetic.ball import Ball, keeps_promise
from mpsl.errors import InputError
from mpsl.messages import about
from mpsl.number_files.decoding import decode_text, read_bytes
from mpsl.number_files.json_objects import without_repeats
from mpsl.output.files import source_name
from mpsl.output.result import FORMAT_VERSION
from mpsl.problem.notations import EITHER, as_stored
from mpsl.problem.options import OPTIONS
from mpsl.problem.problem import Problem
from mpsl.request import MAX_DIGITS, MAX_INDEX, MAX_INDICES, check_digits, check_index_base, whole_number
from mpsl.shooting.continuum import Continuum

MAX_TABLE_BYTES = 64 * 10**6

# An eigenvalue at 0 has a radius near 10^(-2·digits). Exact sums of far larger exponents are slow.
_MAX_PLACES = 3 * MAX_DIGITS
_MAX_COUNT = 10**9
_COUNT_KEYS = {"complete_below", "count_below", "complete_above", "count_above"}
# A table holds just the points that were chosen.
_PROBLEM_KEYS = [key for key in OPTIONS if key not in ("data_columns", "data_lines")]
_JSON_KINDS: dict[type, str] = {dict: "an object", list: "a list", str: "a string"}

Kind = TypeVar("Kind")


class Row(NamedTuple):
    k: int
    ball: Ball
    at_edge: str | None
    derivatives: tuple[tuple[str, Ball], ...] = ()


@dataclass(frozen=True)
class StoredTable:
    """What a file claims. The rows stand as in the file, so an index may be repeated or impossible."""

    problem: Problem
    rows: tuple[Row, ...]
    digits: int | None
    index_base: int
    between: tuple[str, str] | None
    versions: dict[str, str]
    continuum: Continuum | None
    total: int | None
    positive_only: bool
    no_root: tuple[int, ...]
    near_zero: tuple[int, ...]

    def flaws(self) -> Iterator[tuple[int, str]]:
        """Yield an index and a reason for each fault that shows without any eigenvalue."""
        for k, count in Counter(row.k for row in self.rows).items():
            if k < self.index_base:
                yield k, f"no eigenvalue has this index: the table counts from {self.index_base}"
            elif count > 1:
                yield k, f"the index stands in {count} rows"
            elif self.continuum and not self.continuum.lists(k + 1 - self.index_base):
                yield k, "the index lies past the table's own count of eigenvalues"
            elif k in self.no_root:
                yield k, "the index has a row, though the table says that it has no root"
        for k, ball, *_ in self.rows:
            if self.digits is not None and not keeps_promise(ball, self.digits):
                yield k, f"the radius {ball.rad:.40} is too large for the {self.digits} digits claimed"


def promised_digits(ball: Ball) -> int:
    """Return the most digits, up to the limit, whose promise the ball's radius keeps."""
    return bisect_left(range(1, MAX_DIGITS + 1), True, key=lambda digits: not keeps_promise(ball, digits))


def read_stored(path: str) -> StoredTable:
    """Read a table, or the JSON of `solve`, from a file or for "-" from standard input."""
    name = source_name(path)
    text = decode_text(read_bytes(path, MAX_TABLE_BYTES), name)
    with about(name):
        return parse_stored(_parse_json(text))


def parse_stored(document: object) -> StoredTable:
    """Read a table's JSON document. Unknown keys outside `problem` are left for later releases."""
    if not isinstance(document, dict) or "format" not in document:
        raise InputError('not a table of mpsl, which is a JSON object with a "format" number')
    version = whole_number(document["format"], '"format"', 1, 10**9)
    if version > FORMAT_VERSION:
        raise InputError(
            f"the table has format {version}, newer than the format {FORMAT_VERSION} that this mpsl reads; "
            "upgrade mpsl"
        )
    if "N" in document:
        raise InputError("these are Galerkin results, not a table from `mpsl table` or `mpsl solve`")
    if "spectra" in document:
        raise InputError("this is a sweep, not one table; `mpsl table` writes a sweep that can be verified")
    digits = check_digits(document["digits"]) if "digits" in document else None
    between = _window(document)
    entries = _field(document, "eigenvalues", list)
    with about("continuum"):
        continuum = _continuum(document, digits)
    no_root, near_zero = (_indices(document, key) for key in ("no_root", "near_zero"))
    if not (entries or between or no_root or near_zero) and continuum is None and "total" not in document:
        raise InputError("the table holds no eigenvalues")
    if len(entries) > MAX_INDICES:
        raise InputError(f"the table has {len(entries)} rows; the limit is {MAX_INDICES}")
    rows = tuple(_row(entry, position, digits) for position, entry in enumerate(entries, 1))
    versions = _field(document, "versions", dict) if "versions" in document else {}
    return StoredTable(
        _problem(_field(document, "problem", dict)),
        rows,
        digits,
        check_index_base(document.get("index_base", 1)),
        between,
        {name: _field(versions, name, str) for name in versions},
        continuum,
        whole_number(document["total"], "'total'", 0, _MAX_COUNT) if "total" in document else None,
        document.get("positive_only") is True,
        no_root,
        near_zero,
    )


def _parse_json(text: str) -> object:
    if not text.strip():
        raise InputError("the file is empty")
    try:
        return json.loads(text, parse_float=_number, object_pairs_hook=without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        if not text.lstrip().startswith("{"):
            raise InputError("not a table of mpsl, which is a JSON file") from None
        raise InputError(
            f"the JSON is truncated or damaged at line {error.lineno}, column {error.colno} ({error.msg})"
        ) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except (ValueError, ArithmeticError):
        raise InputError("the JSON holds a number that is too large") from None


def _number(text: str) -> int | Decimal:
    # JSON has one kind of number, so another program may have written k = 5 back as 5.0.
    return int(text[:-2]) if text.endswith(".0") else Decimal(text)


def _field(members: dict[str, Any], key: str, kind: type[Kind]) -> Kind:
    if key not in members:
        raise InputError(f"the key {key!r} is missing")
    if not isinstance(members[key], kind):
        raise InputError(f"{key!r:.40} must be {_JSON_KINDS[kind]}")
    return members[key]


def _problem(options: dict[str, Any]) -> Problem:
    for key in options:
        if key not in _PROBLEM_KEYS:
            raise InputError(
                f"unknown key {key!r:.40} in the problem; the keys are {', '.join(_PROBLEM_KEYS)}"
            )
    if "data" in options and not all(isinstance(c, list) for c in _field(options, "data", dict).values()):
        raise InputError("the data of a table's problem must stand in the table")
    if options.get("notation") == EITHER:
        raise InputError("the notation of a table's problem must be 1 or 2")
    return Problem(**as_stored(options))


def _indices(document: dict[str, Any], key: str) -> tuple[int, ...]:
    listed = _field(document, key, list) if key in document else []
    if len(listed) > MAX_INDICES:
        raise InputError(f"{key!r} has {len(listed)} indices; the limit is {MAX_INDICES}")
    lowest = check_index_base(document.get("index_base", 1))
    return tuple(sorted({whole_number(k, repr(key), lowest, MAX_INDEX) for k in listed}))


def _window(document: dict[str, Any]) -> tuple[str, str] | None:
    match document.get("between"):
        case None:
            return None
        case [str(lower), str(upper)]:
            return lower, upper
    raise InputError("'between' must be a list of two strings")


def _continuum(document: dict[str, Any], digits: int | None) -> Continuum | None:
    if document.get("continuum") is None:
        return None
    entries = _field(document, "continuum", dict)
    start, count = _ball(_field(entries, "from", dict), digits), entries.get("count")
    if count not in (None, "infinite"):
        count = whole_number(count, "'count'", 0, _MAX_COUNT)
    of = _field(entries, "of", str) if "of" in entries else None
    found = Continuum(start, count, falls=entries.get("falls") is True, of=of)
    edge_key, count_key = f"complete_{found.side}", f"count_{found.side}"
    for key in sorted(_COUNT_KEYS - {edge_key, count_key}):
        if entries.get(key) is not None:
            raise InputError(f"{key!r} does not fit eigenvalues that {'fall' if found.falls else 'rise'}")
    if entries.get(edge_key) is None and entries.get(count_key) is None:
        return found
    return replace(
        found,
        complete_below=_ball({"mid": _field(entries, edge_key, str), "rad": "0"}, None).mid,
        count_below=whole_number(entries.get(count_key), repr(count_key), 0, _MAX_COUNT),
    )


def _ball(parts: dict[str, Any], digits: int | None) -> Ball:
    ball = Ball(_field(parts, "mid", str), _field(parts, "rad", str), digits)
    for text in (ball.mid, ball.rad):
        if len(text) > _MAX_PLACES or abs(Decimal(text).adjusted()) > _MAX_PLACES:
            raise InputError(f"{text!r:.40} has more digits or a larger exponent than {_MAX_PLACES}")
    return ball


def _row(entry: object, position: int, digits: int | None) -> Row:
    with about(f"row {position}"):
        if not isinstance(entry, dict) or "k" not in entry:
            raise InputError("a row must be an object with 'k' and 'lambda'")
        k = whole_number(entry["k"], "k", -MAX_INDEX, MAX_INDEX)
        ball = _ball(_field(entry, "lambda", dict), digits)
        if entry.get("at_edge") not in (None, "lower", "upper"):
            raise InputError("'at_edge' must be 'lower' or 'upper'")
        slopes = _field(entry, "derivatives", dict) if "derivatives" in entry else {}
        derivatives = tuple((name, _ball(_field(slopes, name, dict), digits)) for name in slopes)
        return Row(k, ball, entry.get("at_edge"), derivatives)
