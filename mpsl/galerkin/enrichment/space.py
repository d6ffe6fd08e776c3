"""The enriched space, and the rows and columns that it adds to the paper's pencil."""

import math
from dataclasses import dataclass, replace

import numpy as np
from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.errors import InputError
from mpsl.galerkin.assembly import Assembly
from mpsl.galerkin.basis import Basis
from mpsl.galerkin.enrichment.exponents import Ladders, are_alike, is_analytic, singular_exponents
from mpsl.galerkin.enrichment.functions import Functions, singular_functions, to_array
from mpsl.galerkin.enrichment.integrals import Density
from mpsl.galerkin.enrichment.steer_basis import (
    estimated_cancellation,
    estimated_orthonormal,
    estimated_stiffening,
)
from mpsl.galerkin.model import Model
from mpsl.galerkin.number_kinds import Arithmetic, Balls
from mpsl.galerkin.pencil.reduction import Breakdown
from mpsl.galerkin.retry import missing_bits, with_enough_precision
from mpsl.galerkin.size_limits import check_working_size, largest_size
from mpsl.output.progress import track

_GUARD_BITS = 64
# Q̂ is held as integers, as balls and as a FLINT matrix. The residual keeps three more such matrices.
_COPIES = 3
_COPIES_TO_ENCLOSE = 6


@dataclass(frozen=True, eq=False)
class Border:
    """A symmetric form: `moments` holds its values on (P_n, ψ_j), and `corner` those on (ψ_i, ψ_j)."""

    moments: np.ndarray
    corner: np.ndarray

    def rounded(self, arithmetic: Arithmetic) -> "Border":
        return Border(*(arithmetic.array(x.flat).reshape(x.shape) for x in (self.moments, self.corner)))

    def around(self, inner: np.ndarray, block: Basis) -> np.ndarray:
        """Return the matrix of the form on R and ψ together, given that on R."""
        side = block.moments(self.moments)
        return np.block([[inner, side], [side.T, self.corner]])


@dataclass(frozen=True, eq=False)
class Addition:
    """The functions ψ that join one block of the basis, with the borders of A + Q and of B."""

    functions: Functions
    stiffness: Border
    mass: Border


@dataclass(frozen=True, eq=False)
class EnrichedSpace:
    """An assembly in balls, and an addition for each of its blocks; None if q is analytic at both ends."""

    assembly: Assembly
    additions: list[Addition | None]


def splittable(model: Model, N: int, M: int) -> Model:
    """Return the model, marked symmetric only if the enriched space has an even and an odd block."""
    splits = model.symmetric and N > 1 and are_alike(*singular_exponents(model, M))
    return model if splits == model.symmetric else replace(model, symmetric=False)


def working_bits(model: Model, N: int, M: int, bits: int) -> int:
    """Return the precision at which `enriched_space` starts."""
    cancelled = estimated_cancellation(singular_exponents(model, M), N)
    return bits + cancelled + 4 * N.bit_length() + _GUARD_BITS


def largest_enriched_size(model: Model, N: int, M: int, bits: int, enclose: bool) -> int:
    """Return the largest size whose matrices fit into memory at the precision that this request needs."""
    return largest_size(
        working_bits(model, N, M, bits) * math.log10(2), _COPIES_TO_ENCLOSE if enclose else _COPIES
    )


def check_enriched_memory(model: Model, N: int, M: int, bits: int, enclose: bool = False) -> None:
    if not is_analytic(model) and largest_enriched_size(model, N, M, bits, enclose) < N:
        raise InputError(
            f"N = {N} with {M} singular function{'s' * (M > 1)} for each end needs too much memory at this "
            "precision. Lower N, the number of functions or the digits"
        )


def enriched_space(model: Model, N: int, M: int, bits: int) -> EnrichedSpace:
    """Add M functions for each end at which q is not analytic. The entries are known to 2^-bits."""
    model, ladders = splittable(model, N, M), singular_exponents(model, M)

    def attempt(precision: int) -> tuple[EnrichedSpace | None, float]:
        check_working_size(N, precision)
        assembly = Assembly(model, N, Balls(precision))
        if (missing := missing_bits(assembly.moments, bits)) > 0 or not any(ladders):
            return EnrichedSpace(assembly, [None] * len(assembly.blocks)), missing
        one, potential = Density.one(precision), Density.of(model, assembly.terms, precision)
        additions: list[Addition | None] = []
        for block, singular in zip(assembly.blocks, _singular_blocks(model, ladders), strict=True):
            functions, cancelled = _orthonormal(assembly, block, singular, one)
            if cancelled > precision - _GUARD_BITS:
                return None, math.inf  # the size of what cancels is itself lost in rounding
            addition = _addition(functions, block.length, one, potential)
            borders = (addition.stiffness, addition.mass)
            entries = (x for border in borders for x in (*border.moments.flat, *border.corner.flat))
            if (missing := missing_bits(entries, bits)) > 0:
                return None, missing
            additions.append(addition)
        return EnrichedSpace(assembly, additions), 0

    space = with_enough_precision(working_bits(model, N, M, bits), attempt)
    assert space is not None
    return space


def _singular_blocks(model: Model, ladders: tuple[Ladders, Ladders]) -> list[Functions]:
    """Return all the φ or, for a symmetric model, the even and the odd combinations of mirror images."""
    singular = singular_functions(*ladders)
    if not model.symmetric:
        return [singular]
    identity = np.identity(len(singular) // 2, dtype=int)
    return [singular.combined(np.vstack([identity, sign * identity])) for sign in (1, -1)]


def _orthonormal(
    assembly: Assembly, block: Basis, singular: Functions, one: Density
) -> tuple[Functions, float]:
    """Return ψ = φ T - R C, and an estimate of the bits that cancel in its entries."""
    tau, arithmetic = estimated_stiffening(assembly), Balls(assembly.arithmetic.bits)
    try:
        T, C, cancelled = estimated_orthonormal(block, singular, tau, one, arithmetic)
    except Breakdown:
        raise Undecided("the singular functions are not told from polynomials, or from each other") from None
    if T.shape != (len(singular),) * 2 or C.shape != (len(block), len(singular)):
        raise AssertionError("a change of basis must keep the number of functions")
    return singular.combined(T) + Functions.polynomials(block.to_legendre(-C)), cancelled


def _addition(functions: Functions, length: int, one: Density, potential: Density) -> Addition:
    """Both R and ψ satisfy the conditions, so the energy of u and v is ∫ u (-v'' + h² q v)."""
    images = functions.free_operator(arb(0))
    forms = [(one, images), (potential, functions), (one, functions)]
    kinetic, stored, mass = (
        (density.against_legendre(v, length), density.products(functions, v))
        for density, v in track(forms, "enriching")
    )
    stiffness = (kinetic[0] + stored[0], kinetic[1] + stored[1])
    return Addition(functions, _border(*map(to_array, stiffness)), _border(*map(to_array, mass)))


def _border(moments: np.ndarray, corner: np.ndarray) -> Border:
    # The form is symmetric, so either triangle encloses both.
    return Border(moments, np.where(np.tri(len(corner), dtype=bool), corner, corner.T))
