"""The likely cause of a fault in the moments or in a matrix."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from mpsl.arithmetic.precision import working_precision
from mpsl.checking.stages.causes import (
    EXPLAINED,
    LARGEST_ROUNDING,
    Cause,
    explains,
    factor_cause,
    float_name,
    printing_cause,
    unexplained_share,
)
from mpsl.checking.stages.faulty_bases import faulty_bases, half_length
from mpsl.checking.stages.given_array import GivenArray
from mpsl.checking.stages.matrices import MatrixVerdicts
from mpsl.checking.stages.resolution import float_epsilon
from mpsl.checking.stages.steer_scaling import IN_THE_BASIS, unscaled
from mpsl.formulas.decisions import show
from mpsl.galerkin.matrix_stages import nearest_floats
from mpsl.galerkin.moments import potential_moments
from mpsl.galerkin.number_kinds import Float64

# In units of N times the float's epsilon. The precision study finds a loss of about one digit.
_MOST_LOST = 5
# The factors of a scaled basis are found from printed entries, and pass their errors on.
_SCALED_UNITS = 10


def matrix_cause(name: str, array: GivenArray, found: MatrixVerdicts) -> Cause | None:
    if array.first_blank is not None:
        return Cause("no_value", f"The entry {list(array.first_blank)} is no finite real number.")
    return next(filter(None, _Search(name, array, found).causes()), None)


class _Search:
    """`given` and `exact` are floats, both in the basis R_n."""

    def __init__(self, name: str, array: GivenArray, found: MatrixVerdicts) -> None:
        self.name, self.array, self.stages = name, array, found.stages
        self.model, self.N = found.stages.assembly.model, found.stages.assembly.N
        self.factors = np.ones(self.N) if found.scaling is None else found.scaling.factors.astype(float)
        self.given = unscaled(name, array.floats, self.factors)
        self.exact = nearest_floats(found.verdicts[name].exact)
        self.errors = abs(self.given - self.exact)
        self.is_wrong = self.errors > 1e-3 * self.errors.max()

    def causes(self) -> Iterator[Cause | None]:
        yield self._rounding()
        yield factor_cause(self.given, self.exact, half_length(self.model))
        yield from self._other_basis() if self.name in IN_THE_BASIS else self._other_polynomials()
        if self.name in ("moments", "Q_hat"):
            yield from self._wrong_terms()
        yield from self._pattern()

    def _rounding(self) -> Cause | None:
        relative = self.errors.max() / abs(self.exact).max()
        if not (relative < LARGEST_ROUNDING and self.array.sample):
            return None
        own_errors = unscaled(self.name, self.errors, 1 / abs(self.factors))
        is_spread = 3 * np.atleast_2d(self.is_wrong).any(axis=0).sum() > max(self.exact.shape[-1], 3)
        is_scaled = self.name in IN_THE_BASIS and np.any(abs(self.factors) != 1)
        units = _SCALED_UNITS if is_scaled and is_spread else 1
        if printing := printing_cause(self.array.sample, own_errors.max(), units):
            return printing
        epsilon = float_epsilon(self.array.sample)
        if epsilon and relative <= (_MOST_LOST * (self.N + 10) if is_spread else 2) * epsilon:
            return Cause(
                "rounding", f"The error is of the size that rounding in {float_name(epsilon)} leaves."
            )
        return None

    def _other_polynomials(self) -> Iterator[Cause]:
        def weighted(weights: np.ndarray) -> np.ndarray:
            return self.exact * (weights if self.exact.ndim == 1 else np.outer(weights, weights))

        m = np.arange(len(self.exact))
        if explains(self.given, self.exact, weighted((-1.0) ** m)):
            yield Cause("mirrored", "It belongs to the mirror image of q, as if the two ends were exchanged.")
        for power, what in ((0.5, "the square root of m + 1/2"), (1, "m + 1/2")):
            if explains(self.given, self.exact, weighted((m + 0.5) ** power)):
                yield Cause("normalisation", f"P_m is multiplied by {what}, but should have P_m(1) = 1.")
        if self.name == "moments":
            if explains(self.given[:-1], self.exact[:-1], self.exact[1:]):
                yield Cause("index", "It starts at m = 1, but should start at m = 0.")
            with working_precision(2 * self.stages.bits):
                weights = nearest_floats(self.stages.weight_moments())
            if any(explains(self.given, self.exact, column) for column in weights.T):
                yield Cause("weight_only", "These are the moments of the weight alone; apply g(H) to them.")

    def _wrong_terms(self) -> Iterator[Cause]:
        """Fit a factor to each term of q. The first column of Q_hat is the moments."""
        given, exact = (array.reshape(len(array), -1)[:, 0] for array in (self.given, self.exact))
        terms, h = self.model.piece.q, half_length(self.model)
        if not 1 < len(terms) < len(given) - 1 or abs(given - exact).max() < EXPLAINED * self.errors.max():
            return
        parts = np.array([potential_moments(self.model, len(given), Float64(), [t]) for t in terms]).T / h**2
        excesses = np.linalg.lstsq(parts, given - exact, rcond=None)[0]
        excesses[abs(parts * excesses).max(axis=0) < EXPLAINED**3 * abs(given - exact).max()] = 0
        if unexplained_share(given, exact, exact + parts @ excesses) < EXPLAINED**3:
            sentences = [
                f"The term of q with beta = {show(term.beta)} and gamma = {show(term.gamma)} is "
                + ("missing." if abs(1 + excess) < 1e-5 else f"{1 + excess:.10g} times what it should be.")
                for term, excess in zip(terms, excesses, strict=True)
                if excess
            ]
            yield Cause("term", " ".join(sentences))

    def _other_basis(self) -> Iterator[Cause]:
        given, exact = (self._scale_free(array) for array in (self.array.floats, self.exact))
        for cause, basis in faulty_bases(self.model, self.N):
            faulty = basis.stage(self.name, self._q_hat if self.name == "Q" else np.empty(0))
            if explains(self.array.floats, self.exact, faulty) or (
                abs(given - exact).max() > 1e-6
                and unexplained_share(given, exact, self._scale_free(faulty)) < 1e-4
            ):
                yield cause
        if not self.stages.as_printed().basis.is_the_papers:
            yield Cause(
                "dependent_basis",
                "For these conditions one of the paper's xi_n is 0, so its functions R_n may be dependent. "
                "`mpsl galerkin --matrices` writes a basis that is not.",
            )

    @cached_property
    def _q_hat(self) -> np.ndarray:
        with working_precision(self.stages.bits):
            return nearest_floats(self.stages.Q_hat())

    def _scale_free(self, array: np.ndarray) -> np.ndarray:
        """Return what no scaling of the basis changes."""
        if self.name == "R":
            return array / array[(array != 0).argmax(axis=0), np.arange(self.N)]
        roots = np.sqrt(abs(array.diagonal()))
        return abs(array) / roots / roots[:, None]

    def _pattern(self) -> Iterator[Cause]:
        wrong = np.argwhere(self.is_wrong)
        is_symmetric = self.name not in ("moments", "R")
        if is_symmetric and any(explains(self.given, self.exact, f(self.exact)) for f in (np.triu, np.tril)):
            yield Cause("triangle", "Only one triangle of this symmetric matrix is filled.")
        if self.name in ("moments", "Q_hat") and len(wrong):
            degrees = np.indices(self.exact.shape).sum(axis=0)
            first = degrees[self.errors > 1e-9 * abs(self.exact).max()].min(initial=degrees.max())
            before, after = self.errors[degrees < first], self.errors[degrees >= first]
            if first > self.N and after.min() > 100 * before.max():
                yield Cause("too_few_moments", self._too_few_moments(first))
        if len({tuple(sorted(position)) if is_symmetric else tuple(position) for position in wrong}) == 1:
            yield Cause("entry", "No other entry is nearly as wrong.")
        if self.name != "moments" and not self.given[self.is_wrong].any():
            yield Cause("unfilled", "The wrong entries are all left at zero, and the others are right.")
        if self.name == "R" and len(set(wrong[:, 1])) == 1:
            yield Cause(
                "entry", f"R_{wrong[0, 1]} is no multiple of the paper's; the other functions are right."
            )
        if self.name == "moments" and self.errors[:3].max() < 1e-4 * self.errors[-3:].max():
            yield Cause(
                "unstable",
                "The error grows with m, as it does where the 3F2 is summed in floats, or where g(H) is "
                "applied to too few moments of the weight.",
            )
        if self.name == "Q_hat" and self.is_wrong[:, 0].any() and self.is_wrong.mean() > 0.25:
            yield Cause(
                "quadrature",
                "Its first column, which is the moments, is wrong too. A quadrature rule does that if it "
                "ignores the singular ends or has too few points.",
            )
        if self.name == "Q_hat" and not self.is_wrong[:, 0].any():
            yield Cause(
                "later_columns",
                "Its first column is right. Look at the recurrence for the others, or at their quadrature "
                "rule, which may have too few points or ignore the singular ends.",
            )

    def _too_few_moments(self, first: int) -> str:
        if self.name == "moments":
            return (
                f"It is right up to m = {first - 1} only. Each product with H spoils one more entry, so g(H) "
                "needs as many further moments of the weight as g has degrees."
            )
        return (
            f"It is right while m + n < {first}. The recurrence needs all {2 * self.N + 3} moments, up to "
            "m = 2N + 2, although the paper also speaks of the first 2N + 2."
        )
