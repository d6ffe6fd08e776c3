"""`mpsl study`."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import click

from mpsl.cli import options, streams
from mpsl.notation.lists import spelt_out
from mpsl.problem.problem import Problem
from mpsl.request import DEFAULT_DIGITS
from mpsl.studies.convergence import study_convergence
from mpsl.studies.correction import study_correction
from mpsl.studies.gain_map import study as gain_map
from mpsl.studies.gain_map.points import MapAxes
from mpsl.studies.paper.study import study_paper
from mpsl.studies.precision import DEFAULT_BITS, study_precision
from mpsl.studies.sweep_plot import check_panels
from mpsl.sweeps.members import plan_one
from mpsl.sweeps.stacking import failing_at


@click.group(
    "study",
    epilog="""\b
    Examples:
      mpsl study convergence paper-q1-nd -N 49,99,199 -k 5,10,20
      mpsl study correction --q "5/sqrt(1-x)" --bc neumann --plot errors.png
      mpsl study precision paper-intro --bits 24,53,113
      mpsl study map --jobs 4 --plot map.png
      mpsl study paper --out results""",
)
def command() -> None:
    """Measure the corrected Legendre-Galerkin method against the true eigenvalues."""


_jobs_option = options.option("--jobs", type=int, default=1, metavar="N", help="Processes to compute in.")
_enrich_option = options.option(
    "--enrich", type=int, metavar="M", help="Also measure the enriched value, with M functions for each end."
)


def _study_options(sizes: str, indices: str) -> Callable[[Callable[..., Any]], options.Function]:
    """Add the options that every study of a user's problem takes, and print and draw the study returned."""

    def decorate(study: Callable[..., Any]) -> options.Function:
        @click.argument("source", metavar="[PROBLEM]", required=False)
        @options.equation_options
        @options.list_option(
            "--set",
            "assignments",
            metavar="NAME=VALUE,...",
            help="A parameter. Several values, 1..5 or linspace(0,1,11) sweep it.",
        )
        @options.list_option(
            "-N", "N", metavar="SIZES", help=f"Matrix sizes, such as 49,99 or 49-399:50.  [default: {sizes}]"
        )
        @options.k_option(help=f"Indices, such as 5, 1-20 or 1,5,10-12.  [default: {indices}]")
        @_enrich_option
        @options.index_base_option
        @_jobs_option
        @options.plot_option
        @options.format_option
        @functools.wraps(study)
        def run(
            source: str | None,
            overrides: dict[str, Any],
            assignments: str | None,
            plot: str | None,
            format: str,
            **arguments: Any,
        ) -> None:
            problem, sweep = _problem_and_sweep(source, overrides, assignments)
            if sweep and plot is not None:
                check_panels(map(len, sweep.values()))
            _show(study(problem=problem, sweep=sweep, **arguments), format, plot)

        return run

    return decorate


def _problem_and_sweep(
    source: str | None, overrides: dict[str, Any], assignments: str | None
) -> tuple[Problem, dict[str, list[str]] | None]:
    """Return the problem, at the first of any values that are swept, and those values."""
    values = options.parameter_values(assignments)
    swept = [name for name, texts in values.items() if sum(len(spelt_out(text, name)) for text in texts) > 1]
    if not swept:
        return options.stated_problem(source, overrides, assignments), None
    plan = plan_one(source, values, overrides)
    with failing_at(swept, [plan.values[name][0] for name in swept]):
        return Problem(**next(iter(plan)).options), {name: plan.values[name] for name in swept}


def _show(result: Any, format: str, plot: str | None) -> None:
    options.emit(result, format)
    if plot is not None:
        result.plot(plot)


_digits_option = options.option(
    "--digits",
    type=int,
    default=DEFAULT_DIGITS,
    metavar="D",
    help="The least digits of the references. Small errors raise them.",
)


@command.command(
    "convergence",
    epilog="""\b
    Examples:
      mpsl study convergence paper-q1-nd -N 49,99,199,399 -k 5,10,20
      mpsl study convergence --q "1/x^(2/3)" --interval 0,1 --left neumann --plot orders.png""",
)
@_study_options(sizes="49,99,199; less if q is smooth", indices="1,5,10,20")
@_digits_option
def convergence(**arguments: Any) -> Any:
    """Compare observed orders with the predicted one.

    For each N and k: delta = |lambda_N - lambda_(2N+1)|, the order that two deltas show, and the
    error against the true eigenvalue.

    PROBLEM is a name from `mpsl problems` or a TOML file. Options override it, or state a problem alone.
    """
    return study_convergence(**arguments)


