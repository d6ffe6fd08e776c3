"""`mpsl elements`."""

from typing import Any

import click

from mpsl.cli import integrals, options
from mpsl.shooting.integrals.element_matrix import Elements
from mpsl.shooting.integrals.elements import elements


@click.command(
    "elements",
    epilog="""\b
    Examples:
      mpsl elements harmonic --of x -k 1-4 --digits 10
      mpsl elements morse -k 1-3 --of "1/x^2" --diagonal
      mpsl elements hydrogen -k 1 --with-set l=1 -j 1-3 --of x""",
)
@integrals.swept_problem_options
@options.option("--of", default="1", metavar="FORMULA", help="The operator f: a formula, or d/dx.")
@options.k_option(help="Indices of y_k, such as 3 or 1-4.  [default: the first 5]")
@options.list_option("-j", "j", metavar="INDICES", help="Indices of y_j.  [default: those of -k]")
@click.option("--diagonal", is_flag=True, help="Only the elements with j = k.")
@options.option("--with", "with_", metavar="PROBLEM", help="Take y_j from this problem.")
@options.list_option(
    "--with-set", metavar="NAME=VALUE,...", help="Take y_j with this parameter. Several values sweep it."
)
@integrals.normalise_option
@options.digits_option()
@options.index_base_option
@options.plot_option
@options.format_option
def command(
    of: str,
    k: str | None,
    j: str | None,
    diagonal: bool,
    with_: str | None,
    normalise: str | None,
    digits: int,
    index_base: int,
    **stated: Any,
) -> None:
    """Prove the integrals of w y_j f y_k: matrix elements, expectation values and overlaps.

    f may use the problem's parameters and data, and more from --set and --data.

    PROBLEM is a name from `mpsl problems` or a TOML file. Options override it, or state a problem alone.
    """

    def compute(own: integrals.Stated) -> Elements:
        return elements(
            own.problem,
            k,
            digits,
            of=of,
            j=j,
            diagonal=diagonal,
            with_=with_,
            with_set=own.with_set or None,
            normalise=normalise,
            index_base=index_base,
            **own.of_options,
        )

    integrals.run(compute, of=of, **stated)
