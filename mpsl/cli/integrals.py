"""What `eigenfunction`, `elements` and `expand` share: sweeps, and names that only --of uses."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from itertools import product
from typing import Any, NamedTuple

import click

from mpsl.cli import options, streams
from mpsl.equation.conditions.parse import ProblemParameters
from mpsl.messages import about
from mpsl.notation.constants import as_texts
from mpsl.notation.tokens import names_in
from mpsl.problem.data.functions import BY_NAME, by_name
from mpsl.problem.named_problems import ALL_NAMES
from mpsl.problem.problem import Problem, overridden, read_source
from mpsl.sweeps.levels import plotted_parameter
from mpsl.sweeps.members import spelt_out
from mpsl.sweeps.series import Member, series_of

_OF_THE_OTHER = "with "  # marks a parameter of --with-set; no name has a space
_RULES = ("interpolate", "extrapolate")

normalise_option = options.option(
    "--normalise",
    "--normalize",
    "normalise",
    metavar="y(A)=C",
    help="Fix y, y' or py' at a point, in place of the norm.",
)


class Stated(NamedTuple):
    """A problem, the options that only --of uses, and the parameters of --with-set."""

    problem: Problem
    of_options: dict[str, Any]
    with_set: dict[str, str]


def swept_problem_options(function: options.Function) -> options.Function:
    """Add PROBLEM and the options that state it. They arrive as `source`, `overrides` and `assignments`."""
    function = options.list_option(
        "--set",
        "assignments",
        metavar="NAME=VALUE,...",
        help="A parameter. Several values, 1..5 or linspace(0,1,11) sweep it.",
    )(function)
    return click.argument("source", metavar="[PROBLEM]", required=False)(options.equation_options(function))


def run(
    compute: Callable[[Stated], Member],
    source: str | None,
    overrides: dict[str, Any],
    assignments: str | None,
    plot: str | None,
    format: str,
    of: str = "",
    with_set: str | None = None,
) -> None:
    """Compute one result or a sweep, print it, and draw it if asked."""
    values = _values(assignments) | {_OF_THE_OTHER + name: own for name, own in _values(with_set).items()}
    swept = [name for name, texts in values.items() if len(texts) > 1]
    if plot is not None and swept:
        plotted_parameter(swept)
    name, base = (None, {}) if source is None else read_source(source)

    def member(chosen: Mapping[str, str]) -> Member:
        own = {key: text for key, text in chosen.items() if not key.startswith(_OF_THE_OTHER)}
        other = {key.removeprefix(_OF_THE_OTHER): text for key, text in chosen.items() if key not in own}
        mine, of_options = _parted(base, overrides | {"set": own}, of)
        with about(source) if source and name not in ALL_NAMES else nullcontext():
            problem = Problem(**overridden(base, mine))._called(name)
        return compute(Stated(problem, of_options, other))

    members = (dict(zip(values, choice, strict=True)) for choice in product(*values.values()))
    result = series_of(swept, members, member) if swept else member(next(members))
    options.emit(result, format)
    for remark in result._sheet().below[1:] if format == "csv" else ():
        streams.tell(remark)
    if plot is not None:
        result.plot(plot)


def _values(assignments: str | None) -> dict[str, list[str]]:
    return {
        name: list(dict.fromkeys(value for text in texts for value in spelt_out(text, name)))
        for name, texts in options.parameter_values(assignments).items()
    }


def _parted(base: Mapping[str, Any], given: dict[str, Any], of: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """Part the options into those of the problem, and the parameters and data that only --of names."""
    whole = overridden(base, given)
    texts = [
        text for key, value in whole.items() if key not in ("set", *BY_NAME) for text in as_texts(value, key)
    ]
    known = {*ProblemParameters(base.get("set")).texts, *by_name(base.get("data"), "data")}
    in_problem = {name.lower() for name in _reached([*texts, *known], whole["set"])}
    only = {name for name in _reached([of], whole["set"]) if name.lower() not in in_problem}
    mine, theirs = dict(given), {}
    for key in ("set", *BY_NAME):
        named = given.get("set", {}) if key == "set" else by_name(given.get(key), key)
        mine[key] = {name: value for name, value in named.items() if name not in only} or None
        theirs[key] = {name: value for name, value in named.items() if name in only} or None
    for key in _RULES if theirs["data"] else ():
        theirs[key] = whole.get(key)
        if not (mine["data"] or base.get("data")):
            mine.pop(key, None)
    return mine, theirs


def _reached(texts: list[str], values: Mapping[str, str]) -> set[str]:
    """Return the names in the texts, and in the values of the parameters among them."""
    found: set[str] = set()
    while new := {name for text in texts for name in names_in(text)} - found:
        found |= new
        texts = [values[name] for name in new if name in values]
    return found
