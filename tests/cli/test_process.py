"""The command as a process: whatever goes wrong, a message and a status, and no traceback."""

import os
import re
import subprocess
import sys

import pytest

from mpsl import CertificationError
from tests.commands import finish, run, start

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (CertificationError("no proof"), 3, "Error: no proof"),
        (MemoryError(), 3, "out of memory"),
        (ZeroDivisionError("oops"), 3, "a bug in mpsl"),
        (KeyboardInterrupt(), 130, "Interrupted"),
    ],
)
def test_each_failure_has_its_status(monkeypatch, error, status, message):
    def fail(*arguments, **settings):
        raise error

    monkeypatch.setattr("mpsl.cli.solve.solve", fail)
    failed = run("solve")
    assert (failed.status, failed.out) == (status, "")
    assert message in failed.err


def test_help_imports_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "mpsl", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "click" in imported and "Commands:" in done.stdout
    assert not imported & {"flint", "numpy", "mpmath", "matplotlib", "tqdm"}


@pytest.mark.skipif(os.name != "posix", reason="other systems name the error otherwise")
@pytest.mark.parametrize("arguments", [["--help"], ["problems"]])
def test_a_closed_pipe_ends_the_command_quietly(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as pipe:
        assert finish(start(*arguments, stdout=pipe)) == (141, None, "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_an_error():
    with open("/dev/full", "w") as full:
        status, _, err = finish(start("problems", stdout=full))
    assert (status, err) == (2, "Error: standard output: No space left on device\n")


def test_an_ascii_terminal_gets_the_letters_spelt_out():
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    status, out, _ = finish(start("solve", "--interval", "0,π", "-k", "2", env=ascii_only))
    assert status == 0 and "(0, pi)" in out


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_in_a_terminal(tmp_path, terminal):
    before = "import sys, mpsl.output.progress as bars; bars._SECONDS_BEFORE_SHOWING = 0"
    before += f"; sys.stderr.isatty = lambda: {terminal}"
    status, out, err = finish(
        start("table", "klotter", "--jobs", "2", "-k", "1", "--out", tmp_path, before=before)
    )
    assert status == 0 and "0/1" not in out
    labels = set(re.findall(r"^[a-z ]*[a-z]", err, re.MULTILINE))  # the worker adds no bar of its own
    assert labels == {"finished tables", "tables"} if terminal else err == ""
