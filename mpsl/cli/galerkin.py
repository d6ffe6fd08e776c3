"""`mpsl galerkin`."""

import click
from click.core import ParameterSource

from mpsl.cli import options
from mpsl.errors import InputError
from mpsl.problem.problem import Problem


@click.command(
    "galerkin",
    epilog="""\b
    Examples:
      mpsl galerkin paper-q2-rr -N 100 -k 5,10,20 --digits 40
      mpsl galerkin --q "1/sqrt(sin(x))" --interval 0,pi --bc neumann -N 200 --enclose
      mpsl galerkin paper-intro -N 799 -k 1-20 --float64 --format csv
      mpsl galerkin paper-q1-nn -N 60 --matrices reference.mat""",
)
@options.problem_options
@options.option("-N", "size", type=int, required=True, metavar="SIZE", help="The number of basis functions.")
@options.k_option(help="Indices up to N, such as 5, 1-20 or 1,5,10-12.  [default: the first 10]")
@options.digits_option()
@click.option("--enclose", is_flag=True, help="Add proved bounds on the true eigenvalue.")
@click.option("--float64", is_flag=True, help="Run in double precision, without any proof.")
@options.option("--matrices", metavar="PATH", help="Write every stage to a .mat, .npz or .json, or a folder.")
@options.index_base_option
@options.format_option
def command(
    problem: Problem,
    size: int,
    k: str | None,
    digits: int,
    enclose: bool,
    float64: bool,
    matrices: str | None,
    index_base: int,
    format: str,
) -> None:
    """Run the corrected Legendre-Galerkin method on -y'' + q y = lambda y.

    It proves lambda_N, the eigenvalue of the N x N pencil, and mu_N, its correction. Both only
    approach the true eigenvalue as N grows; `mpsl solve` proves that one.

    PROBLEM is a name from `mpsl problems` or a TOML file. Options override it, or state a problem alone.
    """
    # Imported here, so that the help does not wait for numpy.
    from mpsl.galerkin.approx import approx_galerkin
    from mpsl.galerkin.solve import solve_galerkin
    from mpsl.galerkin.stage_files import check_target
    from mpsl.galerkin.stages import galerkin_matrices

    if not float64:
        if matrices is not None:
            check_target(matrices)
        rows = solve_galerkin(problem, size, k, digits, enclose=enclose, index_base=index_base)
        if matrices is not None:
            galerkin_matrices(problem, size, digits, k=k, index_base=index_base).save(matrices)
        options.emit(rows, format)
    elif matrices is not None:
        raise InputError(
            "--matrices writes the proved stages, which --float64 lacks; leave out one of the two"
        )
    elif enclose:
        raise InputError("--float64 proves nothing, so it cannot --enclose; leave out one of the two")
    elif click.get_current_context().get_parameter_source("digits") is not ParameterSource.DEFAULT:
        raise InputError("--float64 has a fixed precision and proves no --digits; leave out one of the two")
    else:
        options.emit(approx_galerkin(problem, size, k, index_base=index_base), format)
