"""Make each term of each bound smaller in turn, and list those that no test misses. Needs fork.

python tools/mutate_bounds.py                                  all bounds, against the tests of the proofs
python tools/mutate_bounds.py --only disc tests/arithmetic     some files, against some tests
"""

import argparse
import sys
from importlib import import_module

import pytest
from mutation.mutants import Mutant, mutants_in
from mutation.runner import Runner
from tqdm import tqdm
from trusted_files import FILES, PROVING, ROOT, is_steering

# What looks like a bound to `mutants_in`, by its function and the start of its text, and why it is none.
NO_BOUNDS = {
    ("OnDisc.quotient", ""): "the bound is proved on whichever circle is chosen",
    ("AsSeries._close_to_end", "arb(2) **"): "the same",
    ("Slope.on_disc", "(2 * r)"): "the same",
    ("Slope.on_disc", "r.sqrt"): "the same",
    ("Bracket.width", ""): "it only says when to stop narrowing",
    ("_check_noise", ""): "it belongs to the method in float64, which proves nothing",
}


def is_bound(mutant: Mutant) -> bool:
    return not any(mutant.function == name and mutant.text.startswith(text) for name, text in NO_BOUNDS)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("tests", nargs="*", default=[str(ROOT / "tests" / folder) for folder in PROVING])
    parser.add_argument("--only", action="append", help="a part of a module's name; repeatable")
    parser.add_argument("--seconds", type=float, default=5, help="of tests for each mutant")
    parser.add_argument("--list", action="store_true", help="only list the mutants")
    options = parser.parse_args()
    names = [name for name in FILES if name.startswith(PROVING) and not is_steering(name)]
    chosen = {FILES[name] for name in names if any(part in name for part in options.only or [""])}
    mutants = [
        mutant
        for mutant in mutants_in([FILES[name] for name in names])
        if mutant.path in chosen and is_bound(mutant)
    ]
    survivors = dict.fromkeys(mutants, "not tried")
    if not options.list:
        for name in names:
            import_module(f"mpsl.{name}")
        with tqdm(total=len(mutants), disable=None) as bar:
            runner = Runner(mutants, options.seconds, bar.update)
            if status := pytest.main(["-qq", "-s", "--tb=no", *options.tests], plugins=[runner]):
                return status
        survivors = runner.survivors
    for mutant, fate in survivors.items():
        print(f"{mutant.path.relative_to(ROOT)}:{mutant.place[0]}: {mutant} ({fate})")
    print(f"{len(survivors)} of {len(mutants)} mutants survive")
    return int(bool(survivors))


if __name__ == "__main__":
    sys.exit(main())
