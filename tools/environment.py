"""The checkout's .venv, which the scripts beside this one set up and run in."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str = "") -> None:
    """Make .venv if need be, and install this checkout in it, editable, with extras such as "[test]"."""
    if sys.version_info < (3, 11):  # noqa: UP036 (this runs before pip has checked the version)
        sys.exit(f"mpsl needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    print(f"Installing mpsl{extras} in {VENV} ...", file=sys.stderr)
    if not PYTHON.exists() or not any(PYTHON.parent.glob("pip*")):
        run(sys.executable, "-m", "venv", str(VENV))
    pip = ["-m", "pip", "--quiet", "--disable-pip-version-check"]
    run(str(PYTHON), *pip, "install", "--editable", f".{extras}")


def run(*command: str) -> None:
    """Run a command in the checkout, and exit with its status if it fails."""
    try:
        status = subprocess.call(command, cwd=ROOT)
    except KeyboardInterrupt:
        status = 130
    if status:
        sys.exit(status)
