"""Compare mpsl's reading of random formulas with mpmath's: python tools/random_formulas.py --count 2000

Each seed gives one formula, as text for mpsl and as a function for mpmath. Its terms on an interval,
its discs and its bound on a whole tail must hold mpmath's values. The exit status is 1 if one does not.
"""

import argparse
import random
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from flint import acb, arb
from notation import BITS, MP, Formula, formula, real

import mpsl
from mpsl.arithmetic.bounds import Undecided, to_fraction
from mpsl.arithmetic.disc import Disc
from mpsl.arithmetic.precision import working_precision
from mpsl.asymptotics.expander import Approach, expanded
from mpsl.asymptotics.expansion import Beyond
from mpsl.asymptotics.far_form import far_form
from mpsl.asymptotics.scale import value_of
from mpsl.formulas.enclosures.chart import PLAIN
from mpsl.formulas.enclosures.evaluate import constant, enclose, value_at
from mpsl.formulas.enclosures.taylor_model import enclose_by_series
from mpsl.formulas.exact.factoring import factored
from mpsl.formulas.expression import ONE, ZERO, End, Expr
from mpsl.notation.constants import Parameters
from mpsl.notation.parser import Parser
from mpsl.problem.problem import equation_of


def holds(ball: arb, f: Formula, x: arb) -> Iterator[bool]:
    """Yield whether the ball holds the value at an exact x, unless mpmath cannot tell."""
    with suppress(OverflowError, ZeroDivisionError):
        truth = f.value(real(to_fraction(x)))
        if ball.is_finite():
            mid, rad = (MP.mpf(tuple(map(int, part.man_exp()))) for part in (ball.mid(), ball.rad()))
            yield bool(abs(truth - mid) <= rad + MP.ldexp(max(abs(truth), 1), -2 * BITS))


def on_an_interval(rng: random.Random, f: Formula) -> Iterator[bool]:
    for piece in equation_of(mpsl.Problem(q=f.text, interval=rng.choice(["0,1", "-1,2"]))).pieces[:5]:
        a, b = constant(piece.a), constant(piece.b)
        x = (a + (b - a) * rng.uniform(0.02, 0.98)).mid()
        terms = (
            value_at(t.g, x) / (b - x) ** constant(t.beta) / (x - a) ** constant(t.gamma) for t in piece.q
        )
        yield from holds(sum(terms, arb(0)), f, x)


def on_a_disc(rng: random.Random, f: Formula) -> Iterator[bool]:
    if f.has_breaks:
        return
    tree, centre, radius = _parsed(f), arb(rng.uniform(0.1, 3)), arb(2 ** rng.uniform(-8, 0))
    disc = Disc(acb(centre), radius)
    for found in (enclose(factored(tree), disc), enclose_by_series(tree, disc, PLAIN, arb(2) ** -10)):
        for side in (-1, 1):
            yield from holds(found.real(), f, centre + side * radius)


def on_a_tail(rng: random.Random, f: Formula) -> Iterator[bool]:
    way, length = rng.choice([(1, None), (1, None), (-1, None), (1, ONE)])
    tree = _parsed(f)
    expander, expansion = expanded(tree, Approach(End(ZERO, way), length), with_sign=False)
    for octave in range(-2, 12):
        with suppress(Undecided):
            beyond = Beyond(arb((1, octave)))
            expander.check(beyond)
            bound = beyond(expansion.rest.bound).ball if expansion.rest else arb(0)
            for further in (0, 0, 1, 3, 6):
                u = arb((1, octave + further)) * (1 if length else rng.choice([1, 1.125, 1.75]))
                x = way * (1 / u if length else u)
                ball = sum((value_of(c) * scale.at(u) for scale, c in expansion.terms), arb(0))
                yield from holds(ball + bound * (expansion.rest.scale.at(u) if expansion.rest else 0), f, x)
                if not (length or expander.is_endless):
                    yield from holds(value_at(factored(far_form(tree, expander)), x), f, x)
            return


def _parsed(f: Formula) -> Expr:
    return Parser(f.text, Parameters(None), with_x=True).formula()


def compare(seed: int) -> Counter[tuple[str, bool]]:
    """Count the comparisons of each kind that held and that failed. What mpsl refuses gives none."""
    rng = random.Random(seed)
    f, outcomes = formula(rng, rng.randint(2, 4)), Counter[tuple[str, bool]]()
    for test in (on_an_interval, on_a_disc, on_a_tail):
        with suppress(mpsl.MpslError, Undecided), working_precision(BITS):
            for held in test(rng, f):
                outcomes[test.__name__, held] += 1
                if not held:
                    print(f"seed {seed} fails {test.__name__}: {f.text}", flush=True)
    return outcomes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=200, help="how many formulas")
    arguments = parser.parse_args()
    total: Counter[tuple[str, bool]] = Counter()
    for seed in range(arguments.first, arguments.first + arguments.count):
        total += compare(seed)
    for (name, held), count in sorted(total.items()):
        print(f"{name}: {count} {'held' if held else 'FAILED'}")
    sys.exit(not all(held for _, held in total))


if __name__ == "__main__":
    main()