@command.command(
    "correction",
    epilog="""\b
    Examples:
      mpsl study correction paper-q3-b -N 49-399:50 -k 15 --plot errors.png
      mpsl study correction --q "10/(1+x)^g" --set g=1/4,1/2,3/4 --bc neumann --enrich 1 --jobs 3
      mpsl study correction paper-q2-rr -N 100 -k 1-25 --no-richardson --stand-in 1600""",
)
@_study_options(sizes="49,69,99,139,199; less if q is smooth", indices="1,5,10,15,20")
@click.option("--richardson/--no-richardson", default=True, help="Richardson's rho needs every N odd.")
@options.option(
    "--stand-in",
    type=int,
    metavar="N",
    help="The large N whose mu is judged.  [default: 2 to 4 times the largest]",
)
@_digits_option
def correction(**arguments: Any) -> Any:
    """Compare the correction with Richardson's extrapolation.

    For each N and k: the relative errors of lambda_N, mu_N and rho_N, exactly and in float64. For each
    k: the fitted orders, and the correct digits of mu at a large N.

    PROBLEM is a name from `mpsl problems` or a TOML file. Options override it, or state a problem alone.
    """
    return study_correction(**arguments)


@command.command(
    "precision",
    epilog="""\b
    Examples:
      mpsl study precision paper-intro --bits 24,53,64,113 --plot losses.png
      mpsl study precision paper-q1-nd --bits 53,float64 -N 50,100,200,400 -k 1,10""",
)
@_study_options(sizes="12,25,50,100; less if q is smooth", indices="5")
@options.list_option(
    "--bits",
    default=",".join(map(str, DEFAULT_BITS)),
    metavar="BITS",
    help="Lengths of the floats; float64 is numpy's own.",
)
def precision(**arguments: Any) -> Any:
    """Count the digits that rounding takes at each stage.

    The pencil is solved as written and inverted. The summary gives the N past which rounding outweighs
    the truncation error.

    PROBLEM is a name from `mpsl problems` or a TOML file. Options override it, or state a problem alone.
    """
    return study_precision(**arguments)


def _axis_option(name: str, values: Sequence[object], metavar: str, help: str) -> options.Decorator:
    return options.list_option(name, default=",".join(map(str, values)), metavar=metavar, help=help)


@command.command(
    "map",
    epilog="""\b
    Examples:
      mpsl study map --jobs 4 --plot map.png
      mpsl study map -N 49 --gamma 1/2,3/4 --c -5,5 --left neumann --robin none --format csv""",
)
@options.option("-N", "N", type=int, default=gain_map.SIZE, metavar="SIZE", help="The matrix size.")
@options.k_option(help="Indices, such as 5, 1-20 or 1,5,10-12.  [default: ten, from 1 to 0.7 N]")
@_axis_option("--gamma", gain_map.EXPONENTS, "VALUES", "The exponents.")
@_axis_option("--c", gain_map.STRENGTHS, "VALUES", "The factors of the singular term.")
@click.option(
    "--left",
    multiple=True,
    metavar="CONDITION",
    help="A condition at the singular end. Repeatable.  [default: neumann, y'=(N+1)^2 y, dirichlet]",
)
@options.list_option(
    "--robin",
    metavar="VALUES|none",
    help="The a in y' = a y, for a cut through the map at c = 10.  [default: -0.1 to 100 times (N+1)^2]",
)
@_axis_option("--bits", gain_map.PRECISIONS, "BITS", "Lengths of the floats; float64 is numpy's own.")
@_enrich_option
@options.index_base_option
@_jobs_option
@options.plot_option
@options.format_option
def map_command(
    left: tuple[str, ...], robin: str | None, plot: str | None, format: str, **arguments: Any
) -> None:
    """Map where the correction gains digits, and where it does harm.

    The potential is c/(1+x)^gamma on (-1, 1), with y(1) = 0. The text is a summary, and CSV and JSON hold
    every point. The default map takes a few minutes.
    """
    # The work is long, so a map without points shows first whether the columns exist.
    empty = gain_map.MapStudy(0, 1, arguments["enrich"], MapAxes((), (), (), ()), ())
    empty.render(format, columns=click.get_current_context().params["columns"])
    _show(
        gain_map.study_map(left=left or None, robin=() if robin == "none" else robin, **arguments),
        format,
        plot,
    )


@command.command(
    "paper",
    epilog="""\b
    Example:
      mpsl study paper --out results""",
)
@options.option("--out", required=True, metavar="DIR", help="The folder for the tables and figures.")
@_jobs_option
@options.format_option
def paper(out: str, jobs: int, format: str) -> None:
    """Regenerate the paper's results and test its claims.

    This takes a few minutes and needs matplotlib. The exit status is 0 whether or not the claims hold.
    """
    options.emit(study_paper(out, progress=streams.tell, jobs=jobs), format)
