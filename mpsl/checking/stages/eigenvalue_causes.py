"""The likely cause of a fault in λ^(N), or of one that μ^(N) inherits from it."""

from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property

import numpy as np

from mpsl.checking.stages.causes import (
    LARGEST_ROUNDING,
    Cause,
    explains,
    factor_cause,
    float_name,
    printing_cause,
)
from mpsl.checking.stages.faulty_bases import faulty_bases, half_length
from mpsl.checking.stages.resolution import DOUBLE, float_epsilon
from mpsl.galerkin.approx import approx_rows
from mpsl.galerkin.assembly import Assembly
from mpsl.galerkin.correction_parts import CorrectedPair
from mpsl.galerkin.model import Model
from mpsl.galerkin.number_kinds import Float64
from mpsl.number_files.numerals import Numeral

_LARGEST_SEARCH = 600  # beyond this N, trying other pencils takes too long
_LEAST_SEARCH = 200
# Another eigensolver may lose this much more than mpsl's own.
_MARGIN = 30


class EigenvalueSearch:
    """`name` is "lambda_N" or "mu_N", and `numbers` holds the user's values by index counted from 1."""

    def __init__(
        self, model: Model, N: int, name: str, numbers: dict[int, Numeral], pairs: dict[int, CorrectedPair]
    ) -> None:
        self.model, self.N, self.name, self.h = model, N, name, half_length(model)
        self.indices, self.numbers = list(numbers), list(numbers.values())
        self.given = np.array([number.as_float for number in self.numbers])
        self.proved = {
            stage: np.array([float(getattr(pairs[k], stage)) for k in numbers])
            for stage in ("lambda_N", "mu_N")
        }
        self.exact = self.proved[name]
        self.sizes = np.where(abs(self.exact) * self.h**2 > 1e-20, abs(self.exact), self.h**-2)
        self.errors = abs(self.given - self.exact)
        self._assembly = cache(lambda size: Assembly(model, size, Float64()))

    def cause(self, index_base: int) -> Cause | None:
        return next(filter(None, self._causes(index_base)), None)

    def _causes(self, index_base: int) -> Iterator[Cause | None]:
        is_small = (self.errors / self.sizes).max() < LARGEST_ROUNDING
        if is_small:
            yield printing_cause(self.numbers, self.errors)
        if self.name == "lambda_N" and self._fits(self.proved["mu_N"]):
            yield Cause("corrected", "These are the corrected values; give them under the name mu_N.")
        if len(self.given) > 1:
            yield factor_cause(self.given, self.exact, self.h)
        if self.N <= _LARGEST_SEARCH:
            yield self._other_indices(index_base)
            yield from self._other_size()
            yield from self._other_pencil()
        if is_small:
            yield self._rounding()

    def _fits(self, faulty: np.ndarray) -> bool:
        return explains(self.given / self.sizes, self.exact / self.sizes, faulty / self.sizes)

    def _in_floats(self, N: int, indices: list[int], name: str, inverted: bool = True) -> np.ndarray:
        rows = approx_rows(self._assembly(N), indices, inverted)
        return np.array([getattr(rows[k], name) for k in indices])

    def _other_indices(self, index_base: int) -> Cause | None:
        spectrum = self._in_floats(self.N, list(range(1, self.N + 1)), self.name)
        nearest = abs(self.given[:, None] - spectrum).argmin(axis=1)
        if list(nearest + 1) == self.indices or not abs(self.given / spectrum[nearest] - 1).max() < 1e-5:
            return None
        listed = ", ".join(map(str, nearest[:10] + index_base)) + ", ..." * (len(nearest) > 10)
        return Cause("index", f"The values are right for k = {listed}; sort them, or give these with -k.")

    def _other_size(self) -> Iterator[Cause]:
        """As λ^(N) never rises with N, bisection finds the size. μ^(N) is tried at the nearest sizes."""
        largest = max(2 * self.N + 1, _LEAST_SEARCH)
        sizes = range(max(self.indices), largest + 1)

        def at(size: int) -> np.ndarray:
            return self._in_floats(size, self.indices, self.name)

        candidates = [self.N + step for step in (-1, 1, -2, 2)]
        if self.name == "lambda_N":
            found = sizes[0] + bisect_left(sizes, 0, key=lambda n: ((self.given - at(n)) / self.sizes).sum())
            candidates += [found - 1, found]
        others = [size for size in candidates if size in sizes and size != self.N]
        best = min(others, key=lambda size: abs((self.given - at(size)) / self.sizes).max())
        limit = self._in_floats(largest, self.indices, "mu_N")
        residuals = [abs((self.given - values) / self.sizes).max() for values in (at(best), limit)]
        if self._fits(at(best)) and residuals[0] <= residuals[1]:
            yield Cause("other_N", f"The values belong to N = {best}.")
        if self._fits(limit):
            yield Cause(
                "other_N", "The values belong to a much larger N, or are the true eigenvalues; leave out -N."
            )

    def _other_pencil(self) -> Iterator[Cause]:
        if self.name != "lambda_N":
            return
        for cause, basis in faulty_bases(self.model, self.N):
            A, B, Q = (basis.stage(name, self._q_hat) for name in "ABQ")
            with suppress(np.linalg.LinAlgError):
                if self._fits(self._eigenvalues(A + Q, B)):
                    yield cause
        assembly = self._assembly(self.N)
        stiffness, mass = (
            assembly.basis.stiffness(assembly.arithmetic),
            assembly.basis.mass(assembly.arithmetic),
        )
        A, Q = stiffness / self.h**2, assembly.basis.project(self._q_hat)
        for pencil, message in (
            (A, "Q is left out of the pencil (A + Q) z = lambda B z."),
            (A - Q, "The pencil has A - Q, but should have A + Q."),
            (Q - A, "The pencil has Q - A; the sign of -y'' is already in A."),
            (stiffness + Q, "A is not divided by h^2, for the half-length h of the interval."),
        ):
            if self._fits(self._eigenvalues(pencil, mass)):
                yield Cause("pencil", message)
        same_parity = np.indices(mass.shape).sum(axis=0) % 2 == 0
        if self._fits(self._eigenvalues((A + Q) * same_parity, mass * same_parity)):
            yield Cause(
                "split",
                "The pencil is split into its even and odd halves. That needs an even q and "
                "alpha_L beta_R + alpha_R beta_L = 0, whose last factor the paper misprints as beta_R.",
            )

    @cached_property
    def _q_hat(self) -> np.ndarray:
        return self._assembly(self.N).q_hat / self.h**2

    def _eigenvalues(self, pencil: np.ndarray, mass: np.ndarray) -> np.ndarray:
        """Solve the pencil inverted, about a shift below the lowest value that was given."""
        shift = abs(self.given.min()) + 1 / self.h**2 - self.given.min()
        inverses = np.linalg.eigvals(np.linalg.solve(pencil + shift * mass, mass)).real
        return np.sort(1 / inverses - shift)[np.array(self.indices) - 1]

    def _rounding(self) -> Cause | None:
        """Compare the loss with that of mpsl's own floats, as `study precision` measures it."""
        epsilon = float_epsilon(self.numbers)
        if epsilon is None:
            return None
        lost, floats = (self.errors / self.sizes).max() / float(epsilon), float_name(epsilon)
        for inverted in (True, False):
            own = self._in_floats(self.N, self.indices, self.name, inverted)
            if lost <= _MARGIN * max((abs(own - self.exact) / self.sizes).max() / float(DOUBLE), self.N):
                advice = (
                    " when the pencil is solved as written. Solve B z = nu (A + Q + s B) z for its "
                    "largest nu instead; `mpsl study precision` compares the two"
                )
                message = f"The error is of the size that rounding in {floats} leaves"
                return Cause("rounding", f"{message}{advice * (not inverted)}.")
        return None
