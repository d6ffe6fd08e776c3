"""`mpsl check`: judge the eigenvalues that another solver computed."""

from typing import Any

import click

from mpsl.checking.check import check
from mpsl.checking.scorecard.report import Scorecard
from mpsl.cli import options, streams
from mpsl.problem.problem import Problem


@click.command(
    "check",
    epilog="""\b
    Examples:
      mpsl check paper-intro --values three_codes.csv --rtol 1e-4 --plot digits.png
      my_solver | mpsl check --q "exp(x)" --interval 0,pi --values - --index-base 0
      mpsl check paine-1 --values run.log --pattern "index {k} is {value}"
      mpsl check paper-q1-nn -N 60 --values mine.mat

    \b
    Exit status: 0 every value passes, 1 a fault was found.""",
)
@options.problem_options
@options.option(
    "--values",
    required=True,
    metavar="FILE",
    help="Text, CSV, JSON, YAML, .npy, .npz, .xlsx or .mat; - is standard input.",
)
@options.option("--rtol", metavar="R", help="Relative tolerance.  [default: 1e-10, or 0 if --atol is given]")
@options.option("--atol", metavar="A", help="Absolute tolerance. With both, meeting either is enough.")
@options.k_option(help="The indices of the values, or the rows to check if the file has indices.")
@options.index_base_option
@click.option("--column", multiple=True, metavar="NAME|N", help="Check only this column. Repeatable.")
@options.option("--index-column", metavar="NAME|N|none", help="The column of indices.")
@click.option(
    "--error-column", multiple=True, metavar="NAME|N", help="A column of claimed errors. Repeatable."
)
@options.option(
    "--decimal", type=click.Choice(["point", "comma"], case_sensitive=False), help="The decimal mark."
)
@options.list_option("--skip", metavar="LINES", help="Lines that are no rows of the table, such as 1-3,20.")
@options.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
@options.option(
    "--pattern",
    metavar="TEXT",
    help='Read each match of text like "index {k} is {value}" as a row. {k} and {error} are optional.',
)
@options.option(
    "-N",
    "N",
    type=int,
    metavar="SIZE",
    help="Judge the stages of the Galerkin method at this size, not the true eigenvalues.",
)
@options.plot_option
@options.format_option
def command(problem: Problem, values: str, plot: str | None, format: str, **settings: Any) -> None:
    """Judge the eigenvalues that another solver computed.

    Each value gets its number of correct digits and a verdict, both proved. The likely cause of a
    fault is named: indices from 0, a missed, repeated or spurious eigenvalue, the opposite sign, or
    claimed errors that are too small.

    PROBLEM is a name from `mpsl problems` or a TOML file. Options override it, or state a problem alone.
    Without one, a column "problem" in the file may give a name for each row.
    """
    report = check(problem if options.states_a_problem() else None, values, **settings)
    options.emit(report, format)
    if format == "csv":  # which has no room for them
        for remark in report.summary() if isinstance(report, Scorecard) else report._remarks():
            streams.tell(remark)
    if plot is not None:
        report.plot(plot)
    if not report.ok:
        click.get_current_context().exit(options.FOUND_A_FAULT)
