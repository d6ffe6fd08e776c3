"""Errors as proved balls, measured with as many reference digits as each one needs."""

from collections.abc import Callable, Iterator
from typing import Any

from flint import arb

from mpsl.arithmetic.ball import Ball, enclosing_ball
from mpsl.arithmetic.precision import bits_for_digits, working_precision
from mpsl.galerkin.number_kinds import Arithmetic
from mpsl.galerkin.solve import GalerkinSpectrum, solve_galerkin
from mpsl.problem.problem import Problem
from mpsl.shooting.solve import solve
from mpsl.shooting.spectrum import Spectrum
from mpsl.studies.measurement import size_of

ERROR_DIGITS = 8
_ENOUGH_BITS = bits_for_digits(ERROR_DIGITS + 2)

# (largest N, most digits) that references are raised to unasked. Past these a study would crawl.
_CEILINGS = ((400, 120), (2000, 60))

# A number that can be had to any count of digits: it maps the count to a ball.
Quantity = Callable[[int], arb]


def computed(value: Any) -> Quantity:
    """Return the quantity that is exactly this float, or mpmath number."""
    return lambda digits: Arithmetic.to_ball(value)


class Yardstick:
    """The certified λ_k, λ_k^(N) and μ_k^(N) of one problem, for indices counted from 1.

    Each is computed when a measurement first needs it, for all the indices at once. References start
    at `digits` digits, and stay there if `fixed` is set. `enrich` is the M of the enriched value.
    """

    def __init__(
        self,
        problem: Problem,
        indices: list[int],
        digits: int,
        *,
        enrich: int | None = None,
        fixed: bool = False,
    ) -> None:
        self.problem = problem
        self.indices = indices
        self.enrich = enrich
        self._digits = digits
        self._fixed = fixed
        self._spectra: dict[int, Spectrum] = {}
        self._pencils: dict[tuple[int, int, int | None], GalerkinSpectrum] = {}

    def true(self, k: int) -> Quantity:
        return lambda digits: self._spectrum(digits)[k].ball

    def lambda_N(self, N: int, k: int) -> Quantity:
        return lambda digits: self._pencil(N, digits)[k].lambda_N.ball

    def mu_N(self, N: int, k: int) -> Quantity:
        return lambda digits: self._pencil(N, digits)[k].mu_N.ball

    def enriched(self, N: int, k: int) -> Quantity:
        def value(digits: int) -> arb:
            ball = self._pencil(N, digits, self.enrich)[k].lambda_enriched
            assert ball is not None
            return ball.ball

        return value

    def eigenvalue(self, k: int) -> Ball:
        return self._spectrum(self._digits)[k]

    def is_zero(self, k: int) -> bool:
        """Say whether λ_k cannot be told from zero, so that no error can be relative to it."""
        return self.eigenvalue(k).lower <= 0 <= self.eigenvalue(k).upper

    def difference(self, x: Quantity, y: Quantity, N: int) -> Ball:
        """Enclose x - y. N is the largest size that either needs."""
        return self.measure(lambda digits: x(digits) - y(digits), N)

    def distance(self, x: Quantity, y: Quantity, N: int) -> Ball:
        return size_of(self.difference(x, y, N))

    def relative_difference(self, x: Quantity, y: Quantity, N: int, k: int) -> Ball:
        """Enclose (x - y) / |λ_k|, or x - y if λ_k is zero."""
        if self.is_zero(k):
            return self.difference(x, y, N)
        return self.measure(lambda digits: (x(digits) - y(digits)) / abs(self.true(k)(digits)), N)

    def signed_error(self, x: Quantity, N: int, k: int) -> Ball:
        """Enclose the relative error of x, which is positive if x lies above λ_k."""
        return self.relative_difference(x, self.true(k), N, k)

    def relative_error(self, x: Quantity, N: int, k: int) -> Ball:
        return size_of(self.signed_error(x, N, k))

    def measure(self, quantity: Quantity, N: int) -> Ball:
        """Enclose the quantity, doubling the digits until ERROR_DIGITS of it are known.

        At the ceiling the ball is returned as it is. It is still proved, but may be only a bound.
        """
        for digits in self._rungs(N):
            with working_precision(bits_for_digits(digits) + 64):
                value = quantity(digits)
                if value.is_zero() or (value.is_finite() and value.rel_accuracy_bits() >= _ENOUGH_BITS):
                    break
        return enclosing_ball(value, ERROR_DIGITS)

    def _rungs(self, N: int) -> Iterator[int]:
        ceiling = next((digits for largest, digits in _CEILINGS if largest >= N), 0)
        digits = self._digits
        yield digits
        while digits < ceiling and not self._fixed:
            digits = min(2 * digits, ceiling)
            yield digits

    def _spectrum(self, digits: int) -> Spectrum:
        if digits not in self._spectra:
            self._spectra[digits] = solve(self.problem, self.indices, digits)
        return self._spectra[digits]

    def _pencil(self, N: int, digits: int, enrich: int | None = None) -> GalerkinSpectrum:
        key = N, digits, enrich
        if key not in self._pencils:
            present = [k for k in self.indices if k <= N]
            self._pencils[key] = solve_galerkin(self.problem, N, present, digits, enrich=enrich)
        return self._pencils[key]
