"""`mpsl describe`."""

import click

from mpsl.cli import options
from mpsl.problem.problem import Problem
from mpsl.shooting.description import describe


@click.command(
    "describe",
    epilog="""\b
    Examples:
      mpsl describe hydrogen
      mpsl describe --p "1-x^2" --format json""",
)
@options.problem_options
@options.format_option
def command(problem: Problem, format: str) -> None:
    """Show how a problem was read: the kind and condition of each end, break points, and the continuum.

    PROBLEM is a name from `mpsl problems` or a TOML file. Options override it, or state a problem alone.
    """
    options.emit(describe(problem), format)
