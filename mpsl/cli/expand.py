"""`mpsl expand`."""

from typing import Any

import click

from mpsl.cli import integrals, options
from mpsl.errors import InputError
from mpsl.shooting.integrals.coefficients import Coefficients
from mpsl.shooting.integrals.expand import expand


@click.command(
    "expand",
    epilog="""\b
    Examples:
      mpsl expand --interval 0,pi --of "x*(pi-x)" --digits 10 --plot sum.png
      mpsl expand --equation "T''+T'/r+lambda (1-r^2) T=0" --interval 0,1 --of 1 --normalise "T(0)=1"
    """,
)
@integrals.swept_problem_options
@options.option("--of", metavar="FORMULA", help="The function f to expand.  [required]")
@options.k_option(help="Indices, such as 3 or 1-4.  [default: the first 10]")
@integrals.normalise_option
@options.digits_option()
@options.index_base_option
@options.plot_option
@options.format_option
def command(
    of: str | None, k: str | None, normalise: str | None, digits: int, index_base: int, **stated: Any
) -> None:
    """Prove the coefficients c_k of a function f = sum of c_k y_k.

    f may use the problem's parameters and data, and more from --set and --data.

    PROBLEM is a name from `mpsl problems` or a TOML file. Options override it, or state a problem alone.
    """
    if of is None:
        raise InputError('give the function to expand, as in --of "x*(1-x)"')

    def compute(own: integrals.Stated) -> Coefficients:
        return expand(
            own.problem, k, digits, of=of, normalise=normalise, index_base=index_base, **own.of_options
        )

    integrals.run(compute, of=of, **stated)
