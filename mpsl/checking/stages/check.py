"""From a problem, a size N and another implementation's stages to a report."""

import math
from fractions import Fraction
from typing import Any

from mpsl.checking.check_columns import Standard
from mpsl.checking.correct_digits import Tolerance
from mpsl.checking.entries import Choices
from mpsl.checking.stages.eigenvalues import judge_eigenvalues
from mpsl.checking.stages.findings import Findings
from mpsl.checking.stages.given import EIGENVALUES, ColumnReader, GivenStages, read_stages
from mpsl.checking.stages.matrices import judge_arrays
from mpsl.checking.stages.report import StageReport
from mpsl.errors import CertificationError
from mpsl.galerkin.model import model_of
from mpsl.galerkin.size_limits import check_memory, check_size
from mpsl.messages import about
from mpsl.number_files.sources import values_name
from mpsl.problem.problem import Problem

_LEAST_COUNT = 20
_MOST_COUNT = 100  # unless the tolerance asks for more
_SPARE_DIGITS = 5
# What is added to the digits while a verdict is undecided. The last settles a tie.
_FURTHER_DIGITS = (0, 30, 130)


def check_stages(
    problem: Problem, values: Any, N: int, standard: Standard, choices: Choices, read_columns: ColumnReader
) -> StageReport:
    """Judge the stages in `values` against the proved ones of the Galerkin method at this N."""
    N, model = check_size(N), model_of(problem, "check -N")
    tolerance = Tolerance(standard.rtol.exact, standard.atol.exact)
    given = read_stages(values, N, choices, read_columns)
    counted = _digits_to_count(given, tolerance)
    for further in _FURTHER_DIGITS:
        digits = counted + _SPARE_DIGITS + further
        check_memory(N, digits)
        with about(values_name(values)):
            arrays = judge_arrays(model, N, given.arrays, tolerance, digits) if given.arrays else None
        eigenvalues = judge_eigenvalues(model, N, given, tolerance, digits)
        verdicts = [
            found.ok for found in (*eigenvalues.accuracies, *(arrays.verdicts.values() if arrays else ()))
        ]
        if None not in verdicts:
            findings = Findings(model, N, given, arrays, eigenvalues, counted, standard.index_base)
            return StageReport(
                problem,
                findings.columns(),
                str(standard.rtol),
                str(standard.atol),
                standard.index_base,
                findings.notes(),
                N,
                findings.stages(),
            )
    raise CertificationError(
        f"a verdict is still undecided at {digits} digits; change the tolerance a little"
    )


def _digits_to_count(given: GivenStages, tolerance: Tolerance) -> int:
    """Go past the digits that were written, and past those that the tolerance asks for."""
    numbers = [x for array in given.arrays.values() for x in array.sample]
    numbers += [x for name in EIGENVALUES for x in given.numbers(name).values()]
    written = max((number.digits for number in numbers), default=0)
    asked = [_places(x) + 1 for x in (tolerance.rtol, tolerance.atol) if x]
    return max(_LEAST_COUNT, min(written + 3, _MOST_COUNT), *asked)


def _places(x: Fraction) -> int:
    return math.ceil(math.log10(x.denominator) - math.log10(x.numerator))
