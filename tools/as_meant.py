"""Write random problems in many styles, and see how mpsl reads them: python tools/as_meant.py --count 2000

Each seed gives one problem whose meaning is known. mpsl must read that problem or refuse the text. The exit
status is 1 if it reads another one.
"""

import argparse
import math
import random
import re
import sys
from collections import Counter
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb
from handwriting import STYLES, Hand, Tree, condition_forms, derivative_forms, value

import mpsl
from mpsl.arithmetic.precision import working_precision
from mpsl.formulas.enclosures.evaluate import constant, value_at
from mpsl.problem.problem import equation_of

_VARIABLES = ("x", "x", "x", "r", "z", "t", "s", "theta")
_UNKNOWNS = ("y", "y", "u", "psi", "f", "R", "T", "X", "S", "Z")
_PARAMETERS = ("a", "b", "c", "D", "E", "R", "Z", "S", "s", "n", "d", "V0", "beta", "T")
_EIGENVALUES = ("lambda", "lambda", "λ", "E", "k", "omega", "mu", "R", "A")
_NUMBERS = ("2", "3", "5", "0.5", "1.25", "1/2", "3/4", "pi")
_ENDS = ("1", "2")
_SAMPLES = (1.125, 1.5625, 1.875)
# Values with no one meaning: a measurement, a range, a list.
_NO_VALUES = (
    "4.7446(2)",
    "2+-0.1",
    "2 +- 0.1",
    "2±0.1",
    "1-3",
    "0.5-1.5",
    "0-pi",
    "[1 -1]",
    "1 -1",
    "1.5 e-3",
)


class Outcome(NamedTuple):
    verdict: str  # "read", "refused" or "misread"
    style: str
    options: dict[str, Any]
    detail: str = ""


