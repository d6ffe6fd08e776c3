"""Solve disguised problems with known spectra: python tools/campaign.py --count 10000 --jobs 2

Each seed gives one problem, a few indices and 1 to 40 digits. A miss is a ball without the true
value, a wrong or missing index, or a wrong threshold or count. The exit status is 1 if there is one.
A list that is right, but ends early and says so, counts as refused.
"""

import argparse
import itertools
import multiprocessing
import random
import signal
import sys
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, NoReturn

import identities
import mpmath
from chains import random_chain
from disguises import Solvable, disguised, real

import mpsl

TRUTH_DIGITS = 220

Request = tuple[Solvable, list[int], int]


class Outcome(NamedTuple):
    seed: int
    verdict: str  # proved, refused, too slow, crashed or missed
    detail: str
    seconds: float


def draw(seed: int) -> Request:
    rng = random.Random(seed)
    problem, first = disguised(rng), rng.choice([1, 1, 2, 3, rng.randint(4, 12)])
    return problem, [first, first + 1][: rng.randint(1, 2)], rng.randint(1, 40)


def draw_extreme(seed: int) -> Request:
    """Ask for a far index, a long list or many digits."""
    rng = random.Random(seed)
    problem, digits = disguised(rng), rng.randint(1, 30)
    if seed % 3 == 0:
        return problem, [round(10 ** rng.uniform(2, 9))], digits
    if seed % 3 == 1:
        return problem, list(range(first := rng.randint(1, 30), first + 50)), digits
    return problem, [rng.randint(1, 6)], rng.randint(125, 170)


def misses(problem: Solvable, indices: list[int], found: mpsl.Spectrum) -> list[str]:
    def holds(ball: mpsl.Ball, truth: mpmath.mpf) -> bool:
        slack = abs(truth) * mpmath.mpf(10) ** (10 - TRUTH_DIGITS)
        return bool(abs(mpmath.mpf(ball.mid) - truth) <= mpmath.mpf(ball.rad) + slack)

    count = problem.count
    if found.continuum and (edge := found.continuum.complete_below):
        count = next(k for k in itertools.count() if k == count or problem.level(k + 1) >= mpmath.mpf(edge))
    existing = [k for k in indices if not isinstance(count, int) or k <= count]
    faults = [f"indices {list(found)}"] * (list(found) != existing)
    faults += [f"k = {k}" for k in existing if k in found and not holds(found[k], problem.level(k))]
    if (continuum := found.continuum) is None or problem.threshold is None:
        return faults + ["continuum"] * ((continuum is None) != (problem.threshold is None))
    faults += ["threshold"] * (not holds(continuum.start, real(problem.threshold)))
    if continuum.count not in (None, problem.count) or continuum.count_below not in (None, count):
        faults.append(f"count {dict(continuum)}")
    return faults


def try_disguised(seed: int, draw: Callable[[int], Request] = draw) -> list[str]:
    problem, indices, digits = draw(seed)
    found = mpsl.solve(mpsl.Problem(**problem.options()), indices, digits)
    faults = misses(problem, indices, found)
    if not faults and any(k not in found and k <= int(problem.count or 0) for k in indices):
        raise mpsl.CertificationError(str(found.continuum))
    return faults


def try_chain(seed: int) -> list[str]:
    rng = random.Random(seed)
    chain, first = random_chain(rng), rng.randint(1, 6)
    indices = [first, first + 1]
    found = mpsl.solve(mpsl.Problem(**chain.options()), indices, rng.randint(1, 40))
    faults = [
        f"k = {k} is missing" for k in indices if k not in found and chain.count(mpmath.mpf(10) ** 20) >= k
    ]
    for k, ball in found.items():
        below, above = (chain.count(mpmath.mpf(str(edge))) for edge in (ball.lower, ball.upper))
        faults += [f"k = {k}"] * (not below < k <= above)
    return faults


KINDS = {
    "disguised": try_disguised,
    "extremes": partial(try_disguised, draw=draw_extreme),
    "chains": try_chain,
    "orthonormality": identities.orthonormality,
    "virial": identities.virial_theorem,
    "derivatives": identities.derivatives,
}


def attempt(kind: str, seed: int) -> Outcome:
    start = time.process_time()
    try:
        with mpmath.workdps(TRUTH_DIGITS):
            faults = KINDS[kind](seed)
        verdict, detail = "missed" if faults else "proved", ", ".join(faults)
    except mpsl.MpslError as error:
        verdict, detail = "refused", str(error)
    except TimeoutError:
        verdict, detail = "too slow", ""
    except Exception as error:
        verdict, detail = "crashed", repr(error)
    return Outcome(seed, verdict, detail, time.process_time() - start)


def _attempt_in_time(task: tuple[str, int, int]) -> Outcome:
    def give_up(*_: object) -> NoReturn:
        raise TimeoutError

    kind, seed, seconds = task
    signal.signal(signal.SIGPROF, give_up)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        return attempt(kind, seed)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--kind",
        choices=KINDS,
        default="disguised",
        help="extremes has far indices, long lists and many digits; chains has rings, deltas and weights; "
        "the last three test integrals of eigenfunctions",
    )
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=100, help="how many problems")
    parser.add_argument("--jobs", type=int, default=1, help="processes to compute in")
    parser.add_argument("--seconds", type=int, default=30, help="processor time allowed for one problem")
    arguments = parser.parse_args()
    tasks = [
        (arguments.kind, seed, arguments.seconds)
        for seed in range(arguments.first, arguments.first + arguments.count)
    ]
    verdicts: Counter[str] = Counter()
    times = []
    with multiprocessing.Pool(arguments.jobs, maxtasksperchild=200) as pool:
        for outcome in pool.imap_unordered(_attempt_in_time, tasks):
            verdicts[outcome.verdict] += 1
            times.append(outcome.seconds)
            if outcome.verdict != "proved":
                print(f"seed {outcome.seed} {outcome.verdict}: {outcome.detail}", flush=True)
    times.sort()
    print(", ".join(f"{count} {verdict}" for verdict, count in verdicts.most_common()))
    print(f"Seconds: median {times[len(times) // 2]:.2f}, mean {sum(times) / len(times):.2f}")
    sys.exit(bool(verdicts["missed"] or verdicts["crashed"]))


if __name__ == "__main__":
    main()
