"""Time mpsl beside its peers and beside itself, and print the table of docs/performance.md.

    pip install ".[benchmark]"
    python tools/benchmark.py [ROW ...]
    python tools/benchmark.py [ROW ...] --against CHECKOUT

The two sides of a row take turns, and the median wall time over the turns counts. Every run starts from
the problem's text, with mpsl's caches empty. With --against, the other side is mpsl's work in that
checkout, CPU time counts, and the exit status is 1 if a row is slower here.
"""

import os
import sys
from pathlib import Path

# One core, for numpy here and in every child process.
os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
# This checkout, whichever mpsl is installed.
os.environ["PYTHONPATH"] = str(Path(__file__).resolve().parents[1])
sys.path.insert(0, os.environ["PYTHONPATH"])

import argparse

from benchmarks.compare import print_comparison
from benchmarks.rows import ROWS
from benchmarks.table import print_table

from mpsl.errors import InputError
from mpsl.request import parse_indices


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("rows", nargs="*", metavar="ROW", help="such as 1 3 14-17; by default all")
    parser.add_argument("--light", action="store_true", help="leave out the heavy rows")
    parser.add_argument("--list", action="store_true", help="only list the rows")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="compare with the mpsl there")
    arguments = parser.parse_args()
    try:
        numbers = parse_indices(",".join(arguments.rows) or f"1-{len(ROWS)}", highest=len(ROWS))
    except InputError:
        parser.error(f"the rows are 1 to {len(ROWS)}")
    rows = {n: ROWS[n - 1] for n in numbers if not (arguments.light and ROWS[n - 1].is_heavy)}
    if not rows:
        parser.error("all of these rows are heavy")
    if arguments.list:
        for number, row in rows.items():
            print(f"{number:2}  {row.work}{' (heavy)' * row.is_heavy}")
    elif arguments.against is None:
        print_table(rows)
    elif not (arguments.against / "mpsl" / "__init__.py").is_file():
        parser.error(f"{arguments.against} is no checkout of mpsl")
    elif not print_comparison(rows, arguments.against.resolve()):
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
