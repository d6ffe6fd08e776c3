"""Test the rule of thumb of docs/findings.md against measured gains.

python tools/rule_of_thumb.py --map map.json     # the points of `mpsl study map --format json`
python tools/rule_of_thumb.py --count 100        # random problems outside the map
"""

import argparse
import json
import math
import random
import statistics
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import NamedTuple

import mpsl
from mpsl.studies.comparison import Comparison
from mpsl.studies.gain_map.points import EXACT, HARM, REFERENCE_DIGITS, Site
from mpsl.studies.measurement import estimated_gain
from mpsl.studies.yardstick import Yardstick


class End(NamedTuple):
    """Near an end of (-1, 1), q is c / distance^gamma, and the slope inwards is a y."""

    c: float
    gamma: float
    a: float


class Point(NamedTuple):
    name: str
    N: int
    k: int
    eigenvalue: float
    ends: list[End]
    gain: float

    def predicted(self) -> float:
        N = self.N
        of_ends = sum(5 * abs(c) / N ** (4 - 2 * gamma) + 3 * abs(a) / N**2 for c, gamma, a in self.ends)
        return max(0.0, -math.log10((self.k**2 + abs(self.eigenvalue) / 4 + 100) / (10 * N**2) + of_ends))

    def is_stiff(self) -> bool:
        return any(end.a > self.N**2 / 10 for end in self.ends)


def map_points(path: Path) -> Iterator[Point]:
    @cache
    def spectrum(site: Site, N: int) -> list[float]:
        return list(mpsl.approx_galerkin(site.problem(), N, range(1, N + 1)).to_numpy()[:, 1])

    for row in json.loads(path.read_text(encoding="utf-8"))["rows"]:
        if row["bits"] == EXACT and row["mu_gain"] is not None:
            site, N, k = Site(row["left"], row["gamma"], row["c"]), row["N"], row["k"]
            a = float(site.left[3:-2]) if site.left.startswith("y'=") else 0.0
            end = End(float(site.c), float(Fraction(site.gamma)), a)
            yield Point(str(site), N, k, spectrum(site, N)[k - 1], [end], row["mu_gain"])


def random_points(count: int, seed: int) -> Iterator[Point]:
    """Take other N, exponents and factors, one or two singular ends, and a smooth part."""
    rng = random.Random(seed)
    for _ in range(count):
        N = rng.randrange(40, 200)
        terms, conditions, ends = [f"{rng.uniform(-20, 20):.2f}*cos({rng.randint(0, 3)}*x)"], [], []
        for sign, is_singular in zip((1, -1), rng.choice([(1, 0), (0, 1), (1, 1)]), strict=True):
            c, gamma = round(rng.choice([-1, 1]) * 10 ** rng.uniform(-1, 2.5), 2), rng.randint(2, 97) / 100
            a = rng.choice([None, 0, round(rng.choice([-1, 1, 1]) * 10 ** rng.uniform(-1, 5), 2)])
            conditions.append("dirichlet" if a is None else f"y'={sign * a}*y")
            if is_singular:
                distance = f"(1+({sign})*x)"
                terms.append(f"({c})*exp({rng.uniform(-1, 1):.1f}*{distance})/{distance}^{gamma}")
                ends.append(End(c, gamma, a or 0))
            elif a and a < 0:  # it binds a state in a layer of width 1/|a|
                ends.append(End(0, 0, a))
        problem = mpsl.Problem(q="+".join(terms), left=conditions[0], right=conditions[1])
        indices = sorted({1, *rng.sample(range(1, N // 5), 2), *rng.sample(range(N // 5, 3 * N // 4), 3)})
        yardstick = Yardstick(problem, indices, REFERENCE_DIGITS, fixed=True)
        for row in Comparison(yardstick).rows(N, richardson=False):
            if (gain := estimated_gain(row.lambda_error, row.mu_error)) is not None:
                yield Point(str(problem), N, row.k, float(yardstick.eigenvalue(row.k)), ends, gain)


def report(points: list[Point]) -> None:
    usual = [point for point in points if not point.is_stiff()]
    covered = [point for point in usual if 3 * point.k <= point.N]
    excess = sorted(point.gain - point.predicted() for point in covered)
    print(f"{len(points)} points; {len(covered)} have k <= N/3 and a <= N^2/10")
    print(f"  gain - rule: median {statistics.median(excess):.2f}, least {excess[0]:.2f}")
    print(
        f"  at least -0.5 at {sum(x >= -0.5 for x in excess)}; within 1 at {sum(abs(x) <= 1 for x in excess)}"
    )
    for name, group in (("a <= N^2/10", usual), ("a > N^2/10", [p for p in points if p.is_stiff()])):
        gains = [point.gain for point in group]
        harmed = sum(gain <= HARM for gain in gains)
        print(f"{name}: {harmed} of {len(gains)} harmed; least gain {min(gains, default=math.nan)}")
    high = [point.gain for point in points if point.k >= 0.65 * point.N]
    print(f"k >= 0.65 N: {sum(gain < 0.1 for gain in high)} of {len(high)} gain less than 0.1")
    for point in covered:
        if point.gain < point.predicted() - 0.5:
            print(f"below the rule's {point.predicted():.1f}: {point}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--map", type=Path)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--seed", type=int, default=2)
    options = parser.parse_args()
    report(list(map_points(options.map) if options.map else random_points(options.count, options.seed)))
