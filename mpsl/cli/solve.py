"""`mpsl solve`."""

import click

from mpsl.cli import options, streams
from mpsl.problem.problem import Problem, equation_of
from mpsl.request import parse_indices
from mpsl.shooting.solve import DEFAULT_COUNT, solve
from mpsl.shooting.spectrum import remarks


@click.command(
    "solve",
    epilog="""\b
    Examples:
      mpsl solve --q "10/(1-x^2)^(3/4)" --bc neumann -k 1-20 --digits 50
      mpsl solve --q "a*exp(x)" --set a=1/2 --interval 0,pi --right "y'=y" -k 3
      mpsl solve --q "-2/x" --interval 0,inf
      mpsl solve paper-intro --between 0,500
      mpsl solve string.toml -k 0-4 --index-base 0 --format json""",
)
@options.problem_options
@options.k_option(help="Indices, such as 5, 1-20 or 1,5,10-12.  [default: the first 10]")
@options.option("--between", metavar="A,B", help="Instead of -k: every eigenvalue from A to B.")
@options.digits_option()
@options.index_base_option
@options.format_option
def command(
    problem: Problem, k: str | None, between: str | None, digits: int, index_base: int, format: str
) -> None:
    """Prove eigenvalues of -(p y')' + q y = lambda w y, and their indices.

    PROBLEM is a name from `mpsl problems` or a TOML file. Options override it, or state a problem alone.
    """
    spectrum = solve(problem, k, digits, between=between, index_base=index_base)
    options.emit(spectrum, format)
    is_undecided = spectrum.continuum is not None and spectrum.continuum.complete_below is not None
    asked = 0 if between else DEFAULT_COUNT if k is None else len(parse_indices(k, index_base))
    if format in ("csv", "latex") and (is_undecided or len(spectrum) < asked):
        streams.tell(" ".join(remarks(equation_of(problem), spectrum.continuum)))
