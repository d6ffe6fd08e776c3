"""The verdicts on λ^(N), on μ^(N), and on the correction λ^(N) - μ^(N)."""

from dataclasses import dataclass
from fractions import Fraction

from flint import arb

from mpsl.arithmetic.bounds import to_arb
from mpsl.arithmetic.precision import bits_for_digits, working_precision
from mpsl.checking.correct_digits import Tolerance
from mpsl.checking.stages.accuracy import Accuracy, Magnitude
from mpsl.checking.stages.given import EIGENVALUES, GivenStages
from mpsl.checking.stages.resolution import DOUBLE, float_epsilon, printed_units
from mpsl.galerkin.correction_parts import CorrectedPair, corrected_pairs
from mpsl.galerkin.model import Model
from mpsl.number_files.numerals import Numeral

# An eigenvalue below this share of 1/h² counts as zero, and its error is relative to 1/h².
_ZERO = Fraction(1, 10**20)
# The correction comes from an eigenvector, which may be this much less accurate than the eigenvalues.
_VECTOR_LOSS = 100
_ROUNDINGS = 2
# λ and μ may come from two runs of an eigensolver, which differ by a few times the error of one.
_SOLVER_SPREAD = 4


@dataclass(frozen=True)
class CorrectionVerdict:
    """`given` is the user's λ^(N) - μ^(N). Without the user's own λ^(N), the proved one stands in.

    `is_excusable` says that the eigensolver's error could account for a miss, and `is_measurable` says
    that the proved correction is not zero, so that it has digits to count.
    """

    given: arb
    accuracy: Accuracy
    rounding: Fraction  # the part of the allowed error that storing and printing earn
    has_own_lambda: bool
    is_excusable: bool
    is_measurable: bool


@dataclass(frozen=True)
class EigenvalueVerdicts:
    """Each is by index counted from 1, and holds only the finite values."""

    pairs: dict[int, CorrectedPair]
    values: dict[str, dict[int, Accuracy]]
    corrections: dict[int, CorrectionVerdict]

    @property
    def accuracies(self) -> list[Accuracy]:
        own = [found.accuracy for found in self.corrections.values() if found.has_own_lambda]
        return [*own, *(accuracy for stage in self.values.values() for accuracy in stage.values())]


def judge_eigenvalues(
    model: Model, N: int, given: GivenStages, tolerance: Tolerance, digits: int
) -> EigenvalueVerdicts:
    numbers = {name: given.numbers(name) for name in EIGENVALUES}
    indices = sorted({k for stage in numbers.values() for k in stage})
    pairs = corrected_pairs(model, N, indices, digits) if indices else {}
    with working_precision(3 * bits_for_digits(digits)):
        unit = Magnitude.of(model.half_length() ** -2)
        values = {
            name: {k: _judge(x, getattr(pairs[k], name), tolerance, unit) for k, x in stage.items()}
            for name, stage in numbers.items()
        }
        corrections = _judge_corrections(numbers, pairs, values, tolerance)
    return EigenvalueVerdicts(pairs, values, corrections)


def _judge(value: Numeral, exact: arb, tolerance: Tolerance, unit: Magnitude) -> Accuracy:
    size = Magnitude.of(exact)
    size = unit if size.lower <= _ZERO * unit.lower else size
    error = Magnitude.of(to_arb(value.exact) - exact)
    return Accuracy(error, size, size.scaled(tolerance.rtol, tolerance.atol))


def _judge_corrections(
    numbers: dict[str, dict[int, Numeral]],
    pairs: dict[int, CorrectedPair],
    values: dict[str, dict[int, Accuracy]],
    tolerance: Tolerance,
) -> dict[int, CorrectionVerdict]:
    """Allow the tolerance on the correction's own size, and what the rounding of λ and μ leaves open.

    The error of the user's λ^(N) is usually in μ^(N) too and cancels, so it earns only an excuse.
    """
    lambdas, mus = numbers["lambda_N"], numbers["mu_N"]
    noise = max((accuracy.relative_error for accuracy in values["lambda_N"].values()), default=Fraction(0))
    rtol = max(tolerance.rtol, _VECTOR_LOSS * min(noise, tolerance.rtol))
    lambda_rounding, mu_rounding = _roundings(lambdas, noise), _roundings(mus, noise)
    solver_error = max((accuracy.error.upper for accuracy in values["lambda_N"].values()), default=0)
    verdicts = {}
    for k, mu in mus.items():
        exact = sum(pairs[k].deltas.flat, arb(0))
        given = to_arb(lambdas[k].exact - mu.exact) if k in lambdas else pairs[k].lambda_N - to_arb(mu.exact)
        own_size = Magnitude.of(exact)
        rounding = lambda_rounding.get(k, 0) + mu_rounding[k]
        allowed = own_size.scaled(rtol, tolerance.atol).plus(rounding)
        size = own_size if own_size.lower else values["mu_N"][k].size
        accuracy = Accuracy(Magnitude.of(given - exact), size, allowed)
        excused = _SOLVER_SPREAD * min(solver_error, noise * values["mu_N"][k].size.upper)
        is_excusable = k not in lambdas or accuracy.error.upper <= excused
        verdicts[k] = CorrectionVerdict(
            given, accuracy, rounding, k in lambdas, is_excusable, own_size.lower > 0
        )
    return verdicts


def _roundings(numbers: dict[int, Numeral], noise: Fraction) -> dict[int, Fraction]:
    """Return how far storing and printing may have moved each number.

    Floats wider than float64 do not show their precision, so the error of the eigenvalues stands for it.
    """
    if not numbers:
        return {}
    listed = list(numbers.values())
    epsilon = float_epsilon(listed) or min(noise, DOUBLE)
    return {
        k: max(unit, x.radius.exact if x.radius else 0) + _ROUNDINGS * epsilon * abs(x.exact)
        for (k, x), unit in zip(numbers.items(), printed_units(listed), strict=True)
    }
