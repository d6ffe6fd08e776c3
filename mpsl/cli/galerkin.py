"""`mpsl galerkin`."""

from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from mpsl.cli import options, streams
from mpsl.errors import InputError
from mpsl.problem.problem import Problem

if TYPE_CHECKING:
    from mpsl.galerkin.results import GalerkinTable
    from mpsl.galerkin.series import GalerkinSeries


@click.command(
    "galerkin",
    epilog="""\b
    Examples:
      mpsl galerkin paper-q2-rr -N 100 -k 5,10,20 --digits 40
      mpsl galerkin --q "1/sqrt(sin(x))" --interval 0,pi --bc neumann -N 200 --enclose
      mpsl galerkin paper-intro -N 49,99,199 -k 5 --enrich 3
      mpsl galerkin paper-intro -k 1-25 --digits 50 --enclose
      mpsl galerkin paper-intro -N 799 -k 1-20 --float64 --format csv
      mpsl galerkin paper-q1-nn -N 60 --matrices reference.mat""",
)
@options.problem_options
@options.option(
    "-N", "size", metavar="SIZE", help="The number of basis functions, or several: 49,99 or 50-400:50."
)
@options.k_option(help="Indices up to N, such as 5, 1-20 or 1,5,10-12.  [default: the first 10]")
@options.digits_option()
@click.option("--enclose", is_flag=True, help="Bound the true eigenvalue; without -N, to all the digits.")
@options.option("--enrich", type=int, metavar="M", help="Add M singular functions for each end.")
@click.option("--float64", is_flag=True, help="Run in double precision, without any proof.")
@options.option("--matrices", metavar="PATH", help="Write every stage to a .mat, .npz or .json, or a folder.")
@options.index_base_option
@options.format_option
def command(
    problem: Problem,
    size: str | None,
    k: str | None,
    digits: int,
    enclose: bool,
    enrich: int | None,
    float64: bool,
    matrices: str | None,
    index_base: int,
    format: str,
) -> None:
    """Run the corrected Legendre-Galerkin method on -y'' + q y = lambda y.

    It proves lambda_N, the eigenvalue of the N x N pencil, and mu_N, its correction. Both only
    approach the true eigenvalue as N grows, and lambda_enriched does so much faster. --enclose
    proves the true one, independently of `mpsl solve`.

    PROBLEM is a name from `mpsl problems` or a TOML file. Options override it, or state a problem alone.
    """
    # Imported here, so that the help does not wait for numpy.
    from mpsl.galerkin.approx import approx_galerkin
    from mpsl.galerkin.size_limits import is_several, parse_sizes
    from mpsl.galerkin.solve import solve_galerkin
    from mpsl.galerkin.stage_files import check_target
    from mpsl.galerkin.stages import galerkin_matrices

    if float64:
        _refuse_proofs(enclose, matrices)
        if size is None:
            raise InputError("--float64 needs the size -N")
        _emit(approx_galerkin(problem, size, k, enrich=enrich, index_base=index_base), format)
        return
    if matrices is not None:
        if size is None or is_several(size) or enrich is not None:
            raise InputError("--matrices writes the paper's stages at one size; give one -N, and no --enrich")
        check_target(matrices)
    rows = solve_galerkin(problem, size, k, digits, enclose=enclose, enrich=enrich, index_base=index_base)
    if matrices is not None and size is not None:
        galerkin_matrices(problem, parse_sizes(size)[0], digits, k=k, index_base=index_base).save(matrices)
    _emit(rows, format)


def _refuse_proofs(enclose: bool, matrices: str | None) -> None:
    """Refuse the options that --float64 cannot serve."""
    if matrices is not None:
        raise InputError(
            "--matrices writes the proved stages, which --float64 lacks; leave out one of the two"
        )
    if enclose:
        raise InputError("--float64 proves nothing, so it cannot --enclose; leave out one of the two")
    if click.get_current_context().get_parameter_source("digits") is not ParameterSource.DEFAULT:
        raise InputError("--float64 has a fixed precision and proves no --digits; leave out one of the two")


def _emit(rows: "GalerkinTable[Any] | GalerkinSeries[Any]", format: str) -> None:
    options.emit(rows, format)
    if format == "csv":  # the only format that has no room for them
        for remark in rows.remarks:
            streams.tell(remark)
