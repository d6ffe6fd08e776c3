"""The options about data, and the functions that they define."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from mpsl.errors import InputError
from mpsl.formulas.functions.interpolants import EXTRAPOLATIONS, KINDS, Interpolant, Rule
from mpsl.messages import about
from mpsl.notation.constants import as_texts
from mpsl.notation.tokens import NAME
from mpsl.problem.data.columns import Wanted
from mpsl.problem.data.points import read_points

# The options that say something for each function by name, with an example.
BY_NAME = {"data": "V=well.csv", "data_columns": "V=1,3", "data_lines": "V=12-59"}

_LAST_LINE = 10**9
_MOST_RUNS = 100


class Data(NamedTuple):
    """Two columns as text, by increasing x, the function that they give, and how they were read."""

    xs: tuple[str, ...]
    ys: tuple[str, ...]
    function: Interpolant
    read_back: str


def read_data(
    data: object, columns: object, lines: object, between: object, beyond: object, formulas: Iterable[str]
) -> dict[str, Data]:
    """Return the functions that the options define. The formulas show what their arguments are called."""
    sources, columns, lines = map(by_name, (data, columns, lines), BY_NAME)
    for option, given in (("data-columns", columns), ("data-lines", lines)):
        for name in given.keys() - sources.keys():
            raise InputError(f"{option}: no data are called {name:.40}")
    if not sources:
        if between is not None or beyond is not None:
            raise InputError(f"{'extrapolate' if between is None else 'interpolate'}: no data are given")
        return {}
    rule, text, found = _rule(between, beyond), " ".join(formulas), {}
    for name, source in sorted(sources.items()):
        wanted = Wanted(name, _in_argument(name, text), _columns(name, columns.get(name)))
        runs = _lines(name, lines.get(name))
        with about(f"data {name:.40}"):
            rows, origin = read_points(source, wanted, runs)
        xs, ys, texts, places = zip(*rows, strict=True)
        function = Interpolant(name, rule, list(xs), list(ys), (places[0], places[-1]))
        said = f"{name}: {len(rows)} points, interpolated as {KINDS[rule.between]}, {origin}"
        said += f", beyond which {EXTRAPOLATIONS[rule.beyond]}" if rule.beyond else ""
        found[name] = Data(tuple(x for x, _ in texts), tuple(y for _, y in texts), function, said)
    return found


def by_name(value: object, option: str) -> dict[str, Any]:
    """Read a mapping, text like "V=well.csv", or a list of such texts."""
    if value is None or isinstance(value, Mapping):
        found = dict(value or {})
    else:
        usage = InputError(f"{_flag(option)}: write it as in {BY_NAME[option]}, once for each name")
        texts = [value] if isinstance(value, str) else value
        if not isinstance(texts, list | tuple) or not all(isinstance(text, str) for text in texts):
            raise InputError(
                f'{option}: give a dict with the name of each function as its key, as in {{"V": ...}}'
            )
        found = {name.strip(): rest.strip() for name, _, rest in (text.partition("=") for text in texts)}
        if len(found) < len(texts) or not all(found.values()):
            raise usage
    for name in found:
        if not (isinstance(name, str) and NAME.fullmatch(name)):
            raise InputError(f"{_flag(option)}: {name!r:.40} is not a name")
    return found


def _flag(option: str) -> str:
    return option.replace("_", "-")


def _rule(between: object, beyond: object) -> Rule:
    if not isinstance(between, str) or between not in KINDS:
        raise InputError("interpolate: say what holds between the points of the data: linear, spline or step")
    if beyond is not None and not (isinstance(beyond, str) and beyond in EXTRAPOLATIONS):
        raise InputError("extrapolate: say what holds beyond the data: polynomial or constant")
    if (between, beyond) == ("step", "polynomial"):
        raise InputError(
            "extrapolate: after steps, the last value or the one before it could go on; give constant for "
            "the last"
        )
    return Rule(between, beyond)


def _in_argument(name: str, text: str) -> set[str]:
    arguments = re.findall(rf"(?<![^\W\d]){re.escape(name)}'* ?[(\[]([^)\]]*)", text)
    return set(NAME.findall(" ".join(arguments))) - {name}


def _columns(name: str, choice: object) -> tuple[str, str] | None:
    if choice is None:
        return None
    texts = as_texts(choice, "data-columns")
    if len(texts) != 2 or not all(texts):
        raise InputError(f"data-columns: give the column of x and that of the values, as in {name:.40}=1,3")
    return texts[0], texts[1]


def _lines(name: str, choice: object) -> list[range] | None:
    """Read "12-59", "12-" for all from there on, or several such runs."""
    if choice is None:
        return None
    usage = InputError(
        f"data-lines: give the first and the last line, counted from 1, as in {name:.40}=12-59"
    )
    if isinstance(choice, range) and choice.step == 1:
        choice = f"{choice.start}-{choice.stop - 1}"
    # A pair could be two lines or all from one to the other, so only text and a range are taken.
    if not isinstance(choice, str) or choice.count(",") >= _MOST_RUNS:
        raise usage
    runs = []
    for part in choice.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:([-–])\s*([0-9]{1,9})?)?\s*", part)
        if not match:
            raise usage
        first, last = int(match[1]), int(match[3] or (_LAST_LINE if match[2] else match[1]))
        if not 1 <= first <= last:
            raise usage
        runs.append(range(first, last + 1))
    if len(runs) == 2 and all(len(run) == 1 for run in runs):
        raise InputError(f"data-lines: {choice:.40} could be two lines or all between them; write FIRST-LAST")
    return runs
