"""The comparison pencil, whose eigenvalues bound the true ones from below.

A function u of finite energy is w + v: a polynomial w of degree M = N + 1 with the end values of u,
and a tail v whose derivative is orthogonal to w'. Let a be the energy for the potential f = h² q - C,
and y the part of w of degrees M - 1 and M. If D = M(M + 1) - sup -(1 - t²) f is positive, then for
0 <= τ <= δ

    a(u) + τ ‖u‖² >= K(w) + τ B(w),   K = a - R²/D - δ η ‖y‖²,   B = ‖w - y‖² + η ‖y‖².

R² is the part of ∫(1 - t²) f² w² that can reach the tail, and η > 0 is free. By the max-min principle,
Λ_k >= C - τ if eigenvalue k of the pencil (K, B) is at least -τ.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from flint import arb

from mpsl.arithmetic.bounds import to_arb
from mpsl.galerkin.basis import Basis
from mpsl.galerkin.enclosure.potential import ShiftedPotential
from mpsl.galerkin.fixed import FixedMatrix, largest, to_integer
from mpsl.galerkin.numbers import Balls
from mpsl.galerkin.pencil.certified import CertifiedPencil


@dataclass(frozen=True)
class LowerBound:
    """Λ_k is not below the lower end of `value`. The terms in y cost it about `approx_loss` at most."""

    value: arb
    approx_loss: arb


@dataclass(frozen=True)
class Comparison:
    """The lower bounds that polynomials of this degree give under the potential's ceiling C."""

    potential: ShiftedPotential
    degree: int

    @cached_property
    def margin(self) -> int:
        """A whole number that is at most D. There is no lower bound unless it is positive."""
        deficit = self.potential.deficit(steps=2 ** (max(self.degree, 32).bit_length() + 2))
        return self.degree * (self.degree + 1) - int(to_integer(deficit, 0)) - 1

    def lower_bounds(self, indices: list[int], depth: Fraction, bits: int) -> dict[int, LowerBound]:
        """Bound Λ_k for those indices whose bound lies within δ = `depth` of the ceiling.

        The balls are about 2^-bits wide. Raise Undecided if more bits are needed.
        """
        if self.margin <= 0:
            return {}
        # δ η stays well below the energy of y, which is about 4 M² ‖y‖² at the least.
        eta = min(Fraction(1), self.degree**2 / (8 * depth))
        scale = bits + 8 * self.degree.bit_length() + 8
        blocks, found = self._blocks(), {}
        for parity, (basis, energy) in enumerate(zip(blocks, self._energies(blocks, scale), strict=True)):
            # The eigenfunctions of a symmetric problem are even and odd in turn.
            places = {k: (k - 1) // len(blocks) + 1 for k in indices if (k - 1) % len(blocks) == parity}
            pencil = CertifiedPencil(*self._pencil(basis, energy, depth, eta), bits)
            pairs = pencil.eigenpairs(places.values())
            for k, place in places.items():
                shift = pairs[place].value.min(arb(0))
                if shift >= -to_arb(depth):
                    loss = to_arb(depth) * _top_norm_squared(basis, pairs[place].vector)
                    found[k] = LowerBound(to_arb(self.potential.ceiling) + shift, loss)
        return found

    def _blocks(self) -> list[Basis]:
        """Return a basis of the polynomials that vanish at the Dirichlet ends, or its even and odd halves.

        It has a line for each other end, then the bubbles P_(n-1) - P_(n+1) for 1 <= n < M.
        """
        model = self.potential.model
        lines = {
            (False, False): [(1, 0), (0, 1)],
            (True, False): [(1, 1)],
            (False, True): [(1, -1)],
            (True, True): [],
        }[model.dirichlet]
        degrees = [(0, 1)] * len(lines) + [(n - 1, n + 1) for n in range(1, self.degree)]
        coefficients = [[arb(c) for c in pair] for pair in lines + [(1, -1)] * (self.degree - 1)]
        basis = Basis(np.array(degrees), np.array(coefficients), self.degree + 1)
        return basis.halves() if model.symmetric else [basis]

    def _energies(self, blocks: list[Basis], scale: int) -> list[FixedMatrix]:
        """Enclose the dense part of K, which is ∫ f w² - R²/D, for each block."""
        size = self.degree + 1
        potentials = _project(self.potential.matrix(size, scale), blocks)
        squares = _project(self.potential.square_matrix(size, scale), blocks)
        energies = []
        for basis, potential, square in zip(blocks, potentials, squares, strict=True):
            seen = _bessel_sum(potential, _derivative_degrees(basis))
            integers = potential.integers - (square.integers - seen.integers) // self.margin
            radius = potential.radius + (square.radius + seen.radius) // self.margin + 2
            energies.append(FixedMatrix(integers, scale, radius))
        return energies

    def _pencil(
        self, basis: Basis, energy: FixedMatrix, depth: Fraction, eta: Fraction
    ) -> tuple[FixedMatrix, FixedMatrix]:
        """Add the sparse terms of K to its dense part, and enclose B."""
        arithmetic = Balls(energy.scale)
        with arithmetic.guarded(64):
            # The derivative of each function is its last coefficient times (2n + 1) P_n.
            stiffness = np.diag(basis.coefficients[:, 1] ** 2 * (4 * _derivative_degrees(basis) + 2))
            for end, (alpha, beta) in zip((-1, 1), self.potential.model.conditions(), strict=True):
                if not beta.is_zero():
                    _add_square(stiffness, end * alpha / beta, _functional(basis, end**basis.degrees))
            mass = basis.mass(arithmetic)
            for norm, coefficient in _top_coefficients(basis):
                _add_square(stiffness, -norm * to_arb(depth * eta), coefficient)
                _add_square(mass, -norm * to_arb(1 - eta), coefficient)
        sparse = FixedMatrix.from_balls(stiffness, energy.scale)
        return energy + sparse, FixedMatrix.from_balls(mass, energy.scale)


def _project(matrix: FixedMatrix, blocks: list[Basis]) -> list[FixedMatrix]:
    return [basis.project_fixed(matrix) for basis in blocks]


def _derivative_degrees(basis: Basis) -> np.ndarray:
    """Return n for each bubble, and 0 for each line."""
    return (basis.degrees[:, 1] - 1).astype(object)


def _bessel_sum(potential: FixedMatrix, n: np.ndarray) -> FixedMatrix:
    """Enclose the form Σ_n n(n + 1)/(4n + 2) · (∫ f w bubble_n)², from the matrix of ∫ f w².

    R² is ∫(1 - t²) f² w² less this sum, because the bubbles over √(1 - t²) are orthogonal.
    """
    weighted = potential.integers * (n * (n + 1))[:, None] // (4 * n + 2)[:, None]
    radius = potential.radius * (max(n) // 4 + 1) + 1
    product = FixedMatrix(potential.integers.T, potential.scale, potential.radius).integer_product(weighted)
    # Each of the products in an entry is (p ± r)(w ± s), which is within |p| s + r (|w| + s) of p w.
    error = len(n) * (potential.height * radius + potential.radius * (largest(weighted) + radius))
    return FixedMatrix(product >> potential.scale, potential.scale, int(error >> potential.scale) + 2)


def _functional(basis: Basis, on_legendre: np.ndarray) -> np.ndarray:
    """Apply a linear functional to each function, given its values on the P_j in `basis.degrees`."""
    return np.sum(basis.coefficients * on_legendre.astype(object), axis=1)


def _top_coefficients(basis: Basis) -> list[tuple[arb, np.ndarray]]:
    """Return ‖P_j‖² and each function's coefficient of P_j, for the two degrees in y."""
    top = (basis.length - 2, basis.length - 1)
    return [(arb(2) / (2 * j + 1), _functional(basis, (basis.degrees == j).astype(int))) for j in top]


def _top_norm_squared(basis: Basis, vector: np.ndarray) -> arb:
    """Return ‖y‖² for the polynomial with these coordinates."""
    parts = [(norm, coefficient @ vector) for norm, coefficient in _top_coefficients(basis)]
    return sum((norm * c * c for norm, c in parts), arb(0))


def _add_square(matrix: np.ndarray, factor: arb, functional: np.ndarray) -> None:
    """Add `factor` times the square of a functional that is exactly zero on most of the basis."""
    used = [i for i, value in enumerate(functional) if not value.is_zero()]
    matrix[np.ix_(used, used)] += np.outer(functional[used], functional[used]) * factor
