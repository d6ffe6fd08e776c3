"""The verdicts on the moments and the matrices."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np

from mpsl.arithmetic.precision import working_precision
from mpsl.checking.correct_digits import Tolerance
from mpsl.checking.stages.accuracy import Accuracy, Magnitude, largest_entry
from mpsl.checking.stages.given_array import GivenArray
from mpsl.checking.stages.steer_scaling import IN_THE_BASIS, Scaling, ScalingSearch, unscaled
from mpsl.galerkin.matrix_stages import MatrixStages
from mpsl.galerkin.model import Model


@dataclass(frozen=True, eq=False)
class ArrayVerdict:
    """`exact` is the proved stage in the basis R_n. An array with a blank cell has no `accuracy`."""

    exact: np.ndarray
    accuracy: Accuracy | None
    worst: tuple[int, ...]

    @property
    def ok(self) -> bool | None:
        return False if self.accuracy is None else self.accuracy.ok


@dataclass(frozen=True)
class MatrixVerdicts:
    """`stages` is in the basis that the verdicts are for. `scaling` is None if none of them needs a basis."""

    verdicts: dict[str, ArrayVerdict]
    stages: MatrixStages
    scaling: Scaling | None


def judge_arrays(
    model: Model, N: int, arrays: dict[str, GivenArray], tolerance: Tolerance, digits: int
) -> MatrixVerdicts:
    """An array passes if max |given - exact| <= max(rtol · max |exact|, atol), in the basis R_n."""
    stages, scaling = MatrixStages.of(model, N, digits), None

    @cache
    def exact(stages: MatrixStages, name: str) -> np.ndarray:
        return getattr(stages, name)()

    def best_scaling(stages: MatrixStages) -> Scaling:
        needed = {name: exact(stages, name) for name in IN_THE_BASIS if name != "Q" or name in arrays}
        with np.errstate(all="ignore"):
            rtol, atol = (float(min(x, Fraction(10**300))) for x in (tolerance.rtol, tolerance.atol))
            return ScalingSearch(arrays, needed, rtol, atol).best()

    with working_precision(2 * stages.bits):
        if arrays.keys() & IN_THE_BASIS:
            bases = [stages] if stages.basis.is_the_papers else [stages.as_printed(), stages]
            stages, scaling = max(((basis, best_scaling(basis)) for basis in bases), key=lambda x: x[1].rank)
            if not all(d.is_exact() and d.is_finite() and d != 0 for d in scaling.factors):
                raise AssertionError("the factors of a basis must be exact, finite and nonzero")
        unit = Magnitude.of(model.half_length() ** -2)
        verdicts = {
            name: _judge(name, array, exact(stages, name), scaling, tolerance, unit)
            for name, array in arrays.items()
        }
    return MatrixVerdicts(verdicts, stages, scaling)


def _judge(
    name: str,
    given: GivenArray,
    exact: np.ndarray,
    scaling: Scaling | None,
    tolerance: Tolerance,
    unit: Magnitude,
) -> ArrayVerdict:
    if given.first_blank is not None:
        return ArrayVerdict(exact, None, given.first_blank)
    balls = given.balls()
    if scaling is not None and not scaling.is_plain:
        balls = unscaled(name, balls, scaling.factors)
    error, worst = largest_entry(balls - exact)
    size, _ = largest_entry(exact)
    size = size if size.lower else unit
    return ArrayVerdict(exact, Accuracy(error, size, size.scaled(tolerance.rtol, tolerance.atol)), worst)
