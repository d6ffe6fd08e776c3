"""`mpsl eigenfunction`."""

from typing import Any

import click

from mpsl.cli import integrals, options
from mpsl.shooting.modes.eigenfunctions import Eigenfunctions, eigenfunctions


@click.command(
    "eigenfunction",
    epilog="""\b
    Examples:
      mpsl eigenfunction paper-intro -k 3 --at -1,0,0.5
      mpsl eigenfunction --w x^2 --interval 0,1 -k 1-4 --digits 10 --plot y.png""",
)
@integrals.swept_problem_options
@options.k_option(help="Indices, such as 3 or 1-4.  [default: the first]")
@options.list_option(
    "--at", metavar="X,...", help="Points of the interval, such as 0,pi/4.  [default: a grid]"
)
@integrals.normalise_option
@options.digits_option()
@options.index_base_option
@options.plot_option
@options.format_option
def command(
    k: str | None, at: str | None, normalise: str | None, digits: int, index_base: int, **stated: Any
) -> None:
    """Prove values of the eigenfunction y and of its flux p y'.

    The integral of w y^2 is 1, and y is positive just inside the left end, unless --normalise
    says otherwise. Digits count against the local size of (y, p y').

    PROBLEM is a name from `mpsl problems` or a TOML file. Options override it, or state a problem alone.
    """

    def compute(own: integrals.Stated) -> Eigenfunctions:
        return eigenfunctions(own.problem, k, digits, at=at, index_base=index_base, normalise=normalise)

    integrals.run(compute, **stated)
