"""`mpsl verify`."""

import click

from mpsl.cli import options
from mpsl.errors import CertificationError
from mpsl.tables.verify import METHODS, verify


@click.command(
    "verify",
    epilog="""\b
    Examples:
      mpsl verify tables/paper-intro.json
      mpsl verify tables
      mpsl verify klotter
      mpsl verify paper-intro --by galerkin
      mpsl solve paper-intro --format json | mpsl verify -

    \b
    Exit status: 0 every row is proved, 1 a row is wrong,
    2 a file cannot be read, 3 a row is undecided.""",
)
@click.argument("tables", metavar="TABLE...", nargs=-1, required=True)
@options.option(
    "--by",
    type=click.Choice(METHODS),
    default=METHODS[0],
    show_default=True,
    help="The method of proof. galerkin covers the paper's class, and leaves other tables undecided.",
)
@options.format_option
def command(tables: tuple[str, ...], by: str, format: str) -> None:
    """Prove from its problem alone that each ball of a table contains the eigenvalue of its index.

    TABLE is a file from `mpsl table` or `mpsl solve --format json`, a folder of such files, the name
    of a shipped table, or - for standard input.
    """
    verification = verify(tables, by=by)
    options.emit(verification, format)
    if not verification.ok:
        wrong = any(finding.verdict == "wrong" for finding in verification.findings)
        click.get_current_context().exit(options.FOUND_A_FAULT if wrong else CertificationError.exit_status)
