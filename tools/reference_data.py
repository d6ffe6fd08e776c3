"""Compute every table in reference_data/ afresh: python tools/reference_data.py"""

import argparse
import os
import sys
import tempfile
from contextlib import nullcontext
from pathlib import Path

import mpsl
from mpsl.output.files import make_folder, write_atomically

HOME = Path(__file__).resolve().parents[1] / "reference_data"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, help="processes to compute in")
    parser.add_argument("--out", default=HOME, help="another folder to write to")
    arguments = parser.parse_args()
    out = make_folder(arguments.out)
    # An empty folder, because `write_tables` keeps the tables that it finds finished.
    with (
        tempfile.TemporaryDirectory() as fresh,
        mpsl.show_progress() if sys.stderr.isatty() else nullcontext(),
    ):
        reports = [
            mpsl.write_tables(list(mpsl.problems()), fresh, "1-50", 100, jobs=arguments.jobs),
            mpsl.write_tables({"paper-intro-1000": "paper-intro"}, fresh, 1, 1000),
        ]
        if not all(reports):
            sys.exit(f"Some tables failed, so {out} is unchanged.")
        paths = [path for report in reports for path in report.paths]
        for path in paths:
            write_atomically(out / path.name, path.read_bytes())
    print(f"Wrote {len(paths)} tables to {out}.")


if __name__ == "__main__":
    main()
