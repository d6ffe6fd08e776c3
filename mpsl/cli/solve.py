"""`mpsl solve`."""

from typing import Any

import click

from mpsl.cli import options, streams
from mpsl.notation.lists import spelt_out
from mpsl.request import parse_indices
from mpsl.shooting.solve import DEFAULT_COUNT, solve
from mpsl.shooting.spectrum import remarks_on
from mpsl.sweeps.levels import levels_of, plotted_parameter
from mpsl.sweeps.members import plan_one


@click.command(
    "solve",
    epilog="""\b
    Examples:
      mpsl solve --q "10/(1-x^2)^(3/4)" --bc neumann -k 1-20 --digits 50
      mpsl solve --q "a*exp(x)" --set a=1/2 --interval 0,pi --right "y'=y" -k 3
      mpsl solve --q "-2/x" --interval 0,inf
      mpsl solve --equation "T'' + T'/r + lambda*(1-r^2)*T = 0" --interval 0,1
      mpsl solve --equation "u'' + (5 + 6 sech(x)^2 - beta^2) u = 0" --interval -inf,inf
      mpsl solve mathieu --set r=1,5,25 -k 1-4 --plot levels.png
      mpsl solve mathieu -k 1-3 --derivative r
      mpsl solve paper-intro --between 0,500
      mpsl solve string.toml -k 0-4 --index-base 0 --format json""",
)
@click.argument("source", metavar="[PROBLEM]", required=False)
@options.equation_options
@options.list_option(
    "--set",
    "assignments",
    metavar="NAME=VALUE,...",
    help="A parameter. Several values, 1..5 or linspace(0,1,11) sweep it.",
)
@options.k_option(help="Indices, such as 5, 1-20 or 1,5,10-12.  [default: the first 10]")
@options.option("--between", metavar="A,B", help="Instead of -k: every eigenvalue from A to B.")
@options.list_option(
    "--derivative", metavar="NAME", help="Also prove the derivatives by this parameter. Repeatable."
)
@options.digits_option()
@options.index_base_option
@options.plot_option
@options.format_option
def command(
    source: str | None,
    overrides: dict[str, Any],
    assignments: str | None,
    k: str | None,
    between: str | None,
    derivative: str | None,
    digits: int,
    index_base: int,
    plot: str | None,
    format: str,
) -> None:
    """Prove eigenvalues of -(p y')' + q y = lambda w y, and their indices.

    PROBLEM is a name from `mpsl problems` or a TOML file. Options override it, or state a problem alone.
    """
    values = options.parameter_values(assignments)
    swept = [name for name, texts in values.items() if sum(len(spelt_out(text, name)) for text in texts) > 1]
    if plot is not None:
        plotted_parameter(swept)
    if swept:
        plan = plan_one(source, values, overrides)
        levels = levels_of(plan, swept, k, digits, between, index_base, derivative)
        options.emit(levels, format)
        for note in levels.notes() if format == "csv" else ():
            streams.tell(note)
        if plot is not None:
            levels.plot(plot)
        return
    problem = options.stated_problem(source, overrides, assignments)
    spectrum = solve(problem, k, digits, between=between, index_base=index_base, derivative=derivative)
    options.emit(spectrum, format)
    is_undecided = spectrum.continuum is not None and spectrum.continuum.complete_below is not None
    asked = 0 if between else DEFAULT_COUNT if k is None else len(parse_indices(k, index_base))
    if format in ("csv", "latex") and (is_undecided or spectrum.near_zero or len(spectrum) < asked):
        streams.tell(" ".join(remarks_on(spectrum)))
