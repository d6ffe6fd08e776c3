"""From the verdicts to the rows of the report, with the likely cause of each fault."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property

from flint import arb

from mpsl.arithmetic.ball import enclosing_ball
from mpsl.arithmetic.precision import bits_for_digits, working_precision
from mpsl.checking.entries import Entry
from mpsl.checking.rows import CheckedColumn, CheckedRow
from mpsl.checking.stages.accuracy import Accuracy
from mpsl.checking.stages.causes import Cause, in_floats
from mpsl.checking.stages.correction_causes import correction_cause
from mpsl.checking.stages.eigenvalue_causes import EigenvalueSearch
from mpsl.checking.stages.eigenvalues import EigenvalueVerdicts
from mpsl.checking.stages.given import GivenStages
from mpsl.checking.stages.matrices import MatrixVerdicts
from mpsl.checking.stages.matrix_causes import matrix_cause
from mpsl.checking.stages.report import CheckedStage
from mpsl.galerkin.model import Model
from mpsl.galerkin.stages import STAGES
from mpsl.number_files.numerals import Blank, Numeral, from_object, rounded, two_digits_up

# A stage whose input is wrong needs no other explanation.
_INPUTS = {
    "Q_hat": ("moments",),
    "A": ("R",),
    "B": ("R",),
    "Q": ("moments", "Q_hat", "R", "B"),
    "lambda_N": STAGES[:-2],
    "mu_N": STAGES[:-1],
}
_SHOWN_DIGITS = 16
_COARSE = ("digits", "rounding")  # the causes that a looser tolerance answers


@dataclass(frozen=True)
class Findings:
    """Counts of correct digits stop at `counted`."""

    model: Model
    N: int
    given: GivenStages
    arrays: MatrixVerdicts | None
    eigenvalues: EigenvalueVerdicts
    counted: int
    index_base: int

    def stages(self) -> tuple[CheckedStage, ...]:
        found = {name: self._array_stage(name) for name in self.given.arrays}
        found |= {name: self._eigenvalue_stage(name) for name in self.given.eigenvalues}
        wrong = {name for name, stage in found.items() if not stage.ok}
        cause_of = cache(self._cause)
        for name in wrong:
            if wrong.isdisjoint(_INPUTS.get(name, ())) and (cause := cause_of(name)):
                advice = ""
                if cause.kind in _COARSE:
                    coarse = [other for other in wrong if (own := cause_of(other)) and own.kind in _COARSE]
                    advice = self._tolerance_advice(coarse)
                found[name] = replace(found[name], cause=cause.kind, message=cause.message + advice)
        return tuple(found[name] for name in STAGES if name in found)

    def columns(self) -> tuple[CheckedColumn, ...]:
        return tuple(
            CheckedColumn(name, tuple(self._row(name, entry) for entry in entries), ())
            for name, entries in self.given.eigenvalues.items()
        )

    def notes(self) -> tuple[str, ...]:
        notes = list(self.given.notes)
        if self.arrays and (scaling := self.arrays.scaling) and not scaling.is_plain:
            factors = [f"{float(d):.4g}" for d in scaling.factors[:6]] + ["..."] * (self.N > 6)
            notes.append(f"The basis is taken to be the paper's, times ({', '.join(factors)}).")
        if any(not found.has_own_lambda for found in self.eigenvalues.corrections.values()):
            notes.append("Give lambda_N beside each mu_N, and the correction is judged against its own size.")
        return tuple(notes)

    def _array_stage(self, name: str) -> CheckedStage:
        assert self.arrays is not None
        verdict, scaling = self.arrays.verdicts[name], self.arrays.scaling
        cell = self.given.arrays[name].cells[verdict.worst]
        with working_precision(bits_for_digits(self.counted) + 32):
            factor = 1 if scaling is None else scaling.of_entry(name, verdict.worst)
            expected = enclosing_ball(arb(verdict.exact[verdict.worst] * factor), _SHOWN_DIGITS)
        digits, at_least = (
            verdict.accuracy.correct_digits(self.counted) if verdict.accuracy else (None, False)
        )
        return CheckedStage(
            name, bool(verdict.ok), digits, verdict.worst, at_least, _shown(cell), str(expected)
        )

    def _eigenvalue_stage(self, name: str) -> CheckedStage:
        values, entries = self.eigenvalues.values[name], self.given.eigenvalues[name]
        corrections = self.eigenvalues.corrections if name == "mu_N" else {}

        def badness(entry: Entry) -> tuple[bool, bool, Fraction]:
            if entry.k not in values:
                return True, True, Fraction(0)
            only_correction = values[entry.k].ok and self._is_miscorrected(name, entry.k)
            accuracy = corrections[entry.k].accuracy if only_correction else values[entry.k]
            return False, not self._passes(name, entry.k), accuracy.relative_error

        worst = max(entries, key=badness)
        row = self._row(name, worst)
        digits, at_least = self._fewest_digits(list(values.values())) if worst.k in values else (None, False)
        own = [
            found.accuracy for found in corrections.values() if found.has_own_lambda and found.is_measurable
        ]
        return CheckedStage(
            name,
            row.ok,
            digits,
            (row.k,),
            at_least,
            _shown(worst.value),
            None if row.eigenvalue is None else str(row.eigenvalue),
            self._fewest_digits(own)[0] if own else None,
        )

    def _fewest_digits(self, accuracies: list[Accuracy]) -> tuple[float, bool]:
        return min(accuracy.correct_digits(self.counted) for accuracy in accuracies)

    def _row(self, name: str, entry: Entry) -> CheckedRow:
        k = entry.k - 1 + self.index_base
        if isinstance(entry.value, Blank):
            return CheckedRow(k, ok=False, note=f"{entry.place}: there is no finite real number")
        accuracy, exact = (
            self.eigenvalues.values[name][entry.k],
            getattr(self.eigenvalues.pairs[entry.k], name),
        )
        return CheckedRow(
            k,
            self._passes(name, entry.k),
            str(entry.value),
            *accuracy.correct_digits(self.counted),
            error=two_digits_up(accuracy.error.upper),
            eigenvalue=enclosing_ball(exact, min(self.counted, max(_SHOWN_DIGITS, entry.value.digits))),
            note="the correction is wrong for its own size" if self._is_miscorrected(name, entry.k) else None,
        )

    def _passes(self, name: str, k: int) -> bool:
        return bool(self.eigenvalues.values[name][k].ok) and not self._is_miscorrected(name, k)

    def _is_miscorrected(self, name: str, k: int) -> bool:
        """A miss that the eigensolver could account for is excused, unless a known slip explains it."""
        if name != "mu_N":
            return False
        found = self.eigenvalues.corrections[k]
        return found.accuracy.ok is False and (not found.is_excusable or self._slip is not None)

    @cached_property
    def _slip(self) -> Cause | None:
        if all(found.accuracy.ok is not False for found in self.eigenvalues.corrections.values()):
            return None
        with in_floats():
            return correction_cause(self.model, self.N, self.eigenvalues)
        return None

    def _cause(self, name: str) -> Cause | None:
        with in_floats():
            if self.arrays and name in self.given.arrays:
                return matrix_cause(name, self.given.arrays[name], self.arrays)
            return self._eigenvalue_cause(name)
        return None

    def _eigenvalue_cause(self, name: str) -> Cause | None:
        numbers = self.given.numbers(name)
        if len(numbers) < len(self.given.eigenvalues[name]):
            return Cause("no_value", "A value is missing, or is no finite real number.")
        if name == "mu_N" and self._slip:
            return self._slip
        cause = None
        if not all(accuracy.ok for accuracy in self.eigenvalues.values[name].values()):
            search = EigenvalueSearch(self.model, self.N, name, numbers, self.eigenvalues.pairs)
            cause = search.cause(self.index_base)
        if cause is None and name == "mu_N" and "lambda_N" in self.given.eigenvalues:
            return Cause(
                "correction",
                "Compare the correction's parts with sigma, z_hat and Delta from `mpsl galerkin --matrices`. "
                "They depend on how q is split into terms, which its exponents show.",
            )
        if cause is None and self.given.arrays.keys() >= {"A", "B", "Q"} and name == "lambda_N":
            return Cause("eigensolver", "A, B and Q pass, so look at how the pencil is formed and solved.")
        return cause

    def _tolerance_advice(self, coarse: list[str]) -> str:
        """Name a tolerance that these stages meet. It is not widened for a stage with another fault."""
        errors = {
            stage: max(accuracy.relative_error for accuracy in found.values())
            for stage, found in self.eigenvalues.values.items()
            if found
        }
        for stage, verdict in self.arrays.verdicts.items() if self.arrays else ():
            errors |= {stage: verdict.accuracy.relative_error} if verdict.accuracy else {}
        worst = 2 * max(errors[name] for name in coarse)
        return f" To judge what is there, give --rtol 1e{rounded(worst, 2).adjusted() + 1}."


def _shown(cell: float | Numeral | Blank) -> str:
    number = cell if isinstance(cell, Numeral | Blank) else from_object(cell)
    return number.text if isinstance(number, Blank) else str(number)
