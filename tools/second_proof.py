"""Prove the paper's 13 problems by the Galerkin enclosure, and hold it against the shipped tables.

python tools/second_proof.py                           k = 1-25 to 50 digits
python tools/second_proof.py paper-intro --digits 80   some problems, or other digits

Each problem runs in a process of its own. It passes if every ball has the digits, overlaps the table's,
and takes at most 100 times the CPU time of `solve` and less than 1 GB.
"""

import argparse
import multiprocessing
import sys
import time
from typing import NamedTuple

from benchmarks.measure import own_peak_megabytes

import mpsl
from mpsl.arithmetic.ball import keeps_promise

PROBLEMS = [name for name in mpsl.problems() if name.startswith("paper-")]
MOST_RATIO = 100
MOST_MEGABYTES = 1000


class Measurement(NamedTuple):
    N: int
    M: int | None
    seconds: float
    solve_seconds: float
    megabytes: float
    agrees: bool

    @property
    def passes(self) -> bool:
        is_quick = self.seconds <= MOST_RATIO * self.solve_seconds
        return self.agrees and is_quick and self.megabytes < MOST_MEGABYTES


def measure(name: str, k: str, digits: int) -> Measurement:
    # Neither side is charged for its imports.
    mpsl.solve("paine-1", 1, 5)
    mpsl.solve_galerkin("paine-1", 4, 1, 5)
    start = time.process_time()
    rows = mpsl.solve_galerkin(name, k=k, digits=digits, enclose=True)
    middle = time.process_time()
    mpsl.solve(name, k, digits)
    end, table = time.process_time(), mpsl.reference_table(name)
    agrees = all(
        (ball := row.enclosure) is not None
        and keeps_promise(ball, digits)
        and ball.lower <= table[i].upper
        and table[i].lower <= ball.upper
        for i, row in rows.items()
    )
    return Measurement(rows.N, rows.enrich, middle - start, end - middle, own_peak_megabytes(), agrees)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("problems", nargs="*", default=PROBLEMS)
    parser.add_argument("-k", default="1-25")
    parser.add_argument("--digits", type=int, default=50)
    options = parser.parse_args()
    print("| Problem | N | M | Time | `solve` | Ratio | Memory | Agrees |\n" + "|---" * 8 + "|")
    failures = 0
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for name in options.problems:
            found = pool.apply(measure, (name, options.k, options.digits))
            failures += not found.passes
            print(
                f"| `{name}` | {found.N} | {found.M} | {found.seconds:.1f} s | {found.solve_seconds:.2f} s "
                f"| {found.seconds / found.solve_seconds:.0f} | {found.megabytes:.0f} MB "
                f"| {'yes' if found.agrees else 'NO'} |",
                flush=True,
            )
    print(f"{len(options.problems) - failures} of {len(options.problems)} pass")
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main())
