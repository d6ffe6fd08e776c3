"""What the names of a problem stand for, so that further text can be read beside it."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, TypeVar

from mpsl.equation.conditions.parse import ProblemParameters
from mpsl.equation.operator.roles import assign_roles
from mpsl.errors import InputError
from mpsl.notation.constants import Parameters
from mpsl.problem.data.functions import read_data
from mpsl.problem.notations import FIRST
from mpsl.problem.problem import Problem, stated_options

Kind = TypeVar("Kind", bound=Parameters)


def texts_of(problem: Problem) -> dict[str, str]:
    """Return the options that were stated as text."""
    return {key: value for key, value in stated_options(problem).items() if isinstance(value, str)}


def with_roles(names: Kind, problem: Problem) -> Kind:
    """Give the names, which hold the problem's parameters, its data, variable, unknown and eigenvalue.

    They then read text by the rules that read the problem.
    """
    names.as_released = problem.notation == FIRST
    options: Mapping[str, Any] = problem.to_dict()
    tables = read_data(options.get("data"), None, None, problem.interpolate, problem.extrapolate, ())
    names.define({name: table.function for name, table in tables.items()})
    assign_roles(texts_of(problem), names)
    return names


def names_for_new_text(problem: Problem, more: Mapping[str, str] | None = None) -> ProblemParameters:
    """Return the problem's names and more parameters, which read further text by today's rules."""
    names = with_roles(ProblemParameters(problem.set | dict(more or {})), problem)
    for name in problem.set if names.as_released else ():
        with suppress(InputError):  # it is infinite
            names[name]
    names.as_released = False
    names.remarks.clear()
    return names
