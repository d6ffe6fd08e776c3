"""`mpsl table`."""

from typing import Any

import click

from mpsl.cli import options, streams
from mpsl.sweeps.members import plan_sweep
from mpsl.tables.folder import EXPORT_SUFFIXES, Request
from mpsl.tables.generate import choose_mapper, write_sweep
from mpsl.tables.outcomes import Outcome


@click.command(
    "table",
    epilog="""\b
    Examples:
      mpsl table paper-intro paper-q1-nd -k 1-50 --digits 100 --out tables --jobs 2
      mpsl table --q "c/(1-x^2)^beta" --set beta=1/2,3/4 --set c=1,10 -k 1-5 --out sweep
      mpsl table paper-intro -k 1-50 --digits 100 --out tables --format latex""",
)
@click.argument("sources", metavar="[PROBLEM]...", nargs=-1)
@options.equation_options
@options.list_option(
    "--set", "assignments", metavar="NAME=VALUE,...", help="The values of a parameter to sweep. Repeatable."
)
@options.k_option(help="Indices, such as 5, 1-20 or 1,5,10-12.  [default: the first 50]")
@options.digits_option()
@options.index_base_option
@options.option("--out", required=True, metavar="DIR", help="The folder for the tables.")
@click.option("--overwrite", is_flag=True, help="Replace files that hold something else.")
@options.option("--jobs", type=int, default=1, metavar="N", help="Processes to compute in.")
@options.option("--scheduler", metavar="ADDRESS", help="Compute on the Dask cluster with this scheduler.")
@options.format_option
def command(
    sources: tuple[str, ...],
    overrides: dict[str, Any],
    assignments: str | None,
    k: str | None,
    digits: int,
    index_base: int,
    out: str,
    overwrite: bool,
    jobs: int,
    scheduler: str | None,
    format: str,
) -> None:
    """Write a JSON table of proved eigenvalues for each problem and each combination of --set values.

    A rerun keeps the finished tables and computes the rest. With --format csv or latex, each table
    is also exported to a .csv or .tex file beside it. The list of files goes to standard output.

    PROBLEM is a name from `mpsl problems` or a TOML file. Options override each, or state a problem alone.
    """
    if not sources and not overrides:
        raise click.UsageError("Name a PROBLEM, or state one with options such as --q.")
    request = Request.checked(k, digits, index_base, format if format in EXPORT_SUFFIXES else None)
    mapper = choose_mapper(jobs, None, scheduler)
    sweep = plan_sweep(sources or None, options.parameter_values(assignments), overrides)
    report = write_sweep(sweep, out, request, mapper, overwrite=overwrite, on_failure=_tell_failure)
    options.emit(report, format)
    click.get_current_context().exit(min((e.exit_status for e in report.failures.values()), default=0))


def _tell_failure(outcome: Outcome) -> None:
    streams.tell(f"Error: {outcome.path.stem}: {outcome.error}")
