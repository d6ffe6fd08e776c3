"""Running the command line, in this process or as a process of its own."""

import io
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from mpsl.cli.main import main


class Run(NamedTuple):
    status: int
    out: str
    err: str


def run(*arguments):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main([str(argument) for argument in arguments])
    return Run(status, out.getvalue(), err.getvalue())


def start(*arguments, before="", **settings):
    """Start the command as a process, after running the Python statements `before` in it."""
    script = f"{before}\nimport sys\nfrom mpsl.cli.main import main\nsys.exit(main())"
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | settings
    return subprocess.Popen([sys.executable, "-c", script, *map(str, arguments)], **settings)


def finish(process):
    """Wait for the process, and for any child of it that still holds its output open."""
    try:
        out, err = process.communicate(timeout=120)
    finally:
        process.kill()
    return Run(process.returncode, out, err)
