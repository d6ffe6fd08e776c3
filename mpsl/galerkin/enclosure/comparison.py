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

from mpsl.arithmetic.bounds import certified_sign, scaled_floor, to_arb
from mpsl.arithmetic.precision import working_precision
from mpsl.galerkin.basis import Basis
from mpsl.galerkin.enclosure.potential import ShiftedPotential
from mpsl.galerkin.fixed_matrix import FixedMatrix, largest
from mpsl.galerkin.model import Model
from mpsl.galerkin.number_kinds import Balls
from mpsl.galerkin.pencil.certified import CertifiedPencil

# The lines c_0 + c_1 t that vanish at the Dirichlet ends, by whether (left, right) are such ends.
_LINES = {
    (False, False): [(1, 0), (0, 1)],
    (True, False): [(1, 1)],
    (False, True): [(1, -1)],
    (True, True): [],
}


@dataclass(frozen=True)
class LowerBound:
    """`value` holds a number that is at most Λ_k. The terms in y cost it about `estimated_loss` at most."""

    value: arb
    estimated_loss: arb


@dataclass(frozen=True)
class ComparisonPencil:
    """The lower bounds that polynomials of this degree give under the potential's ceiling C."""

    potential: ShiftedPotential
    degree: int

    @cached_property
    def margin(self) -> int:
        """A whole number that is at most D. There is no lower bound unless it is positive."""
        deficit = self.potential.deficit(steps=2 ** (max(self.degree, 32).bit_length() + 2))
        return self.degree * (self.degree + 1) - int(scaled_floor(deficit, 0)) - 1

    def lower_bounds(self, indices: list[int], depth: Fraction, bits: int) -> dict[int, LowerBound]:
        """Bound Λ_k for those indices whose bound lies within δ = `depth` of the ceiling.

        The balls are about 2^-bits wide. Raise Undecided if more bits are needed.
        """
        if self.margin <= 0:
            return {}
        wanted, found = self._places(indices), {}
        pencils = self.pencils(list(wanted), depth, scale=bits + 8 * self.degree.bit_length() + 8)
        for (basis, places), pencil in zip(wanted.items(), pencils, strict=True):
            pairs = CertifiedPencil(*pencil, bits).eigenpairs(places.values())
            for k, place in places.items():
                shift = pairs[place].value.min(arb(0))
                if certified_sign(shift + to_arb(depth)) >= 0:
                    loss = to_arb(depth) * _top_norm_squared(basis, pairs[place].vector)
                    found[k] = LowerBound(to_arb(self.potential.ceiling) + shift, loss)
        return found

    def pencils(
        self, bases: list[Basis], depth: Fraction, scale: int
    ) -> list[tuple[FixedMatrix, FixedMatrix]]:
        """Enclose the matrices of K and B in each of the bases, if `margin` is positive."""
        # δ η stays well below the energy of y, which is about 4 M² ‖y‖² at the least.
        eta = min(Fraction(1), self.degree**2 / (8 * depth))
        pencils = []
        for basis, dense in zip(bases, self._dense_parts(bases, scale), strict=True):
            with working_precision(scale + 64):
                stiffness, mass = _kinetic_energy(self.potential.model, basis), basis.mass(Balls(scale))
                for norm, coefficient in _top_coefficients(basis):
                    _add_square(stiffness, -norm * to_arb(depth * eta), coefficient)
                    _add_square(mass, -norm * to_arb(1 - eta), coefficient)
            pencils.append(
                (dense + FixedMatrix.from_balls(stiffness, scale), FixedMatrix.from_balls(mass, scale))
            )
        return pencils

    def _places(self, indices: list[int]) -> dict[Basis, dict[int, int]]:
        """Say in which basis, and at which index of its pencil, each eigenvalue is bounded."""
        basis = free_basis(self.potential.model, self.degree)
        if not self.potential.model.symmetric:
            return {basis: {k: k for k in indices}}
        # Eigenfunction k has k - 1 zeros, so those of a symmetric problem are even and odd in turn.
        halves = basis.halves()
        places: dict[Basis, dict[int, int]] = {}
        for k in indices:
            places.setdefault(halves[(k - 1) % 2], {})[k] = (k + 1) // 2
        return places

    def _dense_parts(self, bases: list[Basis], scale: int) -> list[FixedMatrix]:
        """Enclose the matrix of ∫ f w² - R²/D in each of the bases."""
        size = self.degree + 1
        potentials = _project(self.potential.matrix(size, scale), bases)
        sums = [_bessel_sum(potential, basis) for potential, basis in zip(potentials, bases, strict=True)]
        squares = _project(self.potential.square_matrix(size, scale), bases)
        parts = []
        for potential, seen, square in zip(potentials, sums, squares, strict=True):
            integers = potential.integers - (square.integers - seen.integers) // self.margin
            radius = potential.radius + (square.radius + seen.radius) // self.margin + 2
            parts.append(FixedMatrix(integers, scale, radius))
        return parts


def free_basis(model: Model, degree: int) -> Basis:
    """Return a basis of the polynomials up to this degree that vanish at the Dirichlet ends.

    It has a line for each other end, then the bubbles P_(n-1) - P_(n+1) for 1 <= n < degree.
    """
    lines = _LINES[model.dirichlet]
    degrees = [(0, 1)] * len(lines) + [(n - 1, n + 1) for n in range(1, degree)]
    coefficients = [[arb(c) for c in pair] for pair in lines + [(1, -1)] * (degree - 1)]
    return Basis(np.array(degrees), np.array(coefficients), degree + 1)


def _project(matrix: FixedMatrix, bases: list[Basis]) -> list[FixedMatrix]:
    return [basis.project_fixed(matrix) for basis in bases]


def _kinetic_energy(model: Model, basis: Basis) -> np.ndarray:
    """Return the matrix of ∫ w'² - [w w'], with w' at each end taken from the condition there."""
    # The derivative of each function is its last coefficient times (2n + 1) P_n.
    matrix = np.diag(basis.coefficients[:, 1] ** 2 * (4 * _derivative_degrees(basis) + 2))
    for end, (alpha, beta) in zip((-1, 1), model.conditions(), strict=True):
        if not beta.is_zero():
            _add_square(matrix, end * alpha / beta, _functional(basis, end**basis.degrees))
    return matrix


def _derivative_degrees(basis: Basis) -> np.ndarray:
    """Return n for each bubble, and 0 for each line."""
    return (basis.degrees[:, 1] - 1).astype(object)


def _bessel_sum(potential: FixedMatrix, basis: Basis) -> FixedMatrix:
    """Enclose the form Σ_n n(n + 1)/(4n + 2) · (∫ f w bubble_n)², from the matrix of ∫ f w².

    R² is ∫(1 - t²) f² w² less this sum, because the bubbles over √(1 - t²) are orthogonal.
    """
    n = _derivative_degrees(basis)
    weighted = potential.integers * (n * (n + 1))[:, None] // (4 * n + 2)[:, None]
    radius = potential.radius * (max(n) // 4 + 1) + 1
    product = potential.integer_product(weighted)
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
