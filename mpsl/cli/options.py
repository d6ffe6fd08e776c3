"""The options that commands share. No option drops a value when it is given twice."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import click

from mpsl.cli import streams
from mpsl.errors import InputError
from mpsl.notation.lists import outside_brackets
from mpsl.output.plot import check_plot_target
from mpsl.output.result import Result, column_names
from mpsl.problem.problem import Problem
from mpsl.request import DEFAULT_DIGITS

Function = Callable[..., Any]
Decorator = Callable[[Function], Function]

FORMATS = ("text", "json", "csv", "latex")
FOUND_A_FAULT = 1  # the exit status of `check` and `verify`
_WRONG_COLUMNS = "mpsl.wrong_columns"


def option(*names: str, default: object = None, **settings: Any) -> Decorator:
    """Declare an option with one value. Two different values are an error."""

    def only(context: click.Context, parameter: click.Parameter, values: Sequence[Any]) -> Any:
        if any(value != values[0] for value in values):
            raise click.BadParameter("it is given more than once, with different values")
        return values[0] if values else None

    return _repeatable(names, default, only, settings)


def list_option(*names: str, default: str | None = None, **settings: Any) -> Decorator:
    """Declare an option whose value is comma-separated text. Repeats are joined."""
    return _repeatable(names, default, lambda context, parameter, values: _joined(values), settings)


def _joined(values: Sequence[str]) -> str | None:
    return ",".join(values) if values else None


def _repeatable(
    names: Sequence[str], default: object, merge: Function, settings: dict[str, Any]
) -> Decorator:
    if default is not None:
        settings = {"default": [default], "show_default": True} | settings
    return click.option(*names, multiple=True, callback=merge, **settings)


def k_option(default: str | None = None, help: str = "Indices, such as 5, 1-20 or 1,5,10-12.") -> Decorator:
    return list_option("-k", "k", default=default, metavar="INDICES", help=help)


def digits_option(default: int | None = DEFAULT_DIGITS) -> Decorator:
    return option("--digits", type=int, default=default, metavar="D", help="Significant digits to prove.")


index_base_option = option("--index-base", type=int, default=1, metavar="0|1", help="The first index.")


def format_option(function: Function) -> Function:
    """Add --format and --columns. `emit` finds the columns by itself."""

    @option(
        "--format",
        type=click.Choice(FORMATS, case_sensitive=False),
        default="text",
        help="The form of the output.",
    )
    @list_option("--columns", metavar="NAMES", help="Print only these columns of the result, in this order.")
    @functools.wraps(function)
    def check_first(format: str, columns: str | None, **arguments: Any) -> None:
        if columns is not None:
            column_names(columns, format)
        try:
            function(format=format, **arguments)
        except click.exceptions.Exit:
            _fail_for_wrong_columns()
            raise
        _fail_for_wrong_columns()

    return check_first


def _fail_for_wrong_columns() -> None:
    if error := click.get_current_context().meta.get(_WRONG_COLUMNS):
        raise error


def plot_option(function: Function) -> Function:
    """Add --plot, and refuse before the work if no figure can be saved there."""

    @option("--plot", metavar="FILE", help="Draw to a .png, .pdf or .svg file (needs matplotlib).")
    @functools.wraps(function)
    def check_first(plot: str | None, **arguments: Any) -> Any:
        if plot is not None:
            check_plot_target(plot)
        return function(plot=plot, **arguments)

    return check_first


_EQUATION_OPTIONS = {
    "q": ("FORMULA", "The potential q(x).  [default: 0]"),
    "p": ("FORMULA", "The coefficient p(x).  [default: 1]"),
    "w": ("FORMULA", "The weight w(x).  [default: 1]"),
    "interval": ("A,B", "The ends, such as 0,pi or -inf,inf.  [default: -1,1]"),
    "left": ("CONDITION", "dirichlet, neumann, 5,8 for 5y + 8py' = 0, or \"y'=y\".  [default: dirichlet]"),
    "right": ("CONDITION", "The condition at the right end.  [default: dirichlet]"),
    "bc": ("CONDITION", "The condition at both ends, or periodic, antiperiodic, bloch(theta)."),
    "equation": ("TEXT", "The whole equation in place of --q, --p and --w, as in \"y''+y'/r+lambda*y=0\"."),
    "eigenvalue": ("NAME", "Its name in --equation.  [default: lambda, or the one name without a value]"),
    "var": ("NAME", "The variable.  [default: x, or the one usual name without a value]"),
    "interpolate": ("KIND", "What holds between the points of --data: linear, spline or step."),
    "extrapolate": ("KIND", "Beyond --data, the end pieces go on (polynomial) or values hold (constant)."),
}
_DATA_OPTIONS = {
    "data": ("NAME=FILE", "A function of the formulas, given by a table. Repeatable."),
    "data_columns": ("NAME=X,Y", "The columns of x and of the values, by position from 1 or by name."),
    "data_lines": ("NAME=A-B", "Read only these lines of that function's file."),
}


def equation_options(function: Function) -> Function:
    """Add the options that state a problem, but for --set. Those given arrive in the dict `overrides`."""

    @functools.wraps(function)
    def collect(**arguments: Any) -> Any:
        values = {name: arguments.pop(name) for name in _EQUATION_OPTIONS}
        values |= {name: list(arguments.pop(name)) or None for name in _DATA_OPTIONS}
        overrides = {name: value for name, value in values.items() if value is not None}
        return function(overrides=overrides, **arguments)

    command: Function = collect
    for name, (metavar, help) in reversed(_DATA_OPTIONS.items()):
        command = click.option(f"--{name.replace('_', '-')}", multiple=True, metavar=metavar, help=help)(
            command
        )
    for name, (metavar, help) in reversed(_EQUATION_OPTIONS.items()):
        command = option(f"--{name}", metavar=metavar, help=help)(command)
    return command


def problem_options(function: Function) -> Function:
    """Add the argument PROBLEM and the options that state or change it. They arrive as `problem`."""

    @click.argument("source", metavar="[PROBLEM]", required=False)
    @equation_options
    @list_option(
        "--set", "assignments", metavar="NAME=VALUE", help="A parameter of the formulas. Repeatable."
    )
    @functools.wraps(function)
    def build(
        source: str | None, overrides: dict[str, Any], assignments: str | None, **arguments: Any
    ) -> Any:
        return function(problem=stated_problem(source, overrides, assignments), **arguments)

    return build


def stated_problem(source: str | None, overrides: dict[str, Any], assignments: str | None) -> Problem:
    for name, values in parameter_values(assignments).items():
        if len(values) > 1:
            raise InputError(f"--set gives {name} several values; this command takes one, but `solve` sweeps")
        overrides.setdefault("set", {})[name] = values[0]
    return Problem(**overrides) if source is None else Problem.load(source, **overrides)


def states_a_problem() -> bool:
    given = click.get_current_context().params
    return any(
        given[name] not in (None, ())
        for name in ("source", "assignments", *_DATA_OPTIONS, *_EQUATION_OPTIONS)
    )


def parameter_values(assignments: str | None) -> dict[str, list[str]]:
    """Read "a=1,2,b=3" as {"a": ["1", "2"], "b": ["3"]}."""
    found: dict[str, dict[str, None]] = {}
    name = ""
    for part in [] if assignments is None else outside_brackets(assignments):
        before, equals, value = (piece.strip() for piece in part.rpartition("="))
        name = before if equals else name
        if not name or not value:
            raise InputError(f"cannot read {part!r:.40} in --set; write NAME=VALUE, such as --set beta=3/4")
        found.setdefault(name, {})[value] = None
    return {name: list(values) for name, values in found.items()}


def emit(result: Result, format: str) -> None:
    """Print the result. A wrong choice of columns fails the command only at its end, so no work is lost."""
    context = click.get_current_context()
    try:
        text = result.render(format, columns=context.params["columns"])
    except InputError as error:
        text = result.render(format)
        context.meta[_WRONG_COLUMNS] = InputError(f"{error}. The whole result was printed instead")
    streams.write(text)