class Draft:
    """-(p y')' + q y = λ w y, or the same with -p y'', and the (α, β) of α y + β y' = 0 at each end."""

    def __init__(self, rng: random.Random) -> None:
        self.rng, self.hand = rng, Hand(rng, rng.choice(STYLES))
        self.is_whole = rng.random() < 0.65
        taken: list[str] = []
        for pool in (_VARIABLES, _UNKNOWNS, _EIGENVALUES, _PARAMETERS, _PARAMETERS):
            taken.append(rng.choice([name for name in pool if name not in taken]))
        self.variable, self.unknown, self.eigenvalue, *self.parameters = taken
        self.values = {name: rng.choice(["2", "3", "1.5", "1/4"]) for name in self.parameters}
        self.power = rng.choice([1, 1, 1, 2, -2]) if self.is_whole else 1
        self.q, self.p, self.w = self._formula(rng.randint(1, 3)), self._positive(), self._positive()
        self.is_flux = not self.is_whole or rng.random() < 0.5
        self.conditions = [
            rng.choice([("1", None), (None, "1"), (self._constant(), "1"), ("1", "2")]) for _ in _ENDS
        ]

    def _constant(self) -> Tree:
        kind, name = self.rng.random(), self.rng.choice(self.parameters)
        if kind < 0.1:
            return "scientific", self.rng.choice(["1.5", "2.5"]), self.rng.choice(["1", "-1"])
        return name if kind < 0.6 else self.rng.choice(_NUMBERS)

    def _positive(self) -> Tree:
        x = self.variable
        return self.rng.choice(
            ["1", "1", x, ("^", x, "2"), ("+", "1", x), ("*", self._constant(), x), ("exp", x)]
        )

    def _formula(self, depth: int) -> Tree:
        x, c, choice = self.variable, self._constant(), self.rng.choice
        if depth == 0:
            return choice([x, ("+", x, c), ("-", x, "1"), ("^", x, "2")])
        u, v = self._formula(depth - 1), self._formula(depth - 1)
        rate = choice([("*", c, self._formula(0)), ("/", x, c), x])
        return choice(
            [
                ("+", u, v),
                ("-", u, ("*", c, v)),
                ("*", u, v),
                ("*", c, u),
                ("/", u, c),
                ("/", u, ("*", "2", choice([x, *self.parameters]))),
                ("*", ("exp", choice([rate, ("neg", rate)])), u),
                ("*", ("^", x, choice(["2", "1/2", c, ("*", "2", ("+", self.parameters[0], "1"))])), u),
                ("*", ("^", choice(self.parameters), "2"), u),
                (choice(["sin", "cos", "tanh"]), u),
            ]
        )

    def at(self, tree: Tree, x: float) -> float:
        return value(
            tree, {name: float(Fraction(text)) for name, text in self.values.items()} | {self.variable: x}
        )

    def options(self) -> dict[str, Any]:
        options: dict[str, Any] = {name: self.hand.write(getattr(self, name)) for name in "qpw"}
        if self.is_whole:
            options = {"equation": self._equation()}
        options |= {side: self._condition(i) for i, side in enumerate(("left", "right"))}
        trees = repr((self.q, self.p, self.w, self.conditions))
        options["set"] = {name: text for name, text in self.values.items() if repr(name) in trees}
        if repr(self.variable) not in trees:
            options["var"] = self.variable
        return options | {"interval": self.rng.choice(["1,2", "[1 2]", "[1, 2]", "{1,2}", "(1, 2)"])}

    def _filled(self, pattern: str, **more: str) -> str:
        parts = {"U": self.unknown, "V": self.variable, **more}
        return re.sub("|".join(parts), lambda match: parts[match[0]], pattern)

    def _term(self, coefficient: Tree, rest: str) -> str:
        return rest if coefficient == "1" else self.hand.times(self.hand.factor(coefficient), rest)

    def _equation(self) -> str:
        *plain, of_flux = derivative_forms(self.rng, self.hand.style)
        y, slope, second = map(self._filled, plain)
        first = (
            self._filled(of_flux, F=self._term(self.p, slope)) if self.is_flux else self._term(self.p, second)
        )
        raised = self.eigenvalue if self.power == 1 else ("^", self.eigenvalue, "2")
        weight = ("*", raised, self.w) if self.power > 0 else ("/", self.w, raised)
        weight = raised if self.power > 0 and self.w == "1" else weight
        q, w, equals = self._term(self.q, y), self._term(weight, y), self.hand.equals
        together = self._term(("-", weight, self.q), y)
        return self.rng.choice(
            [f"-{first} + {q}{equals}{w}", f"{first} + {together}{equals}0", f"{w} + {first}{equals}{q}"]
        )

    def _condition(self, side: int) -> str:
        *plain, whole = condition_forms(self.rng, self.hand.style)
        terms = [
            self._term(c, self._filled(pattern, P=_ENDS[side]))
            for c, pattern in zip(self.conditions[side], plain, strict=True)
            if c
        ]
        if len(terms) == 2 and whole == "S" and self.rng.random() < 0.5:
            return f"{terms[1]}{self.hand.equals}-{terms[0]}"
        return f"{self._filled(whole, S=' + '.join(terms), P=_ENDS[side])}{self.hand.equals}0"

    def differences(self, problem: mpsl.Problem) -> list[str]:
        """Compare what no common factor of the equation or of a condition changes."""
        equation, step = equation_of(problem), 2.0**-20

        def found(name: str, x: float) -> float:
            return float(value_at(equation.formulas[name], arb(x)))

        pairs = [("power", float(equation.eigenvalue.power * equation.eigenvalue.sign), self.power)]
        for x in _SAMPLES:
            pairs += [
                (n, found(n, x) / found("p", x), self.at(getattr(self, n), x) / self.at(self.p, x))
                for n in "qw"
            ]
            growth = self.at(self.p, x + step) / self.at(self.p, x) if self.is_flux else 1
            pairs.append(("p", (found("p", x + step) / found("p", x) - 1) / step, (growth - 1) / step))
        for end, read, meant in zip(_ENDS, (equation.left, equation.right), self.conditions, strict=True):
            alpha, beta = (self.at(c, 0) if c else 0 for c in meant)
            slope = float(constant(read.beta)) * found("p", float(end))
            pairs.append(("a condition", float(constant(read.alpha)) * beta, slope * alpha))
        ends = [float(constant(equation.end_point(side))) for side in (0, 1)]
        names = [
            name
            for name, a, b in pairs
            if not math.isclose(a, b, rel_tol=1e-7, abs_tol=1e-8 * (name == "p") + 1e-13)
        ]
        return names + ["the interval"] * (ends != [1, 2])


def attempt(seed: int) -> Outcome:
    rng = random.Random(seed)
    draft = Draft(rng)
    options, style = draft.options(), draft.hand.style
    has_meaning = not options["set"] or rng.random() > 0.04
    if not has_meaning:
        options["set"][min(options["set"])], style = rng.choice(_NO_VALUES), "careless"
    try:
        problem = mpsl.Problem(**options)
    except mpsl.InputError as error:
        return Outcome("refused", style, options, str(error).splitlines()[0])
    with working_precision(128):
        wrong = draft.differences(problem) if has_meaning else ["a value"]
    return Outcome("misread" if wrong else "read", style, options, ", ".join(dict.fromkeys(wrong)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=200, help="how many problems")
    parser.add_argument("--show-refused", action="store_true", help="print each refusal too")
    arguments = parser.parse_args()
    total: Counter[tuple[str, str]] = Counter()
    for seed in range(arguments.first, arguments.first + arguments.count):
        verdict, style, options, detail = attempt(seed)
        total.update([(style, verdict), ("all", verdict)])
        if verdict == "misread" or (verdict == "refused" and arguments.show_refused):
            print(f"seed {seed}, {style}, {verdict}: {detail}\n    {options}", flush=True)
    for style in (*STYLES, "all"):
        print(f"{style}: " + ", ".join(f"{total[style, v]} {v}" for v in ("read", "refused", "misread")))
    sys.exit(bool(total["all", "misread"]))


if __name__ == "__main__":
    main()
