"""`mpsl study`."""

import functools
from collections.abc import Callable
from typing import Any

import click

from mpsl.cli import options, streams
from mpsl.request import DEFAULT_DIGITS
from mpsl.studies.convergence import study_convergence
from mpsl.studies.correction import study_correction
from mpsl.studies.paper.study import study_paper
from mpsl.studies.precision import DEFAULT_BITS, study_precision
from mpsl.studies.study import Study


@click.group(
    "study",
    epilog="""\b
    Examples:
      mpsl study convergence paper-q1-nd -N 49,99,199 -k 5,10,20
      mpsl study correction --q "5/sqrt(1-x)" --bc neumann --plot errors.png
      mpsl study precision paper-intro --bits 24,53,113
      mpsl study paper --out results""",
)
def command() -> None:
    """Measure the corrected Legendre-Galerkin method against the true eigenvalues."""


def _study_options(sizes: str, indices: str) -> Callable[[Callable[..., Study[Any]]], options.Function]:
    """Add the options that every study of one problem takes, and print and draw the study returned."""

    def decorate(study: Callable[..., Study[Any]]) -> options.Function:
        @options.problem_options
        @options.list_option(
            "-N", "N", metavar="SIZES", help=f"Matrix sizes, such as 49,99 or 49-399:50.  [default: {sizes}]"
        )
        @options.k_option(help=f"Indices, such as 5, 1-20 or 1,5,10-12.  [default: {indices}]")
        @options.index_base_option
        @options.plot_option
        @options.format_option
        @functools.wraps(study)
        def run(plot: str | None, format: str, **arguments: Any) -> None:
            result = study(**arguments)
            options.emit(result, format)
            if plot is not None:
                result.plot(plot)

        return run

    return decorate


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
def convergence(**arguments: Any) -> Study[Any]:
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
def correction(**arguments: Any) -> Study[Any]:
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
def precision(**arguments: Any) -> Study[Any]:
    """Count the digits that rounding takes at each stage.

    The pencil is solved as written and inverted. The summary gives the N past which rounding outweighs
    the truncation error.

    PROBLEM is a name from `mpsl problems` or a TOML file. Options override it, or state a problem alone.
    """
    return study_precision(**arguments)


@command.command(
    "paper",
    epilog="""\b
    Example:
      mpsl study paper --out results""",
)
@options.option("--out", required=True, metavar="DIR", help="The folder for the tables and figures.")
@options.format_option
def paper(out: str, format: str) -> None:
    """Regenerate the paper's results and test its claims.

    This takes a few minutes and needs matplotlib. The exit status is 0 whether or not the claims hold.
    """
    options.emit(study_paper(out, progress=streams.tell), format)
