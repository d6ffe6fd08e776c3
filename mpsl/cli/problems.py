"""`mpsl problems`."""

import click

from mpsl.cli import options
from mpsl.problem.catalogue import problems


@click.command(
    "problems",
    epilog="""\b
    Examples:
      mpsl problems
      mpsl problems --format json""",
)
@options.format_option
def command(format: str) -> None:
    """List the built-in problems and their kinds. Any command takes one of these names as its PROBLEM."""
    options.emit(problems(), format)
