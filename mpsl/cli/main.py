"""The `mpsl` command: finds the subcommand, and turns every failure into a message and a status."""

import sys
from collections.abc import Sequence
from importlib import import_module

import click

from mpsl.cli import streams
from mpsl.errors import CertificationError, InputError, MpslError
from mpsl.output.progress import show_progress
from mpsl.version import __version__

# What a shell reports for a process that SIGINT or SIGPIPE ended.
INTERRUPTED = 130
PIPE_CLOSED = 141

# The summaries stand here so that `mpsl --help` imports none of the commands.
_SUMMARIES = {
    "solve": "Prove true eigenvalues, by index or in a window.",
    "eigenfunction": "Prove values of eigenfunctions, or plot them.",
    "elements": "Prove matrix elements and overlaps of eigenfunctions.",
    "expand": "Prove the coefficients of a function in the eigenfunctions.",
    "describe": "Show how a problem was read: its ends and its continuum.",
    "galerkin": "Run the corrected Legendre-Galerkin method.",
    "study": "Measure the Galerkin method against the true eigenvalues.",
    "table": "Write reference tables for many problems or a sweep.",
    "verify": "Prove stored tables again.",
    "check": "Judge the eigenvalues that another solver computed.",
    "problems": "List the built-in problems.",
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_SUMMARIES)

    def get_command(self, ctx: click.Context, name: str) -> click.Command:
        if name not in _SUMMARIES:
            from difflib import get_close_matches

            close = get_close_matches(name.lower(), _SUMMARIES, n=1)
            hint = f"Did you mean {close[0]!r}?" if close else f"Choose from {', '.join(_SUMMARIES)}."
            ctx.fail(f"No such command {name!r:.40}. {hint}")
        return import_module(f"mpsl.cli.{name}").command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_SUMMARIES.items()))


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="""\b
    Examples:
      mpsl solve --q "10/(1-x^2)^(3/4)" --bc neumann -k 1-20 --digits 50
      mpsl solve paper-intro --between 0,500
      mpsl check paper-intro --values my_solver.csv
      mpsl solve --help

    \b
    Exit status: 0 done, 1 check or verify found a fault,
    2 bad or unsupported input, 3 could not certify.""",
)
@click.version_option(__version__, message="mpsl %(version)s")
def mpsl() -> None:
    """Eigenvalues of -(p y')' + q y = lambda w y, with every digit proved."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, by default that of the process, and return its exit status."""
    streams.tolerate_any_encoding()
    try:
        return _run(list(sys.argv[1:] if arguments is None else arguments))
    except KeyboardInterrupt:
        return _fail("Interrupted.", INTERRUPTED)
    except click.UsageError as error:
        error.show()
        return InputError.exit_status
    except MpslError as error:
        return _fail(f"Error: {error}", error.exit_status)
    except BrokenPipeError:
        streams.drop_unwritable_output()
        return PIPE_CLOSED
    except OSError as error:
        streams.drop_unwritable_output()
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"Error: {place}{error.strerror or error}", InputError.exit_status)
    except MemoryError:
        return _fail("Error: out of memory; ask for fewer digits or indices", CertificationError.exit_status)
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        return _fail(
            f"Error: a bug in mpsl stopped the command ({type(error).__name__}: {error}). "
            "Set PYTHONDEVMODE=1 to see where.",
            CertificationError.exit_status,
        )


def _run(arguments: list[str]) -> int:
    # click's own `main` would give status 1, which means a fault here, to Ctrl-C and a closed pipe.
    try:
        with mpsl.make_context("mpsl", arguments) as context:
            if sys.stderr is not None and sys.stderr.isatty():
                context.with_resource(show_progress())
            mpsl.invoke(context)
    except click.exceptions.Exit as done:
        return done.exit_code
    return 0


def _fail(message: str, status: int) -> int:
    streams.tell(message)
    return status
