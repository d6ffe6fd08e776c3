"""The derivatives of eigenvalues by parameters, by Hellmann and Feynman's integral."""

import re
from collections.abc import Iterable, Mapping
from itertools import product

from flint import arb

from mpsl.arithmetic.ball import GUARD_DIGITS, Ball, enclosing_ball
from mpsl.arithmetic.bounds import Undecided, plus_minus, to_arb
from mpsl.arithmetic.precision import bits_for_digits
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.messages import about, suggestion
from mpsl.notation.constants import as_texts
from mpsl.output.progress import track
from mpsl.problem.problem import Problem
from mpsl.shooting.counting.probe import Baseline
from mpsl.shooting.derivative import Derivative
from mpsl.shooting.integrals.accuracy import Enclosure, certified
from mpsl.shooting.integrals.kernel import FLUX, Integrand, Y
from mpsl.shooting.integrals.products import Basis, entry, in_groups, weight_of
from mpsl.shooting.integrals.quadrature import integrate
from mpsl.shooting.integrals.steer_accuracy import Effort
from mpsl.shooting.modes.level import Level, check_eigenfunction_index
from mpsl.shooting.retry import precision_for
from mpsl.shooting.search.finder import EigenvalueFinder
from mpsl.shooting.search.nth_roots import Roots
from mpsl.shooting.variation.rates import Rates
from mpsl.shooting.variation.varied_problem import VariedProblem
from mpsl.shooting.window import Window

_CONDITION_DIGITS = 3

Key = tuple[str, Level]


def parameter_names(derivative: str | Iterable[str] | None, problem: Problem) -> list[str]:
    """Return the names as the problem spells them."""
    found = []
    for text in () if derivative is None else as_texts(derivative, "derivative"):
        alike = (
            [text] if text in problem.set else [name for name in problem.set if name.lower() == text.lower()]
        )
        if len(alike) != 1:
            known = f"the parameters are {', '.join(problem.set):.200}" if problem.set else "it has none"
            raise InputError(
                f"derivative: {text!r:.40} is no parameter of the problem"
                f"{suggestion(text, problem.set) or f'; {known}.'} "
                "Write a name in place of the number, and give its value by --set"
            )
        found += alike
    return list(dict.fromkeys(found))


def derivatives_of(
    problem: Problem, names: list[str], finder: EigenvalueFinder, roots: Roots, digits: int, index_base: int
) -> dict[str, Derivative]:
    """Return for each parameter the derivatives of the eigenvalues that were found, by the user's index."""
    if not names:
        return {}
    shift, eigenvalue = index_base - 1, finder.equation.eigenvalue.name
    found = {name: Derivative(eigenvalue, name, {}, {}, index_base) for name in names}
    if not roots.brackets:
        return found
    check_eigenfunction_index(max(roots.brackets) + shift)
    levels = {i: Level(finder, i, bracket, digits) for i, bracket in sorted(roots.brackets.items())}
    brackets = roots.brackets.values()
    window = Window(min(own.lower for own in brackets), max(own.upper for own in brackets))
    rates = {}
    for name in names:
        with about(f"derivative by {name:.40}"), precision_for(bits_for_digits(digits + GUARD_DIGITS)):
            rates[name] = _rates(problem, name, window, finder.baseline)
    slopes, balls = _Slopes(rates, finder, digits), dict[Key, Ball]()
    for group in track(list(in_groups(list(levels))), "groups"):
        keys = [(name, levels[i]) for name, i in product(names, group)]
        zeros = [key for key in keys if slopes.stays_zero(key, roots.balls[key[1].index])]
        balls |= dict.fromkeys(zeros, Ball("0", "0", digits))
        balls |= certified(slopes.attempt, [key for key in keys if key not in zeros], digits)
    return {
        name: Derivative(
            eigenvalue,
            name,
            {i + shift: balls[name, levels[i]] for i in roots.balls},
            {i + shift: _condition(rates[name], mu, balls[name, levels[i]]) for i, mu in roots.balls.items()},
            index_base,
        )
        for name in names
    }


def _rates(problem: Problem, name: str, window: Window, baseline: Baseline) -> Rates:
    """The problem was read without a doubt before, so a doubt now comes from the parameter."""
    try:
        return Rates(VariedProblem(problem, name), window, baseline)
    except UnsupportedError as error:
        if not (doubt := re.search("cannot decide exactly whether ([^;]*)", str(error))):
            raise
        raise UnsupportedError(
            f"at just this value {doubt[1]}, so the problem is not smooth in it, and the slopes of the "
            "eigenvalue on the two sides may differ"
        ) from None


def _condition(rates: Rates, mu: Ball, slope: Ball) -> Ball | None:
    with precision_for(64):
        ratio = abs(constant(rates.value) * slope.ball / mu.ball)
        return enclosing_ball(ratio, _CONDITION_DIGITS) if ratio.is_finite() else None


class _Slopes:
    def __init__(self, rates: Mapping[str, Rates], finder: EigenvalueFinder, digits: int) -> None:
        self._rates, self._finder, self._digits = rates, finder, digits
        self._eigenvalue, self._weight = finder.equation.eigenvalue, weight_of(finder.equation)
        self._partners: dict[Level, Level] = {}

    def stays_zero(self, key: Key, mu: Ball) -> bool:
        """Say whether a root is zero for all values nearby. Refuse any other root that may be zero."""
        if not (self._eigenvalue.is_root and mu.lower <= 0 <= mu.upper):
            return False
        if mu.lower == mu.upper and self._rates[key[0]].keeps_constants:
            return True
        raise UnsupportedError(
            f"derivative by {key[0]:.40}: eigenvalue {key[1].index}, counted from 1, may have "
            f"{self._eigenvalue.raised} = 0, where the root has no derivative; leave it out"
        )

    def attempt(self, keys: list[Key], effort: Effort) -> dict[Key, Enclosure]:
        levels = [
            own for level in dict.fromkeys(level for _, level in keys) for own in self._with_partner(level)
        ]
        forms = _Forms(
            {name: self._rates[name] for name, _ in keys}, Basis(levels, self._weight, effort.bits), effort
        )
        return {
            key: self._slope(forms, *key).times(self._chain(forms.basis.states[key[1]][0].lam))
            for key in keys
        }

    def _with_partner(self, level: Level) -> list[Level]:
        if (pair := level.symmetry.pair) is None:
            return [level]
        if level not in self._partners:
            self._partners[level] = Level(
                self._finder, pair.below + pair.above + 1 - level.index, pair, self._digits
            )
        return [level, self._partners[level]]

    def _slope(self, forms: "_Forms", name: str, level: Level) -> Enclosure:
        """At a double eigenvalue, the slopes to either side are the eigenvalues of the form on the pair."""
        own, (_, *partner) = forms.between(name, level, level), self._with_partner(level)
        if not partner:
            return own
        other, mixed = forms.between(name, *partner, *partner), forms.between(name, level, *partner)
        spread = (own.value - other.value).abs_lower() + mixed.value.abs_lower()
        if self._rates[name].cosine or spread > abs(own.value) / arb(10) ** (self._digits + GUARD_DIGITS + 1):
            raise UnsupportedError(
                f"derivative by {name:.40}: eigenvalue {level.index}, counted from 1, is double, or too "
                "close to its neighbour to tell, and the parameter parts the two. It has a kink "
                "there; leave it out"
            )
        return Enclosure(
            own.value.union(other.value) + plus_minus(mixed.value), own.estimated_size + mixed.estimated_size
        )

    def _chain(self, lam: arb) -> arb:
        """Return dμ/dλ, where μ^power = sign · λ."""
        eigenvalue = self._eigenvalue
        if not eigenvalue.is_root:
            return arb(eigenvalue.sign)
        if not (factor := eigenvalue.root(lam) / (to_arb(eigenvalue.power) * lam)).is_finite():
            raise Undecided("an eigenvalue is not separated from zero")
        return factor


class _Forms:
    """The form of each parameter, on the normalised eigenfunctions of a basis."""

    def __init__(self, rates: Mapping[str, Rates], basis: Basis, effort: Effort) -> None:
        self._rates, self.basis = rates, basis
        factors = {key: basis.factor(basis.states, FLUX if key == "p" else Y) for key in "pqw"}
        integrands = {
            (name, key): Integrand(kernel, factors[key], factors[key])
            for name, own in rates.items()
            for key, kernel in own.kernels.items()
        }
        with about("derivative"):
            (norms, *found), nodes = integrate(
                [basis.family], [basis.norm, *integrands.values()], effort, only_squares=True
            )
        self._integrals, self._nodes = dict(zip(integrands, found, strict=True)), nodes[basis.family]
        self._scales = basis.scales(norms)
        self._numbers = {state: i for i, state in enumerate(basis.family.states)}

    def between(self, name: str, one: Level, other: Level) -> Enclosure:
        rates, states, at_ends = self._rates[name], self.basis.states, self._nodes.at_ends
        terms = [Enclosure(term, abs(term)) for term in rates.of_angle([at_ends(s) for s in states[one]])]
        for row, column in zip(states[one], states[other], strict=True):
            terms += [Enclosure(term, abs(term)) for term in rates.at_ends(at_ends(row), at_ends(column))]
            factors = {"p": arb(-1), "q": arb(1), "w": -row.lam}
            terms += [
                entry(self._integrals[name, key], self._numbers[row], self._numbers[column]).times(
                    factors[key]
                )
                for key in rates.kernels
            ]
        total = Enclosure(*(sum((term[i] for term in terms), arb(0)) for i in (0, 1)))
        return total.times(self._scales[one] * self._scales[other])
